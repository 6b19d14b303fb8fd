"""Wake a constraint only for the changes that it asks for: a bound that moves, or a fixed value."""

import numpy as np

from pslib.engine.bits import highest, lowest
from pslib.engine.kernel import Hook, inline
from pslib.engine.store import is_interval
from pslib.engine.struct import Ints, Struct
from pslib.propagation.network import FIXED, HIGH_FALLS, LOW_RISES, STABLE, Network, Scopes, wake

_EVENTS = (LOW_RISES, FIXED, HIGH_FALLS)  # in this order, those of one change are neighbours


class Subscriptions(Struct):
    network: Network
    constraints: Scopes  # three lists for each variable, as in _EVENTS


def wake_by_event(network: Network, variables: Ints, constraints: Ints, events: Ints) -> Hook:
    """The reaction to a change that wakes each of these constraints at its events."""
    kinds, places = np.nonzero(events & np.array(_EVENTS)[:, None])
    lists = 3 * variables[places] + kinds
    grouped = Scopes.grouped(lists, constraints[places], 3 * network.store.variables)
    data = Subscriptions(network=network, constraints=grouped)
    return Hook(wake_subscribers, data)


@inline
def _wake_all(data: Subscriptions, first: int, end: int) -> None:
    for i in range(first, end):
        wake(data.network, data.constraints.members[i])
    data.network.store.work += end - first


def wake_subscribers(data: Subscriptions, entry: int) -> int:
    store, start = data.network.store, data.constraints.start
    variable = store.trail_variable[entry]
    if start[3 * variable] == start[3 * variable + 3]:
        return STABLE
    low, high = store.trail_word[entry], store.trail_removed[entry]
    if not is_interval(store, variable):
        low, high = 64 * low + lowest(high), 64 * low + highest(high)
    first = start[3 * variable + int(low >= store.low[variable])]
    end = start[3 * variable + 2 + int(high > store.high[variable])]
    if store.sizes[variable] > 1:
        _wake_all(data, first, start[3 * variable + 1])
        first = start[3 * variable + 2]
    _wake_all(data, first, end)
    return STABLE
