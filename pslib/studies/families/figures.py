"""The study of many families: every gain in one picture, and the gains against the diagnosis."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pslib.experiments.ratios import gain_text
from pslib.plots.style import COLOURS, INK, MUTED, RULE, legend_below, new_figure, plain

REACH = 200  # gains beyond this, either way, stand at the edge
HEURISTICS = {"reduced-cost": "reduced-cost", "probe": "probe", "own": "the model's own"}
SHADES = {"wins": COLOURS["partitioning"], "level": MUTED, "losses": COLOURS["labelling"]}
TICKS = [0.01, 0.1, 1, 10, 100]
LABELS = [f"{gain}×" for gain in TICKS]


def plot_families(table: pd.DataFrame) -> Figure:
    """Draw `pslib.studies.families.family_gains`: a row a family, and a panel a heuristic.

    The tables of `order_gains` and `best_against_best` get a panel for each order instead.

    A point is a median on its interval. Where censored runs leave the median open, a pale bar is
    its range, or an arrowhead its one known end.

    Parameters
    ----------
    table
        From `family_gains`, for one variant, strategy and tie rule.

    Returns
    -------
    matplotlib.figure.Figure
        The generated families stand above those from MiniZinc.
    """
    families = table[["source", "family"]].drop_duplicates()
    families = families.sort_values(["source", "family"], key=lambda names: names.str.lower())
    rows = {name: place for place, name in enumerate(families.family)}
    by = "order" if "order" in table else "heuristic"
    titles = {order: order for order in table[by]} if by == "order" else HEURISTICS
    figure, axes = new_figure(len(titles), size=(9.6, 0.85 + 0.165 * len(rows)), sharey=True)
    for ax, (panel, title) in zip(axes, titles.items(), strict=True):
        part = table[table[by] == panel]
        for row in part.itertuples():
            _draw_gain(ax, rows[str(row.family)], row)
        for name in rows.keys() - set(part.family):
            ax.text(1.5, rows[name], "no objective", size=7, color=MUTED, va="center")
        ax.set(xscale="log", xticks=TICKS, xticklabels=LABELS)
        ax.minorticks_off()
        ax.set(xlim=(1 / REACH, REACH), ylim=(len(rows) - 0.4, -0.6))
        ax.set_title(title, size=10, pad=3)
        ax.axvline(1, color=INK, linewidth=0.8, zorder=1)
        ax.axhline((families.source == "generated").sum() - 0.5, color=MUTED, linewidth=0.8)
        ax.grid(False, axis="x")
        ax.tick_params(axis="y", length=0, labelsize=8.5)
    counts = table.groupby("family").pairs.max()
    axes[0].set_yticks(range(len(rows)), [f"{plain(name)} ({counts[name]})" for name in rows])
    arrows = [_mark("at least (runs were censored)", marker=">"), _mark("at most", marker="<")]
    return legend_below(figure, _key(table.iloc[0].get("variant", "partitioning")) + arrows)


def _draw_gain(ax: Axes, y: int, row: Any) -> None:
    colour = SHADES.get(row.outcome, MUTED)
    ends = [row.low, row.high, row.at_least, row.at_most]
    low, high, least, most = np.clip(ends, 1.1 / REACH, REACH / 1.1)
    if row.at_least > 0 and row.at_most < np.inf:
        ax.plot([low, high], [y, y], color=colour, linewidth=1)
        ax.plot([least, most], [y, y], color=colour, linewidth=5, alpha=0.45)
        ax.plot(np.clip(row.certain, least, most), y, "o", color=colour, ms=5)
    elif row.at_least > 0 or row.at_most < np.inf:
        x, marker = (least, ">") if row.at_least > 0 else (most, "<")
        ax.plot([low, high], [y, y], ":", color=colour, linewidth=1)
        ax.plot(x, y, marker, color=colour, ms=6)
    ink, beside = INK if row.outcome in ("wins", "losses") else MUTED, ax.get_yaxis_transform()
    ax.text(1.01, y, gain_text(row), transform=beside, size=7.5, va="center", color=ink)


def _key(variant: str) -> list[dict[str, Any]]:
    worse, better = _mark("labelling is better", "losses"), _mark(f"{variant}: better", "wins")
    return [worse, _mark("level, or open"), better]


def _mark(label: str, outcome: str = "level", marker: str = "o") -> dict[str, Any]:
    return {"label": label, "color": SHADES[outcome], "marker": marker, "linestyle": "", "ms": 5}


def plot_foresight(cases: pd.DataFrame) -> Figure:
    """Draw the gain of each of `pslib.studies.families.cases` against its two forecasts.

    Parameters
    ----------
    cases
        From `pslib.studies.families.cases`. Those whose outcome is open are left out.

    Returns
    -------
    matplotlib.figure.Figure
        One panel for the theory's gain, and one for the lift.
    """
    known = cases[(cases.outcome != "open") & cases.theory.notna()]
    figure, (theory, lift) = new_figure(2, size=(9.6, 3.4), sharey=True)
    look: dict[str, Any] = {"c": known.outcome.map(SHADES), "s": 14, "alpha": 0.7, "linewidths": 0}
    gain = known.certain.clip(1 / REACH, REACH)
    theory.scatter(np.log10(known.theory).clip(-8, 8), gain, **look)
    theory.set_xticks([-8, -4, 0, 4, 8], ["≤10⁻⁸×", "10⁻⁴×", "1×", "10⁴×", "≥10⁸×"])
    theory.set(xlabel="the gain that the theory predicts", ylabel="measured gain")
    lift.scatter(known.lift, gain, **look)
    lift.set_xlabel("lift: the best group's skill, less the first value's")
    theory.set(yscale="log", yticks=TICKS, yticklabels=LABELS)
    theory.minorticks_off()
    for ax in theory, lift:
        ax.axhline(1, color=RULE, zorder=0.9)
        ax.axvline(0, color=RULE, zorder=0.9)
    return legend_below(figure, _key("partitioning"))
