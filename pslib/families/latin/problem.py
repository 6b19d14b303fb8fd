"""Completing a partial Latin square."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pslib.errors import InputError, RowError, check_size, is_frame, shown
from pslib.families.latin import FAMILY, MAX_ORDER
from pslib.families.latin.symbols import Grid, as_cell, encode
from pslib.family import Frozen, digest
from pslib.io.layout import NO_ROWS


class LatinSquare(Frozen):
    """Fill the holes of a grid so that every row and column holds each symbol once.

    Parameters
    ----------
    clues : rows, array or DataFrame
        Numbers from 1 to n with 0 for a hole, or letters or words. None, NaN, "", "." and -1
        also mark holes. A row may be a string such as "A.C" or "1 . 3".
    symbols : sequence or str, optional
        The n symbols, such as ``range(9)``, "0..8" or "WXYZ", if the clues do not show them.
    hole : optional
        One more value that marks a hole.
    name, comment : str
        Shown in tables and written to files. The default name is such as "latin9".

    Attributes
    ----------
    order, holes : int
        The number of rows, and of empty cells.
    clues : ndarray
        Read-only, with symbols numbered from 1 and 0 for a hole.
    symbols : tuple or None
        The user's own symbols, unless they are 1 to n.
    reading : str
        How a file was understood, in one line.
    """

    family, kind, holds_code = FAMILY, FAMILY.kind, False
    name: str
    comment: str
    order: int
    holes: int
    clues: np.ndarray
    symbols: tuple[Any, ...] | None

    def __init__(
        self,
        clues: Any,
        *,
        symbols: Any = None,
        hole: Any = None,
        name: str = "",
        comment: str = "",
    ) -> None:
        grid = _as_grid(clues)
        is_numbered = all(isinstance(cell, int) and cell >= 0 for row in grid for cell in row)
        if symbols is None and hole is None and is_numbered:
            hole = 0
        numbers, alphabet = encode(grid, symbols, hole)
        self._set(
            name=str(name) or f"latin{len(grid)}",
            comment=str(comment),
            order=len(grid),
            holes=int(np.count_nonzero(numbers == 0)),
            clues=numbers,
            symbols=alphabet,
        )
        self._check_no_clash(numbers, "clues clash")

    def __repr__(self) -> str:
        holes = "1 hole" if self.holes == 1 else f"{self.holes} holes"
        return self._display(f"LatinSquare {self.name!r}: order {self.order}, {holes}")

    def fingerprint(self) -> str:
        """SHA-256 of the numbered clues. Names and the look of the symbols do not count."""
        return digest(f"latin {self.order}", self.clues)

    def check(self, rows: Sequence[Sequence[int]]) -> None:
        """Raise InputError unless `rows`, of symbols from 1 to n, complete this square."""
        if self._is_completed_by(rows):
            return
        grid = _as_grid(rows)
        if len(grid) != self.order:
            raise InputError(f"the solution has order {len(grid)}, not {self.order}")
        for (row, column), clue in np.ndenumerate(self.clues):
            cell = grid[row][column]
            found = f"row {row + 1}, column {column + 1} holds {shown(cell)}"
            if isinstance(cell, str) or not 1 <= cell <= self.order:
                raise InputError(f"{found}, not a number from 1 to {self.order}")
            if clue and cell != clue:
                raise InputError(f"{found}, but its clue is {clue}")
        self._check_no_clash(np.array(grid), "cells clash")

    def named(self, rows: Sequence[Sequence[int]]) -> list[list[Any]]:
        """Rows of symbols from 1 to n in the user's own symbols, with None for a hole."""
        symbols = (None, *(self.symbols or range(1, self.order + 1)))
        return [[symbols[number] for number in row] for row in rows]

    def solution_text(self, rows: Sequence[Sequence[int]]) -> str:
        texts = [list(map(str, row)) for row in self.named(rows)]
        width = max(map(len, texts[0]))
        return "\n".join(" ".join(text.rjust(width) for text in row) for row in texts)

    def variable_name(self, variable: Any) -> str:
        return "r{}c{}".format(*variable)

    def value_name(self, variable: Any, value: int) -> str:
        return str(self.symbols[value - 1] if self.symbols else value)

    def _is_completed_by(self, rows: Any) -> bool:
        """A quick yes for lists of integers, as every search checks its answer."""
        if not isinstance(rows, list) or any(type(row) is not list for row in rows):
            return False
        symbols = set(range(1, self.order + 1))
        if any(len(row) != self.order or set(map(type, row)) != {int} for row in rows):
            return False
        lines = [*rows, *zip(*rows, strict=True)]
        is_latin = len(rows) == self.order and all(set(line) == symbols for line in lines)
        return is_latin and bool(((self.clues == rows) | (self.clues == 0)).all())

    def _check_no_clash(self, numbers: np.ndarray, heading: str) -> None:
        first_seen: dict[tuple[str, int, int], tuple[int, int]] = {}
        for row, column in np.argwhere(numbers).tolist():
            number = int(numbers[row, column])
            for line in (("row", row, number), ("column", column, number)):
                if earlier := first_seen.get(line):
                    raise RowError(
                        f"{heading}: {shown(self.named([[number]])[0][0])} is at both "
                        f"row {earlier[0] + 1}, column {earlier[1] + 1} and "
                        f"row {row + 1}, column {column + 1}",
                        row,
                    )
                first_seen[line] = row, column


def _as_grid(source: Any) -> Grid:
    if isinstance(source, str) or hasattr(source, "__fspath__"):
        raise InputError("a square must be a list of rows: use pslib.read or pslib.io.read_text")
    if is_frame(source) and not len(source):
        raise InputError(f"the DataFrame is empty: {NO_ROWS}")
    try:
        check_size(len(source), MAX_ORDER, "the order")
        rows = source.to_numpy() if is_frame(source) else source
        split = [_split_row(row) if isinstance(row, str) else row for row in rows]
        for number, row in enumerate(split):
            if len(row) != len(split):
                cause = f"row {number + 1} has {len(row)} cells, but there are {len(split)} rows"
                raise RowError(cause, number)
        return [[as_cell(cell) for cell in row] for row in split]
    except TypeError:
        raise InputError("a square must be a list of rows, each a list of cells") from None


def _split_row(row: str) -> list[str]:
    cells = row.split()
    return cells if len(cells) > 1 else list(row.strip())
