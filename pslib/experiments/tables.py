"""A table of gains as text for a paper."""

import re
from collections.abc import Callable
from functools import partial

import pandas as pd

from pslib.errors import InputError
from pslib.experiments.pairs import OBSERVED
from pslib.experiments.ratios import gain_text, interval_text

# In braces, a bracket or star that starts a row is no argument of the line break before it.
LATEX = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {letter: f"{{{letter}}}" for letter in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "–": "--"}
    | {"×": r"$\times$", "≥": r"$\geq$", "≤": r"$\leq$", "∞": r"$\infty$"}
)
MARKDOWN = re.compile(r"[][\\`*_<>|$&~]")


def to_latex(table: pd.DataFrame) -> str:
    """Write gains as a LaTeX table, which needs no package.

    Parameters
    ----------
    table
        From `gains`, or some of its rows.

    Returns
    -------
    str
        A ``table`` environment, with a caption that explains the columns and marks.
    """
    names, rows, caption = _cells(table, str)
    head, *body = (" & ".join(cell.translate(LATEX) for cell in row) + r" \\" for row in rows)
    opening = [r"\begin{table}", r"\centering\small", rf"\caption{{{caption.translate(LATEX)}}}"]
    columns = rf"\begin{{tabular}}{{{('l' * names).ljust(len(rows[0]), 'r')}}}"
    lines = [*opening, columns, r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", r"\end{table}", ""])


def to_markdown(table: pd.DataFrame) -> str:
    """Write gains as a Markdown table.

    Parameters
    ----------
    table
        From `gains`, or some of its rows.

    Returns
    -------
    str
        The table, and a caption that explains the columns and marks.
    """
    names, (head, *body), caption = _cells(table, partial(MARKDOWN.sub, r"\\\g<0>"))
    rule = ["---"] * names + ["--:"] * (len(head) - names)
    return "\n".join([*(f"| {' | '.join(row)} |" for row in [head, rule, *body]), "", caption, ""])


def _cells(table: pd.DataFrame, escape: Callable[[str], str]) -> tuple[int, list[list[str]], str]:
    """How many columns hold names; the rows, with the header first; and the caption."""
    if "statistic" not in getattr(table, "attrs", {}) or "pairs" not in table:
        raise InputError("give a table from pslib.experiments.gains, or some of its rows")

    def name(value: object) -> str:
        return "" if value != value else escape(" ".join(str(value).split()))

    about, by = table.attrs, table.attrs["by"]
    sides = f"over {by} = {about['baseline']}"
    if by in table.columns[1:] and table[by].nunique() == 1:  # the caption can say it, in less room
        sides = f"of {by} = {table[by].iloc[0]} over {about['baseline']}"
        table = table.drop(columns=by)
    names = table.columns.get_loc("pairs")
    measure, is_observed = about["measure"], about["measure"] in OBSERVED
    counts = {"wins / losses": ("wins", "losses")} if is_observed else {}
    counts["no solution" if is_observed else "censored"] = "baseline_unfinished", "unfinished"
    rows = [[*map(name, table.columns[:names]), "gain", f"{100 * about['confidence']:g}% interval"]]
    rows[0] += ["pairs", *counts]
    for row in table.itertuples(index=False):
        figures = [gain_text(row, measure), interval_text(row, measure), str(row.pairs)]
        counted = [f"{getattr(row, one)} / {getattr(row, two)}" for one, two in counts.values()]
        rows.append([*map(name, row[:names]), *figures, *counted])
    lacking = "found nothing (worse than any solution)" if is_observed else "hit a limit"
    caption = (
        f"Gain {name(sides)} in {name(measure.replace('_', ' '))} ({about['statistic']}), with a "
        f"bootstrap interval. Above 1 is better. The last column counts runs that {lacking} or "
        "raised an error: the baseline's / the other's."
    )
    if table.gain.isna().any():
        caption += " Where they leave the gain open, ≥, ≤ or a range bounds it; ? is no bound."
    return names, rows, caption
