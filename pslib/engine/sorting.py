"""Sorting for kernels: a stable merge sort, and a quick repair of a list that is nearly sorted."""

import numpy as np

from pslib.engine.kernel import Floats, Ints, Struct, inline, ints

_SHORT = 32  # insertion is quicker than merging on runs of this length


class Sorter(Struct):
    """Scratch for `sort`, with room for `size` items."""

    keys: Floats
    items: Ints

    def __init__(self, size: int) -> None:
        super().__init__(keys=np.zeros(size), items=ints(size))


def _insertion_sort(keys: Floats, items: Ints, first: int, end: int) -> None:
    for i in range(first + 1, end):
        item, key, j = items[i], keys[i], i
        while j > first and keys[j - 1] > key:
            items[j], keys[j] = items[j - 1], keys[j - 1]
            j -= 1
        items[j], keys[j] = item, key


def _merge(spare: Sorter, keys: Floats, items: Ints, first: int, middle: int, end: int) -> None:
    for i in range(first, middle):
        spare.keys[i], spare.items[i] = keys[i], items[i]
    left, right = first, middle
    while left < middle:
        place = left + right - middle
        if right < end and keys[right] < spare.keys[left]:
            keys[place], items[place] = keys[right], items[right]
            right += 1
        else:
            keys[place], items[place] = spare.keys[left], spare.items[left]
            left += 1


def sort(spare: Sorter, keys: Floats, items: Ints, first: int, end: int) -> None:
    """Sort a stretch of `keys` ascending, and `items` with them. Equal keys keep their order."""
    for start in range(first, end, _SHORT):
        _insertion_sort(keys, items, start, min(start + _SHORT, end))
    run = _SHORT
    while run < end - first:
        for middle in range(first + run, end, 2 * run):
            if keys[middle] < keys[middle - 1]:
                _merge(spare, keys, items, middle - run, middle, min(middle + run, end))
        run *= 2


# For a list whose keys change little from one run to the next, such as tasks by their times.


@inline
def _insert_each(order: Ints, keys: Ints, first: int, end: int, gap: int, most_moves: int) -> bool:
    for i in range(first + gap, end):
        item, key, j = order[i], keys[order[i]], i
        while j - gap >= first and (
            keys[order[j - gap]] > key or (keys[order[j - gap]] == key and order[j - gap] > item)
        ):
            order[j], j = order[j - gap], j - gap
        order[j], most_moves = item, most_moves - (i - j)
        if most_moves < 0:
            return False
    return True


def reorder(order: Ints, keys: Ints, first: int, end: int) -> None:
    """Sort a stretch of `order` by ``(keys[item], item)``: by insertion, or else by Shellsort."""
    gap, most_moves = 1, 16 * (end - first)
    while True:
        if not _insert_each(order, keys, first, end, gap, most_moves):
            gap, most_moves = end - first, 1 << 62
        elif gap == 1:
            return
        gap = gap // 3 + 1
