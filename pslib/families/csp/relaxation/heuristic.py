"""The heuristic "reduced-cost": rank values, and choose variables, by the root's reduced costs."""

import math
from collections.abc import Generator
from functools import partial
from time import perf_counter

import numpy as np

from pslib.engine.kernel import Floats, Hook, Struct
from pslib.engine.store import contains
from pslib.families.csp.model import GeneralModel
from pslib.families.csp.relaxation.bound import DualBound
from pslib.families.csp.relaxation.columns import Columns, Listing
from pslib.families.csp.relaxation.programme import Effort, Prices
from pslib.families.csp.relaxation.writing import write_programme
from pslib.heuristics.ranking import Ranking
from pslib.propagation.network import Network, Scopes
from pslib.search.model import STEP_SECONDS
from pslib.search.node import Node
from pslib.search.ranges import end_of_range
from pslib.search.variable_orders import best_candidate, weight_per_value

_DECIMALS = 6  # of the prices' unit
_NUDGE = 0.0137  # of the last decimal, so that no simple fraction lies where rounding flips
_LEAST_REGRET = 0.01  # of the prices' unit

Steps = Generator[None, None, bool]


class ReducedCosts(Struct):
    node: Node
    network: Network
    least_regret: float  # added to each, so that weights still count among ties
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
        plain = [variable for variable in columns.plain if variable in decisions]
        own = [columns.plain[variable] for variable in plain]
        slopes = _rounded(np.abs(prices.reduced[own]), prices.unit)
        self.centres, self.steps = np.zeros((2, len(decisions)))
        self.centres[plain] = _rounded(prices.optimum[own], 1.0)
        self.steps[plain] = np.where(slopes > 0, slopes, 1.0)
        self.least_regret = _LEAST_REGRET * prices.unit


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


def rank_by_reduced_cost(data: ReducedCosts, _: int) -> int:
    """A range has the rank of its best value."""
    node, values = data.node, data.values.members
    place, end = data.values.start[node.variable], data.values.start[node.variable + 1]
    centre, is_listed = data.centres[node.variable], place < end
    for i in range(node.size):
        first, last, rank = node.values[i], end_of_range(node, i), math.inf
        while place < end and values[place] <= last:
            rank = min(rank, data.ranks[place]) if values[place] >= first else rank
            place += 1
        if not is_listed:
            rank = data.steps[node.variable] * max(0.0, first - centre, centre - last)
        node.ranks[i] = rank
    return 0


def _weighted_regret(data: ReducedCosts, variable: int) -> float:
    """The regret is the gap between a variable's two best ranks, or 0 if it is not listed."""
    store, ranks, first, second = data.node.store, data.ranks, math.inf, math.inf
    start, end = data.values.start[variable], data.values.start[variable + 1]
    for place in range(start, end):
        if contains(store, variable, data.values.members[place]):
            first, second = min(first, ranks[place]), min(second, max(first, ranks[place]))
    store.work += 4 * (end - start)
    regret = second - first if first < second else 0.0
    return weight_per_value(data.network, variable) * (regret + data.least_regret)


def largest_weighted_regret(data: ReducedCosts, _: int) -> int:
    return best_candidate(data.node, 0, _weighted_regret, data)


def by_reduced_cost(model: GeneralModel, node: Node, effort: Effort) -> Ranking:
    """Rank by the root's reduced costs, and bound the objective with them at every node."""
    ranks, bound = ReducedCosts(node=node, network=model.network), DualBound(model.network)
    # A constraint with no scope runs once, at the root, when the quick ones have done their work.
    model.network.add_python(partial(_for_a_step, _relax(model, effort, ranks, bound)), ())
    order = Hook(largest_weighted_regret, ranks)
    return Ranking(Hook(rank_by_reduced_cost, ranks), weighted_regret=order)


def _relax(model: GeneralModel, effort: Effort, ranks: ReducedCosts, bound: DualBound) -> Steps:
    """False if the relaxation has no solution."""
    columns = yield from write_programme(model, effort)
    prices = yield from columns.programme.solve()
    if prices is None:
        return False
    bound.set_prices(columns, prices)
    yield
    ranks.set_prices(columns, prices)
    return True


def _for_a_step(steps: Steps) -> bool | None:
    pause_at = perf_counter() + STEP_SECONDS
    try:
        while perf_counter() < pause_at:
            next(steps)
    except StopIteration as end:
        return end.value
    return None
