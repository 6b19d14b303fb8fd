"""`pslib.plain` is the engine's specification, and is itself checked against enumeration."""

import subprocess
import sys
from collections import Counter

import pytest

import pslib
from pslib import plain
from pslib.viewer import record_plain
from tests.trees.plain_models import plain_square, random_model

each_branching = pytest.mark.parametrize("branching", ["labelling", "partitioning"])
each_strategy = pytest.mark.parametrize("strategy", ["dfs", "lds", "dds"])


def run_plain(problem, branching, strategy, **arguments):
    nodes = plain.search(problem, getattr(plain, branching), getattr(plain, strategy))
    return record_plain(nodes, problem, branching, strategy, **arguments)


def grouped_values(trace, node):
    variable, groups = trace.groups(node) or (None, [])
    return variable, [[value for value, _ in group] for group in groups]


def assert_same_search(ours, engines):
    assert ours.trace.nodes == engines.trace.nodes
    for node in ours.trace.nodes:
        if not (node.inside or node.subproblem):  # where the engine's tie rule applies
            assert grouped_values(ours.trace, node.id) == grouped_values(engines.trace, node.id)
        if node.outcome != "fail":  # how far propagation got at a fail depends on its order
            assert ours.trace.domains(node.id) == engines.trace.domains(node.id)
            assert ours.trace.removed(node.id) == engines.trace.removed(node.id)
    for fact in ("status", "objective", "nodes", "fails", "discrepancy", "waves", "tie_sizes"):
        assert getattr(ours, fact) == getattr(engines, fact), fact


@each_branching
@each_strategy
@pytest.mark.parametrize(
    ("propagation", "order", "holes", "all_solutions"),
    [("forward", 7, 30, False), ("forward", 6, 22, True), ("arc", 5, 18, True)],
)
def test_the_engine_visits_the_same_nodes_on_squares(
    branching, strategy, propagation, order, holes, all_solutions
):
    for seed in range(3):
        square = pslib.generate.latin_square(order, holes, balanced=True, seed=seed)
        limits = {"all_solutions": all_solutions, "node_limit": 150}
        ours = run_plain(plain_square(square, propagation), branching, strategy, **limits)
        options = {"branching": branching, "strategy": strategy, "propagation": propagation}
        engines = pslib.solve(square, record=150, **options, **limits)
        assert_same_search(ours, engines)


@each_branching
@each_strategy
@pytest.mark.parametrize("optimises", [False, True])
def test_the_engine_visits_the_same_nodes_on_general_models(branching, strategy, optimises):
    seen = Counter()
    for seed in range(15):
        problem, model, options = random_model(seed, optimises)
        options |= {"branching": branching, "strategy": strategy, "all_solutions": not optimises}
        ours = run_plain(problem, branching, strategy, all_solutions=not optimises)
        assert_same_search(ours, pslib.solve(model, record=5000, **options))
        seen.update(node.outcome for node in ours.trace.nodes)
    assert seen["fail"] and seen["solution"] and (seen["skipped"] or optimises or strategy == "dfs")


@each_branching
@each_strategy
def test_each_solution_comes_once_and_the_last_is_the_cheapest(branching, strategy):
    for seed in range(100, 106):
        problem, model, _ = random_model(seed, optimises=False)
        found = run_plain(problem, branching, strategy, all_solutions=True).solutions
        rows = [
            sorted(sorted(one.items()) for one in solutions)
            for solutions in (found, model.getSolutions())
        ]
        assert rows[0] == rows[1]

        problem, model, _ = random_model(seed, optimises=True)
        totals = [sum(problem.costs[x][one[x]] for x in one) for one in model.getSolutions()]
        assert run_plain(problem, branching, strategy).objective == min(totals, default=None)


def test_importing_it_loads_no_numba():
    code = "import sys, pslib; pslib.plain.search; assert not {'numba', 'numpy'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_its_runs_are_drawn_like_the_engines():
    square = pslib.generate.latin_square(6, 22, balanced=True, seed=1)
    ours = run_plain(plain_square(square), "partitioning", "lds", drawn_as=square)
    engines = pslib.solve(square, propagation="forward", record=1000)
    pictures = [pslib.plots.draw_searches(run, with_domains=True) for run in (ours, engines)]
    assert pictures[0] == pictures[1]
    listed = run_plain(random_model(0, optimises=True)[0], "labelling", "dds")
    assert "Labelling, DDS" in pslib.plots.draw_searches(listed, with_domains=True)


def test_a_spent_search_is_refused():
    with pytest.raises(pslib.InputError, match="no node"):
        record_plain(iter(()), random_model(0, optimises=False)[0])
