"""Forward checking: a fixed variable's value leaves the other domains of its scopes."""

import numpy as np

from pslib.engine.bits import bit
from pslib.engine.store import Store, keep, minimum
from pslib.engine.struct import Ints, Struct, ints
from pslib.propagation.network import FAILED, STABLE, Scopes


class Peers(Struct):
    store: Store
    scopes: Scopes
    scopes_of: Scopes  # by variable
    first_constraint: int
    holders: Ints

    def __init__(self, store: Store, scopes: Scopes, first_constraint: int) -> None:
        owners = np.repeat(np.arange(len(scopes.lengths)), scopes.lengths)
        super().__init__(
            store=store,
            scopes=scopes,
            scopes_of=Scopes.grouped(scopes.members, owners, store.variables),
            first_constraint=first_constraint,
            holders=ints(scopes.lengths.max(initial=0) + 1),
        )


def remove_from_peers(peers: Peers, variable: int) -> int:
    store, scopes, holders = peers.store, peers.scopes, peers.holders
    value = minimum(store, variable)
    word, mask = value >> 6, bit(value)
    for i in range(peers.scopes_of.start[variable], peers.scopes_of.start[variable + 1]):
        scope = peers.scopes_of.members[i]
        # Collecting first keeps an unpredictable branch out of the long loop.
        found = 0
        for position in range(scopes.start[scope], scopes.start[scope + 1]):
            peer = holders[found] = scopes.members[position]
            found += int((store.domains[peer, word] & mask != 0) & (peer != variable))
        store.work += scopes.start[scope + 1] - scopes.start[scope]
        for j in range(found):
            if not keep(store, holders[j], word, ~mask):
                store.culprit = peers.first_constraint + scope
                return FAILED
    return STABLE
