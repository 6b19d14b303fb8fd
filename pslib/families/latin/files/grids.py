"""Read a table as a Latin square, telling rows of holes from empty margins."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from pslib.errors import LineError, check_size, on_lines, option_hint, warn
from pslib.families.latin import MAX_ORDER
from pslib.families.latin.problem import LatinSquare
from pslib.families.latin.symbols import HOLE_MARKS, as_cell, encode
from pslib.io.layout import counts_up, mostly_shared
from pslib.io.numbers import NOT_AVAILABLE, Row, is_number, is_word, size_of
from pslib.io.options import ReadOptions
from pslib.io.source import Fit, Source
from pslib.io.table import Sheet, is_square


def grid_fit(table: Sheet) -> Fit:
    """How much a table looks like a square: LIKELY if its cells could be clues, MAYBE if most."""
    if table.order is not None:
        return Fit.SURE
    if _may_be_clues(table):
        return Fit.LIKELY
    grid = _cells(replace(table, rows=table.rows[: 2 * MAX_ORDER]), ReadOptions())
    width, height = len(grid.across), len(grid)
    size = max(len(grid.headings), len(grid.rows))
    cells = [as_cell(cell) for row in grid.filled for cell in row.cells]
    clues = [cell for cell in cells if _is_clue(cell)]
    has_holes = not HOLE_MARKS.isdisjoint(cells)
    is_shaped = width == height or is_square(grid.rows)
    is_one_line = min(width, height) == 1 and not table.header and _may_be_cut_short(grid)
    if is_one_line and all(c in range(MAX_ORDER) or _is_letter(c) for c in clues):
        return Fit.SURE  # of a square whose other rows or columns the sheet does not store
    is_packed = grid.rows and len(grid.rows[0].cells) > len(table.rows[0].cells)
    if not is_shaped and "" not in cells and not (size - 2 <= min(width, height) > 1 + has_holes):
        return Fit.NO
    if 2 * sum(is_number(str(clue)) for clue in clues) < len(clues):
        is_prose = len(set(clues)) > size + 1 or (height == 1 and len(str(clues[0])) > 1)
        is_prose |= width == 1 and " " in str(clues[0])  # statements, each ended by a semicolon
        return Fit.NO if is_prose else Fit.LIKELY if is_shaped or is_packed else Fit.MAYBE
    diagonal = (as_cell(grid.cell(*cell)) for cell in enumerate(grid.across[:height]))
    has_own_symbols = has_holes and any(map(_is_clue, diagonal)) and len(set(clues)) == size
    numbers = set(range(size + 1))  # a range would compare a text with each of its numbers
    strays = sum(clue not in numbers and not _is_letter(clue) for clue in clues)
    if (has_own_symbols or not strays) and not clashes(grid.rows):
        return Fit.LIKELY if is_shaped or set(cells) & HOLE_MARKS - {-1} else Fit.MAYBE
    if is_shaped and strays <= 1 and cells.count(0) > 2 * size:
        return Fit.LIKELY  # a slip among holes, which must not pass for distances
    if has_holes:
        return Fit.MAYBE if 2 * strays <= len(clues) else Fit.NO
    # Any table of small numbers gets this far, so it must be close to a square.
    faults = strays + sum(_repeats(row.cells) for row in grid.rows)
    return Fit.MAYBE if faults <= 2 and width > 3 and height >= width - 1 else Fit.NO


def read_grid(source: Source) -> LatinSquare:
    """Read the square in a table."""
    table, options = source.table, source.options
    grid = _cells(table, options)
    if _may_be_clues(table):
        grid = _with_or_without_header(table, grid, options)
    if not any(row.cells for row in grid.rows):
        raise LineError("there is no table", table.rows[0].line)
    order = options.order or (table.order if table.open_ended else None)
    rows = _cut_to(grid, order) if order else _find_square(grid)
    is_settled = order or table.order
    is_lone = table.header or table.open_ended or len(rows[0].cells[0]) > 1
    if len(rows) == 1 and is_lone and not is_settled:
        cause = "one cell does not show the order of a square: pass order=... (--order)"
        raise LineError(cause, rows[0].line)
    if not is_settled and options.symbols is None and _may_be_cut_short(replace(grid, rows=rows)):
        _question_order(rows)
    return square_from(rows, options, source.name, table.comment).read_as(*grid.notes)


def square_from(
    rows: list[Row], options: ReadOptions, name: str, comment: str = "", first: int | None = None
) -> LatinSquare:
    """Build a square whose symbols start at `first`, unless the options say otherwise."""
    order, symbols = len(rows), options.symbols
    if options.order not in (None, order):
        raise LineError(f"there are {order} rows, but order={options.order}", rows[-1].line)
    check_shape(rows, order, rows[0].line)
    if symbols is None and options.hole is None and first is not None:
        symbols = range(first, first + order)
    grid = [[as_cell(cell) for cell in row.cells] for row in rows]
    with on_lines([row.line for row in rows]):
        # Unlike an array in Python, a file does not promise that 0 is a hole.
        symbols = encode(grid, symbols, options.hole)[1] or range(1, order + 1)
        return LatinSquare(grid, symbols=symbols, hole=options.hole, name=name, comment=comment)


def check_shape(rows: list[Row], order: int, line: int) -> None:
    """Check the rows against the order that `line` states."""
    with on_lines([line]):
        check_size(order, MAX_ORDER, "the order")
    for number, row in enumerate(rows[:order], 1):
        if len(row.cells) != order:
            cause = f"row {number} has {len(row.cells)} cells, but the order is {order}"
            raise LineError(cause, row.line)
    if len(rows) > order:
        raise LineError(f"there are more than the {order} rows of order {order}", rows[order].line)
    if len(rows) < order:
        cause = f"the square is truncated: it ends after {len(rows)} of {order} rows"
        raise LineError(cause, rows[-1].line if rows else line)


def _may_be_cut_short(grid: Sheet) -> bool:
    """Whether a sheet ends with a clue in its last row or column, and marks no holes."""
    cells = [as_cell(cell) for row in grid.rows for cell in row.cells if cell]
    edges = [grid.rows[-1].cells, *(row.cells[-1:] for row in grid.rows)] if cells else []
    return grid.open_ended and all(map(_is_clue, cells)) and any(map(any, edges))


def _question_order(rows: list[Row]) -> None:
    """Warn that a sheet may have lost empty rows and columns, unless that is unlikely.

    Many clues would hardly all avoid the last row, column and symbol of a larger square.
    """
    clues = [cell for row in rows for cell in row.cells if cell]
    order, least = len(rows), _least_order(rows)
    if least != order or not 2 * order < len(clues) < order**2:
        warn(
            f"the square was read as of order {order}, but a sheet does not store empty rows and "
            'columns at its end: put "." in the last corner, or pass order=... (--order)'
        )


def _cells(table: Sheet, options: ReadOptions) -> Sheet:
    """The table without its row labels, and with one cell for each symbol."""
    rows, notes = table.rows, table.notes
    if options.columns:
        chosen = table.find(options.columns)
        rows = [row.only(chosen) for row in rows]
    elif len(rows) > 1 and all(re.fullmatch(r"[\w.?*·-]+", " ".join(row.cells)) for row in rows):
        rows = [Row(line, list(cells[0])) for line, cells in rows]  # as in "1.3."
    elif _has_row_labels(table, at := table.across.start):
        rows = [Row(line, cells[at + 1 :]) for line, cells in rows]
        notes = [*notes, f"ignored column {table.named(at)}"]
    if options.symbols is None:
        rows = [Row(line, list(map(_without_na, cells))) for line, cells in rows]
    return replace(table, rows=rows, header=None, notes=notes)


def _without_na(cell: str) -> str:
    return "." if cell.lower() in NOT_AVAILABLE - {"none"} else cell


def _has_row_labels(table: Sheet, at: int) -> bool:
    first = table.column(at)
    is_wider = table.header and len(table.headings) > len(table)
    if is_wider and (not table.headings[at] or mostly_shared(first, table.headings[at + 1 :])):
        return True
    inner = [cell for row in table.filled[:30] for cell in row.cells[at + 1 : 30]]
    is_numeric = not any(map(is_word, inner)) and any(map(size_of, inner))
    return is_numeric and len(table.headings) > len(table.rows) and all(map(is_word, first))


def _may_be_clues(table: Sheet) -> bool:
    if not table.header or len(table.rows) > MAX_ORDER:
        return False
    rows = [table.header, *table.rows]
    allowed = HOLE_MARKS.union(range(len(rows) + 1))
    fits = all(as_cell(cell) in allowed for row in rows for cell in row.cells)
    return is_square(rows) and fits and not clashes(rows)


def _with_or_without_header(table: Sheet, grid: Sheet, options: ReadOptions) -> Sheet:
    """Numbers above and beside a square may be the clues of a larger one."""
    assert table.header is not None
    inner = len(table.rows)
    if options.header or (options.order or inner + 1) <= inner:
        return grid
    if options.order or not counts_up(table.header.cells[1:]):
        return replace(grid, rows=[table.header, *table.rows], notes=["no header"])
    cause = "it is ambiguous whether the first row and column are numbering or clues"
    choices = f"{option_hint('order', inner)} or {option_hint('order', inner + 1)}"
    raise LineError(f"{cause}: pass {choices}", table.header.line)


def _is_clue(cell: int | str) -> bool:
    return cell != 0 and cell not in HOLE_MARKS


def _is_letter(cell: int | str) -> bool:
    return isinstance(cell, str) and len(cell) == 1


def _repeats(line: Sequence[str]) -> int:
    clues = list(filter(_is_clue, map(as_cell, line)))
    return len(clues) - len(set(clues))


def clashes(rows: list[Row]) -> bool:
    """Whether a clue repeats in a row or a column."""
    across = [row.cells for row in rows]
    return any(map(_repeats, (*across, *zip_longest(*across))))


def _cut_to(table: Sheet, order: int) -> list[Row]:
    """Start at the top left corner, or as far from it as is needed to take in every clue."""
    left, top = max(0, table.across.stop - order), max(0, table.down.stop - order)
    for at, (line, cells) in enumerate(table.rows):
        if any(cells if at < top else cells[:left]):
            raise LineError(f"the filled cells do not fit in a square of order {order}", line)
    rows = table.rows[top : top + order]
    rows += [Row(rows[-1].line, [])] * (order - len(rows))
    return [row.only(range(left, left + order)) for row in rows]


def _least_order(rows: list[Row]) -> int:
    """The order that the symbols themselves call for."""
    symbols = {as_cell(cell) for row in rows for cell in row.cells} - HOLE_MARKS - {0}
    letters = [symbol for symbol in map(str, symbols) if re.fullmatch("[A-Za-z]", symbol)]
    ranks = [ord(letter.upper()) - ord("A") + 1 for letter in letters]
    ranks += [symbol for symbol in symbols if isinstance(symbol, int)]
    # Symbols such as 10, 20, 30 or X, Y, Z say nothing by their size.
    is_counted = ranks and min(ranks) <= max(len(rows), len(rows[0].cells))
    return max(ranks) if is_counted else len(set(ranks) or symbols)


def _find_square(table: Sheet) -> list[Row]:
    """The rows of the square without the margins around it, when nothing states its order."""
    rows, down, across = table.rows, table.down, table.across
    with on_lines([rows[0].line]):
        check_size(max(len(table), len(across), 1), MAX_ORDER, "the order")
    least = _least_order(rows)
    if is_square(rows):
        may_have_margins = len(rows) > len(down) == len(across) >= max(least, 3)
        if not may_have_margins:
            return rows
        starts_inside_the_sheet = table.open_ended and down.start > 0 and least == len(down)
        if not starts_inside_the_sheet:
            raise _unclear_order(rows, len(down), len(rows))
    _check_even_rows(table)
    room = MAX_ORDER if table.open_ended else min(len(rows), len(table.headings))
    fits = least <= len(across) or (not table.open_ended and least > room)
    if fits and len(across) in (len(down), len(table)) and table.filled:
        kept = rows[down.start : down.stop] if len(across) == len(down) else table.filled
        return [Row(line, cells[across.start : across.stop]) for line, cells in kept]
    return _with_empty_edges(table, least, room)


def _check_even_rows(table: Sheet) -> None:
    lengths = [min(len(row.cells), table.across.stop) for row in table.filled]
    usual = max(sorted(set(lengths), reverse=True), key=lengths.count, default=0)
    for row, length in zip(table.filled, lengths, strict=True):
        if length != usual:
            cause = f"this row has {length} cells, but most rows have {usual}"
            hint = "If holes are left off the ends of rows, pass order=... (--order)"
            raise LineError(f"{cause}. {hint}", row.line)


def _with_empty_edges(table: Sheet, least: int, room: int) -> list[Row]:
    """The filled cells are no square, so some empty row or column belongs to the grid."""
    rows, down, across = table.rows, table.down, table.across
    order = max(len(down), len(across))
    if order > room:
        check_shape([Row(at, c[: across.stop]) for at, c in rows], across.stop, rows[0].line)
    if order < least == room:
        order = room
    placed = [
        len(span) == order or span.start == 0 or (extent == order and span.stop <= order)
        for span, extent in ((down, len(rows)), (across, len(table.headings)))
    ]
    is_doubtful = table.open_ended and _may_be_damaged(table, least)
    if order < max(least, 1) or not all(placed) or is_doubtful:
        raise _unclear_order(rows, max(order, least))
    return _cut_to(table, order)


def _may_be_damaged(table: Sheet, least: int) -> bool:
    """Whether a lost row or a spacer explains a sheet's shape as well as an empty edge does."""
    cells = [cell for row in table.filled for cell in row.only(table.across).cells]
    marks_holes = any(cell and as_cell(cell) in HOLE_MARKS for cell in cells)
    has_spacer = least <= len(table.across) < len(table.down) and len(table) < len(table.down)
    return marks_holes or all(cells) or has_spacer


def _unclear_order(rows: list[Row], *orders: int) -> LineError:
    choices = " or ".join(option_hint("order", order) for order in orders)
    cause = "it is ambiguous which empty rows and columns belong to the square"
    return LineError(f'{cause}: put "." in its empty corners, or pass {choices}', rows[0].line)
