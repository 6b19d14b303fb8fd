"""Users' functions and Constraint classes: when they are called, and what their errors do."""

import itertools
import traceback

import constraint
import pytest

import pslib
from pslib.engine.compiling import address_of
from pslib.families.csp.python_constraint import callbacks as csp_callbacks
from pslib.families.csp.python_constraint import tabulation as csp_tables
from pslib.families.csp.python_constraint import trials as csp_trials
from pslib.families.csp.python_constraint.gate import NOT_DUE, begin_forward_check
from pslib.solving import run


def problem_over(variables, domain):
    problem = constraint.Problem()
    problem.addVariables(variables, domain)
    return problem


def rows(problem, **options):
    return sorted(tuple(one.values()) for one in pslib.solutions(problem, **options))


def ratio_is_small(a, b):
    return a / (a - b) < 2


class RatioIsSmall(constraint.Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        if all(variable in assignments for variable in variables):
            return ratio_is_small(*(assignments[variable] for variable in variables))
        return not forwardcheck or self.forwardCheck(variables, domains, assignments)


@pytest.fixture(params=["table", "callback", "object"])
def ratio(request, monkeypatch):
    if request.param == "callback":
        monkeypatch.setattr(csp_tables, "MAX_TUPLES", 0)
    return RatioIsSmall() if request.param == "object" else ratio_is_small


def test_an_exception_keeps_its_traceback(ratio):
    problem = problem_over("ab", range(3))
    problem.addConstraint(ratio, "ab")
    with pytest.raises(ZeroDivisionError) as caught:
        rows(problem)
    assert traceback.extract_tb(caught.tb)[-1].name == "ratio_is_small"


def test_an_exception_on_excluded_values_is_not_raised(ratio):
    problem = problem_over("abc", range(4))
    problem.addConstraint(ratio, "ab")
    problem.addConstraint(lambda a, b, c: a < c < b or b < c < a)
    triples = itertools.product(range(4), repeat=3)
    expected = [(a, b, c) for a, b, c in triples if min(a, b) < c < max(a, b) and a / (a - b) < 2]
    assert rows(problem) == expected


def test_a_function_of_the_wrong_arity_is_reported_before_any_search():
    problem = problem_over("abc", range(3))
    problem.addConstraint(lambda a: True, "ab")
    with pytest.raises(TypeError, match="positional"):
        pslib.solve(problem, node_limit=0)


def test_a_class_that_fails_on_partial_assignments_is_reported():
    class Careless(constraint.Constraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            return assignments["a"] <= assignments["b"]

    problem = problem_over("ab", range(3))
    problem.addConstraint(Careless())
    with pytest.raises(KeyError):
        rows(problem)


def test_a_table_skips_excluded_tuples_and_serves_every_scope():
    calls = []

    def apart(a, b):
        calls.append((a, b))
        return abs(a - b) > 1

    problem = problem_over("abc", range(6))
    for pair in itertools.combinations("abc", 2):
        problem.addConstraint(apart, pair)
    problem.addConstraint(constraint.AllDifferentConstraint())
    problem.addConstraint(constraint.NotInSetConstraint([5]))
    assert rows(problem) == list(itertools.permutations([0, 2, 4]))
    first_solution_checked = [(0, 2), (0, 4), (2, 4)]
    assert calls == [*itertools.permutations(range(5), 2), *first_solution_checked]


@pytest.fixture
def slow_function(monkeypatch):
    """A function that takes a second a call, on a clock that nothing else moves."""
    calls = []
    for module in (csp_trials, csp_callbacks, run):
        name = "search_clock" if module is run else "perf_counter"
        monkeypatch.setattr(module, name, lambda: float(len(calls)))

    def function(*values):
        calls.append(values)
        return sum(values) % 7 == 6

    return function, calls


def test_a_slow_function_is_not_tabulated(slow_function):
    function, calls = slow_function
    problem = problem_over("abc", range(20))
    problem.addConstraint(function)
    assert pslib.solve(problem).solution == {"a": 0, "b": 0, "c": 6}
    assert len(calls) < 30


@pytest.mark.parametrize("variables", ["a", "ab"])
def test_a_slow_function_cannot_outlast_the_time_limit(slow_function, variables):
    function, calls = slow_function
    problem = problem_over(variables, range(50))
    problem.addConstraint(function)
    assert pslib.solve(problem, time_limit=10).stopped_by == "time"
    assert len(calls) == 10


def test_a_subclass_keeps_its_preprocessing_and_forward_checking():
    class EvenAndRising(constraint.Constraint):
        def preProcess(self, variables, domains, constraints, vconstraints):
            for variable in variables:
                domains[variable][:] = [value for value in domains[variable] if value % 2 == 0]

        def __call__(self, variables, domains, assignments, forwardcheck=False):
            first, second = variables
            if first in assignments and second in assignments:
                return assignments[first] < assignments[second]
            if forwardcheck and first in assignments:
                for value in [value for value in domains[second] if value <= assignments[first]]:
                    domains[second].hideValue(value)
            return True

    problem = problem_over("ab", range(7))
    problem.addConstraint(EvenAndRising(), "ab")
    result = pslib.solve(problem, all_solutions=True, strategy="dfs")
    assert [tuple(one.values()) for one in result.solutions] == [
        *itertools.combinations([0, 2, 4, 6], 2)
    ]
    assert result.fails == 1  # a = 6; forward checking leaves b no value that fails
    assert list(problem._variables["a"]) == list(range(7))


def test_subclasses_of_built_in_classes():
    class AllDifferentButZero(constraint.AllDifferentConstraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            others = {name: value for name, value in assignments.items() if value != 0}
            return super().__call__(variables, domains, others, False)

    class SumOfTwo(constraint.ExactSumConstraint):
        def __init__(self):
            super().__init__(2)

    class Odd(constraint.InSetConstraint):
        def preProcess(self, *arguments):
            self._set = {1, 3}
            super().preProcess(*arguments)

    problem = problem_over("abcd", range(3))
    problem.addConstraint(AllDifferentButZero(), "abc")
    problem.addConstraint(SumOfTwo(), "abc")
    problem.addConstraint(Odd(()), "d")
    assert rows(problem) == [(0, 0, 2, 1), (0, 2, 0, 1), (2, 0, 0, 1)]


def test_a_function_may_ask_for_unassigned_variables():
    seen = []

    def first_is_one(a, b, c):
        seen.append(c)
        return a is constraint.Unassigned or a == 1

    problem = problem_over("abc", range(2))
    problem.addConstraint(constraint.FunctionConstraint(first_is_one, assigned=False))
    assert rows(problem) == [(1, *rest) for rest in itertools.product(range(2), repeat=2)]
    assert constraint.Unassigned in seen


def test_pauses_do_not_change_a_search_with_callbacks(monkeypatch):
    problem = problem_over("abcde", range(8))
    problem.addConstraint(lambda a, b, c, d, e: a * b == c + d * e)
    problem.addConstraint(lambda a, b, c, d, e: (a + b + c) % 4 == d - e)
    options = {"variable_order": "dom-wdeg", "strategy": "dfs", "node_limit": 300}
    whole = pslib.solve(problem, all_solutions=True, **options)
    monkeypatch.setattr(csp_callbacks, "STEP_SECONDS", -1)
    sliced = pslib.solve(problem, all_solutions=True, **options)
    assert (sliced.fails, sliced.solutions) == (whole.fails, whole.solutions)


def test_a_paused_check_carries_on_without_listing_the_domain_again(monkeypatch):
    listings, bound = [], csp_callbacks.bound
    begin = address_of(begin_forward_check)

    def counting(hook):
        def run(number):
            answer = bound(hook)(number)
            listings.extend([number] * (hook.code == begin and answer != NOT_DUE))
            return answer

        return run

    monkeypatch.setattr(csp_callbacks, "STEP_SECONDS", -1)
    monkeypatch.setattr(csp_callbacks, "bound", counting)
    problem = problem_over("ab", range(500))
    problem.addConstraint(lambda a, b: a + b == 499, "ab")
    assert pslib.solve(problem).solution == {"a": 0, "b": 499}
    assert len(listings) == 1
