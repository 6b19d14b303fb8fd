"""Take a table out of GeoJSON, a routing service's answer or MiniZinc data, which hold more."""

from dataclasses import replace
from typing import Any

from pslib.errors import LineError, option_hint, shown
from pslib.io import dzn
from pslib.io.layout import names_axes
from pslib.io.numbers import Row, is_word
from pslib.io.options import ReadOptions
from pslib.io.source import Source
from pslib.io.table import Sheet
from pslib.io.windows import question_windows

# Best first. OSRM, openrouteservice, Mapbox, GraphHopper and OR-Tools give a list of rows under
# one of these keys; Google and Valhalla have them in an object for each pair of places.
_DISTANCES = ("distances", "distance", "distance_matrix", "matrix", "costs", "weights")
_MEASURES = (*_DISTANCES, "durations", "duration", "times", "time", "time_matrix")
_LISTS = ("cities", "stops", "points", "coordinates")
_NESTS = ("sources_to_targets", "rows", "features", *_LISTS)
_NAMES = ("names", "labels", "cities", "origin_addresses", "sources")


def is_routing(content: Any) -> bool:
    """Whether JSON content is an object with a matrix or a list of places."""
    if not isinstance(content, dict):
        return False
    nests = (content.get(key) for key in _NESTS)
    return bool(_matrices(content)) or any(isinstance(nest, list | dict) for nest in nests)


def routing_table(source: Source, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """The table, and the options with which to read it."""
    content = source.json
    question_windows(content, options)
    try:
        if "features" in content:
            return source.json_table(list(map(_place, content["features"]))), options
        if not _matrices(content) and (lists := [key for key in _LISTS if key in content]):
            return source.json_table(content[lists[0]]), replace(options, kind="cities")
        matrices = _matrices(content) or _per_pair(content)
        key = str(options.columns[0]) if options.columns else next(iter(matrices))
        names = _names(content)
    except (AttributeError, IndexError, KeyError, StopIteration, TypeError):
        raise LineError("this JSON holds neither points nor a matrix of routes") from None
    if key not in matrices:
        raise LineError(f"there are no {shown(key)}: choose from {', '.join(matrices)}")
    rows = source.json_rows(matrices.pop(key), key)
    notes = [f"JSON key {key!r}"]
    notes += [f"ignored {other!r}, read with {option_hint('columns', other)}" for other in matrices]
    header = Row(1, names) if len(set(filter(None, names))) == len(names) == len(rows) else None
    # A service gives null where it finds no route.
    missing = "forbid" if options.missing is None else options.missing
    options = replace(options, kind="matrix", columns=None, missing=missing)
    return Sheet(rows, header=header, notes=notes), options


def _matrices(content: dict[str, Any]) -> dict[str, Any]:
    lists = {key: content[key] for key in _MEASURES if isinstance(content.get(key), list)}
    return {key: rows for key, rows in lists.items() if rows and isinstance(rows[0], list)}


def _per_pair(content: dict[str, Any]) -> dict[str, Any]:
    rows = content.get("sources_to_targets") or content["rows"]
    if isinstance(rows, dict):
        return _matrices(rows)
    rows = [row["elements"] if isinstance(row, dict) else row for row in rows]
    keys = [key for key in _MEASURES if any(key in pair for row in rows for pair in row)]
    return {key: [[_inner(pair.get(key), "value") for pair in row] for row in rows] for key in keys}


def _names(content: dict[str, Any]) -> list[str]:
    lists = [content[key] for key in _NAMES if isinstance(content.get(key), list)]
    names = (_inner(place, "name") for place in (lists[0] if lists else ()))
    return [name if isinstance(name, str) else "" for name in names]


def _inner(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else value


def _place(feature: dict[str, Any]) -> dict[str, Any]:
    if feature["geometry"]["type"] != "Point":
        raise LineError(f"a city is a Point, not a {shown(feature['geometry']['type'])}")
    east, north = feature["geometry"]["coordinates"][:2]
    properties = (feature.get("properties") or {}).items()
    words = {key: value for key, value in properties if isinstance(value, str) and is_word(value)}
    return words | {"longitude": east, "latitude": north}


def dzn_table(source: Source, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """The table, and the options with which to read it. `columns` may name arrays."""
    arrays = {array.name: array for array in dzn.arrays(dzn.without_comments(source.text))}
    named = [arrays[str(name)] for name in options.columns or () if name in arrays]
    chosen = named or _suitable(list(arrays.values()), options.kind)
    if len(chosen) == 1:
        table = Sheet(chosen[0].rows(), notes=[f"array {chosen[0].name!r}"])
    else:
        table = _side_by_side(chosen)
    ignored = [name for name, array in arrays.items() if array not in chosen]
    table.notes += [f"ignored {', '.join(map(shown, ignored))}"] * bool(ignored)
    question_windows(ignored, options)
    return table, replace(options, columns=None if len(named) == 1 else options.columns)


def _suitable(arrays: list[dzn.Array], kind: str | None) -> list[dzn.Array]:
    """The one matrix whose shape suits the kind, or else the lists."""
    matrices = {array: array.rows() for array in arrays if not array.is_flat}
    squares = [array for array, rows in matrices.items() if rows and len(rows) == len(rows[0][1])]
    lists = [array for array in arrays if array.is_flat]
    if kind in (None, "tsp") and not names_axes(array.name for array in lists):
        lists = []  # they could be anything
    if kind in ("cities", "edges"):
        found = [array for array in matrices if array not in squares]
        found = found or ([] if len(lists) > 1 else squares)
    else:
        found = squares or list(matrices)
    if len(found) > 1:
        choices = " or ".join(option_hint("columns", array.name) for array in found[:4])
        raise LineError(f"it is ambiguous which array to read: pass {choices}", found[0].line)
    if not found and not lists:
        raise LineError(f"there is no array of distances or coordinates: {dzn.WITH_MODEL}")
    return found or lists


def _side_by_side(lists: list[dzn.Array]) -> Sheet:
    columns = [array.rows(width=1) for array in lists]
    if len(set(map(len, columns))) > 1:
        cause = "the arrays differ in length: name those to read with columns=... (--columns)"
        raise LineError(cause, lists[0].line)
    rows = [Row(row[0].line, [one.cells[0] for one in row]) for row in zip(*columns, strict=True)]
    return Sheet(rows, header=Row(lists[0].line, [array.name for array in lists]))
