"""Write a Latin square, partial or complete."""

import json
from functools import partial
from typing import Any

from pslib.families.latin.problem import LatinSquare
from pslib.io.python import call, listed, literal, rows_of
from pslib.io.writing import commented, lines, rows_csv


def python_source(square: LatinSquare) -> str:
    """A call that rebuilds the square."""
    extra = {"symbols": listed(square.symbols)} if square.symbols else {}
    rows = square.named(square.clues.tolist()) if extra else square.clues.tolist()
    return call("pslib.LatinSquare", rows_of(rows), **extra, name=literal(square.name))


def _pls(square: LatinSquare) -> str:
    rows = ("".join(f"{clue - 1:4d}" for clue in row) for row in square.clues)
    return lines(f"order {square.order}", *rows)


def _dzn(square: LatinSquare) -> str:
    rows = "|\n".join(", ".join(map(str, row)) for row in square.clues)
    return lines(*commented("%", square.comment), f"N = {square.order};", f"start = [|\n{rows}|];")


def _json(square: LatinSquare) -> str:
    rows = ",\n".join(f"  {json.dumps(row)}" for row in (square.clues - 1).tolist())
    return lines(f'{{"n": {square.order}, "clues": [', rows, "]}")


def _named_clues(square: LatinSquare) -> list[list[str]]:
    """The cells in the user's symbols, with "." for a hole, or -1 if 0 is a symbol."""
    hole = "-1" if 0 in (square.symbols or ()) else "."
    rows = square.named(square.clues.tolist())
    return [[hole if clue is None else str(clue) for clue in row] for row in rows]


def _text_grid(square: LatinSquare) -> str:
    rows = [[f'"{c}"' if len(c.split()) > 1 else c for c in row] for row in _named_clues(square)]
    width = max(len(cell) for row in rows for cell in row)
    aligned = (" ".join(cell.rjust(width) for cell in row) for row in rows)
    return lines(*commented("%", square.comment), f"order {square.order}", *aligned)


def _grid_csv(square: LatinSquare) -> str:
    return rows_csv([[f"order {square.order}"], *_named_clues(square)])


def _completed(suffix: str, square: LatinSquare, solution: Any) -> str:
    rows, symbols = square.named(solution), square.symbols or range(1, square.order + 1)
    if suffix == ".csv":
        return rows_csv(rows)
    return WRITERS[suffix](LatinSquare(rows, symbols=symbols, name=square.name))


WRITERS = {".pls": _pls, ".dzn": _dzn, ".json": _json, ".txt": _text_grid, ".csv": _grid_csv}
SOLUTION_WRITERS = {suffix: partial(_completed, suffix) for suffix in WRITERS}
