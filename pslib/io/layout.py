"""Tell the title, the stated size and the header of a file's table from its data."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from pslib.errors import LineError, counted, option_hint, shown, warn
from pslib.io.delimited import MAX_COLUMNS
from pslib.io.numbers import POINT, Row, is_gap, is_number, is_word, size_of
from pslib.io.options import ReadOptions
from pslib.io.table import Sheet, filled_span, is_square

TITLE_ROWS = 30
NO_ROWS = "no rows follow the header"
_AXIS = re.compile(r"[xy]|lat(itude)?|lo?ng|lon(gitude)?", re.IGNORECASE)
_STATED_SIZE = re.compile(r"(order|n|size)?[ :=]*([0-9]{1,400})", re.IGNORECASE)


def label_key(label: str) -> str:
    """Labels match whatever their letter case and spacing. R turns spaces into points."""
    return " ".join(re.split(r"[\s.]+", unicodedata.normalize("NFKC", label).casefold())).strip()


def mostly_shared(labels: Sequence[str], others: Sequence[str]) -> bool:
    """Whether the labels are among the others, give or take a typing error."""
    keys = {label_key(other) for other in others if other}
    return 2 * sum(label_key(label) in keys for label in labels) >= len(labels) > 0


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == list(map(str, range(at, at + len(cells)))) for at in (0, 1))


def names_axes(headings: Iterable[str]) -> bool:
    """Whether two of the headings are such as x and y."""
    return len(list(filter(_AXIS.fullmatch, headings))) > 1


def find_layout(table: Sheet, options: ReadOptions) -> Sheet:
    """Leave only data in the rows."""
    rows, header = table.filled, options.header
    if rows and header is not False and not options.order:
        _check_more_than_a_header(table, options)
    if isinstance(header, bool | None):
        at = None if header is False else _worded_header(table)
    elif (at := next((at for at, row in enumerate(rows) if row.line == header), None)) is None:
        raise LineError(f"there is no header here, as {option_hint('header', header)} says", header)
    title = _title(table) if at is None else rows[:at]
    table = table.below(title[-1]) if title else replace(table)
    lines = [" ".join(filter(None, row.cells)) for row in title]
    table.comment = "\n".join(filter(None, [table.comment, *lines]))
    size = None
    if at is None and _states_size(table):
        title, table = table.rows[:1], table.below(table.rows[0])
    if stated := title and _STATED_SIZE.fullmatch(" ".join(title[-1].cells).strip()):
        size = int(stated[2])
        table.order = size if (stated[1] or "").lower() == "order" else None
    if len(table) > 1 and header is None and at is None and size != len(table.rows):
        header = _has_numbered_header(table)
    if table.filled and (header or at is not None):
        table = _headed(table)
    table.notes = [f"header on line {table.header.line}" if table.header else "no header"]
    table.notes += [f"{counted(len(lines), 'title line')} skipped"] * bool(lines)
    room = MAX_COLUMNS if table.open_ended and table.order else len(table.rows)
    if size is not None and not len(table) <= size <= room:
        cause = f"gives the size as {shown(size)}, but {len(table)} rows follow"
        raise LineError(f"line {title[-1].line} {cause}", (table.rows or title)[-1].line)
    return table


def _check_more_than_a_header(table: Sheet, options: ReadOptions) -> None:
    """A row of words with only titles above it is a header, unless it lies in a square."""
    line, cells = table.filled[-1]
    words = list(filter(None, cells))
    if len(table) > 5 or len(set(words)) < 2 or not all(map(is_word, words)):
        return
    # Nothing stands beside a title, and it is no symbol.
    has_titles = all(len(title) > 1 and title not in words for title in table.column(0)[:-1])
    has_titles &= not any(any(row.cells[1:]) for row in table.filled[:-1])
    is_prose = table.delimiter == " " and not names_axes(words)
    are_letters = max(map(len, words)) == 1
    may_be_clues = are_letters or options.any_of(("symbols", "hole")) or options.kind == "latin"
    if has_titles and not is_prose and not (may_be_clues and len(table.rows) >= len(cells)):
        hint = ". If it is a row of a square, pass order=... (--order)" * may_be_clues
        raise LineError(NO_ROWS + hint, line)


def _worded_header(table: Sheet) -> int | None:
    """The position of the row of words that stands over the first numbers."""
    # A point stands for its numbers.
    rows = [
        [point[1] if (point := POINT.fullmatch(cell)) else cell for cell in row.cells]
        for row in table.filled[: 2 * TITLE_ROWS]
    ]
    counts = Counter(cell for row in rows for cell in row[:300])
    words = [list(filter(is_word, row[:300])) for row in rows]
    come_back = [2 * sum(counts[word] > 1 for word in row) > len(row) for row in words]
    patterns = [[is_number(cell) for cell in row[:300] if cell] for row in rows]
    has_columns = table.delimiter != " "
    for at, cells in enumerate(rows[:-1][:TITLE_ROWS]):
        next_is_data = has_columns and come_back[at + 1] and patterns[at] == patterns[at + 1]
        next_may_head = not (next_is_data or any(patterns[at + 1]))
        is_title = next_may_head and _heads(rows[at + 1], rows[at + 2 :])
        below = replace(table, rows=table.filled[at + 1 :])
        if _heads(cells, rows[at + 1 :]) and not is_title and _header_fits(cells, below):
            if patterns[-1] in patterns[:at] or (has_columns and patterns[at] in patterns[:at]):
                line = table.filled[at].line
                doubt = f"line {line} was read as the header, and the rows above it were skipped"
                warn(f"{doubt}: confirm that with {option_hint('header', line)}, or name another")
            return at
        is_over_words = len(rows) - at > len(rows[-1]) == len(words[at]) > 1
        if is_over_words and not come_back[at] and not any(map(any, patterns[at:])):
            return at
        if come_back[at] or sum(patterns[at]) > (1 if all(patterns[at]) else 3):
            break  # the data has begun
    return None


def _heads(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row reads as the headings of the rows below it."""
    words = set(filter(is_word, cells))
    columns = [[row[at] for row in below if at < len(row)] for at in range(len(cells) + 1)]
    numeric = [at for at, c in enumerate(columns) if not all(is_word(x) or is_gap(x) for x in c)]
    numbers = {cell for row in (cells, *below) for cell in row[:300] if is_number(cell)}
    # Words are data if they come back among the numbers, or fill a square with zeros.
    if not numeric or any(words.intersection(columns[at]) - {"x", "X"} for at in numeric):
        return False
    if numbers == {"0"} and (len(below) + 1 == len(words) or "0" in cells):
        return False
    over_numbers = {cells[at] for at in numeric if at < len(cells)} & words
    others = [cell for cell in cells[is_gap(cells[0]) :] if cell and cell not in words]
    if others:
        # Among numbers, such as years, single letters may as well be symbols.
        are_letters = all(len(word) == 1 for word in words)
        return len(over_numbers) > (max(1, len(others) - 1) if are_letters else 1)
    is_plural = len(words) > 1 or cells[1:] == columns[0]
    if words and not cells[0] and len(below) > 1 and counts_up(columns[0]):
        over_numbers |= words.difference(*below)  # an index may be the only column of numbers
    return is_plural and (bool(over_numbers) or len(cells) < len(below[0]))


def _header_fits(cells: list[str], below: Sheet) -> bool:
    """Whether a row of words is as wide as the table below it. If not, it is a title."""
    ends = [_joined(below, row.cells, len(cells)) for row in (below.rows[0], below.rows[-1])]
    widths = [filled_span(row).stop for row in ends]
    if _lacks_corner(cells, below):
        return True
    if below.delimiter == " ":
        is_prose = any(map(is_number, cells)) and not mostly_shared(below.column(0), cells)
        return len(cells) in (max(widths), max(map(len, ends))) and not is_prose
    # Rows that are too long under short headings are reported, as they may hold stray commas.
    is_terse = all(len(cell) <= 4 for cell in cells)
    return is_terse or (min(widths) <= len(cells) and max(widths) <= len(cells) + 1)


def _lacks_corner(cells: list[str], below: Sheet) -> bool:
    """Whether the headings start over the second column, as R writes them beside row names."""
    width = max(filled_span(_joined(below, row, len(cells))).stop for _, row in below.filled)
    if width != len(cells) + 1 or not cells[0]:
        return False
    is_named = below.holds_words(0) and (below.delimiter == " " or len(cells) in (2, len(below)))
    is_counted = counts_up(below.column(0)) and (len(below) != width or below.delimiter != " ")
    is_repeated = counts_up(cells) or cells == below.column(0)
    return is_repeated or is_named or (is_counted and not any(map(is_number, cells)))


def _joined(table: Sheet, cells: list[str], width: int) -> list[str]:
    """Rejoin a name such as "New York" that spaces have split, if the row then has this width."""
    if table.delimiter != " " or len(cells) <= width:
        return cells
    runs = [(are_words, list(run)) for are_words, run in groupby(cells, is_word)]
    joined = [cell for are_words, run in runs for cell in ([" ".join(run)] if are_words else run)]
    return joined if len(joined) == width else cells


def _headed(table: Sheet) -> Sheet:
    """The table with its first filled row taken as the header."""
    line, headings = table.filled[0]
    table = table.below(table.filled[0])
    if not table.filled:
        raise LineError(NO_ROWS, line)
    headings = [""] * _lacks_corner(headings, table) + headings
    rows = [Row(at, _joined(table, cells, len(headings))) for at, cells in table.rows]
    for at, cells in rows:
        if any(cells[len(headings) :]):
            hint = ": put quotes round a cell that holds a comma" * (table.delimiter == ",")
            cause = f"there are {len(cells)} cells under {len(headings)} headings"
            raise LineError(cause + hint, at)
    return replace(table, rows=rows, header=Row(line, headings))


def _has_numbered_header(table: Sheet) -> bool:
    """Whether a first row of numbers is a header.

    That takes care, since the first row of any symmetric matrix repeats its first column, as labels
    do.
    """
    span, body = table.across, replace(table, rows=table.filled[1:])
    line, cells = table.filled[0]
    if len(cells) > 1 and {len(row.cells) for row in body.rows} == {len(cells) + 1}:
        return counts_up(cells) or cells == body.column(0)
    corner, *top = (table.cell(0, at) for at in span)
    first = body.column(span.start)
    if not top or len({corner, *top}) <= len(top) or not all(map(is_number, top)):
        return False
    if len(corner) == 1 and {*top, *first} == {"0"}:
        return False  # one letter among holes
    if is_number(corner):
        is_numbering = counts_up([corner, *top]) and not counts_up([corner, *first])
        if len(body) == len(span) > 2:
            return is_numbering or {size_of(body.cell(*cell)) for cell in enumerate(span)} == {0}
        return is_numbering and corner == "0" and len(span) < min(4, len(body)) and _doubt(table)
    if not set(first) <= set(top) or len(set(first)) < len(first):
        is_index = len(set(first) - {""}) == len(first) and (not corner or counts_up(first))
        return top[0] == "0" and counts_up(top) and is_index
    diagonal = {body.cell(row, span[top.index(label) + 1]) for row, label in enumerate(first)}
    is_numbered_alike = counts_up(top) and first == top and len(top) > 1
    if is_numbered_alike or (is_word(corner) and corner not in diagonal):
        return True
    is_filler = len(diagonal) == 1 and not 0 < size_of(*diagonal) <= len(span)
    if is_filler and corner and corner not in diagonal:
        choices = f"{option_hint('header', line)} or {option_hint('header', 'none')}"
        raise LineError(f"it is ambiguous whether this row is a header: pass {choices}", line)
    return is_filler and corner not in diagonal


def _doubt(table: Sheet) -> bool:
    """Guess whether a first row 0, 1, ... is the header that pandas writes, and warn of it."""
    (line, cells), *rest = table.filled
    if not all(is_number(cell) for row in rest for cell in row.cells if cell):
        return False
    is_header = not any(len(cell) == 1 for row in rest for cell in row.cells)
    taken, other = ("a header", "data") if is_header else ("data", "a header")
    doubt = f"line {line} ({', '.join(filter(None, cells))}) was read as {taken}"
    warn(f"{doubt}. If it is {other}, pass {option_hint('header', 'none' if is_header else line)}")
    return is_header


def _title(table: Sheet) -> list[Row]:
    """The leading rows of a table without a header that are a title, and no data."""
    rows = table.rows
    counts = Counter(cell for row in rows[:300] for cell in row.cells[:300])
    if is_square(rows) and set(filter(is_number, counts)) <= {"0"}:
        return []
    leading = [row for row in rows[:-1][:TITLE_ROWS] if any(row.cells)]
    return list(takewhile(lambda row: _is_title(row, counts, rows[-1]), leading))


def _is_title(row: Row, counts: Counter[str], last: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    words = [cell for cell in cells if is_word(cell) and re.search(r"[^\W\d].|.[^\W\d]", cell)]
    # Symbols and labels come back further down.
    comes_back = 2 * sum(counts[word] <= cells.count(word) for word in words) <= len(words)
    if comes_back or _STATED_SIZE.fullmatch(" ".join(cells)):
        return False
    numbers = sum(map(is_number, cells))
    is_like_last = len(words) == 1 or (numbers and is_word(row.cells[0]) and is_word(last.cells[0]))
    if len(row.cells) == len(last.cells) and len(cells) > len(words) and is_like_last:
        return False  # a row of data with one wrong cell
    is_as_long = len(last.cells) == 1 and len(cells[0]) == len(last.cells[0])
    if len(cells) == 1 and (is_as_long or not re.search(r"[^\W\d]{3}", cells[0])):
        return False  # a row such as "A.C." or "ABCD"
    ends_in_numbers = numbers > 1 and all(map(is_number, cells[-2:]))
    is_name_and_number = numbers and len(words) < 2 and any(map(is_word, last.cells))
    return not (ends_in_numbers or is_name_and_number)


def _states_size(table: Sheet) -> bool:
    """Whether the first row gives the table's size, as "order 5" or as a lone number.

    A lone number may also be the first row of a triangle, or of a square such as "3,,".
    """
    rows = table.rows
    stated = _STATED_SIZE.fullmatch(" ".join(rows[0].cells).strip()) if rows else None
    if not stated or stated[1]:
        return bool(stated)
    size, rest = int(stated[2]), table.below(rows[0])
    if table.open_ended and size not in (len(rest), rest.across.stop):
        return False
    cells, lengths = rows[0].cells, [len(row.cells) for row in rest.rows]
    if len(lengths) == size:
        return bool(lengths and cells[0]) and len(cells) in (1, len(lengths))
    return len(cells) == 1 and lengths != list(range(2, len(rows) + 1)) and set(lengths) != {1}
