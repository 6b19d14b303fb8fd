"""Explorers for the probability model: Figure 2's family of trees, and Theorem 1 on any tree."""

import math
import re
from collections.abc import Iterable
from typing import Any

import ipywidgets

from pslib import theory
from pslib.errors import InputError
from pslib.options import OPTIONS, entry_words
from pslib.plots import markup
from pslib.plots.model_trees import MAX_DRAWN_LEAVES, plot_model_trees
from pslib.plots.style import new_figure
from pslib.plots.theory import draw_success, plot_success
from pslib.theory.traversal import STRATEGIES
from pslib.theory.trees import BRANCHINGS, DISCREPANCY_COSTS, PLACEMENTS, Tree, as_tree
from pslib.widgets.base import Explorer, Settings
from pslib.widgets.controls import labelled
from pslib.widgets.view import View
from pslib.widgets.worker import Job

BUDGETS = (10, 30, 100, 300, 1000, 3000, 10_000, 20_000, 50_000, 100_000, 300_000)
CHECKED_LEAVES = 50_000
LEAVES_BESIDE_CURVES = 9
SHAPE = ("depth", "width", "share", "placement", "best", "decay", "tie_size", "seed")
#: Each control's caption and help.
ABOUT = {
    "depth": ("Variables", "The depth of the tree: each level decides one variable."),
    "width": ("Values of each", "The width of the tree: how many branches a node has."),
    "share": ("Levels with a tie", "The share of variables whose best values are equally likely."),
    "placement": ("Placement of ties", "Where in the tree the levels with a tie are."),
    "best": ("Chance of the best value", "How often the first value is right, if there is no tie."),
    "decay": (
        "Fall-off of the others",
        "Each later value is this many times as likely as the one before.",
    ),
    "tie_size": ("Values in a tie", "How many values share first place at a level with a tie."),
    "leaves": ("Leaves to visit", "How many leaves each search may try."),
    "lds": (
        "Order of LDS",
        "Whether a wave spends its discrepancies at the bottom or the top first.",
    ),
    "seed": ("Placement seed", "Each number gives another random placement of the ties."),
    "levels": (
        "Probabilities",
        "The chances of each level's values, which add up to 1, with / between levels.",
    ),
    "strategy": (OPTIONS["strategy"].caption, OPTIONS["strategy"].help),
    "discrepancy_cost": (
        OPTIONS["discrepancy_cost"].caption,
        "What a branch costs: the values, or the groups, before it.",
    ),
}
PLACES = {"even": "spread evenly", "top": "at the top", "bottom": "at the bottom"}


def explore_model() -> Explorer:
    """Show sliders over the trees of the paper's Figure 2, with its tree as the start.

    Returns
    -------
    Explorer
        Its ``view.value`` holds, by strategy, the `pslib.theory.cumulative_success` of labelling
        and of partitioning.
    """
    shares = [(f"{share:.0%}", share) for share in sorted([1 / 3, *(k / 10 for k in range(11))])]
    budgets = [(f"{budget:,}", budget) for budget in BUDGETS]
    controls = labelled(
        ABOUT,
        depth=ipywidgets.IntSlider(30, min=2, max=60),
        width=ipywidgets.IntSlider(3, min=2, max=8),
        share=ipywidgets.SelectionSlider(options=shares, value=1 / 3),
        placement=ipywidgets.Dropdown(options=[(PLACES.get(p, p), p) for p in PLACEMENTS]),
        best=ipywidgets.FloatSlider(0.95, min=0.55, max=0.99, step=0.01),
        decay=ipywidgets.FloatSlider(0.25, min=0.05, max=0.99, step=0.01),
        tie_size=ipywidgets.IntSlider(2, min=2, max=8),
        leaves=ipywidgets.SelectionSlider(options=budgets, value=50_000),
    )
    lds = _menu("strategy", ["lds", "lds-early"])
    costs = _menu("discrepancy_cost", DISCREPANCY_COSTS)
    more = labelled(ABOUT, lds=lds, discrepancy_cost=costs, seed=ipywidgets.IntText(0))
    grid: dict[str, Any] = {
        "depth": [15, 30],
        "share": [0.1, 1 / 3, 0.5],
        "placement": ["even", "top", "bottom"],
        "best": [0.7, 0.8, 0.95],
    }
    return Explorer(_model_view, controls, "The probability model", {"Search": more}, grid)


def _menu(option: str, values: Iterable[str]) -> ipywidgets.Dropdown:
    return ipywidgets.Dropdown(options=[(entry_words(option, value), value) for value in values])


def _model_view(settings: Settings, job: Job) -> View:
    shape = {name: settings[name] for name in SHAPE}
    shape["tie_size"] = min(shape["tie_size"], shape["width"])
    tree = as_tree(theory.tied_tree(**shape))
    limits = settings["leaves"], settings["discrepancy_cost"]
    curves = {
        strategy: [theory.cumulative_success(tree, b, strategy, *limits) for b in BRANCHINGS]
        for strategy in ("dfs", settings["lds"], "dds")
    }
    arguments = ", ".join(f"{name}={value!r}" for name, value in shape.items())
    call = (
        f"import pslib\n\ntree = pslib.theory.tied_tree({arguments})\n"
        f'pslib.theory.cumulative_success(tree, "partitioning", "{settings["lds"]}", '
        f"leaves={limits[0]}, discrepancy_cost={limits[1]!r})"
    )
    panels = markup.columns(*(draw_success(name, pair) for name, pair in curves.items()))
    return View(panels, call, status=_levels_in_words(tree), value=curves)


def _levels_in_words(tree: Tree) -> str:
    return "; ".join(
        f"{tree.count(level)} × ({', '.join(f'{float(p):.3g}' for p in level)})"
        for level in dict.fromkeys(tree)
    )


def explore_theorem(levels: str = "0.9 0.1 / 0.4 0.4 0.2") -> Explorer:
    """Show a box in which to type a tree and see Theorem 1 checked on it.

    Parameters
    ----------
    levels
        The tree to start from: probabilities such as ``0.4`` or ``1/3``, with `` / `` or ``;``
        between levels.

    Returns
    -------
    Explorer
        Its ``view.value`` is the verdict of `pslib.theory.check_theorem`, on the first 50,000
        leaves at most.
    """
    box = ipywidgets.Text(levels).add_class("pslib-double")
    strategy, costs = _menu("strategy", STRATEGIES), _menu("discrepancy_cost", DISCREPANCY_COSTS)
    strategy.value = "lds"
    controls = labelled(ABOUT, levels=box, strategy=strategy, discrepancy_cost=costs)
    grid = {"strategy": list(STRATEGIES), "discrepancy_cost": list(DISCREPANCY_COSTS)}
    return Explorer(_theorem_view, controls, "Theorem 1 on your tree", grid=grid)


def _theorem_view(settings: Settings, job: Job) -> View:
    levels = _typed_levels(settings["levels"])
    strategy, cost = settings["strategy"], settings["discrepancy_cost"]
    verdict = theory.check_theorem(levels, strategy, CHECKED_LEAVES, cost)
    html = markup.message(repr(verdict)) + _theorem_pictures(levels, strategy, cost)
    call = f"pslib.theory.check_theorem({levels}, {strategy!r}, {CHECKED_LEAVES}, {cost!r})"
    return View(html, f"import pslib\n\n{call}", value=verdict)


def _theorem_pictures(levels: list[list[str]], strategy: str, cost: str) -> str:
    """The curves, with the trees beside them if both fit, and otherwise folded away."""
    leaves = math.prod(map(len, levels))
    beside = leaves <= LEAVES_BESIDE_CURVES
    ax = new_figure(size=(2.9 if beside else 8, 3.3))[1][0]
    figure = plot_success(levels, strategy, CHECKED_LEAVES, cost, ax)
    curves = markup.picture(figure, "Cumulative success")
    if leaves > MAX_DRAWN_LEAVES:
        return curves
    trees = markup.picture(plot_model_trees(levels, [strategy], cost), "Both trees")
    if beside:
        return markup.columns(trees, curves, widths=(500, 220))
    return curves + markup.folded("Both trees", trees)


def _typed_levels(text: str) -> list[list[str]]:
    rows = re.split(r"\s/|/\s|[;|\])]", text)
    levels = [entries for row in rows if (entries := re.findall(r"[^\s,\[(]+", row))]
    if not levels:
        raise InputError("type a tree, such as 0.9 0.1 / 0.4 0.4 0.2")
    return levels
