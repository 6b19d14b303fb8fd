"""Multipliers for subtour cuts: the dual values of the subtour linear programme, on HiGHS.

Any multipliers that are not negative give a valid bound, so the programme may be cut short. It
holds only promising arcs, and takes in others when their reduced costs turn negative.
"""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from pslib.engine.kernel import loading
from pslib.engine.struct import Floats, FloatTable, Ints, ints
from pslib.tours.min_cut import violated_sets

NEAREST = 8  # arcs into and out of each city to begin with
PIVOT_WORK = 300_000  # pivots × rows in one step, so that a limit or Stop is heard
TOTAL_WORK = 100 * PIVOT_WORK  # counted, not timed, so that a run repeats exactly
MAX_ROUNDS = 200


class SubtourCuts:
    """After `generate`, `sets[k]` marks the cities of a cut and `multipliers[k]` prices it."""

    def __init__(self, distances: FloatTable) -> None:
        self.cities = len(distances)
        self.sets = np.zeros((0, self.cities), dtype=bool)
        self.multipliers = np.zeros(0)
        self._distances = distances
        self._cuts = self.sets
        self._known: set[bytes] = set()
        self._tails, self._heads = ints(0), ints(0)
        self._work = 0

    def generate(self) -> Iterator[None]:
        if self.cities < 4 or np.isinf(self._distances.min(axis=1)).any():
            return
        self._start_programme()
        for _ in range(MAX_ROUNDS):
            if not (yield from self._solve()):
                return
            solution = self._highs.getSolution()
            duals = np.array(solution.row_dual)
            prices = duals[2 * self.cities :]
            self.sets = self._cuts[prices > 1e-9]
            self.multipliers = prices[prices > 1e-9] * self._unit
            found_cuts = yield from self._separate(np.array(solution.col_value))
            if not found_cuts and not self._add_priced_arcs(duals):
                return

    def _start_programme(self) -> None:
        with loading():
            import highspy
        self._status = highspy.HighsModelStatus
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        cities, finite = self.cities, np.isfinite(self._distances)
        # HiGHS's tolerances are absolute, so typical costs should be near 1.
        self._unit = float(np.abs(self._distances.min(axis=1)).mean()) or 1.0
        self._costs = self._distances / self._unit
        ones = np.ones(2 * cities)
        self._highs.addRows(2 * cities, ones, ones, 0, ints(0), ints(0), np.zeros(0))
        chosen = _cheapest(self._costs) | _cheapest(self._costs.T).T
        # One whole tour keeps the programme feasible; its forbidden arcs are merely very dear.
        chosen[np.arange(cities), np.roll(np.arange(cities), -1)] = True
        self._forbidden_cost = cities * (2 * np.abs(self._costs[finite]).max() + 1)
        self._add_arcs(*np.nonzero(chosen))

    def _solve(self) -> Generator[None, None, bool]:
        rows = 2 * self.cities + len(self._cuts)
        self._highs.setOptionValue("simplex_iteration_limit", max(20, PIVOT_WORK // rows))
        while self._work < TOTAL_WORK:
            self._highs.run()
            self._work += rows * (self._highs.getInfo().simplex_iteration_count + 1)
            yield
            if self._highs.getModelStatus() != self._status.kIterationLimit:
                return self._highs.getModelStatus() == self._status.kOptimal
        return False

    def _separate(self, flows: Floats) -> Generator[None, None, bool]:
        fresh = []
        for cut in violated_sets(self.cities, self._tails, self._heads, flows):
            if cut is None:
                yield
                continue
            smaller = cut if (2 * cut.sum(), cut[0]) < (self.cities, True) else ~cut
            if smaller.tobytes() not in self._known:
                self._known.add(smaller.tobytes())
                fresh.append(smaller)
        if fresh:
            cuts = np.array(fresh)
            self._cuts = np.concatenate([self._cuts, cuts])
            leaving = _sparse(cuts[:, self._tails] & ~cuts[:, self._heads])
            self._highs.addRows(len(cuts), np.ones(len(cuts)), np.full(len(cuts), np.inf), *leaving)
        return bool(fresh)

    def _add_priced_arcs(self, duals: Floats) -> bool:
        reduced = self._costs - duals[: self.cities, None] - duals[self.cities : 2 * self.cities]
        reduced -= (self.sets.T * self.multipliers / self._unit) @ ~self.sets
        reduced[self._tails, self._heads] = np.inf
        tails, heads = np.nonzero(_cheapest(reduced) & (reduced < -1e-7))
        self._add_arcs(tails, heads)
        return len(tails) > 0

    def _add_arcs(self, tails: Ints, heads: Ints) -> None:
        self._tails, self._heads = np.r_[self._tails, tails], np.r_[self._heads, heads]
        arcs = len(tails)
        in_row = np.zeros((arcs, 2 * self.cities + len(self._cuts)), dtype=bool)
        in_row[np.arange(arcs), tails] = in_row[np.arange(arcs), self.cities + heads] = True
        in_row[:, 2 * self.cities :] = (self._cuts[:, tails] & ~self._cuts[:, heads]).T
        costs = np.minimum(self._costs[tails, heads], self._forbidden_cost)
        self._highs.addCols(arcs, costs, np.zeros(arcs), np.full(arcs, np.inf), *_sparse(in_row))


def _cheapest(costs: FloatTable) -> NDArray[np.bool_]:
    """Mark each row's few cheapest finite entries."""
    count = min(NEAREST, len(costs) - 1)
    marks = np.zeros(costs.shape, dtype=bool)
    np.put_along_axis(marks, np.argpartition(costs, count - 1, axis=1)[:, :count], True, axis=1)
    return marks & np.isfinite(costs)


def _sparse(ones: NDArray[np.bool_]) -> tuple[int, Ints, Ints, Floats]:
    """Rows of zeros and ones in the compressed form that HiGHS takes."""
    rows, indices = np.divmod(np.flatnonzero(ones), ones.shape[1])
    starts = np.searchsorted(rows, np.arange(len(ones)))
    return len(indices), starts, indices, np.ones(len(indices))
