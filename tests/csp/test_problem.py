"""The CSP class, objectives, and bad input."""

import pickle

import cloudpickle
import constraint
import pytest

import pslib


def small(limit=4):
    problem = constraint.Problem()
    problem.addVariables("ab", range(1, 5))
    problem.addConstraint(lambda a, b: a + b <= limit)
    problem.addConstraint("a != b")
    return problem


def test_a_csp_is_a_snapshot():
    problem = small()
    csp = pslib.CSP(problem, name="two")
    problem.addConstraint("a > 9")
    assert pslib.solve(csp).solution == {"a": 1, "b": 2}
    assert repr(pslib.CSP(csp, maximise="a")) == "<CSP 'two': 2 variables, 2 constraints, maximise>"
    assert not csp.optimises


def test_the_fingerprint_follows_the_content():
    wider = small()
    wider.addVariable("c", [1])
    variants = [pslib.CSP(problem) for problem in (small(), small(5), wider)]
    variants += [pslib.CSP(small(), **{goal: {"a": 1}}) for goal in ("minimise", "maximise")]
    variants.append(pslib.CSP(small(), minimise={"a": 2}))
    assert len({csp.fingerprint() for csp in variants}) == len(variants)
    assert pslib.CSP(small(), name="other").fingerprint() == variants[0].fingerprint()


def test_solving_does_not_change_the_fingerprint():
    class Counting(constraint.Constraint):
        calls = 0

        def __call__(self, *_):
            self.calls += 1
            return True

    problem = small()
    problem.addConstraint(Counting())
    csp = pslib.CSP(problem)
    before = csp.fingerprint()
    pslib.solve(csp)
    assert csp.fingerprint() == before


def test_a_csp_travels_to_another_process():
    csp = pslib.CSP(small(), maximise="a * a - b")
    assert pslib.solve(pickle.loads(cloudpickle.dumps(csp))).objective == 8


@pytest.mark.parametrize(
    ("objective", "least", "most"),
    [
        ("a", 1, 3),
        ("10 - 2 * a + b", 5, 11),
        ("a / 2", 0.5, 1.5),
        ({}, 0, 0),
        ({"a": 10**18, "b": 1}, 10**18 + 2, 3 * 10**18 + 1),
        ({"a": {1: 5, 2: -1, 3: 0, 4: -9}, "b": lambda b: -b * b}, -4, 1),
        (lambda solution: solution["a"] > 1, 0, 1),
    ],
)
def test_forms_of_objective(objective, least, most):
    for goal, best in (("minimise", least), ("maximise", most)):
        result = pslib.solve(small(), **{goal: objective})
        assert (result.status, result.objective, result.bound) == ("optimal", best, best)


def test_a_dict_objective_bounds_the_search():
    problem = constraint.Problem()
    problem.addVariables(range(30), range(10))
    result = pslib.solve(problem, minimise=dict.fromkeys(range(30), 2), node_limit=1000)
    assert (result.status, result.objective) == ("optimal", 0)
    assert pslib.solve(problem, maximise=dict.fromkeys(range(30), 2), node_limit=5).bound == 540


def test_values_that_a_unary_constraint_excludes_need_no_cost():
    problem = small()
    problem.addConstraint("a <= 2")
    assert pslib.solve(problem, minimise={"a": {1: 7, 2: 3}}).objective == 3


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ({"z": 1}, "'z', which is not a variable"),
        ({"a": "x"}, "must be a coefficient"),
        ({"a": {1: 0}}, "no cost for 'a' = 2"),
        ({"a": lambda _: float("inf")}, "finite number for 'a' = 1"),
        ("a + z", "'z' is not a variable"),
        ([1, 2], "an objective must be"),
        (lambda _: None, "must return a number"),
        (lambda _: float("nan"), "must return a number"),
    ],
)
def test_bad_objectives(objective, message):
    with pytest.raises(pslib.InputError, match=message):
        pslib.solve(small(), minimise=objective)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a +"], "no Python expression"),
        (["a < z"], "'z' is not a variable"),
        ([lambda a, z: True, "az"], "names 'z'"),
    ],
)
def test_bad_constraints(arguments, message):
    problem = small()
    problem.addConstraint(*arguments)
    with pytest.raises(pslib.InputError, match=message):
        pslib.CSP(problem)


def test_bad_problems():
    with pytest.raises(pslib.InputError, match="no variables"):
        pslib.CSP(constraint.Problem())
    with pytest.raises(pslib.InputError, match="not both"):
        pslib.CSP(small(), minimise="a", maximise="b")
    with pytest.raises(pslib.InputError, match="not list"):
        pslib.CSP([])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([1, 2], "is a dict"),
        ({"a": 1}, "'b' has no value"),
        ({"a": 1, "b": 2, "c": 3}, "'c' is not a variable"),
        ({"a": 1, "b": 0}, "0 is not in the domain of 'b'"),
        ({"a": 2, "b": 2}, "does not hold"),
    ],
)
def test_check_names_the_cause(answer, message):
    with pytest.raises(pslib.InputError, match=message):
        pslib.CSP(small()).check(answer)


def test_a_threshold_splits_numbers_by_their_value():
    problem = constraint.Problem()
    problem.addVariable("x", [30, -2, 5, 4.5, 6])
    result = pslib.solve(problem, ties="threshold:5", all_solutions=True, record=20)
    assert result.trace.nodes[1].values == (-2, 4.5, 5)


def test_a_trace_shows_what_unary_constraints_removed():
    problem = constraint.Problem()
    problem.addVariables("abc", range(4))
    problem.addConstraint("c > 1")
    assert pslib.solve(problem, record=5).trace.domains(0)["c"] == (2, 3)


def test_the_cost_heuristic_ties_the_best_values():
    problem = constraint.Problem()
    problem.addVariable("x", "pqrs")
    gains = {"x": {"p": 1, "q": 7, "r": 0, "s": 7}}
    result = pslib.solve(problem, maximise=gains, heuristic="cost", record=5)
    assert result.trace.nodes[1].values == ("q", "s")
