"""Decide whether a table is a list of cities, a distance matrix or a Latin square."""

import re
from dataclasses import replace

from pslib.errors import InputError
from pslib.io import cities, grids, matrices
from pslib.io.delimited import Table
from pslib.io.layout import Body, filled_rows, peel_labels, split_title
from pslib.io.numbers import Row, is_number
from pslib.io.options import LineError, ReadOptions, on_lines
from pslib.problems.base import MAX_CITIES, check_size, option_hint
from pslib.problems.latin import LatinSquare
from pslib.problems.symbols import HOLE_MARKS, as_cell
from pslib.problems.tsp import TSP

_STATED_SIZE = re.compile(r"(order|n|size)?[ :=]*([0-9]{1,400})", re.IGNORECASE)


def read_table(table: Table, options: ReadOptions, name: str) -> TSP | LatinSquare:
    """Read whichever problem the table holds, or say what would settle it."""
    if not filled_rows(table.rows):
        return grids.read_grid(table, options, name)
    may_list_cities = not options.about_a_square and options.kind != "matrix"
    if may_list_cities and (headed := cities.read_headed(table, options, name)):
        return headed
    table, heading = split_title(table)
    table, options = _apply_stated_size(table, options)
    table = grids.split_packed_rows(table)
    body = peel_labels(table, heading, options)
    kind = _kind(table, body, options)
    if kind == "latin":
        return grids.read_grid(grids.without_labels(table, body), options, name)
    if kind == "matrix":
        return matrices.read_matrix(table, body, options, name)
    return cities.read_unheaded(table, body, options, name)


def _apply_stated_size(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Check and drop a first line that gives the number of rows."""
    line, cells = table.rows[0]
    stated = _STATED_SIZE.fullmatch(" ".join(cells).strip())
    rest = table.rows[1:]
    if not stated or (not rest and not stated[1]):
        return table, options
    size = int(stated[2])
    # "3,,," is a row of a square, unless the other rows make a square without it.
    is_alone = len(cells) == 1 and not (rest and {len(r.cells) for r in rest} == {1} != {size})
    is_packed_size = len(cells) == 1 and len(rest) == size
    is_padded_size = len(rest) == size == len(cells) and bool(cells[0])
    if not (stated[1] or is_alone or is_packed_size or is_padded_size):
        return table, options
    with on_lines([line]):
        check_size(size, MAX_CITIES, "the stated size")
    if len(rest) < size or len(filled_rows(rest)) > size + 1 or _one_row_too_many(rest, size):
        cause = f"line {line} gives the size as {size}, but {len(rest)} rows follow"
        raise LineError(cause, table.rows[-1].line)
    if (stated[1] or "").lower() == "order" and not options.about_a_tsp:
        options = replace(options, kind="latin")
    return replace(table, rows=rest), options


def _one_row_too_many(rows: list[Row], size: int) -> bool:
    filled = filled_rows(rows)
    return len(filled) == size + 1 and any(map(is_number, filled[0].cells))


def _kind(table: Table, body: Body, options: ReadOptions) -> str:
    if options.about_a_square:
        return "latin"
    if options.kind in ("matrix", "cities"):
        return options.kind
    if options.metric or options.missing:
        return "cities" if options.metric else "matrix"
    if options.kind == "tsp":
        is_square = len(body.rows) == body.width
        return "cities" if body.width in (2, 3) and not is_square else "matrix"
    return _guess(table, body)


def _guess(table: Table, body: Body) -> str:
    size = max(len(body.rows), body.width)
    cells = [cell for row in body.rows for cell in row.cells]
    clues = {cell: as_cell(cell) for cell in set(cells) if as_cell(cell) not in HOLE_MARKS}
    numbers = {cell for cell in clues if is_number(cell)}
    has_holes = len(clues) < len(set(cells))
    if body.is_labelled_matrix and (len(body.rows) != body.width or not has_holes):
        return "matrix"
    if 2 * len(numbers) < len(clues) and not body.row_labels:
        return "latin"
    if len(body.rows) != body.width and body.width in (2, 3) and not has_holes:
        return "cities"
    largest = max(size, len(table.rows))
    misfits = {cell for cell in numbers if clues[cell] not in range(largest + 1)}
    strays = sum(cell in misfits for cell in cells)
    if matrices.looks_like_distances(body):
        return _matrix_or_square(table, body, strays)
    if body.row_labels and body.width in (2, 3) and (strays or len(body.rows) > body.width):
        return "cities"
    is_whole = all(isinstance(clues[cell], int) for cell in misfits)
    if 2 * strays <= sum(cell in clues for cell in cells) or (
        has_holes and is_whole and len(clues) == size
    ):
        return "latin"
    if len(body.rows) != body.width:
        return "cities" if body.width in (2, 3) else "matrix"
    kinds = ["matrix", "cities", "latin"] if size <= 3 else ["matrix", "latin"]
    raise _ambiguous("its diagonal is not zero, and its numbers are not 1 to n", kinds, body)


def _matrix_or_square(table: Table, body: Body, strays: int) -> str:
    """Distances that could be clues are only taken as distances if they would clash."""
    if body.is_labelled_matrix or len(body.rows) != body.width:
        return "matrix"
    zeros = sum(row.cells.count("0") for row in body.rows)
    may_hold_a_typing_error = strays <= 1 and zeros > 2 * body.width
    if not may_hold_a_typing_error and (strays or not _is_valid_square(table, body)):
        return "matrix"
    raise _ambiguous("it reads both as distances and as clues", ["matrix", "latin"], body)


def _is_valid_square(table: Table, body: Body) -> bool:
    try:
        grids.read_grid(grids.without_labels(table, body), ReadOptions(hole=0), "")
    except InputError:
        return False
    return True


def _ambiguous(reason: str, kinds: list[str], body: Body) -> LineError:
    meanings = {"matrix": "a distance matrix", "cities": "coordinates", "latin": "a Latin square"}
    choices = " or ".join(f"{option_hint('kind', kind)} for {meanings[kind]}" for kind in kinds)
    return LineError(f"the table is ambiguous, as {reason}: pass {choices}", body.rows[0].line)
