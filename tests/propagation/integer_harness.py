"""Search a small `IntegerModel` exhaustively, and compare with its constraints' predicates."""

import itertools
import random

from pslib.engine.kernel import SLICE, Hook, call
from pslib.engine.store import narrow, remove, undo
from pslib.propagation import posting
from pslib.propagation.integers import IntegerModel, ranges_of
from pslib.propagation.network import FAILED, NEEDS_PYTHON, STABLE, forget_events, propagate

POOLS = {
    "small": [0, 1, 2, 3, 4, 6],
    "signed": [-1, 0, -3, -2, 1, 2, 4],
    "words": [62, 63, 64, 0, 1, 2, -65, 126, 128],
    "intervals": [0, 1, 2, -1, 3, 10**6, -(10**6), 2 * 10**6],
    "overflow": [0, 1, 2, -1, 2**31, -(2**31), 2**61, 2**62 - 1, 1 - 2**62],
}


class Case:
    """A few variables with random domains from a pool. Picks among them often repeat one."""

    def __init__(self, seed, pool, integers=4, booleans=2):
        self.rng, self.pool, self.model = random.Random(seed), POOLS[pool], IntegerModel()
        sizes = [self.rng.choice([1, 2, 3, 4, 5]) for _ in range(integers)]
        self.domains = [sorted(self.rng.sample(self.pool, size)) for size in sizes]
        self.domains += [self.rng.choice([[0], [1], *[[0, 1]] * 6]) for _ in range(booleans)]
        variables = [self.model.variable(ranges_of(domain)) for domain in self.domains]
        self.integers, self.booleans = variables[:integers], variables[integers:]

    def integer(self):
        return self.rng.choice(self.integers * 4 + self.booleans)

    def literal(self):
        return 2 * self.rng.choice(self.booleans) + self.rng.randrange(2)

    def some(self, least, most):
        return range(self.rng.randint(least, most))

    def added(self, constraint):
        self.model.add(constraint)
        return constraint

    def check(self, constraints):
        candidates = itertools.product(*self.domains)
        expected = [values for values in candidates if all(c.holds(values) for c in constraints)]
        found = sorted(solutions(self.model, len(self.domains), self.rng))
        assert found == expected, (self.domains, constraints)


def fixpoint(network):
    """Propagate. False on a fail."""
    store, hook = network.store, Hook(propagate, network)
    while True:
        store.work, store.budget = 0, SLICE
        network.make_room(None)
        status = call(hook, 0)
        if status == NEEDS_PYTHON and not network.python_constraints[store.culprit]():
            return False
        if status in (FAILED, STABLE):
            return status == STABLE


def posted(model, branched=()):
    network = posting.new_network(model, branched)
    list(posting.post_constraints(network, model))
    network.close()
    return network


def solutions(model, shown, rng=None):
    """The values of the first `shown` variables in each solution, under random branching."""
    network, rng = posted(model), rng or random.Random(0)
    store, memory = network.store, network.store.memory[: network.store.memory_size]

    def search():
        if not fixpoint(network):
            return
        if not (store.sizes > 1).any():
            assert model.violated(store.low.tolist()) is None
            yield tuple(store.low[:shown].tolist())
            return
        variable = rng.choice((store.sizes > 1).nonzero()[0].tolist())
        low, high = int(store.low[variable]), int(store.high[variable])
        if 2 < store.sizes[variable] < 10 and len(store.words_of(variable)) and rng.random() < 0.5:
            value = rng.choice(store.values(variable))
            steps = [(remove, value), (narrow, value, value)]
        else:
            steps = [(narrow, low, (low + high) // 2), (narrow, (low + high) // 2 + 1, high)]
        trail_length, saved = store.trail_length, memory.copy()
        for step, *arguments in rng.sample(steps, 2):
            step(store, variable, *arguments)
            yield from search()
            undo(store, trail_length)
            forget_events(network)
            memory[:] = saved

    return search()
