"""Decide whether a table is a list of cities, a distance matrix or a Latin square."""

import re
from collections import Counter
from dataclasses import replace
from itertools import chain

from pslib.errors import InputError
from pslib.io import cities, grids, matrices
from pslib.io.delimited import Table
from pslib.io.layout import TITLE_ROWS, Body, filled_rows, is_square, peel_labels, split_title
from pslib.io.numbers import Row, is_number
from pslib.io.options import LineError, ReadOptions, on_lines
from pslib.problems.base import MAX_CITIES, check_size, option_hint, shown
from pslib.problems.latin import LatinSquare
from pslib.problems.symbols import HOLE_MARKS, Cell, as_cell
from pslib.problems.tsp import TSP

_STATED_SIZE = re.compile(r"(order|n|size)?[ :=]*([0-9]{1,400})", re.IGNORECASE)


def read_table(table: Table, options: ReadOptions, name: str) -> TSP | LatinSquare:
    """Read whichever problem the table holds, or say what would settle it."""
    if not filled_rows(table.rows):
        return grids.read_grid(table, options, name)
    may_list_cities = not options.about_a_square and options.kind != "matrix"
    if may_list_cities and (headed := cities.read_headed(table, options, name)):
        return headed
    _check_not_edges(table)
    table, heading = split_title(table)
    table, options, size = _apply_stated_size(table, options)
    table = matrices.align_upper_triangle(grids.split_packed_rows(table))
    body = peel_labels(table, heading, options, may_hold_heading=size != len(table.rows))
    kind = _kind(table, body, options)
    if kind == "latin":
        return grids.read_grid(grids.without_labels(table, body), options, name)
    if kind == "matrix":
        return matrices.read_matrix(table, body, options, name)
    return cities.read_unheaded(table, body, options, name)


def _apply_stated_size(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions, int | None]:
    """Check and drop a first line that gives the number of rows."""
    line, cells = table.rows[0]
    stated = _STATED_SIZE.fullmatch(" ".join(cells).strip())
    rest = table.rows[1:]
    if not stated or not (stated[1] or _is_bare_size(int(stated[2]), cells, rest)):
        return table, options, None
    size = int(stated[2])
    with on_lines([line]):
        check_size(size, MAX_CITIES, "the stated size")
    if len(rest) < size or len(filled_rows(rest)) > size + 1 or _one_row_too_many(rest, size):
        cause = f"line {line} gives the size as {size}, but {len(rest)} rows follow"
        raise LineError(cause, table.rows[-1].line)
    if (stated[1] or "").lower() == "order" and not options.about_a_tsp:
        options = replace(options, kind="latin")
    return replace(table, rows=rest), options, size


def _is_bare_size(size: int, cells: list[str], rest: list[Row]) -> bool:
    """A lone number may also be the first row of a triangle, or of a square such as "3,,"."""
    lengths = [len(row.cells) for row in rest]
    if len(rest) == size:
        return size > 0 and bool(cells[0]) and len(cells) in (1, size)
    is_triangle = lengths == list(range(2, len(rest) + 2))
    return len(cells) == 1 and not is_triangle and set(lengths) != {1}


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
        return _matrix_or_cities(body)
    return _guess(table, body)


def _matrix_or_cities(body: Body) -> str:
    if body.width not in (2, 3) or body.is_labelled_matrix:
        return "matrix"
    if len(body.rows) != body.width:
        return "cities"
    if matrices.looks_like_distances(body):
        return "matrix"
    raise _ambiguous("it is square but its diagonal is not zero", ["matrix", "cities"], body)


def _guess(table: Table, body: Body) -> str:
    counts = _count_cells(body)
    clues = {cell: count for cell, count in counts.items() if cell not in HOLE_MARKS}
    has_holes = len(clues) < len(counts)
    size, is_whole_square = max(len(body.rows), body.width), len(body.rows) == body.width
    may_be_points = body.width in (2, 3)
    largest = max(size, len(table.rows))
    numbers = [cell for cell in clues if cell != 0 and is_number(str(cell))]
    strays = sum(clues[cell] for cell in numbers if cell not in range(largest + 1))

    if body.is_labelled_matrix:
        return "latin" if is_whole_square and _has_clues_on_diagonal(body, strays) else "matrix"
    if 2 * len(numbers) < len(clues.keys() - {0}) and not body.row_labels:
        _check_not_prose(table, body)
        return "latin"
    if not is_whole_square and not strays and (has_holes or is_square(table.rows)):
        return "cities" if body.row_labels and may_be_points else "latin"
    if not is_whole_square and may_be_points and not has_holes:
        return "cities"
    if matrices.looks_like_distances(body):
        return _matrix_or_square(table, body, strays)
    if body.row_labels and may_be_points:
        return "cities"
    has_own_numbers = len(clues) == size and all(isinstance(cell, int) for cell in clues)
    allowed = 0 if may_be_points and not has_holes else sum(clues.values()) / 2
    if strays <= allowed or (has_holes and has_own_numbers):
        return "latin"
    if not is_whole_square:
        return "cities" if may_be_points else "matrix"
    kinds = ["matrix", "cities", "latin"] if may_be_points else ["matrix", "latin"]
    raise _ambiguous("its diagonal is not zero, and its numbers are not 1 to n", kinds, body)


def _count_cells(body: Body) -> Counter[Cell]:
    """Interpret each spelling once, as a large matrix repeats them many times."""
    counts: Counter[Cell] = Counter()
    for spelling, count in Counter(chain.from_iterable(row.cells for row in body.rows)).items():
        counts[as_cell(spelling)] += count
    return counts


def _has_clues_on_diagonal(body: Body, strays: int) -> bool:
    """A square may have A, B, C both above and beside it, like a matrix."""
    diagonal = {as_cell("".join(row.cells[at : at + 1])) for at, row in enumerate(body.rows)}
    is_filler = len(diagonal) == 1 or not matrices.in_same_order(body)
    return not strays and not is_filler


def _check_not_prose(table: Table, body: Body) -> None:
    line, cells = body.rows[0]
    if len(table.rows) == 1 and len("".join(cells)) > 1:
        raise LineError(f"{shown(' '.join(cells))} is no table of cities, distances or clues", line)


def _check_not_edges(table: Table) -> None:
    for line, cells in table.rows[:TITLE_ROWS]:
        if [cell.casefold() for cell in cells[:2]] in (["from", "to"], ["source", "target"]):
            advice = "save a distance matrix, or pass a networkx graph to pslib.TSP"
            raise LineError(f"a list of edges is not supported: {advice}", line)


def _matrix_or_square(table: Table, body: Body, strays: int) -> str:
    """Distances that could be clues are only taken as distances if they would clash."""
    if len(body.rows) != body.width:
        return "matrix"
    zeros = sum(as_cell(cell) == 0 for row in body.rows for cell in row.cells)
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
