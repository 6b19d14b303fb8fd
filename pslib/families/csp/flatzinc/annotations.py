"""The search that a model's annotations ask for, as one phase after another."""

from collections.abc import Iterator
from typing import Any, TypeVar

from pslib.errors import InputError, warn
from pslib.families.csp.flatzinc import syntax
from pslib.families.csp.flatzinc.outputs import leaves
from pslib.families.csp.flatzinc.syntax import Call, Program, Variable, described
from pslib.families.csp.formulation import DEFAULT_CHOICES, Phase, ValueChoice, VariableChoice

#: By value choice: whether a set's values are taken upwards or downwards, and first in or out.
_ON_SETS = {
    ValueChoice.INDOMAIN: (1, ValueChoice.INDOMAIN_MAX),
    ValueChoice.INDOMAIN_MIN: (1, ValueChoice.INDOMAIN_MAX),
    ValueChoice.INDOMAIN_MAX: (-1, ValueChoice.INDOMAIN_MAX),
    ValueChoice.OUTDOMAIN_MIN: (1, ValueChoice.INDOMAIN_MIN),
    ValueChoice.OUTDOMAIN_MAX: (-1, ValueChoice.INDOMAIN_MIN),
}
_SEQUENCES = ("seq_search", "warm_start_array")
_SEARCHES = ("int_search", "bool_search", "set_search")
_ALWAYS_SO = ("restart_none", "empty_annotation")

Choice = TypeVar("Choice", VariableChoice, ValueChoice)


def phases_of(program: Program) -> list[Phase]:
    ignored: list[str] = []
    phases = list(_annotated(program.goal.annotations, ignored))
    if ignored:
        warn(f"pslib ignores these search annotations: {', '.join(dict.fromkeys(ignored))}")
    return phases if any(phase.variables for phase in phases) else [_default(program)]


def _annotated(annotations: list[Any], ignored: list[str]) -> Iterator[Phase]:
    for name, arguments in (one for one in annotations if isinstance(one, Call)):
        if name not in _SEQUENCES + _SEARCHES:
            ignored += [name] * (name not in _ALWAYS_SO)
        elif not arguments or not isinstance(arguments[0], list):
            raise InputError(f"{name} needs an array as its first argument")
        elif name in _SEQUENCES:
            yield from _annotated(arguments[0], ignored)
        else:
            yield _phase(name, arguments, ignored)


def _phase(name: str, arguments: list[Any], ignored: list[str]) -> Phase:
    if len(arguments) not in (3, 4):
        raise InputError(f"{name} needs variables, a variable choice and a value choice")
    on_sets = name == "set_search"
    kind, constant = (syntax.SetVariable, syntax.IntSet) if on_sets else (Variable, int)
    variables = [item for item in arguments[0] if not isinstance(item, constant)]
    for item in variables:
        if not isinstance(item, kind):
            raise InputError(f"{name} needs declared variables, not {described(item)}")
    ignored += [one for one in map(described, arguments[3:]) if one != "complete"]
    variable_choice = _choice(arguments[1], DEFAULT_CHOICES[0], ignored)
    phase = Phase(variables, variable_choice, _choice(arguments[2], DEFAULT_CHOICES[1], ignored))
    return _on_members(phase, ignored) if on_sets else phase


def _on_members(phase: Phase, ignored: list[str]) -> Phase:
    """Search sets one after another, putting a value in or leaving it out."""
    sets, variable_choice, value_choice = phase
    if variable_choice != VariableChoice.INPUT_ORDER and len(sets) > 1:
        ignored.append(f"{variable_choice.name.lower()} on sets")
    if value_choice not in _ON_SETS:
        ignored.append(f"{value_choice.name.lower()} on sets")
    step, choice = _ON_SETS.get(value_choice, _ON_SETS[ValueChoice.INDOMAIN_MIN])
    members = [member for one in sets for member in list(one.members.values())[::step]]
    return Phase(members, VariableChoice.INPUT_ORDER, choice)


def _choice(given: Any, default: Choice, ignored: list[str]) -> Choice:
    name = given.name if isinstance(given, Call | Variable) else described(given)
    if name.upper() not in type(default).__members__:
        ignored.append(name)
    return type(default).__members__.get(name.upper(), default)


def _default(program: Program) -> Phase:
    """The model's own variables. Without an objective, only those that a solution shows."""
    shown = dict.fromkeys(one for _, one in leaves(program.outputs) if isinstance(one, Variable))
    objective = program.goal.arguments
    own = [one for one in program.variables if not one.is_introduced or one in shown]
    free = [one for one in (own if objective else shown) if not one.is_defined]
    return Phase([one for one in free if one not in objective] or list(shown), *DEFAULT_CHOICES)
