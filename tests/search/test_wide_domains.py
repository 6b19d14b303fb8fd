"""Branching on intervals and on wide domains, and completing variables that are no decisions."""

import itertools
import random

import pytest

import pslib
from pslib.families import FAMILIES, Family, Problem
from pslib.options import PRESETS
from pslib.propagation.constraints import Product, Remainder
from pslib.propagation.integers import IntegerModel
from pslib.propagation.objective import post_objective
from pslib.propagation.posting import new_network, post_constraints
from pslib.search.model import Model, Unbranched
from pslib.search.strategies import STRATEGIES


class Integers(Problem):
    def __init__(self, integers, decisions, shown, branched=(), maximised=None):
        self.integers, self.decisions, self.shown = integers, decisions, shown
        self.branched, self.maximised = branched, maximised

    def check(self, solution):
        pass


class IntegersModel(Model):
    most_listed, integral = 8, True

    def __init__(self, problem, options):
        self.problem, self.decisions = problem, problem.decisions
        self.rest = Unbranched(problem.shown, problem.maximised)
        self.network = new_network(problem.integers, problem.branched)
        self.store, self.optimises, self.sign = self.network.store, bool(problem.maximised), -1

    def prepare(self):
        yield from post_constraints(self.network, self.problem.integers)
        if self.optimises:
            post_objective(self.network, self.problem.maximised, -1)

    def decode(self, values):
        return values[: self.problem.shown]

    def objective(self, solution):
        return solution[self.problem.maximised]


@pytest.fixture(autouse=True)
def family():
    Integers.family = Family("integers", "Integers", "integers", IntegersModel)
    yield
    for registry in (FAMILIES, *PRESETS.values()):
        registry.pop("integers", None)


def congruent():
    """x and y are 1 and 2 modulo 37, z is their sum or one more, and two variables are free."""
    model = IntegerModel()
    x, y = model.variable([(-20, 130)]), model.variable([(0, 80)])
    z = model.variable([(-(10**9), 10**9)])
    model.variable([(0, 10**9)]), model.boolean()
    for variable, remainder in ((x, 1), (y, 2)):
        model.add(Remainder(variable, model.constant(37), model.constant(remainder)))
    model.linear([(1, x), (1, y), (-1, z)], "<=", 0)
    model.linear([(-1, x), (-1, y), (1, z)], "<=", 1)
    return model


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("branching", ["labelling", "partitioning"])
def test_each_shown_solution_comes_once(branching, strategy):
    triples = itertools.product([1, 38, 75, 112], [2, 39, 76], [0, 1])
    expected = [[x, y, x + y + more] for x, y, more in triples]
    for seed in range(8):
        rng = random.Random(f"{branching} {strategy} {seed}")
        options = {
            "branching": branching,
            "strategy": strategy,
            "heuristic": rng.choice(["lex", "random", lambda node, x, value: value % 2]),
            "ties": rng.choice(["exact", "best:50%", "auto"]),
            "subproblem": rng.choice(["dfs", "partition"]),
            "binary": rng.random() < 0.5,
            "beam_width": 10**4,
            "node_limit": 10**5,
            "seed": seed,
        }
        shape = rng.choice([1, 2, 3]), 3, rng.choice([(), (0, 1)])
        found = pslib.solve(Integers(congruent(), *shape), all_solutions=True, **options)
        assert (found.status, sorted(found.solutions)) == ("solved", expected), options
        best = pslib.solve(Integers(congruent(), *shape, maximised=2), **options)
        assert (best.status, best.objective) == ("optimal", 189), options


def test_bounds_that_creep_for_millions_of_steps_keep_the_trail_short():
    # A product hides the cycle.
    model = IntegerModel()
    choice, x, y = model.boolean(), model.variable([(0, 10**7)]), model.variable([(0, 10**7)])
    model.add(Product(x, model.constant(1), z := model.variable([(0, 10**7)])))
    model.linear([(1, z), (-1, y)], "<=", -1)
    model.linear([(1, y), (-1, x)], "<=", -1, choice ^ 1)
    search = pslib.Search(Integers(model, 3, 3), strategy="dfs", branching="labelling")
    result = search.run()
    assert (result.solution, result.fails) == ([1, 0, 1], 1)
    assert len(search._driver.model.store.trail_variable) < 10**7
