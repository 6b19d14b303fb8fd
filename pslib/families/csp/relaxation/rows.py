"""The rows of each class of constraint, the most useful first, as room may run out."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from pslib.engine.struct import Floats
from pslib.families.csp.relaxation.columns import Columns
from pslib.families.csp.relaxation.programme import ONE, Terms, scaled, total
from pslib.propagation import constraints as kinds
from pslib.propagation.rounding import EPSILON
from pslib.propagation.sums import Sum

__all__ = ["rows_of"]

#: A row that a condition switches off by more than this says nothing useful, and is left out.
MOST_SWITCHED = 10**7

#: A table or automaton that would need more columns is left out.
MOST_COLUMNS = 20_000
#: Each class that has rows, with its turn.
WRITTEN: dict[type, int] = {}

Writer = Callable[[Columns, Any], None]
Weighted = list[tuple[int, int]]  # pairs of a coefficient and a variable


def rows_of(kind: type[kinds.Constraint]) -> Callable[[Writer], Writer]:
    """Give a class of constraint its rows in the linear relaxation. Without any it is left out.

    Parameters
    ----------
    kind : subclass of Constraint

    Returns
    -------
    function
        A decorator for ``write(columns, constraint)``, which adds rows that every solution
        satisfies. ``columns.value(variable, factor)`` is a list of terms, to be joined with ``+``
        and given to ``columns.programme.at_most(terms, constant)`` or to its ``equal``.
    """

    def register(write: Writer) -> Writer:
        kind.relaxation = write  # on the class, so that it travels with it to other processes
        WRITTEN.setdefault(kind, len(WRITTEN))
        return write

    return register


def _sum(columns: Columns, weighted: Iterable[tuple[int, int]]) -> Terms:
    return [term for factor, variable in weighted for term in columns.value(variable, factor)]


def _at_most_if(columns: Columns, condition: Terms, weighted: Weighted, constant: int) -> None:
    """If the condition is 0, the row gives way by as much as the sum can exceed the constant."""
    ends = (factor * (columns.high if factor > 0 else columns.low)[v] for factor, v in weighted)
    excess = sum(ends) - constant
    if 0 < excess <= MOST_SWITCHED:
        terms = _sum(columns, weighted) + scaled(condition, excess)
        columns.programme.at_most(terms, constant + excess)


def write_weights(columns: Columns, one: Sum) -> None:
    if one.low == one.high and all(map(columns.listing, one.variables)):
        return columns.programme.equal(at_most_weights(columns, one, 1), one.high)
    for sign, limit in ((1, one.high), (-1, -one.low)):
        if limit < math.inf:
            columns.programme.at_most(at_most_weights(columns, one, sign), limit)


def at_most_weights(columns: Columns, one: Sum, sign: int) -> Terms:
    """`sign` times a sum of weights by value. For a variable not listed, a line below them."""
    terms: Terms = []
    for variable, weights in zip(one.variables, one.weights, strict=True):
        if listing := columns.listing(variable):
            listed = (sign * weights[list(listing.values)]).tolist()
            terms += [term for term in zip(listing.columns, listed, strict=True) if term[1]]
        else:
            values = np.array(columns.domain(variable))
            slope, height = _line_below(values, sign * weights[values])
            terms += [*columns.value(variable, slope), (ONE, height)]
    return terms


def _line_below(values: Floats, weights: Floats) -> tuple[float, float]:
    slope = (weights[-1] - weights[0]) / (values[-1] - values[0])
    rounding = 4 * EPSILON * (np.abs(weights) + np.abs(slope * values))
    return float(slope), float((weights - slope * values - rounding).min())


def is_line(weights: Floats) -> bool:
    steps = np.diff(weights)
    return len(steps) < 2 or bool(np.ptp(steps) <= 1e-9 * abs(steps[0]))


@rows_of(kinds.Linear)
def write_linear(columns: Columns, one: kinds.Linear) -> None:
    weighted, programme = list(zip(one.coefficients, one.variables, strict=True)), columns.programme
    if one.literal is None and one.relation != "!=":
        add = programme.equal if one.relation == "==" else programme.at_most
        return add(_sum(columns, weighted), one.constant)
    if one.literal is None:
        return _compare_values(columns, one, [])
    literal = one.literal ^ (one.relation == "!=")
    holds = columns.truth(literal)
    negated = [(-factor, variable) for factor, variable in weighted]
    _at_most_if(columns, holds, weighted, one.constant)
    if one.relation == "<=":
        _at_most_if(columns, columns.truth(literal ^ 1), negated, -one.constant - 1)
    else:
        _at_most_if(columns, holds, negated, -one.constant)
        _compare_values(columns, one, holds)


def _compare_values(columns: Columns, one: kinds.Linear, is_equal: Terms) -> None:
    """Value by value, for an equation of two listed variables that holds just if `is_equal`."""
    if len(one.variables) != 2 or not all(map(columns.listing, one.variables)):
        return
    (a, b), (firsts, seconds) = one.coefficients, map(columns.indicators, one.variables)
    for value, first in firsts.items():
        partner, remainder = divmod(one.constant - a * value, b)
        second = [] if remainder else seconds.get(partner, [])
        if second:
            columns.programme.at_most(first + second + scaled(is_equal, -1), 1)
        if is_equal:
            columns.programme.at_most(first + is_equal + scaled(second, -1), 1)


@rows_of(kinds.AllDifferent)
def write_all_different(columns: Columns, one: kinds.AllDifferent) -> None:
    """Each value is taken at most once, and exactly once if there are none to spare."""
    listed = [indicators for indicators in map(columns.indicators, one.variables) if indicators]
    takers: defaultdict[int, list[Terms]] = defaultdict(list)
    for indicators in listed:
        for value, taken in indicators.items():
            takers[value].append(taken)
    for several in takers.values():
        if len(takers) == len(listed):
            columns.programme.equal(list(chain(*several)), 1)
        elif len(several) > 1:
            columns.programme.at_most(list(chain(*several)), 1)


@rows_of(kinds.Extremum)
def write_extremum(columns: Columns, one: kinds.Extremum) -> None:
    """A maximum is at least each variable, and at most a floor plus what they all exceed it by."""
    sign, ends = one.sign, columns.low if one.sign > 0 else columns.high
    for variable in one.variables:
        columns.programme.at_most(_sum(columns, [(sign, variable), (-sign, one.result)]))
    floors = [sign * ends[variable] for variable in one.variables]
    weighted = [(sign, one.result), *((-sign, variable) for variable in one.variables)]
    if max(map(abs, floors)) <= MOST_SWITCHED:
        columns.programme.at_most(_sum(columns, weighted), max(floors) - sum(floors))


@rows_of(kinds.Absolute)
def write_absolute(columns: Columns, one: kinds.Absolute) -> None:
    for sign in (1, -1):
        columns.programme.at_most(_sum(columns, [(sign, one.variable), (-1, one.result)]))


@rows_of(kinds.Product)
def write_product(columns: Columns, one: kinds.Product) -> None:
    """McCormick's rows: (left - a) × (right - b) has a known sign if a and b are bounds."""
    for a, left_sign in ((columns.low[one.left], 1), (columns.high[one.left], -1)):
        for b, right_sign in ((columns.low[one.right], 1), (columns.high[one.right], -1)):
            if max(abs(a), abs(b)) <= MOST_SWITCHED:
                sign = left_sign * right_sign
                weighted = [(sign * b, one.left), (sign * a, one.right), (-sign, one.result)]
                columns.programme.at_most(_sum(columns, weighted), sign * a * b)


@rows_of(kinds.Circuit)
def write_circuit(columns: Columns, one: kinds.Circuit) -> None:
    """The successors differ, and close no round trip of two nodes."""
    write_all_different(columns, kinds.AllDifferent(one.successors))
    arcs = dict(enumerate(map(columns.indicators, one.successors), one.first))
    for node, successors in arcs.items() if len(arcs) > 2 else ():
        for other, there in successors.items():
            if other >= node and node in arcs.get(other, ()) and columns.programme.room > 0:
                columns.programme.at_most(there + arcs[other][node], 1)


@rows_of(kinds.Inverse)
def write_inverse(columns: Columns, one: kinds.Inverse) -> None:
    if not all(map(columns.listing, (*one.forward, *one.backward))):
        return
    pairs: defaultdict[tuple[int, int], Terms] = defaultdict(list)
    for i, variable in enumerate(one.forward, one.first_forward):
        for j, taken in columns.indicators(variable).items():
            pairs[i, j] += taken
    for j, variable in enumerate(one.backward, one.first_backward):
        for i, taken in columns.indicators(variable).items():
            pairs[i, j] += scaled(taken, -1)
    for terms in pairs.values():
        columns.programme.equal(terms)


@rows_of(kinds.Clause)
def write_clause(columns: Columns, one: kinds.Clause) -> None:
    truths = [term for literal in one.literals for term in columns.truth(literal)]
    columns.programme.at_most(scaled(truths, -1), -1)


@rows_of(kinds.Member)
def write_member(columns: Columns, one: kinds.Member) -> None:
    """Of a variable that is not listed: the ends of the set, and of the rest if it has no gap."""
    variable, low, high = one.variable, one.ranges[0][0], one.ranges[-1][1]
    inside, outside = columns.truth(one.literal), columns.truth(one.literal ^ 1)
    _at_most_if(columns, inside, [(1, variable)], high)
    _at_most_if(columns, inside, [(-1, variable)], -low)
    if low <= columns.low[variable]:
        _at_most_if(columns, outside, [(-1, variable)], -one.ranges[0][1] - 1)
    if high >= columns.high[variable]:
        _at_most_if(columns, outside, [(1, variable)], one.ranges[-1][0] - 1)


@rows_of(kinds.Element)
def write_element(columns: Columns, one: kinds.Element) -> None:
    least, most = columns.value(one.result, -1), columns.value(one.result)
    for index, chosen in columns.indicators(one.index).items():
        if 0 <= index - one.first < len(one.items):
            item = one.items[index - one.first]
            least += scaled(chosen, columns.low[item])
            most += scaled(chosen, -columns.high[item])
            if columns.sizes[item] > 1 and columns.programme.room > 0:
                _at_most_if(columns, chosen, [(1, item), (-1, one.result)], 0)
                _at_most_if(columns, chosen, [(-1, item), (1, one.result)], 0)
    if columns.indicators(one.index):
        columns.programme.at_most(least)
        columns.programme.at_most(most)


@rows_of(kinds.NoOverlap)
def write_no_overlap(columns: Columns, one: kinds.NoOverlap) -> None:
    _write_energy(columns, one, [1] * len(one.starts), 1)


@rows_of(kinds.Cumulative)
def write_cumulative(columns: Columns, one: kinds.Cumulative) -> None:
    demands = [columns.low[demand] for demand in one.demands]
    _write_energy(columns, one, demands, columns.high[one.capacity])


def _write_energy(columns: Columns, one: Any, demands: list[int], most: int) -> None:
    """Tasks cannot all start early: the resource needs time to get through their work.

    Take the tasks that cannot begin before some time. Weighted by their work, their midpoints
    average at least the midpoint of the stretch that this work fills from then at full capacity.
    """
    low, tasks = columns.low, zip(one.starts, one.durations, demands, strict=True)
    ordered = sorted(tasks, key=lambda task: -low[task[0]])
    terms: Terms = []
    energy = halves = 0
    for place, (start, duration, demand) in enumerate(ordered, 1):
        work = low[duration] * demand
        energy, halves = energy + work, halves + work * low[duration]
        terms += columns.value(start, -2 * most * work)
        is_last = place == len(ordered) or low[ordered[place][0]] < low[start]
        if is_last and place > 1 and columns.programme.room > 0:
            columns.programme.at_most(terms, most * (halves - 2 * low[start] * energy) - energy**2)


@rows_of(kinds.Table)
def write_table(columns: Columns, one: kinds.Table) -> None:
    """A column for each row of the table, of which one is chosen."""
    if len(one.rows) > MOST_COLUMNS:
        return
    columns.programme.room -= len(one.rows) // 4
    if len(one.variables) == 2 and all(map(columns.listing, one.variables)):
        return _write_supports(columns, one)
    domains = [columns.indicators(v) or columns.members(v) for v in one.variables]
    rows = [row for row in one.rows if all(a in b for a, b in zip(row, domains, strict=True))]
    chosen = columns.programme.columns(len(rows))
    columns.programme.equal(total(chosen), 1)
    for place, variable in enumerate(one.variables):
        _write_choice(columns, variable, zip(chosen, (row[place] for row in rows), strict=True))


def _write_choice(columns: Columns, variable: int, choices: Iterable[tuple[int, int]]) -> None:
    """One of these columns is 1, and the variable takes the value beside it."""
    if not columns.listing(variable):
        return columns.programme.equal([*choices, *columns.value(variable, -1)])
    rows = {value: scaled(taken, -1) for value, taken in columns.indicators(variable).items()}
    for column, value in choices:
        rows[value].append((column, 1))
    for terms in rows.values():
        columns.programme.equal(terms)


def _write_supports(columns: Columns, one: kinds.Table) -> None:
    """Of two variables: a value needs one of its partners, or none of the other values."""
    written = set()
    for place in (0, 1):
        own, others = (columns.indicators(one.variables[i]) for i in (place, 1 - place))
        partners = defaultdict(set)
        for row in one.rows:
            partners[row[place]].add(row[1 - place])
        for value, taken in own.items():
            allowed = [terms for other, terms in others.items() if other in partners[value]]
            refused = [terms for other, terms in others.items() if other not in partners[value]]
            if len(allowed) < len(refused):
                terms = taken + scaled(list(chain(*allowed)), -1)
            else:
                terms = [*taken, *chain(*refused), (ONE, -1)]
            if refused and (key := tuple(sorted(terms))) not in written:
                written.add(key)
                columns.programme.at_most(terms)


@rows_of(kinds.Regular)
def write_regular(columns: Columns, one: kinds.Regular) -> None:
    """One unit flows through the automaton, with a column for each transition at each letter."""
    too_large = len(one.transitions) * len(one.variables) > MOST_COLUMNS
    if too_large or not all(map(columns.listing, one.variables)):
        return
    arriving: dict[int, Terms] = {one.start: [(ONE, 1)]}
    for variable, steps in zip(one.variables, _live_transitions(columns, one), strict=True):
        flows = columns.programme.columns(len(steps))
        balances, arriving = arriving, defaultdict(list)
        for column, (state, _, following) in zip(flows, steps, strict=True):
            balances[state].append((column, -1))
            arriving[following].append((column, 1))
        for terms in balances.values():
            columns.programme.equal(terms)
        _write_choice(columns, variable, zip(flows, (step[1] for step in steps), strict=True))


def _live_transitions(columns: Columns, one: kinds.Regular) -> list[Sequence[tuple[int, int, int]]]:
    """By letter, the transitions that some accepted word takes."""
    layers: list[Sequence[tuple[int, int, int]]] = []
    states = {one.start}
    for values in map(columns.indicators, one.variables):
        layers.append([step for step in one.transitions if step[0] in states and step[1] in values])
        states = {step[2] for step in layers[-1]}
    states = set(one.accepting)
    for letter in reversed(range(len(layers))):
        layers[letter] = [step for step in layers[letter] if step[2] in states]
        states = {step[0] for step in layers[letter]}
    return layers
