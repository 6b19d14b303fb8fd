"""A python-constraint Problem, with an optional objective."""

from collections.abc import Hashable, Mapping
from typing import Any

from pslib.errors import InputError, shown, take_objective
from pslib.families.csp.formulation import Formulation
from pslib.families.csp.objective import Objective
from pslib.families.csp.problem import GeneralProblem, check_names
from pslib.families.csp.python_constraint.rules import Custom
from pslib.families.csp.python_constraint.translation import Translation, read_objective, translate
from pslib.families.csp.values import contains, key_of


class CSP(GeneralProblem):
    """A python-constraint Problem as it stands now. Later changes to it do not reach the CSP.

    Parameters
    ----------
    problem : constraint.Problem or CSP
        A CSP keeps its name and objective, unless new ones are given.
    minimise, maximise : dict, variable, str or function, optional
        A dict gives each variable a coefficient, a dict of costs by value, or a function of its
        value. A function takes the solution, as a dict, and gives the search no bound.
    name, comment : str, optional
        For headings and results files.
    minimize, maximize
        The same as `minimise` and `maximise`.

    Attributes
    ----------
    domains : dict
        Each variable's values, ascending where they can be ordered.
    optimises : bool
    """

    holds_code = True
    _content: Translation
    _objective: Objective | None

    def __init__(
        self,
        problem: Any,
        minimise: Any = None,
        maximise: Any = None,
        name: str | None = None,
        comment: str | None = None,
        *,
        minimize: Any = None,
        maximize: Any = None,
    ) -> None:
        spelt = {"minimize": minimize, "maximize": maximize}
        goals = take_objective(spelt, minimise=minimise, maximise=maximise)
        if len(goals) > 1:
            raise InputError("give minimise or maximise, not both")
        if isinstance(problem, CSP):
            self._set(**vars(problem))
        else:
            self._set(_content=translate(problem), _objective=None, name="csp", comment="")
        for goal, given in goals.items():
            sign = 1 if goal == "minimise" else -1
            self._set(_objective=read_objective(given, sign, self._content.domains))
        if name is not None:
            self._set(name=str(name))
        if comment is not None:
            self._set(comment=str(comment))

    def formulation(self) -> Formulation:
        from pslib.families.csp.python_constraint.formulating import formulate

        return formulate(self._content, self._objective)

    @property
    def domains(self) -> dict[Hashable, tuple[Any, ...]]:
        return dict(self._content.domains)

    @property
    def optimises(self) -> bool:
        return self._objective is not None

    def objective(self, solution: Mapping[Hashable, Any]) -> Any:
        """Work out the objective of a solution.

        Parameters
        ----------
        solution : dict
            A value for each variable.

        Returns
        -------
        number
        """
        if self._objective is None:
            raise InputError("this problem has no objective")
        return self._objective(solution)

    def check(self, solution: Any) -> None:
        """Raise InputError, naming the cause, unless this dict of values is a solution."""
        check_names(solution, self._content.domains, "a variable")
        for variable, domain in self._content.domains.items():
            if not contains(domain, solution[variable]):
                value = shown(solution[variable])
                raise InputError(f"{value} is not in the domain of {shown(variable)}")
        self._verify(solution)

    def _numbers(self, answer: Any, formulation: Formulation) -> list[int]:
        self.check(answer)
        named = zip(formulation.names, formulation.values, strict=True)
        return [values.number_of[key_of(answer[name])] for name, values in named]

    def _verify(self, solution: Mapping[Hashable, Any]) -> None:
        errors = []
        for rule in self._content.rules:
            try:
                holds = rule.holds(solution)
            except Exception as error:  # of no account if another constraint refuses these values
                errors.append(error)
                continue
            if not holds:
                values = shown({variable: solution[variable] for variable in rule.scope}, 200)
                raise InputError(f"a constraint does not hold for {values}")
        if errors:
            raise errors[0]

    def named(self, solution: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
        """The solution in the user's own names, as it already is."""
        return dict(solution)

    def fingerprint(self) -> str:
        """SHA-256 of the variables, domains, constraints and objective, functions included."""
        from pslib.content import content_digest

        domains, rules, originals = self._content
        # A call may change a user's own object, so its copy among the originals stands for it.
        stable = [rule.scope if isinstance(rule, Custom) else rule for rule in rules]
        return content_digest("csp", domains, stable, originals, self._objective)

    def __repr__(self) -> str:
        domains, rules, _ = self._content
        goal = {1: ", minimise", -1: ", maximise"}[self._objective.sign] if self._objective else ""
        return f"<CSP {self.name!r}: {len(domains)} variables, {len(rules)} constraints{goal}>"


def adopt(thing: Any, minimise: Any, maximise: Any) -> CSP | None:
    """A python-constraint Problem or a CSP, as a CSP with this objective."""
    if isinstance(thing, CSP):
        return CSP(thing, minimise, maximise)
    if hasattr(thing, "addConstraint"):
        return CSP(thing, minimise, maximise, comment=f"{len(thing._variables):,} variables")
    return None
