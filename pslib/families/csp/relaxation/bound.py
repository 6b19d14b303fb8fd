"""The bound that the root's reduced costs give at any node, and the values that it rules out.

Under fixed duals the relaxation falls apart: each variable adds the least reduced cost that its
domain still has.
"""

import math

import numpy as np

from pslib.engine.kernel import Floats, Hook, Ints, Struct
from pslib.engine.store import Store, contains, narrow, remove
from pslib.families.csp.relaxation.columns import Columns
from pslib.families.csp.relaxation.programme import ONE, Prices
from pslib.propagation.network import CHANGED, FAILED, NORMAL, STABLE, Network, Scopes, wake
from pslib.propagation.rounding import EPSILON


class DualBound(Struct):
    store: Store
    network: Network
    constraint: int
    constant: float
    rounding: float  # the share of the gap to the cutoff by which it may be off

    # Variables with indicators: the values of each by ascending reduced cost, and those costs.
    listed_count: int
    listed: Ints
    values: Scopes
    costs: Floats
    least: Floats  # scratch

    # The others, whose reduced cost is a slope.
    plain_count: int
    plain: Ints
    slopes: Floats
    errors: Floats

    def __init__(self, network: Network) -> None:
        """It says nothing until it is given prices. With no scope, it weighs on no variable."""
        super().__init__(store=network.store, network=network, constant=-math.inf)
        no_scope = Scopes.of([()])
        self.constraint = network.add(Hook(propagate_dual_bound, self), no_scope, NORMAL)
        network.on_change(Hook(wake_dual_bound, self))

    def set_prices(self, columns: Columns, prices: Prices) -> None:
        costs = prices.reduced - prices.error
        owned = Scopes.of([columns.listings[variable].columns for variable in columns.owners])
        least = _by_list(np.minimum, costs, owned)
        spread = _by_list(np.maximum, costs, owned) - least
        # A variable whose values all cost the same adds only to the constant.
        is_flat = spread <= 2 * _by_list(np.maximum, prices.error, owned)
        listed = np.array(columns.owners, dtype=np.int64)[~is_flat]
        listings = [columns.listings[variable] for variable in listed.tolist()]
        values = Scopes.of([listing.values for listing in listings])
        indicators = Scopes.of([listing.columns for listing in listings]).members
        order = np.lexsort((costs[indicators], values.owners))
        self.values = Scopes(start=values.start, members=values.members[order])
        self.listed_count, self.listed = len(listings), listed
        self.costs, self.least = costs[indicators[order]], np.zeros(len(listings))

        plain = np.array(list(columns.plain.values()), dtype=np.int64)
        self.plain_count, self.plain = len(plain), np.array(list(columns.plain))
        self.slopes, self.errors = prices.reduced[plain], prices.error[plain]

        # What is left are the rows of tables and the like: columns from 0 to 1.
        hidden = np.delete(costs, np.r_[ONE, owned.members, plain])
        self.constant = costs[ONE] + least[is_flat].sum() + np.minimum(hidden, 0).sum()
        self.rounding = EPSILON * (2 * len(costs) + 8)
        wake(self.network, self.constraint)


def _by_list(operation: np.ufunc, by_column: Floats, lists: Scopes) -> Floats:
    """Reduce the numbers of each list of columns to one."""
    return operation.reduceat(by_column[lists.members], lists.start[:-1])


def wake_dual_bound(data: DualBound, _: int) -> int:
    wake(data.network, data.constraint)
    return STABLE


def _least_cost(data: DualBound) -> float:
    store, values, cost = data.store, data.values, data.constant
    for i in range(data.listed_count):
        place = values.start[i]
        while not contains(store, data.listed[i], values.members[place]):
            place += 1
        data.least[i] = data.costs[place]
        cost += data.costs[place]
        store.work += 6 + 2 * (place - values.start[i])
    for i in range(data.plain_count):
        low, high = store.low[data.plain[i]], store.high[data.plain[i]]
        cost += data.slopes[i] * (low if data.slopes[i] > 0 else high)
        cost -= data.errors[i] * max(-low, high)
    store.work += 6 * data.plain_count
    return cost


def _remove_dear_values(data: DualBound, gap: float) -> None:
    store, values = data.store, data.values
    for i in range(data.listed_count):
        variable, place = data.listed[i], values.start[i + 1] - 1
        while store.sizes[variable] > 1 and data.costs[place] - data.least[i] > gap:
            if contains(store, variable, values.members[place]):
                remove(store, variable, values.members[place])
            place -= 1
        store.work += 2 * (values.start[i + 1] - place)


def _trim_dear_ends(data: DualBound, gap: float) -> bool:
    """Whether it trimmed any."""
    store, trimmed = data.store, False
    for i in range(data.plain_count):
        variable, slope = data.plain[i], data.slopes[i]
        low, high = store.low[variable], store.high[variable]
        if abs(slope) * (high - low) > gap and int(gap / abs(slope)) < high - low:
            steps, trimmed = int(gap / abs(slope)), True
            start = low if slope > 0 else high - steps
            narrow(store, variable, start, start + steps)
    return trimmed


def propagate_dual_bound(data: DualBound, _: int) -> int:
    if data.constant == -math.inf:
        return STABLE
    store, cost = data.store, _least_cost(data)
    store.bound = max(store.bound, cost)
    if cost > store.cutoff:
        return FAILED
    gap = (store.cutoff - cost) * (1 + data.rounding)
    if not gap < math.inf:
        return STABLE
    _remove_dear_values(data, gap)
    return CHANGED if _trim_dear_ends(data, gap) else STABLE
