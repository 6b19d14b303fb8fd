"""Explorers for the probability model: Figure 2's family of trees, and Theorem 1 on any tree."""

import math
import re
from typing import Any

import ipywidgets

from pslib import theory
from pslib.errors import InputError
from pslib.plots.model_trees import MAX_DRAWN_LEAVES, plot_model_trees
from pslib.plots.style import new_figure
from pslib.plots.success_panels import draw_success_panels
from pslib.plots.theory import plot_success
from pslib.theory.traversal import STRATEGIES
from pslib.theory.trees import BRANCHINGS, DISCREPANCY_COSTS, PLACEMENTS, Tree, as_tree
from pslib.widgets import markup
from pslib.widgets.base import Explorer, Settings
from pslib.widgets.view import View
from pslib.widgets.worker import Job

BUDGETS = (10, 30, 100, 300, 1000, 3000, 10_000, 20_000, 50_000, 100_000, 300_000)
CHECKED_LEAVES = 50_000
SHAPE = ("depth", "width", "share", "placement", "best", "decay", "tie_size", "seed")


def explore_model() -> Explorer:
    """Return sliders over the trees of the paper's Figure 2, with its tree as the start."""
    shares = [(f"{share:.0%}", share) for share in sorted([1 / 3, *(k / 10 for k in range(11))])]
    budgets = [(f"{budget:,}", budget) for budget in BUDGETS]
    controls = {
        "depth": ipywidgets.IntSlider(30, min=2, max=60, description="Depth"),
        "width": ipywidgets.IntSlider(3, min=2, max=8, description="Width"),
        "share": ipywidgets.SelectionSlider(
            options=shares, value=1 / 3, description="Levels with a tie"
        ),
        "placement": ipywidgets.Dropdown(options=PLACEMENTS, description="Placement of ties"),
        "best": _probability(0.95, 0.55, "Probability of the first value"),
        "decay": _probability(0.25, 0.05, "Ratio of each later value"),
        "tie_size": ipywidgets.IntSlider(2, min=2, max=8, description="Values in a tie"),
        "leaves": ipywidgets.SelectionSlider(
            options=budgets, value=50_000, description="Leaf budget"
        ),
    }
    more = {
        "lds": ipywidgets.Dropdown(options=["lds", "lds-early"], description="Order of LDS"),
        "discrepancy_cost": _cost_menu(),
        "seed": ipywidgets.IntText(0, description="Seed of random placement"),
    }
    grid: dict[str, Any] = {
        "depth": [15, 30],
        "share": [0.1, 1 / 3, 0.5],
        "placement": ["even", "top", "bottom"],
        "best": [0.8, 0.95],
    }
    return Explorer(_model_view, controls, "The probability model", {"Search": more}, grid)


def _probability(value: float, least: float, description: str) -> ipywidgets.FloatSlider:
    return ipywidgets.FloatSlider(value, min=least, max=0.99, step=0.01, description=description)


def _cost_menu() -> ipywidgets.Dropdown:
    options = [(f"the {cost} before it", cost) for cost in DISCREPANCY_COSTS]
    return ipywidgets.Dropdown(options=options, description="A group costs")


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
    return View(draw_success_panels(curves), call, status=_levels_in_words(tree), value=curves)


def _levels_in_words(tree: Tree) -> str:
    return "; ".join(
        f"{tree.count(level)} × ({', '.join(f'{float(p):.3g}' for p in level)})"
        for level in dict.fromkeys(tree)
    )


def explore_theorem(levels: str = "0.9 0.1 / 0.4 0.4 0.2") -> Explorer:
    """Return a box in which to type a tree and see Theorem 1 checked on it.

    Parameters
    ----------
    levels
        The tree to start from: probabilities such as ``0.4`` or ``1/3``, with `` / `` or ``;``
        between levels.
    """
    text = ipywidgets.Text(levels, description="Probabilities, with / between levels")
    controls = {
        "levels": text.add_class("pslib-wide"),
        "strategy": ipywidgets.Dropdown(options=STRATEGIES.keys(), description="Strategy"),
        "discrepancy_cost": _cost_menu(),
    }
    controls["strategy"].value = "lds"
    grid = {"strategy": list(STRATEGIES), "discrepancy_cost": list(DISCREPANCY_COSTS)}
    return Explorer(_theorem_view, controls, "Theorem 1 on your tree", grid=grid)


def _theorem_view(settings: Settings, job: Job) -> View:
    levels = _typed_levels(settings["levels"])
    strategy, cost = settings["strategy"], settings["discrepancy_cost"]
    verdict = theory.check_theorem(levels, strategy, CHECKED_LEAVES, cost)
    curves = plot_success(levels, strategy, CHECKED_LEAVES, cost, new_figure(size=(8, 3.4))[1][0])
    html = markup.message(repr(verdict)) + markup.picture(curves, "Cumulative success", 120)
    if math.prod(map(len, levels)) <= MAX_DRAWN_LEAVES:
        html += markup.picture(plot_model_trees(levels, [strategy], cost), "Both trees", dpi=120)
    call = f"pslib.theory.check_theorem({levels}, {strategy!r}, {CHECKED_LEAVES}, {cost!r})"
    return View(html, f"import pslib\n\n{call}", value=verdict)


def _typed_levels(text: str) -> list[list[str]]:
    rows = re.split(r"\s/|/\s|[;|\])]", text)
    levels = [entries for row in rows if (entries := re.findall(r"[^\s,\[(]+", row))]
    if not levels:
        raise InputError("type a tree, such as 0.9 0.1 / 0.4 0.4 0.2")
    return levels
