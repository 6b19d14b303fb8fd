import pickle
from collections import Counter

import constraint
import networkx as nx
import pytest

import pslib
from pslib.search.strategies import STRATEGIES
from tests.oracles import random_square
from tests.search.test_control import timeless

PROBLEMS = {"square": random_square(0, clues=6), "tour": pslib.generate.tsp(9, seed=2)}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_trace_agrees_with_its_result(kind, strategy):
    options = {"strategy": strategy, "all_solutions": kind == "square", "restart_fails": 2}
    options |= {"heuristic": "lex", "ties": "within:1", "propagation": "forward"}
    result = pslib.solve(PROBLEMS[kind], record=10**5, **options)
    trace, outcomes = result.trace, Counter(node.outcome for node in result.trace.nodes)
    assert timeless(result) == timeless(pslib.solve(PROBLEMS[kind], **options))
    assert (len(trace.nodes), outcomes["fail"]) == (result.nodes, result.fails)
    assert outcomes["solution"] == sum(wave.solutions for wave in result.waves)
    assert sum(node.subproblem for node in trace.nodes) == sum(w.subproblems for w in result.waves)
    assert Counter(node.wave for node in trace.nodes) == {w.number: w.nodes for w in result.waves}
    assert nx.is_branching(trace.to_networkx())


@pytest.mark.parametrize("strategy", ["lds", "best-first"])
def test_recorded_domains_are_those_a_heuristic_saw(strategy):
    seen = []

    def first(node):
        seen.append(node.domains)
        return node.candidates[0]

    options = {"variable_order": first, "all_solutions": True, "strategy": strategy}
    trace = pslib.solve(PROBLEMS["square"], record=10**4, **options).trace
    assert [trace.domains(node.id) for node in trace.nodes if node.outcome == "branch"] == seen
    for node in (node for node in trace.nodes if node.parent is not None):
        before = trace.domains(node.parent) | {node.variable: node.values}
        after, removed = trace.domains(node.id), trace.removed(node.id)
        assert all(set(before[v]) == {*after[v], *removed.get(v, ())} for v in before)


def test_recording_stops_at_the_cap():
    result = pslib.solve(PROBLEMS["square"], all_solutions=True, record=5)
    assert (len(result.trace.nodes), result.trace.truncated) == (5, True)
    assert result.nodes > 5
    assert pslib.solve(PROBLEMS["square"]).trace is None


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_recorded_result_can_be_pickled(preset):
    result = pslib.solve(pslib.generate.tsp(12, seed=3), preset, warm_start=False, record=30)
    again = pickle.loads(pickle.dumps(result))
    assert again == result
    assert again.trace.nodes == result.trace.nodes
    for node in range(len(result.trace.nodes)):
        assert again.trace.domains(node) == result.trace.domains(node)
        assert again.trace.groups(node) == result.trace.groups(node)


def test_a_wide_domain_is_sorted_by_rank_and_then_by_value():
    problem = constraint.Problem()
    problem.addVariable("x", range(1000))
    result = pslib.solve(problem, heuristic=lambda node, x, value: value * 37 % 11, record=1)
    expected = [[(v, rank) for v in range(1000) if v * 37 % 11 == rank] for rank in range(11)]
    assert result.trace.groups(0) == ("x", expected)
