"""Confine a variable to a list of values."""

from pslib.engine.bits import bit, fill
from pslib.engine.kernel import helper
from pslib.engine.store import Store, is_interval, keep, narrow
from pslib.engine.struct import Ints


@helper
def keep_listed(store: Store, variable: int, values: Ints, size: int, marks: Ints) -> None:
    """The values, at least one, lie in the domain. `marks` has room for the variable's words."""
    low = high = values[0]
    for i in range(size):
        low, high = min(low, values[i]), max(high, values[i])
    first, words = low >> 6, (high >> 6) - (low >> 6) + 1
    if not is_interval(store, variable):
        fill(marks, 0, words)
        for i in range(size):
            marks[(values[i] >> 6) - first] |= bit(values[i])
        for word in range(words):
            keep(store, variable, first + word, marks[word])
        store.work += words
    narrow(store, variable, low, high)
