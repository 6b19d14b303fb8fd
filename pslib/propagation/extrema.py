"""Maximum and minimum, on bounds."""

from collections.abc import Sequence

import numpy as np

from pslib.engine.kernel import Hook, Ints, Struct
from pslib.engine.store import Store, narrow
from pslib.propagation.constraints import HUGE, Extremum
from pslib.propagation.events import BOUNDS
from pslib.propagation.network import CHANGED, ENTAILED, FAILED, STABLE, Network, Scopes
from pslib.propagation.priorities import CHEAP, LONG, NORMAL


class Extrema(Struct):
    store: Store
    scopes: Scopes  # the result first
    signs: Ints
    repeats: Ints  # whether the result is also one of the others


def post_extrema(network: Network, extrema: Sequence[Extremum]) -> None:
    scopes = Scopes.of([(one.result, *one.variables) for one in extrema])
    data = Extrema(store=network.store, scopes=scopes, signs=[one.sign for one in extrema])
    data.repeats = np.array([one.result in one.variables for one in extrema])
    priorities = np.where(scopes.lengths >= LONG, NORMAL, CHEAP)
    network.add(Hook(propagate_extremum, data), scopes, priorities, BOUNDS)


def _bounds(store: Store, variable: int, sign: int) -> tuple[int, int]:
    """Those of `sign` times the variable."""
    low, high = store.low[variable], store.high[variable]
    return (low, high) if sign > 0 else (-high, -low)


def _narrow(store: Store, variable: int, sign: int, low: int, high: int) -> bool:
    return narrow(store, variable, low if sign > 0 else -high, high if sign > 0 else -low)


def propagate_extremum(data: Extrema, index: int) -> int:
    """A minimum is the maximum of the negated variables."""
    store, members, sign = data.store, data.scopes.members, data.signs[index]
    first, end = data.scopes.start[index], data.scopes.start[index + 1]
    store.work += 8 * (end - first)
    floor, ceiling = _bounds(store, members[first], sign)
    least, most, able, last_able = -HUGE, -HUGE, 0, 0
    for place in range(first + 1, end):
        low, high = _bounds(store, members[place], sign)
        if high > ceiling and not _narrow(store, members[place], sign, low, ceiling):
            return FAILED
        least, most = max(least, low), max(most, high)
        if high >= floor:
            able, last_able = able + 1, members[place]
    if not _narrow(store, members[first], sign, least, most):
        return FAILED
    if able == 1 and not _narrow(store, last_able, sign, floor, HUGE):
        return FAILED
    if least == ceiling:
        return ENTAILED
    # Mostly only the result has moved, and exactly to where the others say.
    is_exact = _bounds(store, members[first], sign) == (least, most)
    return STABLE if is_exact and floor <= least and not data.repeats[index] else CHANGED
