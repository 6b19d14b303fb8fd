"""Reified membership: a literal that says whether a variable lies in a set."""

import numpy as np

from pslib.engine.bits import between, bits_in, pack
from pslib.engine.kernel import Hook
from pslib.engine.rows import Rows
from pslib.engine.store import (
    Store,
    assign,
    is_interval,
    is_small,
    keep,
    keep_small,
    narrow,
    remove,
    word_of,
)
from pslib.engine.struct import Ints, IntTable, Struct, ints
from pslib.propagation.constraints import HUGE, Batch
from pslib.propagation.events import BOUNDS
from pslib.propagation.literals import is_false, is_true, make_true, settled
from pslib.propagation.network import (
    ANY,
    CHANGED,
    CHEAP,
    FAILED,
    NEVER,
    STABLE,
    Network,
    Scopes,
    blame,
)

NONE = -1
IN_GAP, IN_RANGE = 1, 2


def post_members(network: Network, members: Batch) -> None:
    """A single value, or a set of small ones, needs no propagator of its own."""
    store, (variables, literals, start, limits) = network.store, members.arrays
    edges, lengths = limits + (np.arange(len(limits)) & 1), np.diff(start)
    values, ends = edges[start[:-1]], edges[start[:-1] + 1]
    masks = np.bitwise_xor.reduceat(-1 << edges.clip(0, 64), start[:-1])
    small, bits = is_small(store, variables), store.bits[variables]
    masks &= bits * small

    is_open = (store.end_word > store.first_word) & (store.sizes > 1)
    is_open = is_open[variables] & is_open[literals >> 1]
    is_within = (store.low[variables] <= values) & (values <= store.high[variables])
    singles = np.flatnonzero(is_open & is_within & (lengths == 2) & (ends == values + 1))
    places = 64 * store.base[variables[singles]] + values[singles]  # among all the store's bits
    places, firsts = np.unique(places, return_index=True)
    is_single = np.zeros(len(members), bool)
    is_single[singles[firsts]] = store.bits[places >> 6] >> (places & 63) & 1

    chosen = is_single | (is_open & (masks != 0) & (masks != bits))
    if chosen.any():
        table = np.column_stack([variables, literals, is_single, values, masks])
        _post_indicators(network, table[chosen])
    if (others := ~chosen).any():
        data = Sets(store=store, variables=variables[others], literals=literals[others])
        data.edges = Scopes(start=np.r_[0, lengths[others].cumsum()])
        data.edges.members = edges[np.repeat(others, lengths)]
        is_threshold = (lengths == 2) & ((values == -HUGE) | (ends > HUGE))
        events = np.repeat(np.where(is_threshold[others], BOUNDS, ANY), 2)
        scopes = Scopes.of_table(np.column_stack([data.variables, data.literals >> 1]))
        network.add(Hook(propagate_member, data), scopes, CHEAP, events)


class Sets(Struct):
    store: Store
    variables: Ints
    literals: Ints
    edges: Scopes  # where each range of a set starts, and where the gap after it does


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


def _remove_range(store: Store, variable: int, low: int, high: int) -> bool:
    if low <= store.low[variable]:
        return narrow(store, variable, high + 1, HUGE)
    if high >= store.high[variable]:
        return narrow(store, variable, -HUGE, low - 1)
    if not is_interval(store, variable):
        for word in range(low >> 6, (high >> 6) + 1):
            keep(store, variable, word, ~between(low, high, word))
    return True


def propagate_member(sets: Sets, index: int) -> int:
    """Remove the ranges or the gaps that the literal forbids, or decide the literal."""
    store, variable, literal = sets.store, sets.variables[index], sets.literals[index]
    first, end = sets.edges.start[index], sets.edges.start[index + 1]
    store.work += 5 * (end - first)
    met = 0
    for i in range(first, end + 1):
        part, here = (IN_RANGE, literal) if i & 1 else (IN_GAP, literal ^ 1)
        low = sets.edges.members[i - 1] if i > first else -HUGE
        high = sets.edges.members[i] - 1 if i < end else HUGE
        if is_false(store, here) and not _remove_range(store, variable, low, high):
            return FAILED
        if not met & part and _meets(store, variable, low, high):
            met |= part
    if met == IN_GAP | IN_RANGE:
        return CHANGED if is_interval(store, variable) else STABLE
    return settled(make_true(store, literal ^ int(met == IN_GAP)))


# Indicators: literals that follow a variable's bits, and the reverse, at each change and with no
# queue.


class Indicator(Struct):
    """`literal` says that the variable has a single value, or one of a set of small values."""

    variable: int
    literal: int
    is_single: bool  # no two single ones share their variable and value
    value: int
    mask: int  # the set, or 0 if the variable is not small


class Indicators(Rows, row=Indicator):
    store: Store
    first_constraint: int
    offset: Ints  # by variable: `single[offset + value]` is about that value. 0 if none are
    single: Ints
    has_single: Ints  # the same as bits, from `single[1]` on
    # Two lists for each variable: the sets on it, and the indicators whose literal it is.
    lists: Scopes


def _post_indicators(network: Network, table: IntTable) -> None:
    """A row has the fields of an `Indicator`. The root's domains must decide none of them."""
    store, numbers = network.store, np.arange(len(table))
    variables, literals, is_single, values, _ = table.T
    singles, sets = numbers[is_single == 1], numbers[is_single == 0]
    data = Indicators(len(table), store=store)
    data.table = table
    widths = ints(store.variables)
    widths[variables[singles]] = 64 * (store.end_word - store.first_word)[variables[singles]]
    # One more than a multiple of 64, so never 0.
    data.offset = np.where(widths, 1 + widths.cumsum() - widths - 64 * store.first_word, 0)
    data.single = ints(widths.sum() + 1, fill=NONE)
    data.single[data.offset[variables[singles]] + values[singles]] = singles
    data.has_single = pack(data.single[None, 1:] != NONE)[0]
    lists = np.r_[2 * variables[sets], literals | 1]
    data.lists = Scopes.grouped(lists, np.r_[sets, numbers], 2 * store.variables)
    scopes = Scopes.of_table(np.column_stack([variables, literals >> 1]))
    data.first_constraint = network.add(None, scopes, NEVER)
    network.on_change(Hook(mirror_indicators, data))


def _blame(data: Indicators, number: int) -> int:
    """The literal is fixed, and so would leave the variable no value."""
    return blame(data.store, data.first_constraint + number, data[number].variable)


def mirror_indicators(data: Indicators, entry: int) -> int:
    """React to a trail entry: update the literals on its variable, or act on it as a literal."""
    store, start, members = data.store, data.lists.start, data.lists.members
    changed = store.trail_variable[entry]
    offset = data.offset[changed]
    if offset:
        first = offset + 64 * store.trail_word[entry]
        for at in bits_in(store.trail_removed[entry] & data.has_single[first >> 6]):
            number = data.single[first + at]
            if not make_true(store, data[number].literal ^ 1):
                return _blame(data, number)
        number = data.single[offset + store.low[changed]] if store.sizes[changed] == 1 else NONE
        if number != NONE and not make_true(store, data[number].literal):
            return _blame(data, number)
    for i in range(start[2 * changed], start[2 * changed + 1]):
        row, domain = data[members[i]], store.bits[changed]
        possible = int(domain & row.mask != 0) << (row.literal & 1)
        possible |= int(domain & ~row.mask != 0) << (~row.literal & 1)
        if not keep_small(store, row.literal >> 1, possible):
            return _blame(data, members[i])
    for i in range(start[2 * changed + 1], start[2 * changed + 2]):
        row = data[members[i]]
        holds = is_true(store, row.literal)
        if row.mask:
            alive = keep_small(store, row.variable, row.mask if holds else ~row.mask)
        elif holds:
            alive = assign(store, row.variable, row.value)
        else:
            alive = remove(store, row.variable, row.value)
        if not alive:
            return _blame(data, members[i])
    store.work += start[2 * changed + 2] - start[2 * changed]
    return STABLE
