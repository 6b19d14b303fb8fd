"""Work out which cells of a grid are holes, and which symbols the others stand for."""

import re
import string
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from pslib.errors import InputError, RowError, distinct_names, is_whole, option_hint, plain, shown
from pslib.families.latin import MAX_ORDER

HOLE_MARKS = frozenset(["", ".", "_", "-", "?", "*", "·", "–", "\N{EM DASH}", -1])
# "3", "3.0" and NumPy's "3.000e+00", but not "3.000", which may be three thousand.
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,15}([.,](?!000$)[0-9]*)?([eE][+]?[0-9]{1,2})?")
_SYMBOLS, _HOLE = "symbols=... (--symbols)", "hole=... (--hole)"

Cell = int | str
Grid = list[list[Cell]]


def as_cell(value: Any) -> Cell:
    """A whole number however it is spelled, else trimmed text; "" for a missing value."""
    value = plain(value)
    if isinstance(value, str):
        return _text_as_cell(value)
    if value is None or value is np.ma.masked or str(value) in ("nan", "<NA>"):
        return ""
    return int(value) if is_whole(value) else str(value)


@lru_cache(maxsize=2**12)
def _text_as_cell(text: str) -> Cell:
    spelling = text.strip().replace("−", "-")
    if _WHOLE_NUMBER.fullmatch(spelling) and is_whole(number := float(spelling.replace(",", "."))):
        return int(number)
    return str(text.strip())


def encode(grid: Grid, symbols: Any, hole: Any) -> tuple[np.ndarray, tuple[Cell, ...] | None]:
    """Number the symbols from 1, with 0 for a hole. Also return them, unless they are 1 to n."""
    order = len(grid)
    marks = HOLE_MARKS if hole is None else HOLE_MARKS | _spellings(as_cell(hole))
    used = {cell for row in grid for cell in row} - marks
    if symbols is None:
        alphabet = _infer(grid, used, hole_given=hole is not None and as_cell(hole) != -1)
    else:
        alphabet = _parse_symbols(symbols, order)
        if hole is not None and as_cell(hole) in alphabet:
            raise InputError(f"{shown(hole)} cannot be both a symbol and the mark of a hole")
    numbers = _numbering(alphabet, marks)
    # A grid of numbers from 1 may be shown in the given words.
    are_words = symbols is not None and all(isinstance(symbol, str) for symbol in alphabet)
    if are_words and all(isinstance(cell, int) for cell in used):
        numbers |= {number: number for number in range(1, order + 1)}
    if strangers := used - numbers.keys():
        row, column = _first_place(grid, strangers)
        cell = f"{shown(grid[row][column])} at row {row + 1}, column {column + 1}"
        cause = f"{cell} is neither a hole nor one of the symbols {_summary(alphabet)}"
        advice = f"Name other symbols with {_SYMBOLS}, or another mark for holes with {_HOLE}"
        raise RowError(f"{cause}. {advice}", row)
    clues = np.array([[numbers[cell] for cell in row] for row in grid], dtype=np.int64)
    return clues, None if alphabet == tuple(range(1, order + 1)) else alphabet


def _numbering(alphabet: Sequence[Cell], marks: frozenset[Any]) -> dict[Cell, int]:
    """Each spelling's number. A symbol beats a mark, and its exact spelling beats another case."""
    numbers: dict[Cell, int] = dict.fromkeys([0, *marks], 0)
    for number, symbol in enumerate(alphabet, 1):
        numbers.update(dict.fromkeys(_spellings(symbol), number))
    return numbers | {symbol: number for number, symbol in enumerate(alphabet, 1)}


def _spellings(cell: Cell) -> set[Cell]:
    return {cell, cell.lower(), cell.upper(), cell.title()} if isinstance(cell, str) else {cell}


def _first_place(grid: Grid, wanted: set[Cell]) -> tuple[int, int]:
    """The row and column of the first cell that is one of these."""
    return next((r, c) for r, row in enumerate(grid) for c, one in enumerate(row) if one in wanted)


def _summary(alphabet: Sequence[Cell]) -> str:
    names = [str(symbol)[:20] for symbol in alphabet]
    return ", ".join(names if len(names) <= 6 else [*names[:3], "...", names[-1]])


def _parse_symbols(symbols: Any, order: int) -> tuple[Cell, ...]:
    listed = _split_symbols(symbols) if isinstance(symbols, str) else symbols
    cells = map(as_cell, distinct_names(listed, order, "symbol"))
    return distinct_names(cells, order, "symbol")


def _split_symbols(text: str) -> Sequence[Cell]:
    """Accept "0..8", "A..F", "red,green,blue" and "ABCD"."""
    if ends := re.fullmatch(r"(-?[0-9]{1,18})\.\.(-?[0-9]{1,18})", text):
        return range(int(ends[1]), int(ends[2]) + 1)[: 10 * MAX_ORDER]
    if ends := re.fullmatch(r"([A-Za-z])\.\.([A-Za-z])", text):
        return [chr(code) for code in range(ord(ends[1]), ord(ends[2]) + 1)]
    parts = text.split(",") if "," in text else text.split()
    return parts if len(parts) > 1 else list(text)


def _infer(grid: Grid, used: set[Cell], hole_given: bool) -> tuple[Cell, ...]:
    """The symbols in their order, for a grid that came without a list of them."""
    order = len(grid)
    words = {cell for cell in used if isinstance(cell, str)}
    letters = string.ascii_lowercase if "".join(words).islower() else string.ascii_uppercase
    if words:
        zero_is_symbol = 0 in used and not _zero_repeats(grid)
        if used - words <= {0} and (order < 10 or not zero_is_symbol):
            return _infer_words(grid, words, letters)
        # Large squares are often written 1-9, A, B, ... or in hexadecimal.
        alphabet = (*range(0 if zero_is_symbol else 1, 10), *letters)[:order]
        if len(alphabet) == order and used <= _numbering(alphabet, frozenset()).keys():
            return alphabet
        return tuple(range(1, order + 1))  # the caller reports the first cell that does not fit
    own = used - {0}
    if len(own) == order and own.isdisjoint(range(1, order + 1)):
        return tuple(sorted(own))
    first = _first_number(grid, used, hole_given)
    return tuple(range(first, first + order))


def _zero_repeats(grid: Grid) -> bool:
    lines: list[Sequence[Cell]] = [*grid, *zip(*grid, strict=True)]
    return any(line.count(0) > 1 for line in lines)


def _first_number(grid: Grid, used: set[Cell], hole_given: bool) -> int:
    """Whether the symbols start at 0 or at 1."""
    order = len(grid)
    marks = {cell for row in grid for cell in row} - used
    if 0 in used and (-1 in marks or (hole_given and order not in used)):
        return 0
    may_be_from_zero = used and used <= set(range(order)) and (0 in used or -1 in marks)
    zero_is_hole = not marks and (order == 1 or _zero_repeats(grid))
    if hole_given or zero_is_hole or not may_be_from_zero:
        return 1
    cause = f"it is ambiguous whether 0 is a symbol or a hole, as {order} appears nowhere"
    from_one, from_zero = option_hint("hole", 0), option_hint("symbols", f"0..{order - 1}")
    advice = f"For symbols from 1 pass {from_one}; for symbols from 0 pass {from_zero}"
    raise RowError(f"{cause}. {advice}", _first_place(grid, {0, -1})[0])


def _infer_words(grid: Grid, words: set[str], letters: str) -> tuple[Cell, ...]:
    """The words in the grid if there are just enough, or else the first letters of the alphabet."""
    order = len(grid)
    folded = {word.casefold(): word for word in sorted(words, reverse=True)}
    if len(folded) == order:
        return tuple(folded[key] for key in sorted(folded))
    if len(words) == order > len(letters):
        return tuple(sorted(words))
    case_may_matter = len(words) == order == 2 * len(folded)
    are_first_letters = order <= len(letters) and set(folded) <= set(letters[:order].lower())
    if are_first_letters and not case_may_matter:
        return tuple(letters[:order])
    rarest = min(sorted(words), key=lambda word: sum(row.count(word) for row in grid))
    found = f"{len(folded)} ({_summary(sorted(folded.values()))})"
    cause = f"a square of order {order} has {order} symbols, but this grid has {found}"
    advice = f"List them all with {_SYMBOLS}, or name the mark for holes with {_HOLE}"
    raise RowError(f"{cause}. {advice}", _first_place(grid, {rarest})[0])
