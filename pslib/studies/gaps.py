"""How near to the optimum the runs of a scaling study came."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pslib.plots.style import DEFAULT_COLOUR, FAIL, MUTED, SOLUTION, new_figure, plain
from pslib.studies.scaling import TOLERANCE

TICKS = (0, 1, 2, 5, 10, 20, 50)  # per cent
NO_TOUR = 130  # the height at which those runs are drawn
MARKERS = {"uniform": "o", "clustered": "^"}


def gaps(runs: pd.DataFrame) -> pd.Series:
    """How many per cent each run's tour is longer than the proved bound. NaN without a tour."""
    return 100 * (runs["objective"] * TOLERANCE / runs["target"] - 1)


def plot_gaps(runs: pd.DataFrame) -> Figure:
    """Draw a panel for each variant, and in it a mark for each run, by its number of cities.

    Parameters
    ----------
    runs
        Those of the study ``tsp-scaling`` or ``tsp-long-runs``.

    Returns
    -------
    matplotlib.figure.Figure
        A mark's height is how much longer the run's tour is than a proved lower bound.
    """
    variants = runs.assign(gap=gaps(runs)).groupby("variant", sort=False)
    width = min(10, 4 + 3 * len(variants))
    figure, axes = new_figure(len(variants), size=(width, 3.5), sharey=True)
    for ax, (variant, part) in zip(axes, variants, strict=True):
        _draw_runs(ax, part)
        reached = (part["status"] != "limit").sum()
        ax.set_title(f"{plain(variant)}\n{reached} of {len(part)} within 2%", fontsize=10)
    axes[0].set_yscale("symlog", linthresh=2, linscale=0.6)
    axes[0].set_yticks([*TICKS, NO_TOUR], [*(f"{tick}%" for tick in TICKS), "no tour"])
    axes[0].set_yticks([], minor=True)
    axes[0].set(ylim=(-0.3, 1.5 * NO_TOUR), ylabel="above the optimum, at most")
    figure.supxlabel("cities (● uniform, ▲ clustered)", fontsize=10)
    return figure


def _draw_runs(ax: Axes, runs: pd.DataFrame) -> None:
    sizes = runs.groupby("cities")
    for place, (_, part) in enumerate(sizes):
        spread = place + np.linspace(-0.3, 0.3, len(part))
        for x, run in zip(spread, part.to_dict("records"), strict=True):
            y, colour = (NO_TOUR, FAIL) if np.isnan(run["gap"]) else (run["gap"], DEFAULT_COLOUR)
            colour = colour if run["status"] == "limit" else SOLUTION
            ax.plot(x, y, MARKERS[run["layout"]], color=colour, ms=4.5, mew=0)
    ax.axhline(100 * (TOLERANCE - 1), color=MUTED, linewidth=1, linestyle="--")
    ax.set_xticks(range(len(sizes)), [str(cities) for cities, _ in sizes])
    ax.grid(False, axis="x")
