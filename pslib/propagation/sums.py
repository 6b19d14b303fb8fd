"""Bounds on a sum in which each variable adds a weight that depends on its value."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pslib.engine.bits import bit, bits_in
from pslib.engine.kernel import Floats, Hook, Ints, Struct, inline, ints
from pslib.engine.store import Store, keep, list_values, maximum, minimum, narrow, remove, word_of
from pslib.propagation.network import CHANGED, CHEAP, FAILED, STABLE, Network, Scopes, left_empty
from pslib.propagation.pool import pooled, shared
from pslib.propagation.rounding import EPSILON, EXACT_BELOW

#: An equation with two open terms is made arc consistent if they have at most so many pairs.
MOST_PAIRS = 1024


class Sum(NamedTuple):
    variables: Sequence[int]  # without repeats
    weights: Sequence[Floats]  # for each variable, by value; equal rows may be one array
    low: float = -math.inf
    high: float = math.inf


class Sums(Struct):
    store: Store
    scopes: Scopes
    lows: Floats
    highs: Floats
    is_cost: bool  # the sum is the node's bound, and must not pass the cutoff
    constant: float  # added to a cost
    rounding: float  # the share of its terms' sizes by which a cost may be off
    weights: Floats
    # By place in `scopes`.
    offsets: Ints  # of its weights
    slopes: Ints  # 1 if they never fall, -1 if they never rise, and 0 otherwise
    least: Floats
    most: Floats
    # Scratch.
    values: Ints
    partners: Ints


def post_sums(network: Network, sums: Sequence[Sum]) -> None:
    """Keep each sum from its `low` to its `high`."""
    if sums:
        data = _lay_out(network.store, sums)
        network.add(Hook(propagate_sum, data), data.scopes, CHEAP)


def post_cost(network: Network, cost: Sum, constant: float) -> int:
    """Make a sum the bound of every node. Returns the constraint for `network.objective`."""
    data = _lay_out(network.store, [cost])
    data.is_cost, data.constant = True, constant
    size = abs(constant) + sum(np.abs(row).max() for row in cost.weights)
    is_exact = size < EXACT_BELOW and constant % 1 == 0 and not (data.weights % 1).any()
    data.rounding = 0.0 if is_exact else EPSILON * (len(cost.variables) + 4)
    return network.add(Hook(propagate_sum, data), data.scopes, CHEAP)


def _lay_out(store: Store, sums: Sequence[Sum]) -> Sums:
    rows = [row for one in sums for row in one.weights]
    different, which = shared(rows)
    data = Sums(store=store, scopes=Scopes.of([one.variables for one in sums]))
    data.lows, data.highs = np.array([(one.low, one.high) for one in sums]).T
    data.offsets, data.weights = pooled(rows)
    data.slopes = np.array([_slope(row) for row in different])[which]
    data.least, data.most = np.zeros((2, len(rows)))
    data.values, data.partners = ints(2, MOST_PAIRS)
    return data


def _slope(weights: Floats) -> int:
    steps = np.diff(weights)
    return 1 if (steps >= 0).all() else -1 if (steps <= 0).all() else 0


@inline
def _measure(data: Sums, place: int) -> None:
    store, variable, offset = data.store, data.scopes.members[place], data.offsets[place]
    first = data.weights[offset + minimum(store, variable)]
    last = data.weights[offset + maximum(store, variable)]
    least, most = min(first, last), max(first, last)
    if data.slopes[place] == 0:
        store.work += 2 * store.sizes[variable]
        for word in range(store.first_word[variable], store.end_word[variable]):
            for at in bits_in(word_of(store, variable, word)):
                weight = data.weights[offset + 64 * word + at]
                least, most = min(least, weight), max(most, weight)
    data.least[place], data.most[place] = least, most


def _trim_by_scan(data: Sums, place: int, low: float, high: float) -> bool:
    store, variable, offset = data.store, data.scopes.members[place], data.offsets[place]
    store.work += 2 * store.sizes[variable]
    for word in range(store.first_word[variable], store.end_word[variable]):
        mask = 0
        for at in bits_in(word_of(store, variable, word)):
            if low <= data.weights[offset + 64 * word + at] <= high:
                mask |= bit(at)
        if not keep(store, variable, word, mask):
            return False
    return True


def _bisect(data: Sums, place: int, first: int, end: int, limit: float, past: bool) -> int:
    """The first value whose weight, along the slope, reaches the limit or lies `past` it."""
    while first < end:
        middle = (first + end) >> 1
        weight = data.slopes[place] * data.weights[data.offsets[place] + middle]
        if weight < limit or (past and weight == limit):
            first = middle + 1
        else:
            end = middle
    return first


def _trim(data: Sums, place: int, low: float, high: float) -> bool:
    if data.slopes[place] == 0:
        return _trim_by_scan(data, place, low, high)
    store, variable = data.store, data.scopes.members[place]
    if data.slopes[place] < 0:
        low, high = -high, -low
    smallest, largest = minimum(store, variable), maximum(store, variable)
    first = _bisect(data, place, smallest, largest + 1, low, False)
    end = _bisect(data, place, first, largest + 1, high, True)
    return narrow(store, variable, first, end - 1)


def _keep_partnered(data: Sums, place: int, other: int, total: float) -> bool:
    """Keep the values at `place` for which some value at `other` makes up the total."""
    store, variable, partner = data.store, data.scopes.members[place], data.scopes.members[other]
    store.work += store.sizes[variable] * store.sizes[partner]
    partners = list_values(store, partner, data.partners)
    for i in range(list_values(store, variable, data.values)):
        wanted, found = total - data.weights[data.offsets[place] + data.values[i]], False
        for j in range(partners):
            found |= data.weights[data.offsets[other] + data.partners[j]] == wanted
        if not found and not remove(store, variable, data.values[i]):
            return False
    return True


def _room_under_cutoff(data: Sums, least: float, first: int, end: int) -> float:
    """Raise the bound to the least cost, allowing for rounding here and in the objective."""
    size = abs(data.constant)
    for place in range(first, end if data.rounding else first):
        size += abs(data.least[place])
    least -= data.rounding * size
    data.store.bound = max(data.store.bound, least)
    return (data.store.cutoff - least) * (1 + data.rounding)


def propagate_sum(data: Sums, index: int) -> int:
    store = data.store
    first, end = data.scopes.start[index], data.scopes.start[index + 1]
    store.work += (end - first) * 8
    least = most = data.constant
    undecided, one, other = 0, first, first
    for place in range(first, end):
        _measure(data, place)
        least += data.least[place]
        most += data.most[place]
        if data.least[place] < data.most[place]:
            undecided, one, other = undecided + 1, place, one
    rise, fall = data.highs[index] - least, most - data.lows[index]
    if data.is_cost:
        rise = _room_under_cutoff(data, least, first, end)
    if rise < 0 or fall < 0:
        return FAILED
    if undecided == 2 and data.lows[index] == data.highs[index]:
        members, total = data.scopes.members, rise + data.least[one] + data.least[other]
        if store.sizes[members[one]] * store.sizes[members[other]] <= MOST_PAIRS:
            alive = _keep_partnered(data, one, other, total)
            return STABLE if alive and _keep_partnered(data, other, one, total) else FAILED
    for place in range(first, end):
        if data.most[place] - data.least[place] > min(rise, fall):
            low, high = data.most[place] - fall, data.least[place] + rise
            if not _trim(data, place, low, high):
                return left_empty(store, data.scopes.members[place])
    return CHANGED
