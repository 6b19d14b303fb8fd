"""The subtour programme of a distance matrix, for a search on edges or for the root's cuts."""

from collections.abc import Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import unpack
from pslib.engine.kernel import SLICE, Hook, call
from pslib.engine.store import Store
from pslib.engine.struct import Floats, FloatTable, IntTable
from pslib.propagation.network import UNFINISHED
from pslib.propagation.subtour_lp.propagator import SubtourBound, propagate_subtour_bound

CORE_NEIGHBOURS = 5


def nearest_successors(distances: FloatTable, count: int) -> IntTable:
    """For each city, those it has the shortest arcs to, nearest first."""
    count = min(count, len(distances))
    nearest = np.argpartition(distances, count - 1)[:, :count]
    by_length = np.argsort(np.take_along_axis(distances, nearest, 1), kind="stable")
    return np.take_along_axis(nearest, by_length, 1)


def subtour_bound(
    distances: FloatTable, symmetric: bool, fixed_edges: Iterable[tuple[int, int]] = ()
) -> SubtourBound:
    """The programme, on a new store with a variable for each edge, or each arc if asymmetric."""
    cities, finite = len(distances), np.isfinite(distances)
    undirected = symmetric and cities > 2
    tails, heads = np.nonzero(np.triu(finite) if undirected else finite)
    required, near = np.zeros_like(finite), np.zeros_like(finite)
    for start, end in fixed_edges:
        required[start - 1, end - 1] = True
    near[np.arange(cities)[:, None], nearest_successors(distances, CORE_NEIGHBOURS)] = True
    near[nearest_successors(distances.T, CORE_NEIGHBOURS), np.arange(cities)[:, None]] = True
    used = (required | required.T if symmetric else required)[tails, heads]
    store = Store(np.stack([~used, np.ones_like(used)], axis=1))
    ends = np.array([tails, heads])
    return SubtourBound(
        store, cities, ends, distances[tails, heads], undirected, near[tails, heads]
    )


def priced_cuts(
    distances: FloatTable, symmetric: bool, bounded: Store | None = None
) -> Generator[None, None, tuple[NDArray[np.bool_], Floats]]:
    """Solve the programme in steps, raising the bound of any `bounded` store as it goes.

    Return the sets of its tight subtour cuts, as masks of cities, and their multipliers.
    """
    bound = subtour_bound(distances, symmetric)
    step, lp = Hook(propagate_subtour_bound, bound), bound.lp
    lp.store.budget = SLICE
    while call(step, 0) == UNFINISHED:
        lp.store.work = 0
        if bounded is not None:
            bounded.bound = max(bounded.bound, lp.store.bound)
        yield
    # An edge's upper bound is the cut of its two cities.
    capped = np.flatnonzero(bound.simplex.reduced[: lp.edges] < -1e-9)
    pairs = np.zeros((len(capped), lp.cities), dtype=bool)
    pairs[np.arange(len(capped)), [lp.tails[capped], lp.heads[capped]]] = True
    sets = np.concatenate([unpack(lp.inside).T, pairs])
    multipliers = -np.r_[bound.pricing.duals[lp.degree_rows :], bound.simplex.reduced[capped]]
    tight = (multipliers > 1e-9) & sets.any(axis=1) & ~sets.all(axis=1)
    return sets[tight], multipliers[tight] * bound.unit
