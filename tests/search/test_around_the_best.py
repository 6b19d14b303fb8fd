"""Large neighbourhood search: true claims, repeatable runs, and the windows that it promises."""

import itertools
import random
from functools import cache

import constraint
import pytest

import pslib
from pslib.constraints import Cumulative
from pslib.io import read_bytes
from pslib.solving import assembly, neighbourhoods, turns
from tests.oracles import random_tsp, shortest_tour_length
from tests.search.test_control import timeless

TASKS, HORIZON = 5, 7


@pytest.fixture(autouse=True)
def restless(monkeypatch):
    """Small problems would be proved before the first neighbourhood, or the first worse centre."""
    monkeypatch.setattr(turns, "HEAD_START", 0)
    monkeypatch.setattr(turns, "_SHORTEST_TURN", 1)
    monkeypatch.setattr(neighbourhoods, "PATIENCE", 3)


@cache
def schedule(seed):
    """Tasks on one resource with a cost for each start, both ways in, and the best of each goal."""
    rng = random.Random(seed)
    lengths, needs = ([rng.randint(1, most) for _ in range(TASKS)] for most in (3, 2))
    costs = [[rng.randint(-30, 30) for _ in range(HORIZON)] for _ in range(TASKS)]
    room, tasks = 3 + (sum(needs) > 8), range(TASKS)

    def fits(starts):
        return all(
            sum(needs[i] for i in tasks if starts[i] <= time < starts[i] + lengths[i]) <= room
            for time in starts
        )

    every = filter(fits, itertools.product(range(HORIZON), repeat=TASKS))
    totals = [sum(costs[i][start] for i, start in enumerate(starts)) for starts in every]
    problem = constraint.Problem()
    problem.addVariables(tasks, range(HORIZON))
    problem.addConstraint(Cumulative(lengths, needs, room), list(tasks))
    tenths = {i: {start: cost / 10 for start, cost in enumerate(costs[i])} for i in tasks}
    starts, prices = (", ".join(f"{name}{i}" for i in tasks) for name in "sp")
    flat = "".join(f"var 1..{HORIZON}: s{i} :: output_var; var -30..30: p{i};" for i in tasks)
    flat += (
        f"var -999..999: total; constraint fzn_cumulative([{starts}], {lengths}, {needs}, {room});"
    )
    flat += "".join(f"constraint array_int_element(s{i}, {costs[i]}, p{i});" for i in tasks)
    flat += f"constraint int_lin_eq({[1] * TASKS + [-1]}, [{prices}, total], 0);"
    flat += f"solve :: int_search([{starts}], smallest, indomain_min) "
    return [
        (read_bytes(f"{flat} minimize total;".encode(), "s.fzn"), min(totals), 1),
        (read_bytes(f"{flat} maximize total;".encode(), "s.fzn"), max(totals), -1),
        (pslib.CSP(problem, maximise=tenths), max(totals) / 10, -1),
        (pslib.CSP(problem, lambda one: sum(costs[i][one[i]] for i in tasks)), min(totals), 1),
    ]


def options_for(rng):
    return {
        "preset": rng.choice(["paper", "fast", "model"]),
        "strategy": rng.choice(["lns", "lns", "dfs+lns"]),
        "branching": rng.choice(["labelling", "partitioning"]),
        "ties": rng.choice(["exact", "within:1", "within:30%", "best:50%", "threshold:-2"]),
        "restart_fails": rng.choice([3, 10, 30]),
        "seed": rng.randrange(100),
    }


@pytest.mark.parametrize("seed", range(6))
def test_optima_and_bounds_are_true_at_every_stage(seed):
    rng = random.Random(seed)
    for problem, optimum, sign in schedule(seed)[: 3 + (seed == 1)]:
        options = options_for(rng)
        search = pslib.Search(problem, **options)
        while not search.done:
            result = search.run(nodes=rng.randint(1, 500))
            assert result.bound is None or sign * (optimum - result.bound) >= -1e-9, options
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), options
        problem.check(result.solution)


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: pslib.generate.job_shop(7, 5, seed).problem(),
        lambda seed: pslib.generate.knapsack(15, 3, seed),
        lambda seed: pslib.generate.tsp_with_time_windows(12, seed),
    ],
    ids=["shop", "knapsack", "windows"],
)
def test_after_many_neighbourhoods_it_proves_what_depth_first_search_proves(make):
    restarts = 0
    for seed in range(5):
        problem, options = make(seed), options_for(random.Random(seed)) | {"restart_fails": 3}
        plain = pslib.solve(problem, "fast", strategy="dfs")
        result = pslib.solve(problem, **options)
        assert (result.status, result.objective) == ("optimal", plain.objective), options
        restarts += len(result.waves)
    assert restarts > 100


@pytest.mark.parametrize("seed", range(6))
def test_tours_too(seed):
    problem = random_tsp(200 + seed, cities=11, fixed_edges=False)
    options = options_for(random.Random(seed)) | {"preset": ["paper", "fast"][seed % 2]}
    result = pslib.solve(problem, warm_start=seed % 3 == 0, **options)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(shortest_tour_length(problem)),
    )


@pytest.mark.parametrize("strategy", ["lns", "dfs+lns"])
@pytest.mark.parametrize(
    "problem",
    [
        pslib.generate.job_shop(8, 8, 1).problem(),
        pslib.generate.tsp(70, "clustered", seed=1),
        pslib.generate.tsp_with_time_windows(25),
    ],
    ids=["shop", "tour", "FlatZinc"],
)
def test_a_seed_gives_one_run_however_it_is_paused_or_recorded(problem, strategy, monkeypatch):
    options = {"strategy": strategy, "node_limit": 4000, "restart_fails": 10, "seed": 4}
    unbroken = pslib.solve(problem, **options)
    assert len(unbroken.waves) > 10
    assert pslib.solve(problem, **options | {"seed": 5}).waves != unbroken.waves
    monkeypatch.setattr(assembly, "SLICE", 3000)
    search = pslib.Search(problem, record=1000, **options)
    while not search.done:
        search.run(nodes=37)
    assert timeless(search.result) == timeless(unbroken)


@pytest.mark.parametrize(
    ("branching", "ties", "reach"),
    [
        ("labelling", "within:3", 0),
        ("partitioning", "within:3", 3),
        ("partitioning", "within:0", 0),
    ],
)
def test_a_kept_variable_takes_its_value_or_a_tie_around_it(branching, ties, reach, monkeypatch):
    """A restart's first branching keeps a variable, unless all were kept at its root."""
    restarts, keep = [], neighbourhoods.Neighbourhoods._keep

    def noting(self, engine, *choices):
        keep(self, engine, *choices)
        if engine.neighbourhood.count > 30 and not engine.neighbourhood.at_once:
            restarts.append((engine.state.counts.nodes, self._centre.values))

    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "_keep", noting)
    shop = pslib.generate.job_shop(8, 8, 2).problem()
    options = {"branching": branching, "ties": ties, "node_limit": 3000, "restart_fails": 10}
    trace, names = (
        pslib.solve(shop, strategy="lns", record=3000, **options).trace,
        list(shop.domains),
    )
    windows = []
    for root, centre in restarts[:-1]:
        if trace.nodes[root].outcome == "branch":
            child = trace.nodes[root + 1]
            middle, left = centre[names.index(child.variable)], trace.domains(root)[child.variable]
            assert child.values == tuple(one for one in left if abs(one - middle) <= reach)
            windows.append(child.values)
    assert max(map(len, windows)) == 2 * reach + 1


def test_wide_domains_are_not_improved_by_one_at_a_time():
    hours = [k * 1_800_000 for k in (1, 2, 3, 4)]
    flat = "".join(f"var 0..36000000: s{i} :: output_var;" for i in range(4))
    flat += f"var 0..54000000: end; constraint fzn_disjunctive([s0, s1, s2, s3], {hours});"
    flat += "".join(f"constraint int_lin_le([1, -1], [s{i}, end], {-hours[i]});" for i in range(4))
    result = pslib.solve(
        read_bytes(f"{flat} solve minimize end;".encode(), "w.fzn"), "fast", node_limit=20_000
    )
    assert (result.status, result.objective) == ("optimal", sum(hours))


def test_it_beats_depth_first_search_on_a_job_shop():
    shop = pslib.generate.job_shop(12, 10, seed=3, longest=99).problem()
    around = pslib.solve(shop, "fast", node_limit=20_000)
    plain = pslib.solve(shop, "fast", strategy="dfs", node_limit=20_000)
    assert plain.objective is None or around.objective < 0.95 * plain.objective
    shop.check(around.solution)


def test_an_enumeration_is_depth_first():
    result = pslib.solve(schedule(1)[0][0], "fast", all_solutions=True, node_limit=10)
    assert result.options.strategy == "dfs"


def test_keeping_all_at_once_leaves_the_objective_free_to_improve(monkeypatch):
    """The objective is a decision here. Kept at its value, it would fail every such restart."""
    draw = neighbourhoods.Neighbourhoods._draw

    def rigged(self, wheel):
        drawn = draw(self, wheel)
        return True if wheel is self._at_once else "better" if wheel is self._demands else drawn

    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "_draw", rigged)
    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "_size", 0.1)
    monkeypatch.setattr(neighbourhoods, "PATIENCE", 1000)
    monkeypatch.setattr(neighbourhoods, "FIRST_PROOF", 1000)
    names = ", ".join(f"x{i}" for i in range(60))
    flat = "".join(f"var 0..1: x{i} :: output_var;" for i in range(60))
    flat += f"var 0..60: total :: output_var; constraint int_lin_eq({[1] * 60 + [-1]}, "
    flat += f"[{names}, total], 0); solve :: int_search([{names}, total], input_order, "
    flat += "indomain_max) minimize total;"
    options = {"strategy": "lns", "variable_order": "input", "fail_limit": 60}
    result = pslib.solve(read_bytes(flat.encode(), "ones.fzn"), "model", **options)
    assert sum(wave.solutions > 0 for wave in result.waves[1:20]) > 12


def test_restarts_build_on_each_other_until_there_is_a_first_solution():
    """The machines are tight, and restarts that each begin anew mostly fail."""
    problems = [pslib.generate.generalised_assignment(150, 20, seed=seed) for seed in (1, 3, 4)]
    for problem in problems:
        result = pslib.solve(problem, "fast", strategy="lns", target=10**9, node_limit=40_000)
        assert result.status == "solved"
        problem.check(result.solution)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("heuristic", ["auto", "lexicographic(cost, lex)"])
def test_the_width_of_a_window_draws_no_warning_about_ranks(heuristic):
    problem = pslib.generate.knapsack(15, 3)
    options = {"heuristic": heuristic, "branching": "partitioning", "ties": "within:10%"}
    assert pslib.solve(problem, "fast", strategy="lns", **options).status == "optimal"
    with pytest.warns(pslib.InputWarning, match="measures the places"):
        pslib.solve(problem, "fast", strategy="dfs", node_limit=1, **options)
