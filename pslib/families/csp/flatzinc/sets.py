"""The predicates on sets. A set variable is a Boolean for each value that it may hold."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from operator import and_, eq, ge, gt, le, or_, xor
from typing import Any

from pslib.families.csp.flatzinc.builtins import any_of, define, define_condition
from pslib.families.csp.flatzinc.syntax import listed
from pslib.families.csp.flatzinc.writer import Members, Writer
from pslib.propagation.constraints import Range
from pslib.propagation.integers import common, ranges_of


def _is_member(writer: Writer, x: int, members: Members | list[Range], literal: int) -> None:
    model = writer.model
    if not isinstance(members, dict):
        return model.member(x, members, literal)
    if (fixed := model.value(x)) is not None:
        return any_of(writer, [members[fixed]] if fixed in members else [], literal)
    possible, is_possible = common(model.domains[x], ranges_of(members)), model.boolean()
    model.member(x, possible, is_possible)
    model.clause([is_possible, literal ^ 1])
    for value in listed(possible):
        model.member(x, [(value, value)], is_value := model.boolean())
        model.clause([is_value ^ 1, members[value] ^ 1, literal])
        model.clause([is_value ^ 1, members[value], literal ^ 1])


def _element(writer: Writer, index: int, sets: list[list[Range]], result: Members) -> None:
    places: dict[int, list[int]] = {value: [] for value in result}
    possible = ranges_of(result)
    fitting = [place for place, one in enumerate(sets, 1) if common(one, possible) == one]
    for place in fitting:
        for value in listed(sets[place - 1]):
            places[value].append(place)
    writer.model.restrict(index, ranges_of(fitting))
    for value, literal in result.items():
        writer.model.member(index, ranges_of(places[value]), literal)


def _variable_element(writer: Writer, index: int, sets: list[Members], result: Members) -> None:
    model = writer.model
    model.restrict(index, [(1, len(sets))] if sets else [])
    for value in sorted(set(result).union(*sets)):
        *items, chosen = (one.get(value, model.true ^ 1) for one in (*sets, result))
        model.element(index, [_as_number(writer, one) for one in items], _as_number(writer, chosen))


def _as_number(writer: Writer, literal: int) -> int:
    """A member's literal is its own variable's, unless it is a constant."""
    return literal >> 1 if literal & 1 else writer.model.constant(0)


def _size(writer: Writer, members: Members, size: int) -> None:
    terms = [(1, literal >> 1) for literal in members.values()]
    writer.model.linear([*terms, (-1, size)], "==", 0)


def _for_each_value(rule: Callable[..., bool], writer: Writer, *arguments: Any) -> None:
    """The last argument is true exactly when the rule holds of every value's memberships."""
    *sets, literal = arguments
    rows = _memberships(writer, sets)
    breaches = [_outcome(writer, lambda *truths: not rule(*truths), *row) for row in rows]
    any_of(writer, breaches, literal ^ 1)


def _memberships(writer: Writer, sets: Sequence[Members]) -> list[list[int]]:
    """By ascending value, whether each set holds it."""
    false = writer.model.true ^ 1
    return [[one.get(value, false) for one in sets] for value in sorted(set().union(*sets))]


def _outcome(writer: Writer, rule: Callable[..., Any], *literals: int) -> int:
    """A new literal, which is true exactly when the rule holds of these."""
    outcome = writer.model.boolean()
    for truths in product((0, 1), repeat=len(literals)):
        unless = [one ^ truth for one, truth in zip(literals, truths, strict=True)]
        writer.model.clause([*unless, outcome ^ (not rule(*truths))])
    return outcome


def _precedes(
    or_equal: bool, writer: Writer, first: Members, second: Members, literal: int
) -> None:
    """Sets are ordered as the lists of their members are. This works down from the top."""
    first_goes_on = second_goes_on = writer.model.true ^ 1
    precedes = writer.model.true ^ (not or_equal)
    for a, b in reversed(_memberships(writer, [first, second])):
        precedes = _outcome(writer, _comes_first, a, b, first_goes_on, second_goes_on, precedes)
        first_goes_on = _outcome(writer, or_, a, first_goes_on)
        second_goes_on = _outcome(writer, or_, b, second_goes_on)
    any_of(writer, [precedes], literal)


def _comes_first(a: int, b: int, first_goes_on: int, second_goes_on: int, beyond: int) -> int:
    return beyond if a == b else second_goes_on if a else not first_goes_on


def _combined(operation: Callable[[int, int], int], writer: Writer, *sets: Members) -> None:
    _for_each_value(lambda a, b, c: operation(a, b) == c, writer, *sets, writer.model.true)


def define_sets() -> None:
    define_condition("set_in", "xu", _is_member)
    define("array_set_element", "xSz", _element)
    define("array_var_set_element", "xZz", _variable_element)
    define_condition("set_le", "zz", partial(_precedes, True))
    define_condition("set_lt", "zz", partial(_precedes, False))
    define("set_card", "zx", _size)
    equal = partial(_for_each_value, eq)
    define_condition("set_eq", "zz", equal)
    define_condition("set_ne", "zz", lambda w, a, b, literal: equal(w, a, b, literal ^ 1))
    define_condition("set_subset", "zz", partial(_for_each_value, le))
    define_condition("set_superset", "zz", partial(_for_each_value, ge))
    for name, operation in (("union", or_), ("intersect", and_), ("diff", gt), ("symdiff", xor)):
        define(f"set_{name}", "zzz", partial(_combined, operation))
