"""The variables' domains, with a trail that undoes changes and tells propagation about them.

A domain is a set of bits, in as many words as its own values span. A variable with no words is an
*interval*: only its bounds are kept, so removing a value between them does nothing, and its
constraints must refuse that value once the variable is fixed.

The functions here run in kernels and in Python alike. Search undoes their changes when it
backtracks. After one returns False, a propagator must return FAILED.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pslib.engine.bits import between, bit, bits_in, count, fill, highest, lowest, pack, unpack
from pslib.engine.kernel import Ints, IntTable, Struct, inline, ints

__all__ = ["Store", "assign", "contains", "list_values", "maximum", "minimum", "narrow", "remove"]


class Store(Struct):
    """Domains of integers, and the rest of a node's state.

    Variables count from 0. Change a domain only through this module's functions.

    Parameters
    ----------
    allowed : array of bool
        ``allowed[variable, value]`` gives the domains, with values from 0. For other integers, see
        `of_integers`.

    Attributes
    ----------
    variables : int
        How many there are.
    sizes : Ints
        By variable: the number of values left, which is 1 if it is fixed.
    low, high : Ints
        By variable: its bounds, only in a store made `of_integers`. `minimum` and `maximum` work in
        any store.
    bound : float
        No solution below this node costs less. A propagator may raise it.
    cutoff : float
        A solution that costs more is of no interest.
    work : int
        A rough count of the operations in this slice, to which each kernel adds its own.
    budget : int
        Search hands control to Python when `work` passes this.
    """

    variables: int
    sizes: Ints
    # Value x of variable v is bit x & 63 of bits[base[v] + (x >> 6)]. If word 0 is the variable's
    # only word, base[v] is v.
    bits: Ints
    base: Ints
    first_word: Ints
    end_word: Ints
    words: int  # the most that any variable has
    domains: IntTable  # `bits` as [variable, word], in a store made from a table

    keeps_bounds: bool  # in a store made `of_integers`
    low: Ints
    high: Ints

    trail_length: int
    trail_variable: Ints
    trail_word: Ints  # for an interval: its earlier low
    trail_removed: Ints  # and its earlier high
    seen: int  # the entries that propagation has looked at
    last_entry: Ints  # by interval: where it may have an entry that has not been seen

    fixed_count: int
    fixed: Ints  # variables that became fixed and have not been propagated

    memory_size: int
    memory: Ints  # propagators' own state, which search saves and restores with the node

    bound: float
    cutoff: float
    culprit: int  # the constraint to blame for a fail

    work: int
    budget: int

    def __init__(self, allowed: NDArray[np.bool_]) -> None:
        table = pack(allowed)
        variables, words = table.shape
        super().__init__(words=words, domains=table, bits=table.reshape(-1), low=[0], high=[0])
        self.base = np.arange(0, table.size, words)
        self.first_word, self.end_word = ints(variables), ints(variables, fill=words)
        self._begin(allowed.sum(axis=1))

    @classmethod
    def of_integers(
        cls, low: Ints, high: Ints, has_bits: NDArray[np.bool_], values: Mapping[int, Ints]
    ) -> "Store":
        """A store of any integers, which keeps each variable's bounds.

        Parameters
        ----------
        low, high : Ints
            By variable: its least and largest value.
        has_bits : array of bool
            By variable: whether single values can be removed, or it is an interval. One whose
            values all lie from 0 to 63 has bits in any case.
        values : Mapping[int, Ints]
            For the variables with holes, which must have bits: their values, ascending.

        Returns
        -------
        Store
            The new store.
        """
        store = cls.__new__(cls)
        Struct.__init__(store, keeps_bounds=True, low=low.copy(), high=high.copy())
        small = (low >= 0) & (high < 64)
        store.first_word = np.where(has_bits & ~small, low >> 6, 0)
        store.end_word = np.where(small, 1, np.where(has_bits, (high >> 6) + 1, 0))
        own = np.where(small, 0, np.maximum(0, store.end_word - store.first_word))
        starts = len(low) + own.cumsum() - own
        store.base = np.where(small, np.arange(len(low)), starts - store.first_word)
        store.words, store.last_entry = max(2, own.max(initial=0)), ints(len(low))
        owners = np.r_[np.arange(len(low)), np.repeat(np.arange(len(low)), own)]
        offsets = 64 * np.r_[ints(len(low)), np.arange(len(low), len(owners))]
        offsets[len(low) :] -= 64 * store.base[owners[len(low) :]]
        store.bits = _from(low[owners] - offsets) & ~_from(high[owners] + 1 - offsets)
        sizes = np.maximum(0, high - low + 1)
        for variable, listed in values.items():
            words = store.words_of(variable)
            member = np.zeros((1, 64 * len(words)), dtype=bool)
            member[0, listed - 64 * store.first_word[variable]] = True
            words[:], sizes[variable] = pack(member)[0], len(listed)
            store.low[variable], store.high[variable] = listed[0], listed[-1]
        store._begin(sizes)
        return store

    def _begin(self, sizes: Ints) -> None:
        self.variables, self.sizes = len(sizes), sizes
        self.bound, self.cutoff = -np.inf, np.inf
        self.memory = ints(10 * len(sizes) + 65_536)
        # Every entry for bits removes a value. For intervals, see `Network.make_room`.
        self.removals = int(sizes.sum(where=self.end_word > self.first_word)) + len(sizes) + 1
        self.trail_variable, self.trail_word, self.trail_removed = ints(3, self.removals)
        given = np.flatnonzero(sizes == 1)
        self.fixed, self.fixed_count = ints(len(sizes) + 1), len(given)
        self.fixed[: len(given)] = given

    def reserve(self, size: int, dtype: type = np.int64) -> NDArray:
        """An array in `memory`: on backtracking it returns to what it held at the parent.

        Call it before the search starts.

        Parameters
        ----------
        size : int
            The number of elements.
        dtype : type
            A type of 8 bytes.

        Returns
        -------
        NDArray
            Zeros, to assign to a field of a propagator's struct.

        Raises
        ------
        ValueError
            If the memory is full.
        """
        start, self.memory_size = self.memory_size, self.memory_size + size
        if self.memory_size > len(self.memory):
            raise ValueError("the store's memory is full")
        return self.memory[start : self.memory_size].view(dtype)

    @property
    def has_intervals(self) -> bool:
        """Whether any variable is kept as its bounds alone."""
        return bool(self.keeps_bounds and (self.first_word == self.end_word).any())

    def are_small(self, variables: ArrayLike) -> bool:
        """Whether word 0 is the only word of each variable, as `keep_small` needs.

        Parameters
        ----------
        variables : ArrayLike
            Their numbers.

        Returns
        -------
        bool
            If True, all their values lie from 0 to 63.
        """
        chosen = np.asarray(variables, dtype=np.int64)
        return bool((self.base[chosen] == chosen).all() and (self.end_word[chosen] == 1).all())

    def words_of(self, variable: int) -> Ints:
        """A variable's part of `bits`.

        Parameters
        ----------
        variable : int
            Its number.

        Returns
        -------
        Ints
            A view, whose first bit stands for ``64 * first_word[variable]``. Empty for an interval.
        """
        base = self.base[variable]
        return self.bits[base + self.first_word[variable] : base + self.end_word[variable]]

    def values(self, variable: int) -> list[int]:
        """List a domain, from Python. A kernel calls `list_values`.

        Parameters
        ----------
        variable : int
            Its number.

        Returns
        -------
        list[int]
            The values left, ascending.
        """
        if is_interval(self, variable):
            return list(range(self.low[variable], self.high[variable] + 1))
        places = unpack(self.words_of(variable)).nonzero()[0]
        return (places + 64 * self.first_word[variable]).tolist()


def _from(places: Ints) -> Ints:
    """For each place, the word of all bits from there on."""
    return np.where(places >= 64, 0, -1 << places.clip(0, 63))


def is_interval(store: Store, variable: int) -> bool:
    """Whether only the variable's bounds are kept."""
    return store.end_word[variable] == store.first_word[variable]


def is_small(store: Store, variable: int) -> bool:
    """Whether its only word is word 0, so that ``store.bits[variable]`` is its domain."""
    return (store.base[variable] == variable) & (store.end_word[variable] == 1)


def minimum(store: Store, variable: int) -> int:
    """A variable's lower bound.

    Parameters
    ----------
    store : Store
        The domains.
    variable : int
        Its number, from 0.

    Returns
    -------
    int
        The smallest value left, which for a fixed variable is its value.
    """
    return store.low[variable] if store.keeps_bounds else _least_from(store, variable, 0)


def maximum(store: Store, variable: int) -> int:
    """A variable's upper bound.

    Parameters
    ----------
    store : Store
        The domains.
    variable : int
        Its number, from 0.

    Returns
    -------
    int
        The largest value left.
    """
    if store.keeps_bounds:
        return store.high[variable]
    return _largest_from(store, variable, store.words - 1)


def _least_from(store: Store, variable: int, word: int) -> int:
    while store.bits[store.base[variable] + word] == 0:
        word += 1
    return 64 * word + lowest(store.bits[store.base[variable] + word])


def _largest_from(store: Store, variable: int, word: int) -> int:
    while store.bits[store.base[variable] + word] == 0:
        word -= 1
    return 64 * word + highest(store.bits[store.base[variable] + word])


def word_of(store: Store, variable: int, word: int) -> int:
    """Values ``64 * word`` to ``64 * word + 63`` of any domain, as bits."""
    if store.first_word[variable] <= word < store.end_word[variable]:
        return store.bits[store.base[variable] + word]
    if is_interval(store, variable):
        return between(store.low[variable], store.high[variable], word)
    return 0


def contains(store: Store, variable: int, value: int) -> bool:
    """Look a value up in a domain.

    Parameters
    ----------
    store : Store
        The domains.
    variable : int
        Its number, from 0.
    value : int
        Any integer.

    Returns
    -------
    bool
        Whether the variable can still take it.
    """
    return word_of(store, variable, value >> 6) & bit(value) != 0


def list_values(store: Store, variable: int, values: Ints) -> int:
    """Write out the values left, ascending.

    Parameters
    ----------
    store : Store
        The domains.
    variable : int
        Its number, from 0.
    values : Ints
        Receives them. It must have room for ``store.sizes[variable]``.

    Returns
    -------
    int
        How many there are.
    """
    size, first, last = 0, 0, store.words - 1
    if store.keeps_bounds:
        first, last = store.low[variable] >> 6, store.high[variable] >> 6
    for word in range(first, last + 1):
        for at in bits_in(word_of(store, variable, word)):
            values[size] = 64 * word + at
            size += 1
    return size


def _record(store: Store, variable: int, word: int, removed: int, size: int) -> None:
    entry = store.trail_length
    store.trail_variable[entry] = variable
    store.trail_word[entry] = word
    store.trail_removed[entry] = removed
    store.trail_length = entry + 1
    _resize(store, variable, size)


def _resize(store: Store, variable: int, size: int) -> None:
    store.sizes[variable] = size
    store.fixed[store.fixed_count] = variable  # counted only if fixed, which saves a branch
    store.fixed_count += int(size == 1)


def _keep_bits(store: Store, variable: int, word: int, mask: int) -> bool:
    place = store.base[variable] + word
    removed = store.bits[place] & ~mask
    if removed == 0:
        return True
    size = store.sizes[variable] - count(removed)
    if size == 0:
        return False
    store.bits[place] ^= removed
    _record(store, variable, word, removed, size)
    return True


def _find_bounds(store: Store, variable: int, low: int, high: int) -> None:
    """Update the bounds of a variable with bits, whose values all lie from `low` to `high`."""
    store.low[variable] = _least_from(store, variable, low >> 6)
    store.high[variable] = _largest_from(store, variable, high >> 6)


def keep(store: Store, variable: int, word: int, mask: int) -> bool:
    """Intersect one of a variable's words with `mask`. False, and no change, if that empties it."""
    if store.bits[store.base[variable] + word] & ~mask == 0:
        return True
    alive = _keep_bits(store, variable, word, mask)
    if store.keeps_bounds:
        _find_bounds(store, variable, store.low[variable], store.high[variable])
    return alive


def keep_small(store: Store, variable: int, mask: int) -> bool:
    """`keep` for a variable whose only word is word 0."""
    left = store.bits[variable] & mask
    if left == store.bits[variable] or left == 0:
        return left != 0
    _record(store, variable, 0, store.bits[variable] ^ left, count(left))
    store.bits[variable] = left
    if store.keeps_bounds:
        store.low[variable], store.high[variable] = lowest(left), highest(left)
    return True


@inline
def remove_small(store: Store, variable: int, mask: int) -> bool:
    """`remove` for such a variable, given the value's bit, with no branch on its presence.

    Call `mend_bounds` after a run of these.
    """
    domain = store.bits[variable]
    if domain == mask:
        return False
    present, entry = int(domain & mask != 0), store.trail_length
    size = store.sizes[variable] = store.sizes[variable] - present
    store.bits[variable] = domain & ~mask
    store.trail_variable[entry], store.trail_word[entry] = variable, 0
    store.trail_removed[entry], store.trail_length = mask, entry + present
    store.fixed[store.fixed_count] = variable
    store.fixed_count += present & int(size == 1)
    return True


def mend_bounds(store: Store, since: int) -> None:
    """Update the bounds of the small variables on the trail from that length on."""
    for entry in range(since, store.trail_length if store.keeps_bounds else since):
        variable = store.trail_variable[entry]
        left = store.bits[variable]
        store.low[variable], store.high[variable] = lowest(left), highest(left)


def _narrow_interval(store: Store, variable: int, low: int, high: int) -> None:
    entry, size = store.last_entry[variable], high - low + 1
    if store.seen <= entry < store.trail_length and store.trail_variable[entry] == variable:
        _resize(store, variable, size)
    else:
        store.last_entry[variable] = store.trail_length
        _record(store, variable, store.low[variable], store.high[variable], size)
    store.low[variable], store.high[variable] = low, high


def _narrow_words(store: Store, variable: int, low: int, high: int) -> bool:
    first, last = minimum(store, variable) >> 6, maximum(store, variable) >> 6
    word = first
    while word <= last:
        if not _keep_bits(store, variable, word, between(low, high, word)):
            low, high = 64 * first, 64 * last
            break
        word = max(word + 1, high >> 6) if word >= low >> 6 else word + 1
    if store.keeps_bounds:
        _find_bounds(store, variable, low, high)
    store.work += (low >> 6) - first + last - (high >> 6)
    return word > last


def cut_to(store: Store, variable: int, low: int, high: int) -> bool:
    """`narrow` to a range that is not empty, lies within the bounds, and moves one."""
    if is_interval(store, variable):
        _narrow_interval(store, variable, low, high)
        return True
    if is_small(store, variable):
        return keep_small(store, variable, between(low, high, 0))
    return _narrow_words(store, variable, low, high)


def narrow(store: Store, variable: int, low: int, high: int) -> bool:
    """Keep only the values in a range.

    Parameters
    ----------
    store : Store
        The domains.
    variable : int
        Its number, from 0.
    low, high : int
        The ends of the range, both included.

    Returns
    -------
    bool
        False if the variable has no value there.
    """
    least, most = minimum(store, variable), maximum(store, variable)
    if low <= least and most <= high:
        return True
    low, high = max(low, least), min(high, most)
    return low <= high and cut_to(store, variable, low, high)


def assign(store: Store, variable: int, value: int) -> bool:
    """Fix a variable.

    Parameters
    ----------
    store : Store
        The domains.
    variable : int
        Its number, from 0.
    value : int
        The one to keep.

    Returns
    -------
    bool
        False if the variable cannot take it.
    """
    return contains(store, variable, value) and narrow(store, variable, value, value)


def keep_word(store: Store, variable: int, word: int, mask: int) -> bool:
    """`keep` for any variable and any word. An interval loses only what lies at its ends."""
    if store.first_word[variable] <= word < store.end_word[variable]:
        return keep(store, variable, word, mask)
    if not is_interval(store, variable):
        return True
    low, high, left = store.low[variable], store.high[variable], word_of(store, variable, word)
    left &= mask
    if low >> 6 == word:
        low = 64 * word + (lowest(left) if left else 64)
    if high >> 6 == word:
        high = 64 * word + (highest(left) if left else -1)
    return narrow(store, variable, low, high)


def remove(store: Store, variable: int, value: int) -> bool:
    """Remove one value. An interval loses it only if it is one of its bounds.

    Parameters
    ----------
    store : Store
        The domains.
    variable : int
        Its number, from 0.
    value : int
        It need not be in the domain.

    Returns
    -------
    bool
        False if it was the last.
    """
    return keep_word(store, variable, value >> 6, ~bit(value))


def restrict(store: Store, variable: int, allowed: Ints) -> bool:
    """Intersect a variable's words, from its first, with `allowed`. False if nothing is left."""
    alive, first = True, store.first_word[variable]
    for word in range(first, store.end_word[variable]):
        alive &= keep(store, variable, word, allowed[word - first])
    return alive


def keep_listed(store: Store, variable: int, values: Ints, size: int, marks: Ints) -> None:
    """Confine a variable to the first `size` of `values`.

    There must be at least one, and all must lie in the domain. `marks` is scratch, with room for
    the variable's words.
    """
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


def undo(store: Store, trail_length: int) -> None:
    """Put back every value removed since the trail had that length."""
    keeps_bounds = store.keeps_bounds  # read once, so that the compiler makes a loop for each case
    for entry in range(store.trail_length - 1, trail_length - 1, -1):
        variable, word = store.trail_variable[entry], store.trail_word[entry]
        removed = store.trail_removed[entry]
        if keeps_bounds:
            if is_interval(store, variable):
                store.low[variable], store.high[variable] = word, removed
                store.sizes[variable] = removed - word + 1
                continue
            store.low[variable] = min(store.low[variable], 64 * word + lowest(removed))
            store.high[variable] = max(store.high[variable], 64 * word + highest(removed))
        store.bits[store.base[variable] + word] |= removed
        store.sizes[variable] += count(removed)
    store.trail_length = store.seen = trail_length
    store.fixed_count = 0
