"""Constraints and objectives written as strings, which mean what they mean in Python.

python-constraint's parser rewrites the text and can change that meaning, so it is not used.
"""

import ast
import builtins
from collections.abc import Callable, Container, Hashable
from typing import Any

from pslib.errors import InputError, shown
from pslib.families.csp.python_constraint.built_in_rules import all_different
from pslib.families.csp.python_constraint.rules import Different, Linear, Product, Rule

_RELATIONS = ("==", "<=", ">=", "<", ">")

#: Pairs of a variable, or None for a constant, and its multiplier.
Terms = list[tuple[str | None, Any]]


class Expression:
    """A parsed string. `what` says in messages what it is for."""

    def __init__(self, text: str, variables: Container[Hashable], what: str) -> None:
        self.text, self.variables, self.what = text.strip(), variables, what
        try:
            self.tree = ast.parse(self.text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError) as error:
            reason = getattr(error, "msg", error)
            raise InputError(f"{what} {shown(text)} is no Python expression: {reason}") from None
        nodes = list(ast.walk(self.tree))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        local = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        local |= {node.arg for node in nodes if isinstance(node, ast.arg)}
        for name in (name.id for name in names):
            if name not in self.variables and name not in local and not hasattr(builtins, name):
                raise InputError(f"{self.what} {shown(self.text)}: {name!r} is not a variable")

    def _names(self, part: ast.expr) -> tuple[str, ...]:
        names = (node.id for node in ast.walk(part) if isinstance(node, ast.Name))
        return tuple(name for name in dict.fromkeys(names) if name in self.variables)

    def _source(self, part: ast.expr) -> str:
        return f"({ast.get_source_segment(self.text, part)})"

    def _function(self, source: str, scope: tuple[str, ...]) -> Callable[..., Any]:
        """Source text as a function of the values of `scope`, which may repeat a name."""
        names = [f"_{i}_" if name in scope[:i] else name for i, name in enumerate(scope)]
        label = f"<{self.what} {shown(self.text, 80)}>"
        function = eval(compile(f"lambda {', '.join(names)}: {source}", label, "eval"), {})
        function.__module__ = "__main__"  # or pickling it would search every module for it
        return function

    def terms(self, part: ast.expr) -> Terms | None:
        """A part as a sum of multiples of variables and of constants, if it is one."""
        terms: Terms = []
        pending: list[tuple[ast.expr, Any]] = [(part, 1)]
        while pending:
            node, factor = pending.pop()
            if isinstance(node, ast.Name) and node.id in self.variables:
                terms.append((node.id, factor))
            elif (number := _number(node)) is not None:
                terms.append((None, factor * number))
            elif summands := _summands(node):
                pending += [(summand, factor * scale) for summand, scale in reversed(summands)]
            else:
                return None
        return terms

    def _factors(self, part: ast.expr) -> tuple[str, ...] | None:
        """A part as a product of variables, if it is one."""
        if isinstance(part, ast.BinOp) and isinstance(part.op, ast.Mult):
            left, right = self._factors(part.left), self._factors(part.right)
            return left + right if left and right else None
        return (part.id,) if isinstance(part, ast.Name) and part.id in self.variables else None

    def rules(self, part: ast.expr) -> list[Rule]:
        """A rule for each side of an ``and``, and each link of a chain of comparisons."""
        assigns = any(isinstance(node, ast.NamedExpr) for node in ast.walk(part))
        match part:
            case ast.BoolOp(ast.And(), sides) if not assigns:
                return [rule for side in sides for rule in self.rules(side)]
            case ast.Compare(first, operators, others) if not assigns:
                return list(map(self._comparison, [first, *others], operators, others))
        return [self.plain_rule(part)]

    def plain_rule(self, part: ast.expr) -> Rule:
        return Rule(self._names(part), self._function(self._source(part), self._names(part)))

    def _comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Rule:
        symbol = ast.unparse(ast.Compare(ast.Name(""), [operator], [ast.Name("")])).strip()
        source = f"{self._source(left)} {symbol} {self._source(right)}"
        terms = self.terms(ast.BinOp(left, ast.Sub(), right))
        if symbol in _RELATIONS and terms:
            scope = tuple(name for name, _ in terms if name)
            multipliers = tuple(factor for name, factor in terms if name)
            constants = tuple(factor for name, factor in terms if not name)
            return Linear(scope, self._function(source, scope), multipliers, constants, symbol)
        factors, others, bound = self._factors(left), self._factors(right), _number(right)
        if symbol in _RELATIONS and factors and (bound is not None or len(others or ()) == 1):
            scope = factors + (others or ())
            return Product(scope, self._function(source, scope), bound, symbol)
        if isinstance(operator, ast.NotEq) and factors and others and len(factors + others) == 2:
            return Different(factors + others, all_different)
        scope = self._names(ast.Compare(left, [operator], [right]))
        return Rule(scope, self._function(source, scope))


def _number(node: ast.expr) -> int | float | None:
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        number = _number(node.operand)
        return None if number is None else -number
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return node.value
    return None


def _summands(node: ast.expr) -> list[tuple[ast.expr, Any]]:
    match node:
        case ast.UnaryOp(ast.USub(), operand):
            return [(operand, -1)]
        case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
            return [(left, 1), (right, 1 if isinstance(operator, ast.Add) else -1)]
        case ast.BinOp(left, ast.Mult(), right) if _number(left) is not None:
            return [(right, _number(left))]
        case ast.BinOp(left, ast.Mult(), right) if _number(right) is not None:
            return [(left, _number(right))]
        case ast.BinOp(left, ast.Div(), right) if divisor := _number(right):
            return [(left, 1 / divisor)]
        case ast.Call(ast.Name("sum"), [ast.List(items) | ast.Tuple(items)], []):
            return [(item, 1) for item in items]
    return []
