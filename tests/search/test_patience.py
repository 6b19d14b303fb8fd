"""Setting sub-problems aside changes the order of a search, and none of its claims."""

import itertools

import constraint
import pytest

import pslib
from pslib.search.strategies import STRATEGIES
from tests.oracles import as_rows, random_tsp, tours
from tests.search.test_brute_force import larger_tsp_case, options_for, square_case

WIDE = ["within:1", "best:50%", "best:100%"]


def impatient(strategy, heuristic, seed):
    options = options_for("partitioning", strategy, heuristic, seed)
    return options | {"patience": 1 + seed % 2, "ties": WIDE[seed % 3], "propagation": "forward"}


def pigeons(count, holes):
    problem = constraint.Problem()
    problem.addVariables(range(count), range(holes))
    problem.addConstraint(constraint.AllDifferentConstraint())
    return problem


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("heuristic", ["occurrences", "erratic"])
def test_all_completions_each_once(strategy, heuristic):
    for seed in range(12):
        problem, expected = square_case(seed)
        result = pslib.solve(problem, all_solutions=True, **impatient(strategy, heuristic, seed))
        assert as_rows(result.solutions) == expected
        assert result.status == ("solved" if expected else "infeasible")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_all_tours_each_once(strategy):
    for seed in range(6):
        problem, options = random_tsp(seed, cities=6), impatient(strategy, "nearest", seed)
        result = pslib.solve(problem, all_solutions=True, strong_circuit=seed % 2, **options)
        assert sorted(map(tuple, result.solutions)) == sorted(tours(problem))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("heuristic", ["repriced", "random"])
def test_optima_and_bounds(strategy, heuristic):
    for seed in range(100, 108):
        problem, optimum = larger_tsp_case(seed)
        options = impatient(strategy, heuristic, seed)
        options |= {"additive_bound": seed % 2, "strong_circuit": seed % 4 < 2}
        if strategy != "beam":
            result = pslib.solve(problem, **options)
            assert result.status == ("infeasible" if optimum is None else "optimal"), options
            assert result.objective == pytest.approx(optimum, rel=1e-9), options
        for limit in (30, 100) if optimum is not None else ():
            result = pslib.solve(problem, node_limit=limit, **options)
            assert result.bound <= optimum + 1e-9 * abs(optimum), options
            assert result.status == "limit" or result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_general_model_is_refuted_and_enumerated(strategy):
    options = {"strategy": strategy, "ties": "best:100%", "propagation": "forward", "patience": 1}
    assert pslib.solve(pigeons(6, 5), **options).status == "infeasible"
    problem = pigeons(5, 5)
    problem.addConstraint(lambda a, b, c: a + b == c, [2, 3, 4])
    found = pslib.solve(problem, all_solutions=True, **options).solutions
    expected = [p for p in itertools.permutations(range(5)) if p[2] + p[3] == p[4]]
    assert sorted(tuple(one[x] for x in range(5)) for one in found) == expected


@pytest.mark.parametrize("strategy", ["dfs", "lds", "dds", "best-first"])
def test_each_wave_is_twice_as_patient(strategy):
    """All values tie, so there is one sub-problem. Refuting it takes 5! fails."""
    options = {"strategy": strategy, "ties": "best:100%", "propagation": "forward"}
    result = pslib.solve(pigeons(6, 5), patience=10, **options)
    assert [wave.fails for wave in result.waves] == [10, 20, 40, 80, 120]


def test_a_later_sub_problem_gets_its_turn():
    """The first group is one hole short."""
    problem = pigeons(8, 8)
    options = {"heuristic": lambda node, pigeon, hole: hole // 7, "propagation": "forward"}
    options["discrepancy_cost"] = "groups"
    stubborn, patient = (pslib.solve(problem, patience=n, **options) for n in (None, 5))
    assert stubborn.status == patient.status == "solved"
    assert (patient.fails, stubborn.fails) == (5 + 10, 5040)


def test_labelling_has_no_sub_problem_to_set_aside():
    options = {"branching": "labelling", "propagation": "forward"}
    plain, patient = (pslib.solve(pigeons(6, 5), patience=n, **options) for n in (None, 1))
    assert plain.waves == patient.waves
