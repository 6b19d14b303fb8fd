"""Check a constraint's arguments, and turn them into the numbers that an `IntegerModel` takes.

A predicate's signature has a letter for each argument: `c` for an integer constant, `x` for an
integer variable, `b` for a Boolean as a literal, `y` for a Boolean as a 0/1 variable, `t` for a
Boolean constant, `s` for a constant set, `z` for any set as its `Members`, and `u` for a set as it
comes: `s` if it is constant, and otherwise `z`. A capital letter stands for an array of those.
"""

from collections.abc import Callable
from typing import Any

from pslib.errors import InputError
from pslib.families.csp.flatzinc import syntax
from pslib.families.csp.flatzinc.numbering import Numbering
from pslib.families.csp.flatzinc.syntax import Array, IntSet, SetVariable, Variable, described
from pslib.propagation.constraints import HUGE, Range

#: For each value that a set may hold, the literal that says it does.
Members = dict[int, int]


class Writer:
    """What a predicate needs to add its constraints to the `model`."""

    def __init__(self, numbering: Numbering) -> None:
        self._numbering, self.model = numbering, numbering.model
        #: What the annotations of the constraint in hand ask for: "arc", "bounds" or "forward".
        self.strength: str | None = None
        self._arrays: dict[tuple[str, int], Array] = {}  # by letter and identity
        self._items: dict[tuple[int, ...], list[int]] = {}
        self._known: dict[tuple[int, bool], tuple[list[int], list[int]]] = {}
        self._singles: dict[str, Callable[[Any], Any]] = {
            "c": _constant,
            "x": self._integer,
            "b": lambda item: numbering.literal(_boolean(item)),
            "y": lambda item: numbering.number(_boolean(item)),
            "t": lambda item: int(_exactly(bool, "true or false", item)),
            "s": _ranges,
            "z": self._members,
            "u": lambda item: self._members(item) if type(item) is SetVariable else _ranges(item),
        }

    def shared(self, items: list[int], are_constants: bool) -> list[int]:
        """The items as variables, in one list for all equal arrays, which the engine keeps once."""
        key = id(items), are_constants
        if key not in self._known:
            variables = list(map(self.model.constant, items) if are_constants else items)
            self._known[key] = items, self._items.setdefault(tuple(variables), variables)
        return self._known[key][1]

    def convert(self, signature: str, arguments: list[Any]) -> list[Any]:
        converted: list[Any] = []
        try:
            for letter, argument in zip(signature, arguments, strict=True):
                single = self._singles.get(letter)
                converted.append(single(argument) if single else self._array(letter, argument))
        except InputError as error:
            raise InputError(f"argument {len(converted) + 1} {error}") from None
        return converted

    def _array(self, letter: str, items: Any) -> list[int]:
        """A named array is converted once, however many constraints it is in."""
        if type(items) is list:
            return list(map(self._singles[letter.lower()], items))
        key = letter, id(_exactly(Array, "an array", items))
        if key not in self._arrays:
            self._arrays[key] = Array(map(self._singles[letter.lower()], items), items.shape)
        return self._arrays[key]

    def _integer(self, item: Any) -> int:
        is_variable = type(item) is Variable and not item.is_bool
        return self._numbering.number(item if is_variable else _constant(item, "an integer"))

    def _members(self, item: Any) -> Members:
        if type(item) is SetVariable:
            return {value: self._numbering.literal(one) for value, one in item.members.items()}
        return dict.fromkeys(syntax.listed(_ranges(item)), self.model.true)


def _constant(item: Any, wanted: str = "an integer constant") -> int:
    if type(item) is not int:
        raise InputError(f"needs {wanted}, not {described(item)}")
    if abs(item) == HUGE:
        raise InputError(f"needs {wanted}, not infinity")
    return item


def _boolean(item: Any) -> Any:
    if type(item) is not bool and not (type(item) is Variable and item.is_bool):
        raise InputError(f"needs a Boolean, not {described(item)}")
    return item


def _ranges(item: Any) -> list[Range]:
    return _exactly(IntSet, "a set of integers", item).ranges


def _exactly(kind: type, wanted: str, item: Any) -> Any:
    if type(item) is not kind:
        raise InputError(f"needs {wanted}, not {described(item)}")
    return item
