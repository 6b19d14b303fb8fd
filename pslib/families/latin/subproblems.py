"""Two ways to solve a Latin square's sub-problem: by tabu search, and as a MIP."""

import numpy as np

from pslib.engine.bits import mix, unpack
from pslib.engine.kernel import Hook, Ints, Struct, call, inline, ints
from pslib.families.latin.model import LatinModel
from pslib.subproblems.programme import Programme
from pslib.subproblems.request import Steps, Subproblem, SubproblemSolver

NOBODY = -1
_WORK_A_STEP = 1_000_000
_TENURE_SPREAD = 10


class OpenHoles(Struct):
    """The unfixed holes. Option k puts `symbols[k]` into hole `holes[k]`; `holes` ascends.

    Forward checking has already taken the fixed holes' symbols out of their rows and columns.
    """

    holes: Ints
    # Each option claims its symbol in a row and in a column: numbers below 2 × order².
    row_claims: Ints
    column_claims: Ints

    def __init__(self, model: LatinModel) -> None:
        super().__init__()
        domains = unpack(model.store.domains[: model.decisions])
        self._model, self._values = model, domains.argmax(axis=1)
        self._unfixed = np.flatnonzero(model.store.sizes[: model.decisions] > 1)
        self.count, self.order = len(self._unfixed), model.problem.order
        self.holes, self.symbols = domains[self._unfixed].nonzero()
        self.row_claims = model.rows[self._unfixed][self.holes] * self.order + self.symbols
        columns = self.order + model.columns[self._unfixed][self.holes]
        self.column_claims = columns * self.order + self.symbols

    def square(self, options: Ints) -> list[list[int]]:
        """The square in which each open hole takes its one of these options."""
        self._values[self._unfixed[self.holes[options]]] = self.symbols[options]
        return self._model.decode(self._values.tolist())


class PartialSquare(OpenHoles):
    """The state of the tabu search: options that are taken, no two of which clash."""

    start: Ints  # of each hole's options
    tabu_until: Ints  # by option
    holder: Ints  # by claim: the option that has it, or NOBODY
    empty: Ints  # the holes without a symbol
    empty_count: int
    fewest_empty: int
    moves: int
    patience: int  # the moves allowed after the last record
    give_up_at: int
    seed: int

    def __init__(self, model: LatinModel, seed: int) -> None:
        super().__init__(model)
        self.start = np.searchsorted(self.holes, np.arange(self.count + 1))
        self.tabu_until = ints(len(self.holes))
        self.holder = ints(2 * self.order**2, fill=NOBODY)
        self.empty = np.arange(self.count)
        self.empty_count = self.fewest_empty = self.count
        self.patience = self.give_up_at = 100 + 10 * self.count**2
        self.seed = seed


def search_square(subproblem: Subproblem) -> Steps:
    """Tabu search over partial squares without clashes, which gives up when it stops gaining.

    A move fills an empty hole, and empties the holes that have the same symbol in its row and
    column. Those may not take that symbol again for a while. This is a simpler form of Blöchliger
    and Zufferey, "A graph coloring heuristic using partial solutions and a reactive tabu scheme",
    Computers & Operations Research 35, 2008.
    """
    state = PartialSquare(subproblem.model, subproblem.seed)
    moves = Hook(fill_holes, state)
    while state.empty_count and state.moves < state.give_up_at:
        call(moves, _WORK_A_STEP)
        yield None if state.empty_count else state.square(state.holder[state.holder != NOBODY])
    return None


def _evict(square: PartialSquare, claim: int) -> None:
    """Empty the hole that holds a claim, if any does, and make its option tabu."""
    option = square.holder[claim]
    if option != NOBODY:
        square.holder[square.row_claims[option]] = NOBODY
        square.holder[square.column_claims[option]] = NOBODY
        square.empty[square.empty_count] = square.holes[option]
        square.empty_count += 1
        tenure = square.empty_count // 2 + mix(square.seed, -square.moves) % _TENURE_SPREAD
        square.tabu_until[option] = square.moves + 1 + tenure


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
    """Move until the square is full, patience runs out, or `work` options have been looked at."""
    while work > 0 and square.empty_count and square.moves < square.give_up_at:
        work -= _move(square)
    return 0


def solve_square(subproblem: Subproblem) -> Steps:
    """Yield each completion, from a MIP: one symbol a hole, and one hole a symbol in each line."""
    holes = OpenHoles(subproblem.model)
    options = np.arange(len(holes.holes))
    programme = Programme(np.zeros(len(options)))
    for family in (holes.holes, holes.row_claims, holes.column_claims):
        programme.add_rows(family, options, 1, 1)
    return (yield from programme.all_solutions(holes.square))


SOLVERS = {
    "local-search": SubproblemSolver(search_square, complete=False),
    "mip": SubproblemSolver(solve_square, complete=True),
}
