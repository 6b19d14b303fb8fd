"""What `pslib.read` and `pslib.io.write` need to know about Latin squares.

The formats that are made for squares are read here: .pls, MiniZinc data and JSON.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from pslib.errors import AmbiguousKindError, InputError, LineError, check_size, option_hint
from pslib.families.latin import MAX_ORDER
from pslib.families.latin.files import sudoku, writing
from pslib.families.latin.files.grids import check_shape, grid_fit, read_grid, square_from
from pslib.families.latin.problem import LatinSquare
from pslib.families.latin.symbols import as_cell
from pslib.io import dzn
from pslib.io.decoding import line_of
from pslib.io.numbers import Row, whole_number
from pslib.io.source import Fit, Source

FORMATS, EXAMPLE = ".pls, .dzn", "A . C\n. C .\nC . ."
KINDS, OPTIONS, SUFFIXES = ("latin",), ("hole", "symbols", "order"), (".pls", ".dzn")
WORDS = "symbols"
WRITERS, SOLUTION_WRITERS = writing.WRITERS, writing.SOLUTION_WRITERS

_PLS_HEADING = re.compile(r"^[^\S\n]*order[\t :=;,]+(\S+?)[;,]*[^\S\n]*$", re.I | re.MULTILINE)
_DZN_ORDER = re.compile(r"\b(?:n|order|size)\s*=\s*([^\s;]+)", re.IGNORECASE)
_JSON_CLUES = ("clues", "start", "grid", "puzzle", "square", "sudoku")


def owns(source: Source) -> bool:
    """Whether the file is in a format that is made for squares."""
    return _format(source) is not None


def fit(source: Source) -> Fit:
    """How much a table looks like a square."""
    return grid_fit(source.table)


def read(source: Source) -> LatinSquare:
    """Read a square in its own format or from a table."""
    check_size(1 if source.options.order is None else source.options.order, MAX_ORDER, "the order")
    if found := _format(source):
        square = found[1](source).read_as(f"format {found[0]}")
    else:
        square = read_grid(source)
    symbols = square.symbols or range(1, square.order + 1)
    kind = f"a Latin square of order {square.order}"
    boxes = sudoku.question_boxes(source, square)
    return square.read_as(kind, square.reading, f"symbols {symbols[0]} to {symbols[-1]}", boxes)


def _format(source: Source) -> tuple[str, Callable[[Source], LatinSquare]] | None:
    if source.is_in("pls", (".pls",), rf"(?ims){_PLS_HEADING.pattern}.*\s-1\s"):
        return "pls", _read_pls
    if dzn.is_dzn(source):
        return "dzn", _read_dzn
    key = _json_key(source.json, *_JSON_CLUES)
    if key and isinstance(source.json[key], list):
        return "json", _read_json
    return ("Sudoku", sudoku.read_sudoku) if sudoku.is_sudoku(source) else None


def _read_pls(source: Source) -> LatinSquare:
    """Read "order N" and then N rows, with symbols from 0 and -1 for a hole."""
    heading = _PLS_HEADING.search(text := source.text)
    if not heading:
        raise LineError('a .pls file starts with "order N", which is missing', 1)
    line = line_of(text, heading.start())
    order = whole_number(heading[1], line, "the order")
    lines = enumerate(text[heading.end() :].split("\n"), line)
    words = ((at, re.findall(r"[^\s,;]+", re.sub("[#%].*", "", content))) for at, content in lines)
    rows = [Row(at, cells) for at, cells in words if cells]
    check_shape(rows, order, line)
    return square_from(rows, source.options, source.name, first=0)


def _read_dzn(source: Source) -> LatinSquare:
    """Read one MiniZinc matrix, with symbols from 1 and 0 or _ for a hole."""
    try:
        return _dzn_square(source, dzn.without_comments(source.text))
    except LineError as error:
        matrix, cities = option_hint("kind", "matrix"), option_hint("kind", "cities")
        advice = f"If it holds distances, pass {matrix}; if coordinates, {cities}"
        cause = f"{error}. {advice}. If it is a model's data, {dzn.WITH_MODEL}"
        becomes = AmbiguousKindError if source.suffix == ".dzn" else InputError
        raise LineError(cause, error.line, becomes) from None


def _dzn_square(source: Source, text: str) -> LatinSquare:
    arrays, stated = dzn.arrays(text), _DZN_ORDER.search(text)
    arrays = [array for array in arrays if "1d" not in array.opening] or arrays
    if len(arrays) != 1:
        raise LineError("MiniZinc data without its model must hold one square and no other array")
    line = line_of(text, stated.start()) if stated else 1
    order = whole_number(stated[1], line, "the order") if stated else None
    rows = arrays[0].rows(order)
    check_shape(rows, len(rows) if order is None else order, line)
    first = None if any("-1" in row.cells for row in rows) else 1
    square = square_from(rows, source.options, source.name, first=first)
    has_own_symbols = first is None and not {0, 1} & set(square.symbols or [1])
    is_asked = source.options.any_of(("kind", "symbols", "hole"))
    if has_own_symbols and not is_asked and not square.clues.trace():
        hint = option_hint("kind", "latin")
        raise LineError(f"the matrix is ambiguous: for a square, pass {hint}")
    return square


def _json_key(content: Any, *names: str) -> str | None:
    """The first of these keys that a JSON object has, in any letter case."""
    keys = {key.lower(): key for key in content} if isinstance(content, dict) else {}
    return next((keys[name] for name in names if name in keys), None)


def _read_json(source: Source) -> LatinSquare:
    """Read {"n": N, "clues": rows}, which as a rule has symbols from 0 and -1 for a hole."""
    content = source.json
    key, stated = _json_key(content, *_JSON_CLUES), _json_key(content, "n", "order")
    rows = source.json_rows(content[key], key)
    line = line_of(source.text, f'"{stated}"') if stated else rows[0].line
    order = whole_number(str(content[stated]), line, "the order") if stated else len(rows)
    check_shape(rows, order, line)
    cells = Counter(as_cell(cell) for row in rows for cell in row.cells)
    is_full = all(cells[symbol] == order for symbol in range(order))
    from_zero = set(cells) <= set(range(-1, order)) and (-1 in cells or is_full)
    comment = str(content.get(_json_key(content, "comment"), ""))
    name = str(content.get(_json_key(content, "name")) or source.name)
    return square_from(rows, source.options, name, comment, first=0 if from_zero else None)
