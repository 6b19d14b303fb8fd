"""Forward checking: a fixed variable's value leaves the other domains of its scopes."""

import numpy as np

from pslib.engine.bits import bit, bits_in, lowest, unpack
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import Store, keep_word, mend_bounds, minimum, remove_small, word_of
from pslib.propagation.network import STABLE, Network, Scopes, blame

FEW_SCOPES = 4096  # short scopes each add a word to what search copies at every node


class Peers(Struct):
    """For each variable, the scopes whose other members must lose its value."""

    store: Store
    scopes: Scopes
    scopes_of: Scopes  # by variable
    first_constraint: int
    holders: Ints

    def __init__(self, store: Store, scopes: Scopes, first_constraint: int) -> None:
        super().__init__(store=store, scopes=scopes, first_constraint=first_constraint)
        self.scopes_of = Scopes.grouped(scopes.members, scopes.owners, store.variables)
        self.holders = ints(scopes.lengths.max(initial=0) + 1)


class ShortPeers(Peers):
    """For scopes of up to 64 variables over up to 64 values: sets of positions in a scope."""

    could_hold: IntTable  # [scope, value], at the root
    unfixed: Ints  # by scope, in the node's memory
    position_bits: Ints  # beside `scopes_of.members`

    def __init__(self, store: Store, scopes: Scopes, first_constraint: int) -> None:
        super().__init__(store, scopes, first_constraint)
        owners = scopes.owners
        bits = 1 << (np.arange(len(owners)) - scopes.start[owners])
        places, values = np.nonzero(unpack(store.bits[scopes.members, None]))
        self.could_hold = ints(len(scopes.lengths), 64)
        np.add.at(self.could_hold, (owners[places], values), bits[places])
        self.position_bits = Scopes.grouped(scopes.members, bits, store.variables).members
        self.unfixed = store.reserve(len(scopes.lengths))
        np.add.at(self.unfixed, owners, bits)


def post_forward_checking(network: Network, scopes: Scopes) -> Peers:
    """Its fails are blamed on the constraints that the caller adds next, one for each scope."""
    store, lengths = network.store, scopes.lengths
    is_small = store.are_small(scopes.members)
    is_short = is_small and lengths.max(initial=0) <= 64 and len(lengths) <= FEW_SCOPES
    peers = (ShortPeers if is_short else Peers)(store, scopes, network.size)
    network.on_fix(Hook(remove_from_short_scopes if is_short else remove_from_peers, peers))
    return peers


def remove_from_short_scopes(peers: ShortPeers, variable: int) -> int:
    store, scopes = peers.store, peers.scopes
    mask, since = store.bits[variable], store.trail_length
    for i in range(peers.scopes_of.start[variable], peers.scopes_of.start[variable + 1]):
        scope = peers.scopes_of.members[i]
        peers.unfixed[scope] &= ~peers.position_bits[i]
        for position in bits_in(peers.could_hold[scope, lowest(mask)] & peers.unfixed[scope]):
            peer = scopes.members[scopes.start[scope] + position]
            if not remove_small(store, peer, mask):
                return blame(store, peers.first_constraint + scope, peer)
    mend_bounds(store, since)
    return STABLE


def remove_from_peers(peers: Peers, variable: int) -> int:
    store, scopes, holders = peers.store, peers.scopes, peers.holders
    value = minimum(store, variable)
    word, mask = value >> 6, bit(value)
    is_table = not store.keeps_bounds  # then every variable has every word
    for i in range(peers.scopes_of.start[variable], peers.scopes_of.start[variable + 1]):
        scope = peers.scopes_of.members[i]
        # Collecting first keeps an unpredictable branch out of the long loop.
        found = 0
        for position in range(scopes.start[scope], scopes.start[scope + 1]):
            peer = holders[found] = scopes.members[position]
            left = store.domains[peer, word] if is_table else word_of(store, peer, word)
            found += int((left & mask != 0) & (peer != variable))
        store.work += scopes.start[scope + 1] - scopes.start[scope]
        for j in range(found):
            if not keep_word(store, holders[j], word, ~mask):
                return blame(store, peers.first_constraint + scope, holders[j])
    return STABLE
