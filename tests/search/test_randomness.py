"""Random tie-breaks and restarts."""

import itertools
import random

import constraint
import numpy as np
import pytest

import pslib


def three_different():
    problem = constraint.Problem()
    problem.addVariables("abc", range(9))
    problem.addConstraint(constraint.AllDifferentConstraint())
    return problem


@pytest.mark.parametrize("subproblem", ["dfs", "partition"])
@pytest.mark.parametrize("branching", ["labelling", "partitioning"])
def test_a_random_tie_break_reaches_into_subproblems(branching, subproblem):
    options = {"branching": branching, "subproblem": subproblem, "tie_break": "random"}
    found = [
        pslib.solve(three_different(), ties="within:3", seed=seed, **options).solution["a"]
        for seed in range(40)
    ]
    assert set(found) == {0, 1, 2, 3}


def test_shuffled_values_keep_their_ranks():
    trace = pslib.solve(three_different(), ties="within:99", tie_break="random", record=9).trace
    inside = next(trace.groups(node.id) for node in trace.nodes if node.subproblem)[1]
    assert [len(group) for group in inside] == [1] * 9
    assert all(value == rank for ((value, rank),) in inside)
    assert inside != sorted(inside)


def spoiled_squares():
    """Squares near the phase transition with two clues added at random, which often clash."""
    rng = random.Random(5)
    for seed in itertools.count():
        clues = pslib.generate.latin_square(20, 160, balanced=True, seed=seed).clues.copy()
        for _ in range(2):
            row, column = rng.choice(np.argwhere(clues == 0).tolist())
            free = sorted(set(range(1, 21)) - {*clues[row], *clues[:, column]})
            clues[row, column] = rng.choice(free or [0])
        yield pslib.LatinSquare(clues)


def test_preset_fast_refutes_a_square_within_five_times_its_own_dfs():
    runs = ((square, pslib.solve(square, "fast", strategy="dfs")) for square in spoiled_squares())
    refuted = ((square, dfs) for square, dfs in runs if not dfs.solution and dfs.fails > 25)
    for square, dfs in itertools.islice(refuted, 5):
        fast = pslib.solve(square, "fast")
        assert fast.status == "infeasible"
        assert fast.nodes <= 5 * dfs.nodes
        assert fast.waves[0].nodes <= dfs.nodes
        assert sum(wave.nodes for wave in fast.waves) == fast.nodes
