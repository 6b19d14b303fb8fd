"""Views of `pslib.experiments.gains`: a heat map over two options, and intervals along one."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from pslib.errors import InputError
from pslib.experiments.pairs import OBSERVED, Columns, as_list
from pslib.experiments.ratios import gain_text, gains, interval_text
from pslib.plots.see_through import keep_opaque
from pslib.plots.style import COLOURS, INK, MUTED, OTHER_COLOURS, axes_or_new, figure_of, plain

FULL_COLOUR_GAIN = 8


def plot_gain_map(
    runs: pd.DataFrame,
    rows: str,
    columns: str,
    measure: str = "fails",
    ax: Axes | None = None,
    **how: Any,
) -> Figure:
    """Draw a heat map of the gain of one alternative over the baseline.

    A cell shows the gain, in bold if its interval excludes 1; the interval; and the numbers of
    unfinished runs of the baseline and of the alternative. Where those runs leave a range of
    gains, the cell takes the colour of the one nearest to 1.

    Parameters
    ----------
    runs
        From `pslib.compare`.
    rows, columns
        The two columns of `runs` whose values label the map's rows and columns.
    measure
        As for `pslib.experiments.gains`.
    ax
        The axes to draw on. By default, those of a new figure.
    **how
        `by`, `baseline`, `statistic` and `confidence`, as for `pslib.experiments.gains`.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.

    Raises
    ------
    InputError
        If the runs hold more than one alternative to the baseline.
    """
    table = gains(runs, measure, [rows, columns], **how)
    by = table.attrs["by"]
    if table[by].nunique() > 1:
        raise InputError(f"a map compares two values of {by}: select those runs first")
    ys, y_names = pd.factorize(table[rows], use_na_sentinel=False)
    xs, x_names = pd.factorize(table[columns], use_na_sentinel=False)
    ax = axes_or_new(ax, size=(min(10, 2.4 + 1.3 * len(x_names)), 1.2 + 0.7 * len(y_names)))
    shade = pd.DataFrame(np.nan, list(map(plain, y_names)), list(map(plain, x_names)))
    for y, x, cell in zip(ys, xs, table.itertuples(), strict=True):
        shade.iat[y, x] = np.log(np.clip(1, cell.at_least, cell.at_most).clip(1e-9, 1e9))
        _annotate(ax, x + 0.5, y + 0.5, cell, measure)
    base, other = table.attrs["baseline"], table[by].iloc[0]
    colours = [COLOURS.get(base, MUTED), "#E0E0E0", COLOURS.get(other, OTHER_COLOURS[0])]
    scale, reach = LinearSegmentedColormap.from_list("gain", colours), np.log(FULL_COLOUR_GAIN)
    look = {"cmap": scale, "vmin": -reach, "vmax": reach, "alpha": 0.7, "linewidths": 2}
    sns.heatmap(shade, xticklabels=True, yticklabels=True, cbar=False, ax=ax, **look)
    ax.tick_params(length=0, labelrotation=0)
    ax.grid(False)
    keep_opaque(ax)
    ax.set(xlabel=plain(columns), ylabel=plain(rows))
    ax.set_title(_meaning(table), size=10)
    return figure_of(ax)


def _annotate(ax: Axes, x: float, y: float, cell: Any, measure: str) -> None:
    centred: dict[str, Any] = {"ha": "center", "va": "center", "color": "black"}
    low, high = np.round([cell.low, cell.high], 3 if measure == "objective" else 2)
    weight = "bold" if low > 1 or high < 1 else "normal"
    ax.text(x, y - 0.22, gain_text(cell, measure), size=10, weight=weight, **centred)
    ax.text(x, y + 0.06, interval_text(cell, measure), size=7.5, **centred)
    ax.text(x, y + 0.29, _unfinished(cell, measure), size=7, style="italic", **centred)


def _unfinished(row: Any, measure: str) -> str:
    """The numbers of both sides' unfinished runs, if there are any."""
    what = "no solution" if measure in OBSERVED else "censored"
    counts = f"{row.baseline_unfinished} | {row.unfinished}"
    return "" if counts == "0 | 0" else f"{what} {counts}"


def _meaning(table: pd.DataFrame) -> str:
    """A caption that says which ratio is drawn."""
    by, measure = table.attrs["by"], table.attrs["measure"]
    sides = table.attrs["baseline"], table[by].iloc[0] if table[by].nunique() == 1 else "each"
    base, other = (side if isinstance(side, str) else f"{by} {side}" for side in sides)
    ratio = f"gain of {other} over {base}" if measure == "objective" else f"{base} ÷ {other}"
    return plain(f"{measure}: {ratio} ({table.attrs['statistic']})")


def plot_gains(
    runs: pd.DataFrame,
    measure: str = "fails",
    over: Columns = (),
    ax: Axes | None = None,
    **how: Any,
) -> Figure:
    """Draw each gain over the baseline as a point on its bootstrap interval.

    A thick bar is the range that unfinished runs leave open. An interval that leaves the picture
    has no end.

    Parameters
    ----------
    runs
        From `pslib.compare`.
    measure
        As for `pslib.experiments.gains`.
    over
        Columns for whose every combination a separate gain is drawn.
    ax
        The axes to draw on. By default, those of a new figure.
    **how
        `by`, `baseline`, `statistic` and `confidence`, as for `pslib.experiments.gains`.

    Returns
    -------
    matplotlib.figure.Figure
        The one that holds `ax`.
    """
    table = gains(runs, measure, over, **how)
    by = table.attrs["by"]
    ax = axes_or_new(ax, size=(9, 1.1 + 0.3 * len(table)))
    named = [*as_list(over), by] if table[by].nunique() > 1 or not over else as_list(over)
    ends = table[["low", "high", "at_least", "at_most"]].to_numpy()
    reach, margin = (1.01, 1.01) if measure == "objective" else (2, 1.3)
    finite = np.r_[1 / reach, reach, ends[np.isfinite(ends) & (ends > 0)]]
    left, right = finite.min() / margin, finite.max() * margin
    for y, row in enumerate(table.itertuples()):
        colour, interval = _colour(runs, by, table[by][y]), ends[y].clip(left, right)
        ax.plot(interval[:2], [y, y], color=colour, linewidth=1.2)
        ax.plot(interval[2:], [y, y], "o-", color=colour, linewidth=6, ms=6, mew=0)
        words = ", ".join(filter(None, [gain_text(row, measure), _unfinished(row, measure)]))
        ax.text(1.01, y, words, transform=ax.get_yaxis_transform(), va="center", size=8.5)
    ax.set(xscale="log", xlim=(left, right), ylim=(len(table) - 0.4, -0.6), xlabel=_meaning(table))
    ticks = LogLocator(subs=(1, 2, 5) if right < 300 * left else (1,))
    ax.xaxis.set_major_locator(ticks if right > 4 * left else MaxNLocator(steps=[1, 2, 5]))
    ax.xaxis.set_major_formatter("{x:g}×")
    ax.minorticks_off()
    ax.axvline(1, color=INK, linewidth=0.8)
    labels = [plain(", ".join(map(str, row))) for row in table[named].itertuples(index=False)]
    ax.set_yticks(range(len(table)), labels)
    if len(named) == 1 and pd.api.types.is_numeric_dtype(table[named[0]]):
        ax.set_ylabel(plain(named[0]))
    return figure_of(ax)


def _colour(runs: pd.DataFrame, by: str, value: Any) -> str:
    """The colour of the branching of the runs whose `by` is `value`. Ink, if they mix both."""
    branchings = set(runs.loc[runs[by] == value, "branching"]) if "branching" in runs else set()
    return COLOURS.get(branchings.pop(), INK) if len(branchings) == 1 else INK
