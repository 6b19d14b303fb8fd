"""Alldifferent at three strengths. Each builds on forward checking."""

from pslib.engine.kernel import Hook
from pslib.propagation.alldifferent.arc import arc_propagator
from pslib.propagation.alldifferent.arc_wide import wide_arc_propagator
from pslib.propagation.alldifferent.bounds import bounds_propagator
from pslib.propagation.alldifferent.forward import Peers, remove_from_peers
from pslib.propagation.network import NEVER, NORMAL, Network, Scopes

STRENGTHS = ("forward", "bounds", "arc")


def post_alldifferent(network: Network, scopes: Scopes, strength: str) -> None:
    """Make the variables of each scope take different values. No scope may repeat a variable."""
    store = network.store
    if strength == "forward":
        first = network.add(None, scopes, NEVER)
    elif strength == "bounds":
        first = network.add(bounds_propagator(store, scopes), scopes, NORMAL)
    else:
        build = arc_propagator if store.words == 1 else wide_arc_propagator
        first = network.add(build(store, scopes), scopes, NORMAL)
    network.on_fix(Hook(remove_from_peers, Peers(store, scopes, first)))
