"""Find the arrays in MiniZinc data that is read without its model."""

import re
from typing import NamedTuple

from pslib.errors import LineError
from pslib.io.numbers import Row
from pslib.io.source import Source

WITH_MODEL = "read the .mzn file, and pass this one as data=... (--data)"

_STRING_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\\n])*"|%[^\n]*|/\*(?s:.*?)(?:\*/|\Z)')
_ARRAY = re.compile(r"(\b\w+\s*)?=\s*(array[12]d\s*\([^\[=]*)?\[([^\]]*)(\]?)", re.IGNORECASE)
_COLUMNS = re.compile(r"2d.*,\s*(\d{1,9})\s*\.\.\s*(\d{1,9})\s*,\s*$", re.IGNORECASE | re.DOTALL)


class Array(NamedTuple):
    """The text between an array's brackets, its first line, and any `array2d(...` before it."""

    name: str
    line: int
    opening: str
    body: str

    @property
    def is_flat(self) -> bool:
        """Whether it has one dimension."""
        return "|" not in self.body and "2d" not in self.opening.lower()

    def rows(self, width: int | None = None) -> list[Row]:
        """With no bars, a row has `width` cells, as many as its indices, or those of a square."""
        lines = [re.findall(r"\||[^\s,|:]+:?", text) for text in self.body.split("\n")]
        if "|" in self.body:
            width = None
        elif not width:
            span = _COLUMNS.search(self.opening)
            width = int(span[2]) - int(span[1]) + 1 if span else round(sum(map(len, lines)) ** 0.5)
        rows: list[Row] = []
        starts_row = True
        for line, words in enumerate(lines, self.line):
            for word in words:
                if word == "|":
                    starts_row = True
                elif not word.endswith(":"):  # which is an index
                    if starts_row:
                        rows.append(Row(line, []))
                    rows[-1].cells.append("" if word == "<>" else word)
                    starts_row = len(rows[-1].cells) == width
        return rows


def is_dzn(source: Source) -> bool:
    """Whether the file is MiniZinc data."""
    return source.is_in("dzn", (".dzn",), r"(?im)=\s*(\[\s*\||array2d)|^\w+ *= *\[[^][=]*\] *;")


def without_comments(text: str) -> str:
    """Blank the comments, and the signs inside strings. Every character keeps its place."""

    def blanked(found: re.Match[str]) -> str:
        is_string = found[0].startswith('"')
        return re.sub(r'[^\w"]', "_", found[0]) if is_string else re.sub(r"[^\n]", " ", found[0])

    return _STRING_OR_COMMENT.sub(blanked, text)


def arrays(text: str) -> list[Array]:
    """Every array that a text without comments assigns."""
    found, line, seen = [], 1, 0
    for array in _ARRAY.finditer(text):
        line, seen = line + text.count("\n", seen, array.start(3)), array.start(3)
        if not array[4]:
            end = line + array[3].rstrip().count("\n")
            raise LineError("the matrix is truncated: it has no closing ]", end)
        found.append(Array((array[1] or "").strip(), line, array[2] or "", array[3]))
    return found
