"""Find a value in a domain without listing the domain."""

from pslib.engine.bits import between, count, highest, lowest
from pslib.engine.store import Store, is_interval, word_of


def value_after(store: Store, variable: int, value: int) -> int:
    """The least value above one that is not the largest."""
    word = (value + 1) >> 6
    left = word_of(store, variable, word) & between(value + 1, store.high[variable], word)
    while left == 0:
        word += 1
        left = word_of(store, variable, word)
    return 64 * word + lowest(left)


def value_before(store: Store, variable: int, value: int) -> int:
    """The largest value below one that is not the least."""
    word = (value - 1) >> 6
    left = word_of(store, variable, word) & between(store.low[variable], value - 1, word)
    while left == 0:
        word -= 1
        left = word_of(store, variable, word)
    return 64 * word + highest(left)


def value_at(store: Store, variable: int, place: int) -> int:
    """The value that has so many others below it."""
    if is_interval(store, variable):
        return store.low[variable] + place
    word = store.low[variable] >> 6
    while place >= count(word_of(store, variable, word)):
        place -= count(word_of(store, variable, word))
        word += 1
    left = word_of(store, variable, word)
    for _ in range(place):
        left &= left - 1
    return 64 * word + lowest(left)


def first_gap(store: Store, variable: int) -> int:
    """The least missing value between the bounds of a domain that has one."""
    low, high = store.low[variable], store.high[variable]
    word = low >> 6
    while ~word_of(store, variable, word) & between(low, high, word) == 0:
        word += 1
    return 64 * word + lowest(~word_of(store, variable, word) & between(low, high, word))
