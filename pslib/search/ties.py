"""Tie rules, which cut a variable's sorted ranks into the groups that count as ties.

A rule's kernel is ``(rule: TieRule, first: int) -> int``. It finds ``rule.node.ranks`` sorted, best
first. It gets the position where a group starts, and returns the position after its last value:
more than `first`, and at most ``rule.node.size``. It is called with 0, and then with each of its
own answers until the ranks are used up. It must leave the node as it is.

To add one, put a `Rule` in `TIE_RULES` under "name", "name:N" or "name:N%". The option `ties` then
takes that, with a number in place of the N.
"""

import math
import re
from typing import NamedTuple

from pslib.engine.kernel import Hook, Kernel, Struct
from pslib.errors import InputError
from pslib.search.node import Node

__all__ = ["TIE_RULES", "Rule", "TieRule", "end_of_ranks_up_to"]

ROUNDING = 1e-12  # so that 0.1 + 0.2 is within 0.2 of 0.1


class TieRule(Struct):
    """The data of a tie rule's kernel.

    Attributes
    ----------
    node : Node
        The node in hand, with its `values` and `ranks` sorted by rank.
    amount : float
        The number given for the N in the rule's name, or 0. A rule without an N may keep a number
        of its own here between calls.
    """

    node: Node
    amount: float


def end_of_ranks_up_to(node: Node, first: int, limit: float) -> int:
    """Find the end of a group that takes every rank up to a limit.

    Parameters
    ----------
    node : Node
        Its ranks must be sorted.
    first : int
        Where the group starts. That value is in it, whatever its rank.
    limit : float
        The worst rank that joins it.

    Returns
    -------
    int
        The position after the group's last value.
    """
    end = first + 1
    while end < node.size and node.ranks[end] <= limit:
        end += 1
    return end


def _end_within(node: Node, first: int, distance: float) -> int:
    best = node.ranks[first]
    if distance == 0 or abs(best) == math.inf:
        return end_of_ranks_up_to(node, first, best)
    return end_of_ranks_up_to(node, first, best + distance + ROUNDING * (abs(best) + distance))


def within_distance(rule: TieRule, first: int) -> int:
    """Ranks at most `amount` worse than the group's best."""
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
    """An entry of `TIE_RULES`.

    Parameters
    ----------
    kernel : Kernel
        ``(rule: TieRule, first: int) -> int``, which returns the end of the group that starts at
        `first`. If the entry's name has an N, it gets that number as ``rule.amount``.
    least, most : float
        The range of N, ends included. Other numbers are refused.
    caption : str
        What menus say of it.
    """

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
    """The kernel that a ``ties`` option names, bound to a search's node."""
    name, amount = split_ties(text)
    return Hook(TIE_RULES[name].kernel, TieRule(node=node, amount=amount))
