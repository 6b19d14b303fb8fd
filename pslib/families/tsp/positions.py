"""Where to draw the cities of a TSP."""

from functools import lru_cache

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from pslib.families.tsp.globe import Projection
from pslib.families.tsp.problem import TSP

# Cities that fall within this share of the picture's width are moved apart.
CROWDED = 0.02
# Past this size, shortest paths cost more than a picture is worth.
MAX_PATH_CITIES = 500


@lru_cache(maxsize=4)
def city_positions(problem: TSP) -> np.ndarray:
    """The cities on the page. Without coordinates, their distances resemble the problem's."""
    if problem.coordinates is not None:
        places = problem.coordinates
        return Projection(places)(places) if problem.on_globe else places
    distances = _plain_distances(problem.distances)
    if problem.size < 3 or np.ptp(distances[~np.eye(problem.size, dtype=bool)]) == 0:
        return _ring(problem.size)
    return _spread(_scaled(distances))


def _plain_distances(distances: np.ndarray) -> np.ndarray:
    """Make distances symmetric, finite and not negative. A forbidden arc takes its detour."""
    finite = distances[np.isfinite(distances)]
    plain = np.minimum(distances, distances.T) - min(finite.min(initial=0), 0)
    np.fill_diagonal(plain, 0)
    if len(plain) <= MAX_PATH_CITIES:
        plain = shortest_path(csgraph_from_dense(plain, null_value=np.inf))
    return np.where(np.isfinite(plain), plain, 1.5 * plain[np.isfinite(plain)].max() or 1)


def _scaled(distances: np.ndarray) -> np.ndarray:
    """Classical multidimensional scaling, with the longer side across."""
    squares = (distances / distances.max()) ** 2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    size = len(distances)
    values, vectors = eigh(-centred / 2, subset_by_index=(size - 2, size - 1))
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]


def _spread(points: np.ndarray) -> np.ndarray:
    step = CROWDED * np.ptp(points, axis=0).max()
    _, spots, counts = np.unique(
        np.round(points / step), axis=0, return_inverse=True, return_counts=True
    )
    spread = points.copy()
    for spot in np.flatnonzero(counts > 1):
        spread[spots.ravel() == spot] += 1.5 * step * _ring(counts[spot])
    return spread


def _ring(count: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])
