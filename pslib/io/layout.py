"""Find the parts of a table: its title, its headings and labels, and the cells inside them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from pslib.io.delimited import Table
from pslib.io.numbers import Row, is_number
from pslib.io.options import LineError, ReadOptions
from pslib.problems.base import option_hint
from pslib.problems.symbols import HOLE_MARKS, as_cell

TITLE_ROWS = 30
_CORNER_HEADING = re.compile(r"(?!(nan|n/?a|null|none)$)[^\W\d]\D+", re.IGNORECASE)


@dataclass
class Body:
    """The filled rows of a table without its margins and labels."""

    rows: list[Row]
    column_labels: Row | None = None
    row_labels: list[str] | None = None
    # How many columns of the table lie left of the cells.
    indent: int = 0

    @property
    def width(self) -> int:
        """The number of cells in the longest row."""
        return max((len(row.cells) for row in self.rows), default=0)

    @property
    def is_labelled_matrix(self) -> bool:
        """Whether the rows and columns are named alike, give or take a typing error."""
        if not self.row_labels or not self.column_labels:
            return False
        return _mostly_shared(self.row_labels, self.column_labels.cells)


def label_key(label: str) -> str:
    """Labels match whatever their letter case and spacing."""
    return " ".join(unicodedata.normalize("NFC", label).casefold().split())


def own_names(cells: Sequence[str]) -> Sequence[str] | Sequence[int] | None:
    """Labels as the user means them: numbers stay numbers, and 1 to n is no naming at all."""
    if not all(re.fullmatch(r"0|[1-9][0-9]{0,17}", cell) for cell in cells):
        return [str(cell) for cell in cells]
    numbers = [int(cell) for cell in cells]
    return None if numbers == list(range(1, len(cells) + 1)) else numbers


def filled_rows(rows: Sequence[Row]) -> list[Row]:
    """The rows with something in them."""
    return [row for row in rows if any(row.cells)]


def filled_span(rows: Sequence[Row]) -> range:
    """The columns from the first to the last that has something in it."""
    filled = [[at for at, cell in enumerate(row.cells) if cell] for row in filled_rows(rows)]
    return range(min(f[0] for f in filled), max(f[-1] for f in filled) + 1) if filled else range(0)


def is_word(cell: str) -> bool:
    """Whether a cell is text, rather than a number or a mark for a gap."""
    return not is_number(cell) and as_cell(cell) not in HOLE_MARKS and cell.lower() != "nan"


def is_square(rows: Sequence[Row]) -> bool:
    """Whether there are as many rows as each has cells, counting empty ones."""
    return all(len(row.cells) == len(rows) for row in rows)


def _holds_only_words(rows: Sequence[Row]) -> bool:
    """Whether there are words and no numbers, unless 0 is the only mark for holes."""
    cells = {cell for row in rows for cell in row.cells}
    others = {cell for cell in cells if not is_word(cell)}
    return others != cells and (others == {"0"} or not any(map(is_number, others)))


def _is_grid_of_words(rows: Sequence[Row]) -> bool:
    """Words are symbols rather than labels if they stand inside the table too."""
    inner = [cell for row in rows[1:30] for cell in row.cells[1:30]]
    words = list(filter(is_word, inner))
    is_wordy = len(set(words)) > 2 or len(words) > sum(map(is_number, inner))
    return not rows or is_wordy or _holds_only_words(rows)


def with_title(table: Table, title: Sequence[Row], rows: list[Row]) -> Table:
    """Move the title's rows into the comment."""
    lines = [table.comment, *(" ".join(filter(None, row.cells)) for row in title)]
    return replace(table, rows=rows, comment="\n".join(filter(None, lines)))


def split_title(table: Table) -> tuple[Table, Row | None]:
    """Drop the title. Its last row is also returned, as it may head the columns."""
    rows = table.rows
    if is_square(rows) and _holds_only_words(rows):
        return table, None
    counts = Counter(cell for row in rows for cell in row.cells)
    title: list[Row] = []
    for row in filled_rows(rows[:-1])[:TITLE_ROWS]:
        if not _is_title(row, counts, rows[-1]):
            break
        title.append(row)
    if not title:
        return table, None
    below = [row for row in rows if row.line > title[-1].line]
    return with_title(table, title, below), title[-1]


def _is_title(row: Row, counts: Counter[str], last: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    if re.fullmatch(r"(order|n|size)[ :=]*[0-9]+", " ".join(cells), re.IGNORECASE):
        return False
    words = [cell for cell in cells if is_word(cell) and re.search(r"[^\W\d].|.[^\W\d]", cell)]
    if 2 * sum(counts[word] == cells.count(word) for word in words) <= len(words):
        return False  # symbols and labels come back further down
    numbers = sum(map(is_number, cells))
    is_like_last = len(words) == 1 or (numbers and is_word(row.cells[0]) and is_word(last.cells[0]))
    if len(row.cells) == len(last.cells) and len(cells) > len(words) and is_like_last:
        return False  # a row of data with one wrong cell
    if len(cells) == 1 and _may_be_packed(cells[0], last):
        return False
    if numbers > 1 and all(map(is_number, cells[-2:])):
        return False
    return not numbers or len(words) > 1 or not any(map(is_word, last.cells))


def _may_be_packed(cell: str, last: Row) -> bool:
    """Whether a lone cell may be a row such as "A.C." or "ABCD"."""
    is_as_long = len(last.cells) == 1 and len(cell) == len(last.cells[0])
    return is_as_long or not re.search(r"[^\W\d]{3}", cell)


def peel_labels(
    table: Table, heading: Row | None, options: ReadOptions, may_hold_heading: bool
) -> Body:
    """Separate the labels above and to the left from a block of numbers."""
    span = filled_span(table.rows)
    rows = [Row(line, cells[span.start : span.stop]) for line, cells in filled_rows(table.rows)]
    if _is_grid_of_words(rows):
        return Body(rows, indent=span.start)
    fills_a_row = heading is not None and len(heading.cells) == len(table.rows[-1].cells)
    if heading:
        heading = Row(heading.line, heading.cells[span.start :])
    is_headed = may_hold_heading and _heads_columns(rows, options)
    if is_headed:
        heading, rows = rows[0], rows[1:]
    first = _first_cells(rows)
    has_row_labels = (2 * sum(map(is_word, first)) > len(first) and _rest_is_numbers(rows)) or (
        is_headed and heading is not None and _mostly_shared(first, heading.cells)
    )
    body = Body(rows, indent=span.start)
    if has_row_labels:
        body = Body([Row(line, cells[1:]) for line, cells in rows], None, first, span.start + 1)
    body.column_labels = (
        _column_labels(heading, body, is_headed or fills_a_row) if heading else None
    )
    return body


def _first_cells(rows: list[Row]) -> list[str]:
    return ["".join(row.cells[:1]) for row in rows]


def _rest_is_numbers(rows: list[Row]) -> bool:
    return any(is_number(cell) for row in rows for cell in row.cells[1:])


def _mostly_shared(labels: Sequence[str], others: Sequence[str]) -> bool:
    keys = {label_key(other) for other in others if other}
    return 2 * sum(label_key(label) in keys for label in labels) >= len(labels) > 0


def _heads_columns(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the first row holds labels."""
    top, rest = rows[0].cells, rows[1:]
    if not top or not _rest_is_numbers(rest):
        return False
    if all(map(is_number, top[1:])):
        return _has_numeric_labels(rows, options)
    if not any(map(is_number, top)):
        words = list(filter(is_word, top))
        return len(words) > 1 or words == _first_cells(rest)
    labels = [label for label in _first_cells(rest) if is_word(label)]
    return _mostly_shared(labels, top[1:]) and 2 * len(labels) > len(rest)


def _has_numeric_labels(rows: list[Row], options: ReadOptions) -> bool:
    """Take care: the first row of any symmetric matrix repeats its first column, as labels do."""
    (line, (corner, *top)), labels = rows[0], _first_cells(rows[1:])
    if is_number(corner) or len(set(labels)) < len(labels) or not set(labels) <= set(top):
        return False
    diagonal = {"".join(row.cells[1 + top.index(row.cells[0]) :][:1]) for row in rows[1:]}
    if _CORNER_HEADING.fullmatch(corner) and corner not in diagonal:
        return True
    could_be_clues = not options.about_a_tsp and not _clashes(rows)
    if could_be_clues and (options.about_a_square or diagonal != {"0"}):
        return labels == top and counts_up(top) and _order_excludes_labels(rows, options)
    if options.about_a_square:
        return counts_up(top)
    if diagonal == {corner} and not counts_up(top):
        return False
    is_sorted = all(map(str.isdecimal, top)) and top == sorted(top, key=float)
    if not corner and diagonal != {corner} and is_sorted and not could_be_clues:
        return True
    raise LineError(
        "it is ambiguous whether the first row and column are labels. If so, write from/to in "
        f"the corner; if they are distances, 0; for a square, pass {option_hint('kind', 'latin')}",
        line,
    )


def _order_excludes_labels(rows: list[Row], options: ReadOptions) -> bool:
    if options.order:
        return options.order < len(rows)
    raise LineError(
        "it is ambiguous whether the first row and column are numbering or clues: pass "
        f"{option_hint('order', len(rows) - 1)} or {option_hint('order', len(rows))}",
        rows[0].line,
    )


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == list(map(str, range(at, at + len(cells)))) for at in (0, 1))


def _clashes(rows: list[Row]) -> bool:
    """Whether the whole table, labels included, cannot be a partial Latin square."""
    allowed = set(range(max(len(rows), len(rows[0].cells)) + 1))
    for line in chain((row.cells for row in rows), zip(*(r.cells for r in rows), strict=False)):
        clues = [cell for cell in map(as_cell, line) if cell not in HOLE_MARKS and cell != 0]
        if len(set(clues)) < len(clues) or not set(clues) <= allowed:
            return True
    return False


def _column_labels(heading: Row, body: Body, may_be_wider: bool) -> Row | None:
    """The heading without its corner, or None if it was only the last line of the title."""
    cells = list(heading.cells)
    while cells and not cells[-1]:
        cells.pop()
    if body.row_labels:
        is_label = label_key("".join(cells[:1])) in map(label_key, body.row_labels)
        has_corner = len(cells) > body.width or not is_label
        cells = cells[1:] if has_corner else cells
        if _mostly_shared(body.row_labels, cells):
            return Row(heading.line, cells)
    fits = len(cells) == body.width or (may_be_wider and len(cells) > body.width)
    return Row(heading.line, cells) if fits and all(map(is_word, cells)) else None
