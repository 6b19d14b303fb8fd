"""Read the formats made for Latin squares: .pls, MiniZinc data and JSON."""

import re
from dataclasses import replace
from typing import Any

from pslib.checks import check_size
from pslib.families.latin import MAX_ORDER
from pslib.families.latin.problem import LatinSquare
from pslib.families.latin.symbols import as_cell, encode
from pslib.io.numbers import Row, whole_number
from pslib.io.options import LineError, ReadOptions, on_lines
from pslib.io.source import Source

PLS_HEADING = re.compile(r"^[^\S\n]*order[\t :=;,]+(\S+?)[;,]*[^\S\n]*$", re.I | re.MULTILINE)
_DZN_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_DZN_ORDER = re.compile(r"\b(?:n|order|size)\s*=\s*([^\s;]+)", re.IGNORECASE)
_DZN_ARRAY = re.compile(r"=\s*(?:array2d\s*\([^\[=]*)?\[([^\]]*)(\]?)", re.IGNORECASE)
_WITH_MODEL = "read the .mzn file, and pass this one as data=... (--data)"
JSON_CLUES = ("clues", "start", "grid", "puzzle", "square")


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


def read_pls(source: Source) -> LatinSquare:
    """Read "order N" and then N rows, with symbols from 0 and -1 for a hole."""
    heading = PLS_HEADING.search(text := source.text)
    if not heading:
        raise LineError('a .pls file starts with "order N", which is missing', 1)
    line = source.line_of(heading.start())
    order = whole_number(heading[1], line, "the order")
    lines = enumerate(text[heading.end() :].split("\n"), line)
    words = ((at, re.findall(r"[^\s,;]+", re.sub("[#%].*", "", content))) for at, content in lines)
    rows = [Row(at, cells) for at, cells in words if cells]
    check_shape(rows, order, line)
    return square_from(rows, source.options, source.name, first=0)


def read_dzn(source: Source) -> LatinSquare:
    """Read one MiniZinc matrix, with symbols from 1 and 0 or _ for a hole."""
    text = _DZN_COMMENT.sub(lambda comment: re.sub(r"[^\n]", " ", comment[0]), source.text)
    arrays = list(_DZN_ARRAY.finditer(text))
    if len(arrays) != 1:
        raise LineError(f"MiniZinc data is a format that needs its model: {_WITH_MODEL}")
    try:
        return _dzn_square(replace(source, text=text), arrays[0])
    except LineError as error:
        raise LineError(f"{error}. If this is a model's data, {_WITH_MODEL}", error.line) from None


def _dzn_square(source: Source, array: re.Match[str]) -> LatinSquare:
    stated = _DZN_ORDER.search(source.text)
    line = source.line_of(stated.start()) if stated else 1
    order = whole_number(stated[1], line, "the order") if stated else None
    with on_lines([line]):
        check_size(1 if order is None else order, MAX_ORDER, "the order")
    rows = _dzn_rows(source, array, order)
    check_shape(rows, order or len(rows), line)
    first = None if any("-1" in row.cells for row in rows) else 1
    return square_from(rows, source.options, source.name, first=first)


def _dzn_rows(source: Source, array: re.Match[str], order: int | None) -> list[Row]:
    if not array[2]:
        end = source.line_of(len(source.text.rstrip()))
        raise LineError("the matrix is truncated: it has no closing ]", end)
    words = list(re.finditer(r"\||[^\s,|]+", array[1]))
    # array2d lists the cells with no bars between the rows.
    width = None if "|" in array[1] else order or round(len(words) ** 0.5)
    rows: list[Row] = []
    starts_row = True
    for word in words:
        if word[0] != "|" and starts_row:
            rows.append(Row(source.line_of(array.start(1) + word.start()), []))
        if word[0] != "|":
            rows[-1].cells.append("" if word[0] == "<>" else word[0])
        starts_row = word[0] == "|" or len(rows[-1].cells) == width
    return rows


def json_key(content: Any, *names: str) -> str | None:
    """The first of these keys that a JSON object has, in any letter case."""
    keys = {key.lower(): key for key in content} if isinstance(content, dict) else {}
    return next((keys[name] for name in names if name in keys), None)


def read_json(source: Source) -> LatinSquare:
    """Read {"n": N, "clues": rows}, which as a rule has symbols from 0 and -1 for a hole."""
    content, text = source.json, source.text
    key, stated = json_key(content, *JSON_CLUES), json_key(content, "n", "order")
    rows = source.json_rows(content[key], max(text.find(f'"{key}"'), 0))
    line = source.line_of(text.find(f'"{stated}"')) if stated else rows[0].line
    order = whole_number(str(content[stated]), line, "the order") if stated else len(rows)
    check_shape(rows, order, line)
    cells = [as_cell(cell) for row in rows for cell in row.cells]
    from_zero = set(cells) <= set(range(-1, order)) and (-1 in cells or _is_full(cells, order))
    comment = str(content.get(json_key(content, "comment"), ""))
    name = str(content.get(json_key(content, "name")) or source.name)
    return square_from(rows, source.options, name, comment, first=0 if from_zero else None)


def _is_full(cells: list[Any], order: int) -> bool:
    return all(cells.count(symbol) == order for symbol in range(order))
