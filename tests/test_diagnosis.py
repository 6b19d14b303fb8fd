"""The diagnosis, on problems whose probabilities are known by construction."""

import random
import threading
from collections import Counter
from functools import partial
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pslib
from pslib import generate, theory
from pslib.diagnosis.measuring import Budget, Step, follow, measure
from pslib.diagnosis.prediction import MOST_LEAVES, leaves_until
from pslib.diagnosis.racing import best_entrant, held_out
from pslib.diagnosis.report import Diagnosis
from pslib.families.csp.python_constraint.constraint_package import constraint
from pslib.options import resolve

pytestmark = pytest.mark.usefixtures("steady_clock")

TOURS = [generate.tsp(20, seed=seed) for seed in range(8)]


def planted(secret, width, name="planted"):
    """One solution. Only the whole assignment is checked, so hardly anything propagates."""
    model = constraint.Problem()
    model.addVariables(range(len(secret)), range(width))
    model.addConstraint(lambda *values: values == tuple(secret), range(len(secret)))
    return pslib.CSP(model, name=name)


def cheapest(secret, width):
    """No constraints, and one best solution, which preset fast finds at once."""
    model = constraint.Problem()
    model.addVariables(range(len(secret)), range(width))
    costs = {i: {v: int(v != right) for v in range(width)} for i, right in enumerate(secret)}
    return pslib.CSP(model, minimise=costs)


def in_pairs(node, variable, value):
    return value // 2


def secrets(count, length, hit, seed=0):
    """The right value is 0 or 1 with probability `hit`, and otherwise one of 2 to 5."""
    rng = random.Random(seed)
    weights = [hit / 2] * 2 + [(1 - hit) / 4] * 4
    return [rng.choices(range(6), weights, k=length) for _ in range(count)]


@pytest.fixture(scope="module")
def sound():
    return pslib.diagnose(TOURS, "reduced-cost", 600, ties=["best:100%", "exact"], node_limit=2000)


@pytest.mark.parametrize("hit", [0.9, 1 / 3])
def test_sizes_and_hit_rates_are_those_planted(hit):
    drawn = secrets(8, 15, hit)
    problems = [cheapest(secret, 6) for secret in drawn]
    found = pslib.diagnose(problems, in_pairs, ties="exact", node_limit=1, variable_order="input")
    row, values = found.table.loc["exact"], [value for secret in drawn for value in secret]
    assert (row["size"], row.domain, row.chance) == pytest.approx((2, 6, 1 / 3))
    assert row.hit == sum(value < 2 for value in values) / 120 == pytest.approx(hit, abs=0.1)
    assert found.table.hit["labelling"] == values.count(0) / 120
    by_depth = [sum(secret[depth] < 2 for secret in drawn) / 8 for depth in range(15)]
    assert found.by_depth.loc["exact"].hit.tolist() == by_depth


@pytest.mark.parametrize("cost", ["values", "groups"])
@pytest.mark.parametrize("strategy", ["dfs", "lds"])
@pytest.mark.parametrize("branching", ["labelling", "partitioning"])
def test_the_predicted_leaf_is_the_theorys(branching, strategy, cost):
    levels = [[0.4, 0.4, 0.2], [0.5, 0.25, 0.25], [0.3, 0.3, 0.2, 0.2]]
    model = constraint.Problem()
    for variable, level in enumerate(levels):
        model.addVariable(variable, range(len(level)))
    problem, chosen = pslib.CSP(model), {"branching": branching, "discrepancy_cost": cost}
    options = resolve(
        problem, heuristic=lambda _, i, value: -levels[i][value], variable_order="input", **chosen
    )
    for number, leaf in enumerate(theory.visit_order(levels, strategy=strategy, **chosen), 1):
        path = follow(problem, options, leaf.values, Budget(60))
        assert leaves_until(path, strategy) == pytest.approx(number)


def test_a_long_and_wide_path_is_predicted_without_overflow():
    path = [Step([1] * 500, range(500), 400, False)] * 300
    assert leaves_until(path, "lds") == leaves_until(path, "dfs") == MOST_LEAVES


def test_a_sound_tie_is_worth_postponing(sound):
    assert (sound.verdict, sound.ties) == ("partition", "exact")
    assert 1 < sound.interval[0] <= sound.table.gain["exact"] <= sound.interval[1]
    assert sound.table.predicted["exact"] > 1
    assert sound.table.hit["best:100%"] == sound.table.chance["best:100%"] == 1
    result = eval(sound.call, {"pslib": pslib, "problem": TOURS[0]})
    assert (result.options.branching, result.options.ties) == ("partitioning", "exact")


def test_it_shows_as_text_and_as_a_page(sound):
    for shown in str(sound), sound._repr_html_():
        assert "Verdict: partition." in shown and "19.0 of 19.0" in shown and "several" in shown
    assert len(sound.plot().axes) == 4


def test_it_opens_with_one_sentence_and_one_picture(sound):
    opening, *folds = sound.html().split("<details>")
    assert sound.headline in opening and sound.headline.count(". ") == 0
    assert opening.count("<img") == 1 and "<table" not in opening and len(folds) == 3
    assert sound.html(verdict_first=False).index(sound.headline) > len(folds[1])


def test_no_other_order_beats_the_advice():
    """Partitioning gains much under the preset's order here, and nothing under regret."""
    squares = [generate.cheapest_latin_square(5, seed=seed) for seed in range(18)]
    raced = pslib.diagnose(squares[:8], "reduced-cost", 600, ties="auto")
    fixed = pslib.diagnose(
        squares[:8], "reduced-cost", 600, ties="auto", variable_order="smallest-domain"
    )
    assert fixed.runs.variable_order.unique().tolist() == ["smallest-domain"]
    assert fixed.advised == ("smallest-domain", "auto")
    assert raced.verdict != "partition" and "regret" in raced.call
    assert len(raced.runs) == 8 * 5 * 2 and len(raced.race) == 8 * 2

    def nodes(call):
        """On instances that the diagnosis has not seen."""
        total = 0
        for square in squares[8:]:
            solve = partial(pslib.solve, target=pslib.solve(square, "fast").objective)
            total += eval(call, {"pslib": SimpleNamespace(solve=solve), "problem": square}).nodes
        return total

    assert nodes(raced.call) < nodes(fixed.call)


def test_the_advised_labelling_is_the_raced_one_under_a_preset_with_near_ties():
    """Ties are shuffled, so labelling's tree depends on the tie rule."""
    shop = generate.job_shop(5, 5, seed=0)
    options = {"variable_order": "guided", "tie_break": "random"}
    assert resolve(shop, **options).ties != "exact"
    found = pslib.diagnose(shop, time_limit=600, ties="best:100%", **options)
    assert found.advised == ("guided", "labelling")
    solve = partial(pslib.solve, target=pslib.solve(shop, "fast").objective)
    result = eval(found.call, {"pslib": SimpleNamespace(solve=solve), "problem": shop})
    assert (result.options.ties, result.nodes) == ("exact", found.runs.nodes[0])


def test_a_users_own_order_is_the_only_one_raced():
    def last_first(node):
        return node.candidates[-1]

    found = pslib.diagnose(cheapest([1, 0], 3), variable_order=last_first)
    assert found.runs.variable_order.unique().tolist() == ["last_first"]
    assert "variable_order=last_first" in found.call and "<img" in found.html()


def test_each_instance_is_run_by_the_best_search_on_the_others():
    nodes = {"lucky once": [1, 100, 100], "steady": [50, 50, 50], "gives up": [1, 1, 1]}
    runs = pd.DataFrame(
        (instance, order, "exact", "limit" if order == "gives up" else "solved", count)
        for order, counts in nodes.items()
        for instance, count in enumerate(counts)
    ).set_axis(["instance", "variable_order", "ties", "status", "nodes"], axis=1)
    assert best_entrant(runs) == ("lucky once", "exact")
    assert held_out(runs).nodes.tolist() == [50, 100, 100]


def invented(effort, instances=12):
    """A diagnosis of a race in which `effort(order, rule)` gives each run's nodes and seconds."""
    problem, rules = cheapest([0], 2), ["exact", "auto", "best:30%"]
    measured = measure(problem, resolve(problem), rules, Budget(60))
    entrants = list(product(["smallest-domain", "regret", "dom-wdeg"], ["labelling", *rules]))
    races = {
        name: {one: SimpleNamespace(status="solved", fails=0, **effort(*one)) for one in entrants}
        for name in range(instances)
    }
    return Diagnosis(dict.fromkeys(races, problem), {}, [], dict.fromkeys(races, measured), races)


def test_where_both_sides_are_equal_luck_makes_no_winner():
    """Every run's nodes come from one distribution, and partitioning has three times the runs."""
    rng = random.Random(0)
    trials = [
        invented(lambda *_: {"nodes": round(rng.lognormvariate(7, 1)), "seconds": 1})
        for _ in range(12)
    ]
    assert sum(one.verdict == "partition" for one in trials) == 0
    assert sum(one.interval[0] <= 1 <= one.interval[1] for one in trials) >= 11
    least = [one.searches.nodes.groupby("ties").min() for one in trials]
    assert np.mean([one.idxmin() != "labelling" for one in least]) > 0.5  # as luck would have it


def test_equal_searches_are_called_equal():
    problems = [cheapest(secret, 6) for secret in secrets(6, 4, hit=0.8)]
    found = pslib.diagnose(problems, "lex", 600, ties="exact")
    assert found.interval == pytest.approx((1, 1)) and found.verdict == "label"
    assert found.headline.startswith("Labelling is enough") and "1.00×" in found.headline


def test_a_search_that_saves_nodes_and_loses_time_is_pointed_out():
    def effort(order, rule):
        return {"nodes": 10, "seconds": 3} if order == "regret" else {"nodes": 20, "seconds": 1}

    found = invented(effort)
    assert found.advised == ("regret", "labelling")
    assert 'under half the time: variable_order="dom-wdeg"' in str(found)


def test_a_few_hard_instances_overrule_a_level_median():
    seen = Counter()

    def effort(order, rule):
        seen[order, rule] += 1
        is_hard = rule == "labelling" and seen[order, rule] <= 2
        return {"nodes": 10_000 if is_hard else 10, "seconds": 1}

    found = invented(effort)
    assert found.interval == pytest.approx((1, 1))
    assert found.verdict == "too little evidence" and "partitioning" in found.call


def test_a_search_that_never_began_counts_as_unfinished():
    problem = cheapest([0], 2)
    measured = measure(problem, resolve(problem), ["exact"], Budget(60))
    race = dict.fromkeys(product(["smallest-domain"], ["labelling", "exact"]))
    found = Diagnosis({"a": problem}, {}, [], {"a": measured}, {"a": race})
    assert found.searches.unfinished.tolist() == [1, 1] and "too few runs" in found.html()


def test_where_the_first_value_is_right_postponing_only_adds_nodes():
    found = pslib.diagnose([cheapest([0] * n, 6) for n in range(5, 11)], in_pairs)
    assert found.verdict == "label" and found.interval[1] < 1
    assert found.call == 'pslib.solve(problem, heuristic=in_pairs, branching="labelling")'


def test_without_ties_one_instance_is_enough():
    found = pslib.diagnose(cheapest([0] * 70, 2), "cost", time_limit=float("inf"))
    assert found.verdict == "label" and "single value" in found.reason
    assert (found.table.predicted == 1).all()


def test_five_instances_are_too_few():
    found = pslib.diagnose(TOURS[:5], ties="exact")
    assert found.verdict == "too little evidence" and "partitioning" in found.call


def test_censored_races_give_no_verdict():
    problems = [cheapest(secret, 6) for secret in secrets(6, 12, hit=0.5)]
    found = pslib.diagnose(problems, "lex", node_limit=5)
    assert (found.verdict, found.interval) == ("too little evidence", (0, float("inf")))


def test_without_a_solution_there_is_no_evidence():
    found = pslib.diagnose(planted([9, 9], 3, name="<b>"))
    assert found.verdict == "too little evidence" and found.table.empty
    assert "No solution" in str(found) and "<img" not in found._repr_html_()


def test_where_everything_is_a_solution_the_hit_rate_is_chance():
    """A search that followed the heuristic would find all zeros, and a hit rate of 100%."""
    model = constraint.Problem()
    model.addVariables(range(300), range(4))
    found = pslib.diagnose(model, "lex", ties="within:1")
    assert found.table.hit.tolist() == pytest.approx([1 / 4, 1 / 2], abs=0.09)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (generate.tsp(12), {}),
        (generate.tsp(30, seed=2), {"heuristic": "held-karp"}),
        (generate.latin_square(10, 70), {"channelling": True}),
        (generate.tsp_with_time_windows(7), {"heuristic": "lex"}),
        (pslib.datasets.load("dinner"), {"preset": "model"}),
    ],
    ids=["tsp", "edges", "latin", "windows", "ranges"],
)
def test_in_every_family_the_path_ends_at_the_best_solution(problem, options):
    measured = measure(problem, resolve(problem, **options), ["exact", "auto"], Budget(60))
    assert measured.solution.is_best
    assert measured.solution.objective == pslib.solve(problem, "fast").objective
    assert list(measured.paths) == ["labelling", "exact", "auto"]


def test_the_path_is_the_one_that_the_search_takes():
    for secret, branching in product(secrets(2, 6, 0.8), ["labelling", "partitioning"]):
        problem, options = planted(secret, 6), {"branching": branching, "ties": "within:1"}
        path = follow(problem, resolve(problem, **options), secret, Budget(60))
        result = pslib.solve(problem, **options)
        assert sum(step.costs[step.taken] for step in path) == result.discrepancy


def test_stop_keeps_the_instances_that_are_done():
    stop, problems = threading.Event(), [cheapest([1, 0], 3)] * 5
    found = pslib.diagnose(problems, stop=stop, progress=lambda done, _: done == 2 and stop.set())
    assert found.race.instance.nunique() == 2 and "lack of time: 3" in str(found)


def test_the_time_limit_ends_a_hopeless_search():
    found = pslib.diagnose(planted([7] * 20, 9), time_limit=0.3)
    assert found.verdict == "too little evidence" and found.race.empty


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"branching": "labelling"}, "takes no branching"),
        ({"ties": []}, "tie rule"),
        ({"ties": "near"}, "ties must be"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": None}, "time limit"),
        ({"heuristic": "nearest"}, "heuristic"),
        ({"strategy": ["dfs", "lds"]}, "strategy"),
    ],
)
def test_bad_arguments_are_refused(bad, words):
    with pytest.raises(pslib.InputError, match=words):
        pslib.diagnose(cheapest([0], 2), **bad)


def two_digits():
    model = constraint.Problem()
    model.addVariables("ab", range(4))
    model.addConstraint(constraint.AllDifferentConstraint())
    return model


@pytest.mark.parametrize(
    ("american", "british"), [("minimize", "minimise"), ("maximize", "maximise")]
)
def test_the_objective_may_be_spelt_with_a_z(american, british):
    costs = {"a": {0: 0, 1: 1, 2: 2, 3: 3}, "b": {0: 0, 1: 10, 2: 20, 3: 30}}

    def towards_small_values(node, variable, value):
        return value

    found, usual = (
        pslib.diagnose(two_digits(), towards_small_values, ties="exact", **{word: costs})
        for word in (american, british)
    )
    assert f"{british}=objective" in found.call
    assert found.steps.equals(usual.steps)
    # The cheapest has b = 0 and a = 1, and the dearest b = 3 and a = 2.
    assert found.steps.hit.any() == (american == "minimize")


@pytest.mark.parametrize("words", [("minimise", "minimize"), ("maximise", "maximize")])
def test_both_spellings_of_the_objective_are_refused(words):
    with pytest.raises(pslib.InputError, match=f"give {words[0]} or {words[1]}, not both"):
        pslib.diagnose(two_digits(), **dict.fromkeys(words, lambda solution: solution["a"]))
