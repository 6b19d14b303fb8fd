"""From a `Program` to an `IntegerModel`, with what a search and its users need beside it."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from pslib.checks import shown
from pslib.errors import InputError
from pslib.families.csp.flatzinc.arguments import Arguments
from pslib.families.csp.flatzinc.builtins import PREDICATES, Writer
from pslib.families.csp.flatzinc.global_constraints import define_globals
from pslib.families.csp.flatzinc.numbering import Numbering
from pslib.families.csp.flatzinc.phases import Phase, phases_of
from pslib.families.csp.flatzinc.sets import define_sets
from pslib.families.csp.flatzinc.syntax import (
    INTRODUCED,
    Array,
    Program,
    Shape,
    Statement,
    Variable,
    described,
)
from pslib.io.options import LineError
from pslib.propagation.integers import IntegerModel

_STRENGTHS = {
    "domain": "arc",
    "domain_propagation": "arc",
    "bounds": "bounds",
    "bounds_propagation": "bounds",
    "value_propagation": "forward",
}

define_globals()
define_sets()


class Output(NamedTuple):
    shape: Shape
    variables: list[int]
    is_bool: bool


class Translation(NamedTuple):
    """The decisions come first, then the other outputs and the objective, then the hidden rest."""

    model: IntegerModel
    phases: list[Phase]  # each with the numbers of its variables, which follow on from the last's
    decisions: int
    shown: int
    outputs: dict[str, Output]
    objective: int | None
    sign: int  # -1 to maximise
    names: list[str]  # by variable; empty for a constant or one that translating added
    booleans: set[int]  # those whose names are of Booleans


def translate(program: Program) -> Translation:
    numbering = Numbering(program)
    model, phases = numbering.model, []
    for phase in phases_of(program):
        first = len(model.domains)
        numbering.numbers(phase.variables)
        phases.append(phase._replace(variables=list(range(first, len(model.domains)))))
    decisions = len(model.domains)
    outputs = {name: _output(value, numbering) for name, value in program.outputs.items()}
    objective = _objective(program.goal, numbering)
    visible = len(model.domains)
    numbering.number_the_rest()
    _write_constraints(numbering)
    model.constant(1)  # which posting needs, and must not add to a model that searches share
    sign = -1 if program.goal.name == "maximize" else 1
    names, booleans = _names(program, numbering)
    return Translation(model, phases, decisions, visible, outputs, objective, sign, names, booleans)


def _output(value: Any, numbering: Numbering) -> Output:
    shape, items = (value.shape, value) if isinstance(value, Array) else ((), [value])
    is_bool = any(type(item) is bool or getattr(item, "is_bool", False) for item in items[:1])
    return Output(shape, numbering.numbers(items), is_bool)


def _objective(goal: Statement, numbering: Numbering) -> int | None:
    for objective in goal.arguments:
        if not isinstance(objective, Variable | int):
            cause = f"the objective must be an integer, not {described(objective)}"
            raise LineError(cause, goal.line)
        try:
            return numbering.number(objective)
        except InputError as error:
            raise LineError(str(error), goal.line) from None
    return None


def _write_constraints(numbering: Numbering) -> None:
    writer, converter = Writer(numbering.model), Arguments(numbering)
    for name, arguments, annotations, line in numbering.constraints:
        if (name, len(arguments)) not in PREDICATES:
            raise LineError(_why_unknown(name, len(arguments)), line)
        signature, write = PREDICATES[name, len(arguments)]
        writer.strength = None
        for annotation in annotations:
            writer.strength = _STRENGTHS.get(annotation.name, writer.strength)
        try:
            write(writer, *converter.convert(signature, arguments))
        except InputError as error:
            raise LineError(f"{name}: {error}", line) from None


def _why_unknown(name: str, given: int) -> str:
    if counts := sorted(count for known, count in PREDICATES if known == name):
        return f"{name} takes {' or '.join(map(str, counts))} arguments, not {given}"
    for kind in ("float", "set"):
        if kind in name.replace("2", "_").split("_"):
            return f"{name} is a {kind} constraint: pslib has integer and Boolean variables only"
    return (
        f"unknown predicate {shown(name)}. If this FlatZinc was made for another solver, "
        "give pslib the MiniZinc model instead"
    )


def item_names(name: str, shape: Shape) -> Iterator[str]:
    """Such as start[3] or cell[1,2], in the order of the array's items."""
    if any(low > high for low, high in shape):
        return
    for index in product(*(range(low, high + 1) for low, high in shape)):
        yield f"{name}[{','.join(map(str, index))}]" if shape else name


def _names(program: Program, numbering: Numbering) -> tuple[list[str], set[int]]:
    """Of a variable's names, the first that is the model's own."""
    singles = [(one.name, one) for one in program.variables]
    own = [*_labelled(program.outputs), *singles, *_labelled(program.arrays)]
    names, booleans = [""] * len(numbering.model.domains), set()
    for name, item in [*(one for one in own if not one[0].startswith(INTRODUCED)), *singles]:
        number = numbering.known(item)
        if number is not None and not names[number]:
            names[number] = name
            if item.is_bool:
                booleans.add(number)
    return names, booleans


def _labelled(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if not isinstance(value, Array):
            yield name, value
        elif not name.startswith(INTRODUCED):
            yield from zip(item_names(name, value.shape), value, strict=True)
