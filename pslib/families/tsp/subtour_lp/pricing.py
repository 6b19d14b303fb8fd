"""From a basis to a bound over all edges, and from the node's domains to the simplex's columns.

The simplex works on a core of edges. Others join it when their reduced costs turn negative.
"""

import math

from pslib.engine.bits import count, fill
from pslib.engine.kernel import Ints, inline
from pslib.families.tsp.subtour_lp import programme
from pslib.families.tsp.subtour_lp.programme import NONBASIC, OPEN, UNUSED, USED, Programme
from pslib.families.tsp.subtour_lp.simplex import SMALLEST_PIVOT, add_multiple, dot
from pslib.propagation.rounding import EPSILON, lost_in_sum


def _apply(lp: Programme, edge: int, promise: float) -> None:
    """Make an edge the applicant of its cities, where its promise is the lowest so far."""
    for city in (lp.tails[edge], lp.heads[edge]):
        if promise < lp.promise[city]:
            lp.applicant[city], lp.promise[city] = edge, promise


def admit_applicants(lp: Programme) -> bool:
    """Take each city's best applicant into the core. False if there was none."""
    admitted = False
    for city in range(lp.cities):
        if lp.promise[city] < math.inf:
            lp.in_core[lp.applicant[city]], admitted = 1, True
            lp.promise[city] = math.inf
    return admitted


def _least_of_row(lp: Programme, row: int, weight: float) -> float:
    return min(weight * lp.lower[row], weight * lp.upper[row])


def _add_to_bound(lp: Programme, term: float) -> None:
    lp.lost += lost_in_sum(lp.total, term)
    lp.total += term
    lp.error += 2 * EPSILON * abs(term)


def _bound_rows(lp: Programme) -> None:
    """Begin the bound with the rows' terms, and size the tolerances by the duals."""
    largest = cut_sizes = 0.0
    lp.total = lp.lost = lp.error = 0.0
    for row in range(lp.rows):
        size = lp.dual_sizes[row] = abs(lp.duals[row])
        largest = max(largest, size)
        cut_sizes += size if row >= lp.degree_rows else 0.0
        _add_to_bound(lp, _least_of_row(lp, row, lp.duals[row]))
    lp.edge_error = EPSILON * (lp.rows - lp.degree_rows + 4) * (2 * largest + cut_sizes)
    wanted = max(lp.least_tolerance, lp.relative_tolerance * lp.total)
    lp.tolerance = max(wanted, 2 * EPSILON * largest)


def _error_of_edge(lp: Programme, edge: int, cuts: Ints) -> float:
    """A closer look than `edge_error`, which a few huge duals make large for every edge."""
    roundings = 4  # two in its cost, and two for its degree rows
    for word in range(lp.cut_words):
        roundings += count(cuts[word])
    return EPSILON / 2 * roundings * programme.column_times(lp, edge, cuts, lp.dual_sizes)


def _bound_edge(lp: Programme, edge: int, cuts: Ints, state: int) -> None:
    """Add the least that an edge can add to the bound, whatever rounding did to its cost."""
    reduced, error = lp.reduced[edge], lp.edge_error
    if error > lp.least_tolerance / 10:
        error = _error_of_edge(lp, edge, cuts)
    if state == USED or reduced < 2 * error:
        lp.error += error
        _add_to_bound(lp, reduced if state == USED else min(reduced, 0.0))


def _place(lp: Programme, variable: int, reduced: float, cap: float) -> float:
    """Put a nonbasic variable at the bound that its reduced cost favours."""
    stays_up = reduced <= 10 * lp.tolerance and lp.value[variable] > cap / 2
    lp.value[variable] = cap if reduced < -10 * lp.tolerance or stays_up else 0.0
    return lp.value[variable]


@inline
def _price_edge(lp: Programme, edge: int, state: int) -> None:
    """Work out an edge's reduced cost, and its part in the bound and in the simplex."""
    cuts = lp.column_cuts[lp.edge_count]
    programme.find_cuts_of(lp, edge, cuts)
    reduced = lp.reduced[edge] = lp.costs[edge] - programme.column_times(lp, edge, cuts, lp.duals)
    if state == USED or reduced < lp.edge_error:
        _bound_edge(lp, edge, cuts, state)
    if state == OPEN and not lp.in_core[edge]:
        lp.value[edge] = 0.0
        if reduced < -10 * lp.tolerance:
            _apply(lp, edge, reduced)
        return
    if lp.position[edge] != NONBASIC:
        lp.residual = max(lp.residual, abs(reduced))
    elif _place(lp, edge, reduced if state == OPEN else -math.inf, 1.0):
        programme.add_column(lp, edge, cuts, lp.row_sums)
    lp.columns[lp.edge_count] = edge
    lp.edge_count += int(state == OPEN)


@inline
def _place_row_sums(lp: Programme) -> None:
    """Price and place the rows' sums, and list those of the cuts as columns."""
    lp.column_count = lp.edge_count
    for row in range(lp.rows):
        variable, is_cut = lp.edges + row, row >= lp.degree_rows
        lp.reduced[variable] = lp.duals[row]
        if lp.position[variable] == NONBASIC:
            favour = lp.duals[row] if is_cut else -math.inf
            lp.row_sums[row] -= _place(lp, variable, favour, lp.upper[row])
        lp.columns[lp.column_count] = variable
        lp.column_count += int(is_cut)


def price(lp: Programme) -> float:
    """Work out duals, reduced costs and values afresh. Return a true Lagrangian bound."""
    fill(lp.duals, 0.0, lp.rows)
    fill(lp.row_sums, 0.0, lp.rows)
    for position in range(lp.rows):
        if lp.basic[position] < lp.edges:
            add_multiple(lp.duals, lp.costs[lp.basic[position]], lp.inverse[position], lp.rows)
    _bound_rows(lp)
    left, lp.edge_count, lp.residual = 0, 0, 0.0
    for i in range(lp.alive_count[0]):
        edge = lp.alive[i]
        if programme.state_of(lp, edge) != UNUSED:
            lp.alive[i], lp.alive[left] = lp.alive[left], edge
            left += 1
            _price_edge(lp, edge, programme.state_of(lp, edge))
    lp.alive_count[0] = left
    _place_row_sums(lp)
    for position in range(lp.rows):
        lp.value[lp.basic[position]] = -dot(lp.inverse[position], lp.row_sums, lp.rows)
    lp.store.work += lp.rows * lp.rows + (30 + 5 * lp.cut_words) * left
    lp.objective = lp.total + (lp.lost - lp.error)
    return lp.objective


def proves_infeasible(lp: Programme) -> bool:
    """Whether the leaving row has no solution over all edges. If not, helpful edges apply."""
    row, cuts = lp.inverse[lp.leaving], lp.column_cuts[lp.edges]
    sign = 1.0 if lp.excess > 0 else -1.0
    most, size = 0.0, 0.0  # the most that sign × row · (Ax - s) can be; it must be 0
    for i in range(lp.rows):
        most -= _least_of_row(lp, i, sign * row[i])
        size += abs(row[i]) * lp.upper[i]
    for i in range(lp.alive_count[0]):
        edge = lp.alive[i]
        programme.find_cuts_of(lp, edge, cuts)
        slope, state = (
            sign * programme.column_times(lp, edge, cuts, row),
            programme.state_of(lp, edge),
        )
        if state == USED or (state == OPEN and slope > 0):
            most += slope
        if state == OPEN and slope > SMALLEST_PIVOT and not lp.in_core[edge]:
            _apply(lp, edge, lp.costs[edge] / slope)
    lp.store.work += (30 + 5 * lp.cut_words) * lp.alive_count[0]
    return most < -1e-8 - EPSILON * lp.rows * lp.cities * size
