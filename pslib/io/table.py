"""A table of cells, whether it came from a file, a DataFrame or an array."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from pslib.errors import InputError, RowError, is_frame, option_hint, plain, shown
from pslib.io.numbers import Row, decimal_mark, is_gap, is_word, number, spelled, value_of
from pslib.io.options import ReadOptions

# Whether the cell in this row, and this one of the wanted columns, may hold no number.
MayLack = Callable[[int, int, str], bool]


def filled_span(cells: Sequence[object]) -> range:
    """The positions from the first to the last cell that is not empty."""
    stop = next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)
    return range(next((at for at in range(stop) if cells[at]), 0), stop)


def is_square(rows: list[Row]) -> bool:
    """Whether each row has as many cells as there are rows."""
    return all(len(row.cells) == len(rows) for row in rows)


@dataclass
class Sheet:
    """Rows of trimmed cells. A row of empty cells is kept, since it may be a row of data."""

    rows: list[Row]
    delimiter: str = ","
    # A sheet does not store the empty cells after its last filled row and column.
    open_ended: bool = False
    comment: str = ""
    header: Row | None = None
    # What a line such as "order 5" says.
    order: int | None = None
    # The column that holds a DataFrame's index.
    index: int | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def filled(self) -> list[Row]:
        """The rows with something in them. The methods below count only these."""
        return [row for row in self.rows if any(row.cells)]

    @cached_property
    def headings(self) -> list[str]:
        """One for each column, empty if it has none."""
        given = self.header.cells if self.header else []
        return given + [""] * (max((len(row.cells) for row in self.rows), default=0) - len(given))

    @cached_property
    def down(self) -> range:
        """The rows from the first to the last that has something in it."""
        return filled_span([any(row.cells) for row in self.rows])

    @cached_property
    def across(self) -> range:
        """The columns from the first to the last that has something in it."""
        spans = [filled_span(row.cells) for row in self.filled] or [range(0)]
        return range(min(span.start for span in spans), max(span.stop for span in spans))

    @cached_property
    def used(self) -> list[int]:
        """The columns that have a heading or some content."""
        return [at for at, heading in enumerate(self.headings) if heading or any(self.sample(at))]

    @cached_property
    def worded(self) -> list[int]:
        """The columns that hold words."""
        return list(filter(self.holds_words, self.used))

    def __len__(self) -> int:
        return len(self.filled)

    def below(self, row: Row) -> "Sheet":
        """The rest of the table. Line numbers cannot tell, as JSON may be all on one line."""
        start = next(at for at, other in enumerate(self.rows, 1) if other is row)
        return replace(self, rows=self.rows[start:])

    def cell(self, row: int, column: int) -> str:
        """The text of a cell, which is empty beyond the end of its row."""
        cells = self.filled[row].cells
        return cells[column] if column < len(cells) else ""

    def column(self, at: int) -> list[str]:
        """The text of each cell in a column."""
        return [self.cell(row, at) for row in range(len(self))]

    def sample(self, at: int) -> list[str]:
        """The cells at the top and bottom of a column."""
        rows = range(len(self))
        return [self.cell(row, at) for row in (*rows[:10], *rows[10:][-10:])]

    def holds_words(self, at: int) -> bool:
        """Whether a column has more words than numbers. A cross may mark a gap."""
        cells = [cell for cell in self.sample(at) if not is_gap(cell) and cell not in ("x", "X")]
        return 2 * sum(map(is_word, cells)) > len(cells)

    def named(self, at: int) -> str:
        """A column as a message names it."""
        heading = "".join(self.headings[at : at + 1])
        return shown(heading) if heading else "the index" if at == self.index else f"{at + 1}"

    def hint(self, columns: Sequence[int]) -> str:
        """The option that chooses these columns, for a message."""
        return option_hint("columns", ",".join(self.headings[at] or str(at + 1) for at in columns))

    def labels(self, columns: Sequence[int], across: bool = False) -> list[Any]:
        """The cells of some columns, or their headings, as names. Numbers stay numbers."""
        cells = [c for at in columns for c in ([self.headings[at]] if across else self.column(at))]
        are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", cell) for cell in cells)
        return [int(cell) if are_numbers else str(cell) for cell in cells]

    def find(self, wanted: Sequence[Any]) -> list[int]:
        """The columns that the option `columns` names, by heading or by number from 1."""
        keys = [heading.casefold() for heading in self.headings]
        names = [str(name).strip().casefold() for name in wanted]
        by_heading, found = set(names) <= set(keys), []
        for name in names:
            span = re.fullmatch(r"([1-9][0-9]{0,8})(?:\.\.([1-9][0-9]{0,8}))?", name)
            if name in keys and (by_heading or not span):
                found.append(keys.index(name))
            elif span and int(span[1]) <= int(span[2] or span[1]) <= len(keys):
                found += range(int(span[1]) - 1, int(span[2] or span[1]))
            else:
                known = "".join(f"{shown(heading)}, " for heading in self.headings[:12] if heading)
                last = self.index or len(keys)
                raise InputError(f"there is no column {shown(name)}: use {known}1 to {last}")
        if len(set(found)) < len(found):
            raise InputError(f"columns names a column twice: {shown(wanted)}")
        return found

    def numbers(
        self, columns: Sequence[int], what: Sequence[str], decimal: str | None, may_lack: MayLack
    ) -> np.ndarray:
        """Some columns as a new array, with NaN where a cell may lack its number."""
        rows = [row.only(columns) for row in self.filled]
        mark = decimal_mark(rows, self.delimiter, decimal)
        values = np.empty((len(rows), len(columns)))
        for row, (line, cells) in enumerate(rows):
            values[row] = [value_of(cell, mark) for cell in cells]  # None becomes NaN
            for at in np.flatnonzero(np.isnan(values[row])).tolist():
                if not may_lack(row, at, cells[at]):
                    number(cells[at], mark, line, what[at])
        return values


class StoredTable(Sheet):
    """A DataFrame or an array, whose cells become text only when they are looked at."""

    def __init__(self, source: Any, options: ReadOptions) -> None:
        super().__init__([], notes=["DataFrame"] * is_frame(source))
        self._names: list[Any] = []
        if not is_frame(source):
            self._columns = list(source.T)
        else:
            # Under pandas 2, `items` would leave a Series for each column in the frame's cache.
            self._columns = [source.iloc[:, at].to_numpy() for at in range(source.shape[1])]
            self._columns.append(source.index.to_numpy(dtype=object))
            self.index = len(source.columns)
            self._names = [*source.columns, source.index.name] * (options.header is not False)
        if not isinstance(options.header, bool | None):
            if options.header >= len(self):
                raise InputError(f"no rows follow {option_hint('header', options.header)}")
            self._names = [column[options.header - 1] for column in self._columns[: self.index]]
            self._columns = [column[options.header :] for column in self._columns]
            if self.index is not None and list(source.index) == list(range(len(source))):
                self._columns[-1] = self._columns[-1] - options.header
            self.notes.append(f"header in row {options.header}")
        self.header = Row(0, list(map(_text, self._names))) if self._names else None
        given = self.header.cells if self.header else []
        self.headings = given + [""] * (len(self._columns) - len(given))

    def __len__(self) -> int:
        return len(self._columns[0])

    def cell(self, row: int, column: int) -> str:
        return _text(self._columns[column][row]) if column < len(self._columns) else ""

    def labels(self, columns: Sequence[int], across: bool = False) -> list[Any]:
        groups = ([self._names[at]] if across else self._columns[at] for at in columns)
        return [plain(label) for group in groups for label in group]

    def numbers(
        self, columns: Sequence[int], what: Sequence[str], decimal: str | None, may_lack: MayLack
    ) -> np.ndarray:
        values = np.empty((len(self), len(columns)))
        for position, at in enumerate(columns):
            if at < len(self._columns) and self._columns[at].dtype.kind in "biuf":
                values[:, position] = self._columns[at]
                continue
            for row, cell in enumerate(self.column(at)):
                values[row, position] = value = value_of(cell, ".")
                if value is None and not may_lack(row, position, cell):
                    cause = f"{what[position]} is {shown(cell)}, which is not a number"
                    raise RowError(f"row {row + 1}: {cause}", row)
        return values


def _text(value: Any) -> str:
    if value is None or str(value) in ("nan", "<NA>", "NaT"):
        return ""
    return spelled(value) if isinstance(plain(value), Real) else str(value).strip()
