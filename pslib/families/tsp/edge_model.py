"""The TSP with a variable for each edge, or each arc if asymmetric: 1 if the tour uses it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pslib.engine.kernel import Hook
from pslib.errors import InputError
from pslib.families.tsp.model import TourModel
from pslib.families.tsp.problem import TSP
from pslib.families.tsp.subtour_lp.programme import UNUSED, USED
from pslib.families.tsp.subtour_lp.propagator import propagate_subtour_bound
from pslib.families.tsp.tours.relaxation import load_distances, subtour_bound
from pslib.propagation.network import COSTLY, Network, Scopes


class EdgeModel(TourModel):
    learns = True  # the simplex carries its basis and cuts from node to node

    def __init__(self, problem: TSP, warm_start: bool, seed: int) -> None:
        super().__init__(problem, warm_start, seed)
        self.relaxation = subtour_bound(self.distances, problem.symmetric, problem.fixed_edges)
        self.relaxation.blossoms = True
        lp = self.relaxation.lp
        self.tails, self.heads, self.undirected = lp.tails, lp.heads, lp.head_offset == 0
        self.store, self.decisions = lp.store, lp.edges
        self.store.bound = self.simple_bound
        self.network = Network(self.store)
        if any(np.isinf(self.distances[i - 1, j - 1]) for i, j in problem.fixed_edges):
            self.network.add_python(lambda: False, ())  # a forbidden edge has no variable to fix
        scope = Scopes(start=np.array([0, lp.edges]), members=np.arange(lp.edges))
        propagator = Hook(propagate_subtour_bound, self.relaxation)
        self.network.objective = self.network.add(propagator, scope, COSTLY)

    def prepare(self) -> Iterator[list[int] | None]:
        yield from super().prepare()
        yield from load_distances(self.relaxation, self.distances)

    def open_arcs(self) -> tuple[NDArray[np.bool_], list[tuple[int, int]]]:
        states = self.store.domains[: self.decisions, 0]
        allowed = np.zeros(self.distances.shape, dtype=bool)
        allowed[self.tails, self.heads] = states != UNUSED
        required = [self.variable(edge) for edge in np.flatnonzero(states == USED).tolist()]
        return allowed | allowed.T if self.undirected else allowed, required

    def variable(self, index: int) -> tuple[int, int]:
        return int(self.tails[index]) + 1, int(self.heads[index]) + 1

    def decode(self, values: list[int]) -> list[int]:
        onward: list[list[int]] = [[] for _ in range(self.problem.size + 1)]
        for start, end in map(self.variable, np.flatnonzero(values).tolist()):
            onward[start].append(end)
            if self.undirected:
                onward[end].append(start)
        tour, left = [1], set(range(2, len(onward)))
        while ahead := left.intersection(onward[tour[-1]]):
            tour.append(min(ahead))
            left.remove(tour[-1])
        return tour

    def checked(self, answer: Any) -> list[int]:
        if isinstance(answer, dict):
            values = self.values_in(answer)
            if sum(values) != self.problem.size:
                raise InputError("a tour uses as many edges as there are cities")
            answer = self.decode(values)
        return super().checked(answer)
