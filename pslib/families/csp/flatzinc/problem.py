"""A model read from FlatZinc or MiniZinc."""

import hashlib
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from pslib.content import content_digest
from pslib.errors import InputError, counted, warn
from pslib.families.csp.flatzinc.flattening import own_output
from pslib.families.csp.flatzinc.outputs import Outputs, as_text
from pslib.families.csp.formulation import Formulation
from pslib.families.csp.problem import GeneralProblem
from pslib.propagation.integers import size_of

_MOST_LISTED = 1000


class FlatZinc(GeneralProblem):
    """What `pslib.read` makes of a .mzn or .fzn file.

    A solution is a dict of the model's output variables. An array is a list, or a list of lists,
    which counts from 0 whatever its index sets are. The search knows its items as "start[3]",
    with the model's own indices. A set is a `set`, a tuple a `tuple`, and a record a dict.

    Attributes
    ----------
    decisions : list of str
        The variables that the search branches on.
    index_sets : dict
        For each output, a range for each of its dimensions.
    optimises : bool
    """

    _outputs: Outputs
    _flat_outputs: Outputs  # what the output model takes
    _output_model: str

    def __init__(self, whole: Formulation, flat: Outputs, name: str, output_model: str) -> None:
        self._set(_formulation=whole, _outputs=whole.outputs, _flat_outputs=flat)
        self._set(name=name or "model", _output_model=output_model)
        self.read_as(_summary(whole))

    @property
    def has_own_text(self) -> bool:
        return bool(self._output_model)

    @property
    def decisions(self) -> list[Hashable]:
        return list(map(self._formulation.name, range(self._formulation.decisions)))

    @property
    def index_sets(self) -> dict[str, tuple[range, ...]]:
        return {
            name: tuple(range(low, high + 1) for low, high in getattr(form, "shape", ()))
            for name, form in self._outputs.forms.items()
        }

    @property
    def domains(self) -> dict[Hashable, Sequence[int]]:
        """The values of each part of each output. A wide domain is the range from end to end."""
        domains: dict[Hashable, Sequence[int]] = {}
        for name, variable in zip(self._outputs.names(), self._outputs.variables, strict=True):
            ranges = self._formulation.integers.domains[variable]
            domains[name] = range(ranges[0][0], ranges[-1][1] + 1)
            if len(ranges) > 1 and size_of(ranges) <= _MOST_LISTED:
                domains[name] = [value for low, high in ranges for value in range(low, high + 1)]
        return domains

    def check(self, solution: Any) -> None:
        """Raise InputError unless these are the outputs of a solution.

        It searches for values of the variables that a solution does not show.
        """
        self._complete(self._outputs.values_in(solution), optimises=False)

    def objective(self, solution: Any) -> int:
        """The best objective that a solution's values allow."""
        if (objective := self._formulation.objective) is None:
            raise InputError("this problem has no objective")
        return objective(self._complete(self._outputs.values_in(solution), optimises=True))

    def solution_text(self, solution: Any) -> str:
        """What the model's output item prints. Without one, each output's name and value."""
        if self._output_model:
            flat = self._flat_outputs
            values = getattr(solution, "numbers", None)
            values = values or self._complete(self._outputs.values_in(solution), False).numbers
            try:
                return own_output(self._output_model, flat.report(flat.solution(values)))
            except InputError as error:
                warn(f"the model's own output is not shown, because {error}")
        return "\n".join(f"{name} = {as_text(value)}" for name, value in solution.items())

    def fingerprint(self) -> str:
        """SHA-256 of the variables, constraints, objective and search."""
        integers, *rest = vars(self._formulation).values()
        classes = sorted(content_digest(kind) for kind in set(map(type, integers.constraints)))
        hasher = hashlib.sha256(repr((integers.domains, integers.refuted, classes)).encode())
        for part in (*rest, self._flat_outputs, *integers.constraints):
            hasher.update(repr(sorted(part) if isinstance(part, set) else part).encode())
        return hasher.hexdigest()

    def __repr__(self) -> str:
        return f"<FlatZinc {self.name!r}: {self.reading}>"

    def _by_variable(self, solution: Any) -> dict[Hashable, Any]:
        return {name: int(value) for name, _, value in self._outputs.values_in(solution)}

    def _numbers(self, answer: Any, formulation: Formulation) -> Sequence[int]:
        if not isinstance(answer, Mapping) or answer.keys() == self._outputs.forms.keys():
            return self._complete(self._outputs.values_in(answer), self.optimises).numbers
        for name in (name for name in self.decisions if name not in answer):
            raise InputError(f"variable {name!r} has no value")
        given = [(name, variable, answer[name]) for variable, name in enumerate(self.decisions)]
        return self._complete(given, self.optimises).numbers


def _summary(formulation: Formulation) -> str:
    model, goal = formulation.integers, "any solution will do"
    variables = sum(model.value(variable) is None for variable in range(len(model.domains)))
    if (objective := formulation.objective) and objective.variable is not None:
        name = formulation.names[objective.variable] or "its objective"
        goal = f"{'minimise' if objective.sign > 0 else 'maximise'} {name}"
    return (
        f"a MiniZinc model, flattened to {counted(variables, 'variable')} "
        f"({counted(formulation.decisions, 'decision')}) and "
        f"{counted(len(model.constraints), 'constraint')}; {goal}"
    )
