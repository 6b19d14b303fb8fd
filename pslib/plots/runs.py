"""Seaborn views of the runs from `pslib.compare`.

A run that hit a limit is *censored*: it is known only to need at least the effort that it spent.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any, Literal

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy import stats

from pslib.experiments.pairs import OBSERVED, Columns, is_finished, paired, set_ups, spread
from pslib.experiments.quality import area, costs, gap_curves
from pslib.experiments.ratios import COUNTS
from pslib.plots import style
from pslib.plots.style import COLOURS, DASHES, INK, MUTED, OTHER_COLOURS, plain

Look = dict[str, Any]
EFFORTS = ["baseline_effort", "effort"]
CURVES_SIZE = (8, 3.8)
STEPS: Look = {"drawstyle": "steps-post", "estimator": None, "sort": False, "legend": False}
ENTRIES_INSIDE = 2  # a longer legend would cover curves


def plot_paired(
    runs: pd.DataFrame,
    measure: str = "fails",
    by: str = "branching",
    baseline: Any = None,
    ax: Axes | None = None,
) -> Figure:
    """Scatter each run against the baseline's run on the same instance, seed and options.

    Points below the diagonal beat the baseline. An arrowhead is a censored run: the true point
    lies somewhere in that direction.

    Parameters
    ----------
    runs
        From `pslib.compare`.
    measure
        The column that holds the effort: ``fails``, ``nodes`` or ``seconds``.
    by, baseline
        The column that holds the alternatives, and the value that goes on the x axis: by default
        ``labelling`` if it is there, or else the first.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.
    """
    ax = style.axes_or_new(ax, size=(5.2, 4.8))
    pairs = paired(runs, measure, by, baseline)
    base, others = pairs.attrs["baseline"], list(pairs[by].unique())
    drawn = pairs.dropna(subset=EFFORTS)
    for other, colour in zip(others, cycle(OTHER_COLOURS)):
        name = "" if len(others) == 1 else f"{plain(other)}: "
        _scatter(ax, drawn[drawn[by] == other], COLOURS.get(other, colour), name, plain(base))
    _square_axes(ax, drawn[EFFORTS].to_numpy(float), measure)
    other_name = plain(others[0]) if len(others) == 1 else "the others"
    ax.set(xlabel=f"{plain(base)}, {plain(measure)}", ylabel=f"{other_name}, {plain(measure)}")
    if len(drawn) < len(pairs):
        ax.plot([], [], " ", label=f"without a value to draw ({len(pairs) - len(drawn)})")
    # Below the axis's label, where no marker of the legend can be taken for a run.
    _legend(ax, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, ncols=2)
    return style.figure_of(ax)


def _scatter(ax: Axes, pairs: pd.DataFrame, colour: str, name: str, base: str) -> None:
    kinds = {
        (True, True): ("o", "both finished"),
        (False, True): (">", f"{base} censored"),
        (True, False): ("^", "censored" if name else f"only {base} finished"),
        (False, False): ("X", "both censored"),
    }
    for (base_finished, finished), (marker, meaning) in kinds.items():
        part = pairs[(pairs.baseline_finished == base_finished) & (pairs.finished == finished)]
        fill = colour if marker == "o" else "none"
        look = {"marker": marker, "facecolor": fill, "edgecolor": colour, "linewidth": 1}
        label = f"{name}{meaning} ({len(part)})"
        sns.scatterplot(part, x=EFFORTS[0], y=EFFORTS[1], alpha=0.6, label=label, ax=ax, **look)


def _square_axes(ax: Axes, values: np.ndarray, measure: str) -> None:
    _scale(ax, "x", measure)
    _scale(ax, "y", measure)
    if measure in OBSERVED:
        ends = [*ax.get_xlim(), *ax.get_ylim()]
        limits = min(ends), max(ends)
    else:
        counted = measure in COUNTS
        shown = values[values > 0] if (values > 0).any() else np.ones(1)
        low = -0.3 if counted and (values < 10).any() else shown.min() / 2
        limits = low, max(2 * shown.max(), 10 * max(low, counted))
    ax.plot(limits, limits, color=MUTED, linewidth=1, zorder=1)
    ax.set(xlim=limits, ylim=limits, box_aspect=1)


def plot_cactus(
    runs: pd.DataFrame, measure: str = "seconds", by: Columns = "branching", ax: Axes | None = None
) -> Figure:
    """Plot each set-up's finished runs from cheapest to dearest: lower and longer is better.

    Censored runs follow the finished ones as arrowheads, at the effort they had spent.

    Parameters
    ----------
    runs
        From `pslib.compare`.
    measure
        The column that holds the effort: ``fails``, ``nodes`` or ``seconds``.
    by
        The columns whose values each get a curve. Any other option that varies splits curves too.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.
    """
    ax = style.axes_or_new(ax, CURVES_SIZE)
    for label, part, look in _series(runs, measure, by):
        done = np.sort(part.loc[is_finished(part, measure), measure].dropna())
        cut = np.sort(part.loc[~is_finished(part, measure), measure].dropna())
        places = np.arange(1, len(done) + len(cut) + 1)
        ax.plot([], [], label=label, **look)
        marker = "o" if len(done) < 40 else None
        sns.lineplot(x=places[: len(done)], y=done, marker=marker, ax=ax, legend=False, **look)
        ax.plot(places[len(done) :], cut, "^", color=look["color"], fillstyle="none", ms=5)
    _scale(ax, "y", measure)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="runs, cheapest first", ylabel=plain(measure))
    return _with_curves_legend(ax)


def plot_distribution(
    runs: pd.DataFrame, measure: str = "seconds", by: Columns = "branching", ax: Axes | None = None
) -> Figure:
    """Plot the share of runs that finish within a given effort: the run-time distribution.

    The curve is the Kaplan-Meier estimate, so it stops short of 100% where runs hit their limit.
    Arrowheads mark the censored runs.

    Parameters
    ----------
    runs
        From `pslib.compare`.
    measure
        The column that holds the effort: ``fails``, ``nodes`` or ``seconds``.
    by
        The columns whose values each get a curve. Any other option that varies splits curves too.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.

    References
    ----------
    Kaplan and Meier, "Nonparametric Estimation from Incomplete Observations", Journal of the
    American Statistical Association 53, 1958.
    """
    ax = style.axes_or_new(ax, CURVES_SIZE)
    for label, part, look in _series(runs, measure, by):
        part = part.dropna(subset=measure)
        ax.plot([], [], label=label, **look)
        if len(part):
            efforts, is_cut = part[measure].to_numpy(float), ~is_finished(part, measure).to_numpy()
            curve = stats.ecdf(stats.CensoredData.right_censored(efforts, is_cut)).cdf
            x, y = np.r_[curve.quantiles[0], curve.quantiles], np.r_[0, curve.probabilities]
            sns.lineplot(x=x, y=y, ax=ax, **STEPS, **look)
            cut = efforts[is_cut]
            ax.plot(cut, curve.evaluate(cut), ">", color=look["color"], fillstyle="none", ms=6)
    _scale(ax, "x", measure)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel=plain(measure), ylabel="runs finished", ylim=(-0.02, 1.02))
    return _with_curves_legend(ax)


def plot_trend(
    runs: pd.DataFrame,
    x: str,
    measure: str = "fails",
    by: Columns = "branching",
    ax: Axes | None = None,
) -> Figure:
    """Plot the median effort, and the band between the quartiles, along the column `x`.

    Unfinished runs rank above all finished ones. Where the median is one of them, an arrowhead
    stands at the effort spent; the band then ends at that effort too.

    Parameters
    ----------
    runs
        From `pslib.compare`.
    x
        The column on the x axis, such as an option that was given several values.
    measure
        The column that holds the effort: ``fails``, ``nodes`` or ``seconds``.
    by
        The columns whose values each get a curve. Any other option that varies splits curves too.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.
    """
    ax = style.axes_or_new(ax, CURVES_SIZE)
    for label, part, look in _series(runs, measure, by, along=[x]):
        part = spread(part, runs, [x])
        points = pd.DataFrame({at: _quartiles(here, measure) for at, here in part.groupby(x)}).T
        low, median, high, known = (points[column].astype(float) for column in points)
        ax.fill_between(points.index, low, high, color=look["color"], alpha=0.15, linewidth=0)
        sns.lineplot(x=points.index, y=median, label=label, ax=ax, **look)
        ax.plot(median[known == 1], "o", color=look["color"], ms=4)
        ax.plot(median[known == 0], "^", color=look["color"], fillstyle="none", ms=9)
    _scale(ax, "y", measure)
    ax.set(xlabel=plain(x), ylabel=f"{plain(measure)}: median and quartiles")
    return _with_curves_legend(ax)


def _quartiles(runs: pd.DataFrame, measure: str) -> list[float]:
    """The three quartiles of the effort, and whether the median's run finished."""
    ranked = runs.assign(unfinished=~is_finished(runs, measure), cost=costs(runs, measure))
    ranked = ranked.sort_values(["unfinished", "cost"])
    low, median, high = (ranked.iloc[int(share * len(runs))] for share in (0.25, 0.5, 0.75))
    return [low[measure], median[measure], high[measure], not median["unfinished"]]


def plot_anytime(
    runs: pd.DataFrame,
    measure: str = "nodes",
    by: Columns = "branching",
    ax: Axes | None = None,
    budget: float | None = None,
    best: Mapping[str, float] | None = None,
) -> Figure:
    """Plot how far the solutions are from the best known as the search goes on: lower is better.

    A curve is the mean primal gap of a set-up's runs. A run counts as 100% until it has a solution,
    and throughout if it raised. The legend gives the area under each curve, which is the mean
    primal integral: see `pslib.experiments.primal_integrals`.

    Parameters
    ----------
    runs
        From `pslib.compare`, on problems with an objective.
    measure
        What goes on the x axis: ``nodes`` or ``seconds``.
    by
        The columns whose values each get a curve. Any other option that varies splits curves too.
    ax
        The axes to draw on. By default, those of a new figure.
    budget, best
        Where the curves end, and the best known objectives, as for `primal_integrals`.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.
    """
    curves, budget = gap_curves(runs, measure, budget, best)
    ax = style.axes_or_new(ax, CURVES_SIZE)
    for label, part, look in _series(runs.reset_index(drop=True), "objective", by):
        own = [curves[position] for position in part.index]
        times = np.unique(np.concatenate([[budget], *(at for at, _ in own)]))
        mean: Any = sum(gaps[at.searchsorted(times, "right") - 1] for at, gaps in own) / len(own)
        label += f": {style.short_number(area((times, mean), budget))}"
        ax.plot(times, mean, drawstyle="steps-post", label=label, **look)
    style.log_scale(ax, "x")
    ax.set_yscale("symlog", linthresh=0.01, linscale=0.7)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    end = budget or 1
    ax.set(xlabel=measure, ylabel="mean gap to the best known", ylim=(-0.0005, 1.2))
    ax.set_xlim(min(at[at > 0].min(initial=end) for at, _ in curves) / 2, end)
    return _with_curves_legend(ax, title=f"primal integral, in {measure}", title_fontsize=8.5)


def _scale(ax: Axes, which: Literal["x", "y"], measure: str) -> None:
    """Efforts span orders of magnitude. Objectives seldom do, and may be negative."""
    if measure not in OBSERVED:
        style.log_scale(ax, which, measure in COUNTS)


def _series(
    runs: pd.DataFrame, measure: str, by: Columns, along: Sequence[str] = ()
) -> Iterator[tuple[str, pd.DataFrame, Look]]:
    """Each set-up's legend entry, runs and line style."""
    is_mixed = "branching" in runs and runs.branching.nunique() > 1
    spare = cycle(OTHER_COLOURS)
    dashes = {branching: cycle([*DASHES, (0, (6, 2, 1, 2, 1, 2))]) for branching in COLOURS}
    for values, part in set_ups(runs, measure, by, along):
        by_branching = is_mixed or "branching" in values
        branching, *more = part["branching"].unique() if by_branching else [None]
        if branching in COLOURS and not more:
            look = {"color": COLOURS[branching], "linestyle": next(dashes[branching])}
        else:
            look = {"color": next(spare)}
        yield _entry(values, part, measure), part, look


def _entry(values: dict[str, Any], runs: pd.DataFrame, measure: str) -> str:
    """A set-up's name in the legend, with the number of its runs that did not finish."""
    values = {column: v for column, v in values.items() if "parameters" not in runs or pd.notna(v)}
    name = ", ".join(v if isinstance(v, str) else f"{column}={v}" for column, v in values.items())
    raised, short = (runs.status == "error").sum(), (~is_finished(runs, measure)).sum()
    lacking = "found nothing" if measure in OBSERVED else "censored"
    counts = {lacking: short - raised, "raised": raised}
    gaps = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    # Matplotlib hides an entry that starts with an underscore.
    return plain(f"{name} ({gaps})" if gaps else name).replace("_", " _", name.startswith("_"))


def _legend(ax: Axes, **place: Any) -> None:
    ax.legend(fontsize=8.5, labelcolor=INK, edgecolor="none", framealpha=0.7, **place)


def _with_curves_legend(ax: Axes, **look: Any) -> Figure:
    """Add the legend, outside the axes if it is long, and return the figure."""
    is_long = len(ax.get_legend_handles_labels()[0]) > ENTRIES_INSIDE
    _legend(ax, **{"loc": "center left", "bbox_to_anchor": (1, 0.5)} if is_long else {}, **look)
    return style.figure_of(ax)
