"""What makes enumerations and users' classes quick changes neither solutions nor counts."""

import itertools

import constraint
import pytest

import pslib


def mixed():
    problem = constraint.Problem()
    problem.addVariables("abc", range(14))
    problem.addVariables("de", ["x", None])
    problem.addConstraint("a != c")
    problem.addConstraint(lambda a, b, c, d, e: (a + b * c) % 7 or d == e)
    return problem


def counts(result):
    return result.solutions, result.nodes, result.fails, result.waves, result.stopped_by


@pytest.mark.parametrize("options", [{"strategy": "dfs"}, {"strategy": "lds", "node_limit": 5000}])
def test_gathered_solutions_come_as_they_would_one_by_one(options):
    whole = pslib.solve(mixed(), all_solutions=True, **options)
    assert whole.solutions == list(pslib.solutions(mixed(), **options))
    assert sum(wave.solutions for wave in whole.waves) == len(whole.solutions) > 500
    assert len(set(map(id, whole.solutions))) == len(whole.solutions)
    search = pslib.Search(mixed(), all_solutions=True, **options)
    while not search.done:
        so_far = search.run(nodes=997)
        assert sum(wave.solutions for wave in so_far.waves) == len(so_far.solutions)
    assert counts(search.result) == counts(whole)


def test_a_long_enumeration_without_constraints():
    problem = constraint.Problem(pslib.Solver())
    problem.addVariables(range(5), "abcdefg")
    found = [tuple(solution.values()) for solution in problem.getSolutions()]
    assert found == list(itertools.product("abcdefg", repeat=5))


class Pair(constraint.Constraint):
    def __init__(self, test, looks_ahead=True):
        self.test, self.looks_ahead, self.calls = test, looks_ahead, 0

    def __call__(self, variables, domains, assignments, forwardcheck=False):
        self.calls += 1
        if all(name in assignments for name in variables):
            return self.test(*(assignments[name] for name in variables))
        looks = forwardcheck and self.looks_ahead
        return not looks or self.forwardCheck(variables, domains, assignments)


@pytest.mark.parametrize("looks_ahead", [True, False])
def test_a_class_on_two_variables_is_asked_about_each_value_once(looks_ahead):
    problem, rules = constraint.Problem(pslib.Solver()), []
    problem.addVariables(range(8), range(8))
    for left, right in itertools.combinations(range(8), 2):
        rules.append(Pair(lambda a, b, gap=right - left: abs(a - b) not in (0, gap), looks_ahead))
        problem.addConstraint(rules[-1], (left, right))
    assert len(problem.getSolutions()) == 92
    assert max(rule.calls for rule in rules) <= 2 * 8 * (1 + 2 * 8) + 1


def test_a_class_may_raise_on_values_that_search_has_excluded():
    problem = constraint.Problem(pslib.Solver())
    problem.addVariables("ab", range(-3, 4))
    problem.addConstraint(lambda a, b: a < b and b != 0, "ab")
    problem.addConstraint(Pair(lambda a, b: a / b < 0), "ab")
    assert len(problem.getSolutions()) == 9


def test_python_constraints_on_values_beyond_the_first_word():
    problem = constraint.Problem(pslib.Solver())
    problem.addVariable("all", range(200))
    problem.addVariables("ab", range(130, 200))
    problem.addVariable("c", [190, 195])
    problem.addConstraint(constraint.AllDifferentConstraint())
    problem.addConstraint("all == 0")
    problem.addConstraint(Pair(lambda a, b: a + 60 < b), "ab")
    problem.addConstraint(Pair(lambda a, b, c: (a + b + c) % 2), "abc")
    problem.addConstraint(lambda b, c: b > c, "bc")
    problem.addConstraint(lambda a, b, c, z: (a * b + c) % 3, ["a", "b", "c", "all"])
    triples = itertools.product(range(130, 200), range(130, 200), [190, 195])
    expected = [
        t for t in triples if t[0] + 60 < t[1] > t[2] and sum(t) % 2 and (t[0] * t[1] + t[2]) % 3
    ]
    assert sorted(tuple(map(one.get, "abc")) for one in problem.getSolutions()) == expected != []
