"""Alldifferent at three strengths. Each builds on forward checking."""

from pslib.engine.kernel import Hook
from pslib.propagation.alldifferent.arc import post_arc_consistency
from pslib.propagation.alldifferent.arc_wide import wide_arc_propagator
from pslib.propagation.alldifferent.bounds import bounds_propagator
from pslib.propagation.alldifferent.forward import (
    Peers,
    ShortPeers,
    remove_from_peers,
    remove_from_short_scopes,
)
from pslib.propagation.network import NEVER, NORMAL, Network, Scopes

STRENGTHS = ("forward", "bounds", "arc")
FEW_SCOPES = 4096  # short scopes each add a word to what search copies at every node


def post_alldifferent(network: Network, scopes: Scopes, strength: str) -> None:
    """Make the variables of each scope take different values. No scope may repeat a variable."""
    store = network.store
    lengths = scopes.lengths
    is_short = store.words == 1 and lengths.max(initial=0) <= 64 and len(lengths) <= FEW_SCOPES
    peers = (ShortPeers if is_short else Peers)(store, scopes, network.size)
    network.on_fix(Hook(remove_from_short_scopes if is_short else remove_from_peers, peers))
    if strength == "forward":
        network.add(None, scopes, NEVER)
    elif strength == "bounds":
        network.add(bounds_propagator(store, scopes), scopes, NORMAL)
    elif isinstance(peers, ShortPeers):
        post_arc_consistency(network, scopes, peers.unfixed)
    else:
        network.add(wide_arc_propagator(store, scopes), scopes, NORMAL)
