"""The travelling salesman problem, symmetric or not."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from pslib.errors import InputError, RowError, distinct_names, is_whole, shown
from pslib.families.tsp import FAMILY, MAX_DISTANCE, metrics, sources
from pslib.family import Frozen, digest
from pslib.io.options import read_options


class TSP(Frozen):
    """Find a shortest round trip that visits every city once.

    Parameters
    ----------
    distances : matrix, DataFrame or networkx graph, optional
        Entry (i, j) is the distance from city i to city j. ``inf`` or a missing edge forbids
        that arc, and the diagonal is ignored. A DataFrame holds a matrix, cities or edges.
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
        Shown in tables and written to files. The default name is such as "tsp12".
    header, columns, missing : optional
        As in `pslib.read`: the row that heads a DataFrame, the columns to read, and what
        gaps, -1 or 0 mean.

    Attributes
    ----------
    size : int
        The number of cities.
    distances : ndarray
        Read-only, with ``inf`` on the diagonal and on forbidden arcs.
    symmetric, integral : bool
        Whether each distance equals the one back, and whether all are whole numbers.
    coordinates : ndarray or None
        (x, y) for drawing; (longitude, latitude) on a map.
    on_globe : bool
        Whether the coordinates are a longitude and a latitude.
    reading : str
        How a file or DataFrame was understood, in one line.
    """

    family, kind = FAMILY, FAMILY.kind
    optimises, objective_name, holds_code = True, "length", False
    name: str
    comment: str
    size: int
    distances: np.ndarray
    symmetric: bool
    integral: bool
    coordinates: np.ndarray | None
    on_globe: bool = False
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
        header: int | str | None = None,
        columns: str | Sequence[Any] | None = None,
        missing: str | float | None = None,
    ) -> None:
        metric = metrics.metric_name(metric) if metric else None
        options = {"metric": metric, "header": header, "columns": columns, "missing": missing}
        cities = sources.gather(distances, coordinates, weight, read_options(options))
        metric = metric or cities.metric or "euclidean"
        matrix, points, formula = cities.distances, cities.points, None
        if matrix is None:
            assert points is not None
            matrix, formula = metrics.distance_matrix(points, metric), (metric, points)
            metrics.question_rounding(points, metric, matrix)
        np.fill_diagonal(matrix, np.inf)
        matrix += 0.0  # -0.0 becomes 0.0, so that equal problems have equal fingerprints
        names = cities.labels if labels is None else labels
        symmetric = all(np.array_equal(row[:at], matrix[:at, at]) for at, row in enumerate(matrix))
        self._set(
            name=str(name) or f"tsp{len(matrix)}",
            comment=str(comment),
            size=len(matrix),
            distances=matrix,
            symmetric=symmetric,
            integral=all(np.array_equal(row, np.floor(row)) for row in matrix),
            coordinates=None if points is None else metrics.drawing_positions(points, metric),
            on_globe=points is not None and metrics.METRICS[metric].to_degrees is not None,
            labels=None if names is None else distinct_names(names, len(matrix), "city name"),
            _formula=formula,
        )
        if formula and (unit := metrics.METRICS[metric].unit):
            self._set(objective_name=f"length ({unit})")
        self._check_distances()
        self._set(fixed_edges=self._checked_edges(fixed_edges))
        self.read_as(*cities.notes)

    def __repr__(self) -> str:
        cities = "1 city" if self.size == 1 else f"{self.size} cities"
        return self._display(f"TSP {self.name!r}: {cities}, {'a' * (not self.symmetric)}symmetric")

    def fingerprint(self) -> str:
        """SHA-256 of the distances and fixed edges. Names do not count."""
        edges = sorted(self._edge(*edge) for edge in self.fixed_edges)
        return digest(f"tsp {self.size} {edges}", self.distances)

    def length(self, tour: Sequence[int]) -> int | float:
        """The length of a tour, with the way back to its first city.

        Parameters
        ----------
        tour : sequence of int
            Each city number from 1 to `size`, once.

        Returns
        -------
        int or float
            An int if all distances are whole. It is ``inf`` if the tour takes a forbidden arc.
            Fixed edges are not checked here, but by `check`.

        Raises
        ------
        InputError
            If the tour does not list each city once.
        """
        total = math.fsum(self.distances[start - 1, end - 1] for start, end in self._arcs(tour))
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

    def solution_text(self, tour: Sequence[int]) -> str:
        return " → ".join(map(str, self.named(tour)))

    def variable_name(self, variable: Any) -> str:
        """A variable is a city's successor, or an edge as a pair of cities."""
        if isinstance(variable, tuple):
            return "–".join(map(str, self.named(variable)))
        return f"next({self.named([variable])[0]})"

    def value_name(self, variable: Any, value: int) -> str:
        return ("out", "in")[value] if isinstance(variable, tuple) else str(self.named([value])[0])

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
