"""What python-constraint's own classes mean on a full assignment.

Their preprocessing and partial checks are not used: some lose solutions on negative, zero or
fractional values.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial, reduce
from typing import Any

from pslib.families.csp.python_constraint import rules
from pslib.families.csp.python_constraint.constraint_package import constraint
from pslib.families.csp.python_constraint.rules import Rule, Scope
from pslib.families.csp.values import keys_of

_COMPARE = {"==": operator.eq, "<=": operator.le, ">=": operator.ge}
_BEHAVIOUR = ("__call__", "preProcess", "forwardCheck")

Reader = Callable[[Any, Scope], Iterable[Rule]]


def built_in_rules(source: Any, scope: Scope) -> list[Rule] | None:
    """The rules that a constraint object stands for, or None if it has a behaviour of its own."""
    reader = _reader_of(source.__class__)
    if reader is None or not getattr(source, "_assigned", True):
        return None
    return list(reader(source, scope))


@cache
def _reader_of(kind: type) -> Reader | None:
    for base in kind.__mro__:
        if base.__module__ == constraint.Constraint.__module__ and base.__name__ in _READERS:
            return _READERS[base.__name__] if behaves_as(kind, base) else None
    return None


def behaves_as(kind: type, base: type) -> bool:
    """Whether a subclass leaves alone the methods that a solver calls."""
    return all(getattr(kind, name) is getattr(base, name) for name in _BEHAVIOUR)


def all_different(*values: Any) -> bool:
    return len(set(keys_of(values))) == len(values)


def _all_equal(*values: Any) -> bool:
    return len(set(keys_of(values))) == 1


def _rounded(number: Any) -> Any:
    return round(number, 10) if isinstance(number, float) else number


def _sum_holds(multipliers: tuple[Any, ...], relation: str, bound: Any, *values: Any) -> bool:
    total = reduce(operator.add, map(operator.mul, values, multipliers), 0)
    return _COMPARE[relation](_rounded(total), values[-1] if bound is None else bound)


def _product_holds(relation: str, bound: Any, *values: Any) -> bool:
    if bound is not None:
        return _COMPARE[relation](_rounded(math.prod(values)), bound)
    product = math.prod(values[:-1])  # python-constraint rounds this one for equality only
    return _COMPARE[relation](_rounded(product) if relation == "==" else product, values[-1])


def _is_member(members: Any, wanted: bool, value: Any) -> bool:
    return (value in members) == wanted


def _count_holds(counts: Callable[[Any], bool], relation: str, bound: Any, *values: Any) -> bool:
    return _COMPARE[relation](sum(map(counts, values)), bound)


def _multipliers(source: Any, terms: int) -> tuple[Any, ...]:
    given = () if source._multipliers is None else tuple(source._multipliers)
    return given[:terms] or (1,) * terms


def _sum(relation: str, attribute: str, source: Any, scope: Scope) -> Iterator[Rule]:
    multipliers, bound = _multipliers(source, len(scope)), getattr(source, attribute)
    test = partial(_sum_holds, multipliers, relation, bound)
    yield rules.Linear(scope[: len(multipliers)], test, multipliers, (-bound,), relation)


def _variable_sum(relation: str, source: Any, _: Scope) -> Iterator[Rule]:
    multipliers = _multipliers(source, len(source.sum_vars))
    test = partial(_sum_holds, multipliers, relation, None)
    scope = (*source.sum_vars, source.target_var)
    yield rules.Linear(scope, test, (*multipliers, -1), (), relation)


def _product(relation: str, attribute: str, source: Any, scope: Scope) -> Iterator[Rule]:
    bound = getattr(source, attribute)
    yield rules.Product(scope, partial(_product_holds, relation, bound), bound, relation)


def _variable_product(relation: str, source: Any, _: Scope) -> Iterator[Rule]:
    scope = (*source.product_vars, source.target_var)
    yield rules.Product(scope, partial(_product_holds, relation, None), None, relation)


def _membership(wanted: bool, source: Any, scope: Scope) -> Iterator[Rule]:
    return (Rule((variable,), partial(_is_member, source._set, wanted)) for variable in scope)


def _count(wanted: bool, source: Any, scope: Scope) -> Iterator[Rule]:
    counts, relation = partial(_is_member, source._set, wanted), "==" if source._exact else ">="
    test = partial(_count_holds, counts, relation, source._n)
    yield rules.Count(scope, test, counts, source._n, relation)


def _from_source(source: Any, scope: Scope) -> Iterator[Rule]:
    """ParallelSolver leaves these in a Problem: each holds the text that defines a function."""
    defined: dict[str, Any] = {}
    exec(source._func, {"__name__": "__main__"}, defined)
    yield Rule(scope, *defined.values())


# By name, since older releases lack some of the classes.
_READERS: dict[str, Reader] = {
    "FunctionConstraint": lambda source, scope: [Rule(scope, source._func)],
    "CompilableFunctionConstraint": _from_source,
    "AllDifferentConstraint": lambda _, scope: [rules.Different(scope, all_different)],
    "AllEqualConstraint": lambda _, scope: [rules.Equal(scope, _all_equal)],
    "InSetConstraint": partial(_membership, True),
    "NotInSetConstraint": partial(_membership, False),
    "SomeInSetConstraint": partial(_count, True),
    "SomeNotInSetConstraint": partial(_count, False),
}
for _kind, _relation in (("Exact", "=="), ("Max", "<="), ("Min", ">=")):
    _READERS |= {
        f"{_kind}SumConstraint": partial(_sum, _relation, f"_{_kind.lower()}sum"),
        f"{_kind}ProdConstraint": partial(_product, _relation, f"_{_kind.lower()}prod"),
        f"Variable{_kind}SumConstraint": partial(_variable_sum, _relation),
        f"Variable{_kind}ProdConstraint": partial(_variable_product, _relation),
    }
