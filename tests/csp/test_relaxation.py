"""The linear relaxation of general models: it cuts off no solution, and yet it is tight."""

import itertools
import math
import threading
from fractions import Fraction
from types import SimpleNamespace
from unittest.mock import Mock

import constraint
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

import pslib
from pslib.engine.kernel import Hook, call
from pslib.engine.store import assign, undo
from pslib.families.csp import search as heuristics
from pslib.families.csp.flatzinc.reading import read_flatzinc
from pslib.families.csp.relaxation import columns as listing
from pslib.families.csp.relaxation import writing
from pslib.families.csp.relaxation.bound import DualBound, propagate_dual_bound
from pslib.families.csp.relaxation.programme import ONE, Effort, Programme
from pslib.propagation import constraints as c
from pslib.propagation import posting
from pslib.propagation.sums import Sum
from pslib.subproblems.programme import Run
from tests.propagation import test_globals as global_kinds
from tests.propagation.integer_harness import POOLS, Case, fixpoint
from tests.propagation.test_integers import KINDS

GLOBALS = [global_kinds.table, global_kinds.regular]
GLOBALS += [global_kinds.cumulative, global_kinds.disjunctive]
PERMUTATIONS = [global_kinds.inverse, global_kinds.circuit]


def returned(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


class Relaxed:
    """A random case with a random objective, its solutions by brute force, and its programme."""

    def __init__(self, case, constraints):
        rows = itertools.product(*case.domains)
        self.solutions = [row for row in rows if all(one.holds(row) for one in constraints)]
        self.cost = [(case.rng.randint(-9, 9), v) for v in range(len(case.domains))]
        network = posting.new_network(case.model, ())
        list(posting.post_constraints(network, case.model))
        self.bound, self.store = DualBound(network), network.store
        network.close()
        if self.solutions:
            assert fixpoint(network)
            bare = {
                "further": tuple,
                "sums": (),
                "constant": 0,
                "weights": Sum((), ()),
                "goal": None,
            }
            written = SimpleNamespace(integers=case.model)
            model = SimpleNamespace(formulation=written, store=self.store, **bare)
            self.columns = returned(writing.write_programme(model, Effort(10**6)))
            self.programme = self.columns.programme
            for factor, variable in self.cost:
                self.programme.cost += self.columns.value(variable, factor)

    def point(self, solution):
        """The values of the columns that belong to variables."""
        point = {ONE: 1} | {column: solution[v] for v, column in self.columns.plain.items()}
        for variable in self.columns.owners:
            pairs = zip(*self.columns.listings[variable], strict=True)
            point |= {column: int(value == solution[variable]) for column, value in pairs}
        return point

    def admits(self, solution):
        """In exact arithmetic, unless the columns of a table or automaton have to be found."""
        point, programme, entries = (
            self.point(solution),
            self.programme,
            iter(self.programme._entries),
        )
        rows, sides = [], []
        for length, is_equation in zip(programme._lengths, programme._is_equation, strict=True):
            row, known = np.zeros(len(programme.lows)), 0
            for column, coefficient in itertools.islice(entries, length):
                known += Fraction(coefficient) * point.get(column, 0)
                row[column] += 0 if column in point else coefficient
            if row.any():
                assert is_equation
                rows.append(row / np.abs(row).max())
                sides.append(-float(known) / np.abs(row).max())
            elif known > 0 or (is_equation and known):
                return False
        return not rows or linprog(0 * rows[0], A_eq=rows, b_eq=sides, bounds=(0, 1)).success

    def bound_at(self, solution):
        """With the cutoff at its cost, filtering at the root must keep a solution."""
        store, hook = self.store, Hook(propagate_dual_bound, self.bound)
        cost, length = sum(factor * solution[v] for factor, v in self.cost), store.trail_length
        store.bound, store.cutoff = -math.inf, math.nextafter(cost, math.inf)
        assert call(hook, 0)
        assert all(assign(store, *pair) for pair in enumerate(solution))
        call(hook, 0)
        undo(store, length)
        return store.bound, cost


def cases(kinds, pool, seeds, count=1):
    for seed in range(seeds):
        case = Case(seed, pool, *(0, 0) * (kinds[0] in PERMUTATIONS))
        relaxed = Relaxed(case, [case.rng.choice(kinds)(case) for _ in range(count)])
        if relaxed.solutions:
            yield relaxed, case.rng


@pytest.fixture(params=["indicators", "few indicators"])
def indicators(request, monkeypatch):
    if request.param == "few indicators":
        monkeypatch.setattr(listing, "FEW_VALUES", 0)
        monkeypatch.setattr(listing, "MOST_VALUES", 2)


@pytest.mark.parametrize("kind", KINDS + GLOBALS + PERMUTATIONS, ids=lambda kind: kind.__name__)
def test_the_rows_of_a_constraint_admit_its_solutions(kind, indicators):
    checked, most = 0, 2 if kind in GLOBALS[:2] else 25
    for pool in ("small", "signed", "intervals"):
        for relaxed, rng in cases([kind], pool, 12):
            for solution in rng.sample(relaxed.solutions, min(most, len(relaxed.solutions))):
                assert relaxed.admits(solution), solution
                checked += 1
    assert checked > 15


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize("duals", ["optimal", "random"])
def test_no_duals_make_a_bound_too_high(pool, duals, indicators, monkeypatch):
    def at_random(programme, *_):
        yield
        sizes = 10.0 ** generator.integers(-3, 12, len(programme._lengths))
        return generator.normal(size=len(sizes)) * sizes, np.zeros(len(programme.lows))

    generator, checked = np.random.default_rng(0), 0
    if duals == "random":
        monkeypatch.setattr(Programme, "_optimise", at_random)
    for relaxed, rng in cases(KINDS[:5] * 2 + KINDS + GLOBALS, pool, 25, count=2):
        relaxed.bound.set_prices(relaxed.columns, returned(relaxed.programme.solve()))
        best = min(relaxed.solutions, key=lambda row: sum(a * row[v] for a, v in relaxed.cost))
        for solution in [best, *rng.choices(relaxed.solutions, k=5)]:
            bound, cost = relaxed.bound_at(solution)
            assert bound <= cost
            checked += 1
    assert checked > 15


def test_every_class_of_constraint_with_rows_is_tested():
    made = {type(kind(Case(0, "small"))) for kind in KINDS + GLOBALS + PERMUTATIONS}
    assert made >= {kind for kind in writing.WRITTEN if kind.__module__ == c.__name__}


def root(problem, **options):
    options = {"heuristic": "reduced-cost", "variable_order": "input", "node_limit": 1} | options
    result = pslib.solve(problem, record=5, **options)
    return result.bound, result.trace.groups(0)[1]


def assignment(costs):
    problem = constraint.Problem()
    problem.addVariables(range(len(costs)), range(len(costs)))
    problem.addConstraint(constraint.AllDifferentConstraint())
    return pslib.CSP(problem, minimise={i: dict(enumerate(row)) for i, row in enumerate(costs)})


def flat_assignment(costs):
    """As MiniZinc writes it: an index into one long array, and an element, for each row."""
    size, lines = len(costs), []
    xs, paid = (", ".join(f"{name}{i}" for i in range(size)) for name in "xc")
    for i in range(size):
        lines += [f"var 1..{size}: x{i} :: output_var;", f"var int: i{i};", f"var int: c{i};"]
    lines.append("var int: total;")
    for i in range(size):
        lines.append(f"constraint int_lin_eq([1, -1], [i{i}, x{i}], {size * i});")
        lines.append(f"constraint array_int_element(i{i}, {np.ravel(costs).tolist()}, c{i});")
    lines.append(f"constraint int_lin_eq({[1] * size + [-1]}, [{paid}, total], 0);")
    lines.append(f"constraint fzn_all_different_int([{xs}]);")
    search = f"int_search([{xs}], input_order, indomain_min, complete)"
    return read_flatzinc("\n".join([*lines, f"solve :: {search} minimize total;"]))


def random_costs(seed, size):
    return np.random.default_rng(seed).integers(1, 100, (size, size)).tolist()


def cheapest(costs):
    return np.array(costs)[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("build", [assignment, flat_assignment])
@pytest.mark.parametrize("seed", range(4))
def test_an_assignment_has_an_exact_bound_and_true_reduced_costs(build, seed):
    costs = random_costs(seed, 8)
    bound, groups = root(build(costs))
    assert bound == cheapest(costs)
    assert len(groups) > 2
    for value, rank in itertools.chain(*groups):
        column = value - (build is flat_assignment)
        forced = costs[0][column] + cheapest(np.delete(costs[1:], column, axis=1))
        assert rank % 1 == 0
        assert 0 <= rank <= forced - bound


@pytest.mark.parametrize("unit", [0.1, 1e-12, 1e15 / 7])
def test_noise_splits_no_tie_whatever_the_unit(unit):
    costs = [
        [unit * (3 * i + 7 * j) for j in range(9)] for i in range(9)
    ]  # all plans cost the same
    _, groups = root(assignment(costs))
    assert [[rank for _, rank in group] for group in groups] == [[0] * 9]


def test_wide_variables_rank_by_their_distance_from_the_relaxation():
    problem = read_flatzinc("""
        var 0..100: x :: output_var; var 0..1000000000: y :: output_var; var int: gain;
        constraint int_lin_le([3, 1], [x, y], 600000120);
        constraint int_lin_le([-3, 1], [x, y], 599999880);
        constraint int_lin_eq([1, 1, -1], [x, y, gain], 0);
        solve :: int_search([x, y], input_order, indomain_min, complete) maximize gain;""")
    bound, groups = root(problem)
    assert (bound, groups[:2]) == (600000040, [[(40, 0)], [(39, 1), (41, 1)]])
    result = pslib.solve(problem, heuristic="reduced-cost", node_limit=500)
    assert (result.status, result.solution) == ("optimal", {"x": 40, "y": 600000000})


def test_a_programme_that_is_cut_short_still_gives_the_optimum(monkeypatch):
    costs = random_costs(0, 7)
    for effort in (*map(Effort, (0, 20, 70, 100)), Effort(10**6, iterations=2)):
        monkeypatch.setattr(heuristics, "FULL_EFFORT", effort)
        for build in (assignment, flat_assignment):
            result = pslib.solve(build(costs), heuristic="reduced-cost", strategy="dfs")
            assert (result.status, result.objective) == ("optimal", cheapest(costs))


def test_the_relaxation_pauses_and_stops():
    problem, stop = assignment(random_costs(0, 120)), threading.Event()
    search, pauses = pslib.Search(problem, heuristic="reduced-cost", node_limit=1), 0
    while not search.done:
        pauses += search.run(seconds=0).nodes
    assert pauses > 3
    assert search.result.bound == cheapest(random_costs(0, 120))
    search = pslib.Search(problem, heuristic="reduced-cost")
    while not search.run(seconds=0).nodes:
        pass
    stop.set()
    assert search.run(stop=stop).stopped_by == "stop"


@pytest.mark.parametrize("objective", [{}, {"minimise": "x * y"}, {"maximise": len}])
def test_without_a_linear_objective_it_names_probe(objective):
    problem = constraint.Problem()
    problem.addVariables("xy", range(3))
    with pytest.raises(pslib.InputError, match=r"needs a linear objective.*probe"):
        pslib.solve(problem, heuristic="reduced-cost", **objective)
    assert pslib.solve(problem, heuristic="probe", **objective).solution


def test_a_relaxation_without_a_solution_refutes_the_root():
    problem = constraint.Problem()
    problem.addVariables(range(40), range(4))
    for machine in range(4):  # room for 36 jobs
        problem.addConstraint(constraint.SomeNotInSetConstraint({machine}, 31))
    result = pslib.solve(problem, minimise=0, heuristic="reduced-cost", node_limit=100)
    assert (result.status, result.nodes) == ("infeasible", 1)


def test_preset_fast_relaxes_only_a_small_model_with_a_linear_objective():
    def root_bound(problem, **options):
        return pslib.solve(problem, "fast", node_limit=1, **options).bound

    small, large = random_costs(0, 30), random_costs(0, 71)
    assert root_bound(assignment(small)) == cheapest(small) > sum(map(min, small))
    assert root_bound(assignment(small), all_solutions=True) == sum(map(min, small))
    assert root_bound(assignment(large)) == sum(map(min, large))
    assert pslib.solve(assignment(random_costs(0, 4)), "fast", minimise=len).objective == 4


def test_regret_wdeg_begins_with_the_clearest_choice_or_else_is_dom_wdeg():
    problem = constraint.Problem()
    problem.addVariables("abc", range(3))
    problem.addConstraint(constraint.MaxSumConstraint(5))
    for heuristic, first in (("reduced-cost", "b"), ("cost", "a")):
        options = {"heuristic": heuristic, "variable_order": "regret-wdeg", "record": 5}
        result = pslib.solve(problem, minimise="a + 9 * b + 2 * c", **options)
        assert result.trace.groups(0)[0] == first


def test_an_index_that_misses_its_items_is_infeasible():
    problem = constraint.Problem()
    problem.addVariable("index", [5, 6])
    problem.addVariables("abr", range(3))
    problem.addConstraint(pslib.constraints.Element(), ["index", "a", "b", "r"])
    assert pslib.solve(problem, "fast", minimise="r").status == "infeasible"


def test_rows_too_large_for_highs_are_left_out():
    start, hour = 1_700_000_000_000, 3_600_000
    problem = read_flatzinc(
        "".join(f"var {start}..{start + 9 * hour}: {name} :: output_var;" for name in "abc")
        + f"""var int: sum; constraint int_lin_eq([1, 1, 1, -1], [a, b, c, sum], 0);
        constraint fzn_cumulative([a, b, c], {[hour, 2 * hour, 3 * hour]}, [1, 1, 1], 2);
        solve minimize sum;"""
    )
    result = pslib.solve(problem, "fast", heuristic="reduced-cost", node_limit=500)
    assert result.bound <= 3 * start + hour == result.objective


def test_a_search_that_ends_inside_the_relaxation_leaves_no_thread():
    search = pslib.Search(
        pslib.generate.cheapest_latin_square(30, seed=1), heuristic="reduced-cost"
    )
    while not (runs := [one for one in threading.enumerate() if isinstance(one, Run)]):
        search.run(seconds=0)
    ctrl_c = Mock(is_set=Mock(side_effect=KeyboardInterrupt))
    assert search.run(stop=ctrl_c).stopped_by == "interrupt"
    runs[0].join(60)
    assert not runs[0].is_alive()
