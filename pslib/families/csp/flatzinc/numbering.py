"""Give FlatZinc's variables their numbers in an `IntegerModel`, one for all that are equal."""

from typing import Any

from pslib.families.csp.flatzinc.syntax import Program, Statement, Variable
from pslib.propagation.integers import IntegerModel

# For each equality: whether its arguments are Boolean.
_EQUALITIES = {"int_eq": [False, False], "bool_eq": [True, True], "bool2int": [True, False]}


class Numbering:
    """Variables are numbered as they are first asked for, and the others by `number_the_rest`."""

    def __init__(self, program: Program) -> None:
        self.model = IntegerModel()
        self._variables = program.variables
        self._parents: dict[Variable, Variable] = {}
        self.numbers: dict[Any, int] = {}
        self._literals: dict[Variable, int] = {}
        #: The constraints that the numbering itself does not satisfy.
        self.constraints = [one for one in program.constraints if not self._merge(one)]

    def _root(self, variable: Variable) -> Variable:
        parents = self._parents
        while variable in parents:
            above = parents.get(parents[variable], parents[variable])
            parents[variable], variable = above, above
        return variable

    def _merge(self, constraint: Statement) -> bool:
        kinds = _EQUALITIES.get(constraint.name)
        if kinds is None or _kinds(constraint.arguments) != kinds:
            return False
        first, second = map(self._root, constraint.arguments)
        if first is not second:
            self._parents[second] = first
        return True

    def number(self, item: Variable | int) -> int:
        if not isinstance(item, Variable):
            return self.model.constant(int(item))
        if item not in self.numbers:
            self.numbers[item] = self._first_number(item)
        return self.numbers[item]

    def _first_number(self, variable: Variable) -> int:
        if variable in self._parents:
            number = self.number(self._root(variable))
            self.model.restrict(number, variable.domain)
            return number
        number = self.model.variable(variable.domain)
        if variable in self._literals:  # a negation, which a constraint needs as a number
            self.model.clause([2 * number + 1, self._literals[variable] ^ 1])
            self.model.clause([2 * number, self._literals[variable]])
        return number

    def literal(self, item: Variable | bool) -> int:
        if not isinstance(item, Variable):
            return self.model.true ^ (not item)
        return self._literals[item] if item in self._literals else 2 * self.number(item) + 1

    def number_the_rest(self) -> None:
        """A Boolean that only negates another gets no variable, but the other's literal."""
        taken = {*self._parents, *self._parents.values()}
        self.constraints = [one for one in self.constraints if not self._negate(one, taken)]
        for variable in self._variables:
            if variable not in self._literals:
                self.number(variable)

    def _negate(self, constraint: Statement, taken: set[Variable]) -> bool:
        if constraint.name != "bool_not" or _kinds(constraint.arguments) != [True, True]:
            return False
        for one, other in (constraint.arguments[::-1], constraint.arguments):
            if one is not other and one not in taken and one not in self.numbers:
                self._literals[one] = self.literal(other) ^ 1
                taken.add(one)
                return True
        return False


def _kinds(arguments: list[Any]) -> list[bool | None]:
    return [item.is_bool if type(item) is Variable else None for item in arguments]
