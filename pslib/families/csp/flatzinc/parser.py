"""Read FlatZinc text as a `Program`."""

import math
import re
from itertools import takewhile
from typing import Any

from pslib.errors import InputError, LineError, shown
from pslib.families.csp.flatzinc import syntax, tokens
from pslib.families.csp.flatzinc.syntax import Array, Call, IntSet, Statement, Variable, described
from pslib.families.csp.unbounded import OPEN
from pslib.propagation.constraints import HUGE, Range
from pslib.propagation.integers import ranges_of, size_of

MAX_NESTING = 100
MAX_DIMENSIONS = 12
MAX_ROWS = 100_000  # of an array without items, for each of which a solution holds an empty list

_SHAPERS = {f"array{dimensions}d" for dimensions in range(1, MAX_DIMENSIONS + 1)}
_CONSTANTS = re.compile(r"^(?:constraint |array \[[.0-9]++\] of float).*", re.MULTILINE)
_DECIMAL = re.compile(r"(?<![\w.])[0-9]++\.(?!0(?![0-9]))[0-9]++")
_LITERALS = {"true": True, "false": False, "infinity": HUGE, "-infinity": -HUGE}
_EQUALITIES = {bool: "bool_eq", int: "int_eq", IntSet: "set_eq"}
_TYPES = {"bool": bool, "int": int, "float": float}
_WORDS = {bool: "a Boolean", int: "an integer", float: "a float", IntSet: "a set"}


def parse(text: str) -> syntax.Program:
    """Raises LineError for anything but FlatZinc on integers, Booleans and sets."""
    parser = _Parser(text)
    try:
        return parser.read()
    except InputError as error:
        raise LineError(str(error), parser.line_reached()) from None


class _Parser(tokens.Tokens):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._program, self._symbols = syntax.Program(), tokens.Symbols(_LITERALS)

    def read(self) -> syntax.Program:
        items = self.items()
        for item in items:
            if found := tokens.USUAL_CONSTRAINT.fullmatch(item):
                self._usual_constraint(*found.groups())
            elif found := tokens.USUAL_VARIABLE.fullmatch(item):
                self._usual_variable(*found.groups())
            elif self._item() == "solve":
                if next(items, None):
                    raise InputError("nothing may follow the solve item")
                return self._program
        raise InputError("the file ends without a solve item")

    def _usual_constraint(self, name: str, text: str, marks: str) -> None:
        value_of = self._symbols.__getitem__
        arguments = [
            value_of(word) if word else list(map(value_of, words.split(","))) if words else []
            for word, words in tokens.PIECE.findall(text)
        ]
        annotations = [Call(mark, []) for mark in tokens.MARK.findall(marks)]
        self._program.constraints.append(Statement(name, arguments, annotations, self.line))

    def _usual_variable(self, low: str | None, high: str, name: str, marks: str) -> None:
        kind, domain = (bool, None) if low is None else (int, _between(int(low), int(high)))
        self._declare(self._new(name), kind, domain, tokens.MARK.findall(marks))

    def _item(self) -> str:
        self.cut()
        word = self.left[-1]
        if self.skip("constraint"):
            name = self.name()
            self.expect("(")
            statement = Statement(name, self._list(")"), self._annotations(), self.line)
            self._program.constraints.append(statement)
        elif self.skip("solve"):
            self._goal()
        elif self.skip("predicate"):
            self._predicate()
        elif self.skip("array"):
            self._array()
        else:
            self._single()
        self.expect(";")
        return word

    def _goal(self) -> None:
        annotations, goal = self._annotations(), self.left.pop()
        if goal not in ("satisfy", "minimize", "maximize"):
            raise tokens.unexpected(goal, "satisfy, minimize or maximize")
        objective = [] if goal == "satisfy" else [self._value()]
        self._program.goal = Statement(goal, objective, annotations, self.line)

    def _predicate(self) -> None:
        """Its parameters are of no account: pslib knows those of the predicates that it has."""
        self.name()
        self.expect("(")
        while (token := self.left.pop()) != ")":
            if token in ("", ";", "("):
                raise tokens.unexpected(token, "')'")

    def _head(self) -> tuple[str, bool, type, list[Range] | None]:
        """A declaration's name, whether it is of variables, its type and its domain."""
        is_variable = self.skip("var")
        if is_set := self.skip("set"):
            self.expect("of")
        kind, domain = self._type()
        self.expect(":")
        name = self._new(self.name())
        if is_variable and kind is float and not is_set:
            raise _refusal_of_floats(name, self._text)
        return name, is_variable, IntSet if is_set else kind, domain

    def _new(self, name: str) -> str:
        if name in self._symbols:
            raise InputError(f"{shown(name)} is declared twice")
        return name

    def _type(self) -> tuple[type, list[Range] | None]:
        word = self.left[-1]
        if word in _TYPES:
            return _TYPES[self.left.pop()], None
        if word != "{" and not word.lstrip("-")[:1].isdigit() and word not in self._symbols:
            raise tokens.unexpected(self.left.pop(), "a declaration, constraint or solve item")
        domain = self._value()
        if not isinstance(domain, IntSet | float):
            raise InputError(f"a domain must be a range or a set, not {described(domain)}")
        return (int, domain.ranges) if isinstance(domain, IntSet) else (float, None)

    def _single(self) -> None:
        name, is_variable, kind, domain = self._head()
        marks = [annotation.name for annotation in self._annotations()]
        if not self.skip("="):
            if not is_variable:
                raise InputError(f"the parameter {name} has no value")
            return self._declare(name, kind, domain, marks)
        value = self._value()
        _check_type(name, [value], kind, is_variable)
        if is_variable:
            if domain is None and kind is IntSet and not isinstance(value, float):
                domain = value.ranges if isinstance(value, IntSet) else ranges_of(value.members)
            self._declare(name, kind, domain, marks)
            return self._imply(_EQUALITIES[kind], self._symbols[name], value)
        self._symbols[name] = value
        if "output_var" in marks and kind is not float:
            self._program.outputs[name] = value

    def _declare(self, name: str, kind: type, domain: list[Range] | None, marks: list[str]) -> None:
        origin = "var_is_introduced" in marks, "is_defined_var" in marks
        if kind is not IntSet:
            variable = Variable(name, kind is bool, _bounded(kind, domain), *origin)
            self._symbols[name] = variable
            self._program.variables.append(variable)
        elif domain is not None and size_of(domain) <= syntax.MAX_MEMBERS:
            values = syntax.listed(domain)
            members = {v: Variable(f"{v} in {name}", True, [(0, 1)], *origin) for v in values}
            self._symbols[name] = syntax.SetVariable(members)
            self._program.variables += members.values()
        else:
            called = "a set that the model computes" if name.startswith(syntax.INTRODUCED) else name
            raise InputError(f"{called} must be declared as {syntax.SMALL_SET}")
        if "output_var" in marks:
            self._program.outputs[name] = self._symbols[name]

    def _array(self) -> None:
        self.expect("[", "1", "..")
        length = self._value()
        self.expect("]", "of")
        name, is_variable, kind, domain = self._head()
        shapes = [one.arguments for one in self._annotations() if one.name == "output_array"]
        self.expect("=")
        items = self._value()
        if not isinstance(items, list) or type(length) is not int or len(items) != max(0, length):
            raise InputError(f"{name} must be given a list of {described(length)} items")
        _check_type(name, items, kind, is_variable)
        if shapes and (len(shapes[0]) != 1 or not isinstance(shapes[0][0], list)):
            raise InputError(f"output_array of {name} needs one list of ranges")
        index_sets = shapes[0][0] if shapes else [IntSet(_between(1, length))]
        array = self._symbols[name] = _shaped(index_sets, items)
        for item in array if kind is int and domain is not None else ():
            self._imply("set_in", item, IntSet(domain or []))
        if shapes and kind is not float:
            self._program.outputs[name] = array
        elif is_variable:
            self._program.arrays[name] = array

    def _imply(self, predicate: str, *arguments: Any) -> None:
        self._program.constraints.append(Statement(predicate, list(arguments), [], self.line))

    def _annotations(self) -> list[Call]:
        annotations = []
        self._symbols.in_annotation = True
        while self.skip("::"):
            annotations.append(Call(self.name(), self._list(")") if self.skip("(") else []))
        self._symbols.in_annotation = False
        return annotations

    def _list(self, closing: str, depth: int = 1) -> list[Any]:
        if depth > MAX_NESTING:
            raise InputError(f"brackets are nested more than {MAX_NESTING} deep")
        values, left = [], self.left
        while left[-1] != closing:
            values.append(self._value(depth + 1))
            if left[-1] != closing and (found := left.pop()) != ",":
                raise tokens.unexpected(found, f"',' or {closing!r}")
        left.pop()
        return values

    def _value(self, depth: int = 1) -> Any:
        token, symbols = self.left.pop(), self._symbols
        opening = token[:1]
        if opening == "[":
            if token == "[":
                return self._list("]", depth)
            return list(map(symbols.__getitem__, token[1:-1].replace(" ", "").split(",")))
        if opening == "{":
            return _set_of(self._list("}", depth), is_range=False)
        if opening == '"':
            return token
        following = self.left[-1] if token else token
        may_call = symbols.in_annotation or token in _SHAPERS
        if following == "(" and may_call and tokens.NAME.fullmatch(token):
            self.left.pop()
            arguments = self._list(")", depth)
            if token in _SHAPERS:
                return _shaped(arguments[:-1], arguments and arguments[-1])
            return Call(token, arguments)
        value = symbols[token]
        if following == "..":
            self.left.pop()
            return _set_of([value, symbols[self.left.pop()]], is_range=True)
        if following[:1] == "[" and isinstance(value, Array):
            return _item_of(token, value, self._value(depth))
        return value


def _item_of(name: str, array: Array, index: list[Any]) -> Any:
    if len(index) != 1 or type(index[0]) is not int or not 1 <= index[0] <= len(array):
        raise InputError(f"an index of {name} must be a number from 1 to {len(array)}")
    return array[index[0] - 1]


def _set_of(numbers: list[Any], is_range: bool) -> IntSet | float:
    """A set of floats is read as one of them, to be refused wherever it is used."""
    for number in numbers:
        if type(number) not in (int, float):
            raise InputError(f"a set or range is made of numbers, not of {described(number)}")
    if float in map(type, numbers):
        return float(numbers[0])
    return IntSet(_between(*numbers) if is_range else ranges_of(numbers))


def _between(low: int, high: int) -> list[Range]:
    return [(low, high)] if low <= high else []


def _bounded(kind: type, domain: list[Range] | None) -> list[Range]:
    if domain is None:
        return [(0, 1) if kind is bool else (-OPEN, OPEN)]
    if len(domain) == 1 and HUGE in (-domain[0][0], domain[0][1]):
        return _between(*(OPEN * end // HUGE if abs(end) == HUGE else end for end in domain[0]))
    return domain


def _shaped(index_sets: list[Any], items: Any) -> Array:
    are_ranges = all(isinstance(one, IntSet) and len(one.ranges) < 2 for one in index_sets)
    if not (are_ranges and 0 < len(index_sets) <= MAX_DIMENSIONS and isinstance(items, list)):
        raise InputError(f"an array needs 1 to {MAX_DIMENSIONS} ranges as index sets, and a list")
    array = Array(items, tuple(one.ends for one in index_sets))
    if (size := math.prod(array.lengths)) != len(items):
        raise InputError(f"these index sets need {size} items, but the array has {len(items)}")
    if not items and math.prod(takewhile(bool, array.lengths)) > MAX_ROWS:
        raise InputError(f"an array without items can have {MAX_ROWS:,} rows at most")
    return array


def _check_type(name: str, values: list[Any], kind: type, are_variables: bool) -> None:
    """An integer will do for a float, and a float may stand for a set of them."""
    allowed = {float: (float, int), IntSet: (IntSet, float)}.get(kind, (kind,))
    for value in values:
        if (syntax.type_of(value) if are_variables else type(value)) not in allowed:
            raise InputError(f"{name} needs {_WORDS[kind]}, not {described(value)}")


def _refusal_of_floats(name: str, text: str) -> InputError:
    """Name the variable if it is the model's own, and otherwise the decimals behind it."""
    decimals = list(dict.fromkeys(_DECIMAL.findall("\n".join(_CONSTANTS.findall(text)))))
    if not name.startswith(syntax.INTRODUCED):
        cause = f"{name} is a float variable"
        remedy = "Count it in a smaller unit, such as cents"
    elif decimals:
        scale = 10 ** max(len(one.partition(".")[2]) for one in decimals)
        listing = ", ".join(decimals[:5]) + ", …" * (len(decimals) > 5)
        cause = f"the model computes with decimals ({listing})"
        remedy = f"Multiply the sums that have them by {min(scale, 10**6)}, rounding if need be"
    else:
        cause = "the model has float variables, or computes with floats, as / and sqrt do"
        remedy = "Count in a smaller unit, and multiply out a division or write div"
    return InputError(f"{cause}, and pslib has only integers, Booleans and sets. {remedy}")
