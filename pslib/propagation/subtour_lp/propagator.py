"""The propagator: price, pivot and cut in turn, until the bound can rise no more."""

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import fill
from pslib.engine.kernel import helper, inline
from pslib.engine.store import Store, keep
from pslib.engine.struct import Floats, IntTable, Struct
from pslib.propagation.network import FAILED, STABLE, UNFINISHED
from pslib.propagation.subtour_lp.cuts import Cuts, retire_idle_cuts
from pslib.propagation.subtour_lp.pricing import (
    Pricing,
    admit_applicants,
    filter_by_reduced_cost,
    price,
    proves_infeasible,
)
from pslib.propagation.subtour_lp.programme import OPEN, UNUSED, USED, Programme, state_of
from pslib.propagation.subtour_lp.separation import (
    Support,
    add_blossoms,
    add_subtour_cuts,
    gather_support,
    group_cities,
)
from pslib.propagation.subtour_lp.simplex import INFEASIBLE, PIVOTED, Simplex, pivot, start_afresh

MOST_ROUNDS = 1000  # at one node; then search branches, with the bound it has
DRIFT = 1e-7


class SubtourBound(Struct):
    lp: Programme
    simplex: Simplex
    pricing: Pricing
    support: Support
    blossoms: bool
    # A tour's length is offset + unit × its cost in the programme.
    offset: float
    unit: float
    resolution: float  # a tour this close to the bound is a best one
    # The node in hand.
    rounds: int
    is_priced: bool
    pivots: int  # since it was priced
    bound: float  # when it was priced

    def __init__(
        self,
        store: Store,
        cities: int,
        ends: IntTable,
        lengths: Floats,
        undirected: bool,
        core: NDArray[np.bool_],
    ) -> None:
        least = min(0.0, lengths.min(initial=0))
        positive = (lengths - least)[core & (lengths > least)]
        unit = float(np.median(positive)) if len(positive) else 1.0
        lp = Programme(store, cities, ends, (lengths - least) / unit, undirected)
        simplex = Simplex(lp)
        pricing = Pricing(simplex, core)
        super().__init__(
            lp=lp,
            simplex=simplex,
            pricing=pricing,
            support=Support(pricing, Cuts(simplex)),
            offset=cities * least,
            unit=unit,
            resolution=min(1e-10 * cities, 0.1 / unit),
        )


@inline
def _cutoff(data: SubtourBound) -> float:
    return (data.lp.store.cutoff - data.offset) / data.unit


@helper
def _take_tour(data: SubtourBound) -> None:
    """The solution is a tour: if none below this node is shorter, settle on it."""
    lp, pricing, cost = data.lp, data.pricing, 0.0
    for i in range(pricing.alive_count[0]):
        edge = pricing.alive[i]
        cost += lp.costs[edge] if data.simplex.value[edge] > 0.5 else 0.0
    for i in range(pricing.alive_count[0] if cost <= data.bound + data.resolution else 0):
        edge = pricing.alive[i]
        keep(lp.store, edge, 0, USED if data.simplex.value[edge] > 0.5 else UNUSED)


@helper
def _may_hold_tour(data: SubtourBound) -> bool:
    """Once every edge is settled, check them without trusting the simplex."""
    lp, pricing, support = data.lp, data.pricing, data.support
    degrees = pricing.row_sums
    fill(degrees, 0.0, lp.degree_rows)
    support.count = 0
    for i in range(pricing.alive_count[0]):
        edge, place = pricing.alive[i], support.count
        if state_of(lp, edge) == OPEN:
            return True
        if state_of(lp, edge) == USED:
            tail_row, head_row = lp.tails[edge], lp.head_offset + lp.heads[edge]
            degrees[tail_row] += 1
            degrees[head_row] += 1
            if max(degrees[tail_row], degrees[head_row]) > lp.upper[0]:
                return False
            support.first[place], support.second[place] = lp.tails[edge], lp.heads[edge]
            support.flow[place], support.count = 1.0, place + 1
    return support.count == lp.cities and group_cities(support, 0.0, 3.0) == 1


@helper
def _add_cuts(data: SubtourBound) -> bool:
    support = data.support
    whole, support.cuts.added = gather_support(support), 0
    if whole and group_cities(support, 0.0, 3.0) == 1:
        _take_tour(data)
        return False
    retire_idle_cuts(support.cuts)
    add_subtour_cuts(support)
    if data.blossoms and support.cuts.added == 0:
        add_blossoms(support)
    return support.cuts.added > 0


@helper
def _reprice(data: SubtourBound) -> int:
    store, pricing = data.lp.store, data.pricing
    data.bound = price(pricing)
    if data.bound > _cutoff(data):
        return FAILED
    store.bound = max(store.bound, data.offset + data.unit * data.bound)
    filter_by_reduced_cost(pricing, _cutoff(data) - data.bound)
    if pricing.residual > DRIFT * (1 + abs(data.bound)):
        start_afresh(data.simplex)
    else:
        data.is_priced, data.pivots = True, 0
    return UNFINISHED


@helper
def _pivot_or_cut(data: SubtourBound) -> int:
    status = pivot(data.simplex)
    data.pivots += int(status == PIVOTED)
    is_stalling = data.pivots > 10 * data.lp.rows
    if status == PIVOTED and data.simplex.objective <= _cutoff(data) + DRIFT and not is_stalling:
        return UNFINISHED
    data.is_priced, data.rounds = False, data.rounds + (MOST_ROUNDS // 4 if is_stalling else 1)
    if status == INFEASIBLE and proves_infeasible(data.pricing):
        return FAILED
    if admit_applicants(data.pricing) or data.pivots:
        return UNFINISHED
    if status == INFEASIBLE:  # and yet unproved: the inverse has drifted
        start_afresh(data.simplex)
        return UNFINISHED
    return UNFINISHED if _add_cuts(data) else STABLE


def propagate_subtour_bound(data: SubtourBound, _: int) -> int:
    store, status = data.lp.store, UNFINISHED
    while status == UNFINISHED:
        if store.work > store.budget:
            return UNFINISHED
        if data.rounds > MOST_ROUNDS:
            status = STABLE
        else:
            status = _pivot_or_cut(data) if data.is_priced else _reprice(data)
    data.rounds = 0
    return FAILED if status == STABLE and not _may_hold_tour(data) else status
