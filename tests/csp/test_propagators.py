"""Sums and tables against their predicates by enumeration, with the consistency they claim."""

import itertools
import math

import numpy as np
import pytest

from pslib.engine.kernel import Hook, call
from pslib.engine.store import Store
from pslib.propagation.network import FAILED, Network, propagate
from pslib.propagation.sums import Sum, post_cost, post_sums
from pslib.propagation.tables import Table, post_tables


def random_domains(rng, variables):
    width = int(rng.choice([6, 64, 150]))
    return [np.sort(rng.choice(width, rng.integers(1, 6), replace=False)) for _ in range(variables)]


def new_network(domains):
    allowed = np.zeros((len(domains), 1 + max(map(max, domains))), dtype=bool)
    for variable, domain in enumerate(domains):
        allowed[variable, domain] = True
    return Network(Store(allowed))


def fixpoint(network):
    """The domains after propagation, or None after a fail."""
    network.close()
    network.store.budget = 1 << 60
    if call(Hook(propagate, network), 0) == FAILED:
        return None
    return [network.store.values(variable) for variable in range(network.store.variables)]


def supported(domains, holds):
    rows = [row for row in itertools.product(*map(list, domains)) if holds(row)]
    return [sorted(set(column)) for column in zip(*rows, strict=True)] or None


def random_weights(rng, variables):
    rows = rng.integers(-5, 6, (variables, 150)).astype(float)
    return [[row, np.sort(row), -np.sort(row)][rng.integers(3)] for row in rows]


def adding(weights):
    return lambda row: sum(table[value] for table, value in zip(weights, row, strict=True))


@pytest.mark.parametrize("side", ["low", "high"])
def test_an_inequality_is_arc_consistent(side):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        size = rng.integers(1, 5)
        domains, weights = random_domains(rng, size), random_weights(rng, size)
        one, network = (
            Sum(range(size), weights, **{side: rng.integers(-9, 9)}),
            new_network(domains),
        )
        post_sums(network, [one])
        total = adding(weights)
        expected = supported(domains, lambda row, s=one, t=total: s.low <= t(row) <= s.high)
        assert fixpoint(network) == expected, seed


def test_an_equation_is_bounds_consistent_and_on_two_variables_arc_consistent():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        size, wanted = rng.integers(1, 5), rng.integers(-5, 6)
        domains, weights = random_domains(rng, size), random_weights(rng, size)
        network, total = new_network(domains), adding(weights)
        post_sums(network, [Sum(range(size), weights, wanted, wanted)])
        left = fixpoint(network)
        expected = supported(domains, lambda row, t=total, w=wanted: t(row) == w)
        if left is None or size <= 2:
            assert left == expected, seed
            continue
        assert all(
            set(kept) >= set(needed) for kept, needed in zip(left, expected or [], strict=False)
        )
        ranges = [table[kept] for table, kept in zip(weights, left, strict=True)]
        rise, fall = wanted - sum(map(min, ranges)), sum(map(max, ranges)) - wanted
        assert all(np.ptp(one) <= min(rise, fall) for one in ranges), seed


def test_a_cost_sets_the_bound_and_keeps_to_the_cutoff():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        domains, weights = random_domains(rng, 3), random_weights(rng, 3)
        network, total = new_network(domains), adding(weights)
        cutoff = network.store.cutoff = rng.choice([-3.5, 4, math.inf])
        post_cost(network, Sum(range(3), weights), constant=2)
        assert fixpoint(network) == supported(domains, lambda r, t=total, c=cutoff: t(r) + 2 <= c)
        assert network.store.bound == 2 + min(map(total, itertools.product(*domains))), seed


def naive_fixpoint(domains, tables, most_unfixed):
    domains, before = [list(domain) for domain in domains], None
    while domains != before:
        before = domains.copy()
        for scope, rows in tables:
            if sum(len(domains[variable]) > 1 for variable in scope) <= most_unfixed:
                kept = supported([domains[variable] for variable in scope], rows.__contains__)
                if kept is None:
                    return None
                for variable, values in zip(scope, kept, strict=True):
                    domains[variable] = values
    return domains


@pytest.mark.parametrize(("strength", "most_unfixed"), [("arc", 4), ("forward", 1)])
def test_tables_reach_the_fixpoint_of_their_strength(strength, most_unfixed):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        domains, tables, listed = random_domains(rng, 5), [], []
        for _ in range(rng.integers(1, 5)):
            scope = rng.choice(5, rng.choice([2, 2, 3, 4]), replace=False).tolist()
            values = [domains[variable] for variable in scope]
            allowed = rng.random(list(map(len, values))) < rng.choice([0.2, 0.5, 0.9])
            tables.append((scope, Table(values, allowed)))
            listed.append(
                (scope, set(itertools.compress(itertools.product(*values), allowed.flat)))
            )
        network = new_network(domains)
        post_tables(network, tables, strength)
        assert fixpoint(network) == naive_fixpoint(domains, listed, most_unfixed), seed
