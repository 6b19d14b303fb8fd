"""Curves of the probability model: the paper's Figure 2, and surveys of Theorem 1."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pslib.plots import style, svg
from pslib.plots.style import COLOURS, DASHES, INK, plain, short_number
from pslib.theory.success import cumulative_success
from pslib.theory.theorem import Survey
from pslib.theory.trees import BRANCHINGS, Levels, as_tree

CAPTION = "cumulative probability of success"
#: Of a panel in SVG, in pixels.
WIDTH, HEIGHT, LEFT, TOP = 226, 230, 56, 58


def plot_success(
    levels: Levels,
    strategy: str = "lds",
    leaves: int | None = None,
    discrepancy_cost: str = "values",
    ax: Axes | None = None,
) -> Figure:
    """Plot cumulative success for both branchings, shading the gap in the leader's colour.

    Parameters
    ----------
    levels
        For each variable, the probability that each value is the right one. They sum to 1.
    strategy
        ``dfs``, ``lds``, ``lds-early`` or ``dds``.
    leaves
        How many leaves to visit. By default, all.
    discrepancy_cost
        ``values``, ``groups`` or ``ties``, as for `pslib.theory.cumulative_success`.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.
    """
    ax, tree = style.axes_or_new(ax), as_tree(levels)
    curves = [cumulative_success(tree, b, strategy, leaves, discrepancy_cost) for b in BRANCHINGS]
    (x, first), (_, second) = map(_thinned, curves)
    marker = "o" if len(x) < 40 else ""
    for branching, own, other in zip(BRANCHINGS, (first, second), (second, first), strict=True):
        colour = COLOURS[branching]
        width = 3 if branching == "labelling" else 1.8  # still visible where the two coincide
        ax.plot(x, own, color=colour, label=branching, lw=width, marker=marker, ms=2 * width)
        ax.fill_between(x, own, other, where=own > other, interpolate=True, fc=colour, alpha=0.15)
    _label(ax, strategy)
    ax.set_ylabel(CAPTION)
    ax.legend(frameon=False, loc="lower right")
    return style.figure_of(ax)


def plot_success_grid(
    trees: Mapping[str, Levels], strategies: Sequence[str] = ("dfs", "lds"), leaves: int = 50_000
) -> Figure:
    """Plot several named trees, one panel for each strategy, as in the paper's Figure 2.

    Parameters
    ----------
    trees
        From a name for the legend to a tree's levels, such as `pslib.theory.tied_tree` gives.
    strategies
        Any of ``dfs``, ``lds``, ``lds-early`` and ``dds``.
    leaves
        How many leaves of each tree to visit, at most.

    Returns
    -------
    matplotlib.figure.Figure
        The branchings differ in colour, and the trees in their dashes.
    """
    figure, axes = style.new_figure(len(strategies), size=(10, 4), sharey=True)
    key = [{"label": b, "color": COLOURS[b], "lw": 3} for b in BRANCHINGS]
    for (name, levels), dashes in zip(trees.items(), cycle(DASHES)):
        key.append({"label": plain(name), "color": INK, "linestyle": dashes})
        tree = as_tree(levels)
        for ax, strategy in zip(axes, strategies, strict=True):
            for branching in BRANCHINGS:
                curve = cumulative_success(tree, branching, strategy, leaves)
                ax.plot(*_thinned(curve), color=COLOURS[branching], linestyle=dashes)
            _label(ax, strategy)
    axes[0].set_ylabel(CAPTION)
    return style.legend_below(figure, key, len(key))


def _thinned(curve: np.ndarray, points: int = 1500) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced numbers of leaves from 0, and the success after each."""
    x = np.unique(np.linspace(0, len(curve), points).round().astype(int))
    return x, np.concatenate([[0.0], curve])[x]


def _label(ax: Axes, strategy: str) -> None:
    ax.set(title=strategy.upper(), xlabel="leaves visited", ylim=(-0.02, 1.03))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(lambda value, _: short_number(value))


def plot_surveys(surveys: Mapping[str, Survey]) -> Figure:
    """Plot, for each named survey, how often each branching is ever ahead by a given margin.

    Parameters
    ----------
    surveys
        From a panel's title to a result of `pslib.theory.survey_theorem`.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each survey.
    """
    figure, axes = style.new_figure(len(surveys), size=(10, 3.5), sharex=True, sharey=True)
    for ax, (name, survey) in zip(axes, surveys.items(), strict=True):
        leads = np.array([(v.shortfall, v.lead) for v in survey.verdicts], dtype=float)
        margins = np.linspace(0, 0.5, 200)
        for branching, lead in zip(BRANCHINGS, leads.T, strict=True):
            share = (lead[:, None] > margins).mean(axis=0)
            ax.plot(margins, share, color=COLOURS[branching], lw=2, label=f"{branching} leads")
        ax.set(title=plain(name), ylim=(-0.02, 1.02))
    axes[0].set_ylabel("share of trees")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    axes[0].legend(frameon=False)
    figure.supxlabel("lead in probability of success that is exceeded at some leaf", size=10)
    return figure


def draw_success(strategy: str, curves: Sequence[np.ndarray]) -> svg.Drawing:
    """Draw labelling's and partitioning's curve as SVG, which is quick enough for a slider."""
    leaves = len(curves[0])
    counts = MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]).tick_values(0, leaves)
    across = {WIDTH * count / leaves: short_number(count) for count in counts if count <= leaves}
    up = {HEIGHT * (1 - share): f"{share:.1f}" for share in np.linspace(0, 1, 6)}
    parts = [
        svg.text(WIDTH / 2, -42, strategy.upper(), font_size=14, font_weight=600),
        svg.text(-HEIGHT / 2, 14 - LEFT, CAPTION, transform="rotate(-90)", font_size=13),
        *svg.axes(0, WIDTH, across, up, "leaves visited"),
    ]
    x = _thinned(curves[0], WIDTH)[0] * WIDTH / leaves
    heights = [HEIGHT * (1 - _thinned(curve, WIDTH)[1]) for curve in curves]
    lower = list(zip(x, np.maximum(*heights), strict=True))[::-1]
    for number, (branching, colour) in enumerate(COLOURS.items()):
        points = list(zip(x, heights[number], strict=True))
        parts.append(svg.path([points + lower], fill=colour, opacity=0.13))
        parts.append(svg.path([points], stroke=colour, stroke_width=3.5 - 1.5 * number))
        caption = f"{branching} {curves[number][-1]:.3g}"
        parts.append(svg.text(WIDTH / 2, -9 - 15 * number, caption, fill=colour, font_weight=600))
    return svg.drawing(LEFT + WIDTH + 12, TOP + HEIGHT + 44, CAPTION, [svg.moved(LEFT, TOP, parts)])
