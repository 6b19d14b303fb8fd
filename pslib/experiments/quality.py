"""How good the runs' solutions are: at the end of a budget, and on the way there."""

from ast import literal_eval
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from pslib.errors import InputError, shown
from pslib.experiments.pairs import require_columns

CLOCKS = ("nodes", "seconds")  # in the order in which a history holds them
SAME = 1e-9  # objectives this close differ only by rounding
Curve = tuple[np.ndarray, np.ndarray]  # from each time on, the gap


def _by_instance(runs: pd.DataFrame, values: pd.Series, statistic: str) -> pd.Series:
    """For each run, a statistic of its instance's values. Two instances may share a name."""
    keys = [runs[name].to_numpy() for name in ("instance", "instance_hash") if name in runs]
    return values.groupby(keys, dropna=False).transform(statistic)


def signs(runs: pd.DataFrame) -> pd.Series:
    """For each run, 1 if it minimises and -1 if it maximises.

    Older results files do not say, but bounds lie on the good side of an instance's objectives.
    """
    require_columns(runs, ["objective"])
    known = runs.reindex(columns=["goal", "objective", "bound"])
    if len(plain := runs.instance[known.objective.isna() & (runs.status == "solved")]):
        raise InputError(f"{shown(plain.iloc[0])} has no objective: compare nodes or seconds")
    stated = known.goal.map(lambda goal: {"min": 1, "max": -1}.get(str(goal)[:3], np.nan))
    low, high = (_by_instance(runs, known.objective, end) for end in ("min", "max"))
    room = _by_instance(runs, known.objective, "mean") - _by_instance(runs, known.bound, "mean")
    noise = SAME * high.abs()
    sign = stated.fillna(_by_instance(runs, stated, "first"))
    sign = sign.fillna(np.sign(room).where(room.abs() > noise))
    if len(unsure := runs.instance[sign.isna() & (high - low > noise)]):
        raise InputError(
            f"the runs do not say whether {shown(unsure.iloc[0])} is minimised or maximised: "
            'add a column, as in runs.assign(goal="minimise")'
        )
    return sign.fillna(1)


def costs(runs: pd.DataFrame, measure: str) -> pd.Series:
    """A measure, turned so that less is better. Finding nothing costs infinity."""
    if measure != "objective":
        return runs[measure]
    return (signs(runs) * runs.objective).fillna(np.inf).where(runs.status != "error")


def ratio_terms(baseline: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two sizes whose ratio is the gain between two costs, and whose difference is the saving.

    If the costs have the same sign, these are their magnitudes, the larger on the winner's side.
    Otherwise the loser's is 0. So the ratio is 1 / (1 - g) or 1 - g, with g their primal gap.
    """
    with np.errstate(invalid="ignore"):
        level = np.isclose(baseline, other, rtol=SAME, atol=0)
        saving, alike = np.where(level, 0, baseline - other), baseline * other > 0
    smaller = np.minimum(abs(baseline), abs(other))
    shared = np.where(alike & np.isfinite(smaller), smaller, level * np.finfo(float).tiny)
    return shared + np.maximum(saving, 0), shared + np.maximum(-saving, 0)


def gap_curves(
    runs: pd.DataFrame, measure: str, budget: float | None, best: Mapping[str, float] | None
) -> tuple[list[Curve], float]:
    """Each run's primal gap as a step function from 0 to the budget, and that budget."""
    if measure not in CLOCKS:
        raise InputError(f"measure is {shown(measure)}; choose from {', '.join(CLOCKS)}")
    require_columns(runs, [measure, "stopped_by"])
    sign, known = signs(runs), runs.reindex(columns=["history", "objective"])
    if (known.history.isna() & known.objective.notna()).any():
        raise InputError("some runs have no history, as an older pslib made them: run them again")
    if budget is None:
        stopped = runs.loc[runs.stopped_by == measure.replace("seconds", "time"), measure]
        budget = stopped.min() if len(stopped) else runs[measure].max()
    elif not isinstance(budget, Real) or not 0 < budget < np.inf:
        raise InputError(f"budget is {shown(budget)}; it must be a positive number of {measure}")
    given = sign * runs.instance.map(dict({} if best is None else best)).astype(float)
    references = sign * np.fmin(_by_instance(runs, sign * runs.objective, "min"), given)
    curves = []
    for history, reference in zip(known.history.fillna("()"), references, strict=True):
        steps = literal_eval(history) if isinstance(history, str) else history  # text, from a CSV
        table = np.array(list(steps), float).reshape(-1, 3)
        times, found = table[:, CLOCKS.index(measure)], table[:, -1]
        sizes = np.maximum(abs(found), abs(reference)).clip(np.finfo(float).tiny)
        gaps = np.fmin(abs(found - reference) / sizes, 1)
        curves.append((np.r_[0, times[times <= budget]], np.r_[1, gaps[times <= budget]]))
    return curves, budget


def area(curve: Curve, budget: float) -> float:
    """The integral of a step function, up to the budget."""
    times, gaps = curve
    return float(np.diff(times, append=budget) @ gaps)


def primal_integrals(
    runs: pd.DataFrame,
    measure: str = "nodes",
    budget: float | None = None,
    best: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Add each run's primal integral, which is small if good solutions came early.

    The primal gap of an objective x from the best known b is ``|x - b| / max(|x|, |b|)``. It is 0
    if both are 0, and 1 if their signs differ or there is no solution yet. The primal integral is
    the area under a run's gap, from the start to the budget.

    Parameters
    ----------
    runs
        From `pslib.compare`, on problems with an objective.
    measure
        ``nodes`` or ``seconds``: what the gap is integrated over, and so the integral's unit.
    budget
        Where the integral ends. By default at the lowest limit on `measure` that a run reached
        or, if none did, at the most that any run spent. A run that ended earlier keeps its last
        gap.
    best
        The best known objectives, by instance. Where none is given, or a run found a better one,
        the best of these runs is used.

    Returns
    -------
    pandas.DataFrame
        The runs with a column ``primal_integral``, which `gains` takes as a measure. It is NaN
        for a run that raised.

    References
    ----------
    Berthold, "Measuring the impact of primal heuristics", Operations Research Letters 41, 2013.
    """
    curves, budget = gap_curves(runs, measure, budget, best)
    areas = [area(curve, budget) for curve in curves]
    return runs.assign(primal_integral=np.where(runs.status == "error", np.nan, areas))
