"""Numbers as people write them: with a decimal point or comma, and perhaps grouped thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from pslib.errors import LineError, option_hint, shown

_GAPS = frozenset(["", ".", "_", "-", "--", "?", "*", "·", "–", "\N{EM DASH}"])
NOT_AVAILABLE = frozenset(["na", "n/a", "#n/a", "nan", "<na>", "null", "none"])
# A point as GIS tools write it, in well-known text.
POINT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+)( \S+)? ?\)", re.IGNORECASE)
# "12 km", "0:45", 48°24'N and #DIV/0! are faulty numbers rather than names.
_FAULTY = re.compile(
    r"[-+$€£]?\d[-\d.,\uff0e:°'\" ]*(km|mi|miles|mins?|[mhs€%]|(?<=\D)[NSEW])?|#[A-Z/0]+[!?]"
)
_INFINITY = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])([0-9]*|[1-9][0-9]{{0,2}}([{grouping}\s'’][0-9]{{3}})+)"
        rf"([{mark}][0-9]*)?([eE][+-]?[0-9]+)?"
    )
    for mark, grouping in (".,", ",.")
}


class Row(NamedTuple):
    """The cells that start on one line of a file."""

    line: int
    cells: list[str]

    def only(self, columns: Iterable[int]) -> "Row":
        """The cells in some columns, which are empty beyond the end of the row."""
        return Row(self.line, [self.cells[at] if at < len(self.cells) else "" for at in columns])


class StoredNumber(str):
    """A number that the file stores as one, so that its point is surely a decimal point."""


def value_of(cell: str, mark: str) -> float | None:
    """The number that a cell spells with this decimal mark (or "any"), or None."""
    if isinstance(cell, StoredNumber):
        return float(cell)
    return _parse(cell.replace(",", "."), ".") if mark == "any" else _parse(cell, mark)


@lru_cache(maxsize=2**16)
def _parse(cell: str, mark: str) -> float | None:
    cell = cell.replace("−", "-").removesuffix("°")
    if cell.isascii() and cell.removeprefix("-").isdigit():
        value = float(cell)
    elif _SPELLINGS[mark].fullmatch(cell):
        value = float(re.sub(rf"[^0-9eE+{mark}-]", "", cell).replace(",", "."))
    else:
        return math.inf if _INFINITY.fullmatch(cell) else None
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return value_of(cell, ".") is not None or value_of(cell, ",") is not None


def size_of(cell: str) -> float:
    """The number with either decimal mark, or 0 for anything else."""
    return value_of(cell, ".") or value_of(cell, ",") or 0


def is_gap(cell: str) -> bool:
    """Whether a cell is empty, or marks that it has no value."""
    return cell in _GAPS or cell.lower() in NOT_AVAILABLE


def is_word(cell: str) -> bool:
    """Whether a cell is text, rather than a number or a gap."""
    return not (is_number(cell) or is_gap(cell) or _FAULTY.fullmatch(cell))


def decimal_mark(rows: Sequence[Row], delimiter: str, chosen: str | None) -> str:
    """Find the decimal mark from the cells that can be read in only one way, else by custom."""
    if chosen:
        return chosen
    doubtful: dict[str, int] = {}
    for line, cells in rows:
        for cell in cells:
            if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
                marks = [mark for mark in ".," if _parse(cell, mark) is not None]
                if len(marks) == 1:
                    return marks[0]
                if marks:
                    doubtful.setdefault(cell, line)
    customary = "," if delimiter == ";" else "."
    # Pasted from a spreadsheet: 987 beside 1.234 hints at grouped thousands.
    wholes = (cell.isdigit() and cell != "0" for row in rows for cell in row.cells)
    may_be_grouped = doubtful and delimiter == "\t" and any(wholes)
    for cell, line in doubtful.items():
        if may_be_grouped or customary not in cell:
            ways = (f"{_parse(cell, mark):g} with {option_hint('decimal', mark)}" for mark in ".,")
            raise LineError(f"{shown(cell)} is ambiguous: {', '.join(ways)}", line)
    return customary


def number(cell: str, mark: str, line: int, what: str) -> float:
    """The value of a cell that must hold a number."""
    value = value_of(cell, mark)
    if value is not None:
        return value
    why = f"but the decimal mark here is {mark!r}" if is_number(cell) else "which is not a number"
    raise LineError(f"{what} is {shown(cell)}, {why}" if cell else f"{what} is missing", line)


def whole_number(cell: str, line: int, what: str) -> int:
    """The value of a cell that must hold a whole number."""
    digits = re.fullmatch(r"([+-]?[0-9]{1,400})([.,]0{0,2})?", cell)
    if not digits:
        raise LineError(f"{what} is {shown(cell)}, which is not a whole number", line)
    return int(digits[1])


def spelled(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")
