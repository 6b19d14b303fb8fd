"""The search that a model's annotations ask for, as one phase after another."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

from pslib.errors import warn
from pslib.families.csp.flatzinc.syntax import Call, Program, Variable, described
from pslib.io.options import LineError


class VariableChoice(IntEnum):
    INPUT_ORDER = 0
    FIRST_FAIL = 1
    ANTI_FIRST_FAIL = 2
    SMALLEST = 3
    LARGEST = 4
    OCCURRENCE = 5
    MOST_CONSTRAINED = 6
    MAX_REGRET = 7
    DOM_W_DEG = 8


class ValueChoice(IntEnum):
    INDOMAIN_MIN = 0
    INDOMAIN_MAX = 1
    INDOMAIN = 2  # every value in ascending order, before another variable is chosen
    INDOMAIN_SPLIT = 3
    INDOMAIN_REVERSE_SPLIT = 4
    INDOMAIN_SPLIT_RANDOM = 5
    INDOMAIN_INTERVAL = 6
    INDOMAIN_MIDDLE = 7
    INDOMAIN_MEDIAN = 8
    INDOMAIN_RANDOM = 9
    OUTDOMAIN_MIN = 10
    OUTDOMAIN_MAX = 11
    OUTDOMAIN_MEDIAN = 12
    OUTDOMAIN_RANDOM = 13
    BETTER_END = 14  # the end that suits the objective, or that half of a wide domain


#: For a model without annotations, and in place of a choice that pslib does not know.
DEFAULT_CHOICES = VariableChoice.DOM_W_DEG, ValueChoice.BETTER_END

Choice = TypeVar("Choice", VariableChoice, ValueChoice)


class Phase(NamedTuple):
    variables: list[Any]
    variable_choice: VariableChoice
    value_choice: ValueChoice


def phases_of(program: Program) -> list[Phase]:
    goal = program.goal
    phases = list(_annotated(goal.annotations, goal.line))
    return phases if any(phase.variables for phase in phases) else [_default(program)]


def _annotated(annotations: list[Any], line: int) -> Iterator[Phase]:
    for name, arguments in (one for one in annotations if isinstance(one, Call)):
        if name not in ("seq_search", "warm_start_array", "int_search", "bool_search"):
            continue
        if not arguments or not isinstance(arguments[0], list):
            raise LineError(f"{name} needs an array as its first argument", line)
        if name in ("seq_search", "warm_start_array"):
            yield from _annotated(arguments[0], line)
            continue
        if len(arguments) not in (3, 4):
            raise LineError(f"{name} needs variables, a variable choice and a value choice", line)
        for item in arguments[0]:
            if not isinstance(item, Variable | int):
                raise LineError(f"{name} needs declared variables, not {described(item)}", line)
        yield Phase(
            [item for item in arguments[0] if isinstance(item, Variable)],
            _choice(arguments[1], DEFAULT_CHOICES[0]),
            _choice(arguments[2], DEFAULT_CHOICES[1]),
        )


def _choice(given: Any, default: Choice) -> Choice:
    name = given.name if isinstance(given, Call | Variable) else described(given)
    if name.upper() not in type(default).__members__:
        warn(f"pslib has no search choice {name}, and uses its default")
    return type(default).__members__.get(name.upper(), default)


def _default(program: Program) -> Phase:
    """The model's own variables. Without an objective, only those that a solution shows."""
    shown: list[Any] = []
    for output in program.outputs.values():
        shown += output if isinstance(output, list) else [output]
    shown = [item for item in shown if isinstance(item, Variable)]
    objective = program.goal.arguments
    candidates = program.variables if objective else shown
    free = [one for one in candidates if not one.is_derived and one not in objective]
    return Phase(free or shown, *DEFAULT_CHOICES)
