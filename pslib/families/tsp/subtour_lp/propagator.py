"""The propagator: price, pivot and cut in turn, until the bound can rise no more.

The model of edges runs it at each node. `priced_cuts` runs it once, for those who want its cuts.
"""

import math
from collections.abc import Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import unpack
from pslib.engine.kernel import SLICE, Floats, FloatTable, Hook, Struct, call
from pslib.engine.store import Store, keep
from pslib.families.tsp.arrays import edge_table, nearest_successors
from pslib.families.tsp.subtour_lp.pricing import admit_applicants, price, proves_infeasible
from pslib.families.tsp.subtour_lp.programme import OPEN, UNUSED, USED, Programme, state_of
from pslib.families.tsp.subtour_lp.separation import Support, add_cuts, may_hold_tour, read_solution
from pslib.families.tsp.subtour_lp.simplex import INFEASIBLE, PIVOTED, pivot, start_afresh
from pslib.propagation.network import COSTLY, FAILED, STABLE, UNFINISHED, Network, Scopes
from pslib.propagation.rounding import EPSILON, RELATIVE_GAP, SMALLEST_UNIT, lost_in_sum, widened

CORE_NEIGHBOURS = 5
MOST_ROUNDS = 1000  # at one node; then search branches, with the bound it has
DRIFT = 1e-7  # the error that pivots may build up before the basis is distrusted
DUAL_TOLERANCE = 1e-11  # costs are scaled to about 1
MOST_RESTARTS = 3  # at one node, to be rid of duals so large that they blur the bound
OUTLIER = 1000  # an edge this many times dearer than the short ones has no say in the unit
# Beyond these, the programme would take over half a gigabyte, and too long to set up in one step.
MOST_EDGES = 2_000_000
MOST_DEGREE_ROWS = 5_000
MOST_CITIES_TO_PRICE = 2_000  # pricing cuts into a matrix takes cubic time


class SubtourBound(Struct):
    """The programme with all that solves it, and how far the node in hand has got."""

    lp: Programme
    support: Support
    # A tour's length is offset + unit × its cost in the programme.
    offset: float
    unit: float
    # A tour is a best one if it is within either of these of the bound.
    resolution: float
    relative_resolution: float
    # The node in hand.
    rounds: int
    restarts: int
    is_priced: bool
    pivots: int  # since it was priced
    bound: float  # when it was priced

    def __init__(
        self, distances: FloatTable, symmetric: bool, fixed_edges: Iterable[tuple[int, int]] = ()
    ) -> None:
        """Make a new store with a variable for each edge, or each arc if asymmetric."""
        cities, finite = len(distances), np.isfinite(distances)
        undirected = symmetric and cities > 2
        ends = np.array(np.nonzero(np.triu(finite) if undirected else finite))
        required = np.zeros_like(finite)
        required[*edge_table(fixed_edges).T] = True
        used = (required | required.T if symmetric else required)[*ends]
        store = Store(np.stack([~used, np.ones_like(used)], axis=1))
        lp = Programme(store, cities, ends, undirected)
        super().__init__(lp=lp, support=Support(lp))

    def post(self, network: Network) -> int:
        """Solve the programme whenever an edge is settled. Return the constraint's number."""
        scope = Scopes.of_table(np.arange(self.lp.edges)[None])
        return network.add(Hook(propagate_subtour_bound, self), scope, COSTLY)

    def load(self, distances: FloatTable) -> Generator[None, None, None]:
        """Before it propagates: set the costs, and a core of the short arcs at each city."""
        lp, near = self.lp, np.zeros(distances.shape, dtype=bool)
        for costs, marks in ((distances, near), (distances.T, near.T)):
            nearest = yield from nearest_successors(costs.__getitem__, lp.cities, CORE_NEIGHBOURS)
            marks[np.arange(lp.cities)[:, None], nearest] = True
        lengths, core = distances[lp.tails, lp.heads], near[lp.tails, lp.heads]
        least = min(0.0, lengths.min(initial=0))
        self.offset = lp.cities * least
        self.unit = _typical(lengths[core] - least, lp.cities)
        lp.costs, lp.in_core = (lengths - least) / self.unit, core
        if np.array_equal(lengths, np.floor(lengths)):
            self.resolution = 0.9
            lp.least_tolerance = min(DUAL_TOLERANCE, 1e-4 / self.unit)
        else:
            self.relative_resolution = RELATIVE_GAP / 10
            self.resolution = self.relative_resolution * np.abs(lengths[lengths != 0]).min()
            lp.least_tolerance = DUAL_TOLERANCE
            lp.relative_tolerance = DUAL_TOLERANCE / 10 / lp.cities


def _typical(costs: Floats, cities: int) -> float:
    """The median of the positive costs, leaving out any that stand for missing roads."""
    costs = np.sort(costs[costs > 0])
    if not len(costs):
        return 1.0
    short = costs[min(cities // 2, len(costs) // 10)]
    kept = np.searchsorted(costs, OUTLIER * short, side="right")
    return max(float(costs[(kept - 1) // 2] + costs[kept // 2]) / 2, SMALLEST_UNIT)


def _least_length(data: SubtourBound, cost: float) -> float:
    """A tour that costs at least so much in the programme is at least this long."""
    scaled = data.unit * max(0.0, cost - SMALLEST_UNIT)
    return data.offset + scaled - 2 * EPSILON * (scaled - data.offset)


def _cutoff(data: SubtourBound) -> float:
    """A tour that costs more in the programme is longer than the store's cutoff."""
    cutoff = data.lp.store.cutoff
    if math.isinf(cutoff):
        return cutoff
    rounding = 2 * EPSILON * (abs(cutoff) - data.offset)
    return (cutoff - data.offset + rounding) / data.unit + SMALLEST_UNIT


def _take_tour(data: SubtourBound) -> None:
    """The solution is a tour: if none below this node is shorter, settle on it."""
    lp, cost, lost = data.lp, 0.0, 0.0
    for i in range(lp.alive_count[0]):
        edge = lp.alive[i]
        if lp.value[edge] > 0.5:
            cost, lost = cost + lp.costs[edge], lost + lost_in_sum(cost, lp.costs[edge])
    gap = data.unit * ((cost + lost) * (1 + 2 * EPSILON) - max(0.0, data.bound))
    allowed = max(data.resolution, data.relative_resolution * abs(_least_length(data, cost)))
    for i in range(lp.alive_count[0] if gap <= allowed else 0):
        edge = lp.alive[i]
        keep(lp.store, edge, 0, USED if lp.value[edge] > 0.5 else UNUSED)


def _filter_by_reduced_cost(lp: Programme, slack: float) -> None:
    """Fix each open edge whose other value would raise the bound by more than the slack."""
    slack = widened(slack) + lp.edge_error
    for i in range(lp.alive_count[0]):
        edge = lp.alive[i]
        if abs(lp.reduced[edge]) > slack and state_of(lp, edge) == OPEN:
            keep(lp.store, edge, 0, UNUSED if lp.reduced[edge] > 0 else USED)


def _reprice(data: SubtourBound) -> int:
    """Prove a bound from the basis, and fail or fix edges by it."""
    lp, store = data.lp, data.lp.store
    data.bound = price(lp)
    store.bound = max(store.bound, _least_length(data, data.bound))
    if data.bound > _cutoff(data):
        return FAILED
    _filter_by_reduced_cost(lp, _cutoff(data) - data.bound)
    if lp.residual > DRIFT * (1 + abs(data.bound)):
        start_afresh(lp)
    else:
        data.is_priced, data.pivots = True, 0
    return UNFINISHED


def _pivot_or_cut(data: SubtourBound) -> int:
    """Make one pivot. When none is left, bring in edges, or else cuts. STABLE if none helps."""
    status = pivot(data.lp)
    data.pivots += int(status == PIVOTED)
    is_stalling = data.pivots > 10 * data.lp.rows
    if status == PIVOTED and data.lp.objective <= _cutoff(data) + DRIFT and not is_stalling:
        return UNFINISHED
    data.is_priced, data.rounds = False, data.rounds + (MOST_ROUNDS // 4 if is_stalling else 1)
    if status == INFEASIBLE and proves_infeasible(data.lp):
        return FAILED
    if admit_applicants(data.lp) or data.pivots:
        return UNFINISHED
    if status == INFEASIBLE:  # and yet unproved: the inverse has drifted
        start_afresh(data.lp)
        return UNFINISHED
    is_blurred = data.lp.error > RELATIVE_GAP / 50 * (1 + abs(data.bound))
    if is_blurred and data.restarts < MOST_RESTARTS:
        data.restarts += 1
        start_afresh(data.lp)
        return UNFINISHED
    if read_solution(data.support):
        _take_tour(data)
        return STABLE
    return UNFINISHED if add_cuts(data.support) else STABLE


def propagate_subtour_bound(data: SubtourBound, _: int) -> int:
    """Solve the node's programme. It pauses with UNFINISHED when the work budget is spent."""
    store, status = data.lp.store, UNFINISHED
    while status == UNFINISHED:
        if store.work > store.budget:
            return UNFINISHED
        if data.rounds > MOST_ROUNDS:
            status = STABLE
        else:
            status = _pivot_or_cut(data) if data.is_priced else _reprice(data)
    data.rounds = data.restarts = 0
    return FAILED if status == STABLE and not may_hold_tour(data.support) else status


def programme_fits(distances: FloatTable, symmetric: bool) -> bool:
    """Whether the programme of these distances is small enough to be set up."""
    arcs, cities = np.count_nonzero(np.isfinite(distances)), len(distances)
    edges, rows = (arcs // 2, cities) if symmetric else (arcs, 2 * cities)
    return bool(edges <= MOST_EDGES and rows <= MOST_DEGREE_ROWS)


def priced_cuts(
    distances: FloatTable, symmetric: bool, bounded: Store | None = None
) -> Generator[None, None, tuple[NDArray[np.bool_], Floats]]:
    """Solve the programme in steps, raising the bound of any `bounded` store as it goes.

    Return the sets of its tight subtour cuts, as masks of cities, and their multipliers: none
    if the programme is too large.
    """
    if len(distances) > MOST_CITIES_TO_PRICE or not programme_fits(distances, symmetric):
        return np.zeros((0, len(distances)), dtype=bool), np.zeros(0)
    bound = SubtourBound(distances, symmetric)
    yield from bound.load(distances)
    step, lp = Hook(propagate_subtour_bound, bound), bound.lp
    lp.store.budget = SLICE
    while call(step, 0) == UNFINISHED:
        lp.store.work = 0
        if bounded is not None:
            bounded.bound = max(bounded.bound, lp.store.bound)
        yield
    # An edge's upper bound is the cut of its two cities.
    capped = np.flatnonzero(lp.reduced[: lp.edges] < -1e-9)
    pairs = np.zeros((len(capped), lp.cities), dtype=bool)
    pairs[np.arange(len(capped)), [lp.tails[capped], lp.heads[capped]]] = True
    sets = np.concatenate([unpack(lp.inside).T, pairs])
    multipliers = -np.r_[lp.duals[lp.degree_rows :], lp.reduced[capped]]
    tight = (multipliers > 1e-9) & sets.any(axis=1) & ~sets.all(axis=1)
    return sets[tight], multipliers[tight] * bound.unit
