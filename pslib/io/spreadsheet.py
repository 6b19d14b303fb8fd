"""Write CSV in which a user's text stays text when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable
from numbers import Number
from typing import Any

from pslib.checks import plain

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
_PLAIN_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")


def rows_csv(rows: Iterable[Iterable[Any]]) -> str:
    """CSV text with an apostrophe before each cell that would run as a formula."""
    return "".join(_line([_safe(cell) for cell in row]) for row in rows)


def frame_csv(frame: Any) -> str:
    """A DataFrame as CSV in which no cell, heading or label runs as a formula.

    The index is written unless it only numbers the rows.
    """
    if any(frame.index.names) or frame.index.dtype.kind != "i":
        frame = frame.reset_index(allow_duplicates=True)
    headings = [
        " ".join(map(str, heading)).strip() if isinstance(heading, tuple) else heading
        for heading in frame.columns
    ]
    cells = frame.astype(object).where(frame.notna(), None)
    return rows_csv([headings, *cells.itertuples(index=False, name=None)])


def _safe(cell: Any) -> str:
    text = "" if cell is None else str(plain(cell))
    is_number = (isinstance(cell, Number) and text != "-inf") or _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if _FORMULA.match(text) and not is_number else text


def _line(cells: list[str]) -> str:
    # Where semicolons or tabs separate cells, what follows one would start a new cell.
    splits = any(";" in cell or "\t" in cell for cell in cells)
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL).writerow(cells)
    return text.getvalue().removesuffix("\r\n") + "\n"
