"""Keep a list of tasks in the order of keys that change little from one run to the next."""

from pslib.engine.kernel import helper, inline
from pslib.engine.struct import Ints
from pslib.propagation.constraints import HUGE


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


@helper
def reorder(order: Ints, keys: Ints, first: int, end: int) -> None:
    """Sort a stretch of `order` by ``(keys[item], item)``: by insertion, or else by Shellsort."""
    gap, most_moves = 1, 16 * (end - first)
    while True:
        if not _insert_each(order, keys, first, end, gap, most_moves):
            gap, most_moves = end - first, HUGE
        elif gap == 1:
            return
        gap = gap // 3 + 1
