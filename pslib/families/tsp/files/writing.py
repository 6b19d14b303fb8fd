"""Write a TSP or a tour."""

from collections.abc import Iterator, Sequence
from typing import Any

from pslib.errors import InputError
from pslib.families.tsp.metrics import TSPLIB_METRICS
from pslib.families.tsp.problem import TSP
from pslib.io.numbers import spelled
from pslib.io.python import call, listed, literal, rows_of
from pslib.io.writing import commented, lines, rows_csv

MAX_SPELLED_CITIES = 180


def python_source(problem: TSP) -> str | None:
    """A call that rebuilds the TSP, or None if its matrix is too large to spell out in a widget."""
    if problem._formula:
        metric, points = problem._formula
        keywords = {"coordinates": listed(points.tolist()), "metric": literal(metric)}
    elif problem.size <= MAX_SPELLED_CITIES:
        keywords = {"distances": rows_of(list(_distance_rows(problem)))}
        if problem.coordinates is not None:
            keywords["coordinates"] = listed(problem.coordinates.tolist())
    else:
        return None
    for name in ("labels", "fixed_edges"):
        if values := getattr(problem, name):
            keywords[name] = listed(values)
    return call("pslib.TSP", **keywords, name=literal(problem.name))


def _heading(name: str, comment: str, kind: str, size: int) -> list[str]:
    comments = commented("COMMENT:", comment)
    return [f"NAME: {' '.join(name.split())}", f"TYPE: {kind}", *comments, f"DIMENSION: {size}"]


def _nodes(use: str, points: Any) -> list[str]:
    return [f"{use}_SECTION", *(_numbers([node, *point]) for node, point in enumerate(points, 1))]


def _tsplib(problem: TSP) -> str:
    kind = "TSP" if problem.symmetric else "ATSP"
    text = _heading(problem.name, problem.comment, kind, problem.size)
    if problem._formula and problem._formula[0] in TSPLIB_METRICS:
        metric, points = problem._formula
        text += [f"EDGE_WEIGHT_TYPE: {metric}", *_nodes("NODE_COORD", points)]
    else:
        text += ["EDGE_WEIGHT_TYPE: EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX"]
        drawn = [] if problem.coordinates is None else _nodes("DISPLAY_DATA", problem.coordinates)
        text += ["DISPLAY_DATA_TYPE: TWOD_DISPLAY"] if drawn else []
        text += ["EDGE_WEIGHT_SECTION", *map(_numbers, _distance_rows(problem)), *drawn]
    if problem.fixed_edges:
        text += ["FIXED_EDGES_SECTION", *(f"{a} {b}" for a, b in problem.fixed_edges), "-1"]
    return lines(*text, "EOF")


def _distance_rows(problem: TSP) -> Iterator[list[float]]:
    """The matrix with zeros on its diagonal."""
    for city, row in enumerate(problem.distances):
        yield [*row[:city].tolist(), 0, *row[city + 1 :].tolist()]


def _numbers(values: Sequence[float]) -> str:
    return " ".join(map(spelled, values))


def _matrix_csv(problem: TSP) -> str:
    if problem.fixed_edges:
        raise InputError("CSV cannot hold fixed edges: write a .tsp file")
    names = problem.named(range(1, problem.size + 1))
    rows = ([names[city], *map(spelled, row)] for city, row in enumerate(_distance_rows(problem)))
    return rows_csv([["from/to", *names], *rows])


def _tour(problem: TSP, tour: Sequence[int]) -> str:
    heading = _heading(problem.name, f"Length {problem.length(tour)}", "TOUR", problem.size)
    return lines(*heading, "TOUR_SECTION", *(str(int(city)) for city in tour), "-1", "EOF")


def _tour_csv(problem: TSP, tour: Sequence[int]) -> str:
    cities = [int(city) for city in tour]
    legs = [problem.distances[start - 1, end - 1] for start, end in problem._arcs(tour)] or [0]
    stops = zip(range(1, problem.size + 1), problem.named(cities), map(spelled, legs), strict=True)
    return rows_csv([("stop", "city", "distance to next"), *stops])


WRITERS = {".tsp": _tsplib, ".atsp": _tsplib, ".csv": _matrix_csv}
SOLUTION_WRITERS = {".tour": _tour, ".csv": _tour_csv}
