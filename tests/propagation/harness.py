"""Check a propagator against its plain predicate, by enumeration.

A check walks a random path of removals and backtracks, since propagators keep state between calls.
"""

import itertools

import numpy as np

from pslib.engine.kernel import Hook, call
from pslib.engine.store import Store, remove, undo
from pslib.propagation.network import (
    FAILED,
    NEEDS_PYTHON,
    STABLE,
    Network,
    forget_events,
    propagate,
)


def _store_of_integers(domains):
    values = {variable: np.array(sorted(domain)) for variable, domain in enumerate(domains)}
    low, high = (np.array([one[end] for one in values.values()]) for end in (0, -1))
    return Store.of_integers(low, high, low <= high, values)


class Propagation:
    """A network over the given domains; `post(network)` adds the constraint."""

    def __init__(self, domains, post, width=None, own_widths=False):
        allowed = np.zeros((len(domains), width or max(map(max, domains)) + 1), dtype=bool)
        for variable, domain in enumerate(domains):
            allowed[variable, list(domain)] = True
        self.store = _store_of_integers(domains) if own_widths else Store(allowed)
        self.store.budget = 1 << 62
        self.network = Network(self.store)
        post(self.network)
        self.network.close()

    @property
    def domains(self):
        return [set(self.store.values(variable)) for variable in range(self.store.variables)]

    def run(self):
        """The domains at the fixpoint, or None on a fail."""
        status = call(Hook(propagate, self.network), 0)
        if status == NEEDS_PYTHON:  # posting has found that there is no solution
            assert not self.network.python_constraints[self.store.culprit]()
            return None
        assert status in (FAILED, STABLE)
        return None if status == FAILED else self.domains


def supported(domains, predicate):
    """The values that occur in a solution, or None if there is none: arc consistency."""
    solutions = [values for values in itertools.product(*domains) if predicate(values)]
    return [set(column) for column in zip(*solutions, strict=True)] or None


def check(domains, post, predicate, rng, expected=None, steps=12, own_widths=False):
    """Assert that no solution is lost and no full assignment is misjudged.

    With `expected(domains, predicate)`, the fixpoint must also be exactly that.
    """
    propagation = Propagation(domains, post, own_widths=own_widths)
    store, saved = propagation.store, []
    memory = store.memory[: store.memory_size]
    for _ in range(steps):
        before = propagation.domains
        after, needed = propagation.run(), supported(before, predicate)
        if needed is not None:
            assert after is not None, before
            assert all(need <= left for need, left in zip(needed, after, strict=True)), before
        elif after is not None:
            assert max(map(len, after)) > 1, before
        if expected:
            assert after == expected(before, predicate), before
        if after is not None and max(map(len, after)) > 1:
            saved.append((store.trail_length, memory.copy(), store.bound))
        if not saved:
            return
        trail_length, memory[:], store.bound = saved[-1] if rng.random() < 0.8 else saved[0]
        saved = [state for state in saved if state[0] <= trail_length]
        undo(store, trail_length)
        forget_events(propagation.network)
        for variable in rng.choice(np.flatnonzero(store.sizes > 1), 2).tolist():
            remove(store, variable, int(rng.choice(store.values(variable))))


def random_domains(rng, variables, values):
    """Non-empty random subsets of `values`."""
    sizes = rng.integers(1, min(len(values), 5) + 1, size=variables)
    return [set(rng.choice(values, size, replace=False).tolist()) for size in sizes]
