"""Read a table as a Latin square, telling rows of holes from empty margins."""

import re
from dataclasses import replace

from pslib.io.delimited import Table
from pslib.io.layout import Body, filled_rows, filled_span, is_square
from pslib.io.numbers import Row
from pslib.io.options import LineError, ReadOptions, on_lines
from pslib.io.squares import check_shape, square_from
from pslib.problems.base import MAX_ORDER, check_size, option_hint
from pslib.problems.latin import LatinSquare
from pslib.problems.symbols import HOLE_MARKS, as_cell


def split_packed_rows(table: Table) -> Table:
    """Split rows such as "1.3." that have one character a cell."""
    if len(table.rows) < 2 or any(len(row.cells) != 1 for row in table.rows):
        return table
    if not all(re.fullmatch(r"[\w.?*·-]+", row.cells[0]) for row in table.rows):
        return table
    return replace(table, rows=[Row(line, list(cells[0])) for line, cells in table.rows])


def without_labels(table: Table, body: Body) -> Table:
    """The table without the headings and labels round its grid."""
    start = body.column_labels.line if body.column_labels else 0
    indent = body.indent if body.row_labels else 0
    rows = [Row(line, cells[indent:]) for line, cells in table.rows if line > start]
    return replace(table, rows=rows)


def read_grid(table: Table, options: ReadOptions, name: str) -> LatinSquare:
    """Read the square in a table that has no title or labels."""
    if not table.rows or not any(row.cells for row in table.rows):
        raise LineError("there is no table", table.rows[0].line if table.rows else 1)
    rows = _cut_to(table.rows, options.order) if options.order else _find_square(table)
    return square_from(rows, options, name, table.comment)


def _cut_to(rows: list[Row], order: int) -> list[Row]:
    """Start at the top left corner, or as far from it as is needed to take in every clue."""
    left = max(0, filled_span(rows).stop - order)
    top = max(0, _filled_range(rows).stop - order)
    for at, (line, cells) in enumerate(rows):
        if any(cells if at < top else cells[:left]):
            raise LineError(f"the filled cells do not fit in a square of order {order}", line)
    rows = rows[top : top + order]
    rows += [Row(rows[-1].line, [])] * (order - len(rows))
    return [Row(line, (cells[left:] + [""] * order)[:order]) for line, cells in rows]


def _filled_range(rows: list[Row]) -> range:
    filled = [at for at, row in enumerate(rows) if any(row.cells)]
    return range(filled[0], filled[-1] + 1) if filled else range(0)


def _least_order(rows: list[Row]) -> int:
    """The order that the symbols themselves call for."""
    symbols = {as_cell(cell) for row in rows for cell in row.cells} - HOLE_MARKS - {0}
    ranks = [
        symbol if isinstance(symbol, int) else ord(symbol.upper()[0]) - ord("A") + 1
        for symbol in symbols
        if isinstance(symbol, int) or re.fullmatch("[A-Za-z]", symbol)
    ]
    # Symbols such as 10, 20, 30 or X, Y, Z say nothing by their size.
    is_counted = ranks and min(ranks) <= max(len(rows), len(rows[0].cells))
    return max(ranks) if is_counted else len(set(ranks) or symbols)


def _find_square(table: Table) -> list[Row]:
    rows = table.rows
    down, across = _filled_range(rows), filled_span(rows)
    width = max(len(row.cells) for row in rows)
    with on_lines([rows[0].line]):
        check_size(max(len(filled_rows(rows)), len(across), 1), MAX_ORDER, "the order")
    least = _least_order(rows)
    if is_square(rows):
        may_have_margins = len(rows) > len(down) == len(across) >= max(least, 3)
        if not may_have_margins:
            return rows
        starts_inside_the_sheet = table.open_ended and down.start > 0 and least == len(down)
        if not starts_inside_the_sheet:
            raise _unclear_order(rows, len(down), len(rows))
    _check_even_rows(rows, across)
    filled = filled_rows(rows)
    fits = least <= len(across) or (not table.open_ended and least > min(len(rows), width))
    if fits and len(across) in (len(down), len(filled)) and filled:
        kept = rows[down.start : down.stop] if len(across) == len(down) else filled
        return [Row(line, cells[across.start : across.stop]) for line, cells in kept]
    return _with_empty_edges(table, down, across, width, least)


def _check_even_rows(rows: list[Row], across: range) -> None:
    filled = filled_rows(rows)
    lengths = [min(len(row.cells), across.stop) for row in filled]
    usual = max(sorted(set(lengths), reverse=True), key=lengths.count, default=0)
    for row, length in zip(filled, lengths, strict=True):
        if length != usual:
            cause = f"this row has {length} cells, but most rows have {usual}"
            hint = "If holes are left off the ends of rows, pass order=... (--order)"
            raise LineError(f"{cause}. {hint}", row.line)


def _with_empty_edges(
    table: Table, down: range, across: range, width: int, least: int
) -> list[Row]:
    """The filled cells are no square, so some empty row or column belongs to the grid."""
    rows, order = table.rows, max(len(down), len(across))
    room = MAX_ORDER if table.open_ended else min(len(rows), width)
    if order > room:
        check_shape([Row(at, c[: across.stop]) for at, c in rows], across.stop, rows[0].line)
    if order < least == room:
        order = room
    placed = [
        len(span) == order or span.start == 0 or (extent == order and span.stop <= order)
        for span, extent in ((down, len(rows)), (across, width))
    ]
    is_doubtful = table.open_ended and _sheet_may_be_damaged(rows, down, across, least)
    if order < max(least, 1) or not all(placed) or is_doubtful:
        raise _unclear_order(rows, max(order, least))
    return _cut_to(rows, order)


def _sheet_may_be_damaged(rows: list[Row], down: range, across: range, least: int) -> bool:
    """Whether a lost row or a spacer explains the shape as well as an empty edge does."""
    filled = filled_rows(rows)
    marks_holes = any(cell and as_cell(cell) in HOLE_MARKS for row in filled for cell in row.cells)
    has_gaps = any("" in row.cells[across.start : across.stop] for row in filled)
    has_spacer = least <= len(across) < len(down) and len(filled) < len(down)
    return marks_holes or not has_gaps or has_spacer


def _unclear_order(rows: list[Row], *orders: int) -> LineError:
    choices = " or ".join(option_hint("order", order) for order in orders)
    return LineError(
        "it is ambiguous which empty rows and columns belong to the square: "
        f'put "." in its empty corners, or pass {choices}',
        rows[0].line,
    )
