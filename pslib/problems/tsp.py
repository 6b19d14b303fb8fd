"""The travelling salesman problem, symmetric or not."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from pslib.errors import InputError
from pslib.problems import metrics, sources
from pslib.problems.base import (
    MAX_DISTANCE,
    Frozen,
    RowError,
    digest,
    distinct_names,
    is_whole,
    shown,
)


class TSP(Frozen):
    """Find a shortest round trip that visits every city once.

    Parameters
    ----------
    distances : matrix, DataFrame or networkx graph, optional
        Entry (i, j) is the distance from city i to city j. ``inf`` or a missing edge forbids
        that arc, and the diagonal is ignored. A DataFrame holds a matrix or a list of cities.
    coordinates : rows of 2 or 3 numbers, dict or DataFrame, optional
        Where the cities are. Beside `distances`, they are only used for drawing.
    metric : str, optional
        "euclidean" (the default, not rounded), "manhattan", "maximum", "great-circle" (km, from
        latitude and longitude; the default for columns of those names) or a TSPLIB weight type.
    labels : sequence, optional
        The cities' own names.
    fixed_edges : pairs of city numbers from 1, optional
        Edges that the tour must use. They have a direction only if the distances have.
    weight : str
        The edge attribute that holds a graph's distances.
    name, comment : str

    Attributes
    ----------
    size : int
    distances : ndarray
        Read-only, with ``inf`` on the diagonal and on forbidden arcs.
    symmetric, integral : bool
    coordinates : ndarray or None
        (x, y) for drawing; (longitude, latitude) on a map.
    """

    kind = "tsp"
    name: str
    comment: str
    size: int
    distances: np.ndarray
    symmetric: bool
    integral: bool
    coordinates: np.ndarray | None
    labels: tuple[Any, ...] | None
    fixed_edges: tuple[tuple[int, int], ...]
    # The metric and points that the distances came from, which make for a much shorter file.
    _formula: tuple[str, np.ndarray] | None

    def __init__(
        self,
        distances: Any = None,
        *,
        coordinates: Any = None,
        metric: str | None = None,
        labels: Iterable[Hashable] | None = None,
        fixed_edges: Iterable[Sequence[int]] = (),
        weight: str = "weight",
        name: str = "",
        comment: str = "",
    ) -> None:
        cities = _gather(distances, coordinates, weight)
        metric = metrics.metric_name(
            metric or ("great-circle" if cities.geographic else "euclidean")
        )
        matrix, points, formula = cities.distances, cities.points, None
        if matrix is None:
            assert points is not None
            matrix, formula = metrics.distance_matrix(points, metric), (metric, points)
        np.fill_diagonal(matrix, np.inf)
        matrix += 0.0  # -0.0 becomes 0.0, so that equal problems have equal fingerprints
        names = cities.labels if labels is None else labels
        self._set(
            name=str(name) or f"tsp{len(matrix)}",
            comment=str(comment),
            size=len(matrix),
            distances=matrix,
            symmetric=bool(np.array_equal(matrix, matrix.T)),
            integral=all(np.array_equal(row, np.floor(row)) for row in matrix),
            coordinates=None if points is None else metrics.drawing_positions(points, metric),
            labels=None if names is None else distinct_names(names, len(matrix), "city name"),
            _formula=formula,
        )
        self._check_distances()
        self._set(fixed_edges=self._checked_edges(fixed_edges))

    def __repr__(self) -> str:
        cities = "1 city" if self.size == 1 else f"{self.size} cities"
        return f"<TSP {self.name!r}: {cities}, {'' if self.symmetric else 'a'}symmetric>"

    def fingerprint(self) -> str:
        """SHA-256 of the distances and fixed edges. Names do not count."""
        edges = sorted(self._edge(*edge) for edge in self.fixed_edges)
        return digest(f"tsp {self.size} {edges}", self.distances)

    def length(self, tour: Sequence[int]) -> int | float:
        """The length of a tour of city numbers from 1: infinite if it uses a forbidden arc."""
        steps = [self.distances[start - 1, end - 1] for start, end in self._arcs(tour)]
        total = math.fsum(steps)
        return int(total) if self.integral and math.isfinite(total) else total

    def check(self, tour: Sequence[int]) -> None:
        """Raise InputError unless `tour` is a solution."""
        arcs = self._arcs(tour)
        for start, end in arcs:
            if np.isinf(self.distances[start - 1, end - 1]):
                raise InputError(f"the tour takes the forbidden arc {self._describe(start, end)}")
        used = {self._edge(*arc) for arc in arcs}
        for edge in self.fixed_edges:
            if self._edge(*edge) not in used:
                raise InputError(f"the tour leaves out the fixed edge {self._describe(*edge)}")

    def named(self, tour: Sequence[int]) -> list[Any]:
        """A tour in the cities' own names, or in numbers if they have none."""
        return [self.labels[city - 1] if self.labels else int(city) for city in tour]

    def _arcs(self, tour: Sequence[int]) -> list[tuple[int, int]]:
        if not isinstance(tour, Iterable):
            raise InputError(f"a tour is a list of city numbers, not {shown(tour)}")
        cities = [self._city(city, "the tour") for city in tour]
        if len(cities) != self.size:
            raise InputError(f"the tour has {len(cities)} cities, but the problem has {self.size}")
        if missing := set(range(1, self.size + 1)).difference(cities):
            raise InputError(f"the tour repeats a city and leaves out city {min(missing)}")
        return list(zip(cities, cities[1:] + cities[:1], strict=True)) if self.size > 1 else []

    def _city(self, number: Any, where: str) -> int:
        if not is_whole(number) or not 1 <= number <= self.size:
            raise InputError(f"{shown(number)} in {where} is no city number from 1 to {self.size}")
        return int(number)

    def _edge(self, start: int, end: int) -> tuple[int, int]:
        return (end, start) if self.symmetric and end < start else (start, end)

    def _describe(self, start: int, end: int) -> str:
        return "from city {} to city {}".format(*map(shown, self.named([start, end])))

    def _check_distances(self) -> None:
        for city, row in enumerate(self.distances):
            for other in np.flatnonzero(~((np.abs(row) <= MAX_DISTANCE) | (row == np.inf))):
                value = "NaN" if np.isnan(row[other]) else f"{row[other]:g}"
                raise RowError(
                    f"the distance {self._describe(city + 1, int(other) + 1)} is {value}: give a "
                    f"number between -{MAX_DISTANCE:g} and {MAX_DISTANCE:g}, or inf to forbid it",
                    city,
                )

    def _checked_edges(self, edges: Iterable[Sequence[int]]) -> tuple[tuple[int, int], ...]:
        unique: dict[tuple[int, int], tuple[int, int]] = {}
        for edge in edges:
            if np.shape(edge) != (2,):
                raise InputError(f"a fixed edge is a pair of city numbers, not {shown(edge)}")
            start, end = (self._city(city, "a fixed edge") for city in edge)
            if start == end:
                raise InputError(f"a fixed edge joins city {start} to itself")
            unique.setdefault(self._edge(start, end), (start, end))
        return tuple(unique.values())


def _gather(distances: Any, coordinates: Any, weight: str) -> sources.Cities:
    if distances is None and coordinates is None:
        raise InputError("a TSP needs distances or coordinates")
    if distances is None:
        return sources.from_coordinates(coordinates)
    cities = sources.from_distances(distances, weight)
    if coordinates is None:
        return cities
    if cities.distances is None:
        raise InputError("the coordinates are given twice: in the DataFrame and as coordinates")
    placed = sources.from_coordinates(coordinates)
    assert placed.points is not None
    if len(placed.points) != len(cities.distances):
        counts = f"{len(cities.distances)} cities, but coordinates for {len(placed.points)}"
        raise InputError(f"there are distances for {counts}")
    if cities.labels and placed.labels and set(cities.labels) == set(placed.labels):
        placed.points = placed.points[sources.match_columns(cities.labels, placed.labels)]
    labels = cities.labels or placed.labels
    return sources.Cities(cities.distances, placed.points, labels, placed.geographic)
