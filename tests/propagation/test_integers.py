"""The propagators on integers against their plain predicates, by enumeration."""

import random

import pytest

from pslib.engine.kernel import Hook, call
from pslib.engine.store import Store, contains
from pslib.propagation import constraints as c
from pslib.propagation.integers import IntegerModel, ranges_of
from pslib.propagation.network import wake
from tests.propagation.integer_harness import POOLS, Case, fixpoint, posted, solutions


def linear(case):
    terms = [(case.rng.choice([-3, -1, -1, 1, 1, 2, 7]), case.integer()) for _ in case.some(1, 7)]
    if case.rng.random() < 0.2:
        terms[0] = (case.rng.choice([-1, 1]) * 2**40, terms[0][1])
    constant = sum(factor * case.rng.choice(case.domains[variable]) for factor, variable in terms)
    constant = constant if abs(constant) < 2**61 else 0
    relation, literal = case.rng.choice(list(c.RELATIONS)), case.rng.choice([None, case.literal()])
    case.model.linear(terms, relation, constant, literal, arc=case.rng.random() < 0.5)
    return c.Linear(*zip(*terms, strict=True), relation, constant, literal)


def member(case):
    variable, literal, value = case.integer(), case.literal(), case.rng.choice(case.pool)
    sets = [[(value, value)], [(-c.HUGE, value)], [(value, c.HUGE)]]
    ranges = case.rng.choice([*sets, ranges_of(case.rng.sample(case.pool, 3))])
    case.model.member(variable, ranges, literal)
    return c.Member(variable, ranges, literal)


def clause(case):
    literals = [case.literal() for _ in case.some(1, 5)]
    case.model.clause(literals)
    return c.Clause(literals)


def element(case):
    items = [case.integer() for _ in case.some(1, 4)]
    index, result, first = case.integer(), case.integer(), case.rng.choice(case.pool[:3])
    case.model.element(index, items, result, first)
    return c.Element(index, items, result, first)


def extremum(case):
    variables = [case.integer() for _ in case.some(1, 3)]
    return case.added(c.Extremum(variables, case.integer(), case.rng.choice([-1, 1])))


def absolute(case):
    return case.added(c.Absolute(case.integer(), case.integer()))


def all_different(case):
    strength = case.rng.choice(["forward", "bounds", "arc"])
    return case.added(c.AllDifferent(case.rng.sample(case.integers, 3), strength))


def operation(kind):
    def post(case):
        return case.added(kind(case.integer(), case.integer(), case.integer()))

    post.__name__ = kind.__name__.lower()
    return post


KINDS = [linear, member, clause, element, extremum, absolute, all_different]
KINDS += map(operation, [c.Product, c.Quotient, c.Remainder, c.Power])


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_one_constraint_has_the_solutions_of_its_predicate(kind, pool):
    for seed in range(25):
        case = Case(seed, pool)
        case.check([kind(case)])


@pytest.mark.parametrize("pool", POOLS)
def test_several_constraints_together(pool):
    for seed in range(60):
        case = Case(seed, pool)
        case.check([case.rng.choice(KINDS[:5] * 2 + KINDS)(case) for _ in range(3)])


@pytest.mark.parametrize("pool", ["small", "signed", "words"])
def test_no_propagator_stops_before_its_fixpoint(pool):
    for seed in range(120):
        case = Case(seed, pool, integers=6)
        case.rng.choice([linear, element, extremum, absolute])(case)
        network = posted(case.model)
        if fixpoint(network):
            removals = network.store.trail_length
            for constraint in range(network.size):
                wake(network, constraint)
            assert fixpoint(network)
            assert network.store.trail_length == removals, seed


def test_long_clauses_keep_their_watches_through_backtracking():
    for seed in range(20):
        case = Case(seed, "small", integers=0, booleans=9)
        case.check([clause(case) for _ in range(random.Random(seed).randrange(3, 14))])


@pytest.mark.parametrize(
    ("kind", "left", "right", "result"),
    [
        (c.Quotient, -7, 2, -3),
        (c.Quotient, 7, -2, -3),
        (c.Remainder, -7, 2, -1),
        (c.Remainder, 7, -2, 1),
        (c.Power, -2, 3, -8),
        (c.Power, 0, 0, 1),
        (c.Power, 2, -1, 0),
        (c.Product, 2**30, -(2**22), -(2**52)),
    ],
)
def test_operations_follow_flatzinc(kind, left, right, result):
    model = IntegerModel()
    unknown = model.variable()
    model.add(kind(model.constant(left), model.constant(right), unknown))
    assert [values[unknown] for values in solutions(model, 1)] == [result]


def test_a_model_that_was_posted_can_be_changed_and_posted_again():
    model = IntegerModel()
    x, y = model.variable([(0, 2)]), model.variable([(0, 2)])
    model.linear([(1, x), (1, y)], "==", 2)
    assert sorted(solutions(model, 2)) == sorted(solutions(model, 2)) == [(0, 2), (1, 1), (2, 0)]
    model.restrict(x, [(0, 1)])
    assert sorted(solutions(model, 2)) == [(0, 2), (1, 1)]
    model.linear([(1, x), (-1, y)], "!=", 0)
    assert sorted(solutions(model, 2)) == [(0, 2)]


def test_the_widest_interval_holds_its_least_value():
    model = IntegerModel()
    widest = model.variable([(1 - c.HUGE, c.HUGE - 1)])
    assert call(Hook(holds_least_value, posted(model).store), widest)


def holds_least_value(store: Store, variable: int) -> int:
    return contains(store, variable, store.low[variable])


def test_a_square_bounds_a_factor_of_either_sign():
    model = IntegerModel()
    x = model.variable()
    model.add(c.Product(x, x, model.variable([(0, 10**12 + 5)])))
    assert fixpoint(network := posted(model))
    assert (network.store.low[x], network.store.high[x]) == (-(10**6), 10**6)
