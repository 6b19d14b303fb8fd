"""Whether a matrix is small enough for the subtour programme, and the cuts that bound it."""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import unpack
from pslib.engine.kernel import SLICE, Hook, call
from pslib.engine.store import Store
from pslib.engine.struct import Floats, FloatTable
from pslib.families.tsp.subtour_lp.propagator import SubtourBound, propagate_subtour_bound
from pslib.propagation.network import UNFINISHED

# Beyond these, the programme would take over half a gigabyte, and too long to set up in one step.
MOST_EDGES = 2_000_000
MOST_DEGREE_ROWS = 5_000
MOST_CITIES_TO_PRICE = 2_000  # pricing cuts into a matrix takes cubic time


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
