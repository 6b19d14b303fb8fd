"""An objective that is one integer variable."""

import math

from pslib.engine.kernel import Hook, Struct
from pslib.engine.store import Store, narrow
from pslib.propagation.constraints import HUGE
from pslib.propagation.events import BOUNDS
from pslib.propagation.network import CHEAP, FAILED, STABLE, Network, Scopes
from pslib.propagation.rounding import EXACT_BELOW

_ROUNDING = 1024  # the most by which a float can miss a value


class Objective(Struct):
    store: Store
    variable: int
    sign: int


def post_objective(network: Network, variable: int, sign: int = 1) -> None:
    """Make a variable the objective. The model then gives its value as `objective(solution)`.

    Parameters
    ----------
    network : Network
    variable : int
        Its number in the store.
    sign : int
        1 to minimise it, -1 to maximise it. The model needs no sign of its own.
    """
    network.sign = sign
    data = Objective(store=network.store, variable=variable, sign=sign)
    scope = Scopes.of([[variable]])
    network.objective = network.add(Hook(propagate_objective, data), scope, CHEAP, BOUNDS)


def propagate_objective(data: Objective, _: int) -> int:
    store, variable, alive = data.store, data.variable, True
    if store.cutoff < math.inf:
        most = math.floor(store.cutoff) + _ROUNDING * int(abs(store.cutoff) >= EXACT_BELOW)
        low, high = (-HUGE, most) if data.sign > 0 else (-most, HUGE)
        alive = narrow(store, variable, low, high)
    least = store.low[variable] if data.sign > 0 else -store.high[variable]
    store.bound = max(store.bound, least - _ROUNDING * int(abs(least) >= EXACT_BELOW))
    return STABLE if alive else FAILED
