"""Seeded random squares with holes.

These are the quasigroups with holes of Achlioptas, Gomes, Kautz and Selman, "Generating Satisfiable
Problem Instances", AAAI 2000. Balancing the holes is after Kautz, Ruan, Achlioptas, Gomes, Selman
and Stickel, "Balance and Filtering in Structured Satisfiable Problems", IJCAI 2001.
"""

from functools import lru_cache
from random import Random
from typing import Any

import numpy as np

from pslib.errors import InputError, check_size, whole
from pslib.families.draws import Draw, permutation
from pslib.families.latin import MAX_ORDER
from pslib.families.latin.problem import LatinSquare
from pslib.family import Generator, Slider


def latin_square(order: int, holes: int, balanced: bool = False, seed: int = 0) -> LatinSquare:
    """Punch holes in a random Latin square, so that a completion always exists.

    Parameters
    ----------
    order : int
        The number of rows, from 1 to 256.
    holes : int
        From 0 to ``order ** 2``. With the same seed, more holes only adds to the earlier ones.
    balanced : bool
        Whether the numbers of holes in the rows, and in the columns, differ by at most one.
        Balanced squares are harder.
    seed : int
        The same arguments always give the same square.

    Returns
    -------
    LatinSquare
        With symbols from 1, and a name such as "balanced-o20-h168-s0".
    """
    order, holes, seed = whole(order, "the order"), whole(holes, "holes"), whole(seed, "seed")
    check_size(order, MAX_ORDER, "the order")
    if not 0 <= holes <= order**2:
        raise InputError(f"a square of order {order} has 0 to {order**2} holes, not {holes}")
    clues = _random_square(order, f"square {seed}").flatten() + 1
    cells = permutation(order**2, Random(f"holes {seed}").random)
    if balanced:
        # Each symbol of a second square marks one cell in every row and column.
        layers = _random_square(order, f"pattern {seed}").ravel()
        cells = cells[np.argsort(layers[cells], kind="stable")]
    clues[cells[:holes]] = 0
    pattern = "balanced" if balanced else "unbalanced"
    return LatinSquare(
        clues.reshape(order, order),
        name=f"{pattern}-o{order}-h{holes}-s{seed}",
        comment=f"Order {order} with {holes} {pattern} holes, seed {seed}",
    )


@lru_cache(maxsize=64)
def _random_square(order: int, seed: str) -> np.ndarray:
    """Sample a square of symbols from 0. Cached, as a slider asks for the same one many times."""
    draw = Random(seed).random
    # Counting proper squares, not moves, keeps the sample uniform. Each takes about n moves.
    walked = _random_walk(order, order**2 + 50 if order > 1 else 0, draw)
    rows, columns, symbols = (permutation(order, draw) for _ in range(3))
    square = symbols[np.array(walked)[rows][:, columns]]
    square.flags.writeable = False
    return square


def _random_walk(order: int, squares: int, draw: Draw) -> list[list[int]]:
    """Where a random walk from the cyclic Latin square stands after so many proper squares.

    It is that of Jacobson and Matthews, "Generating uniformly distributed random Latin squares",
    Journal of Combinatorial Designs 4, 1996.

    See a square as a 0/1 cube over (row, column, symbol) whose lines each sum to 1. A move adds +1
    and -1 at alternate corners of a box. That may leave one -1, whose three lines then hold two 1s
    each; the next move starts there. Three tables find the 1 on any line at once.
    """
    span = range(order)
    symbol_at = [[(row + column) % order for column in span] for row in span]
    column_of = [[(symbol - row) % order for symbol in span] for row in span]
    row_of = [[(symbol - column) % order for symbol in span] for column in span]
    for _ in range(squares):
        # (r, c, s) is the corner that goes up, (r2, c2, s2) the opposite one.
        r, c = int(draw() * order), int(draw() * order)
        s2 = symbol_at[r][c]
        s = (s2 + 1 + int(draw() * (order - 1))) % order
        r2, c2 = row_of[c][s], column_of[r][s]
        symbol_at[r][c], column_of[r][s], row_of[c][s] = s, c, r
        while True:
            symbol_at[r][c2] = symbol_at[r2][c] = s2
            column_of[r][s2] = column_of[r2][s] = c2
            row_of[c][s2] = row_of[c2][s] = r2
            if symbol_at[r2][c2] == s2:
                symbol_at[r2][c2], column_of[r2][s2], row_of[c2][s2] = s, c, r
                break  # the cube has no -1, and so is a Latin square again
            # On each line through the -1, one 1 stays in the table and the other spans the box.
            coins = int(draw() * 8)
            if coins & 1:
                s, symbol_at[r2][c2] = symbol_at[r2][c2], s
            if coins & 2:
                c, column_of[r2][s2] = column_of[r2][s2], c
            if coins & 4:
                r, row_of[c2][s2] = row_of[c2][s2], r
            r, c, s, r2, c2, s2 = r2, c2, s2, r, c, s
    return symbol_at


def _arguments(variant: str, size: int, holes: int) -> dict[str, Any]:
    return {"order": size, "holes": round(holes * size**2 / 100), "balanced": variant == "balanced"}


_SIZE = Slider(
    "Rows and columns", "The size of the square, also called its order.", 3, 45, 20, (15, 20)
)
_HOLES = Slider(
    "Holes (%)", "The share of the cells that are left empty.", 0, 100, 42, (30, 42, 55)
)
GENERATOR = Generator(
    latin_square,
    sliders={"size": _SIZE, "holes": _HOLES},
    variants=("balanced", "unbalanced"),
    arguments=_arguments,
    flags={
        "order": "the number of rows",
        "holes": "the number of empty cells",
        "balanced": "spread the holes evenly over rows and columns",
    },
)
