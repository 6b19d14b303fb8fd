"""Turn arrays, DataFrames and networkx graphs into the parts of a TSP."""

from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from pslib.errors import InputError, RowError, check_size, is_frame, shown
from pslib.families.tsp import MAX_CITIES
from pslib.families.tsp.files.columns import plan_for
from pslib.families.tsp.files.gaps import settle_gaps
from pslib.families.tsp.files.tables import Cities, from_table, match_columns
from pslib.io.layout import NO_ROWS
from pslib.io.options import ReadOptions
from pslib.io.table import StoredTable


def gather(distances: Any, coordinates: Any, weight: str, options: ReadOptions) -> Cities:
    """Join what the two arguments of a TSP say."""
    if distances is None and coordinates is None:
        raise InputError("a TSP needs distances or coordinates")
    if distances is None:
        return _from_coordinates(coordinates, options)
    cities = _from_distances(distances, weight, options)
    if coordinates is None:
        return cities
    if cities.distances is None:
        raise InputError("the coordinates are given twice: in the DataFrame and as coordinates")
    placed = _from_coordinates(coordinates, ReadOptions(metric=options.metric))
    assert placed.points is not None
    if len(placed.points) != len(cities.distances):
        counts = f"{len(cities.distances)} cities, but coordinates for {len(placed.points)}"
        raise InputError(f"there are distances for {counts}")
    if cities.labels and placed.labels and set(cities.labels) == set(placed.labels):
        placed.points = placed.points[match_columns(cities.labels, placed.labels)]
    labels = cities.labels or placed.labels
    return replace(cities, points=placed.points, labels=labels, metric=placed.metric)


def _from_distances(source: Any, weight: str, options: ReadOptions) -> Cities:
    if isinstance(source, Cities):
        return _checked(source)
    if hasattr(source, "is_directed"):
        return _from_graph(source, weight)
    if is_frame(source) or options.columns:
        return _from_stored(source, None, options)
    matrix = _table(source, "distances")
    rows, columns = matrix.shape
    if rows != columns:
        hint = ": for points, use TSP(coordinates=...)" if columns in (2, 3) else ""
        raise InputError(f"a distance matrix must be square, not {rows} by {columns}{hint}")
    notes = settle_gaps(matrix, options.missing)
    return Cities(matrix, notes=["a distance matrix", *notes] if notes else [])


def _from_coordinates(source: Any, options: ReadOptions) -> Cities:
    if isinstance(source, dict):
        return Cities(points=_points(list(source.values())), labels=list(source))
    if is_frame(source) or options.columns:
        return _from_stored(source, "cities", options)
    return Cities(points=_points(source))


def _from_stored(source: Any, kind: str | None, options: ReadOptions) -> Cities:
    if not len(source):
        if is_frame(source) and len(source.columns):
            raise InputError(f"the DataFrame is empty: {NO_ROWS}")
        raise InputError("the number of cities must be at least 1, not 0")
    table = StoredTable(source if is_frame(source) else _table(source, "table"), options)
    return _checked(from_table(table, plan_for(table, kind, options), options))


def _checked(cities: Cities) -> Cities:
    return cities if cities.points is None else replace(cities, points=_points(cities.points))


def _table(source: Any, what: str) -> np.ndarray:
    if isinstance(source, str) or hasattr(source, "__fspath__"):
        raise InputError(f"the {what} must be numbers: to read a file, use pslib.read")
    try:
        check_size(len(source), MAX_CITIES, "the number of cities")
        table = np.array(source, dtype=float, order="C")
        if np.ma.isMaskedArray(source):
            np.putmask(table, np.ma.getmaskarray(source), np.inf)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {what} must be rows of numbers, all of one length") from None
    if table.ndim != 2:
        raise InputError(f"the {what} must be rows of numbers, not an array of shape {table.shape}")
    return table


def _points(source: Any) -> np.ndarray:
    points = _table(source, "coordinates")
    if points.shape[1] not in (2, 3):
        raise InputError(f"a city needs 2 or 3 coordinates, not {points.shape[1]}")
    for city in np.flatnonzero(~np.isfinite(points).all(axis=1)).tolist():
        raise RowError(f"a coordinate of city {city + 1} is missing, NaN or infinite", city)
    return points


def _from_graph(graph: Any, weight: str) -> Cities:
    check_size(len(graph), MAX_CITIES, "the number of cities")
    numbers = {node: number for number, node in enumerate(graph)}
    distances = np.full((len(graph), len(graph)), np.inf)
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    is_unweighted = weight == "weight" and not any(attributes for _, _, attributes in edges)
    for start, end, attributes in edges:
        length = 1 if is_unweighted else attributes.get(weight)
        if not isinstance(length, Real) or length != length:
            raise InputError(
                f"edge {shown(start)} to {shown(end)} has no number as its {weight!r}: "
                "give every edge one, or name the attribute with weight=..."
            )
        arc = numbers[start], numbers[end]
        distances[arc] = min(distances[arc], length)  # the shortest of parallel edges
        if not graph.is_directed():
            distances[arc[::-1]] = distances[arc]
    cities = Cities(distances, labels=list(graph))
    with suppress(InputError):  # positions only serve the drawing
        cities.points = _points([position for _, position in graph.nodes(data="pos")])
    return cities
