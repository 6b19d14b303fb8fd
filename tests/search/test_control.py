"""Limits, pauses, interrupts and repeatability."""

import dataclasses
import json
import os
import subprocess
import sys
import threading

import pytest

import pslib
from pslib.search.strategies import STRATEGIES
from pslib.solving import assembly

SQUARE = pslib.generate.latin_square(14, 90, balanced=True, seed=1)
TOUR = pslib.generate.tsp(30, seed=5)
HARD = pslib.generate.tsp(150, seed=1)


def timeless(result):
    return dataclasses.replace(result, seconds=0)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("preset", ["paper", "fast"])
@pytest.mark.parametrize("problem", [SQUARE, TOUR], ids=["square", "tour"])
def test_a_paused_run_equals_an_unbroken_one(problem, preset, strategy, monkeypatch):
    options = {"strategy": strategy, "node_limit": 400, "restart_fails": 2, "noise": 0.2}
    options |= {"all_solutions": problem is SQUARE, "warm_start": False, "seed": 3}
    unbroken = pslib.solve(problem, preset, **options)

    search, counts = pslib.Search(problem, preset, **options), [0]
    while not search.done:
        counts.append(search.run(nodes=7).nodes)
    assert counts[:-1] == list(range(0, 7 * len(counts) - 7, 7))
    assert timeless(search.result) == timeless(unbroken)

    monkeypatch.setattr(assembly, "SLICE", 200)  # pauses in the middle of propagation too
    search = pslib.Search(problem, preset, **options)
    while not search.done:
        search.run(seconds=0)
    assert timeless(search.result) == timeless(unbroken)


@pytest.mark.parametrize(
    "options",
    [
        {"heuristic": "random"},
        {"tie_break": "random"},
        {"strategy": "restarts"},
        {"preset": "fast"},
    ],
)
def test_same_seed_same_run(options):
    def run(seed):
        return timeless(pslib.solve(pslib.generate.latin_square(8, 60), seed=seed, **options))

    assert run(1) == run(1)
    assert run(1).solution != run(2).solution


def test_node_and_fail_limits_are_exact():
    by_nodes, by_fails = pslib.solve(HARD, node_limit=500), pslib.solve(HARD, fail_limit=50)
    assert (by_nodes.status, by_nodes.stopped_by, by_nodes.nodes) == ("limit", "nodes", 500)
    assert (by_fails.status, by_fails.stopped_by, by_fails.fails) == ("limit", "fails", 50)


def test_a_limit_that_the_proof_just_meets_keeps_the_proof():
    proof = pslib.solve(TOUR)
    assert pslib.solve(TOUR, node_limit=proof.nodes).status == "optimal"
    assert pslib.solve(TOUR, node_limit=proof.nodes - 1).status == "limit"


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_time_limit_of_nothing_still_gives_a_valid_bound(preset):
    result = pslib.solve(TOUR, preset, time_limit=0)
    assert (result.status, result.stopped_by) == ("limit", "time")
    assert 0 < result.bound <= pslib.solve(TOUR).objective


@pytest.mark.parametrize("how", ["stop", "interrupt"])
def test_stop_and_ctrl_c_return_the_best_so_far(how):
    stop = threading.Event()

    def progress(result):
        if result.solution and how == "interrupt":
            raise KeyboardInterrupt
        if result.solution:
            stop.set()

    result = pslib.solve(HARD, heuristic="nearest", warm_start=True, stop=stop, progress=progress)
    assert (result.status, result.stopped_by) == ("limit", how)
    assert result.bound <= result.objective == HARD.length(result.solution)


def test_solutions_come_lazily():
    found = pslib.solutions(pslib.LatinSquare([[0] * 12] * 12))
    assert next(found) != next(found)


def test_an_objective_yields_each_improvement():
    lengths = [TOUR.length(tour) for tour in pslib.solutions(TOUR, heuristic="nearest")]
    assert len(lengths) > 1
    assert lengths == sorted(set(lengths), reverse=True)
    assert lengths[-1] == pslib.solve(TOUR).objective


def test_a_users_exception_keeps_its_traceback():
    def broken_heuristic(node, variable, value):
        return 1 / 0

    search = pslib.Search(TOUR, heuristic=broken_heuristic)
    with pytest.raises(ZeroDivisionError) as raised:
        search.run()
    assert raised.traceback[-1].name == "broken_heuristic"
    with pytest.raises(RuntimeError, match="cannot be resumed"):
        search.run()


def test_domains_wider_than_a_word():
    square = pslib.generate.latin_square(70, 900, seed=2)
    for preset in ("paper", "fast"):
        square.check(pslib.solve(square, preset).solution)
    cities = pslib.generate.tsp(70, "clustered", seed=3)
    proof = pslib.solve(cities, "fast")
    assert pslib.solve(cities, target=proof.objective).objective == proof.objective


SCRIPT = """
import json, pslib
square, tour = pslib.generate.latin_square(7, 32), pslib.generate.tsp(9, seed=2)
wide = pslib.LatinSquare(
    [[(i + j) % 66 + 1 if i % 22 or j % 22 else 0 for j in range(66)] for i in range(66)]
)
runs = [
    pslib.solve(square, all_solutions=True, node_limit=60, **options)
    for options in (
        {}, {"preset": "fast"}, {"strategy": "best-first", "propagation": "bounds"},
        {"heuristic": "pareto(random, occurrences)", "strategy": "dds", "tie_break": "random"},
    )
]
runs += [pslib.solve(wide, all_solutions=True), pslib.solve(tour, "fast")]
runs += [pslib.solve(tour, heuristic="nearest", additive_bound=True)]
print(json.dumps([(run.status, run.objective, run.solutions) for run in runs]))
"""


def test_the_engine_runs_alike_without_the_compiler():
    def run(**environment):
        command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    assert run(NUMBA_DISABLE_JIT="1") == run()


def test_a_number_of_nodes_may_be_written_as_a_float():
    assert pslib.Search(HARD).run(nodes=1e2).nodes == 100
    assert len(pslib.solve(TOUR, record=1e1).trace.nodes) == 10
    for wrong in (1.5, -1, "7"):
        with pytest.raises(pslib.InputError, match="nodes must be a number of nodes"):
            pslib.Search(TOUR).run(nodes=wrong)


@pytest.mark.parametrize(
    ("problem", "options"),
    [(TOUR, {}), (pslib.LatinSquare([[0] * 4] * 4), {"all_solutions": True})],
    ids=["tour", "squares"],
)
def test_changing_a_paused_result_leaves_the_search_alone(problem, options):
    search = pslib.Search(problem, **options)
    while not search.done:
        paused = search.run(nodes=50)
        for solution in [] if search.done else filter(None, [paused.solution, *paused.solutions]):
            (solution[0] if isinstance(solution[0], list) else solution).reverse()
    assert timeless(search.result) == timeless(pslib.solve(problem, **options))


def test_a_tour_that_stops_at_a_limit_says_what_would_help():
    stuck = pslib.solve(HARD, node_limit=5)
    assert stuck.solution is None
    for text in (stuck.advice, str(stuck), repr(stuck), stuck._repr_html_()):
        assert "No tour was found" in text
        assert "--preset fast" in text
    started = pslib.solve(HARD, "fast", node_limit=2)
    assert f"{1 - started.bound / started.objective:.1%} shorter. A higher limit" in started.advice
    assert pslib.solve(TOUR).advice is None
    assert pslib.Search(HARD).run(nodes=1).advice is None
