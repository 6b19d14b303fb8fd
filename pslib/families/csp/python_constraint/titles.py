"""Find the user's own constraints behind a propagator that failed, by their variables."""

from collections import defaultdict
from collections.abc import Sequence, Sized
from functools import cached_property

from pslib.families.csp.python_constraint.rules import Custom, Different, Global, Rule, Scoped

_KINDS = {"Equal": "all-equal", "Linear": "the sum", "Product": "the product", "Count": "the count"}
_FROM_TEXT = "<constraint "  # how `Expression` labels the functions that it makes


class Titles:
    def __init__(self, rules: list[Scoped], domains: Sequence[Sized]) -> None:
        self._rules, self._domains = rules, domains

    def _key(self, scope: list[int]) -> frozenset[int]:
        """A propagator may leave out the variables that have only one value."""
        return frozenset(variable for variable in scope if len(self._domains[variable]) > 1)

    @cached_property
    def _by_scope(self) -> dict[frozenset[int], list[Rule]]:
        by_scope = defaultdict(list)
        for one in self._rules:
            by_scope[self._key(one.scope)].append(one.rule)
        return by_scope

    def of(self, title: str, scope: list[int]) -> str:
        """Rules on the same variables may share a table, and so are named together."""
        if title == "AllDifferent" or not scope:
            return title
        own = [rule for rule in self._by_scope[self._key(scope)] if not isinstance(rule, Different)]
        return " with ".join(dict.fromkeys(map(_title, own))) or title


def _title(rule: Rule) -> str:
    if isinstance(rule, Custom | Global):
        return type(rule.constraint).__name__
    code, name = getattr(rule.test, "__code__", None), getattr(rule.test, "__name__", "a function")
    if code and code.co_filename.startswith(_FROM_TEXT):
        return code.co_filename[len(_FROM_TEXT) : -1]
    if code and name == "<lambda>":
        return f"the lambda of line {code.co_firstlineno}"
    return _KINDS.get(type(rule).__name__, name)
