"""Reified membership: a literal that says whether a variable lies in a set."""

from collections.abc import Sequence

import numpy as np

from pslib.engine.bits import between, lowest
from pslib.engine.kernel import Hook, helper, inline
from pslib.engine.rows import Rows
from pslib.engine.store import Store, assign, contains, is_interval, keep, narrow, remove, word_of
from pslib.engine.struct import Ints, Struct, ints
from pslib.propagation.constraints import HUGE, Member
from pslib.propagation.literals import is_false, is_true, make_true, settled
from pslib.propagation.network import (
    ANY,
    BOUNDS,
    CHANGED,
    CHEAP,
    FAILED,
    NEVER,
    STABLE,
    Network,
    Scopes,
)

NO_LITERAL = -1


def post_members(network: Network, members: Sequence[Member]) -> None:
    """A set of one value on a variable with bits needs no propagator of its own."""
    store = network.store
    is_open = ((store.end_word > store.first_word) & (store.sizes > 1)).tolist()
    indicators: dict[tuple[int, int], int] = {}
    others, used = [], set()
    for member in members:
        (low, _), (_, high) = member.ranges[0], member.ranges[-1]
        is_new = (member.variable, low) not in indicators and member.literal >> 1 not in used
        is_plain = low == high and is_open[member.variable] and is_open[member.literal >> 1]
        if is_plain and is_new and contains(store, member.variable, low):
            indicators[member.variable, low] = member.literal
            used.add(member.literal >> 1)
        else:
            others.append(member)
    if indicators:
        variables, values = np.array(list(indicators)).T
        _post_indicators(network, variables, values, np.array(list(indicators.values())))
    if others:
        _post_sets(network, others)


class Indicators(Struct):
    """Literals that say ``variable == value``."""

    store: Store
    first_constraint: int
    offset: Ints  # by variable: `literal_at[offset + value]` is about that value. 0 if none are
    literal_at: Ints
    number: Ints  # by a literal's variable: its place in the next three, or -1
    variables: Ints
    values: Ints
    literals: Ints


def _post_indicators(network: Network, variables: Ints, values: Ints, literals: Ints) -> None:
    store = network.store
    widths, number = ints(store.variables), ints(store.variables, fill=-1)
    widths[variables] = 64 * (store.end_word - store.first_word)[variables]
    offset = np.where(widths, 1 + widths.cumsum() - widths - 64 * store.first_word, 0)
    literal_at = ints(widths.sum() + 1, fill=NO_LITERAL)
    literal_at[offset[variables] + values], number[literals >> 1] = literals, range(len(literals))
    scopes = Scopes.of_table(np.column_stack([variables, literals >> 1]))
    data = Indicators(
        store=store,
        first_constraint=network.add(None, scopes, NEVER),
        offset=offset,
        literal_at=literal_at,
        number=number,
        variables=variables,
        values=values,
        literals=literals,
    )
    network.on_change(Hook(mirror_indicators, data))


@inline
def _tell(data: Indicators, literal: int, negated: int) -> bool:
    if literal == NO_LITERAL or make_true(data.store, literal ^ negated):
        return True
    data.store.culprit = data.first_constraint + data.number[literal >> 1]
    return False


def mirror_indicators(data: Indicators, entry: int) -> int:
    store, changed = data.store, data.store.trail_variable[entry]
    offset, number = data.offset[changed], data.number[changed]
    if offset:
        removed, first = store.trail_removed[entry], offset + 64 * store.trail_word[entry]
        while removed:
            if not _tell(data, data.literal_at[first + lowest(removed)], 1):
                return FAILED
            removed &= removed - 1
        if store.sizes[changed] == 1 and not _tell(
            data, data.literal_at[offset + store.low[changed]], 0
        ):
            return FAILED
    if number >= 0:
        variable, value = data.variables[number], data.values[number]
        wanted = is_true(store, data.literals[number])
        if not (assign(store, variable, value) if wanted else remove(store, variable, value)):
            store.culprit = data.first_constraint + number
            return FAILED
    return STABLE


class Set(Struct):
    variable: int
    literal: int
    first: int  # of its ranges
    end: int


class Sets(Rows, row=Set):
    store: Store
    lows: Ints
    highs: Ints


def _post_sets(network: Network, members: Sequence[Member]) -> None:
    ranges = np.array([ends for member in members for ends in member.ranges])
    data = Sets(len(members), store=network.store, lows=ranges[:, 0], highs=ranges[:, 1])
    lengths = np.array([len(member.ranges) for member in members])
    variables, literals = np.array([(member.variable, member.literal) for member in members]).T
    data.fill(variable=variables, literal=literals, end=lengths.cumsum())
    data.fill(first=lengths.cumsum() - lengths)
    is_threshold = (lengths == 1) & (abs(ranges[lengths.cumsum() - 1]) == HUGE).any(axis=1)
    events = np.repeat(np.where(is_threshold, BOUNDS, ANY), 2)
    scopes = Scopes.of_table(np.column_stack([variables, literals >> 1]))
    network.add(Hook(propagate_member, data), scopes, CHEAP, events)


@helper
def _meets(store: Store, variable: int, low: int, high: int) -> bool:
    """Whether a variable has a value from `low` to `high`."""
    least, most = store.low[variable], store.high[variable]
    if low > most or high < least or low > high:
        return False
    if low <= least or most <= high or is_interval(store, variable):
        return True
    word = low >> 6
    while word <= high >> 6 and word_of(store, variable, word) & between(low, high, word) == 0:
        word += 1
    return word <= high >> 6


@helper
def _remove_range(store: Store, variable: int, low: int, high: int) -> bool:
    if low <= store.low[variable]:
        return narrow(store, variable, high + 1, HUGE)
    if high >= store.high[variable]:
        return narrow(store, variable, -HUGE, low - 1)
    if not is_interval(store, variable):
        for word in range(low >> 6, (high >> 6) + 1):
            keep(store, variable, word, ~between(low, high, word))
    return True


@inline
def _gap_before(sets: Sets, row: Set, i: int) -> tuple[int, int]:
    low = sets.highs[i - 1] + 1 if i > row.first else -HUGE
    return low, sets.lows[i] - 1 if i < row.end else HUGE


def propagate_member(sets: Sets, index: int) -> int:
    store, row = sets.store, sets[index]
    variable, inside, outside = row.variable, False, False
    store.work += 10 * (row.end - row.first)
    for i in range(row.first, row.end + 1):
        low, high = _gap_before(sets, row, i)
        if is_true(store, row.literal) and not _remove_range(store, variable, low, high):
            return FAILED
        outside = outside or _meets(store, variable, low, high)
        if i < row.end:
            low, high = sets.lows[i], sets.highs[i]
            if is_false(store, row.literal) and not _remove_range(store, variable, low, high):
                return FAILED
            inside = inside or _meets(store, variable, low, high)
    if inside and outside:
        return CHANGED if is_interval(store, variable) else STABLE
    return settled(make_true(store, row.literal ^ int(outside)))
