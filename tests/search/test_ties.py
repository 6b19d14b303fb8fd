"""Ties without a unit, and free ties."""

import math

import constraint
import pytest

import pslib


def groups(ranks):
    problem = constraint.Problem()
    problem.addVariable("x", range(len(ranks)))
    trace = pslib.solve(problem, heuristic=lambda n, x, v: ranks[v], ties="auto", record=1).trace
    return [[value for value, _ in group] for group in trace.groups(0)[1]]


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (0.1, 0.7), (1e12, -5e13)])
@pytest.mark.parametrize(
    ("ranks", "expected"),
    [
        ([0, 1, 2, 50, 51, 100], [[0, 1, 2], [3, 4], [5]]),
        ([3, 2, 1, 0], [[3], [2], [1], [0]]),
        ([7, 7, 7], [[0, 1, 2]]),
        ([0, 0, 1], [[0, 1], [2]]),
        ([-math.inf, 0, 1, 9, math.inf, math.inf], [[0], [1, 2], [3], [4, 5]]),
        ([math.inf, math.inf, 1], [[2], [0, 1]]),
    ],
)
def test_auto_clusters_at_large_gaps_in_any_unit(ranks, expected, scale, shift):
    assert groups([rank * scale + shift for rank in ranks]) == expected


def test_free_ties_label_at_the_discrepancies_of_partitioning():
    problem = constraint.Problem()
    problem.addVariables("ab", range(5))
    options = {"heuristic": lambda n, x, v: v // 2, "all_solutions": True, "record": 1000}
    result = pslib.solve(problem, branching="labelling", discrepancy_cost="ties", **options)
    nodes = result.trace.nodes
    leaves = [node for node in nodes if node.outcome == "solution"]
    assert len(leaves) == 25
    for leaf in leaves:
        (a,), (b,) = nodes[leaf.parent].values, leaf.values
        assert leaf.discrepancy == leaf.wave == a // 2 * 2 + b // 2 * 2
    partitioned = pslib.solve(problem, **options)
    assert [w.solutions for w in partitioned.waves] == [w.solutions for w in result.waves]
    assert not any(wave.subproblems for wave in result.waves)
