"""The probability model against a naive enumeration that sorts every leaf by a key."""

import math
from fractions import Fraction
from itertools import accumulate, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pslib import InputError, theory

STRATEGIES = ["dfs", "lds", "lds-early", "dds"]
COUNTEREXAMPLE = [[0.9, 0.1], [0.4, 0.4, 0.2]]

weights = st.lists(st.integers(1, 4), min_size=1, max_size=4)
levels = weights.map(lambda row: sorted((Fraction(w, sum(row)) for w in row), reverse=True))
trees = st.lists(levels, min_size=1, max_size=4)
costs = st.sampled_from(["values", "groups", "ties"])
quick = settings(max_examples=40, deadline=None, derandomize=True)


def naive_order(tree, branching, strategy, cost):
    def price(level, value):
        if branching == "labelling" and cost != "ties":
            return value
        better = [p for p in level if p > level[value]]
        return len(set(better) if cost == "groups" else better)

    def key(leaf):
        prices = [price(level, value) for level, value in zip(tree, leaf, strict=True)]
        path = list(leaf) if branching == "labelling" else prices
        deepest = max((depth for depth, paid in enumerate(path) if paid), default=-1)
        wave = {"dfs": 0, "dds": deepest}.get(strategy, sum(prices))
        return wave, [paid or math.inf for paid in path] if strategy == "lds-early" else path, leaf

    return sorted(product(*(range(len(level)) for level in tree)), key=key)


def naive_success(tree, *how):
    leaves = naive_order(tree, *how)
    return list(accumulate(math.prod(map(list.__getitem__, tree, leaf)) for leaf in leaves))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("branching", ["labelling", "partitioning"])
@quick
@given(trees, costs, st.none() | st.integers(0, 60))
def test_order_and_success_match_enumeration(branching, strategy, tree, cost, leaves):
    visited = theory.visit_order(tree, branching, strategy, leaves, cost)
    success = theory.cumulative_success(tree, branching, strategy, leaves, cost)
    expected = naive_success(tree, branching, strategy, cost)[:leaves]
    assert [x.values for x in visited] == naive_order(tree, branching, strategy, cost)[:leaves]
    assert list(accumulate(leaf.probability for leaf in visited)) == expected
    assert success == pytest.approx([float(value) for value in expected])


@pytest.mark.parametrize("strategy", STRATEGIES)
@quick
@given(trees, costs)
def test_checker_matches_enumeration(strategy, tree, cost):
    labelling = naive_success(tree, "labelling", strategy, cost)
    partitioning = naive_success(tree, "partitioning", strategy, cost)
    behind = [a - b for a, b in zip(labelling, partitioning, strict=True)]
    verdict = theory.check_theorem(tree, strategy, discrepancy_cost=cost)
    assert verdict.violations == tuple(k for k, gap in enumerate(behind, 1) if gap > 0)
    assert (verdict.shortfall, verdict.lead) == (max(behind), -min(behind))
    assert verdict.leaves_saved == expected_leaves(labelling) - expected_leaves(partitioning)


def expected_leaves(success):
    return sum(k * p for k, p in enumerate(np.diff([0, *success]), 1))


@pytest.mark.parametrize(
    ("share", "expected"),
    [
        (0.1, [0.097317, 0.366145, 0.799935, 0.892077]),
        (1 / 3, [0.003737, 0.397085, 0.183727, 0.639211]),
        (0.5, [0.000529, 0.407280, 0.029160, 0.407280]),
    ],
)
def test_figure_2_after_50000_leaves(share, expected):
    tree = theory.tied_tree(share=share)
    found = [
        theory.cumulative_success(tree, branching, strategy, leaves=50_000)[-1]
        for strategy in ("dfs", "lds")
        for branching in ("labelling", "partitioning")
    ]
    assert found == pytest.approx(expected, abs=5e-7)


def test_the_lds_counterexample():
    verdict = theory.check_theorem(COUNTEREXAMPLE, "lds")
    assert (verdict.holds, verdict.worst, verdict.shortfall) == (False, 4, Fraction(14, 100))
    assert theory.cumulative_success(COUNTEREXAMPLE, "labelling", "lds")[3] == pytest.approx(0.94)
    assert theory.cumulative_success(COUNTEREXAMPLE, "partitioning")[3] == pytest.approx(0.80)


def test_the_search_finds_counterexamples_except_under_dfs():
    assert theory.survey_theorem("dfs", trees=100).counterexamples == []
    for strategy in STRATEGIES[1:]:
        smallest = theory.survey_theorem(strategy, trees=60).counterexamples[0]
        tree, k = [list(level) for level in smallest.levels], smallest.worst - 1
        labelling = naive_success(tree, "labelling", strategy, "values")
        assert labelling[k] > naive_success(tree, "partitioning", strategy, "values")[k]


def test_floats_are_read_as_meant():
    verdict = theory.check_theorem([[0.1 + 0.2, 0.4, 0.3], [1 / 3, "1/3", Fraction(1, 3)]])
    assert verdict.levels == (
        (Fraction(2, 5), Fraction(3, 10), Fraction(3, 10)),
        (Fraction(1, 3),) * 3,
    )


def test_a_very_deep_tree_costs_only_its_budget():
    success = theory.cumulative_success([[0.5, 0.5]] * 100 + [[0.9, 0.1]] * 1100, leaves=10)
    assert success[-1] == pytest.approx(10 * 0.5**100 * 0.9**1100, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("placement", "tied"), [("even", [0, 5]), ("top", [0, 1]), ("bottom", [8, 9])]
)
def test_ties_lie_where_asked(placement, tied):
    tree = theory.tied_tree(depth=10, width=4, share=0.2, placement=placement, tie_size=3)
    assert [depth for depth, level in enumerate(tree) if level[0] == level[2]] == tied
    assert np.sum(tree, axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("tree", "options", "cause"),
    [
        ([], {}, "no levels"),
        ([0.5, 0.5], {}, "list of lists"),
        ([[1], [0.5, 0.4]], {}, "level 2.*sum to 0.9"),
        ([[1.5, -0.5]], {}, "between 0 and 1"),
        ([[math.nan, 1]], {}, "not a probability"),
        ([[1]], {"strategy": "bfs"}, "strategy is 'bfs'"),
        ([[1]], {"branching": "splitting"}, "branching is"),
        ([[1]], {"leaves": -1}, "leaves is -1"),
        ([[0.5, 0.5]] * 40, {}, "too many leaves"),
    ],
)
def test_bad_input_names_its_cause(tree, options, cause):
    with pytest.raises(InputError, match=cause):
        theory.cumulative_success(tree, **options)
