"""Each fail's reason, against the constraint's plain meaning on the recorded domains."""

import math
import pickle
import re
from dataclasses import replace
from itertools import product

import constraint
import networkx as nx
import pytest
from numpy.lib.recfunctions import drop_fields

import pslib
from pslib import plain
from pslib.engine.kernel import Hook
from pslib.engine.store import Store, minimum
from pslib.engine.struct import Struct
from pslib.family import FAMILIES, Family
from pslib.propagation.network import FAILED, STABLE, Scopes
from pslib.viewer import TreeViewer, record_plain
from tests.minizinc.conftest import minizinc, read_model  # noqa: F401
from tests.trees.budget import Budget, BudgetModel
from tests.trees.plain_models import plain_square, random_model

SQUARE = pslib.generate.latin_square(9, 55, balanced=True, seed=1)


def fails(result):
    """Each fail's reason and domains. No other node has a reason."""
    trace = result.trace
    reasons = [trace.failure(node.id) for node in trace.nodes]
    assert [bool(one) for one in reasons] == [node.outcome == "fail" for node in trace.nodes]
    assert any(reasons)
    return [(one, trace.domains(node)) for node, one in enumerate(reasons) if one]


def can_differ(domains):
    graph = nx.Graph((("variable", x), value) for x in domains for value in domains[x])
    matching = nx.bipartite.maximum_matching(graph, [("variable", x) for x in domains])
    return len(matching) == 2 * len(domains)


def is_taken(variable, domains):
    return all((v,) in (domains[x] for x in domains if x != variable) for v in domains[variable])


@pytest.mark.parametrize("propagation", ["forward", "bounds", "arc"])
def test_the_line_that_a_square_blames_cannot_be_filled(propagation):
    options = {"all_solutions": True, "node_limit": 1500, "record": 1500}
    for why, domains in fails(pslib.solve(SQUARE, propagation=propagation, **options)):
        kind, number = re.fullmatch(r"alldifferent on (row|column) (\d)", why.constraint).groups()
        line = {x: domains[x] for x in domains if x[kind == "column"] == int(number)}
        assert set(why.variables) == set(line) and not can_differ(line)
        if why.emptied or propagation == "forward":
            assert is_taken(why.emptied, line)
            assert str(why).endswith("leaves no value for r{}c{}".format(*why.emptied))
        else:
            assert str(why).endswith("cannot hold with the values left")


def test_channelling_blames_no_line_that_can_be_filled():
    options = {"all_solutions": True, "node_limit": 3000, "record": 3000, "channelling": True}
    for why, domains in fails(pslib.solve(SQUARE, propagation="forward", **options)):
        if why.variables:
            assert not can_differ({x: domains[x] for x in why.variables})
        else:
            assert "places of" in why.constraint


def test_a_square_with_a_hole_that_no_symbol_fits():
    result = pslib.solve(pslib.LatinSquare([[1, 0], [0, 2]]), record=5)
    assert str(result.trace.failure(0)) == "r1c2 has no value left"


def shortest_tour(problem, domains):
    """By dynamic programming over sets of cities."""
    paths = {(frozenset([1]), 1): 0}
    for _ in range(problem.size - 1):
        longer = {}
        for (seen, last), length in paths.items():
            for city in set(domains[last]) - seen:
                key, total = (seen | {city}, city), length + problem.distances[last - 1, city - 1]
                longer[key] = min(longer.get(key, math.inf), total)
        paths = longer
    ends = (
        n + problem.distances[last - 1, 0] for (_, last), n in paths.items() if 1 in domains[last]
    )
    return min(ends, default=math.inf)


@pytest.mark.parametrize("propagation", ["forward", "arc"])
def test_a_tour_fails_by_its_bound_its_degrees_or_a_subtour(propagation):
    kinds = set()
    for seed in range(6):
        problem = pslib.generate.tsp(10, seed=seed)
        result = pslib.solve(problem, heuristic="lex", propagation=propagation, record=400)
        for why, domains in fails(result):
            kinds.add(why.constraint and why.constraint.split()[1])
            if why.bound is not None:
                assert why.best <= why.bound <= shortest_tour(problem, domains)
                assert why.best in [objective for _, objective in result.history.objectives]
            elif "degree" in why.constraint:
                assert not can_differ(domains)
            else:
                fixed = nx.DiGraph((x, left[0]) for x, left in domains.items() if len(left) == 1)
                [cycle] = [one for one in nx.simple_cycles(fixed) if why.emptied in one]
                assert len(cycle) < problem.size
    assert kinds >= {None, "subtour"}


def test_the_model_of_edges_fails_by_its_bound():
    result = pslib.solve(pslib.generate.tsp(60, seed=1), "fast", record=40, node_limit=40)
    reasons = [why for why, _ in fails(result)]
    assert all(why.bound >= why.best for why in reasons if not why.constraint)
    assert any(why.bound for why in reasons)


def apart(a, b):
    return abs(a - b) > 1


class Odd(constraint.Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        return (
            any(x not in assignments for x in variables) or sum(map(assignments.get, variables)) % 2
        )


def wide(*values):
    return sum(values) % 3 == 0


MEANINGS = {
    "apart on a, b": apart,
    "'c * d % 4 != e % 4' on e, c, d": lambda e, c, d: c * d % 4 != e % 4,
    "alldifferent on a, c, e, f": lambda *values: len(set(values)) == 4,
    "the sum on a, c, e, f": lambda *values: sum(values) == 14,
    "Odd on b, d, f": lambda *values: sum(values) % 2,
    "wide on a, b, c, d, e, f": wide,
    "NoOverlap on b, d, e": lambda *starts: all(map(apart, starts, starts[1:] + starts[:1])),
}


def test_python_constraints_are_named_and_cannot_hold():
    model = constraint.Problem()
    model.addVariables("abcdef", range(1, 8))
    model.addConstraint(apart, "ab")
    model.addConstraint("c * d % 4 != e % 4")
    model.addConstraint(constraint.AllDifferentConstraint(), "acef")
    model.addConstraint(constraint.ExactSumConstraint(14), "acef")
    model.addConstraint(Odd(), "bdf")
    model.addConstraint(wide, "abcdef")
    model.addConstraint(pslib.constraints.NoOverlap([2, 2, 2]), "bde")
    named = set()
    for seed in range(3):
        options = {"heuristic": "random", "seed": seed, "strategy": "dfs", "propagation": "forward"}
        result = pslib.solve(model, all_solutions=True, record=600, **options)
        for why, domains in fails(result):
            holds = MEANINGS[why.constraint]
            assert not any(holds(*row) for row in product(*map(domains.get, why.variables)))
            assert why.emptied in (None, *why.variables)
            named.add(why.constraint)
    assert len(named) >= 5


@pytest.mark.parametrize("sense", ["minimise", "maximise"])
def test_a_leaf_that_is_no_better_gives_both_objectives(sense):
    def cost(solution):
        return (3 * solution["x"] + solution["y"]) % 5 + 0.5

    model = constraint.Problem()
    model.addVariables("xy", range(4))
    result = pslib.solve(model, strategy="dfs", record=99, **{sense: cost})
    seen, pick = [], min if sense == "minimise" else max
    for why, domains in fails(result):
        assert why.bound == cost({x: left[0] for x, left in domains.items()})
        assert pick(why.best, why.bound) == why.best
        assert str(why) == f"its bound, {why.bound}, does not beat the best so far, {why.best}"
        seen.append(why.best)
    assert seen[-1] == result.objective


def test_minizinc_names_the_constraint_and_the_models_own_variables(read_model):  # noqa: F811
    model = read_model(
        'include "cumulative.mzn"; array[1..4] of var 0..5: s; array[1..4] of int: d = [2,3,2,3];'
        "constraint cumulative(s, d, [2,1,2,2], 3); constraint s[1] + s[2] = 7 \\/ s[3] > s[4] + 3;"
        "solve satisfy;"
    )

    def fits(starts):
        tasks = list(zip(starts, [2, 3, 2, 3], [2, 1, 2, 2], strict=True))
        return all(sum(need for s, d, need in tasks if s <= t < s + d) <= 3 for t in range(9))

    reasons = fails(pslib.solve(model, all_solutions=True, record=500))
    assert "Cumulative on s[1], s[2], s[3], s[4]" in {why.constraint for why, _ in reasons}
    for why, domains in reasons:
        assert why.variables and "auxiliary" not in str(why)
        if why.constraint.startswith("Cumulative"):
            assert not any(map(fits, product(*map(domains.get, why.variables))))


class Taboo(Struct):
    store: Store
    value: int


def refuse_value(data: Taboo, variable: int) -> int:
    is_taboo = data.store.sizes[0] == 1 and minimum(data.store, 0) == data.value
    return FAILED if is_taboo else STABLE


@pytest.mark.parametrize("as_reaction", [False, True])
def test_a_users_propagator_gets_a_fair_name(monkeypatch, as_reaction):
    def build(problem, options):
        model = BudgetModel(problem, options)
        hook = Hook(refuse_value, Taboo(store=model.store, value=minimum(model.store, 0)))
        model.network.on_fix(hook) if as_reaction else model.network.add(hook, Scopes.of([[0]]))
        return model

    monkeypatch.setitem(FAMILIES, "budget", Budget.family)
    monkeypatch.setattr(Budget, "family", Family("budget", "Budget", "a budget", build))
    result = pslib.solve(
        Budget(),
        record=40,
        node_limit=40,
        heuristic="lex",
        strategy="dfs",
        branching="labelling",
        variable_order="input",
    )
    name = "a constraint" if as_reaction else f"Taboo on {result.trace.variable(0)}"
    assert {str(why) for why, _ in fails(result)} == {f"{name} cannot hold with the values left"}


def test_a_plain_search_names_what_it_can():
    problem = plain_square(pslib.generate.latin_square(6, 24, balanced=True, seed=491))
    for why, domains in fails(record_plain(plain.search(problem), problem, all_solutions=True)):
        assert why.constraint.startswith("all_different on ")
        assert {x for x in domains if not domains[x]} == set(why.variables) >= {why.emptied}
    problem = random_model(3, optimises=True)[0]
    reasons = [why for why, _ in fails(record_plain(plain.search(problem), problem))]
    assert all(why.emptied if why.constraint else why.bound >= why.best for why in reasons)


def test_reasons_survive_pickling():
    result = pslib.solve(pslib.generate.tsp(10, seed=1), heuristic="lex", record=200)
    assert fails(pickle.loads(pickle.dumps(result))) == fails(result)


def test_a_trace_that_was_pickled_without_reasons_still_opens():
    result = pslib.solve(
        SQUARE, propagation="forward", all_solutions=True, node_limit=99, record=99
    )
    state = result.trace.__getstate__()
    del state["_culprits"]
    visits = drop_fields(state["_log"].visits, ["best", "culprit", "emptied"])
    state["_log"] = state["_log"]._replace(visits=visits)
    (old := object.__new__(type(result.trace))).__setstate__(state)
    assert old.nodes == result.trace.nodes
    opened = replace(result, trace=old)
    assert TreeViewer(opened).to_html()
    reasons = {str(why) for why, _ in fails(opened)}
    assert reasons == {"some constraint cannot hold with the values left"}
