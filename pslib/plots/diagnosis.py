"""A diagnosis as a page: bars for its race, and curves for what was measured and predicted."""

import re
from html import escape
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pslib.diagnosis.report import Diagnosis, Sections
from pslib.errors import InputError
from pslib.options import OPTIONS
from pslib.plots import markup, style
from pslib.plots.style import COLOURS, INK, OTHER_COLOURS, new_figure, plain

BANDS = 8  # depths are pooled into at most so many points
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
# A notebook's cell has no style sheet of ours, so the page brings its own.
_STYLE = """<style>
.pslib-diagnosis p { margin: 4px 0; }
.pslib-diagnosis :is(p, code) { overflow-wrap: anywhere; white-space: normal; }
.pslib-diagnosis .pslib-headline { font-size: 14px; font-weight: 600; }
.pslib-diagnosis summary { cursor: pointer; }
div.pslib-diagnosis img.pslib-picture { max-width: 100%; height: auto; margin: 0; }
div.pslib-diagnosis table.dataframe { margin: 6px 0 12px; table-layout: auto; font-size: 12px; }
div.pslib-diagnosis table.dataframe :is(th, td) { padding: 3px 8px; white-space: normal; }
@media (max-width: 600px) {
  div.pslib-diagnosis table.dataframe { display: block; overflow-x: auto; font-size: 10px; }
  div.pslib-diagnosis table.dataframe :is(th, td) { padding: 3px; }
}
</style>"""


def diagnosis_html(
    diagnosis: Diagnosis, advice: list[tuple[str, str]], sections: Sections, first: bool
) -> str:
    """The headline, the bars and the advice, and after or before them the folded sections."""
    bars = curves = ""
    if not diagnosis.race.empty:
        with markup.DRAWING:
            bars = markup.picture(plot_searches(diagnosis), "The nodes that each search needed")
            curves = markup.picture(plot_diagnosis(diagnosis), "Ties by depth, theory and race")
    lines = [f"<p>{escape(words)} <code>{_in_line(code)}</code></p>" for words, code in advice]
    opening = [f'<p class="pslib-headline">{escape(diagnosis.headline)}</p>', bars, *lines]
    folds = []
    for number, (heading, (tables, text)) in enumerate(sections.items(), 1):
        parts = [table.to_html(index=False, border=0, classes="pslib-table") for table in tables]
        parts += [f"<p>{escape(text)}</p>", curves * (number == len(sections))]
        folds.append(markup.folded(heading, "".join(parts)))
    body = "".join(opening + folds if first else folds + opening)
    # The last two classes keep MathJax from reading a $ in a user's name as a formula.
    return f'<div class="pslib-diagnosis tex2jax_ignore mathjax_ignore">{_STYLE}{body}</div>'


def _in_line(code: str) -> str:
    """A call as HTML, without the line breaks inside its brackets."""
    return escape(re.sub(r"(?<=\()\n *|,?\n(?=\))", "", code))


def plot_searches(diagnosis: Diagnosis) -> Figure:
    """For each variable order, a bar for labelling and one for the best tie rule's partitioning."""
    searches, orders = diagnosis.searches, diagnosis.runs.variable_order.unique()
    figure, (ax,) = new_figure(size=(5.4, 0.75 + 0.32 * max(2, len(orders))))
    rules = {"labelling": "labelling", "partitioning": diagnosis.ties}
    for shift, (branching, rule) in zip((-0.2, 0.2), rules.items(), strict=True):
        rows: Any = searches.xs(rule, level="ties")
        name = branching if rule == branching else f"{branching}, ties={plain(rule)}"
        places = np.arange(len(rows)) + shift
        bars = ax.barh(places, rows.nodes, 0.38, color=COLOURS[branching], label=name)
        texts = [
            f"{'≥' * (row.unfinished > 0)}{row.nodes:,.0f}"
            + "  ← advised" * ((row.Index, rule) == diagnosis.advised)
            for row in rows.itertuples()
        ]
        ax.bar_label(bars, texts, padding=3, size=8.5, color=INK)
    words = OPTIONS["variable_order"].words
    ax.set_yticks(range(len(orders)), [words.get(one) or plain(one) for one in orders], size=9)
    ax.set_ylabel("variable order", size=9)
    ax.set_xlabel("nodes to reach the solution: shorter is better", size=9)
    ax.set(xticks=[], ylim=(len(orders) - 0.5, -0.5), xmargin=0.35, xlim=(0, None))
    ax.grid(False)
    figure.legend(loc="outside upper right", ncols=2, **style.LEGEND)
    return figure


def plot_diagnosis(diagnosis: Diagnosis) -> Figure:
    """Four panels, with a colour for labelling and one for each tie rule."""
    if diagnosis.race.empty:
        raise InputError("this diagnosis found no solution, so there is nothing to draw")
    figure, (sizes, hits, theory, race) = new_figure(4, size=(9.6, 2.9))
    palette = [COLOURS["labelling"], COLOURS["partitioning"], *OTHER_COLOURS]
    tables = diagnosis.steps, diagnosis.predictions, diagnosis.race
    key = []
    for rule, colour in zip(diagnosis.race.ties.unique(), cycle(palette)):
        name = rule if rule in COLOURS else f"partitioning, {plain(rule)}"
        key.append({"label": name, "color": colour})
        steps, leaves, runs = (table[table.ties == rule] for table in tables)
        bands = _by_band(steps)
        for ax, measured, against in (sizes, "size", "domain"), (hits, "hit", "chance"):
            ax.plot(bands["depth"], bands[measured], "o-", color=colour, ms=3)
            ax.plot(bands["depth"], bands[against], ":", color=colour)
        _curve(theory, np.log10(leaves.leaves), np.ones(len(leaves), bool), colour)
        _curve(race, runs.nodes.clip(lower=1), (runs.status != "limit").to_numpy(), colour)
    _label(sizes, "Values in the best group\n(dotted: in the domain)", "depth")
    _label(hits, "Hit rate\n(dotted: by chance)", "depth")
    _label(theory, f"Share solved,\nas the theory of {diagnosis.theory.upper()} predicts", "leaves")
    _label(race, "Share solved in the race,\neach in its best order", "nodes")
    sizes.set_ylim(bottom=0)
    for ax in sizes, hits, theory:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    theory.xaxis.set_major_formatter(lambda x, _: f"10{f'{x:g}'.translate(_RAISED)}")
    style.log_scale(race, "x")
    for ax in hits, theory, race:
        ax.set_ylim(-0.03, 1.03)
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    return style.legend_below(figure, key, columns=4)


def _by_band(steps: pd.DataFrame) -> pd.DataFrame:
    """Means over bands of depths, each with about the same number of nodes."""
    band = (steps.depth.rank(method="min") - 1) * BANDS // max(1, len(steps))
    return steps.groupby(band).mean(numeric_only=True).reindex(columns=steps.columns)


def _curve(ax: Axes, efforts: Any, finished: np.ndarray, colour: str) -> None:
    """The share that is known to be solved. An arrowhead is a run that was cut off."""
    efforts = np.asarray(efforts, float)
    done, cut = np.sort(efforts[finished]), efforts[~finished]
    x = np.r_[efforts.min(), done, efforts.max()]
    ax.step(x, np.r_[0 : len(done) + 1, len(done)] / len(efforts), where="post", color=colour)
    ax.plot(cut, done.searchsorted(cut) / len(efforts), ">", color=colour, fillstyle="none", ms=5)


def _label(ax: Axes, title: str, x: str) -> None:
    ax.set_title(title, size=9.5)
    ax.set_xlabel(x, size=9)
