"""The heuristics and sub-problem solvers of Latin squares, by the names that options give them."""

from pslib.families.latin import belief, occurrences
from pslib.families.latin.local_search import search_square
from pslib.families.latin.mip import solve_square
from pslib.heuristics.registry import Heuristic
from pslib.subproblems.request import SubproblemSolver

HEURISTICS = {
    "occurrences": Heuristic(occurrences.occurrences, caption="most frequent"),
    "clue-occurrences": Heuristic(occurrences.clue_occurrences, caption="most among clues"),
    "belief": Heuristic(belief.belief, caption="likeliest symbol"),
}
SOLVERS = {
    "local-search": SubproblemSolver(search_square, complete=False),
    "mip": SubproblemSolver(solve_square, complete=True),
}
