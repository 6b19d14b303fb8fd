"""Several heuristics as one: lexicographic, weighted sum, and non-dominated layers.

These are the three ways that van Hoeve and Milano list as sources of ties.

References
----------
W. J. van Hoeve and M. Milano, "Postponing Branching Decisions", 2004.
"""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from pslib.engine.bits import copy, fill
from pslib.engine.kernel import Hook, dispatch, hook_table
from pslib.engine.sorting import sort
from pslib.engine.struct import Floats, FloatTable, Ints, IntTable, Struct, ints
from pslib.errors import InputError, warn
from pslib.search.node import Node
from pslib.search.ties import split_ties

HeuristicSpec: TypeAlias = "str | Callable[..., Any] | Combination"


@dataclass(frozen=True)
class Combination:
    """What `lexicographic`, `weighted` and `pareto` return. Its text form names it too."""

    how: str
    parts: tuple[HeuristicSpec, ...]
    weights: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not self.parts:
            raise InputError(f"{self.how}() needs at least one heuristic")
        for weight in self.weights:
            if not isinstance(weight, numbers.Real) or not math.isfinite(weight):
                raise InputError(f"a heuristic's weight must be a finite number, not {weight!r}")

    def __str__(self) -> str:
        names = [getattr(part, "__name__", None) or str(part) for part in self.parts]
        if self.weights:
            names = [f"{name}: {weight}" for name, weight in zip(names, self.weights, strict=True)]
        return f"{self.how}({', '.join(names)})"


def lexicographic(*heuristics: HeuristicSpec) -> Combination:
    """Rank by the first heuristic, break its ties by the second, and so on.

    The combined rank is the number of values that come strictly before. A tie rule with a
    distance, such as "within:5%", would measure those places, and so gives a warning.

    Parameters
    ----------
    *heuristics
        One or more: names, functions or other combinations. The first counts most.

    Returns
    -------
    Combination
        A heuristic, for the option `heuristic`.
    """
    return Combination("lexicographic", tuple(map(parse_heuristic, heuristics)))


def weighted(weights: Mapping[Any, float]) -> Combination:
    """Rank by the sum of each heuristic's rank times its weight.

    Parameters
    ----------
    weights : Mapping[Any, float]
        ``{heuristic: weight}``, where a heuristic is a name, a function or a combination. Ranks are
        not scaled first. A negative weight reverses a heuristic.

    Returns
    -------
    Combination
        A heuristic, for the option `heuristic`.

    Raises
    ------
    InputError
        If there is no heuristic, or a weight is not a finite number.
    """
    return Combination("weighted", tuple(map(parse_heuristic, weights)), tuple(weights.values()))


def pareto(*heuristics: HeuristicSpec) -> Combination:
    """Rank by non-dominated layer, from 0, so that incomparable values tie.

    A value dominates another if it is no worse under every heuristic and better under one.

    Parameters
    ----------
    *heuristics
        One or more: names, functions or other combinations.

    Returns
    -------
    Combination
        A heuristic, for the option `heuristic`.
    """
    return Combination("pareto", tuple(map(parse_heuristic, heuristics)))


def parse_heuristic(spec: Any) -> HeuristicSpec:
    """Read text such as "weighted(nearest: 1, reduced-cost: 0.5)"; pass the rest through."""
    if isinstance(spec, Combination) or callable(spec):
        return spec
    if not isinstance(spec, str):
        raise InputError(f"a heuristic is a name, a function or a combination, not {spec!r}")
    match = re.fullmatch(r"\s*(\w+)\((.*)\)\s*", spec)
    if match is None or match[1] not in COMBINERS:
        return spec.strip()
    parts = _top_level_parts(match[2])
    if match[1] != "weighted":
        return Combination(match[1], tuple(map(parse_heuristic, parts)))
    names, _, weights = zip(*(part.rpartition(":") for part in parts), strict=True)
    try:
        numeric = tuple(map(float, weights))
    except ValueError:
        raise InputError(f"{spec!r}: write each part as heuristic: weight") from None
    return Combination("weighted", tuple(map(parse_heuristic, names)), numeric)


def _top_level_parts(text: str) -> list[str]:
    """Split at the commas that stand in no brackets."""
    parts: list[str] = []
    for piece in text.split(","):
        in_brackets = parts and parts[-1].count("(") != parts[-1].count(")")
        parts.append(f"{parts.pop()},{piece}" if in_brackets else piece)
    return parts


def leaves(spec: HeuristicSpec) -> list[Any]:
    """The names and functions in a heuristic."""
    if not isinstance(spec, Combination):
        return [spec]
    return [leaf for part in spec.parts for leaf in leaves(part)]


def warn_if_ties_measure_places(spec: HeuristicSpec, ties: str, strategy: str) -> None:
    """Two of the combinations give places as ranks, to which a distance in costs does not apply."""
    rule, amount = split_ties(ties)
    measures = rule == "threshold:N" or (rule.startswith("within:") and amount > 0)
    if measures and _gives_places(spec) and strategy != "lns":  # whose ties measure values
        warn(
            f"ties={ties!r} measures the places 0, 1, 2, … that {spec} gives as ranks, and not its "
            "parts' own ranks. To tie near values, round the ranks of a part, or use weighted"
        )


def _gives_places(spec: HeuristicSpec) -> bool:
    if not isinstance(spec, Combination):
        return False
    return spec.how != "weighted" or all(map(_gives_places, spec.parts))


class Criteria(Struct):
    """The parts of a combination, and the ranks that each gave at the node in hand."""

    node: Node
    count: int
    hooks: IntTable  # (code, data) by criterion
    weights: Floats
    ranks: FloatTable  # [criterion, position among the node's values]
    # Scratch.
    sorted_positions: Ints
    keys: Floats
    last_in_layer: Ints
    before_in_layer: Ints  # by position: the one that joined its layer before it, or -1

    def __init__(self, node: Node, parts: list[Hook], weights: tuple[float, ...]) -> None:
        super().__init__(node=node, count=len(parts), hooks=hook_table(parts), weights=weights)
        room = len(node.ranks)
        self.ranks, self.keys = np.zeros((len(parts), room)), np.zeros(room)
        self.sorted_positions, self.last_in_layer, self.before_in_layer = ints(3, room)
        self.parts = parts  # the table holds bare addresses


def combine(combination: Combination, parts: list[Hook], node: Node) -> Hook:
    """One ranking kernel from those of the parts."""
    return Hook(COMBINERS[combination.how], Criteria(node, parts, combination.weights))


def _collect_ranks(criteria: Criteria) -> int:
    """Returns 0, or ASK_PYTHON if a part does."""
    node, status = criteria.node, 0
    for criterion in range(criteria.count):
        hook = criteria.hooks[criterion]
        status = min(status, dispatch(hook[0], hook[1], 0))
        copy(criteria.ranks[criterion], node.ranks, node.size)
    fill(node.ranks, 0.0, node.size)
    return status


def _comes_before(criteria: Criteria, first: int, second: int) -> bool:
    for criterion in range(criteria.count):
        if criteria.ranks[criterion, first] != criteria.ranks[criterion, second]:
            return criteria.ranks[criterion, first] < criteria.ranks[criterion, second]
    return False


def _dominates(criteria: Criteria, first: int, second: int) -> bool:
    for criterion in range(criteria.count):
        if criteria.ranks[criterion, first] > criteria.ranks[criterion, second]:
            return False
    return _comes_before(criteria, first, second)


def _sort_lexicographically(criteria: Criteria) -> None:
    node, order = criteria.node, criteria.sorted_positions
    for i in range(node.size):
        order[i] = i
    for criterion in range(criteria.count - 1, -1, -1):  # each sort keeps the order of its ties
        for i in range(node.size):
            criteria.keys[i] = criteria.ranks[criterion, order[i]]
        sort(node.sorter, criteria.keys, order, 0, node.size)
    node.store.work += 20 * node.size * criteria.count


def rank_lexicographically(criteria: Criteria, _: int) -> int:
    """The kernel of `lexicographic`."""
    status = _collect_ranks(criteria)
    _sort_lexicographically(criteria)
    order, ranks = criteria.sorted_positions, criteria.node.ranks
    for i in range(1, criteria.node.size):
        tied = not _comes_before(criteria, order[i - 1], order[i])
        ranks[order[i]] = ranks[order[i - 1]] if tied else i
    return status


def rank_by_weighted_sum(criteria: Criteria, _: int) -> int:
    """The kernel of `weighted`."""
    status = _collect_ranks(criteria)
    node = criteria.node
    for i in range(node.size):
        for criterion in range(criteria.count):
            if criteria.weights[criterion] != 0:
                node.ranks[i] += criteria.weights[criterion] * criteria.ranks[criterion, i]
        if math.isnan(node.ranks[i]):  # infinite ranks of both signs
            node.ranks[i] = math.inf
        criteria.keys[i], criteria.sorted_positions[i] = node.ranks[i], i
    order = criteria.sorted_positions
    sort(node.sorter, criteria.keys, order, 0, node.size)
    for i in range(1, node.size):  # sums that differ only by rounding are a tie
        lower, rank = node.ranks[order[i - 1]], node.ranks[order[i]]
        if lower < rank < lower + 1e-13 * abs(rank):
            node.ranks[order[i]] = lower
    node.store.work += (20 + criteria.count) * node.size
    return status


def _layer_dominates(criteria: Criteria, layer: int, position: int) -> bool:
    member = criteria.last_in_layer[layer]
    while member >= 0:
        criteria.node.store.work += criteria.count
        if _dominates(criteria, member, position):
            return True
        # Under two criteria, a layer's last member is its best by the second.
        member = criteria.before_in_layer[member] if criteria.count > 2 else -1
    return False


def rank_by_layer(criteria: Criteria, _: int) -> int:
    """A value joins the first layer that does not dominate it, which bisection finds."""
    status = _collect_ranks(criteria)
    _sort_lexicographically(criteria)  # so that a value comes after all that dominate it
    order, ranks, layers = criteria.sorted_positions, criteria.node.ranks, 0
    for i in range(criteria.node.size):
        position = order[i]
        if i > 0 and not _comes_before(criteria, order[i - 1], position):
            ranks[position] = ranks[order[i - 1]]
            continue
        layer, end = 0, layers
        while layer < end:
            middle = (layer + end) >> 1
            if _layer_dominates(criteria, middle, position):
                layer = middle + 1
            else:
                end = middle
        criteria.before_in_layer[position] = criteria.last_in_layer[layer] if layer < layers else -1
        criteria.last_in_layer[layer], ranks[position] = position, layer
        layers = max(layers, layer + 1)
    return status


COMBINERS = {
    "lexicographic": rank_lexicographically,
    "weighted": rank_by_weighted_sum,
    "pareto": rank_by_layer,
}
