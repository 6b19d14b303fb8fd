"""Turn arrays, DataFrames and networkx graphs into the parts of a TSP."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from pslib.errors import InputError
from pslib.problems.base import MAX_CITIES, RowError, check_size, distinct_names, is_frame, shown
from pslib.problems.columns import city_columns


@dataclass
class Cities:
    """What one source says about the cities. Any part may be missing."""

    distances: np.ndarray | None = None
    points: np.ndarray | None = None
    labels: Sequence[Any] | None = None
    geographic: bool = False


def from_distances(source: Any, weight: str) -> Cities:
    """Read a matrix, a graph, or a DataFrame that holds a matrix or a list of cities."""
    if hasattr(source, "is_directed"):
        return _from_graph(source, weight)
    if is_frame(source):
        if _is_labelled_matrix(source) or not city_columns(list(source.columns)):
            return _from_matrix_frame(source)
        return from_coordinates(source)
    return Cities(distances=_square(source))


def from_coordinates(source: Any) -> Cities:
    """Read rows of coordinates, a dict from name to point, or a DataFrame of cities."""
    if isinstance(source, dict):
        return Cities(points=_points(list(source.values())), labels=list(source))
    if not is_frame(source):
        return Cities(points=_points(source))
    columns = city_columns(list(source.columns))
    if columns is None:
        return Cities(points=_points(source.to_numpy()), labels=_own_names(source.index))
    labels = columns.names([list(column) for _, column in source.items()])
    if columns.name is None and source.index.dtype.kind != "i":
        labels = list(source.index)
    labels = labels or _own_names(source.index)
    points = _points(source.iloc[:, list(columns.axes)].to_numpy())
    return Cities(points=points, labels=labels, geographic=columns.geographic)


def match_columns(row_labels: Sequence[Any], column_labels: Sequence[Any]) -> list[int]:
    """For each row of a labelled matrix, the position of the column with the same label."""
    columns = distinct_names(column_labels, len(column_labels), "column label")
    positions = {label: position for position, label in enumerate(columns)}
    for row, label in enumerate(distinct_names(row_labels, len(row_labels), "row label")):
        if label not in positions:
            raise RowError(f"row {shown(label)} has no column with that label", row)
    return [positions[label] for label in row_labels]


def _table(source: Any, what: str) -> np.ndarray:
    if isinstance(source, str) or hasattr(source, "__fspath__"):
        raise InputError(f"the {what} must be numbers: to read a file, use pslib.read")
    try:
        check_size(len(source), MAX_CITIES, "the number of cities")
        if np.ma.isMaskedArray(source):
            source = np.ma.filled(source.astype(float), np.inf)
        table = np.array(source, dtype=float, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {what} must be rows of numbers, all of one length") from None
    if table.ndim != 2:
        raise InputError(f"the {what} must be rows of numbers, not an array of shape {table.shape}")
    return table


def _square(source: Any) -> np.ndarray:
    matrix = _table(source, "distances")
    rows, columns = matrix.shape
    if rows != columns:
        hint = ": for points, use TSP(coordinates=...)" if columns in (2, 3) else ""
        raise InputError(f"a distance matrix must be square, not {rows} by {columns}{hint}")
    return matrix


def _points(source: Any) -> np.ndarray:
    points = _table(source, "coordinates")
    if points.shape[1] not in (2, 3):
        raise InputError(f"a city needs 2 or 3 coordinates, not {points.shape[1]}")
    broken = np.flatnonzero(~np.isfinite(points).all(axis=1))
    if broken.size:
        city = int(broken[0])
        raise RowError(f"a coordinate of city {city + 1} is missing, NaN or infinite", city)
    return points


def _own_names(index: Any) -> list[Any] | None:
    """The labels of a pandas index, unless they are only its default numbering."""
    return None if list(index) == list(range(len(index))) else list(index)


def _is_labelled_matrix(frame: Any) -> bool:
    return set(map(str, frame.index)) == set(map(str, frame.columns))


def _from_matrix_frame(frame: Any) -> Cities:
    if frame.shape[1] == frame.shape[0] + 1 and _is_labelled_matrix(
        by_first_column := frame.set_index(frame.columns[0])
    ):
        frame = by_first_column
    matrix = _square(frame.to_numpy())
    rows, columns = _own_names(frame.index), _own_names(frame.columns)
    if (rows and columns) or _is_labelled_matrix(frame):
        # read_csv leaves numeric labels as numbers in the index but as text in the header.
        order = match_columns(list(map(str, frame.index)), list(map(str, frame.columns)))
        return Cities(distances=np.ascontiguousarray(matrix[:, order]), labels=rows)
    return Cities(distances=matrix, labels=rows or columns)


def _from_graph(graph: Any, weight: str) -> Cities:
    check_size(len(graph), MAX_CITIES, "the number of cities")
    numbers = {node: number for number, node in enumerate(graph)}
    distances = np.full((len(graph), len(graph)), np.inf)
    for start, end, length in _weighted_edges(graph, weight):
        arc = numbers[start], numbers[end]
        distances[arc] = min(distances[arc], length)  # the shortest of parallel edges
    if not graph.is_directed():
        distances = np.minimum(distances, distances.T)
    return Cities(distances, _graph_positions(graph), list(graph))


def _weighted_edges(graph: Any, weight: str) -> list[tuple[Any, Any, float]]:
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    if weight == "weight" and not any(attributes for _, _, attributes in edges):
        return [(start, end, 1) for start, end, _ in edges]
    for start, end, attributes in edges:
        length = attributes.get(weight)
        if not isinstance(length, Real) or length != length:
            raise InputError(
                f"edge {shown(start)} to {shown(end)} has no number as its {weight!r}: "
                "give every edge one, or name the attribute with weight=..."
            )
    return [(start, end, attributes[weight]) for start, end, attributes in edges]


def _graph_positions(graph: Any) -> np.ndarray | None:
    try:
        return _points([position for _, position in graph.nodes(data="pos")])
    except InputError:
        return None  # positions only serve the drawing
