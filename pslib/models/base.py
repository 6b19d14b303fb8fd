"""What the search needs to know of any problem."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any

from pslib.engine.store import Store
from pslib.errors import InputError
from pslib.propagation.network import Network


class Model(ABC):
    """A store and an open network. The engine always minimises: a cost is `sign` × objective."""

    problem: Any
    store: Store
    network: Network
    #: Search branches on the first so many variables of the store.
    decisions: int
    optimises = False
    sign = 1
    #: Whether every cost is a whole number, so that an improvement is at least 1.
    integral = False
    #: The least size of a term of the cost, other than 0. Where terms cancel, the gap that
    #: `optimal` allows is a share of this. It may be left at 0 if none can be negative.
    finest = 0.0
    #: Whether propagation can differ between two visits to one node.
    learns = False

    def prepare(self) -> Iterator[Any]:
        """Do the root's slow work in short steps. Each yields a solution found, or None.

        It may still add constraints and reserve memory.
        """
        return iter(())

    @abstractmethod
    def variable(self, index: int) -> Hashable:
        """A decision variable as users know it."""

    @abstractmethod
    def value(self, index: int, value: int) -> Any:
        """A value of a decision variable as users know it."""

    @abstractmethod
    def decode(self, values: list[int]) -> Any:
        """The solution in which the decision variables take these values."""

    @abstractmethod
    def checked(self, answer: Any) -> Any:
        """A solution from outside the engine, as `decode` would give it. InputError if wrong."""

    def verify(self, solution: Any) -> None:
        """Raise InputError unless the user's own problem accepts a decoded solution."""
        self.problem.check(solution)

    def values_in(self, answer: dict[Hashable, Any]) -> list[Any]:
        """The values that an answer by variable gives the decision variables, in their order."""
        variables = [self.variable(index) for index in range(self.decisions)]
        for variable in variables:
            if variable not in answer:
                raise InputError(f"variable {variable!r} has no value")
        return [answer[variable] for variable in variables]

    def objective(self, solution: Any) -> float:
        """The exact objective of a solution, for a model that optimises."""
        raise NotImplementedError
