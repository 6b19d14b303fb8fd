"""The paper's Figure 1: a small tree of the probability model under both branchings."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from string import ascii_lowercase
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from pslib.errors import InputError
from pslib.plots.style import COLOURS, FAINT, INK, new_figure
from pslib.theory.success import visit_order
from pslib.theory.trees import BRANCHINGS, Child, Levels, Tree, as_tree, branches

MAX_DRAWN_LEAVES = 24
ROW_HEIGHT = 0.3  # of a line of the table, where a level of the tree is 1
LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}

Rows = Iterator[tuple[str, list[str]]]


class Choice(NamedTuple):
    """A decision that a path has still to make."""

    variable: str
    children: list[Child]
    inside: bool  # it was postponed, to a sub-problem


def plot_model_trees(
    levels: Levels, strategies: Sequence[str] = ("dfs", "lds"), discrepancy_cost: str = "values"
) -> Figure:
    """Draw a small tree under both branchings, as in the paper's Figure 1.

    Nodes show their variables, and branches their values (a, b, c, ...) and probabilities. Under
    each leaf stand its probability and, for each strategy, when it is visited and the cumulative
    success by then.

    Parameters
    ----------
    levels
        For each variable, the probability that each value is the right one. They sum to 1.
    strategies
        Any of ``dfs``, ``lds``, ``lds-early`` and ``dds``.
    discrepancy_cost
        ``values``, ``groups`` or ``ties``, as for `pslib.theory.cumulative_success`.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each branching.

    Raises
    ------
    InputError
        If the tree has more than 24 leaves.
    """
    tree = as_tree(levels)
    leaves = math.prod(map(len, tree))
    if leaves > MAX_DRAWN_LEAVES:
        raise InputError(f"the tree has {leaves:,} leaves; at most {MAX_DRAWN_LEAVES} can be drawn")
    strategies = [strategies] if isinstance(strategies, str) else strategies
    depth = len(tree) + sum(len(set(level)) < len(level) for level in tree)
    bottom = -depth - ROW_HEIGHT * (2 * len(strategies) + 1.8)
    columns, rows = (2, 1) if leaves <= 10 else (1, 2)
    width = min(10, 1.2 + 0.45 * max(leaves, 5) * columns)
    figure, axes = new_figure(columns, rows, size=(width, rows * (0.6 - 0.82 * bottom)))
    for ax, branching in zip(axes, BRANCHINGS, strict=True):
        children = enumerate(branches(tree, branching), 1)
        choices = [Choice(f"x{number}", level, False) for number, level in children]
        _draw_node(ax, choices, (leaves - 1) / 2, 0, COLOURS[branching])
        table = _table(tree, branching, strategies, discrepancy_cost)
        _draw_table(ax, table, -depth, ax is axes[0] or columns == 1)
        ax.set_title(branching.capitalize(), color=COLOURS[branching], weight="bold")
        ax.set(xlim=(-0.6, leaves - 0.4), ylim=(bottom, 0.2))
        ax.set_axis_off()
    return figure


def _leaves(choices: list[Choice]) -> int:
    return math.prod(sum(len(child.values) for child in choice.children) for choice in choices)


def _draw_node(ax: Axes, choices: list[Choice], x: float, y: int, colour: str) -> None:
    """Draw a node and all that is below it. Each leaf takes a column."""
    if not choices:
        ax.plot(x, y, "s", color=colour, markersize=6)
        return
    (variable, children, inside), *later = choices
    ring = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour}
    ax.text(x, y, variable, ha="center", va="center", size=8, bbox=ring)
    left = x - _leaves(choices) / 2
    for child in children:
        tied = [Child(range(v, v + 1), Fraction(1, len(child.values)), 0) for v in child.values]
        below = [*later, Choice(variable, tied, True)] if len(tied) > 1 else later
        width = _leaves(below)
        middle, left = left + width / 2, left + width
        ax.plot([x, middle], [y, y - 1], color=colour, linewidth=1.2)
        box = LABEL_BOX | {"facecolor": "#E6F1F7"} if inside else LABEL_BOX
        spot = (x + 0.58 * (middle - x), y - 0.55)
        ax.text(*spot, _label(child, inside), ha="center", va="center", size=8, color=INK, bbox=box)
        if below and below[0].inside and not inside:
            corner = (middle - width / 2 + 0.2, y - 1 - len(below))
            shade = FancyBboxPatch(corner, width - 0.4, len(below) + 0.08, "round,pad=0.12", lw=0)
            ax.add_patch(shade).set(facecolor=colour, alpha=0.1, zorder=0)
        _draw_node(ax, below, middle, y - 1, colour)


def _label(child: Child, inside: bool) -> str:
    """A branch's values, above their probability."""
    values = ",".join(ascii_lowercase[value] for value in child.values)
    exact = child.probability * len(child.values)
    chance = f"{float(exact):.{2 if inside else 3}g}"
    if len(chance) > 4 and exact.denominator < 10:  # 3/8 fits where 0.375 would not
        chance = str(exact)
    return f"{{{values}}}\n{chance}" if len(child.values) > 1 else f"{values}\n{chance}"


def _table(tree: Tree, branching: str, strategies: Sequence[str], cost: str) -> Rows:
    """The rows under the leaves, each as its caption and its cells from left to right."""
    left_to_right = visit_order(tree, branching, "dfs")
    yield "probability", [f"{float(leaf.probability):.3f}" for leaf in left_to_right]
    for strategy in strategies:
        visits = visit_order(tree, branching, strategy, None, cost)
        success = list(accumulate(leaf.probability for leaf in visits))
        turn_of = {leaf.values: turn for turn, leaf in enumerate(visits)}
        turns = [turn_of[leaf.values] for leaf in left_to_right]
        yield f"{strategy.upper()} order", [str(turn + 1) for turn in turns]
        yield "cumulative", [f"{float(success[turn]):.3f}" for turn in turns]


def _draw_table(ax: Axes, rows: Rows, top: float, captions: bool) -> None:
    for number, (caption, cells) in enumerate(rows):
        y = top - ROW_HEIGHT * (number + 1.2)
        weight = "bold" if number % 2 else "normal"
        if number % 2:
            ax.axhline(y + ROW_HEIGHT / 2, color=FAINT, linewidth=1)
        write = partial(ax.text, va="center", color=INK, weight=weight)
        write(-0.7, y, caption, ha="right", size=9, visible=captions)
        for x, cell in enumerate(cells):
            write(x, y, cell, ha="center", size=8)
