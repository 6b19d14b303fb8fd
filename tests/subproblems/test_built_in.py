"""The MIP and local search, against brute force."""

import threading
from unittest.mock import Mock

import highspy
import numpy as np
import pytest

import pslib
from pslib.families.tsp import subproblems as tour_solvers
from pslib.subproblems import programme
from tests.oracles import exact_shortest_length
from tests.subproblems.small_problems import (
    STRATEGIES,
    all_squares,
    all_tours,
    random_square,
    random_tsp,
)

#: Wide groups, so that there are sub-problems to solve.
WIDE = {"ties": "best:60%", "beam_width": 10_000}


def seeds_for(strategy, count):
    first = 100 * STRATEGIES.index(strategy)
    return range(first, first + count)


def subproblems_in(result):
    return sum(wave.subproblems for wave in result.waves)


def assert_best_tour(problem, result):
    lengths = list(map(problem.length, all_tours(problem)))
    assert result.status == ("optimal" if lengths else "infeasible")
    if lengths:
        assert result.objective == pytest.approx(min(lengths), rel=1e-9 * (not problem.integral))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_mip_proves_the_best_tour(strategy):
    delegated = 0
    for seed in seeds_for(strategy, 8):
        problem = random_tsp(seed)
        result = pslib.solve(problem, subproblem="mip", strategy=strategy, heuristic="lex", **WIDE)
        delegated += subproblems_in(result)
        if result.stopped_by == "incomplete":
            assert problem.integral and 1e12 in problem.distances
        else:
            assert_best_tour(problem, result)
    assert delegated


@pytest.mark.parametrize("heuristic", ["nearest", "reduced-cost", "held-karp"])
def test_mip_agrees_with_the_engine_on_larger_tours(heuristic):
    problem = pslib.generate.tsp(22, layout="clustered", seed=2)
    result = pslib.solve(problem, subproblem="mip", heuristic=heuristic, ties="best:100%")
    assert (result.status, result.objective) == ("optimal", pslib.solve(problem).objective)


def test_mip_leaves_no_gap(monkeypatch):
    """Between far-apart towns, a poor tour is within a few percent of the best."""
    monkeypatch.setattr(
        tour_solvers, "search_tour", lambda subproblem: ()
    )  # it would find the best
    for seed in range(12):
        rng = np.random.default_rng(seed)
        town = np.arange(10) % 3
        problem = pslib.TSP(rng.integers(1, 100, (10, 10)) + 10_000 * (town[:, None] != town))
        result = pslib.solve(problem, subproblem="mip", heuristic="lex", ties="best:100%")
        assert (result.status, result.objective) == ("optimal", exact_shortest_length(problem))


def test_mip_lists_every_tour_once():
    for seed in range(6):
        problem = random_tsp(seed, cities=5)
        result = pslib.solve(problem, subproblem="mip", all_solutions=True, **WIDE)
        assert sorted(result.solutions) == all_tours(problem)


@pytest.mark.parametrize("solver", ["mip", "local-search"])
@pytest.mark.parametrize("cities", [1, 2, 3])
def test_the_smallest_tours(solver, cities):
    for seed in range(8):
        problem = random_tsp(seed, cities)
        result = pslib.solve(problem, subproblem=solver, ties="best:100%")
        assert result.objective == min(map(problem.length, all_tours(problem)), default=None)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_mip_finds_every_square(strategy):
    delegated = 0
    for seed in seeds_for(strategy, 5):
        problem = random_square(seed, clues=8)
        options = {"subproblem": "mip", "strategy": strategy, "propagation": "forward", **WIDE}
        expected, first = all_squares(problem), pslib.solve(problem, **options)
        assert first.status == ("solved" if expected else "infeasible")
        assert first.solution in (expected or [None])
        every = pslib.solve(problem, all_solutions=True, **options)
        assert (every.status, sorted(every.solutions)) == (first.status, expected)
        delegated += subproblems_in(every)
    assert delegated


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_local_search_proves_nothing(strategy):
    options = {"subproblem": "local-search", "strategy": strategy, **WIDE}
    for seed in seeds_for(strategy, 6):
        problem = random_tsp(seed)
        result, tours = pslib.solve(problem, heuristic="lex", **options), all_tours(problem)
        assert result.solution in (tours or [None])
        if subproblems_in(result):
            assert (result.status, result.stopped_by) == ("limit", "incomplete")
        if tours and result.bound is not None:
            best = min(map(problem.length, tours))
            assert result.bound <= best + 1e-9 * abs(best)

        problem = random_square(seed, clues=8)
        result = pslib.solve(problem, propagation="forward", **options)
        assert result.solution in (all_squares(problem) or [None])
        if subproblems_in(result):
            assert result.status == ("solved" if result.solution else "limit")


def test_local_search_solves_a_whole_square_and_repeats_itself():
    problem = pslib.generate.latin_square(15, 110, balanced=True, seed=1)
    first, second = (
        pslib.solve(problem, subproblem="local-search", ties="best:100%", seed=3) for _ in range(2)
    )
    problem.check(first.solution)
    assert subproblems_in(first) == 1 and first.solution == second.solution


def test_a_mip_can_pause_resume_and_be_dropped(monkeypatch):
    monkeypatch.setattr(programme, "STEP_SECONDS", 0)
    problem = pslib.generate.latin_square(12, 100, balanced=True, seed=1)
    options = {"subproblem": "mip", "ties": "best:100%"}

    def paused_inside_highs():
        search = pslib.Search(problem, **options)
        while not (runs := [t for t in threading.enumerate() if t.name == "pslib MIP"]):
            assert search.run(seconds=0).stopped_by == "paused"
        return search, runs[0]

    search, thread = paused_inside_highs()
    monkeypatch.undo()
    assert search.run().solution == pslib.solve(problem, **options).solution
    monkeypatch.setattr(programme, "STEP_SECONDS", 0)
    search, thread = paused_inside_highs()
    ctrl_c = Mock(is_set=Mock(side_effect=KeyboardInterrupt))
    assert search.run(stop=ctrl_c).stopped_by == "interrupt"
    thread.join(30)
    assert not thread.is_alive()


def test_each_mip_thread_resets_its_scheduler(monkeypatch):
    threads = []
    for name in ("resetGlobalScheduler", "resetThreadScheduler"):
        note = staticmethod(lambda blocking: threads.append(threading.current_thread().name))
        monkeypatch.setattr(highspy.Highs, name, note, raising=False)
    pslib.solve(pslib.generate.latin_square(6, 30), subproblem="mip", ties="best:100%")
    assert threads == ["pslib MIP"]


def test_a_mip_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setitem(programme.MIP_OPTIONS, "time_limit", 0.0)
    for problem in (pslib.generate.tsp(15), pslib.generate.latin_square(12, 100)):
        result = pslib.solve(problem, subproblem="mip", ties="best:100%")
        assert (result.status, result.stopped_by) == ("limit", "incomplete")


@pytest.mark.parametrize("solver", ["mip", "local-search"])
def test_a_search_on_edges_can_hand_its_subproblems_over(solver):
    options = {"branching": "partitioning", "ties": "best:100%", "warm_start": False}
    handed_over = 0
    for seed in range(40):
        problem = pslib.TSP(np.random.default_rng(seed).integers(1, 100, (9, 9)))
        result = pslib.solve(problem, "fast", subproblem=solver, **options)
        assert result.objective == problem.length(result.solution)
        assert result.objective == exact_shortest_length(problem) or solver == "local-search"
        handed_over += result.waves[0].subproblems
    assert handed_over
