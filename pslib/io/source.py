"""A file as each family of problems sees it, when it is asked whether it recognises it."""

import json
import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any

from pslib.errors import LineError, shown
from pslib.io.decoding import line_of
from pslib.io.delimited import split_table
from pslib.io.layout import NO_ROWS, find_layout, names_axes
from pslib.io.numbers import Row, StoredNumber
from pslib.io.options import ReadOptions
from pslib.io.table import Sheet

# Formats that could pass for a table, or for a part of another format.
_FOREIGN = {
    "XML or HTML": r"\A\s*<[?!A-Za-z][^>]*>(?![,;\t])",
    "DIMACS": r"(?m)^p\s+[a-z]+\s+\d+\s+\d+.*\n\s*[-\dacen]",
    "MiniZinc": r'(?m)^\s*(solve\b[^;]*\b(satisfy|m..imize)|include\s+"|constraint\s[^;]*\)\s*;)'
    r"|^[ \t]*(array\b[^;\n]{0,200}\bof )?var\b[^;:]{1,200}:[^;]{0,500};",
    "YAML": r"\A(%YAML|---\n\w+:)|(?m:^\w+:\n\s*- )",
    "LP or MPS": r"(?im)^(subject to|ENDATA)\s*$",
}


class Fit(IntEnum):
    """How well a table suits a family. With MAYBE, it has a fault that the family can name."""

    NO = 0
    MAYBE = 1
    LIKELY = 2
    SURE = 3


@dataclass
class Source:
    """The text of a file or, with no text, a sheet of a workbook."""

    name: str
    suffix: str
    options: ReadOptions
    text: str = ""
    sheet: Sheet | None = None
    path: Path | None = None  # unless it was uploaded or pasted

    def is_in(self, format: str, suffixes: tuple[str, ...], signature: str) -> bool:
        """Whether the option `format`, the suffix or else the content shows this format."""
        if self.options.format or self.sheet is not None:
            return self.options.format == format and self.sheet is None
        if self.suffix in suffixes:
            return True
        return not self.foreign and bool(re.search(signature, self.text[:100_000]))

    @cached_property
    def foreign(self) -> str | None:
        """The name of the format, if it is known not to be a table."""
        opening = "" if self.options.format else self.text[:100_000]
        return next((name for name, mark in _FOREIGN.items() if re.search(mark, opening)), None)

    @cached_property
    def json(self) -> Any:
        """The content if it is JSON, with whole numbers as text. Otherwise None."""
        if not self.is_in("json", (".json", ".geojson"), r'\A\s*(\{\s*"|\[\s*[\[{])'):
            return None
        try:
            return json.loads(self.text, object_pairs_hook=self._without_repeats, parse_int=str)
        except json.JSONDecodeError as error:
            cause = f"invalid JSON at column {error.colno}: {error.msg.lower()}"
            raise LineError(cause, error.lineno) from None
        except RecursionError:
            raise LineError("the JSON is nested too deeply") from None

    @cached_property
    def table(self) -> Sheet:
        """The file as a table whose layout is decided. It is empty if the file is no table."""
        if self.sheet is not None:
            return find_layout(self.sheet, self.options)
        if self.json == []:
            raise LineError("the list has no rows")
        if self.json is not None:
            return self.json_table(self.json)
        if self.foreign:
            return Sheet([])
        return find_layout(split_table(self.text, self.options, self.suffix), self.options)

    def json_rows(self, content: Any, key: str | None = None) -> list[Row]:
        """A list of lists, which stands under this key or else is the whole text."""
        start = max(self.text.find(f'"{key}"'), 0) if key else 0
        line = line_of(self.text, start)
        if not content or type(content) is not list or any(type(r) is not list for r in content):
            raise LineError("expected a list of rows, each a list of cells", line)
        rows, between = [], self.text[start:].split("[", len(content) + 1)
        line += between[0].count("\n")
        for at, cells in enumerate(content, 1):
            line += "".join(between[at : at + 1]).count("\n")
            if any(isinstance(cell, list | dict) for cell in cells):
                raise LineError("a cell must be a number, a string or null", line)
            rows.append(Row(line, list(map(_cell, cells))))
        return rows

    def json_table(self, content: Any) -> Sheet:
        """Rows, records, or a DataFrame as pandas writes it."""
        if isinstance(content, dict):
            content = self._unpacked(content)
            if content == []:
                raise LineError(NO_ROWS)
        if not isinstance(content, list) or not content:
            return Sheet([])
        if not all(isinstance(record, dict) for record in content):
            return find_layout(Sheet(self.json_rows(content)), self.options)
        keys = list(dict.fromkeys(key for record in content for key in record))
        rows = [Row(1, [_cell(record.get(key)) for key in keys]) for record in content]
        return Sheet(rows, header=Row(1, keys), notes=["JSON"])

    def _unpacked(self, frame: dict[str, Any]) -> Any:
        """The rows or records of a DataFrame, or None for another object."""
        if frame.keys() == {"schema", "data"}:
            return frame["data"]
        if frame.keys() >= {"columns", "data"}:
            heading, *rows = self.json_rows([frame["columns"], *_listed(frame["data"])])
            pairs = zip(_listed(frame.get("index")) or range(len(rows)), rows, strict=False)
            return [{"": at, **dict(zip(heading[1], row[1], strict=False))} for at, row in pairs]
        if len(frame) > 1 and all(column in ([], {}) for column in frame.values()):
            return []
        if {type(column) for column in frame.values()} != {dict}:
            return None
        index = next(iter(frame.values()))
        if len(frame) > 1 and names_axes(index) and not names_axes(frame):
            return [{"": name} | record for name, record in frame.items()]
        # Sections of settings have keys of their own, or too few to show a table.
        is_shown = min(len(index), len(frame) + 1) > 2 or index.keys() == frame.keys()
        is_shown |= all(map(str.isdecimal, index)) or names_axes(frame)
        if not is_shown or any(column.keys() - index.keys() for column in frame.values()):
            return None
        return [{"": at} | {key: column.get(at) for key, column in frame.items()} for at in index]

    def _without_repeats(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if content.setdefault(key, value) is not value:
                line = line_of(self.text, self.text.rfind(f'"{key}"'))
                raise LineError(f"the key {shown(key)} appears twice", line)
        return content


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else []


def _cell(value: Any) -> str:
    if isinstance(value, float) and value == value:
        return StoredNumber(value)
    return "." if value is None else value if isinstance(value, str) else str(value)
