"""What the search needs to know of any problem."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pslib.engine.kernel import Hook, IntTable
from pslib.engine.store import Store, is_interval
from pslib.errors import InputError, shortened
from pslib.propagation.network import Network
from pslib.search.node import Node

#: About how long a step in Python may work before it lets the search look at the clock.
STEP_SECONDS = 0.01
_MOST_NAMED = 6


class Unbranched(NamedTuple):
    """Search completes the variables that are no decisions, and `decode` gets all their values."""

    shown: int  # an enumeration finds each assignment to the first so many variables once
    maximised: int | None = None


def constraint_on(title: str, variables: list[Hashable], problem: Any) -> str:
    """A constraint's title, with the names of its first few variables."""
    names = [shortened(problem.variable_name(one), 24) for one in variables[:_MOST_NAMED]]
    more = f" and {len(variables) - len(names):,} more" * (len(variables) > len(names))
    title = "a constraint" if title == "<lambda>" else title
    return f"{title} on {', '.join(names)}{more}" if names else title


class _Default:
    """An attribute that is worked out at each use, unless a model has set its own."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __get__(self, model: Any, _: type) -> Any:
        return self if model is None else self._function(model)


class Model:
    """A store and an open network: a problem as the engine sees it.

    A subclass is called with a problem and its `Options`, and sets the first four attributes. The
    engine always minimises: a cost is `sign` × objective.

    Attributes
    ----------
    problem : Problem
    store : Store
    network : Network
    decisions : int
        Search branches on the first so many variables of the store.
    optimises : bool
        By default, as the problem says.
    sign : int
        -1 to maximise. By default, what `post_objective` was told.
    integral : bool
        Whether every cost is a whole number, so that an improvement is at least 1.
    """

    problem: Any
    store: Store
    network: Network
    decisions: int
    #: What users call the store's value 0.
    value_offset = 0
    optimises: Any = _Default(lambda model: model.problem.optimises)
    sign: Any = _Default(lambda model: model.network.sign)
    integral = False
    #: The least size of a term of the cost, other than 0. Where terms cancel, the gap that
    #: `optimal` allows is a share of this. It may be left at 0 if none can be negative.
    finest = 0.0
    #: Whether propagation can differ between two visits to one node.
    learns = False
    #: Whether `verify` is so slow that only the solutions that are reported get it.
    verifies_late = False
    #: Whether two leaves can decode to the same solution.
    repeats = False
    #: If the decisions may leave other variables open: how to search those.
    rest: Unbranched | None = None
    #: Heuristics see a domain with more values than this as a few ranges.
    most_listed: int | None = None
    #: A solution that costs no more than this shows that the objective is unbounded.
    endless = -math.inf

    def prepare(self) -> Iterator[Any]:
        """Do the root's slow work in short steps. It may still add constraints and reserve memory.

        Yields
        ------
        solution or None
            After each step.
        """
        return iter(())

    def variable(self, index: int) -> Hashable:
        """Give a decision variable as users know it.

        Parameters
        ----------
        index : int
            The number of a decision variable in the store.

        Returns
        -------
        hashable
        """
        return index

    def value(self, index: int, value: int) -> Any:
        """Give a value of a decision variable as users know it.

        Parameters
        ----------
        index : int
            The number of a decision variable in the store.
        value : int
            As the store holds it.

        Returns
        -------
        object
        """
        return value + self.value_offset

    def _renaming(self, index: int) -> int | Mapping[int, Any]:
        """What `value` adds to each of a variable's numbers, or else its answer for each."""
        if type(self).value is Model.value:
            return int(self.value_offset)
        is_wide = self.store.sizes[index] > (self.most_listed or math.inf)
        if is_wide and is_interval(self.store, index):
            return 0  # too wide to list, so it stands for itself
        return {number: self.value(index, number) for number in self.store.values(index)}

    def constraint_name(self, number: int) -> str:
        """Name a constraint that has failed, for a trace.

        Parameters
        ----------
        number : int
            As `Network.add` counts them, or negative for a reaction that names no constraint.

        Returns
        -------
        str
            By default, what `Network.describe` calls it, and its first few variables.
        """
        return self._on(self.network.describe(number)[0], self._shown_scope(number))

    def _shown_scope(self, number: int) -> list[int]:
        """Those of a constraint's variables that users know."""
        scope = self.network.describe(number)[1]
        return [index for index in dict.fromkeys(scope) if index < self.decisions]

    def _on(self, title: str, scope: list[int]) -> str:
        return constraint_on(title, list(map(self.variable, scope)), self.problem)

    def decode(self, values: list[int]) -> Any:
        """Make the solution of a leaf.

        Parameters
        ----------
        values : list of int
            The store's value for each decision variable.

        Returns
        -------
        object
            By default, a dict of values by variable.
        """
        return {self.variable(i): self.value(i, value) for i, value in enumerate(values)}

    def decode_all(self, rows: IntTable) -> list[Any]:
        """`decode` many leaves at once.

        Parameters
        ----------
        rows : two-dimensional array of int

        Returns
        -------
        list
        """
        return list(map(self.decode, rows.tolist()))

    def checked(self, answer: Any) -> Any:
        """Take a solution from outside the engine. Raises InputError if it is wrong.

        Parameters
        ----------
        answer
            What a sub-problem solver returned.

        Returns
        -------
        object
            The solution as `decode` would give it.
        """
        self.problem.check(answer)
        return answer

    def key(self, solution: Any) -> Hashable:
        """Tell a solution from the others in an enumeration.

        Parameters
        ----------
        solution
            As `decode` gives it.

        Returns
        -------
        hashable
        """
        if isinstance(solution, dict):
            return tuple(map(self.key, solution.values()))
        return tuple(map(self.key, solution)) if isinstance(solution, list) else solution

    def guide(self, node: Node) -> Hook | str | None:
        """Give the model's own variable order, which "guided" uses if the heuristic has none.

        Parameters
        ----------
        node : Node

        Returns
        -------
        Hook, str or None
            A kernel, or the name of an order.
        """
        return None

    def other_searches(self, node: Node) -> list[tuple[Hook | str, Hook]]:
        """Offer the strategy "lns" more ways to search what a neighbourhood leaves free.

        Parameters
        ----------
        node : Node

        Returns
        -------
        list of pairs
            A variable order, as for `guide`, and a heuristic that lays out the values itself.
        """
        return []

    def encode(self, solution: Any) -> Sequence[int] | None:
        """Undo `decode`, so that "lns" can search around a solution from outside the tree.

        Parameters
        ----------
        solution
            From `prepare` or `checked`.

        Returns
        -------
        list of int or None
            The store's value for each decision variable, if the model can tell.
        """
        return None

    def penalty(self, node: Node) -> Hook | None:
        """Give the kernel for additive bounding, if the search is to use one.

        Parameters
        ----------
        node : Node

        Returns
        -------
        Hook or None
            It raises ``store.bound`` to that of a value of ``node.variable``.
        """
        return None

    def cut_short(self, cost: float) -> dict[Hashable, bool]:
        """Find the variables whose domains may leave out the values of a better solution.

        Parameters
        ----------
        cost : float
            That of the best solution, or infinity.

        Returns
        -------
        dict
            For each such variable, True if those values are known to be within its bounds in the
            problem.
        """
        return {}

    def verify(self, solution: Any) -> None:
        """Raise InputError unless the user's own problem accepts a decoded solution.

        Parameters
        ----------
        solution
            As `decode` gives it.
        """
        self.problem.check(solution)

    def values_in(self, answer: dict[Hashable, Any]) -> list[Any]:
        """List the values that an answer gives the decision variables.

        Parameters
        ----------
        answer : dict
            By variable, as users know them.

        Returns
        -------
        list
            In the store's order of the variables.
        """
        variables = [self.variable(index) for index in range(self.decisions)]
        for variable in variables:
            if variable not in answer:
                raise InputError(f"variable {variable!r} has no value")
        return [answer[variable] for variable in variables]

    def objective(self, solution: Any) -> float:
        """Work out the exact objective of a solution, in a model that optimises.

        Parameters
        ----------
        solution
            As `decode` gives it.

        Returns
        -------
        number
            The user's own, whichever the sign.
        """
        raise NotImplementedError
