"""Bounds consistency: no domain starts or ends inside a Hall interval of other variables.

A Hall interval has just as many values as there are domains within it. This is a simple form of
Puget's filtering, whose time grows with the square of the number of variables. It serves any
domains. For values from 0 to 63, `bounds_small` reaches the same fixpoint faster.

References
----------
J.-F. Puget, "A Fast Algorithm for the Bound Consistency of alldiff Constraints", AAAI 1998.
"""

from pslib.engine.bits import copy
from pslib.engine.kernel import Hook, Ints, Struct, ints
from pslib.engine.store import Store, maximum, minimum, narrow
from pslib.propagation.network import CHANGED, FAILED, Scopes, left_empty


class Intervals(Struct):
    store: Store
    scopes: Scopes
    # One scope's variables in ascending order of `high`.
    variables: Ints
    low: Ints
    high: Ints
    new_low: Ints


def bounds_propagator(store: Store, scopes: Scopes) -> Hook:
    longest = scopes.lengths.max(initial=0)
    scratch = {name: ints(longest) for name in ("variables", "low", "high", "new_low")}
    return Hook(propagate_bounds, Intervals(store=store, scopes=scopes, **scratch))


def _sort_intervals(data: Intervals, scope: int, sign: int) -> int:
    """Gather the intervals, mirrored if `sign` is -1, and return their number."""
    first = data.scopes.start[scope]
    size = data.scopes.start[scope + 1] - first
    for i in range(size):
        variable = data.scopes.members[first + i]
        ends = sign * minimum(data.store, variable), sign * maximum(data.store, variable)
        low, high = min(ends), max(ends)
        j = i
        while j > 0 and data.high[j - 1] > high:
            data.variables[j] = data.variables[j - 1]
            data.low[j], data.high[j] = data.low[j - 1], data.high[j - 1]
            j -= 1
        data.variables[j], data.low[j], data.high[j] = variable, low, high
    return size


def _skip_hall_intervals(data: Intervals, size: int, start: int) -> bool:
    """Push `new_low` past the Hall intervals that begin at `start`. False if one overflows."""
    inside, hall_end = 0, start - 1
    for i in range(size):
        if data.low[i] >= start:
            if data.low[i] <= hall_end:
                data.new_low[i] = max(data.new_low[i], hall_end + 1)
            inside += 1
            room = data.high[i] - start + 1
            if inside > room:
                return False
            if inside == room:
                hall_end = data.high[i]
    return True


def propagate_bounds(data: Intervals, scope: int) -> int:
    for sign in range(-1, 2, 2):
        size = _sort_intervals(data, scope, sign)
        data.store.work += 2 * size * size
        copy(data.new_low, data.low, size)
        for i in range(size):
            if not _skip_hall_intervals(data, size, data.low[i]):
                return FAILED
        for i in range(size):
            ends = sign * data.new_low[i], sign * data.high[i]
            if not narrow(data.store, data.variables[i], min(ends), max(ends)):
                return left_empty(data.store, data.variables[i])
    return CHANGED
