"""Wake a constraint only for the changes that it asks for: a bound that moves, or a fixed value."""

from pslib.engine.bits import highest, lowest
from pslib.engine.kernel import Hook
from pslib.engine.store import is_interval
from pslib.engine.struct import Ints, Struct
from pslib.propagation.network import PRIORITY, STABLE, Network, Scopes

# In a store that keeps bounds, a constraint may ask for a sum of these in place of `ANY`.
LOW_RISES, HIGH_FALLS, FIXED = 1, 2, 4
BOUNDS = LOW_RISES + HIGH_FALLS
# A subscription is one word: from the lowest bit on, its events, priority and constraint.
_PRIORITY_BIT, _CONSTRAINT_BIT = 3, 5


class Subscriptions(Struct):
    network: Network
    lists: Scopes  # two for each variable: those to a bound, and those only to a fixed value


def wake_by_event(network: Network, variables: Ints, constraints: Ints, events: Ints) -> Hook:
    """The reaction to a change that wakes each of these constraints at its events."""
    priorities = network.constraints[constraints, PRIORITY]
    words = constraints << _CONSTRAINT_BIT | priorities << _PRIORITY_BIT | events
    lists = Scopes.grouped(2 * variables + (events == FIXED), words, 2 * network.store.variables)
    return Hook(wake_subscribers, Subscriptions(network=network, lists=lists))


def wake_subscribers(data: Subscriptions, entry: int) -> int:
    """React to a trail entry: queue the constraints that asked for what it did to its variable."""
    network, store = data.network, data.network.store
    variable = store.trail_variable[entry]
    is_fixed = int(store.sizes[variable] == 1)
    first, end = data.lists.start[2 * variable], data.lists.start[2 * variable + 1 + is_fixed]
    if first == end or (entry + 1 < store.seen and store.trail_variable[entry + 1] == variable):
        return STABLE  # the last of a variable's entries in a row answers for them all
    low, high = store.trail_word[entry], store.trail_removed[entry]
    if not is_interval(store, variable):
        low, high = 64 * low + lowest(high), 64 * low + highest(high)
    events = LOW_RISES * (low < store.low[variable]) + HIGH_FALLS * (high > store.high[variable])
    events |= BOUNDS * (entry > 0 and store.trail_variable[entry - 1] == variable)
    events, ring_mask = events + FIXED * is_fixed, network.ring_mask
    # As `wake`, without a branch: whether a constraint is waiting already cannot be predicted.
    for i in range(first, end if events else first):
        word = data.lists.members[i]
        constraint, priority = word >> _CONSTRAINT_BIT, word >> _PRIORITY_BIT & 3
        waiting, tail = network.waiting[constraint], network.tails[priority]
        wakes = int(word & events != 0) & ~waiting
        network.queues[priority, tail & ring_mask] = constraint
        network.waiting[constraint], network.tails[priority] = waiting | wakes, tail + wakes
    store.work += end - first
    return STABLE
