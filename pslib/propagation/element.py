"""Element: a result equals the item at an index.

An index stays if its item can equal the result, and the result keeps the values that some such item
has. Of a result that is an interval, or spans more than `MOST_WORDS`, only the bounds count.

References
----------
P. Van Hentenryck and J.-P. Carillon, "Generality versus Specificity: an Experience with AI and OR
Techniques", AAAI 1988, for the constraint.
"""

from collections.abc import Sequence

import numpy as np

from pslib.engine.bits import bit, bits_in, fill, lowest
from pslib.engine.kernel import Hook, Ints, Struct, inline, ints
from pslib.engine.rows import Rows
from pslib.engine.store import Store, is_interval, keep, keep_small, keep_word, narrow, word_of
from pslib.propagation.constraints import HUGE, Element
from pslib.propagation.network import CHANGED, ENTAILED, FAILED, STABLE, Network, Scopes, left_empty
from pslib.propagation.pool import shared

MOST_WORDS = 16  # of a result whose values are filtered one by one


class Lookup(Struct):
    index: int
    result: int
    offset: int  # the item at an index is ``items[offset + index]``
    repeats: bool  # the index or the result is also an item


class Lookups(Rows, row=Lookup):
    store: Store
    items: Ints
    union: Ints


def post_elements(network: Network, elements: Sequence[Element]) -> None:
    """Each index must lie within its items."""
    store, is_open = network.store, (network.store.sizes > 1).tolist()
    arrays, which = shared([one.items for one in elements])  # many share one long array
    items = Scopes.of(arrays)
    index, result, first = np.array([(one.index, one.result, one.first) for one in elements]).T
    open_items = [{v for v in array if is_open[v]} for array in arrays]
    pairs = zip(elements, which.tolist(), strict=True)
    watched = Scopes.of([{one.index, one.result, *open_items[i]} for one, i in pairs])
    data = Lookups(len(elements), store=store, items=items.members, union=ints(MOST_WORDS))
    data.fill(index=index, result=result, offset=items.start[which] - first)
    data.fill(repeats=watched.lengths < np.array(list(map(len, open_items)))[which] + 2)
    is_small = (store.low >= 0) & (store.high < 64)
    all_small = np.array([is_small[list(array)].all() for array in arrays])[which]
    kinds = (all_small & is_small[index] & is_small[result]).astype(int)
    kernels = propagate_element, propagate_small_element
    hooks = [Hook(kernel, data) if i in kinds else None for i, kernel in enumerate(kernels)]
    network.add(hooks, watched, which=kinds)


def _has_holes(store: Store, variable: int) -> bool:
    return store.sizes[variable] <= store.high[variable] - store.low[variable]


def _share_holes(store: Store, one: int, other: int) -> bool:
    for word in range(store.low[one] >> 6, (store.high[one] >> 6) + 1):
        ones, others = word_of(store, one, word), word_of(store, other, word)
        if not (keep_word(store, one, word, others) and keep_word(store, other, word, ones)):
            return False
    return True


@inline
def _make_equal(store: Store, one: int, other: int) -> int:
    alive = narrow(store, one, store.low[other], store.high[other])
    alive = alive and narrow(store, other, store.low[one], store.high[one])
    has_holes = _has_holes(store, one) | _has_holes(store, other)
    if alive and has_holes and store.high[one] - store.low[one] < 64 * MOST_WORDS:
        alive = _share_holes(store, one, other)
    if not alive:
        return FAILED
    is_same = store.low[one] == store.low[other] and store.high[one] == store.high[other]
    return CHANGED if not is_same else ENTAILED if store.sizes[one] == 1 else STABLE


@inline
def _gather_common(data: Lookups, item: int, result: int, low: int, high: int) -> bool:
    """Add the values that both have, from `low` to `high`, to the union. False if there is none."""
    store, first, common = data.store, data.store.low[result] >> 6, 0
    if low == high and store.sizes[item] == 1:  # as in an array of numbers
        common = store.bits[store.base[result] + (low >> 6)] & bit(low)
        data.union[(low >> 6) - first] |= common
        return common != 0
    for word in range(low >> 6, (high >> 6) + 1):
        both = word_of(store, item, word) & store.bits[store.base[result] + word]
        data.union[word - first] |= both
        common |= both
    return common != 0


def propagate_element(data: Lookups, number: int) -> int:
    store, row = data.store, data[number]
    index, result = row.index, row.result
    if store.sizes[index] == 1:
        return _make_equal(store, data.items[row.offset + store.low[index]], result)
    floor, ceiling = store.low[result], store.high[result]
    words = (ceiling >> 6) - (floor >> 6) + 1
    words = 0 if words > MOST_WORDS or is_interval(store, result) or index == result else words
    fill(data.union, 0, words)
    least, most = HUGE, -HUGE
    store.work += 8 * store.sizes[index]
    for word in range(store.low[index] >> 6, (store.high[index] >> 6) + 1):
        before, kept = word_of(store, index, word), 0
        for at in bits_in(before):
            item = data.items[row.offset + 64 * word + at]
            low, high = max(floor, store.low[item]), min(ceiling, store.high[item])
            if low <= high and (not words or _gather_common(data, item, result, low, high)):
                least, most, kept = min(least, low), max(most, high), kept | bit(at)
        if kept != before and not keep_word(store, index, word, kept):
            return FAILED
    for word in range(words):
        keep(store, result, (floor >> 6) + word, data.union[word])
    if not narrow(store, result, least, most):
        return left_empty(store, result)
    is_settled = words > 0 or (store.low[result] == least and store.high[result] == most)
    return STABLE if is_settled and store.sizes[index] > 1 and not row.repeats else CHANGED


def propagate_small_element(data: Lookups, number: int) -> int:
    """`propagate_element` where every variable is small."""
    store, row = data.store, data[number]
    wanted, kept, union = store.bits[row.result], 0, 0
    store.work += 10 + 3 * store.sizes[row.index]
    for at in bits_in(store.bits[row.index]):
        common = store.bits[data.items[row.offset + at]] & wanted
        union, kept = union | common, kept | (bit(at) if common else 0)
    if not (keep_small(store, row.index, kept) and keep_small(store, row.result, union)):
        return FAILED
    is_fixed = kept & (kept - 1) == 0
    if is_fixed and not keep_small(store, data.items[row.offset + lowest(kept)], union):
        return FAILED
    if row.repeats:
        return CHANGED
    return ENTAILED if is_fixed and union & (union - 1) == 0 else STABLE
