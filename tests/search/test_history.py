"""A result's history agrees with its recorded tree, and with runs that stop on the way."""

import pytest

import pslib

CITIES = pslib.generate.tsp(12, seed=1)


@pytest.mark.parametrize("strategy", ["dfs", "lds", "restarts"])
@pytest.mark.parametrize("branching", ["labelling", "partitioning"])
def test_each_depth_is_noted_at_the_first_node_that_reaches_it(branching, strategy):
    result = pslib.solve(CITIES, branching=branching, strategy=strategy, record=100_000)
    first = {}
    for number, node in enumerate(result.trace.nodes, 1):
        first.setdefault(node.depth, number)
    assert result.history.depths == [(first[depth], depth) for depth in range(1, len(first))]


def test_each_objective_is_noted_at_the_node_that_found_it():
    options = {"heuristic": "nearest", "branching": "labelling"}
    result = pslib.solve(CITIES, **options)
    assert len(result.history.objectives) > 1
    before = None
    for nodes, objective in result.history.objectives:
        assert pslib.solve(CITIES, node_limit=nodes - 1, **options).objective == before
        assert pslib.solve(CITIES, node_limit=nodes, **options).objective == objective
        before = objective
    assert before == result.objective


def test_a_square_has_depths_and_no_objectives():
    history = pslib.solve(pslib.LatinSquare([[0] * 4] * 4)).history
    assert history.depths and not history.objectives
