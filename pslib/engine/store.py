"""The variables' domains, with a trail that undoes changes and tells propagation about them."""

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import bit, count, has, highest, lowest, pack, unpack
from pslib.engine.kernel import helper, inline
from pslib.engine.struct import Ints, IntTable, Struct, ints


class Store(Struct):
    """Domains over the values 0, 1, ..., and the rest of a node's state."""

    variables: int
    words: int
    domains: IntTable  # [variable, word]
    sizes: Ints

    trail_length: int
    trail_variable: Ints
    trail_word: Ints
    trail_removed: Ints

    fixed_count: int
    fixed: Ints  # variables that became fixed and have not been propagated

    memory_size: int
    memory: Ints  # propagators' own state, which search saves and restores with the node

    bound: float  # no solution below this node costs less
    cutoff: float  # a solution that costs more is of no interest
    culprit: int  # the constraint to blame for a fail

    work: int  # rough count of operations in this slice
    budget: int  # hand control to Python when `work` passes this

    def __init__(self, allowed: NDArray[np.bool_]) -> None:
        """`allowed[variable, value]` gives the domains."""
        domains, sizes = pack(allowed), allowed.sum(axis=1)
        removals = int(sizes.sum()) + 1  # every trail entry removes a value
        super().__init__(
            variables=len(domains),
            words=domains.shape[1],
            domains=domains,
            sizes=sizes,
            trail_variable=ints(removals),
            trail_word=ints(removals),
            trail_removed=ints(removals),
            fixed=ints(len(domains) + 1),
            memory=ints(10 * len(domains) + 65_536),
            bound=-np.inf,
            cutoff=np.inf,
        )
        given = np.flatnonzero(sizes == 1)
        self.fixed[: len(given)] = given
        self.fixed_count = len(given)

    def reserve(self, size: int, dtype: type = np.int64) -> NDArray:
        """An array in `memory`: on backtracking it returns to what it held at the parent."""
        start, self.memory_size = self.memory_size, self.memory_size + size
        if self.memory_size > len(self.memory):
            raise ValueError("the store's memory is full")
        return self.memory[start : self.memory_size].view(dtype)

    def values(self, variable: int) -> list[int]:
        """The values left to a variable, ascending."""
        return unpack(self.domains[variable]).nonzero()[0].tolist()


@inline
def keep(store: Store, variable: int, word: int, mask: int) -> bool:
    """Intersect one word of a domain with `mask`. False, and no change, if that empties it."""
    removed = store.domains[variable, word] & ~mask
    if removed == 0:
        return True
    size = store.sizes[variable] - count(removed)
    if size == 0:
        return False
    store.domains[variable, word] ^= removed
    store.sizes[variable] = size
    entry = store.trail_length
    store.trail_variable[entry] = variable
    store.trail_word[entry] = word
    store.trail_removed[entry] = removed
    store.trail_length = entry + 1
    store.fixed[store.fixed_count] = variable  # counted only if fixed, which saves a branch
    store.fixed_count += int(size == 1)
    return True


@inline
def remove(store: Store, variable: int, value: int) -> bool:
    """Remove one value. False if it was the last."""
    return keep(store, variable, value >> 6, ~bit(value))


@inline
def remove_from_word(store: Store, variable: int, mask: int) -> bool:
    """`remove` for a store of one word, given the value's bit, with no branch on its presence."""
    domain = store.domains[variable, 0]
    if domain == mask:
        return False
    present, entry = int(domain & mask != 0), store.trail_length
    size = store.sizes[variable] = store.sizes[variable] - present
    store.domains[variable, 0] = domain & ~mask
    store.trail_variable[entry], store.trail_word[entry] = variable, 0
    store.trail_removed[entry], store.trail_length = mask, entry + present
    store.fixed[store.fixed_count] = variable
    store.fixed_count += present & int(size == 1)
    return True


@helper
def restrict(store: Store, variable: int, allowed: Ints) -> bool:
    """Intersect a domain with a set. False if nothing is left."""
    alive = True
    for word in range(store.words):
        alive &= keep(store, variable, word, allowed[word])
    return alive


@helper
def assign(store: Store, variable: int, value: int) -> bool:
    """Fix a variable. False if it cannot take the value."""
    if not has(store.domains[variable], value):
        return False
    for word in range(store.words):
        keep(store, variable, word, bit(value) if word == value >> 6 else 0)
    return True


@inline
def minimum(store: Store, variable: int) -> int:
    """The smallest value left, which for a fixed variable is its value."""
    word = 0
    while store.domains[variable, word] == 0:
        word += 1
    return 64 * word + lowest(store.domains[variable, word])


@inline
def maximum(store: Store, variable: int) -> int:
    """The largest value left."""
    word = store.words - 1
    while store.domains[variable, word] == 0:
        word -= 1
    return 64 * word + highest(store.domains[variable, word])


@helper
def list_values(store: Store, variable: int, values: Ints) -> int:
    """Write the values left, ascending, and return how many there are."""
    size = 0
    for word in range(store.words):
        left = store.domains[variable, word]
        while left:
            values[size] = 64 * word + lowest(left)
            size += 1
            left &= left - 1
    return size


@helper
def undo(store: Store, trail_length: int) -> None:
    """Put back every value removed since the trail had that length."""
    for entry in range(trail_length, store.trail_length):
        variable, removed = store.trail_variable[entry], store.trail_removed[entry]
        store.domains[variable, store.trail_word[entry]] |= removed
        store.sizes[variable] += count(removed)
    store.trail_length = trail_length
    store.fixed_count = 0
