"""Reified membership: a literal that says whether a variable lies in a set."""

import numpy as np

from pslib.engine.bits import between
from pslib.engine.kernel import Hook, Ints, Struct
from pslib.engine.store import Store, is_interval, is_small, keep, narrow, word_of
from pslib.propagation.constraints import HUGE, Batch
from pslib.propagation.events import BOUNDS
from pslib.propagation.indicators import post_indicators
from pslib.propagation.literals import is_false, make_true, settled
from pslib.propagation.network import ANY, CHANGED, CHEAP, FAILED, STABLE, Network, Scopes

IN_GAP, IN_RANGE = 1, 2


def post_members(network: Network, members: Batch) -> None:
    """A single value, or a set of small ones, needs no propagator of its own."""
    store, (variables, literals, start, limits) = network.store, members.arrays
    edges, lengths = limits + (np.arange(len(limits)) & 1), np.diff(start)
    values, ends = edges[start[:-1]], edges[start[:-1] + 1]
    masks = np.bitwise_xor.reduceat(-1 << edges.clip(0, 64), start[:-1])
    small, bits = is_small(store, variables), store.bits[variables]
    masks &= bits * small

    is_open = (store.end_word > store.first_word) & (store.sizes > 1)
    is_open = is_open[variables] & is_open[literals >> 1]
    is_within = (store.low[variables] <= values) & (values <= store.high[variables])
    singles = np.flatnonzero(is_open & is_within & (lengths == 2) & (ends == values + 1))
    places = 64 * store.base[variables[singles]] + values[singles]  # among all the store's bits
    places, firsts = np.unique(places, return_index=True)
    is_single = np.zeros(len(members), bool)
    is_single[singles[firsts]] = store.bits[places >> 6] >> (places & 63) & 1

    chosen = is_single | (is_open & (masks != 0) & (masks != bits))
    if chosen.any():
        table = np.column_stack([variables, literals, is_single, values, masks])
        post_indicators(network, table[chosen])
    if (others := ~chosen).any():
        data = Sets(store=store, variables=variables[others], literals=literals[others])
        data.edges = Scopes(start=np.r_[0, lengths[others].cumsum()])
        data.edges.members = edges[np.repeat(others, lengths)]
        is_threshold = (lengths == 2) & ((values == -HUGE) | (ends > HUGE))
        events = np.repeat(np.where(is_threshold[others], BOUNDS, ANY), 2)
        scopes = Scopes.of_table(np.column_stack([data.variables, data.literals >> 1]))
        network.add(Hook(propagate_member, data), scopes, CHEAP, events)


class Sets(Struct):
    store: Store
    variables: Ints
    literals: Ints
    edges: Scopes  # where each range of a set starts, and where the gap after it does


def _meets(store: Store, variable: int, low: int, high: int) -> bool:
    """Whether a variable has a value from `low` to `high`."""
    least, most = store.low[variable], store.high[variable]
    if low > most or high < least or low > high:
        return False
    if low <= least or most <= high or is_interval(store, variable):
        return True
    word = low >> 6
    while word <= high >> 6 and word_of(store, variable, word) & between(low, high, word) == 0:
        word += 1
    return word <= high >> 6


def _remove_range(store: Store, variable: int, low: int, high: int) -> bool:
    if low <= store.low[variable]:
        return narrow(store, variable, high + 1, HUGE)
    if high >= store.high[variable]:
        return narrow(store, variable, -HUGE, low - 1)
    if not is_interval(store, variable):
        for word in range(low >> 6, (high >> 6) + 1):
            keep(store, variable, word, ~between(low, high, word))
    return True


def propagate_member(sets: Sets, index: int) -> int:
    """Remove the ranges or the gaps that the literal forbids, or decide the literal."""
    store, variable, literal = sets.store, sets.variables[index], sets.literals[index]
    first, end = sets.edges.start[index], sets.edges.start[index + 1]
    store.work += 5 * (end - first)
    met = 0
    for i in range(first, end + 1):
        part, here = (IN_RANGE, literal) if i & 1 else (IN_GAP, literal ^ 1)
        low = sets.edges.members[i - 1] if i > first else -HUGE
        high = sets.edges.members[i] - 1 if i < end else HUGE
        if is_false(store, here) and not _remove_range(store, variable, low, high):
            return FAILED
        if not met & part and _meets(store, variable, low, high):
            met |= part
    if met == IN_GAP | IN_RANGE:
        return CHANGED if is_interval(store, variable) else STABLE
    return settled(make_true(store, literal ^ int(met == IN_GAP)))
