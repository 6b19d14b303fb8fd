"""What partitioning adds to a good variable order: the arithmetic of the study ``orders``."""

import numpy as np
import pandas as pd

from pslib.errors import InputError
from pslib.experiments.ratios import gains
from pslib.studies.families.orders import CONTROL, NODE_LIMIT, SECONDS_AFTER_SET_UP
from pslib.studies.families.outcomes import bootstrap, judged, mean_gain, tally

#: What an unfinished run counts as when settings are chosen: ten times the limit.
PENALTIES = {"nodes": 10 * NODE_LIMIT, "seconds": 10 * SECONDS_AFTER_SET_UP}


def best_against_best(
    runs: pd.DataFrame, to: str = "optimum", measure: str = "nodes"
) -> pd.DataFrame:
    """Return each family's gain of the best partitioning over the best labelling.

    Each side gets its variable order, strategy and tie rule from other instances than the one
    that it is measured on: the family's others if it is generated, or else the other public
    families that have the same heuristic.

    Parameters
    ----------
    runs
        Those of the study ``orders``.
    to
        ``optimum``, which for a problem without an objective is its answer, or ``proof``, for
        which such problems are left out.
    measure
        ``nodes`` or ``seconds``.

    Returns
    -------
    pandas.DataFrame
        A row a family, as from `family_gains`. ``labelling`` and ``partitioning`` name the setting
        that each side chose most often.
    """
    picked = chosen(runs, to, measure)
    usual = picked.pivot_table("setting", "family", "branching", lambda names: names.mode()[0])
    return _by_family(picked, measure).join(usual, on="family").assign(order="best against best")


def chosen(runs: pd.DataFrame, to: str, measure: str) -> pd.DataFrame:
    """For each instance and branching, the run whose setting did best on the others."""
    runs = _up_to(runs, to, measure)
    is_public = runs.source == "MiniZinc"
    runs = runs.assign(
        setting=runs.variable_order + ", " + runs.strategy + ", " + runs.ties,
        pool=runs.heuristic.where(is_public, runs.family),
        held_out=runs.family.where(is_public, runs.instance),
        cost=np.log(runs[measure].where(runs.status != "limit", PENALTIES[measure])),
    )
    own = runs.groupby(["held_out", "branching", "setting"]).cost.transform("sum")
    everywhere = runs.groupby(["pool", "branching", "setting"]).cost.transform("sum")
    elsewhere = (everywhere - own).round(9)  # so that the first of equal settings wins
    return runs.loc[elsewhere.groupby([runs.instance, runs.branching], sort=False).idxmin()]


def order_gains(
    runs: pd.DataFrame, to: str = "optimum", measure: str = "nodes", strategy: str = "lds"
) -> pd.DataFrame:
    """Return each family's gain under each variable order, when both sides use it.

    Parameters
    ----------
    runs, to, measure
        As for `best_against_best`.
    strategy
        ``lds`` or ``dfs``. The tie rule is ``auto``.

    Returns
    -------
    pandas.DataFrame
        A row for each family and ``order``, as from `family_gains`.
    """
    runs = _up_to(runs[(runs.strategy == strategy) & (runs.ties == "auto")], to, measure)
    parts = runs.groupby("variable_order", sort=False)
    tables = [_by_family(part, measure).assign(order=order) for order, part in parts]
    return pd.concat(tables, ignore_index=True)


def _up_to(runs: pd.DataFrame, to: str, measure: str) -> pd.DataFrame:
    """The runs as if each had been ended at the optimum, or at the proof."""
    if to not in ("optimum", "proof") or measure not in PENALTIES:
        raise InputError(f"give optimum or proof, and nodes or seconds, not {to!r} and {measure!r}")
    if to == "proof":
        return runs[runs.optimum.notna()]
    reached = runs.objective == runs.optimum
    effort = runs[measure].mask(reached, runs[f"{measure}_to_best"])
    return runs.assign(status=runs.status.mask(reached, "solved"), **{measure: effort})


def _by_family(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    over = ["source", "family"]
    return judged(gains(runs[["instance", "branching", "status", measure, *over]], measure, over))


def overall(table: pd.DataFrame, by: str | list[str] = "order") -> pd.DataFrame:
    """Sum up the families' gains, with intervals over the families.

    Parameters
    ----------
    table
        From `best_against_best` or `order_gains`.
    by
        The column, or columns, for whose every value a row is wanted.

    Returns
    -------
    pandas.DataFrame
        The counts of `tally`. ``gain`` is the geometric mean of the certain gains of the families
        of which anything is known, and ``low`` and ``high`` are its 95% bootstrap interval. However
        the unfinished runs would have ended, the median of all the families' gains lies between
        ``median from`` and ``median to``.
    """

    def summary(part: pd.DataFrame) -> pd.Series:
        medians = {"median from": part.at_least.median(), "median to": part.at_most.median()}
        return pd.Series(mean_gain(np.log(_known(part).certain.to_numpy())) | medians)

    return tally(table, by).drop(columns="gain").join(table.groupby(by).apply(summary).round(2))


def _known(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table.at_least > 0) | (table.at_most < np.inf)]


def ties_and_gains(runs: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Set the families' gains beside how often every variable has a tie.

    Parameters
    ----------
    runs
        Those of the study ``orders``.
    table
        A row a family, from `best_against_best` or `order_gains`.

    Returns
    -------
    pandas.DataFrame
        The rows of which anything is known. ``all tied`` is the median share of labelling's
        branchings at which the order ``untied-first`` found no variable without a tie.
        ``attrs["correlation"]`` has Spearman's between that and the certain gain, and the two ends
        of its 95% bootstrap interval.
    """
    control = runs[(runs.variable_order == CONTROL) & (runs.branching == "labelling")]
    shares = control.query("strategy == 'lds' and ties == 'auto'").groupby("family").tied.median()
    table = _known(table).join(shares.rename("all tied"), on="family")
    points = table[["all tied", "certain"]].to_numpy()
    table.attrs["correlation"] = (_spearman(points), *bootstrap(points, _spearman))
    return table


def _spearman(points: np.ndarray) -> float:
    return float(pd.DataFrame(points).corr("spearman").to_numpy()[0, 1])
