"""A linear programme, and reduced costs that are true whatever its solver answers."""

from collections.abc import Generator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pslib.engine.struct import Floats, Ints
from pslib.propagation.rounding import EPSILON
from pslib.subproblems.programme import Run, new_highs

#: A linear expression, as pairs of a column and its coefficient. A column may repeat.
Terms = list[tuple[int, float]]
#: The column that is fixed to 1, and so carries every constant.
ONE = 0

_OPTIONS = {"output_flag": False, "threads": 1, "solver": "simplex"}
_NO_BOUND = 1e15
# HiGHS counts a number within 1e-6 of a whole one as whole. Within these, that moves a row little.
_SMALLEST_COEFFICIENT, LARGEST_COEFFICIENT, _LARGEST_TERM = 1e-4, 1e5, 1e8


class Prices(NamedTuple):
    """Every solution x costs at least the sum of ``reduced * x - error * abs(x)``, by column.

    That stays true if the sum is taken in floating point.
    """

    reduced: Floats
    error: Floats
    optimum: Floats  # the columns' values in the relaxation
    unit: float  # a power of ten near the typical size of what a reduced cost is made of


class Effort(NamedTuple):
    """Limits that count work, and never time it, so that runs repeat."""

    entries: int  # once the programme has about so many coefficients, no more rows are written
    iterations: int = 2**31 - 1  # of the simplex method


FULL_EFFORT, QUICK_EFFORT = Effort(entries=300_000), Effort(entries=20_000, iterations=2_500)


class Programme:
    """Minimise `cost` over bounded columns, under rows that compare an expression with 0."""

    def __init__(self, effort: Effort) -> None:
        self._options = _OPTIONS | {"simplex_iteration_limit": effort.iterations}
        self.cost: Terms = []
        self.lows: list[float] = [1]
        self.highs: list[float] = [1]
        #: How many more coefficients, or steps of similar work, it may take.
        self.room = effort.entries
        self._entries: Terms = []
        self._lengths: list[int] = []
        self._is_equation: list[bool] = []

    def columns(self, count: int, low: float = 0, high: float = 1) -> range:
        self.lows += [low] * count
        self.highs += [high] * count
        return range(len(self.lows) - count, len(self.lows))

    def at_most(self, terms: Terms, constant: float = 0) -> None:
        self._entries += terms
        self._entries.append((ONE, -constant))
        self._lengths.append(len(terms) + 1)
        self._is_equation.append(False)
        self.room -= len(terms) + 1

    def equal(self, terms: Terms, constant: float = 0) -> None:
        self.at_most(terms, constant)
        self._is_equation[-1] = True

    @cached_property
    def _matrix(self) -> tuple[Ints, Ints, Floats]:
        """The row, column and coefficient of each entry, once all rows are written."""
        return np.repeat(np.arange(len(self._lengths)), self._lengths), *_arrays(self._entries)

    def costs(self) -> Floats:
        """The cost of each column."""
        return _sums(*_arrays(self.cost), len(self.lows))

    def is_modest(self, costs: Floats) -> bool:
        """Whether its numbers and these costs are of sizes that HiGHS's tolerances leave apart."""
        columns = np.r_[self._matrix[1], np.arange(len(costs))]
        sizes = np.abs(np.r_[self._matrix[2], costs])
        reach = np.abs(np.array([self.lows, self.highs], float)).max(axis=0)
        factors = sizes[(columns != ONE) & (sizes > 0)]
        is_scaled = (factors >= _SMALLEST_COEFFICIENT) & (factors < LARGEST_COEFFICIENT + 1)
        return bool(is_scaled.all() and (sizes.clip(1) * reach[columns] <= _LARGEST_TERM).all())

    def solve(self) -> Generator[None, None, Prices | None]:
        """None if the rows provably have no solution.

        With neither that nor an optimum the duals are 0, so that reduced costs are plain costs.
        """
        rows, columns, coefficients = self._matrix
        yield
        duals, optimum = yield from self._optimise()
        duals = np.where(self._is_equation, duals, np.minimum(duals, 0))
        with np.errstate(over="ignore", invalid="ignore"):
            charges = -duals[rows] * coefficients
            if not np.abs(charges).sum() < 1e300:
                charges[:] = 0
        lows, highs = np.array(self.lows, float), np.array(self.highs, float)
        if optimum is not None:
            return self._prices(self.cost, columns, charges, optimum)
        reduced, error, _, _ = self._prices([], columns, charges, lows)
        ends = np.where(reduced > 0, lows, highs)
        if (reduced * ends - error * np.maximum(-lows, highs)).sum() > 0:
            return None  # or a cost of nothing would be more than nothing
        plain = self._prices(self.cost, columns, 0 * charges, lows)
        return plain._replace(optimum=np.where(plain.reduced < 0, highs, lows))

    def _prices(self, cost: Terms, columns: Ints, charges: Floats, optimum: Floats) -> Prices:
        paid, costs = _arrays(cost)
        columns, parts, width = np.r_[paid, columns], np.r_[costs, charges], len(self.lows)
        sizes = _sums(columns, np.abs(parts), width)
        operations = np.bincount(columns, minlength=width) + 2 * width + 8
        reduced = _sums(columns, parts, width)
        return Prices(reduced, EPSILON * operations * sizes, optimum, _typical(sizes[1:]))

    def in_highs(self, costs: Floats, options: dict[str, Any]) -> tuple[Any, Floats]:
        """HiGHS with this programme, or None if it refuses that, and what divides each row."""
        height, width = len(self._lengths), len(self.lows)
        rows, columns, coefficients = self._matrix
        cells, places = np.unique(rows * width + columns, return_inverse=True)
        (rows, columns), coefficients = np.divmod(cells, width), _sums(places, coefficients, 0)
        is_constant = columns == ONE
        sides = -_sums(rows[is_constant], coefficients[is_constant], height)
        rows, columns, coefficients = (one[~is_constant] for one in (rows, columns, coefficients))
        scales = _row_scales(rows, coefficients, height)
        sides, coefficients = sides / scales, coefficients / scales[rows]

        solver = new_highs(options)
        limits = _opened(np.where(self._is_equation, sides, -np.inf), sides)
        starts = np.searchsorted(rows, np.arange(height))
        statuses = (
            solver.addVars(width, *_opened(*np.array([self.lows, self.highs], float))),
            solver.changeColsCost(width, np.arange(width), costs),
            solver.addRows(height, *limits, len(rows), starts, columns, coefficients),
        )
        return None if any(status.name == "kError" for status in statuses) else solver, scales

    def _optimise(self) -> Generator[None, None, tuple[Floats, Floats | None]]:
        """The rows' duals and the columns' values or, with no optimum, perhaps a ray of duals."""
        height, costs = len(self._lengths), self.costs()
        costs[ONE] = 0
        unit = _typical(costs)
        with np.errstate(over="ignore"):
            costs = (costs / unit).clip(-1e12, 1e12)
        solver, scales = self.in_highs(costs, self._options)
        if solver is None:
            return np.zeros(height), None
        yield from Run(solver, solver.cbSimplexInterrupt).steps()
        if solver.getModelStatus().name == "kInfeasible":
            solver.setOptionValue("presolve", "off")  # which leaves no ray
            yield from Run(solver, solver.cbSimplexInterrupt).steps()
        with np.errstate(over="ignore"):
            if solver.getModelStatus().name == "kOptimal":
                found = solver.getSolution()
                return np.array(found.row_dual) * unit / scales, np.array(found.col_value)
            status, exists = solver.getDualRayExist()
            has_ray = exists and status.name == "kOk"
            return (solver.getDualRay()[2] if has_ray else np.zeros(height)) / scales, None


def scaled(terms: Terms, factor: float) -> Terms:
    return [(column, factor * coefficient) for column, coefficient in terms]


def total(columns: Sequence[int], factor: float = 1) -> Terms:
    return [(column, factor) for column in columns]


def _arrays(terms: Terms) -> tuple[Ints, Floats]:
    columns, coefficients = zip(*terms, strict=True) if terms else ((), ())
    return np.array(columns, dtype=np.int64), np.array(coefficients, dtype=float)


def _sums(keys: Ints, numbers: Floats, length: int) -> Floats:
    return np.bincount(keys, numbers, length).astype(float)


def _typical(numbers: Floats) -> float:
    sizes = np.abs(numbers[numbers != 0])
    return 10.0 ** np.floor(np.log10(np.median(sizes))).clip(-280, 280) if len(sizes) else 1.0


def _row_scales(rows: Ints, coefficients: Floats, height: int) -> Floats:
    """What to divide each row by, as HiGHS refuses huge coefficients and drops tiny ones."""
    largest = np.zeros(height)
    np.maximum.at(largest, rows, np.abs(coefficients))
    return np.where(largest > 0, largest / largest.clip(1, 1e8), 1)


def _opened(lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
    """Without the bounds that are too large for HiGHS, which only relaxes the programme further."""
    fits = np.abs([lows, highs]) < _NO_BOUND
    return np.where(fits[0], lows, -np.inf), np.where(fits[1], highs, np.inf)
