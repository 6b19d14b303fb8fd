"""Every way to search finds exactly what brute force finds."""

import itertools
import random
from functools import cache

import pytest

import pslib
from pslib.heuristics.registry import heuristics_for
from pslib.search.strategies import STRATEGIES
from pslib.search.variable_orders import VARIABLE_ORDERS
from tests.oracles import (
    as_rows,
    latin_completions,
    random_square,
    random_tsp,
    shortest_tour_length,
    tours,
)

BRANCHINGS = ["labelling", "partitioning"]


def erratic(seed):
    """A heuristic whose tree is never the same twice."""
    rng = random.Random(seed)
    return lambda node, variable, value: rng.randrange(3)


def parity(node, variable, value):
    return value % 2


def setups(kind):
    first, second = list(heuristics_for(kind))[:2]
    combined = [f"pareto({first}, random)", f"weighted({first}: 1, lex: 0.5)"]
    combined.append(f"lexicographic({first}, {second})")
    heuristics = [*heuristics_for(kind), *combined, "python", "erratic"]
    return list(itertools.product(BRANCHINGS, STRATEGIES, heuristics))


def options_for(branching, strategy, heuristic, seed):
    """Those three as given, and every other option at random."""
    rng = random.Random(f"{branching} {strategy} {heuristic} {seed}")
    return {
        "branching": branching,
        "strategy": strategy,
        "heuristic": {"python": parity, "erratic": erratic(seed)}.get(heuristic, heuristic),
        "variable_order": rng.choice([*VARIABLE_ORDERS, lambda node: rng.choice(node.candidates)]),
        "ties": rng.choice(["exact", "auto", "within:1", "within:50%", "best:50%", "threshold:1"]),
        "tie_break": rng.choice(["ascending", "random"]),
        "noise": rng.choice([0, 0, 0.5]),
        "discrepancy_cost": rng.choice(["values", "groups", "ties"]),
        "binary": rng.random() < 0.3,
        "propagation": rng.choice(["forward", "bounds", "arc"]),
        "subproblem": rng.choice(["dfs", "partition"]),
        "frontier_limit": rng.choice([1, 5, 10**5]) if strategy == "best-first" else 10**5,
        "beam_width": 10**5,
        "restart_fails": rng.choice([1, 10]),
        "seed": seed,
    }


@cache
def square_case(seed):
    problem = random_square(seed, clues=7 + seed % 6)
    return problem, latin_completions(problem)


@cache
def tsp_case(seed):
    problem = random_tsp(seed, cities=1 + seed % 8)
    return problem, min(tours(problem).values(), default=None)


@cache
def larger_tsp_case(seed):
    problem = random_tsp(seed, cities=11, fixed_edges=False)
    length = shortest_tour_length(problem)
    return problem, None if length == float("inf") else length


def test_the_cases_include_infeasible_and_many_solution_ones():
    counts = [len(square_case(seed)[1]) for seed in range(12)]
    assert min(counts) == 0
    assert max(counts) > 5
    assert any(tsp_case(seed)[1] is None for seed in range(24))


@pytest.mark.parametrize(("branching", "strategy", "heuristic"), setups("latin"))
def test_all_completions_each_once(branching, strategy, heuristic):
    for seed in range(12):
        problem, expected = square_case(seed)
        options = options_for(branching, strategy, heuristic, seed) | {"channelling": seed % 3 == 0}
        result = pslib.solve(problem, all_solutions=True, **options)
        assert as_rows(result.solutions) == expected, options
        assert result.status == ("solved" if expected else "infeasible")
        first = pslib.solve(problem, **options)
        assert first.status == result.status
        assert not expected or as_rows([first.solution])[0] in expected


@pytest.mark.parametrize(("branching", "strategy", "heuristic"), setups("tsp"))
def test_optimal_tours(branching, strategy, heuristic):
    cases = [*map(tsp_case, range(24))]
    if strategy != "beam":  # no beam is wide enough for these
        cases += map(larger_tsp_case, range(100, 108))
    for seed, (problem, optimum) in enumerate(cases):
        options = options_for(branching, strategy, heuristic, seed)
        options |= {"additive_bound": seed % 2 == 0, "warm_start": seed % 5 == 0}
        result = pslib.solve(problem, **options)
        if optimum is None:
            assert (result.status, result.solution) == ("infeasible", None), options
        else:
            problem.check(result.solution)
            assert result.status == "optimal", options
            assert result.objective == pytest.approx(optimum, rel=1e-9), options
            assert result.bound == result.objective == problem.length(result.solution)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("branching", BRANCHINGS)
def test_all_tours_each_once(branching, strategy):
    for seed in range(8):
        problem = random_tsp(seed, cities=6)
        options = options_for(branching, strategy, "reduced-cost", seed)
        result = pslib.solve(problem, all_solutions=True, **options)
        assert sorted(map(tuple, result.solutions)) == sorted(tours(problem))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("heuristic", ["nearest", "random", "held-karp"])
def test_a_search_cut_short_claims_nothing_false(strategy, heuristic):
    for seed in range(100, 108):
        problem, optimum = larger_tsp_case(seed)
        for limit in ({"discrepancy_limit": 1}, {"node_limit": 9}, {"beam_width": 1}):
            result = pslib.solve(
                problem, strategy=strategy, heuristic=heuristic, additive_bound=seed % 2, **limit
            )
            assert result.status != "infeasible" or optimum is None
            if optimum is not None:
                assert result.bound <= optimum + 1e-9 * abs(optimum)
                assert result.status == "limit" or result.objective == pytest.approx(optimum)
