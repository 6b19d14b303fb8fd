"""The engine's own simplex against HiGHS, and the search it bounds against dynamic programming."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import pslib
from tests.oracles import random_tsp, shortest_tour_length


def subtour_programme_value(problem):
    """With every subtour cut written out."""
    cities = range(problem.size)
    arcs = [arc for arc in itertools.permutations(cities, 2) if problem.distances[arc] < np.inf]
    degrees = [[arc[end] == city for arc in arcs] for end in (0, 1) for city in cities]
    sets = [
        set(s) for size in range(2, problem.size - 1) for s in itertools.combinations(cities, size)
    ]
    leaving = [[-(i in inside and j not in inside) for i, j in arcs] for inside in sets]
    costs = np.array([problem.distances[arc] for arc in arcs])
    unit = np.abs(costs).max()
    answer = linprog(costs / unit, leaving, -np.ones(len(sets)), degrees, np.ones(len(degrees)))
    return answer.fun * unit if answer.success else None


@pytest.mark.parametrize("seed", range(25))
def test_the_papers_root_bound_is_that_of_the_subtour_programme(seed):
    problem = random_tsp(seed, cities=9, fixed_edges=False)
    problem = pslib.TSP(problem.distances * np.pi)  # so that the bound is not rounded up
    expected, result = subtour_programme_value(problem), pslib.solve(problem, node_limit=1)
    if expected is None:
        assert result.solution is None
    else:
        assert result.bound >= expected - 1e-7 * abs(expected)
        assert result.bound <= shortest_tour_length(problem) + 1e-7 * abs(expected)


def hard_for_the_programme(seed, cities=12):
    """Far-apart triangles make fractional solutions, and so blossoms and branching."""
    rng = np.random.default_rng(seed)
    triangle = np.arange(cities) // 3
    distances = rng.integers(10, 16, (cities, cities)) + 8.0 * (triangle[:, None] != triangle)
    mates = rng.permutation(cities).reshape(-1, 2)
    distances[mates[:, 0], mates[:, 1]] = distances[mates[:, 1], mates[:, 0]] = 1
    return pslib.TSP(distances if seed % 2 else np.minimum(distances, distances.T))


def test_branch_and_cut_finds_the_optimum():
    branched = 0
    for seed in range(60):
        problem = hard_for_the_programme(seed)
        result = pslib.solve(problem, "fast", warm_start=False)
        assert (result.status, result.objective) == ("optimal", shortest_tour_length(problem))
        branched += result.nodes > 1
    assert branched > 3


@pytest.mark.parametrize("seed", range(12))
def test_both_models_agree_on_larger_problems(seed):
    problem = random_tsp(seed, cities=24)
    on_edges, on_successors = pslib.solve(problem, "fast"), pslib.solve(problem, strategy="dfs")
    assert on_edges.status == on_successors.status
    assert on_edges.objective == pytest.approx(on_successors.objective, rel=1e-9)
