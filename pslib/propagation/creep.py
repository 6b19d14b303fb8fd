"""Cut short a propagation in which bounds chase each other round a cycle, as in x < y < x.

Of an inequality's terms, any two with coefficients of one size are an arc: as one bound moves, so
must the other. If the lengths round a cycle of arcs add up to less than 0, its bounds can never
rest, so the node would fail in the end. The method of Bellman and Ford finds such a cycle.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import permutations

import numpy as np

from pslib.propagation.constraints import Constraint, Element, Extremum, Linear
from pslib.propagation.inequalities import BoundsOf, Inequality, bounds_in, in_force, least_terms
from pslib.propagation.network import Network

_WIDE = 64  # a narrower domain is soon crept through
# So that looks take a small share of the time: what Python's steps cost, in runs of a propagator.
_RUNS_PER_TERM, _RUNS_PER_ARC = 256, 16
_MOST_RUNS = 2**24  # are spent on one look
_MOST_TERMS = 8  # of one sum give arcs

Bound = tuple[int, bool]  # a variable, and whether this is its upper bound
Arc = tuple[Bound, Bound, int]  # the second may lag behind the first's move by so much


class CreepWatch:
    """The network calls `may_rest` whenever a long propagation has doubled its runs."""

    def __init__(self, network: Network, constraints: Sequence[Constraint]) -> None:
        self._network, self._constraints = network, constraints
        self._sizes = network.store.sizes.copy()  # at the last look

    @cached_property
    def _constraints_on(self) -> defaultdict[int, list[int]]:
        on = defaultdict(list)
        for number, one in enumerate(self._constraints):
            if isinstance(one, Linear | Element | Extremum):
                for variable in one.variables if isinstance(one, Linear) else [one.result]:
                    on[variable].append(number)
        return on

    def may_rest(self) -> bool:
        """False if there is such a cycle. One of its constraints then takes the blame."""
        network, store, on = self._network, self._network.store, self._network.constraints_on
        is_moving = (store.sizes != self._sizes) & (store.sizes > _WIDE)
        self._sizes[:], store.culprit = store.sizes, network.size
        effort, moving = min(network.runs, _MOST_RUNS), set(np.flatnonzero(is_moving).tolist())
        if not 0 < _RUNS_PER_TERM * on.lengths[is_moving].sum() <= effort:
            return True
        numbers = sorted({number for v in moving for number in self._constraints_on[v]})
        bounds = bounds_in(store.low, store.high)
        sides = (side for i in numbers for side in _inequalities(bounds, self._constraints[i]))
        arcs = [arc for side in sides for arc in _arcs(bounds, side, moving)]
        if pair := _on_negative_cycle(arcs, effort // (_RUNS_PER_ARC * len(arcs) + 1)):
            one, other = (on.members[on.start[v] : on.start[v + 1]] for v in pair)
            store.culprit = min(np.intersect1d(one, other), default=network.size)
        return not pair


def _inequalities(bounds: BoundsOf, one: Constraint) -> list[Inequality]:
    if isinstance(one, Extremum):
        return [([(one.sign, v), (-one.sign, one.result)], 0) for v in one.variables]
    if isinstance(one, Element) and len(set(bounds(one.index))) == 1:
        item = one.items[bounds(one.index)[0] - one.first]
        return [([(sign, item), (-sign, one.result)], 0) for sign in (1, -1)]
    return in_force(one, bounds) if isinstance(one, Linear) else []


def _arcs(bounds: BoundsOf, inequality: Inequality, moving: set[int]) -> Iterator[Arc]:
    terms, constant = inequality
    room = constant - sum(least_terms(terms, bounds))
    chosen = [(factor, variable) for factor, variable in terms if variable in moving]
    for (factor, source), (other, target) in permutations(chosen[:_MOST_TERMS], 2):
        if abs(factor) == abs(other):
            low, high = bounds(target)
            yield (source, factor < 0), (target, other > 0), room // abs(other) - (high - low)


def _on_negative_cycle(arcs: list[Arc], rounds: int) -> tuple[int, int] | None:
    """The variables of an arc on one, if so many rounds find it."""
    moves: defaultdict[Bound, int] = defaultdict(int)
    causes: dict[Bound, Bound] = {}
    for _ in range(rounds):
        last, passed = None, set()
        for source, target, lag in arcs:
            if moves[source] - lag > moves[target]:
                moves[target], causes[target], last = moves[source] - lag, source, target
        if last is None:
            break
        while last in causes:  # any cycle of causes is a negative one
            if last in passed:
                return last[0], causes[last][0]
            passed.add(last)
            last = causes[last]
    return None
