"""A family from outside the package, with each kind of domain that the store has."""

from pslib.families import Family, Problem
from pslib.propagation.integers import IntegerModel
from pslib.propagation.posting import new_network, post_constraints
from pslib.search.model import Model, Unbranched

DOMAINS = {
    "small": [(1, 3)],
    "holey": [(-70, -40), (100, 130)],
    "interval": [(-(10**10), 10**10)],
    "left open": [(0, 1), (3, 4)],
    "left wide open": [(0, 10**6)],
}


class Budget(Problem):
    name = "budget"

    def check(self, solution):
        pass


class BudgetModel(Model):
    decisions, most_listed, rest = 3, 8, Unbranched(shown=4)

    def __init__(self, problem, options):
        self.problem, self.integers = problem, IntegerModel()
        small, holey, interval, _, wide = map(self.integers.variable, DOMAINS.values())
        self.integers.linear([(-20, small), (-1, holey)], "<=", 30)
        self.integers.linear([(1, interval), (-(10**7), holey)], "<=", 0)
        self.integers.linear([(-1, interval), (10**8, small)], "<=", 10**9)
        self.integers.linear([(1, wide), (1000, holey)], "<=", 500_000)
        self.network = new_network(self.integers, [small, holey])
        self.store = self.network.store

    def prepare(self):
        return post_constraints(self.network, self.integers)

    def variable(self, index):
        return [*DOMAINS, index][min(index, len(DOMAINS))]


Budget.family = Family(kind="budget", title="Budget", noun="a budget", model=BudgetModel)
