"""The same problems for `pslib.plain` and for the engine."""

import random
from itertools import combinations, product

import constraint

from pslib import plain


def all_different(*values):
    return len(set(values)) == len(values)


def plain_square(square, propagation="forward"):
    order, clues = square.order, square.clues.tolist()
    cells = product(range(1, order + 1), repeat=2)
    domains = {
        (r, c): set(range(1, order + 1)) - {*clues[r - 1], *(row[c - 1] for row in clues)}
        for r, c in cells
        if not clues[r - 1][c - 1]
    }
    scopes = [[x for x in domains if x[axis] == i + 1] for axis in (0, 1) for i in range(order)]
    if propagation == "forward":
        scopes = [pair for line in scopes for pair in combinations(line, 2)]

    def occurrences(domains, x, symbol):
        return -sum(row.count(symbol) for row in clues) - list(domains.values()).count({symbol})

    constraints = [plain.constraint(scope, all_different) for scope in scopes]
    return plain.Problem(domains, constraints, occurrences)


def random_model(seed, optimises):
    """Random tables. Returns the plain problem, the python-constraint one, and its options."""
    rng = random.Random(seed)
    names = "abcdefghi"[: rng.randint(7, 9) if optimises else rng.randint(4, 6)]
    domains = {x: set(rng.sample(range(1, 6), rng.randint(2, 4) + optimises)) for x in names}
    model, constraints = constraint.Problem(), []
    for x, values in domains.items():
        model.addVariable(x, sorted(values))
    scopes = [*combinations(names, 2), *combinations(names, 3)]
    for scope in rng.sample(scopes, len(names) + rng.randint(0, 3) + 5 * optimises):
        rows = {row for row in product(range(1, 6), repeat=len(scope)) if rng.random() < 0.68}

        def holds(*row, rows=rows):
            return row in rows

        model.addConstraint(holds, scope)
        constraints.append(plain.constraint(scope, holds))
    if not optimises:
        problem = plain.Problem(domains, constraints, lambda domains, x, value: value > 2)
        return problem, model, {"ties": "threshold:2"}
    costs = {x: {value: rng.randint(-1, 4) for value in domains[x]} for x in names}
    if seed % 2:  # a heuristic that knows nothing of the costs meets many improvements
        problem = plain.Problem(domains, constraints, lambda domains, x, value: value > 2, costs)
        return problem, model, {"minimise": costs, "ties": "threshold:2"}
    problem = plain.Problem(domains, constraints, lambda domains, x, value: costs[x][value], costs)
    return problem, model, {"minimise": costs, "heuristic": "cost"}
