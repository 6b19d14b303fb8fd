"""Where to draw the cities of a TSP: at their coordinates, on a map, or by their distances."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
from matplotlib.ticker import MaxNLocator
from scipy.linalg import eigh
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from pslib.families.tsp.metrics import EARTH_MEAN_RADIUS_KM
from pslib.families.tsp.problem import TSP

RIM = np.radians(170)  # beyond it, the far side of the Earth is smeared all round the map
LINE_POINTS = 240
ROUTE_STEP = np.radians(1)
SMALLEST_REACH = 0.001  # degrees, for places that coincide
# Cities that fall within this share of the picture's width are moved apart.
CROWDED = 0.02
# Past this size, shortest paths cost more than a picture is worth.
MAX_PATH_CITIES = 500


class Projection:
    """A map of places on the Earth, in the azimuthal equidistant projection around their middle.

    Distances and directions from the middle are true, and neither the date line nor a pole is
    special. Places are (longitude, latitude) in degrees, and the map is in kilometres.
    """

    def __init__(self, places: np.ndarray) -> None:
        vectors = _vectors(places)
        x, y, z = self._middle = _middle(vectors)
        self._longitude, self._latitude = np.degrees([np.arctan2(y, x), np.arcsin(z.clip(-1, 1))])
        east = _vectors(np.array([self._longitude + 90, 0]))
        self._east_and_north = np.array([east, np.cross(self._middle, east)])
        self._reach = max(np.degrees(_angle(vectors, self._middle).max()), SMALLEST_REACH)

    def __call__(self, places: np.ndarray) -> np.ndarray:
        return self._projected(_vectors(places))

    def route(self, places: np.ndarray) -> np.ndarray:
        """The line through places along great circles."""
        legs = [_leg(*ends) for ends in pairwise(_vectors(places))]
        return np.vstack([*map(self._projected, legs), self(places[-1:])])

    def graticule(self) -> Iterator[tuple[str, int, np.ndarray]]:
        """Parallels (0) and meridians (1) around the places, each with its name and its line."""
        reach = 2.5 * self._reach
        south, north = max(self._latitude - reach, -90), min(self._latitude + reach, 90)
        wide = 180.0
        if -90 < south < north < 90:
            sine = np.sin(np.radians(reach)) / np.cos(np.radians(self._latitude))
            wide = np.degrees(np.arcsin(sine))
        west, east = self._longitude - wide, self._longitude + wide
        for latitude in _round_degrees(south, north):
            if abs(latitude) < 90:
                line = np.linspace((west, latitude), (east, latitude), LINE_POINTS)
                yield _named(latitude, "N", "S"), 0, self._within_rim(line)
        for longitude in _round_degrees(west, east):
            line = np.linspace((longitude, south), (longitude, north), LINE_POINTS)
            yield _named((longitude + 180) % 360 - 180, "E", "W"), 1, self._within_rim(line)

    def _within_rim(self, places: np.ndarray) -> np.ndarray:
        beyond = _angle(_vectors(places), self._middle) > RIM
        return np.where(beyond[:, None], np.nan, self(places))

    def _projected(self, vectors: np.ndarray) -> np.ndarray:
        east, north = self._east_and_north @ vectors.T
        bearing, distance = np.arctan2(north, east), _angle(vectors, self._middle)
        directions = np.column_stack([np.cos(bearing), np.sin(bearing)])
        return EARTH_MEAN_RADIUS_KM * distance[:, None] * directions


def _vectors(places: np.ndarray) -> np.ndarray:
    """Places as unit vectors from the centre of the Earth."""
    east, north = np.radians(places).T
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]).T


def _angle(vectors: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.arctan2(np.linalg.norm(np.cross(vectors, other), axis=-1), vectors @ other)


def _middle(vectors: np.ndarray) -> np.ndarray:
    """Their mean if they lie in its hemisphere, or else the point least far from the farthest."""
    total = vectors.sum(axis=0)
    if (vectors @ total).min() > 1e-6:
        return total / np.linalg.norm(total)
    candidates = _vectors(np.mgrid[-180:180:10, -90:91:10].reshape(2, -1).T)
    return candidates[(candidates @ vectors.T).min(axis=1).argmax()]


def _leg(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Points on the shortest way from `start` up to `end`. Between opposite points, on any."""
    angle = float(_angle(start, end))
    if angle <= ROUTE_STEP:
        return start[None]
    axis = np.cross(start, end)
    if np.linalg.norm(axis) < 1e-9:
        axis = np.cross(start, np.eye(3)[np.abs(start).argmin()])
    ahead = np.cross(axis / np.linalg.norm(axis), start)
    turns = np.arange(0, angle, ROUTE_STEP)[:, None]
    return np.cos(turns) * start + np.sin(turns) * ahead


def _round_degrees(low: float, high: float) -> np.ndarray:
    # These steps divide 360, so the lines are the same on both sides of the date line.
    ticks = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(low, high)
    step = 30.0 if high - low > 160 else ticks[1] - ticks[0]
    return step * np.arange(np.ceil(low / step), np.ceil(high / step))


def _named(degrees: float, positive: str, negative: str) -> str:
    size = abs(round(degrees, 6))
    return f"{size:.9g}°" + (positive if degrees > 0 else negative) * (size not in (0, 180))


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
    """Move cities that would hide each other onto a small ring."""
    step = CROWDED * np.ptp(points, axis=0).max()
    spots, spread = np.round(points / step), points.copy()
    for spot, count in zip(*np.unique(spots, axis=0, return_counts=True), strict=True):
        if count > 1:
            spread[(spots == spot).all(axis=1)] += 1.5 * step * _ring(count)
    return spread


def _ring(count: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])
