"""The outputs of a model, which are what its solutions hold, in the model's own names and shapes.

Flattening renames, merges, fixes and reshapes variables, differently in each version of MiniZinc.
So pslib adds constraints that list each part of each output, and reads them in the FlatZinc.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, count, islice, product, repeat
from math import prod
from typing import Any, NamedTuple

import numpy as np

from pslib.errors import InputError, shown
from pslib.families.csp.flatzinc import syntax
from pslib.families.csp.flatzinc.data import About, identifier, item_type
from pslib.families.csp.flatzinc.syntax import Array, IntSet, Maybe, SetVariable, Variable
from pslib.families.csp.problem import check_names

Ask = Callable[[str, str], list[Any]]  # gives the items of a list, from their type and its text

_SHOWS = "pslib_shows_"
_SCALARS = (Variable, int, bool)


class Outputs(NamedTuple):
    """Outputs by name, and the engine's variable for each of their `leaves`."""

    forms: dict[str, Any]
    variables: list[int]

    def solution(self, values: Sequence[int]) -> dict[str, Any]:
        """The outputs when all variables take these values."""
        own = map(values.__getitem__, self.variables)
        return {name: _built(form, own) for name, form in self.forms.items()}

    def values_in(self, solution: Any) -> Iterator[tuple[str, int, Any]]:
        """The name, the number and the value of each of a solution's variables."""
        check_names(solution, self.forms, "an output of this model")
        parts = (_taken_apart(name, form, solution[name]) for name, form in self.forms.items())
        return zip(self.names(), self.variables, chain.from_iterable(parts), strict=True)

    def names(self) -> list[str]:
        return [name for name, _ in leaves(self.forms)]

    def report(self, solution: Mapping[str, Any]) -> str:
        """A solution to FlatZinc's own outputs, as MiniZinc expects a solver to print it."""
        lines = []
        for name, form in self.forms.items():
            text = as_text(solution[name]).lower()
            if isinstance(form, Array):
                index_sets = "".join(f"{low}..{high}, " for low, high in form.shape)
                items = text.replace("[", "").replace("]", "") if form else ""
                text = f"array{len(form.shape)}d({index_sets}[{items}])"
            lines.append(f"{name} = {text};")
        return "\n".join([*lines, "----------"])


def can_be_held(about: About) -> bool:
    """Whether a type is made of integers and Booleans, and only single ones are optional."""
    if "field_types" in about:
        return not about.get("optional") and all(map(can_be_held, _fields(about).values()))
    return about["type"] in ("int", "bool") and not (about.get("optional") and about.get("set"))


def _fields(about: About) -> dict[Any, About]:
    fields = about["field_types"]
    return fields if isinstance(fields, dict) else dict(enumerate(fields, 1))


def requests(outputs: Mapping[str, About]) -> str:
    """The MiniZinc text that lists every part of these outputs."""
    lines = ['include "pslib_outputs.mzn";']

    def note(kind: str, items: str) -> list[Any]:
        lines.append(f"constraint {_SHOWS}{kind}({len(lines) - 1}, {items});")
        return []

    for name, about in outputs.items():
        _gathered(identifier(name), about, [], note)
    return "\n".join(lines)


def restore_outputs(program: syntax.Program, outputs: Mapping[str, About]) -> None:
    """Put the model's outputs in place of those of the FlatZinc, which its output model takes."""
    lists = dict(one.arguments for one in program.constraints if one.name.startswith(_SHOWS))
    program.constraints = [one for one in program.constraints if not one.name.startswith(_SHOWS)]
    program.flat_outputs, program.outputs, numbers = program.outputs, {}, count()
    for name, about in outputs.items() if lists else ():  # MiniZinc keeps none if it refutes
        (output,) = _gathered(name, about, [], lambda *_: lists[next(numbers)])
        if not about.get("optional"):
            program.outputs[name] = output
        elif isinstance(output, Maybe):
            program.outputs |= {name: output.value, f"occurs({name})": output.occurs}
        else:
            program.outputs[name] = Array((one.value for one in output), output.shape)
            program.outputs[f"occurs({name})"] = Array((one.occurs for one in output), output.shape)


def _gathered(text: str, about: About, loops: list[str], ask: Ask) -> list[Any]:
    """An expression's value in each turn of the loops, put together from lists of its parts."""

    def each(kind: str, expression: str) -> list[Any]:
        return ask(kind, f"[{expression}{' | ' * bool(loops)}{', '.join(loops)}]")

    if dimensions := about.get("dim"):
        endings = [f"_{axis + 1}of{dimensions}" * (dimensions > 1) for axis in range(dimensions)]
        axes = [[one.ends for one in each("set", f"index_set{end}({text})")] for end in endings]
        item = f"pslib_item{len(loops)}"
        items = iter(_gathered(item, item_type(about), [*loops, f"{item} in array1d({text})"], ask))
        arrays = [Array([], shape) for shape in zip(*axes, strict=True)]
        return [Array(islice(items, prod(one.lengths)), one.shape) for one in arrays]
    if "field_types" in about:
        fields, is_record = _fields(about), about["type"] == "record"
        parts = [f"({text}).{identifier(name) if is_record else name}" for name in fields]
        columns = map(_gathered, parts, fields.values(), repeat(loops), repeat(ask))
        rows = zip(*columns, strict=True)
        return [dict(zip(fields, row, strict=True)) if is_record else row for row in rows]
    if about.get("optional"):
        occurs = each("bool", f"occurs({text})")
        return list(map(Maybe, occurs, each(about["type"], f"pslib_value({text})")))
    return each("set" if about.get("set") else about["type"], text)


def _branches(name: str, output: Any) -> Iterator[tuple[str, Any]]:
    """The parts of an output, each with its name, such as start[3], cell[1,2] or job.stop."""
    if isinstance(output, Array):
        axes = [range(low, high + 1) for low, high in output.shape] if output else []
        names = (f"{name}[{','.join(map(str, index))}]" for index in product(*axes))
        return zip(names, output, strict=False)
    if isinstance(output, Maybe):
        return iter([(f"occurs({name})", output.occurs), (name, output.value)])
    if isinstance(output, SetVariable):
        return ((f"{value} in {name}", one) for value, one in output.members.items())
    fields = output.items() if isinstance(output, dict) else enumerate(output, 1)
    return ((f"{name}.{field}", one) for field, one in fields if not isinstance(output, IntSet))


def leaves(outputs: Mapping[str, Any]) -> Iterator[tuple[str, Variable | int]]:
    """The variables and constants that the outputs are made of, each with its name."""
    for name, output in outputs.items():
        if type(output) in _SCALARS:
            yield name, output
        else:
            yield from leaves(dict(_branches(name, output)))


def _built(output: Any, values: Iterator[int]) -> Any:
    """An output as a solution holds it, from the values of its `leaves`."""
    if type(output) in _SCALARS:
        return syntax.type_of(output)(next(values))
    if isinstance(output, Array):
        if output and type(output[0]) in _SCALARS:  # the usual case, three times as fast
            items = list(map(syntax.type_of(output[0]), islice(values, len(output))))
        else:
            items = [_built(item, values) for item in output]
        return _nested(items, output.lengths)
    if isinstance(output, Maybe):
        occurs, value = next(values), _built(output.value, values)
        return value if occurs else None
    if isinstance(output, SetVariable):
        return {member for member in output.members if next(values)}
    if isinstance(output, IntSet):
        return set(syntax.listed(output.ranges))
    if isinstance(output, dict):
        return {field: _built(one, values) for field, one in output.items()}
    return tuple(_built(one, values) for one in output)


def _nested(items: list[Any], lengths: list[int]) -> list[Any]:
    if len(lengths) < 2:
        return items
    width = prod(lengths[1:])
    return [_nested(items[i * width : (i + 1) * width], lengths[1:]) for i in range(lengths[0])]


def _taken_apart(name: str, output: Any, given: Any) -> Iterator[Any]:
    """The values that part of a solution gives to the `leaves` of its output."""
    if type(output) in _SCALARS:
        yield given
    elif (parts := _given_parts(output, given)) is not None:
        for (label, part), value in zip(_branches(name, output), parts, strict=True):
            yield from _taken_apart(label, part, value)
    elif isinstance(output, Array):
        size = " × ".join(map(str, output.lengths))
        raise InputError(f"{name} must be an array of {size} values")
    else:
        raise InputError(f"{name} cannot be {shown(given)}")


def _given_parts(output: Any, given: Any) -> list[Any] | None:
    """The value for each of an output's `_branches`. None if what is given has another form."""
    if isinstance(output, Maybe):
        return [given is not None, given or 0]
    if isinstance(output, SetVariable | IntSet):
        chosen = set(given) if isinstance(given, set | frozenset | list | range) else {None}
        if isinstance(output, IntSet):
            return [] if chosen == set(syntax.listed(output.ranges)) else None
        fits = chosen <= output.members.keys()
        return [one in chosen for one in output.members] if fits else None
    if isinstance(output, dict):
        fits = isinstance(given, Mapping) and given.keys() == output.keys()
        return [given[field] for field in output] if fits else None
    items = [given]
    for length in output.lengths if isinstance(output, Array) else [len(output)]:
        if any(not isinstance(row, Sequence | np.ndarray) or len(row) != length for row in items):
            return None
        items = [item for row in items for item in row]
    return items


def as_text(value: Any) -> str:
    """As Python prints a value, but with the members of a set ascending, and {} for none."""
    if isinstance(value, set):
        return f"{{{', '.join(map(str, sorted(value)))}}}"
    return f"[{', '.join(map(as_text, value))}]" if isinstance(value, list) else str(value)
