"""Read a table that lists cities and their coordinates."""

import math
import re
from collections.abc import Sequence

from pslib.io.delimited import Table
from pslib.io.layout import TITLE_ROWS, Body, counts_up, filled_rows, is_word, own_names, with_title
from pslib.io.numbers import Row, decimal_mark, is_number, number, value_of
from pslib.io.options import LineError, ReadOptions, on_lines
from pslib.problems.base import MAX_CITIES, check_size, option_hint
from pslib.problems.columns import CityColumns, city_columns
from pslib.problems.tsp import TSP

_ADD_HEADINGS = "head the columns name, x, y or name, latitude, longitude"


def read_headed(table: Table, options: ReadOptions, name: str) -> TSP | None:
    """Read the rows under headings such as x and y. Return None if there are none."""
    rows = filled_rows(table.rows)
    for position, (line, headings) in enumerate(rows[:TITLE_ROWS]):
        with on_lines([line]):
            columns = city_columns(headings)
        below = rows[position + 1 :]
        if columns and _heads_cities(headings, columns, below):
            if not below:
                raise LineError("no cities follow the headings", line)
            table = with_title(table, rows[:position], _fitted(below, headings, table.delimiter))
            cells = list(zip(*(row.cells for row in table.rows), strict=True))
            points = [Row(row.line, [row.cells[at] for at in columns.axes]) for row in table.rows]
            axes = [headings[axis] for axis in columns.axes]
            metric = options.metric or ("great-circle" if columns.geographic else "euclidean")
            return _build(table, points, axes, columns.names(cells), metric, options, name)
    return None


def _heads_cities(headings: list[str], columns: CityColumns, below: list[Row]) -> bool:
    """X and Y can also be symbols of a square, labels of a matrix or words of a title."""
    if not below:
        return columns.geographic or columns.name is not None
    first_cells = {next(filter(None, row.cells)).casefold() for row in below}
    names = [heading.casefold() for heading in headings if heading]
    if first_cells in (set(names), set(names[1:])):
        return False
    if len(below[0].cells) < len(headings) and city_columns(below[0].cells):
        return False
    return any(is_number(cell) for row in below for cell in row.cells)


def _fitted(rows: list[Row], headings: list[str], delimiter: str) -> list[Row]:
    """Give every row one cell for each heading."""
    width = max(at for at, heading in enumerate(headings, 1) if heading)
    # Unheaded columns are harmless if the heading row leaves room for them.
    room = len(headings)
    fitted = []
    for line, cells in rows:
        if delimiter == " ":
            cells = _join_name(cells, width)
        if any(cells[room:]) or (delimiter == " " and len(cells) < width):
            cause = f"there are {len(cells)} cells under {width} headings"
            hint = ": put quotes round a name or number that holds a comma" * (delimiter == ",")
            raise LineError(cause + hint, line)
        fitted.append(Row(line, (cells + [""] * room)[:room]))
    return fitted


def _join_name(cells: list[str], width: int) -> list[str]:
    """Between spaces, "New York" is split into two cells."""
    start = next((at for at, cell in enumerate(cells) if is_word(cell)), 0)
    stop = start + len(cells) - width + 1
    if stop <= start + 1 or not all(map(is_word, cells[start:stop])):
        return cells
    return [*cells[:start], " ".join(cells[start:stop]), *cells[stop:]]


def read_unheaded(table: Table, body: Body, options: ReadOptions, name: str) -> TSP:
    """Read rows of x, y, perhaps after a name or a running number."""
    rows, names = body.rows, body.row_labels
    if not rows:
        raise LineError("there are no cities", table.rows[0].line)
    width = len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width:
            raise LineError(f"there are {len(cells)} numbers here, but {width} in row 1", line)
    if not names and width in (3, 4) and _is_numbered(rows, options):
        names, rows = [row.cells[0] for row in rows], [Row(at, cells[1:]) for at, cells in rows]
    elif width != 2 and not (names and width == 3 and options.about_a_tsp):
        cause = f"{len(rows)} rows of {width} numbers are neither x, y nor a whole square matrix"
        raise LineError(f"{cause}: add the missing rows, or {_ADD_HEADINGS}", rows[-1].line)
    if not options.metric and (body.column_labels or _may_be_degrees(rows, body)):
        raise LineError(
            f"it is ambiguous whether these are points on a plane or degrees: {_ADD_HEADINGS}, "
            f"or pass {option_hint('metric', 'euclidean')} or, for latitude then longitude, "
            f"{option_hint('metric', 'great-circle')}",
            (body.column_labels or rows[0]).line,
        )
    return _build(table, rows, "xyz", names, options.metric or "euclidean", options, name)


def _is_numbered(rows: list[Row], options: ReadOptions) -> bool:
    is_counted = counts_up([row.cells[0] for row in rows])
    return is_counted and (len(rows) > len(rows[0].cells) or options.about_a_tsp)


def _may_be_degrees(rows: list[Row], body: Body) -> bool:
    values = [value_of(c, ".") or value_of(c, ",") or 0 for row in rows for c in row.cells]
    in_range = all(abs(value) <= 180 for value in values)
    return bool(body.row_labels) and in_range and any(value % 1 for value in values)


def _is_total(name: str, points: list[list[float]]) -> bool:
    *others, last = (point[0] for point in points)
    is_named_so = re.fullmatch(r"|(grand )?totals?:?|sum(me)?:?|gesamt", name, re.IGNORECASE)
    return bool(is_named_so) and len(others) > 1 and math.isclose(sum(others), last, rel_tol=1e-4)


def _build(
    table: Table,
    rows: list[Row],
    axes: Sequence[str],
    names: Sequence[str] | None,
    metric: str,
    options: ReadOptions,
    name: str,
) -> TSP:
    with on_lines([rows[-1].line]):
        check_size(len(rows), MAX_CITIES, "the number of cities")
    if metric == "great-circle":
        # No angle runs into the thousands, so any mark is a decimal mark.
        rows = [Row(line, [cell.replace(",", ".") for cell in cells]) for line, cells in rows]
    mark = "." if metric == "great-circle" else decimal_mark(rows, table.delimiter, options.decimal)
    points = [
        [number(cell, mark, line, axis) for cell, axis in zip(cells, axes, strict=False)]
        for line, cells in rows
    ]
    if names and _is_total(names[-1], points):
        raise LineError("this row totals the others and is no city: delete it", rows[-1].line)
    if names and "" in names:
        raise LineError("this city has no name", rows[names.index("")].line)
    labels = own_names(names) if names else None
    with on_lines([row.line for row in rows]):
        return TSP(
            coordinates=points, metric=metric, labels=labels, name=name, comment=table.comment
        )
