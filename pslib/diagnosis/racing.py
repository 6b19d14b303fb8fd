"""The race between searches on one instance, and the choice of the best over several.

An entrant is a variable order with a tie rule, or with `LABELLING` in the rule's place.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pslib.diagnosis.measuring import LABELLING, Budget, branching_of
from pslib.experiments.ratios import gains
from pslib.options import resolve
from pslib.solving.result import Result
from pslib.solving.run import Search

#: Raced beside the search's own order, unless the user fixes one.
ORDERS = ("regret", "regret-wdeg", "dom-wdeg", "guided")
ENTRANT = ["variable_order", "ties"]
#: Above the logarithm of any number of nodes, so that finishing counts for more than nodes do.
_UNFINISHED_COST = 1e3

Entrant = tuple[str, str]
#: A search that there was no time to start has no result.
Race = dict[Entrant, Result | None]


def options_of(entrant: Entrant, *own: Mapping[str, Any]) -> dict[str, str]:
    """The options that turn the user's searches, given by all their options, into the entrant."""
    order, rule = entrant
    wanted = {"variable_order": order} | branching_of(rule)
    stated = ["branching"] if rule == LABELLING else ["branching", "ties"]
    return {n: v for n, v in wanted.items() if n in stated or any(one[n] != v for one in own)}


def race(problem: Any, options: Mapping[str, Any], ties: Sequence[str], budget: Budget) -> Race:
    """Give each turn to the search that has had least time, until all end or time runs out."""
    own = resolve(problem, **options).as_dict()
    orders = [own["variable_order"], *(() if "variable_order" in options else ORDERS)]
    results: Race = dict.fromkeys(product(orders, [LABELLING, *ties]))
    spent, turn = dict.fromkeys(results, 0.0), budget.left / len(results) / 2
    paused: dict[Entrant, Search] = {}
    while spent and budget.left:
        entrant = min(spent, key=spent.__getitem__)
        if entrant in paused:
            search, seconds = paused.pop(entrant), turn
        else:  # where set-up is slow, it is better to finish some searches than to start all
            search = Search(problem, **{**options, **options_of(entrant, own)})
            seconds = max(turn, 3 * search.result.seconds)
        results[entrant] = result = search.run(seconds=min(seconds, budget.left), stop=budget.stop)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        if search.done:
            del spent[entrant]
        else:
            paused[entrant], spent[entrant] = search, result.seconds
    return results


def best_entrant(runs: pd.DataFrame) -> Entrant:
    """The one that finished most often, and then needed the fewest nodes by geometric mean."""
    order, rule = runs[ENTRANT].to_numpy()[_costs(runs, leave_out=False).argmin()]
    return order, rule


def held_out(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance, the run of the entrant that is best on all the other instances.

    So no run is picked for its own luck. A lone instance has to choose for itself.
    """
    costs = _costs(runs, leave_out=runs.instance.nunique() > 1)
    return runs.loc[costs.groupby(runs.instance, sort=False).idxmin()]


def fair_gains(runs: pd.DataFrame, measure: str, by: str) -> pd.DataFrame:
    """The gains over labelling, where each value of `by` stands for the best of its entrants.

    The gain is that of the `held_out` runs. Their choices depend on each other, which makes their
    interval too narrow, so it is widened to cover that of the entrants which are best overall.
    Picking the best of several tie rules flatters it, so they share the 5% risk of a wrong interval
    equally (the Bonferroni correction).
    """
    if runs.empty:
        return pd.DataFrame()
    confidence = 1 - 0.05 / (runs.ties.nunique() - 1)
    sides = [side for _, side in runs.groupby(by, sort=False)]
    overall = [side[side[ENTRANT].eq(list(best_entrant(side))).all(axis=1)] for side in sides]
    held, best = (
        gains(pd.concat(chosen), measure, by=by, confidence=confidence).set_index(by)
        for chosen in (list(map(held_out, sides)), overall)
    )
    return held.assign(low=held.low.clip(upper=best.low), high=held.high.clip(lower=best.high))


def _costs(runs: pd.DataFrame, leave_out: bool) -> pd.Series:
    """For each run, the total cost of its entrant, perhaps less the run's own."""
    costs = runs.nodes.transform(np.log1p).where(runs.status != "limit", _UNFINISHED_COST)
    totals = costs.groupby([runs[name] for name in ENTRANT]).transform("sum")
    return (totals - leave_out * costs).round(6)  # rounding errors must not settle a draw
