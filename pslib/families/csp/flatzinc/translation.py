"""From a `Program` to a `Formulation`."""

from typing import Any

from pslib.errors import InputError, LineError, shown
from pslib.families.csp.flatzinc.annotations import phases_of
from pslib.families.csp.flatzinc.builtins import PREDICATES
from pslib.families.csp.flatzinc.numbering import Numbering
from pslib.families.csp.flatzinc.outputs import Outputs, leaves
from pslib.families.csp.flatzinc.problem import FlatZinc
from pslib.families.csp.flatzinc.sets import define_sets
from pslib.families.csp.flatzinc.syntax import INTRODUCED, Program, Statement, Variable, described
from pslib.families.csp.flatzinc.writer import Writer
from pslib.families.csp.formulation import Formulation
from pslib.families.csp.objective import Objective
from pslib.families.csp.unbounded import close_domains

#: By annotation, which may end in "_propagation".
_STRENGTHS = {"domain": "arc", "bounds": "bounds", "value": "forward"}

define_sets()


def translate(program: Program, name: str, output_model: str = "") -> FlatZinc:
    """The decisions come first, then the other outputs and the objective, then the hidden rest."""
    numbering = Numbering(program)
    model, phases = numbering.model, []
    try:
        for phase in phases_of(program):
            first = len(model.domains)
            for variable in phase.variables:
                numbering.number(variable)
            phases.append(phase._replace(variables=list(range(first, len(model.domains)))))
        decisions = len(model.domains)
        outputs = _numbered(program.outputs, numbering)
        objective = _objective(program.goal, numbering) if program.goal.arguments else None
    except InputError as error:
        raise LineError(str(error), program.goal.line) from None
    visible = len(model.domains)
    flat_outputs = _numbered(program.flat_outputs, numbering)
    numbering.number_the_rest()
    _write_constraints(numbering)
    model.constant(1)  # which posting needs, and must not add to a model that searches share
    names, booleans = _names(program, numbering)
    whole = Formulation(model, decisions, names, outputs, objective, (), booleans, phases, visible)
    whole.unbounded = close_domains(model)
    return FlatZinc(whole, flat_outputs, name, output_model)


def _numbered(outputs: dict[str, Any], numbering: Numbering) -> Outputs:
    return Outputs(outputs, [numbering.number(leaf) for _, leaf in leaves(outputs)])


def _objective(goal: Statement, numbering: Numbering) -> Objective:
    if not isinstance(item := goal.arguments[0], Variable | int):
        raise InputError(f"the objective must be an integer, not {described(item)}")
    return Objective(-1 if goal.name == "maximize" else 1, {}, variable=numbering.number(item))


def _write_constraints(numbering: Numbering) -> None:
    writer = Writer(numbering)
    for name, arguments, annotations, line in numbering.constraints:
        if (name, len(arguments)) not in PREDICATES:
            raise LineError(_why_unknown(name, len(arguments)), line)
        signature, write = PREDICATES[name, len(arguments)]
        writer.strength = None
        for mark, _ in annotations:
            writer.strength = _STRENGTHS.get(mark.removesuffix("_propagation"), writer.strength)
        try:
            write(writer, *writer.convert(signature, arguments))
        except InputError as error:
            raise LineError(f"{name}: {error}", line) from None


def _why_unknown(name: str, given: int) -> str:
    if counts := sorted(count for known, count in PREDICATES if known == name):
        return f"{name} takes {' or '.join(map(str, counts))} arguments, not {given}"
    if "float" in name.replace("2", "_").split("_"):
        return f"{name} is a float constraint, and pslib has only integers, Booleans and sets"
    return (
        f"unknown predicate {shown(name)}. If this FlatZinc was made for another solver, "
        "give pslib the MiniZinc model instead"
    )


def _names(program: Program, numbering: Numbering) -> tuple[list[str | None], set[int]]:
    """Of a variable's names, the first that is the model's own."""
    singles = [(one.name, one) for one in program.variables]
    arrays = {name: one for name, one in program.arrays.items() if INTRODUCED not in name}
    names: list[str | None] = [None] * len(numbering.model.domains)
    booleans = set[int]()
    for name, item in [*leaves(program.outputs), *singles, *leaves(arrays)]:
        number = numbering.numbers.get(item)
        if number is not None and not names[number]:
            names[number] = None if INTRODUCED in name else name
            (booleans.add if getattr(item, "is_bool", False) else booleans.discard)(number)
    return names, booleans
