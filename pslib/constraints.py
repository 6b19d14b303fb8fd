"""Global constraints for python-constraint models.

They work under any of python-constraint's solvers. Under pslib each becomes a compiled propagator.
Like the built-in classes, they get their variables from ``addConstraint(constraint, variables)``.
An argument that is left out is not a constant: it is read from those variables.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from pslib.errors import InputError, shown
from pslib.families.csp.python_constraint.constraint_package import Constraint
from pslib.families.csp.values import keys_of
from pslib.propagation import constraints as kinds
from pslib.propagation.constraints import OPEN

__all__ = [
    "Circuit",
    "Cumulative",
    "Element",
    "Global",
    "Inverse",
    "NoOverlap",
    "Regular",
    "Table",
    "propagator_for",
]

Constant = Callable[[int], int]  # gives a variable that is fixed to a number
_LARGEST = 2**53  # of an integer, either way
Post = TypeVar("Post", bound=Callable[[Any, Any, list[int]], None])


def propagator_for(kind: Any) -> Callable[[Post], Post]:
    """Register a function that posts a compiled propagator for a Constraint class of your own.

    pslib calls ``post(network, constraint, variables)`` for each use of the class, in place of the
    class's own methods. `variables` are numbers in ``network.store``, where their values, which
    must be integers, stand for themselves. The propagator must fail on any fixed values that the
    class would refuse.

    Parameters
    ----------
    kind : subclass of constraint.Constraint

    Returns
    -------
    function
        A decorator for `post`.
    """
    if not (isinstance(kind, type) and issubclass(kind, Constraint)):
        raise InputError(f"propagator_for takes a subclass of Constraint, not {shown(kind)}")

    def register(post: Post) -> Post:
        # On the class, so that it travels with it to other processes.
        setattr(kind, "_post_propagator", staticmethod(post))  # noqa: B010
        return post

    return register


class Global(Constraint):
    """A constraint on integers, from `pslib.propagation.constraints` or your own, for a Problem.

    The other classes here are such constraints, with their arguments checked and laid out.

    Parameters
    ----------
    kind : subclass of pslib.propagation.constraints.Constraint
        It is called with the list of variables, and then with `constants`.
    **constants
        Its other fields.
    """

    _integers = slice(None)  # the variables that must have integer values

    def __init__(self, kind: type[kinds.Constraint], **constants: Any) -> None:
        if not (isinstance(kind, type) and issubclass(kind, kinds.Constraint)):
            raise InputError(f"Global takes a class of constraint on integers, not {shown(kind)}")
        self._build: Callable[..., kinds.Constraint] = partial(kind, **constants)

    def __call__(
        self, variables: Any, domains: Any, assignments: Any, forwardcheck: Any = False
    ) -> bool:
        allowed = self._allows([assignments.get(variable, OPEN) for variable in variables])
        return allowed and (not forwardcheck or self.forwardCheck(variables, domains, assignments))

    def preProcess(self, variables: Any, domains: Any, constraints: Any, vconstraints: Any) -> None:
        self._check_count(len(variables))
        for variable in list(variables)[self._integers]:
            check_domain(self, variable, domains[variable])
        super().preProcess(variables, domains, constraints, vconstraints)

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        """The constraint itself, on these variables and on those that stand for its constants."""
        return self._build(variables)

    def _allows(self, values: list[Any]) -> bool:
        """Exact on a full assignment. False on a partial one only if nothing can complete it."""
        meaning, constants = _meaning(self, len(values))
        own: Any = keys_of([int(one) if isinstance(one, np.integer) else one for one in values])
        return (not meaning.judges_partly and OPEN in own) or meaning.holds([*own, *constants])

    def _misfit(self, count: int) -> str | None:
        """What it takes as variables, if that is not so many."""
        return None

    def _check_count(self, count: int) -> None:
        if wanted := self._misfit(count):
            name = type(self).__name__
            raise InputError(f"this {name} takes {wanted}, but has {count} variables")


@lru_cache(maxsize=4096)
def _meaning(source: Global, count: int) -> tuple[kinds.Constraint, list[int]]:
    """The constraint on variables 0 to `count` - 1, and the values of the constants after them."""
    constants: list[int] = []

    def constant(value: int) -> int:
        constants.append(value)
        return count + len(constants) - 1

    return source._laid_out(list(range(count)), constant), constants


def check_domain(source: Constraint, variable: Hashable, values: Sequence[Any]) -> None:
    """Raise InputError unless a constraint's propagator can take these values of a variable."""
    _check_integers(values, f"{type(source).__name__} needs integers for {shown(variable)}")


def _check_integers(values: Sequence[Any], complaint: str) -> None:
    """Raise InputError unless all are integers that a propagator can take."""
    are_whole = all(issubclass(kind, Integral) for kind in set(map(type, values)))
    if values and not (are_whole and min(values) > -_LARGEST and max(values) < _LARGEST):
        odd = next(v for v in values if not isinstance(v, Integral) or abs(int(v)) >= _LARGEST)
        limit = ", below 2^53 either way" if isinstance(odd, Integral) else ""
        raise InputError(f"{complaint}{limit}, not {shown(odd)}")


def _listed(given: Any, what: str) -> tuple[Any, ...]:
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise InputError(f"the {what} must be a list, not {shown(given)}")
    return tuple(given)


def _sizes(given: Any, what: str) -> tuple[int, ...] | None:
    if given is None:
        return None
    sizes = _listed(given, what)
    _check_integers(sizes, f"the {what} must be integers")
    if min(sizes, default=0) < 0:
        raise InputError(f"the {what} must not be negative, and one is {min(sizes)}")
    return tuple(map(int, sizes))


def _integer(given: Any, what: str) -> int:
    _check_integers([given], f"{what} must be an integer")
    return int(given)


class _Tasks(Global):
    """The variables are the starts, then each column that has no constants, then `_extra` more."""

    _columns: dict[str, tuple[int, ...] | None]
    _extra = 0

    def _misfit(self, count: int) -> str | None:
        parts = ["start", *(name for name, column in self._columns.items() if column is None)]
        known = [len(column) for column in self._columns.values() if column is not None]
        tasks = known[0] if known else (count - self._extra) // len(parts)
        if count == tasks * len(parts) + self._extra:
            return None
        listed = ", then ".join(f"{f'{tasks} ' if known else 'the '}{part}s" for part in parts)
        return listed + ", then the capacity" * self._extra

    def _split(self, variables: list[int], constant: Constant) -> list[list[int]]:
        """The variables for the starts and for each other column."""
        columns = [None, *self._columns.values()]
        tasks, given = (len(variables) - self._extra) // columns.count(None), iter(variables)
        return [
            [next(given) for _ in range(tasks)] if column is None else list(map(constant, column))
            for column in columns
        ]


class NoOverlap(_Tasks):
    """Tasks that share a machine: of each two, one ends before the other starts.

    The variables are the tasks' starts. A task of duration 0 may lie anywhere.

    Parameters
    ----------
    durations : list of int, optional
        If left out, they are variables too, and follow the starts.
    """

    def __init__(self, durations: Iterable[int] | None = None) -> None:
        self._columns = {"duration": _sizes(durations, "durations")}

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        starts, durations = self._split(variables, constant)
        return kinds.NoOverlap(starts, durations)


class Cumulative(_Tasks):
    """Tasks that share a resource: at no time do their demands add up to more than its capacity.

    The variables are the tasks' starts, followed by the arguments that are left out, in this order.

    Parameters
    ----------
    durations, demands : list of int, optional
    capacity : int, optional
    """

    def __init__(
        self,
        durations: Iterable[int] | None = None,
        demands: Iterable[int] | None = None,
        capacity: int | None = None,
    ) -> None:
        lengths, needs = _sizes(durations, "durations"), _sizes(demands, "demands")
        if lengths is not None and needs is not None and len(lengths) != len(needs):
            raise InputError(f"there are {len(lengths)} durations, but {len(needs)} demands")
        self._columns, self._extra = {"duration": lengths, "demand": needs}, int(capacity is None)
        self._capacity = None if capacity is None else _integer(capacity, "the capacity")
        if self._capacity is not None and self._capacity < 0:
            raise InputError(f"the capacity must not be negative, and is {capacity}")

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        starts, durations, demands = self._split(variables, constant)
        capacity = variables[-1] if self._capacity is None else constant(self._capacity)
        return kinds.Cumulative(starts, durations, demands, capacity)


class Circuit(Global):
    """A round trip: each variable is a node, and its value is the node that comes next.

    Parameters
    ----------
    first : int
        The number of the first variable's node. The others count up from it.
    """

    def __init__(self, first: int = 0) -> None:
        self._first = _integer(first, "first")

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        return kinds.Circuit(variables, self._first)


class Inverse(Global):
    """Two lists of variables, x and then y, in which ``x[i] == j`` exactly when ``y[j] == i``.

    Parameters
    ----------
    first : int
        The number from which both lists count.
    """

    def __init__(self, first: int = 0) -> None:
        self._first = _integer(first, "first")

    def _misfit(self, count: int) -> str | None:
        return "two lists of the same length, one after the other" if count % 2 else None

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        half = len(variables) // 2
        return kinds.Inverse(variables[:half], variables[half:], self._first, self._first)


class Element(Global):
    """A look-up: the variables are an index and a result, and ``result == items[index]``.

    Parameters
    ----------
    items : list, optional
        Any values. If left out, they are variables, between the index and the result.
    first : int
        The index of the first item.
    """

    _integers = slice(1)

    def __init__(self, items: Iterable[Any] | None = None, first: int = 0) -> None:
        self._items = None if items is None else _listed(items, "items")
        self._first = _integer(first, "first")

    def _misfit(self, count: int) -> str | None:
        if self._items is None:
            return "an index, then the items, then a result" if count < 3 else None
        return "an index and a result" if count != 2 else None

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        if self._items is None:
            return kinds.Element(variables[0], variables[1:-1], variables[-1], self._first)
        rows: Any = enumerate(keys_of(self._items), self._first)
        return kinds.Table(variables, dict.fromkeys(rows))


class Table(Global):
    """The variables' values are one of the rows.

    Parameters
    ----------
    rows : list of tuples
        Each has a hashable value for each variable.
    """

    _integers = slice(0)

    def __init__(self, rows: Iterable[Iterable[Hashable]]) -> None:
        listed = [_listed(row, "row of a Table") for row in _listed(rows, "rows")]
        if len(lengths := sorted(set(map(len, listed)))) > 1:
            raise InputError(f"a Table has rows of {lengths[0]} and of {lengths[-1]} values")
        try:
            self._rows = dict.fromkeys(listed)
        except TypeError as error:
            raise InputError(f"the values in a Table must be hashable: {error}") from None

    def _misfit(self, count: int) -> str | None:
        columns = next(map(len, self._rows), count)
        return f"a variable for each of its {columns} columns" if columns != count else None

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        return kinds.Table(variables, self._rows)


class Regular(Global):
    """The variables' values, in order, lead an automaton from its start to an accepting state.

    Parameters
    ----------
    transitions : dict
        The next state for each pair ``(state, value)``. A pair that is missing is forbidden.
        States and values are any hashable objects.
    start : state
    accepting : list of states
    """

    _integers = slice(0)

    def __init__(
        self,
        transitions: Mapping[tuple[Hashable, Hashable], Hashable],
        start: Hashable,
        accepting: Iterable[Hashable],
    ) -> None:
        if not isinstance(transitions, Mapping):
            raise InputError(f"the transitions must be a dict, not {shown(transitions)}")
        for pair in transitions:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"a transition's key is a pair (state, value), not {shown(pair)}")
        self._transitions, self._start = dict(transitions), start
        self._accepting = _listed(accepting, "accepting states")
        try:
            states = {state for state, _ in transitions} | set(transitions.values())
            hash((start, self._accepting))
        except TypeError:
            raise InputError("the states of an automaton must be hashable") from None
        for state in (start, *self._accepting):
            if states and state not in states:
                raise InputError(f"no transition has the state {shown(state)}")

    def _laid_out(self, variables: list[int], constant: Constant) -> kinds.Constraint:
        steps: Any = [(state, value, to) for (state, value), to in self._transitions.items()]
        start: Any = self._start
        return kinds.Regular(variables, steps, start, self._accepting)
