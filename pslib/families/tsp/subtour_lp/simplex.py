"""A dual simplex with bounded variables and an explicit inverse of the basis.

Each row has a variable for its sum, numbered after the edges, so the equations are Ax - s = 0. All
variables have two bounds, so any basis is dual feasible once each other variable sits at the bound
its reduced cost favours. Search therefore never has to restore a basis.
"""

import math

from pslib.engine.bits import fill
from pslib.engine.kernel import Floats, reordering
from pslib.families.tsp.subtour_lp import programme
from pslib.families.tsp.subtour_lp.programme import NONBASIC, OPEN, UNUSED, USED, Programme

PIVOTED, OPTIMAL, INFEASIBLE = range(3)
FEASIBILITY = 1e-7
SMALLEST_PIVOT = 1e-7


@reordering
def dot(first: Floats, second: Floats, length: int) -> float:
    total = 0.0
    for i in range(length):
        total += first[i] * second[i]
    return total


def add_multiple(target: Floats, factor: float, source: Floats, length: int) -> None:
    for i in range(length):
        target[i] += factor * source[i]


def _nearest_allowed(lp: Programme, variable: int, value: float) -> float:
    if variable >= lp.edges:
        return min(max(value, lp.lower[variable - lp.edges]), lp.upper[variable - lp.edges])
    state = programme.state_of(lp, variable)
    return min(max(value, 1.0 if state == USED else 0.0), 0.0 if state == UNUSED else 1.0)


def _entry(lp: Programme, column: int, position: int) -> float:
    """An entry of the tableau: a row of the inverse times a column."""
    variable, row = lp.columns[column], lp.inverse[position]
    if column < lp.edge_count:
        return programme.column_times(lp, variable, lp.column_cuts[column], row)
    return -row[variable - lp.edges]


def _choose_leaving(lp: Programme) -> bool:
    """Choose the leaving variable. False if every basic variable is within its bounds.

    The rule is dual steepest edge, as in Forrest and Goldfarb, "Steepest-edge simplex algorithms
    for linear programming", Mathematical Programming 57, 1992. The norms are not updated, but taken
    from the inverse.
    """
    steepest = 0.0
    for position in range(lp.rows):
        variable = lp.basic[position]
        value = lp.value[variable]
        excess = value - _nearest_allowed(lp, variable, value)
        if abs(excess) > FEASIBILITY:
            row = lp.inverse[position]
            steepness = excess * excess / dot(row, row, lp.rows)
            lp.store.work += lp.rows >> 2
            if steepness > steepest:
                steepest, lp.leaving, lp.excess = steepness, position, excess
    return steepest > 0


def _choose_entering(lp: Programme) -> int:
    """Return the entering column, or -1 if none can mend the leaving row.

    Two passes find the largest pivot among nearly equal ratios, after Harris, "Pivot selection
    methods of the Devex LP code", Mathematical Programming 5, 1973.
    """
    count, longest_step = 0, math.inf
    for column in range(lp.column_count):
        variable = lp.columns[column]
        slope = lp.slopes[column] = _entry(lp, column, lp.leaving)
        if abs(slope) > SMALLEST_PIVOT and lp.position[variable] == NONBASIC:
            way = 1.0 if lp.value[variable] == 0 else -1.0  # up from 0, or down from the cap
            can_move = column >= lp.edge_count or programme.state_of(lp, variable) == OPEN
            if can_move and way * slope * lp.excess > 0:
                room = max(0.0, way * lp.reduced[variable]) + lp.tolerance
                longest_step = min(longest_step, room / abs(slope))
                lp.eligible[count] = column
                count += 1
    best, steepest = -1, 0.0
    for i in range(count):
        column = lp.eligible[i]
        variable, slope = lp.columns[column], abs(lp.slopes[column])
        way = 1.0 if lp.value[variable] == 0 else -1.0
        if slope > steepest and way * lp.reduced[variable] <= longest_step * slope:
            best, steepest = column, slope
    return best


def _exchange(lp: Programme, entering: int) -> None:
    """Put a variable at the leaving position, and update the inverse and the values."""
    leaving, column = lp.leaving, lp.entering_column
    pivot_row, departing = lp.inverse[leaving], lp.basic[leaving]
    step, scale = lp.excess / column[leaving], 1 / column[leaving]
    bound = _nearest_allowed(lp, departing, lp.value[departing])
    for row in range(lp.rows):
        pivot_row[row] = pivot_row[row] * scale if abs(pivot_row[row]) > 1e-13 else 0.0
    for position in range(lp.rows):
        if position != leaving and abs(column[position]) > 1e-13:
            lp.value[lp.basic[position]] -= step * column[position]
            add_multiple(lp.inverse[position], -column[position], pivot_row, lp.rows)
            lp.store.work += lp.rows >> 1
    lp.value[departing] = bound
    lp.value[entering] += step
    lp.basic[leaving] = entering
    lp.position[entering], lp.position[departing] = leaving, NONBASIC


def pivot(lp: Programme) -> int:
    """Make one step of the dual simplex. Return PIVOTED, or else OPTIMAL or INFEASIBLE."""
    lp.store.work += 15 * lp.column_count + 20 * lp.rows
    if not _choose_leaving(lp):
        return OPTIMAL
    column = _choose_entering(lp)
    if column < 0:
        return INFEASIBLE
    entering = lp.columns[column]
    for position in range(lp.rows):
        lp.entering_column[position] = _entry(lp, column, position)
    dual_step = lp.reduced[entering] / lp.slopes[column]
    for other in range(lp.column_count):
        lp.reduced[lp.columns[other]] -= dual_step * lp.slopes[other]
    lp.objective += abs(dual_step * lp.excess)
    _exchange(lp, entering)
    return PIVOTED


def make_row_basic(lp: Programme, row: int, position: int) -> None:
    """Put a row's sum at a position of the basis, as if the row held no basic edge."""
    variable = lp.edges + row
    lp.basic[position], lp.position[variable] = variable, position
    fill(lp.inverse[position], 0.0, lp.rows)
    lp.inverse[position, row] = -1.0


def start_afresh(lp: Programme) -> None:
    """Return to the basis of the rows' sums, whose inverse is exact."""
    for row in range(lp.rows):
        lp.position[lp.basic[row]] = NONBASIC
    for row in range(lp.rows):
        make_row_basic(lp, row, row)
