"""Tabu search for a Latin square's sub-problem, over partial squares without clashes.

A move fills an empty hole, and empties the holes that have the same symbol in its row and column.
Those may not take that symbol again for a while.
"""

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import Hook, call, inline
from pslib.engine.struct import Ints, Struct, ints
from pslib.families.latin.holes import OpenHoles
from pslib.subproblems.request import Steps, Subproblem

NOBODY = -1
_WORK_A_STEP = 1_000_000
_TENURE_SPREAD = 10


class PartialSquare(Struct):
    start: Ints  # of each hole's options
    # By option.
    holes: Ints
    row_claims: Ints
    column_claims: Ints
    tabu_until: Ints

    holder: Ints  # by claim: the option that has it, or NOBODY
    empty: Ints  # the holes without a symbol
    empty_count: int
    fewest_empty: int
    moves: int
    patience: int  # the moves allowed after the last record
    give_up_at: int
    seed: int


def search_square(subproblem: Subproblem) -> Steps:
    holes = OpenHoles(subproblem.model)
    patience = 100 + 10 * holes.count**2
    square = PartialSquare(
        start=np.searchsorted(holes.holes, np.arange(holes.count + 1)),
        holes=holes.holes,
        row_claims=holes.row_claims,
        column_claims=holes.column_claims,
        tabu_until=ints(len(holes.holes)),
        holder=ints(2 * holes.order**2, fill=NOBODY),
        empty=np.arange(holes.count),
        empty_count=holes.count,
        fewest_empty=holes.count,
        patience=patience,
        give_up_at=patience,
        seed=subproblem.seed,
    )
    moves = Hook(fill_holes, square)
    while square.empty_count and square.moves < square.give_up_at:
        call(moves, _WORK_A_STEP)
        yield None if square.empty_count else holes.square(square.holder[square.holder != NOBODY])
    return None


@inline
def _evict(square: PartialSquare, claim: int) -> None:
    option = square.holder[claim]
    if option != NOBODY:
        square.holder[square.row_claims[option]] = NOBODY
        square.holder[square.column_claims[option]] = NOBODY
        square.empty[square.empty_count] = square.holes[option]
        square.empty_count += 1
        tenure = square.empty_count // 2 + mix(square.seed, -square.moves) % _TENURE_SPREAD
        square.tabu_until[option] = square.moves + 1 + tenure


@inline
def _take(square: PartialSquare, place: int, option: int) -> None:
    square.empty_count -= 1
    square.empty[place] = square.empty[square.empty_count]
    _evict(square, square.row_claims[option])
    _evict(square, square.column_claims[option])
    square.holder[square.row_claims[option]] = square.holder[square.column_claims[option]] = option
    if square.empty_count < square.fewest_empty:
        square.fewest_empty = square.empty_count
        square.give_up_at = square.moves + square.patience


@inline
def _move(square: PartialSquare) -> int:
    """Take an option that evicts fewest, at random among equals. Returns the options looked at."""
    best, best_place, best_score, looked_at = NOBODY, 0, 3 << 20, 0
    seed = mix(square.seed, square.moves)
    for place in range(square.empty_count):
        hole = square.empty[place]
        looked_at += square.start[hole + 1] - square.start[hole]
        for option in range(square.start[hole], square.start[hole + 1]):
            evicted = int(square.holder[square.row_claims[option]] != NOBODY)
            evicted += int(square.holder[square.column_claims[option]] != NOBODY)
            score = (evicted << 20) + (mix(seed, option) & 0xFFFFF)
            is_record = evicted == 0 and square.empty_count == square.fewest_empty
            if score < best_score and (square.tabu_until[option] <= square.moves or is_record):
                best, best_place, best_score = option, place, score
    if best != NOBODY:
        _take(square, best_place, best)
    square.moves += 1
    return looked_at


def fill_holes(square: PartialSquare, work: int) -> int:
    while work > 0 and square.empty_count and square.moves < square.give_up_at:
        work -= _move(square)
    return 0
