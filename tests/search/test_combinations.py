"""Combined ranks against their definitions, on domains wide enough to need the merging sort."""

import random

import constraint
import pytest

import pslib
from pslib.heuristics import lexicographic, pareto, weighted

SIZE = 90


def layers(rows):
    ranks = {}
    for row in sorted(set(rows)):
        above = [ranks[other] for other in ranks if all(map(int.__le__, other, row))]
        ranks[row] = max(above, default=-1) + 1
    return [ranks[row] for row in rows]


def groups_searched(heuristic):
    problem = constraint.Problem()
    problem.addVariable("x", range(SIZE))
    options = {"branching": "partitioning", "strategy": "dfs", "all_solutions": True}
    nodes = pslib.solve(problem, heuristic=heuristic, record=1000, **options).trace.nodes
    return [sorted(node.values) for node in nodes if node.depth == 1]


@pytest.mark.parametrize("criteria", [1, 2, 3, 4])
@pytest.mark.parametrize("spread", [3, 40])
def test_combined_ranks_meet_their_definitions(criteria, spread):
    draw = random.Random(criteria).randrange
    rows = [tuple(draw(spread) for _ in range(criteria)) for _ in range(SIZE)]
    parts = [lambda node, x, value, i=i: rows[value][i] for i in range(criteria)]
    expected = [
        (lexicographic(*parts), rows),
        (weighted(dict.fromkeys(parts, 0.1)), list(map(sum, rows))),  # tenths round differently
        (pareto(*parts), layers(rows)),
    ]
    for heuristic, ranks in expected:
        groups = [[v for v in range(SIZE) if ranks[v] == rank] for rank in sorted(set(ranks))]
        assert groups_searched(heuristic) == groups
