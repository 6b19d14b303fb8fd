"""Tie rules. Each takes the start of a group among the sorted ranks, and returns its end."""

import math
import re
from typing import NamedTuple

from pslib.engine.kernel import Hook, Kernel, helper
from pslib.engine.struct import Struct
from pslib.errors import InputError
from pslib.search.node import Node

ROUNDING = 1e-12  # so that 0.1 + 0.2 is within 0.2 of 0.1


class TieRule(Struct):
    node: Node
    amount: float


@helper
def end_of_ranks_up_to(node: Node, first: int, limit: float) -> int:
    end = first + 1
    while end < node.size and node.ranks[end] <= limit:
        end += 1
    return end


@helper
def _end_within(node: Node, first: int, distance: float) -> int:
    best = node.ranks[first]
    if distance == 0 or abs(best) == math.inf:
        return end_of_ranks_up_to(node, first, best)
    return end_of_ranks_up_to(node, first, best + distance + ROUNDING * (abs(best) + distance))


def within_distance(rule: TieRule, first: int) -> int:
    return _end_within(rule.node, first, rule.amount)


def within_percentage(rule: TieRule, first: int) -> int:
    """A share of the size of the group's best rank, so rank 0 ties with rank 0 alone."""
    return _end_within(rule.node, first, abs(rule.node.ranks[first]) * rule.amount / 100)


def best_share(rule: TieRule, first: int) -> int:
    """The best share of the domain, rounded up and never splitting equal ranks; then the rest."""
    node = rule.node
    if first > 0:
        return node.size
    last = max(1, math.ceil(node.size * rule.amount / 100 - 1e-9)) - 1
    return end_of_ranks_up_to(node, last, node.ranks[last])


def threshold_split(rule: TieRule, first: int) -> int:
    """Ranks up to the threshold; then the rest."""
    if rule.node.ranks[first] > rule.amount:
        return rule.node.size
    return end_of_ranks_up_to(rule.node, first, rule.amount)


def up_to_large_gap(rule: TieRule, first: int) -> int:
    """A group ends at a gap between ranks that is at least the domain's mean gap.

    Evenly spaced ranks make no clusters, so there each gap ends a group.
    """
    node, ranks = rule.node, rule.node.ranks
    if first == 0:
        low, high = 0, node.size - 1
        while low < high and ranks[low] == -math.inf:
            low += 1
        while low < high and ranks[high] == math.inf:
            high -= 1
        rule.amount = (ranks[high] - ranks[low]) / (high - low) * (1 - 1e-9) if low < high else 0.0
    end = first + 1
    while end < node.size and (
        ranks[end] == ranks[end - 1] or ranks[end] - ranks[end - 1] < rule.amount
    ):
        end += 1
    return end


class Rule(NamedTuple):
    """An entry of `TIE_RULES`. If its name has an N, the kernel gets that number as `amount`."""

    kernel: Kernel
    least: float = -math.inf
    most: float = math.inf
    caption: str = ""


_Rule = Rule  # its name in release 0.1

TIE_RULES = {
    "exact": Rule(within_distance, caption="equal ranks"),
    "within:N": Rule(within_distance, 0, caption="within N of the best"),
    "within:N%": Rule(within_percentage, 0, caption="within N% of the best"),
    "best:N%": Rule(best_share, 0, 100, "best N% of the domain"),
    "threshold:N": Rule(threshold_split, caption="ranks up to N"),
    "auto": Rule(up_to_large_gap, caption="clusters of ranks"),
}


def split_ties(text: str) -> tuple[str, float]:
    """The name in `TIE_RULES` and the amount that a ``ties`` option stands for."""
    match = re.fullmatch(r"([\w-]+): *([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *(%?)", str(text))
    name = f"{match[1]}:N{match[3]}" if match else str(text)
    if name not in TIE_RULES or (":N" in name and not match):
        raise InputError(f"ties must be {', '.join(TIE_RULES)}; got {text!r}")
    rule, amount = TIE_RULES[name], float(match[2]) if match else 0.0
    if match and not rule.least <= amount <= rule.most:
        raise InputError(f"ties {text!r}: the number must lie from {rule.least} to {rule.most}")
    return name, amount


def tie_rule(text: str, node: Node) -> Hook:
    name, amount = split_ties(text)
    return Hook(TIE_RULES[name].kernel, TieRule(node=node, amount=amount))
