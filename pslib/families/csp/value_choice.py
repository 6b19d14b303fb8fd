"""The value heuristic of the model's own search."""

from collections.abc import Sequence

import numpy as np

from pslib.engine.bits import uniform
from pslib.engine.store import contains, list_values
from pslib.engine.struct import Floats, Ints, Struct
from pslib.families.csp.formulation import Phase, ValueChoice
from pslib.search.node import Node, choice_seed
from pslib.search.places import first_gap, value_after, value_at, value_before
from pslib.search.ranges import end_of_range

#: Of a domain too wide to list, so many values at the preferred end are ranked one by one.
LISTED_END = 64
_RANDOM_VALUE = -7  # tells this random choice from others at the same node


class Choices(Struct):
    node: Node
    by_variable: Ints


def choices_of(phases: Sequence[Phase], node: Node, slopes: Floats, most_listed: int) -> Choices:
    """Each decision's value choice. The better end of a domain with more values is a half."""
    lengths = [len(phase.variables) for phase in phases]
    choices = np.repeat([int(phase.value_choice) for phase in phases], lengths)
    if len(unsaid := np.flatnonzero(choices == ValueChoice.BETTER_END)):
        falls, is_wide = slopes[unsaid] < 0, node.store.sizes[unsaid] > most_listed
        ends = np.where(falls, ValueChoice.INDOMAIN_MAX, ValueChoice.INDOMAIN_MIN)
        halves = np.where(falls, ValueChoice.INDOMAIN_REVERSE_SPLIT, ValueChoice.INDOMAIN_SPLIT)
        choices[unsaid] = np.where(is_wide, halves, ends)
    return Choices(node=node, by_variable=choices)


def branch_in_two(choices: Choices, _: int) -> int:
    """Lay out x = v and x != v, or two halves, as ranges."""
    node, store, variable = choices.node, choices.node.store, choices.node.variable
    choice, low, high = choices.by_variable[variable], store.low[variable], store.high[variable]
    node.size, node.ranged = 0, True
    if ValueChoice.INDOMAIN_SPLIT <= choice <= ValueChoice.INDOMAIN_INTERVAL:
        has_gaps = store.sizes[variable] <= high - low
        by_gap = choice == ValueChoice.INDOMAIN_INTERVAL and has_gaps
        upper_first = _descends(node, choice)
        _append(node, low, upper_first)
        upper = first_gap(store, variable) if by_gap else low + (high - low) // 2 + 1
        _append(node, upper, not upper_first)
        return 0
    value, avoided = _chosen_value(node, choice), choice >= ValueChoice.OUTDOMAIN_MIN
    _append(node, value, avoided)
    if value > low:
        _append(node, low, not avoided)
    if value < high:
        _append(node, value + 1, not avoided)
    return 0


def _append(node: Node, value: int, is_second: bool) -> None:
    node.values[node.size], node.ranks[node.size] = value, int(is_second)
    node.size += 1


def _descends(node: Node, choice: int) -> bool:
    """Whether a choice reaches the largest value first."""
    if choice == ValueChoice.INDOMAIN_SPLIT_RANDOM:
        return uniform(choice_seed(node, _RANDOM_VALUE), 0) < 0.5
    is_max = choice == ValueChoice.INDOMAIN_MAX or choice == ValueChoice.INDOMAIN_REVERSE_SPLIT
    return is_max or choice == ValueChoice.OUTDOMAIN_MIN


def _chosen_value(node: Node, choice: int) -> int:
    """The value to try first or, for an outdomain choice, to remove."""
    store, variable = node.store, node.variable
    low, high, size = store.low[variable], store.high[variable], store.sizes[variable]
    if choice == ValueChoice.INDOMAIN_MEDIAN or choice == ValueChoice.OUTDOMAIN_MEDIAN:
        return value_at(store, variable, (size - 1) // 2)
    if choice == ValueChoice.INDOMAIN_RANDOM or choice == ValueChoice.OUTDOMAIN_RANDOM:
        place = int(size * uniform(choice_seed(node, _RANDOM_VALUE), 0))
        return value_at(store, variable, min(place, size - 1))
    if choice == ValueChoice.INDOMAIN_MIDDLE:
        middle = low + (high - low) // 2
        if contains(store, variable, middle):
            return middle
        below, above = value_before(store, variable, middle), value_after(store, variable, middle)
        return below if below - low >= high - above else above
    if choice >= ValueChoice.OUTDOMAIN_MIN:
        return low if choice == ValueChoice.OUTDOMAIN_MIN else high
    return high if _descends(node, choice) else low


def list_and_rank(choices: Choices, _: int) -> int:
    """Lay out the values or, of a wide domain, those near the chosen one and ranges of the rest."""
    node, store, variable = choices.node, choices.node.store, choices.node.variable
    choice, low, high = choices.by_variable[variable], store.low[variable], store.high[variable]
    node.size, node.ranged = 0, store.sizes[variable] > node.most_listed
    if not node.ranged:
        node.size = list_values(store, variable, node.values)
        return rank_as_annotated(choices, 0)
    first = last = _chosen_value(node, choice)
    for _ in range(LISTED_END - 1):
        first = value_before(store, variable, first) if first > low else low
        last = value_after(store, variable, last) if last < high else high
    _append_halves(node, low, first)
    while first <= last:
        _append(node, first, False)
        first = value_after(store, variable, first) if first < high else high + 1
    _append_halves(node, first, high + 1)
    return rank_as_annotated(choices, 0)


def _append_halves(node: Node, first: int, end: int) -> None:
    if end > first:
        _append(node, first, False)
    if end > first + 1:
        _append(node, first + (end - first) // 2, False)


def rank_as_annotated(choices: Choices, _: int) -> int:
    """A value's rank is its distance from the chosen one, and a range's that of its far end."""
    node, choice = choices.node, choices.by_variable[choices.node.variable]
    chosen, high = _chosen_value(node, choice), node.store.high[node.variable]
    sign = -1.0 if choice >= ValueChoice.OUTDOMAIN_MIN else 1.0
    for i in range(node.size):
        last = min(end_of_range(node, i), high)
        if last > node.values[i]:
            last = value_before(node.store, node.variable, last + 1)
        node.ranks[i] = sign * max(abs(node.values[i] - chosen), abs(last - chosen))
    return 0
