"""Literals that follow a variable's bits, and the reverse, at each change and with no queue."""

import numpy as np

from pslib.engine.bits import bits_in, pack
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, ints
from pslib.engine.rows import Rows
from pslib.engine.store import Store, assign, keep_small, remove
from pslib.propagation.literals import is_true, make_true
from pslib.propagation.network import NEVER, STABLE, Network, Scopes, blame

NONE = -1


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


def post_indicators(network: Network, table: IntTable) -> None:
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
