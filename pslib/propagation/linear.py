"""Linear equations, inequations and inequalities on bounds, plain or reified.

One pass adds up the least and the most total, and a second trims each term by the slack, after
Harvey and Schimpf. A reified constraint has a literal that says whether it holds.

References
----------
W. Harvey and J. Schimpf, "Bounds Consistency Techniques for Long Linear Constraints", 2002.
"""

import math
from functools import partial

import numpy as np

from pslib.engine.kernel import Hook, Ints, Struct, inline, ints
from pslib.engine.rows import Rows
from pslib.engine.store import Store, contains, cut_to, narrow, remove
from pslib.propagation.constraints import HUGE, RELATIONS, Batch, Linear
from pslib.propagation.equations import post_arc_equations
from pslib.propagation.events import ANY, BOUNDS, FIXED, HIGH_FALLS, LOW_RISES
from pslib.propagation.inequalities import bounds_in, implied_by, in_force, least_terms
from pslib.propagation.literals import is_false, is_true, make_true, settled
from pslib.propagation.network import CHANGED, ENTAILED, FAILED, STABLE, Network, Scopes, wake
from pslib.propagation.priorities import CHEAP, LONG, NORMAL

SAFE = HUGE / 4  # sums of this size cannot overflow
MOST_LONG_SUMS = 2048  # as each adds a word to what search copies at every node
FEW_VALUES = 256  # of a variable whose every removal is worth a look at x = y
WIDE = 2**16  # a narrower domain is soon crept through
_LARGEST_DIVISOR = 2**31  # so that the product of two remainders fits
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
    # A sum of `LONG` terms or more sets its fixed ones aside.
    # Its terms from its open end on are fixed, and `fixed_total` there adds them up.
    open_ends: Ints
    fixed_total: Ints


def post_linear(network: Network, constraints: Batch) -> None:
    """Each has terms of different variables, and coefficients other than 0."""
    store, true = network.store, network.true
    start, variables, factors, relations, constants, literals, equations = constraints.arrays
    terms = Scopes(start=start, members=variables)
    owners, lengths = terms.owners, terms.lengths
    is_limit, differs = relations == "<=", relations == "!="
    literals = np.where(literals < 0, true, literals) ^ differs
    sizes = np.maximum(-store.low, store.high)[variables] * np.abs(factors, dtype=float)
    is_safe = np.bincount(owners, sizes) + np.abs(constants) < SAFE

    data = Sums(len(constraints), store=store, network=network)
    data.variables, data.coefficients = variables.copy(), factors.copy()
    data.fill(first=start[:-1], end=start[1:], literal=literals, cell=NOWHERE)
    data.fill(low=np.where(is_limit, -HUGE, constants), high=constants)
    long = np.flatnonzero(is_safe & (lengths >= LONG))[:MOST_LONG_SUMS]
    data.fill(long, cell=np.arange(len(long)))
    data.open_ends, data.fixed_total = store.reserve(len(long)), ints(len(factors) + 1)
    data.open_ends[:] = start[1:][long]
    for index in np.flatnonzero(~is_safe).tolist():
        exactly = partial(propagate_exactly, store, constraints[index], true)
        data[index].in_python = network.add_python(exactly, ())

    is_plain = literals == true
    one_side = np.where(factors > 0, LOW_RISES, HIGH_FALLS)
    events = np.where((is_plain & is_limit)[owners], one_side, BOUNDS)
    is_comparison = ~is_plain & ~is_limit & (lengths == 2)
    events[is_comparison[owners] & (store.sizes[variables] <= FEW_VALUES)] = ANY
    events[(differs & (literals == true ^ 1))[owners]] = FIXED
    watched = np.insert(variables, start[1:], literals >> 1)
    scopes = Scopes(start=start + np.arange(len(start)), members=watched)
    suited = {
        propagate_large_sum: ~is_safe,
        propagate_reified_pair: ~is_plain & (lengths == 2),
        propagate_reified_sum: ~is_plain,
        propagate_sum: lengths > 3,
        propagate_short_sum: is_plain,
    }
    kinds = np.argmax(list(suited.values()), axis=0)  # only their kernels are compiled
    hooks = [Hook(kernel, data) if i in kinds else None for i, kernel in enumerate(suited)]
    priorities = np.where(lengths >= LONG, NORMAL, CHEAP)
    events = np.insert(events, start[1:], BOUNDS)
    network.add(hooks, scopes, priorities, events, kinds)
    if equations:
        post_arc_equations(network, equations)
    may_creep = (np.abs(factors) > 1) & (store.sizes[variables] > WIDE)
    if len(creeping := np.flatnonzero((np.bincount(owners, may_creep) > 1) & ~is_limit)):
        wide = Sums(0, store=store, variables=variables, coefficients=factors)
        wide.table = data.table[creeping]
        scopes = Scopes.of([constraints[i].variables for i in creeping])
        network.add(Hook(propagate_divisor, wide), scopes, CHEAP, BOUNDS)


@inline
def _measure(sums: Sums, row: Sum) -> tuple[int, int, int, int]:
    """Where the terms that may be open end, the least and most total, and the widest term."""
    store, variables, coefficients = sums.store, sums.variables, sums.coefficients
    first, sets_aside = row.first, row.cell != NOWHERE
    end = sums.open_ends[row.cell] if sets_aside else row.end
    total = sums.fixed_total[end] if end < row.end else 0
    least = most = widest = 0
    store.work += 10 + 3 * (end - first)
    for i in range(end - 1, first - 1, -1):
        variable, coefficient = variables[i], coefficients[i]
        one, other = coefficient * store.low[variable], coefficient * store.high[variable]
        if sets_aside and one == other:
            end, total = end - 1, total + one
            variables[i], coefficients[i] = variables[end], coefficients[end]
            variables[end], coefficients[end], sums.fixed_total[end] = variable, coefficient, total
        else:
            least, most = least + min(one, other), most + max(one, other)
            widest = max(widest, abs(one - other))
    if sets_aside:
        sums.open_ends[row.cell] = end
    return end, total + least, total + most, widest


def _steps(room: int, size: int) -> int:
    return room if size == 1 else 0 if room < size else room // size


@inline
def _trim_term(store: Store, variable: int, coefficient: int, rise: int, fall: int) -> int:
    """A term may lie at most `rise` above its least, and at most `fall` below its most.

    CHANGED if rounding or a hole took its bounds further than that, which others must then hear.
    """
    low, high, size = store.low[variable], store.high[variable], abs(coefficient)
    span = size * (high - low)
    if span <= min(rise, fall):
        return STABLE
    up, down = (rise, fall) if coefficient > 0 else (fall, rise)
    least = high - _steps(down, size) if down < span else low
    most = low + _steps(up, size) if up < span else high
    if least > most or not cut_to(store, variable, least, most):
        return FAILED
    is_exact = size == 1 and store.high[variable] - store.low[variable] == most - least
    return STABLE if is_exact else CHANGED


def _trim(sums: Sums, first: int, end: int, rise: int, fall: int) -> int:
    status = STABLE
    for i in range(first, end):
        term = _trim_term(sums.store, sums.variables[i], sums.coefficients[i], rise, fall)
        if term == FAILED:
            return FAILED
        status = max(status, term)
    return status


def _enforce(sums: Sums, row: Sum, low: int, high: int) -> int:
    end, least, most, widest = _measure(sums, row)
    rise, fall = high - least, most - low
    if rise < 0 or fall < 0:
        return FAILED
    if low <= least and most <= high:
        return ENTAILED
    status = _trim(sums, row.first, end, rise, fall) if widest > min(rise, fall) else STABLE
    return status if low == high else min(status, STABLE)


def propagate_sum(sums: Sums, index: int) -> int:
    """A sum that must hold, of any length."""
    row = sums[index]
    return _enforce(sums, row, row.low, row.high)


def _propagate_inequation(sums: Sums, row: Sum, end: int, least: int) -> int:
    """The literal of an equation is false or open. Only a last open term has more to say."""
    store, last = sums.store, NOWHERE
    for i in range(row.first, end):
        if store.sizes[sums.variables[i]] > 1:
            if last != NOWHERE:
                return STABLE
            last = i
    variable, coefficient = sums.variables[last], sums.coefficients[last]
    missing = row.low - least + _ends(sums, last)[0]
    value = missing * coefficient if abs(coefficient) == 1 else missing // coefficient
    if is_false(store, row.literal) and value * coefficient == missing:
        remove(store, variable, value)
    if value * coefficient == missing and contains(store, variable, value):
        return STABLE
    return settled(make_true(store, row.literal ^ 1))


def propagate_reified_sum(sums: Sums, index: int) -> int:
    store, row = sums.store, sums[index]
    holds = is_true(store, row.literal)
    if holds or (is_false(store, row.literal) and row.low < row.high):
        return _enforce(sums, row, row.low if holds else row.high + 1, row.high if holds else HUGE)
    end, least, most, _ = _measure(sums, row)
    if most < row.low or least > row.high:
        return settled(make_true(store, row.literal ^ 1))
    if row.low <= least and most <= row.high:
        return settled(make_true(store, row.literal))
    return _propagate_inequation(sums, row, end, least) if row.low == row.high else STABLE


def _ends(sums: Sums, i: int) -> tuple[int, int]:
    one = sums.coefficients[i] * sums.store.low[sums.variables[i]]
    other = sums.coefficients[i] * sums.store.high[sums.variables[i]]
    return min(one, other), max(one, other)


def propagate_short_sum(sums: Sums, index: int) -> int:
    """`propagate_sum` for two or three terms, as most sums have, without its loops."""
    store, row, variables, coefficients = sums.store, sums[index], sums.variables, sums.coefficients
    i, has_third = row.first, int(row.end - row.first == 3)
    x, y, z = _ends(sums, i), _ends(sums, i + 1), _ends(sums, i + 1 + has_third)
    least, most = x[0] + y[0] + has_third * z[0], x[1] + y[1] + has_third * z[1]
    rise, fall = row.high - least, most - row.low
    store.work += 20
    if rise < 0 or fall < 0:
        return FAILED
    if row.low <= least and most <= row.high:
        return ENTAILED
    one = _trim_term(store, variables[i], coefficients[i], rise, fall)
    two = _trim_term(store, variables[i + 1], coefficients[i + 1], rise, fall)
    three = two
    if has_third:
        three = _trim_term(store, variables[i + 2], coefficients[i + 2], rise, fall)
    if min(one, two, three) == FAILED:
        return FAILED
    return max(one, two, three) if row.low == row.high else STABLE


def propagate_reified_pair(sums: Sums, index: int) -> int:
    """A comparison of two variables, which mostly wakes to find nothing decided."""
    store, row = sums.store, sums[index]
    x, y = _ends(sums, row.first), _ends(sums, row.first + 1)
    least, most = x[0] + y[0], x[1] + y[1]
    store.work += 16
    if row.low < row.high:
        is_open = (least <= row.high) & (row.high < most) & (store.sizes[row.literal >> 1] > 1)
    else:
        both_open = (x[0] < x[1]) & (y[0] < y[1]) & (not is_true(store, row.literal))
        is_open = (least <= row.high) & (row.high <= most) & both_open
    return STABLE if is_open else propagate_reified_sum(sums, index)


def propagate_divisor(sums: Sums, index: int) -> int:
    """An equation is false if its wide terms share a divisor that the others cannot make up for.

    On bounds alone, wide domains would creep towards that a value at a time.
    """
    store, row, variables, divisor = sums.store, sums[index], sums.variables, 0
    store.work += 20 * (row.end - row.first)
    for i in range(row.first, row.end):
        if store.sizes[variables[i]] > WIDE:
            divisor = math.gcd(divisor, sums.coefficients[i])
    if not 1 < divisor < _LARGEST_DIVISOR:
        return STABLE
    # The other terms must add `missing` to their least total, or more in steps of the divisor.
    missing, room = row.high % divisor, 0.0
    for i in range(row.first, row.end):
        factor, low, high = sums.coefficients[i], store.low[variables[i]], store.high[variables[i]]
        if factor % divisor:
            value = low if factor > 0 else high
            missing = (missing - (factor % divisor) * (value % divisor)) % divisor
            room += abs(float(factor)) * (high - low)
    return settled(make_true(store, row.literal ^ 1)) if missing > room else STABLE


def propagate_large_sum(sums: Sums, index: int) -> int:
    """A sum that might overflow at the root. Mostly it cannot once other bounds have reached it."""
    store, row = sums.store, sums[index]
    size = abs(float(row.high))
    for i in range(row.first, row.end):
        variable = sums.variables[i]
        size += abs(float(sums.coefficients[i])) * max(-store.low[variable], store.high[variable])
    if size < SAFE:
        return propagate_reified_sum(sums, index)
    wake(sums.network, row.in_python)
    return STABLE


def propagate_exactly(store: Store, linear: Linear, true: int) -> bool:
    """One round in Python's own integers, for a sum that might overflow. False on a fail."""
    bounds, constant = bounds_in(store.low, store.high), linear.constant
    terms = list(zip(linear.coefficients, linear.variables, strict=True))
    least = sum(least_terms(terms, bounds))
    most = sum(factor * bounds(variable)[factor > 0] for factor, variable in terms)
    if least == most or not least <= constant < most + (linear.relation != "<="):
        literal = true if linear.literal is None else linear.literal
        return make_true(store, literal ^ (not RELATIONS[linear.relation](least, constant)))
    implied = list(implied_by(in_force(linear, bounds), bounds))
    return all(narrow(store, *one) for one in implied)
