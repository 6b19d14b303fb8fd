"""Seeded random python-constraint models, each with its meaning written out independently."""

import itertools
import math
import operator
import random
from fractions import Fraction

import constraint

POOLS = {
    "natural": [0, 1, 2, 3, 4, 5],
    "signed": [-4, -2, -1, 0, 1, 2, 3],
    "real": [-1.5, -0.25, 0.0, 0.1, 0.2, 0.3, 0.5, 1, 2.5],
    "positive": [0.1, 0.2, 0.5, 1, 1.5, 2, 3],
    "huge": [-(10**20), 0, 1, 2**53, 2**53 + 1, 10**20, 10**20 + 1, 10**400],
    "fractions": [Fraction(-1, 3), 0, Fraction(1, 3), Fraction(2, 3), 1],
    "words": ["", "a", "b", "ab", "red"],
    "mixed": [None, "a", 1, 2.0, (1, 2), frozenset({1}), False],
}
NUMERIC = ("natural", "signed", "real", "positive", "huge", "fractions")
RELATIONS = {"Exact": operator.eq, "Max": operator.le, "Min": operator.ge}


class NoTwoAlike(constraint.Constraint):
    """A user's class with a partial check and forward checking."""

    def __call__(self, variables, domains, assignments, forwardcheck=False):
        given = [assignments[variable] for variable in variables if variable in assignments]
        if any(a == b for a, b in itertools.pairwise(given)) and len(given) == len(variables):
            return False
        return not forwardcheck or self.forwardCheck(variables, domains, assignments)


def rounded(number):
    return round(number, 10) if isinstance(number, float) else number


def total(values, multipliers):
    result = 0
    for value, multiplier in zip(values, multipliers, strict=True):
        result += value * multiplier
    return rounded(result)


class RandomModel:
    def __init__(self, seed, pools=tuple(POOLS)):
        self.random = rng = random.Random(seed)
        self.pool = rng.choice(pools)
        values = POOLS[self.pool]
        names = "abcde"[: rng.randint(2, 5)]
        self.domains = {name: rng.sample(values, rng.randint(2, 5)) for name in names}
        # Most constraints are made to hold here, so that few models are plainly infeasible.
        self.planted = {name: rng.choice(domain) for name, domain in self.domains.items()}
        makers = [self.different, self.equal, self.member, self.count, self.function, self.custom]
        if self.pool in NUMERIC:
            makers += [self.sum, self.product, self.variable_sum, self.variable_product] * 2
            makers += [self.text] * 4
        self.constraints = []
        for _ in range(rng.randint(1, 4)):
            source, scope, meaning = rng.choice(makers)(self.scope())
            if self.holds(scope, meaning, self.planted) or rng.random() < 0.2:
                self.constraints.append((source, scope, meaning))

    def scope(self):
        names, size = list(self.domains), self.random.randint(1, len(self.domains))
        repeats = self.random.random() < 0.15
        return self.random.choices(names, k=size) if repeats else self.random.sample(names, size)

    def problem(self, solver=None):
        problem = constraint.Problem(solver)
        for name, domain in self.domains.items():
            problem.addVariable(name, domain)
        for source, scope, _ in self.constraints:
            problem.addConstraint(source, None if isinstance(source, str) else scope)
        return problem

    @staticmethod
    def holds(scope, meaning, assignment):
        return meaning(*[assignment[name] for name in scope])

    def solutions(self):
        rows = itertools.product(*self.domains.values())
        every = (dict(zip(self.domains, row, strict=True)) for row in rows)
        return [one for one in every if all(self.holds(*c[1:], one) for c in self.constraints)]

    def different(self, scope):
        return constraint.AllDifferentConstraint(), scope, lambda *v: len(set(v)) == len(v)

    def equal(self, scope):
        return constraint.AllEqualConstraint(), scope, lambda *v: len(set(v)) == 1

    def member(self, scope):
        members = self.random.sample(POOLS[self.pool], 3)
        if self.random.random() < 0.5:
            return constraint.InSetConstraint(members), scope, lambda *v: set(v) <= set(members)
        return constraint.NotInSetConstraint(members), scope, lambda *v: not set(v) & set(members)

    def count(self, scope):
        members, n = self.random.sample(POOLS[self.pool], 3), self.random.randint(0, 2)
        exact, inside = self.random.random() < 0.5, self.random.random() < 0.5
        kind = constraint.SomeInSetConstraint if inside else constraint.SomeNotInSetConstraint

        def meaning(*values):
            found = sum((value in members) == inside for value in values)
            return found == n if exact else found >= n

        return kind(members, n, exact), scope, meaning

    def function(self, scope):
        salt = self.random.random()

        def meaning(*values):
            return random.Random(f"{salt}{values}").random() < 0.6

        return meaning, scope, meaning

    def custom(self, scope):
        return NoTwoAlike(), scope, lambda *v: all(a != b for a, b in itertools.pairwise(v))

    def multipliers(self, size):
        choices = [-2, -1, 0, 1, 3] + [0.5] * (self.pool != "huge")
        return self.random.choices(choices, k=size) if self.random.random() < 0.5 else None

    def relation(self):
        return self.random.choice(list(RELATIONS.items()))

    def sum(self, scope):
        (kind, compare), given = self.relation(), self.multipliers(len(scope))
        factors = given or [1] * len(scope)
        bound = total([self.planted[name] for name in scope], factors)
        source = getattr(constraint, f"{kind}SumConstraint")(bound, given)
        return source, scope, lambda *v: compare(total(v, factors), bound)

    def product(self, scope):
        kind, compare = self.relation()
        bound = rounded(math.prod(self.planted[name] for name in scope))
        source = getattr(constraint, f"{kind}ProdConstraint")(bound)
        return source, scope, lambda *v: compare(rounded(math.prod(v)), bound)

    def variable_sum(self, scope):
        (kind, compare), given = self.relation(), self.multipliers(len(scope))
        target, factors = self.random.choice(list(self.domains)), given or [1] * len(scope)
        kind = getattr(constraint, f"Variable{kind}SumConstraint")
        source = kind(target, scope, given and [*given, 1])
        return source, [target, *scope], lambda t, *v: compare(total(v, factors), t)

    def variable_product(self, scope):
        (kind, compare), target = self.relation(), self.random.choice(list(self.domains))
        source = getattr(constraint, f"Variable{kind}ProdConstraint")(target, scope)
        finish = rounded if kind == "Exact" else operator.pos
        return source, [target, *scope], lambda t, *v: compare(finish(math.prod(v)), t)

    def text(self, _):
        rng, names = self.random, list(self.domains)

        def side():
            atoms = [*names, *names, "2", "-1", "0", "3"] + ["0.3"] * (self.pool != "huge")
            text = rng.choice(atoms)
            for _ in range(rng.randint(0, 2)):
                text = f"{text} {rng.choice('++-*')} {rng.choice(atoms)}"
                text = rng.choice(["{}", "{}", "({})", "-({})"]).format(text)
            return text

        text = side()
        for _ in range(rng.choice([1, 1, 1, 2])):
            text += f" {rng.choice(['==', '!=', '<', '<=', '>', '>='])} {side()}"
        if rng.random() < 0.2:
            text += f" {rng.choice(['and', 'or'])} {side()} <= {side()}"
        return text, names, eval(f"lambda {', '.join(names)}: {text}")


def as_list(solutions):
    """Solutions in a form that shows repeats, and tells 1 from 1.0."""
    return sorted(repr(sorted(solution.items(), key=repr)) for solution in solutions)
