"""Linear equations, inequations and inequalities on bounds, plain or reified."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np

from pslib.engine.kernel import Hook, helper, inline
from pslib.engine.rows import Rows
from pslib.engine.store import Store, contains, narrow, remove
from pslib.engine.struct import Ints, Struct, ints
from pslib.propagation.constraints import HUGE, Linear
from pslib.propagation.linear_arc import post_arc_equations
from pslib.propagation.linear_exact import propagate_exactly
from pslib.propagation.literals import is_false, is_true, make_true, settled
from pslib.propagation.network import (
    ANY,
    BOUNDS,
    CHANGED,
    CHEAP,
    ENTAILED,
    FAILED,
    FIXED,
    HIGH_FALLS,
    LOW_RISES,
    NORMAL,
    STABLE,
    Network,
    Scopes,
    wake,
)

SAFE = HUGE / 4  # sums of this size cannot overflow
LONG = 6  # from so many terms on, a sum sets its fixed ones aside
MOST_LONG_SUMS = 2048  # as each adds a word to what search copies at every node
NOWHERE = -1


class Sum(Struct):
    """The terms from `first` to `end` add up to something from `low` to `high`."""

    first: int
    end: int
    low: int
    high: int
    literal: int  # which says whether they do
    cell: int  # in `open_ends`, or NOWHERE
    in_python: int  # the constraint that takes over while the sum might overflow


class Sums(Rows, row=Sum):
    store: Store
    network: Network
    variables: Ints
    coefficients: Ints
    # A long sum's terms from its open end on are fixed, and `fixed_total` there adds them up.
    open_ends: Ints
    fixed_total: Ints


def post_linear(network: Network, constraints: Sequence[Linear]) -> None:
    """Each has terms of different variables, and coefficients other than 0."""
    store, true = network.store, network.true
    terms = Scopes.of([one.variables for one in constraints])
    factors = np.fromiter(chain.from_iterable(one.coefficients for one in constraints), np.int64)
    constants = np.array([one.constant for one in constraints], dtype=np.int64)
    relations = np.array([one.relation for one in constraints])
    literals = np.array([true if one.literal is None else one.literal for one in constraints])
    literals ^= relations == "!="
    sizes = np.maximum(-store.low, store.high)[terms.members] * np.abs(factors, dtype=float)
    is_safe = np.bincount(terms.owners, sizes) + np.abs(constants) < SAFE

    data = Sums(len(constraints), store=store, network=network)
    data.variables, data.coefficients = terms.members, factors
    data.fill(first=terms.start[:-1], end=terms.start[1:], literal=literals, cell=NOWHERE)
    data.fill(low=np.where(relations == "<=", -HUGE, constants), high=constants)
    long = np.flatnonzero(is_safe & (terms.lengths >= LONG))[:MOST_LONG_SUMS]
    data.fill(long, cell=np.arange(len(long)))
    data.open_ends, data.fixed_total = store.reserve(len(long)), ints(len(factors) + 1)
    data.open_ends[:] = terms.start[1:][long]
    for index in np.flatnonzero(~is_safe).tolist():
        exactly = partial(propagate_exactly, store, constraints[index])
        data[index].in_python = network.add_python(exactly, ())

    is_plain = literals == true
    one_side = np.where(factors > 0, LOW_RISES, HIGH_FALLS)
    events = np.where((is_plain & (relations == "<="))[terms.owners], one_side, BOUNDS)
    events[(~is_plain & (relations != "<=") & (terms.lengths <= 2))[terms.owners]] = ANY
    events[(literals == true ^ 1)[terms.owners] & (relations == "!=")[terms.owners]] = FIXED
    scopes = Scopes(
        start=terms.start + np.arange(len(terms.start)),
        members=np.insert(terms.members, terms.start[1:], literals >> 1),
    )
    kernels = [propagate_sum, propagate_reified_sum, propagate_large_sum]
    kinds = np.where(is_safe, ~is_plain, 2)
    hooks = [Hook(kernel, data) if kind in kinds else None for kind, kernel in enumerate(kernels)]
    priorities = np.where(terms.lengths >= LONG, NORMAL, CHEAP)
    events = np.insert(events, terms.start[1:], BOUNDS)
    network.add(hooks, scopes, priorities, events, kinds)
    if equations := [one for one in constraints if one.arc]:
        post_arc_equations(network, equations)


@inline
def _open_terms(sums: Sums, row: Sum) -> tuple[int, int]:
    """Return where the terms that may be open end, and the total of the others."""
    if row.cell == NOWHERE:
        return row.end, 0
    store, variables, coefficients = sums.store, sums.variables, sums.coefficients
    end = sums.open_ends[row.cell]
    total = sums.fixed_total[end] if end < row.end else 0
    for i in range(end - 1, row.first - 1, -1):
        variable, coefficient = variables[i], coefficients[i]
        if store.sizes[variable] == 1:
            end, total = end - 1, total + coefficient * store.low[variable]
            variables[i], coefficients[i] = variables[end], coefficients[end]
            variables[end], coefficients[end], sums.fixed_total[end] = variable, coefficient, total
    sums.open_ends[row.cell] = end
    return end, total


@inline
def _measure(sums: Sums, first: int, end: int, total: int) -> tuple[int, int, int]:
    """The least and the most that the terms can add to the total, and the widest term's range."""
    store, least, most, widest = sums.store, total, total, 0
    for i in range(first, end):
        one = sums.coefficients[i] * store.low[sums.variables[i]]
        other = sums.coefficients[i] * store.high[sums.variables[i]]
        least, most = least + min(one, other), most + max(one, other)
        widest = max(widest, abs(one - other))
    store.work += 10 + 3 * (end - first)
    return least, most, widest


@inline
def _steps(room: int, size: int) -> int:
    return room if size == 1 else 0 if room < size else room // size


@helper
def _trim(sums: Sums, first: int, end: int, rise: int, fall: int) -> bool:
    """No term may lie more than `rise` above its least, or more than `fall` below its most."""
    store, room = sums.store, min(rise, fall)
    for i in range(first, end):
        variable, size = sums.variables[i], abs(sums.coefficients[i])
        low, high = store.low[variable], store.high[variable]
        span = size * (high - low)
        if span > room:
            up, down = (rise, fall) if sums.coefficients[i] > 0 else (fall, rise)
            least = high - _steps(down, size) if down < span else low
            if not narrow(store, variable, least, low + _steps(up, size) if up < span else high):
                return False
    return True


@inline
def _enforce(sums: Sums, first: int, end: int, total: int, low: int, high: int) -> int:
    least, most, widest = _measure(sums, first, end, total)
    rise, fall = high - least, most - low
    if rise < 0 or fall < 0:
        return FAILED
    if low <= least and most <= high:
        return ENTAILED
    if widest > min(rise, fall):
        if not _trim(sums, first, end, rise, fall):
            return FAILED
        return CHANGED if low == high else STABLE
    return STABLE


def propagate_sum(sums: Sums, index: int) -> int:
    row = sums[index]
    end, total = _open_terms(sums, row)
    return _enforce(sums, row.first, end, total, row.low, row.high)


@helper
def _propagate_inequation(sums: Sums, row: Sum, end: int, total: int) -> int:
    """The literal of an equation is false or open. Only a last open term has more to say."""
    store, last = sums.store, NOWHERE
    for i in range(row.first, end):
        if store.sizes[sums.variables[i]] == 1:
            total += sums.coefficients[i] * store.low[sums.variables[i]]
        elif last == NOWHERE:
            last = i
        else:
            return STABLE
    variable, coefficient, missing = sums.variables[last], sums.coefficients[last], row.low - total
    value = missing * coefficient if abs(coefficient) == 1 else missing // coefficient
    if is_false(store, row.literal) and value * coefficient == missing:
        remove(store, variable, value)
    if value * coefficient == missing and contains(store, variable, value):
        return STABLE
    return settled(make_true(store, row.literal ^ 1))


@helper
def _propagate_reified(sums: Sums, row: Sum) -> int:
    store = sums.store
    end, total = _open_terms(sums, row)
    if is_true(store, row.literal):
        return _enforce(sums, row.first, end, total, row.low, row.high)
    if is_false(store, row.literal) and row.low < row.high:
        return _enforce(sums, row.first, end, total, row.high + 1, HUGE)
    least, most, _ = _measure(sums, row.first, end, total)
    if most < row.low or least > row.high:
        return settled(make_true(store, row.literal ^ 1))
    if row.low <= least and most <= row.high:
        return settled(make_true(store, row.literal))
    return _propagate_inequation(sums, row, end, total) if row.low == row.high else STABLE


def propagate_reified_sum(sums: Sums, index: int) -> int:
    return _propagate_reified(sums, sums[index])


def propagate_large_sum(sums: Sums, index: int) -> int:
    """A sum that might overflow at the root. Mostly it cannot once other bounds have reached it."""
    store, row = sums.store, sums[index]
    size = abs(float(row.high))
    for i in range(row.first, row.end):
        variable = sums.variables[i]
        size += abs(float(sums.coefficients[i])) * max(-store.low[variable], store.high[variable])
    if size < SAFE:
        return _propagate_reified(sums, row)
    wake(sums.network, row.in_python)
    return STABLE
