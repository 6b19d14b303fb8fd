"""`reduced-cost` and `probe` find what brute force finds, under every branching and strategy."""

import itertools
import random
from functools import cache

import constraint
import pytest

import pslib
from pslib.families.csp.flatzinc.reading import read_flatzinc
from pslib.families.csp.relaxation import columns
from pslib.search.strategies import STRATEGIES
from tests.csp import test_globals as kinds
from tests.csp.random_models import RandomModel, as_list
from tests.search.test_brute_force import BRANCHINGS, options_for

HEURISTICS = ["reduced-cost", "probe", "auto", "lexicographic(reduced-cost, probe)"]
GLOBALS = [kinds.no_overlap, kinds.cumulative, kinds.circuit, kinds.inverse]
GLOBALS += [kinds.element, kinds.table, kinds.regular]


def priced(problem, domains, solutions, rng):
    unit = rng.choice([1, 1, 0.1, 1e-9, 10**9])
    prices = {v: {repr(one): unit * rng.randint(-9, 30) for one in domains[v]} for v in domains}
    costs = {v: lambda value, v=v: prices[v][repr(value)] for v in domains}
    goal, best = rng.choice([("minimise", min), ("maximise", max)])
    totals = [sum(costs[v](value) for v, value in solution.items()) for solution in solutions]
    return pslib.CSP(problem, **{goal: costs}), solutions, best(totals, default=None)


def plain_case(seed):
    model = RandomModel(seed)
    return priced(model.problem(), model.domains, model.solutions(), model.random)


def global_case(seed):
    rng, problem = random.Random(seed), constraint.Problem()
    rule, pools, holds = GLOBALS[seed % len(GLOBALS)](rng)
    for variable, pool in enumerate(pools):
        problem.addVariable(variable, list(pool))
    problem.addConstraint(rule, range(len(pools)))
    solutions = [dict(enumerate(row)) for row in itertools.product(*pools) if holds(row)]
    return priced(problem, dict(enumerate(pools)), solutions, rng)


def flat_case(seed):
    """Two bins of limited room for five items, some of which must not share a place."""
    rng, items = random.Random(seed), range(5)
    costs = [[rng.randint(-20, 40) * 10 ** (seed % 5) for _ in range(3)] for _ in items]
    loads, rooms = [rng.randint(1, 5) for _ in items], [rng.randint(2, 8) for _ in range(3)]
    apart = [rng.sample(items, 2) for _ in range(2)]
    lines = [f"var 1..3: x{i} :: output_var; var int: c{i};" for i in items] + ["var int: total;"]
    lines += [f"var bool: b{i}{k}; var 0..1: y{i}{k};" for i in items for k in range(3)]
    rules = [f"array_int_element(x{i}, {costs[i]}, c{i})" for i in items]
    for k in range(3):
        rules += [f"int_eq_reif(x{i}, {k + 1}, b{i}{k})" for i in items]
        rules += [f"bool2int(b{i}{k}, y{i}{k})" for i in items]
        rules += [f"int_lin_le({loads}, [{', '.join(f'y{i}{k}' for i in items)}], {rooms[k]})"]
    rules += [f"int_ne(x{i}, x{j})" for i, j in apart]
    rules += ["int_lin_eq([1, 1, 1, 1, 1, -1], [c0, c1, c2, c3, c4, total], 0)"]
    goal, best = rng.choice([("minimize", min), ("maximize", max)])
    lines += [*(f"constraint {rule};" for rule in rules), f"solve {goal} total;"]
    plans = [
        plan
        for plan in itertools.product(range(3), repeat=5)
        if all(sum(loads[i] for i in items if plan[i] == k) <= rooms[k] for k in range(3))
        and all(plan[i] != plan[j] for i, j in apart)
    ]
    totals = [sum(costs[i][plan[i]] for i in items) for plan in plans]
    solutions = [{f"x{i}": plan[i] + 1 for i in items} for plan in plans]
    return read_flatzinc("\n".join(lines)), solutions, best(totals, default=None)


@cache
def case(seed):
    return (plain_case, global_case, flat_case, plain_case)[seed % 4](seed)


def check(seed, options):
    problem, solutions, optimum = case(seed)
    result = pslib.solve(problem, **options)
    assert result.status == ("optimal" if solutions else "infeasible"), (seed, options)
    if solutions:
        assert result.objective == pytest.approx(optimum, rel=1e-9, abs=1e-18), (seed, options)
    if seed % 3 == 0 and len(solutions) < 200:
        found = pslib.solve(problem, all_solutions=True, **options).solutions
        assert as_list(found) == as_list(solutions), (seed, options)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("branching", BRANCHINGS)
@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_optima_and_all_solutions(heuristic, branching, strategy):
    for seed in random.Random(heuristic + branching + strategy).sample(range(120), 8):
        check(seed, options_for(branching, strategy, heuristic, seed))


def test_optima_where_no_variable_has_indicators(monkeypatch):
    monkeypatch.setattr(columns, "FEW_VALUES", 0)
    monkeypatch.setattr(columns, "MOST_VALUES", 0)
    for seed in range(60):
        check(seed, {"heuristic": "reduced-cost"})
