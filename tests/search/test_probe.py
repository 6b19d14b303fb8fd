"""Heuristic `probe`: its ranks, and that it leaves the search as it found it.

It also runs against brute force, in test_brute_force.py and csp/test_ranked_search.py.
"""

import dataclasses
import math

import constraint
import pytest

import pslib
from pslib.families.csp.flatzinc.reading import read_flatzinc
from pslib.heuristics import probing
from pslib.solving import assembly
from tests.csp.random_models import NoTwoAlike


def root_ranks(problem, **options):
    options = {"heuristic": "probe", "variable_order": "input", "node_limit": 1} | options
    _, groups = pslib.solve(problem, record=5, **options).trace.groups(0)
    return dict(pair for group in groups for pair in group)


def ordered(values):
    problem = constraint.Problem()
    problem.addVariables("xyz", values)
    problem.addConstraint("x <= y")
    problem.addConstraint("x <= z")
    return problem


def with_python_constraints():
    problem = constraint.Problem()
    problem.addVariables(range(7), range(7))
    problem.addConstraint(NoTwoAlike(), range(7))
    problem.addConstraint(lambda *values: sum(values[:5]) % 11 == 3, range(6))
    problem.addConstraint(lambda *values: math.prod(values) % 13 == 5, range(1, 7))
    return pslib.CSP(problem, minimise={i: i % 3 + 1 for i in range(7)})


def with_intervals():
    """The bounds of y and z creep towards each other for thousands of steps, if x is 0."""
    return read_flatzinc("""
        var 0..3: x :: output_var; var 0..90000: y :: output_var; var 0..90000: z :: output_var;
        var int: w;
        constraint int_lin_le([1, -1, -1], [y, z, x], -1);
        constraint int_lin_le([2, -1], [z, w], 0);  % z <= y, in a cycle that is not cut short
        constraint int_lin_le([1, -2], [w, y], 0);
        constraint int_lin_le([-1, -7], [y, x], -30);
        solve :: int_search([x], input_order, indomain_min, complete) minimize z;""")


PROBLEMS = {
    "square": lambda: pslib.generate.latin_square(14, 90, balanced=True, seed=1),
    "tour": lambda: pslib.generate.tsp(14, seed=5),
    "python": with_python_constraints,
    "intervals": with_intervals,
}


def test_without_an_objective_the_rank_is_the_bits_of_search_space_lost():
    expected = {x: 2 * math.log2(4 / (4 - x)) for x in range(4)}
    assert root_ranks(ordered(range(4))) == pytest.approx(expected, abs=1e-6)


def test_an_objective_without_a_bound_counts_as_none():
    problem = ordered(range(4))
    assert root_ranks(problem, minimise=lambda solution: solution["y"]) == root_ranks(problem)


def test_with_an_objective_the_rank_is_the_rise_of_the_bound():
    problem = ordered(range(4))
    assert root_ranks(problem, minimise="2*y + z") == {0: 0, 1: 3, 2: 6, 3: 9}
    assert root_ranks(problem, maximise="x - 0.7*y") == {0: 3, 1: 2.7, 2: 2.4, 3: 2.1}


def test_a_refuted_value_ranks_last_and_is_neither_a_node_nor_a_fail():
    # z >= y - x + 1 and y >= 30 - 7x, against the root's bound of 7
    assert root_ranks(with_intervals()) == {0: math.inf, 1: 16, 2: 8, 3: 0}
    result = pslib.solve(with_intervals(), heuristic="probe", node_limit=1)
    assert (result.nodes, result.fails) == (1, 0)


def test_a_probe_past_the_cutoff_leaves_the_next_ones_their_ranks():
    """A propagator may raise the bound and leave it to the search to fail the node."""

    class DearAtOne(constraint.Constraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            if assignments.get("x") == 1 and "y" not in assignments:
                store.bound = store.cutoff + 1
            return True

    problem = ordered(range(4))
    expected = root_ranks(problem) | {1: math.inf}
    problem.addConstraint(DearAtOne(), "xy")
    search = pslib.Search(problem, heuristic="probe", variable_order="input", record=5)
    store = search._driver.model.store
    store.cutoff = 0
    _, groups = search.run(nodes=1).trace.groups(0)
    assert dict(pair for group in groups for pair in group) == expected


def test_a_wide_domain_is_probed_in_stretches():
    ranks = root_ranks(ordered(range(1000)), minimise="y")
    assert len(set(ranks.values())) == probing.STRETCHES + 2
    assert (ranks[0], ranks[999]) == (0, 999)
    assert all(value - 34 < rank <= value for value, rank in ranks.items())


def test_ranges_are_probed_whole():
    text = "var 0..1000000000000: x :: output_var; solve maximize x;"
    result = pslib.solve(read_flatzinc(text), heuristic="probe")
    assert (result.status, result.objective) == ("optimal", 10**12)
    assert result.nodes < 5


@pytest.mark.parametrize("name", PROBLEMS)
def test_probing_leaves_no_mark_on_the_tree_the_weights_or_the_trace(name):
    options = {"variable_order": "dom-wdeg", "node_limit": 150, "record": 150}
    plain, probed = (
        pslib.solve(PROBLEMS[name](), heuristic=heuristic, **options)
        for heuristic in ("lex", "weighted(lex: 1, probe: 0)")
    )
    assert probed.trace.nodes == plain.trace.nodes
    assert (probed.nodes, probed.fails, probed.bound) == (plain.nodes, plain.fails, plain.bound)
    for node in plain.trace.nodes[::7]:
        assert node.outcome == "fail" or probed.trace.domains(node.id) == plain.trace.domains(
            node.id
        )


@pytest.mark.parametrize("name", PROBLEMS)
def test_pauses_inside_a_probe_change_nothing(name, monkeypatch):
    problem, options = PROBLEMS[name](), {"heuristic": "probe", "node_limit": 60}
    unbroken = pslib.solve(problem, **options)
    monkeypatch.setattr(assembly, "SLICE", 500)
    monkeypatch.setattr(probing, "SLICE", 500)
    search = pslib.Search(problem, **options)
    while not search.done:
        search.run(seconds=0)
    assert dataclasses.replace(search.result, seconds=unbroken.seconds) == unbroken


def test_a_time_limit_ends_a_probe_that_would_take_for_ever(steady_clock):
    problem = read_flatzinc("""
        var 0..1: x :: output_var; var int: y; var int: z; var int: w;
        constraint int_lin_le([1, -1, -1], [y, z, x], -1);
        constraint int_lin_le([2, -1], [z, w], 0);  % z <= y, in a cycle that is not cut short
        constraint int_lin_le([1, -2], [w, y], 0);
        solve :: int_search([x], input_order, indomain_min, complete) satisfy;""")
    result = pslib.solve(problem, heuristic="probe", time_limit=0.2)
    assert (result.stopped_by, result.nodes) == ("time", 1)
