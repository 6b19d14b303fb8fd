"""What each way of settling ties gained over labelling, family by family.

`cases` and `leave_one_out` then ask whether the diagnosis, without its race, tells when to
partition in a family that it has not met.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pslib.diagnosis.measuring import LABELLING, MEASURES, TIE_RULES
from pslib.diagnosis.verdict import WORTHWHILE
from pslib.errors import InputError
from pslib.experiments.ratios import RESAMPLES, gains

OUTCOMES = ["wins", "level", "losses", "open"]
CASE = ["family", "heuristic", "ties"]


def family_gains(
    runs: pd.DataFrame,
    variant: str = "partitioning",
    strategy: str = "lds",
    ties: str = "exact",
    measure: str = "nodes",
) -> pd.DataFrame:
    """Return `pslib.experiments.gains` over labelling, for each family and heuristic.

    Parameters
    ----------
    runs
        Those of the study ``families``.
    variant
        ``partitioning``, ``free ties`` or ``restarts``.
    strategy, ties, measure
        Restarts are a strategy of their own, so for them `strategy` is only labelling's.

    Returns
    -------
    pandas.DataFrame
        Also with ``certain``, the gain nearest to 1 that the censored runs allow, and ``outcome``.
        That is among the ``wins`` or ``losses`` if the gain is sure to be 1.25× or more either way,
        ``level`` if it is sure not to be, and otherwise ``open``.
    """
    baseline = runs[(runs.variant == "labelling") & (runs.strategy == strategy)]
    if variant == "free ties" and strategy == "dfs":  # the same tree, which was not run twice
        rival = baseline.assign(variant=variant)
    else:
        rival = runs[(runs.variant == variant) & runs.strategy.isin([strategy, "restarts"])]
        two_valued = rival.groupby("instance").ties.transform("nunique") == 1
        rival = rival[rival.ties == np.where(two_valued, "exact", ties)]
    if ties not in TIE_RULES or baseline.empty or rival.empty:
        raise InputError(f"the study has no runs of {variant} under {strategy} with ties {ties!r}")
    over = ["source", "family", "heuristic"]
    both = pd.concat([baseline, rival])[["instance", "variant", "status", measure, *over]]
    return judged(gains(both, measure, over, by="variant").assign(strategy=strategy, ties=ties))


def judged(table: pd.DataFrame) -> pd.DataFrame:
    """Rows of `gains`, with the ``certain`` gain and the ``outcome`` of each."""
    least, most = table.at_least, table.at_most
    is_level = (least > 1 / WORTHWHILE) & (most < WORTHWHILE)
    sure = [least >= WORTHWHILE, is_level, most <= 1 / WORTHWHILE]
    outcome = np.select(sure, OUTCOMES[:-1], OUTCOMES[-1])
    return table.assign(certain=least.clip(lower=1).clip(upper=most), outcome=outcome)


def tally(table: pd.DataFrame, by: Any = "heuristic") -> pd.DataFrame:
    """Count the outcomes in rows of `family_gains`, beside the certain gain's geometric mean.

    Parameters
    ----------
    table
        From `family_gains` or `cases`.
    by
        The column, or list of columns, to count by.

    Returns
    -------
    pandas.DataFrame
        A row a group: its numbers of ``wins``, ``level``, ``losses`` and ``open``, and ``gain``.
    """
    groups = table.groupby(by, sort=False)
    counts = groups.outcome.value_counts().unstack().reindex(columns=OUTCOMES).fillna(0).astype(int)
    means = groups.certain.agg(lambda gain: np.exp(np.log(gain).mean()))
    return counts.rename_axis(columns=None).reindex(means.index).assign(gain=means.round(2))


def cases(runs: pd.DataFrame, diagnoses: pd.DataFrame, measure: str = "nodes") -> pd.DataFrame:
    """Return partitioning's `family_gains` in every setting, with what the diagnosis foresaw.

    Parameters
    ----------
    runs, diagnoses
        The runs of the studies ``families`` and ``families-diagnosis``.
    measure
        The column that holds the effort: ``fails``, ``nodes`` or ``seconds``.

    Returns
    -------
    pandas.DataFrame
        A row for each family, heuristic, strategy and tie rule. ``theory`` is the median of the
        predicted gains. ``lift`` is how much more skill the best group has than labelling's first
        value, where skill is 0 at chance and 1 if it is never wrong. Both are NaN if no solution
        was found.
    """
    paths = pd.DataFrame(
        {"family": run["family"], "heuristic": run["heuristic"], "ties": rule, **summary}
        for run in diagnoses.to_dict("records")
        for rule, summary in run["paths"].items()
    )
    weighted = paths[MEASURES].mul(paths.steps, axis=0)
    totals = weighted.join(paths[[*CASE, "steps"]]).groupby(CASE).sum()
    means = totals[MEASURES].div(totals.steps, axis=0)
    skill = ((means.hit - means.chance) / (1 - means.chance)).fillna(0)
    means["lift"] = skill - skill.xs(LABELLING, level="ties")
    predicted = paths.melt(CASE, ["dfs", "lds"], "strategy", "theory")
    theory = 10 ** predicted.groupby([*CASE, "strategy"]).theory.median()
    settings = product(["dfs", "lds"], TIE_RULES)
    tables = [family_gains(runs, "partitioning", *setting, measure) for setting in settings]
    table = pd.concat(tables, ignore_index=True)
    return table.join(means, on=CASE).join(theory, on=[*CASE, "strategy"])


def leave_one_out(cases: pd.DataFrame) -> pd.DataFrame:
    """Score ways to choose between labelling and partitioning.

    A fitted rule partitions at or above the threshold that does best on all the other families.

    Parameters
    ----------
    cases
        From `cases`.

    Returns
    -------
    pandas.DataFrame
        A row a rule. Its ``gain`` over always labelling is the geometric mean of the certain gains
        of its choices, in which each family counts the same. ``low`` and ``high`` are a 95%
        bootstrap over families. ``wins taken`` and ``losses taken`` count the cases with that
        outcome in which it partitions.
    """
    logs = np.log(cases.certain) / cases.groupby("family").family.transform("size")
    choices = {
        "always label": pd.Series(False, cases.index),
        "always partition": pd.Series(True, cases.index),
        "theory, above 1×": cases.theory > 1,
        "theory, fitted": _held_out(cases.theory, logs, cases.family),
        "lift, fitted": _held_out(cases.lift, logs, cases.family),
        "hindsight": logs > 0,
    }
    rows = {}
    for rule, partitions in choices.items():
        by_family = (logs * partitions).groupby(cases.family).sum().to_numpy()
        chosen = cases.outcome[partitions]
        taken = {f"{what} taken": (chosen == what).sum() for what in ("wins", "losses")}
        rows[rule] = mean_gain(by_family) | taken
    return pd.DataFrame.from_dict(rows, orient="index")


def mean_gain(logs: np.ndarray) -> dict[str, float]:
    """The geometric mean of the families' gains, and its interval, from their logarithms."""
    low, high = np.exp(bootstrap(logs, np.mean))
    return {"gain": np.exp(logs.mean()), "low": low, "high": high}


def bootstrap(families: np.ndarray, statistic: Callable[[np.ndarray], Any]) -> np.ndarray:
    """The 95% interval of a statistic of an array that has a row for each family."""
    draws = np.random.default_rng(0).integers(len(families), size=(RESAMPLES, len(families)))
    return np.nanquantile([statistic(families[draw]) for draw in draws], [0.025, 0.975])


def _held_out(scores: pd.Series, logs: pd.Series, families: pd.Series) -> pd.Series:
    """Whether to partition in each case, by a threshold fitted without that case's family."""
    thresholds = {}
    for family in families.unique():
        others = families != family
        # The total of partitioning from each score up. Among equals, the highest score wins.
        totals = logs[others].groupby(scores[others]).sum().sort_index(ascending=False).cumsum()
        thresholds[family] = totals.idxmax() if totals.max() > 0 else np.inf
    return scores >= families.map(thresholds)
