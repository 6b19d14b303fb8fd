"""Rank values by their reduced costs at the root."""

import math

import numpy as np

from pslib.engine.kernel import helper
from pslib.engine.struct import Floats, Struct
from pslib.families.csp.relaxation.columns import Columns, Listing
from pslib.families.csp.relaxation.programme import Prices
from pslib.propagation.constraints import HUGE
from pslib.propagation.network import Scopes
from pslib.search.node import Node

_DECIMALS = 6  # of the prices' unit
_NUDGE = 0.0137  # of the last decimal, so that no simple fraction lies where rounding flips


class ReducedCosts(Struct):
    node: Node
    # By decision variable. One that is listed has its values, ascending, and a rank beside each.
    values: Scopes
    ranks: Floats
    # For any other: its value in the relaxation, and the rank of each step away from that.
    centres: Floats
    steps: Floats

    def set_prices(self, columns: Columns, prices: Prices) -> None:
        decisions, reduced = range(self.node.decisions), prices.reduced.tolist()
        listed = [_least_by_value(columns.listings.get(v), reduced) for v in decisions]
        self.values = Scopes.of(listed)
        self.ranks = _rounded([cost for one in listed for cost in one.values()], prices.unit)
        centres, slopes = np.array(columns.low[: len(decisions)], float), np.zeros(len(decisions))
        for variable, column in columns.plain.items():
            if variable in decisions:
                centres[variable], slopes[variable] = prices.optimum[column], abs(reduced[column])
        slopes = _rounded(slopes, prices.unit)
        self.centres, self.steps = _rounded(centres, 1.0), np.where(slopes > 0, slopes, 1.0)


def _least_by_value(listing: Listing | None, reduced: list[float]) -> dict[int, float]:
    """By ascending value: the least reduced cost of its indicators, above the least of all."""
    if listing is None:
        return {}
    costs = [reduced[column] for column in listing.columns]
    least, by_value = min(costs), dict[int, float]()
    for value, cost in sorted(zip(listing.values, costs, strict=True)):
        by_value.setdefault(value, cost - least)
    return by_value


def _rounded(numbers: Floats | list[float], unit: float) -> Floats:
    parts = 10.0**_DECIMALS / unit
    with np.errstate(over="ignore"):
        return np.floor(np.multiply(numbers, parts) + 0.5 + _NUDGE) / parts


@helper
def _last_of(node: Node, i: int) -> int:
    """The largest value that one of the node's values stands for."""
    if not node.ranged:
        return node.values[i]
    return node.values[i + 1] - 1 if i + 1 < node.size else HUGE


def rank_by_reduced_cost(data: ReducedCosts, _: int) -> int:
    """A range has the rank of its best value."""
    node, values = data.node, data.values.members
    place, end = data.values.start[node.variable], data.values.start[node.variable + 1]
    centre, is_listed = data.centres[node.variable], place < end
    for i in range(node.size):
        first, last, rank = node.values[i], _last_of(node, i), math.inf
        while place < end and values[place] <= last:
            rank = min(rank, data.ranks[place]) if values[place] >= first else rank
            place += 1
        if not is_listed:
            rank = data.steps[node.variable] * max(0.0, first - centre, centre - last)
        node.ranks[i] = rank
    return 0
