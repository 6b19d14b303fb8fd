"""A cycle of bounds that can never rest fails at once, and no other does."""

import random

import pytest

import pslib
from pslib.propagation import constraints as c
from pslib.propagation import creep, posting
from pslib.propagation.integers import IntegerModel
from tests.propagation.integer_harness import fixpoint, posted

WIDE = "var 0..1000000000000"
CYCLES = {
    "two": "int_lt(x, y); int_lt(y, x)",
    "scaled": "int_lin_le([3, -3], [x, y], -2); int_lin_le([2, -2], [y, x], 1)",
    "with a third term": "int_lin_eq([1, 1, -1], [x, k, y], 0); int_le(y, x)",
    "negated": "int_le_reif(y, x, false); int_le(y, x)",
    "maximum": "int_max(x, z, y); int_lt(y, x)",
    "element": "array_var_int_element(k, [x, y], z); int_lt(x, z); int_lt(k, 2)",
}


@pytest.mark.parametrize("name", CYCLES)
def test_a_cycle_over_a_trillion_values_is_refuted(name):
    lines = [f"{WIDE}: {v} :: output_var" for v in "xyz"] + ["var 1..2: k :: output_var"]
    lines += [f"constraint {one}" for one in CYCLES[name].split("; ")]
    text = ";\n".join([*lines, "solve :: int_search([k], input_order, indomain_min) satisfy;"])
    problem = pslib.io.read_bytes(text.encode(), "cycle.fzn")
    assert pslib.solve(problem, "model", time_limit=60).status == "infeasible"


def random_model(rng):
    model = IntegerModel()
    variables = [model.variable([(-rng.randrange(900), rng.randrange(900))]) for _ in range(4)]
    small = model.variable([(0, 3)])
    for _ in range(rng.randint(3, 6)):
        (x, y, z), size, kind = rng.sample(variables, 3), rng.choice([1, 1, 2]), rng.random()
        if kind < 0.15:
            model.add(c.Extremum([x, y], z, rng.choice([1, -1])))
        elif kind < 0.3:
            model.element(model.constant(rng.randint(1, 2)), [x, y], z)
        else:
            terms = [
                (size, x),
                (rng.choice([-size] * 4 + [size, -3]), y),
                (rng.randint(-1, 1), small),
            ]
            constraint = c.Linear(*zip(*(t for t in terms if t[0]), strict=True), "<=", 0)
            constraint.relation = rng.choice(["<=", "<=", "<=", "==", "!="])
            constraint.constant = rng.randint(-4, 2)
            constraint.literal = rng.choice([None, None, model.true ^ 1, model.boolean()])
            model.add(constraint)
    return model


def test_looking_for_cycles_leaves_every_fixpoint_as_it_is(monkeypatch):
    monkeypatch.setattr(creep, "_RUNS_PER_TERM", 1)
    monkeypatch.setattr(creep, "_RUNS_PER_ARC", 1)
    cut_short = 0
    for seed in range(150):
        model, outcomes, runs = random_model(random.Random(seed)), [], []
        for patience in (0, 10**9):
            monkeypatch.setattr(posting, "PATIENCE", patience)
            network = posted(model)
            outcomes.append(fixpoint(network) and [*network.store.low, *network.store.high])
            runs.append(network.runs)
        assert outcomes[0] == outcomes[1], seed
        cut_short += runs[0] < runs[1]
    assert cut_short > 15
