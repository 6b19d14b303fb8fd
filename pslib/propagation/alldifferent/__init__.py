"""Alldifferent at three strengths. Each builds on forward checking."""

from collections.abc import Sequence

from pslib.engine.kernel import Hook
from pslib.propagation.alldifferent.arc import post_arc_consistency
from pslib.propagation.alldifferent.arc_wide import post_wide_arc_consistency
from pslib.propagation.alldifferent.bounds import bounds_propagator
from pslib.propagation.alldifferent.forward import (
    Peers,
    ShortPeers,
    remove_from_peers,
    remove_from_short_scopes,
)
from pslib.propagation.constraints import AllDifferent
from pslib.propagation.network import NEVER, NORMAL, Network, Scopes

STRENGTHS = ("forward", "bounds", "arc")
FEW_SCOPES = 4096  # short scopes each add a word to what search copies at every node


def post_all_different(network: Network, constraints: Sequence[AllDifferent]) -> None:
    """Those on small values are posted apart, for the quicker kernels."""
    groups: dict[tuple[str, bool], list[Sequence[int]]] = {}
    for one in constraints:
        if len(set(one.variables)) < len(one.variables):
            network.add_python(lambda: False, ())
        elif len(one.variables) > 1:
            key = one.strength or network.strength, network.store.are_small(one.variables)
            groups.setdefault(key, []).append(one.variables)
    for (strength, _), scopes in groups.items():
        post_alldifferent(network, Scopes.of(scopes), strength)


def post_alldifferent(network: Network, scopes: Scopes, strength: str) -> None:
    """Make the variables of each scope take different values. No scope may repeat a variable."""
    store, lengths = network.store, scopes.lengths
    is_small = store.are_small(scopes.members)
    is_short = is_small and lengths.max(initial=0) <= 64 and len(lengths) <= FEW_SCOPES
    peers = (ShortPeers if is_short else Peers)(store, scopes, network.size)
    network.on_fix(Hook(remove_from_short_scopes if is_short else remove_from_peers, peers))
    if strength == "forward":
        network.add(None, scopes, NEVER)
    elif strength == "bounds":
        network.add(bounds_propagator(store, scopes), scopes, NORMAL)
    elif isinstance(peers, ShortPeers):
        post_arc_consistency(network, scopes, peers.unfixed)
    else:
        post_wide_arc_consistency(network, scopes)
