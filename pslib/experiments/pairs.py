"""Matching each run with the baseline's run on the same instance, seed and other options."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from pslib.errors import InputError
from pslib.options import all_options

Columns = str | Sequence[str]
UNFINISHED = ("limit", "error")
#: Measures that a run has reached when a limit ends it, whereas its effort is then cut short.
OBSERVED = ("objective", "primal_integral")


def as_list(columns: Columns) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns)


def require_columns(runs: pd.DataFrame, columns: Sequence[str]) -> None:
    """Refuse runs that are empty, or lack ``instance``, ``status`` or one of `columns`."""
    if runs.empty:
        raise InputError("there are no runs")
    for column in ("instance", "status", *columns):
        if column not in runs:
            raise InputError(f"the runs have no column {column!r}")


def is_finished(runs: pd.DataFrame, measure: str = "nodes") -> pd.Series:
    """For each run, whether it neither hit a limit nor raised. For `OBSERVED` measures, whether
    it found a solution."""
    if measure in OBSERVED:
        return runs["objective"].abs() < math.inf
    return ~runs["status"].isin(UNFINISHED)


def _swept_parameters(runs: pd.DataFrame) -> list[str]:
    """The columns that hold the parameters of heuristics."""
    return " ".join(runs["parameters"].dropna().unique()).split() if "parameters" in runs else []


def spread(runs: pd.DataFrame, others: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Repeat runs whose heuristic lacks a parameter, once for each value that others give it."""
    lacking = [name for name in columns if runs[name].isna().all() and others[name].notna().any()]
    if not lacking:
        return runs
    return runs.drop(columns=lacking).merge(others[lacking].dropna().drop_duplicates(), how="cross")


def _other_settings(runs: pd.DataFrame, by: Columns) -> list[str]:
    """Further options that tell apart runs with the same instance, seed and `by`.

    An option is left out if those in the columns before it already tell as much.
    """
    known = [*(name for name in ("instance", "seed") if name in runs), *as_list(by)]
    found: list[str] = []
    settings = [*all_options(), "variant", *_swept_parameters(runs)]
    for name in runs.columns[runs.columns.isin(settings)]:
        if runs.duplicated([*known, *found, name]).sum() < runs.duplicated(known + found).sum():
            found.append(name)
    return found


def set_ups(
    runs: pd.DataFrame, measure: str, by: Columns, along: Sequence[str] = ()
) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each set-up's values and runs. Other options than `along` split set-ups too, if they vary."""
    require_columns(runs, [*along, measure, *as_list(by)])
    columns = as_list(by) + _other_settings(runs, [*as_list(by), *along])
    for values, part in runs.groupby(columns, sort=False, dropna=False, observed=True):
        yield dict(zip(columns, values, strict=True)), part


def paired(
    runs: pd.DataFrame, measure: str, by: str, baseline: Any = None, over: Columns = ()
) -> pd.DataFrame:
    """One row for each run that is not the baseline's, with the effort of both.

    A run whose partner is missing is kept, and its partner counts as unfinished. The baseline
    chosen is in ``attrs["baseline"]``.
    """
    require_columns(runs, [measure, by, *as_list(over)])
    baseline, others = _sides(runs, by, baseline)
    groups = [name for name in as_list(over) if name != by]
    seeds = ["seed"] if "seed" in runs and by != "seed" else []
    keys = list(dict.fromkeys(["instance", *seeds, *groups, *_other_settings(runs, [by, *groups])]))
    if runs.duplicated([*keys, by]).any():
        raise InputError("several runs have the same instance, seed and options: keep one of each")
    sides = runs[[*keys, by]].assign(effort=runs[measure], finished=is_finished(runs, measure))
    base = sides[sides[by] == baseline].drop(columns=by)
    base = base.rename(columns={"effort": "baseline_effort", "finished": "baseline_finished"})
    swept = [name for name in keys if name in _swept_parameters(runs)]
    parts = []
    for value in others:
        other = sides[sides[by] == value]
        left, right = spread(base, other, swept), spread(other, base, swept)
        # An outer join that keeps the order of the runs, which pandas' own would sort.
        present = pd.concat([left[keys], right[keys]]).drop_duplicates()
        joined = present.merge(left, on=keys, how="left").merge(right, on=keys, how="left")
        parts.append(joined.assign(**{by: value}))
    pairs = pd.concat(parts, ignore_index=True)
    for name in ("finished", "baseline_finished"):
        pairs[name] = pairs[name].eq(True)
    pairs.attrs["baseline"] = baseline
    return pairs


def _sides(runs: pd.DataFrame, by: str, baseline: Any) -> tuple[Any, list[Any]]:
    values = list(runs[by].dropna().unique())
    if len(values) < 2:
        raise InputError(f"all runs have the same {by}: say which column to compare, with by=")
    if baseline is None:
        baseline = "labelling" if "labelling" in values else values[0]
    if baseline not in values:
        raise InputError(f"no run has {by} {baseline!r}: choose from {', '.join(map(str, values))}")
    return baseline, [value for value in values if value != baseline]
