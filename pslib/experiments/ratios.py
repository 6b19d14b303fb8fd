"""Ratios of effort between paired runs, with bootstrap intervals that respect censoring.

A run that hit a limit is known only to need at least what it spent, and of a run that raised
nothing is known. So each run is an interval, and so is any statistic of them: its ends come from
putting every unfinished run at its best, and at its worst. An objective is different: the
budget is part of the question, so what a run had found at its limit is known exactly.

The intervals are percentiles of the bootstrap of Efron, "Bootstrap Methods: Another Look at the
Jackknife", The Annals of Statistics 7, 1979.
"""

from typing import Any

import numpy as np
import pandas as pd

from pslib.errors import InputError
from pslib.experiments.pairs import OBSERVED, Columns, as_list, paired, require_columns
from pslib.experiments.quality import costs, ratio_terms

RESAMPLES = 2000
COUNTS = ("fails", "nodes", "discrepancy")


def _median(first: np.ndarray, second: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted median of the ratios. Between two middle ones it is their geometric mean."""
    logs = np.log(first) - np.log(second)
    order = np.argsort(logs)
    passed = weights[:, order].cumsum(axis=1)
    half = passed[:, -1:] / 2
    below, above = (logs[order][side.argmax(axis=1)] for side in (passed >= half, passed > half))
    return np.exp((below + above) / 2)


def _geometric_mean(first: np.ndarray, second: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.exp(_sum(np.log(first) - np.log(second), weights) / weights.sum(axis=1))


def _total(first: np.ndarray, second: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return _sum(first, weights) / _sum(second, weights)


def _sum(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weighted sums, in which an infinite value of weight 0 adds nothing."""
    return (weights * np.where(weights > 0, values, 0)).sum(axis=1)


#: Each takes both sides' efforts, and one row of weights for each resample of the pairs.
STATISTICS = {"median": _median, "geometric mean": _geometric_mean, "total": _total}


def gains(
    runs: pd.DataFrame,
    measure: str = "fails",
    over: Columns = (),
    by: str = "branching",
    baseline: Any = None,
    statistic: str = "median",
    confidence: float = 0.95,
) -> pd.DataFrame:
    """Return how many times better each alternative is than the baseline, in effort or objective.

    Runs are paired by instance, seed and whatever other options vary. Counts have 1 added, so that
    a run without fails has a ratio. The bootstrap resamples instances, or seeds if there is only
    one instance, and always gives the same interval for the same runs.

    Objectives are compared as they stood when the runs ended, and the better one gains whether it
    is minimised or maximised. It gains infinitely if either is 0, if their signs differ, or if the
    other run found nothing. Two runs that found nothing are level.

    Parameters
    ----------
    runs
        From `pslib.compare`.
    measure
        ``fails``, ``nodes``, ``seconds``, ``objective``, or ``primal_integral`` after
        `primal_integrals`.
    over
        Columns for whose every combination a separate gain is wanted.
    by, baseline
        The column that holds the alternatives, and the value to measure the others against:
        ``labelling`` if it is there, or else the first.
    statistic
        The ``median`` or ``geometric mean`` of the pairs' ratios, or the ratio of the ``total``.
        The median suffers least from censored runs.
    confidence
        The level of the interval.

    Returns
    -------
    pandas.DataFrame
        ``gain`` is above 1 if the alternative is better, and NaN if unfinished runs leave it
        open; it lies between ``at_least`` and ``at_most``. ``low`` and ``high`` widen that range
        by the bootstrap. ``unfinished`` and ``baseline_unfinished`` count runs, out of ``pairs``.
        For the objective and the primal integral they count the runs without a solution, and
        ``wins`` and ``losses`` count the pairs in which the alternative is better and worse.
    """
    if statistic not in STATISTICS:
        raise InputError(f"statistic is {statistic!r}; choose from {', '.join(STATISTICS)}")
    if not 0 < confidence < 1:
        raise InputError(f"confidence is {confidence!r}; it must lie between 0 and 1")
    groups = list(dict.fromkeys([*as_list(over), by]))
    require_columns(runs, [*groups, measure])
    pairs = paired(runs.assign(**{measure: costs(runs, measure)}), measure, by, baseline, over)
    rows = [
        dict(zip(groups, values, strict=True)) | _gain(part, measure, statistic, confidence)
        for values, part in pairs.groupby(groups, sort=False, dropna=False, observed=True)
    ]
    table = pd.DataFrame(rows)
    table.attrs = pairs.attrs | {"by": by, "measure": measure}
    table.attrs |= {"statistic": statistic, "confidence": confidence}
    return table


def _gain(pairs: pd.DataFrame, measure: str, statistic: str, confidence: float) -> dict[str, Any]:
    base, other = pairs["baseline_effort"].to_numpy(float), pairs["effort"].to_numpy(float)
    score = {}
    if measure in OBSERVED:
        base, other = ratio_terms(base, other)
        score = {"wins": int((base > other).sum()), "losses": int((base < other).sum())}
    base_least, base_most = _effort(base, pairs["baseline_finished"], measure)
    least, most = _effort(other, pairs["finished"], measure)
    weights = _resampled(pairs)
    with np.errstate(all="ignore"):  # infinite gains and losses together leave a statistic open
        lower = _settled(STATISTICS[statistic](base_least, most, weights), 0)
        upper = _settled(STATISTICS[statistic](base_most, least, weights), np.inf)
    tail = (1 - confidence) / 2
    several = len(pairs) > 1
    return {
        "pairs": len(pairs),
        "gain": lower[0] if np.isclose(lower[0], upper[0], rtol=1e-9, atol=0) else np.nan,
        "at_least": lower[0],
        "at_most": upper[0],
        "low": np.quantile(lower[1:], tail, method="lower") if several else 0.0,
        "high": np.quantile(upper[1:], 1 - tail, method="higher") if several else np.inf,
        "unfinished": int((~pairs["finished"]).sum()),
        "baseline_unfinished": int((~pairs["baseline_finished"]).sum()),
    } | score


def _settled(values: Any, unknown: float) -> np.ndarray:
    return np.where(np.isnan(values), unknown, values)


def _effort(spent: np.ndarray, finished: pd.Series, measure: str) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that each run could need."""
    if measure in OBSERVED:
        return _settled(spent, 0), _settled(spent, np.inf)
    least = np.maximum(_settled(spent, 0) + (measure in COUNTS), 1e-9)
    return least, np.where(finished, least, np.inf)


def _resampled(pairs: pd.DataFrame) -> np.ndarray:
    """How often each pair occurs: once in the first row, then in each bootstrap resample."""
    unit = pd.factorize(pairs["instance"], sort=True)[0]
    if unit.max() == 0:
        unit = np.arange(len(pairs))
    units = unit.max() + 1
    counts = np.random.default_rng(0).multinomial(units, np.full(units, 1 / units), RESAMPLES)
    return np.vstack([np.ones(units, dtype=int), counts])[:, unit]


def gain_text(row: Any, measure: str = "fails") -> str:
    """A row of `gains` as a gain, a bound on it, a range, or a question mark."""
    least, most = _rounded(row.at_least, measure), _rounded(row.at_most, measure)
    if least == most:
        return f"{least}×"
    if row.at_most == np.inf:
        return "?" if row.at_least == 0 else f"≥{least}×"
    return f"≤{most}×" if row.at_least == 0 else f"{least}–{most}×"


def interval_text(row: Any, measure: str = "fails") -> str:
    """The bootstrap interval in a row of `gains`."""
    return f"[{_rounded(row.low, measure)}, {_rounded(row.high, measure)}]"


def _rounded(ratio: float, measure: str) -> str:
    if ratio in (0, np.inf):
        return "∞" if ratio else "0"
    if ratio >= 9.95:
        return f"{ratio:,.0f}"
    if ratio < 0.01:
        return f"{ratio:.1g}"
    if measure == "objective":  # where a thousandth can matter
        return f"{ratio:.3f}"
    return f"{ratio:.1f}" if ratio >= 1.095 else f"{ratio:.2f}"
