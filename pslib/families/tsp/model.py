"""The TSP's two models: the paper's, on successors, and one on edges for the Held-Karp bound."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import unpack
from pslib.engine.kernel import Hook
from pslib.engine.store import Store
from pslib.errors import InputError
from pslib.families.tsp.arrays import edge_table, finest_distance
from pslib.families.tsp.assignment import Assignment, ReducedCosts, add_reduced_cost
from pslib.families.tsp.problem import TSP
from pslib.families.tsp.repricing import Repricing
from pslib.families.tsp.strong_circuit import Edges, post_strong_circuit
from pslib.families.tsp.subtour_lp.programme import UNUSED, USED
from pslib.families.tsp.subtour_lp.propagator import SubtourBound, priced_cuts, programme_fits
from pslib.families.tsp.subtours import post_fixed_edges, post_no_subtour
from pslib.families.tsp.warm_start import improving_tours
from pslib.heuristics.combinations import leaves
from pslib.heuristics.registry import heuristics_for
from pslib.options import Options
from pslib.propagation.alldifferent import post_alldifferent
from pslib.propagation.network import Network, Scopes
from pslib.search.model import Model
from pslib.search.node import Node

_DEGREE = "the degree constraint (one arc into each city)"
#: By a propagator's struct: what has gone wrong if it fails, other than by the bound.
_TITLES = {
    Assignment.__name__: _DEGREE,
    Repricing.__name__: _DEGREE,
    Edges.__name__: "the circuit constraint (one round trip of all cities)",
    SubtourBound.__name__: "the programme of degree and subtour constraints",
}


class TourModel(Model):
    """What the successor and edge models share."""

    problem: TSP

    def __init__(self, problem: TSP, options: Options) -> None:
        self.problem, self.options, self.integral = problem, options, problem.integral
        # The tour of one city is its arc to itself, at no cost.
        self.distances = problem.distances if problem.size > 1 else np.zeros((1, 1))
        #: By city, the length of the shortest arc out of it.
        self.nearest = np.nan_to_num(self.distances.min(axis=1), posinf=0)
        self.simple_bound = math.fsum(self.nearest.tolist())
        if not self.integral and self.nearest.min() < 0:
            self.finest = finest_distance(self.distances)

    def prepare(self) -> Iterator[list[int] | None]:
        if self.options.warm_start and not self.options.all_solutions:
            yield from improving_tours(self.problem, self.options.seed)

    def constraint_name(self, number: int) -> str:
        title = self.network.describe(number)[0]
        return _TITLES.get(title, title)

    @abstractmethod
    def open_arcs(self) -> tuple[NDArray[np.bool_], list[tuple[int, int]]]:
        """The arcs allowed at the node in hand, and edges (of city numbers) that must be used."""

    @abstractmethod
    def _tour_given_by(self, values: list[Any]) -> list[int]:
        """`decode` for a user's values, which may be wrong."""

    def checked(self, answer: Any) -> list[int]:
        """Check a tour of city numbers, or the variables' values, and start it at city 1."""
        if isinstance(answer, dict):
            answer = self._tour_given_by(self.values_in(answer))
        self.problem.check(answer)
        tour = [int(city) for city in answer]
        return tour[tour.index(1) :] + tour[: tour.index(1)]

    def verify(self, solution: list[int]) -> None:
        """Check a solution. The problem's own check is slow, so it runs only in case of doubt."""
        is_tour = sorted(solution) == list(range(1, self.problem.size + 1))
        if self.problem.fixed_edges or not is_tour or math.isinf(self.objective(solution)):
            self.problem.check(solution)

    def objective(self, solution: list[int]) -> float:
        order = np.array([*solution, solution[0]]) - 1
        length = math.fsum(self.distances[order[:-1], order[1:]].tolist())
        return int(length) if self.integral and math.isfinite(length) else length


class SuccessorModel(TourModel):
    """The paper's model: a successor for each city, all different, under an assignment bound.

    City c is variable c - 1, and value c - 1 of the other cities.
    """

    value_offset = 1

    def __init__(self, problem: TSP, options: Options) -> None:
        super().__init__(problem, options)
        cities = self.decisions = problem.size
        allowed = np.isfinite(self.distances)
        edges = edge_table(problem.fixed_edges)
        if not problem.symmetric:
            for start, end in edges:
                allowed[start] &= np.arange(cities) == end
        self.store = Store(allowed)
        self.store.bound = self.simple_bound
        self.network = Network(self.store)
        with self.network.named(_DEGREE):
            post_alldifferent(self.network, Scopes.of([range(cities)]), options.propagation)
        with self.network.named("the subtour constraint"):
            post_no_subtour(self.network, cities)
        if problem.symmetric and len(edges):
            with self.network.named("a fixed edge"):
                post_fixed_edges(self.network, edges)
        self.relaxation = Assignment(self.store, self.distances)
        self.network.objective = self.relaxation.post(self.network)
        if options.strong_circuit:
            post_strong_circuit(self.network, cities)

    @cached_property
    def plain_relaxation(self) -> Assignment:
        """The assignment relaxation without cuts, for the heuristic that ranks by it."""
        relaxation = Assignment(self.store, self.distances)
        relaxation.post(self.network)
        return relaxation

    @cached_property
    def repricing(self) -> Repricing:
        """The relaxation that charges for spent cuts, for the heuristic that ranks by it."""
        return Repricing(self.network, self.distances)

    def prepare(self) -> Iterator[list[int] | None]:
        """After any warm start, price the root's subtour cuts into the assignment's costs."""
        yield from super().prepare()
        cuts = yield from priced_cuts(self.distances, self.problem.symmetric, self.store)
        self.relaxation.price_in(self.distances, *cuts)
        if "repricing" in vars(self):  # only if a heuristic has asked for it
            self.repricing.price_in(self.distances, *cuts)

    def open_arcs(self) -> tuple[NDArray[np.bool_], list[tuple[int, int]]]:
        return unpack(self.store.domains)[:, : self.decisions], list(self.problem.fixed_edges)

    def variable(self, index: int) -> int:
        return index + 1

    def penalty(self, node: Node) -> Hook | None:
        if not self.options.additive_bound:
            return None
        return Hook(add_reduced_cost, ReducedCosts(node=node, relaxation=self.relaxation))

    def decode(self, values: list[int]) -> list[int]:
        tour = [0]
        while len(tour) < len(values):
            tour.append(values[tour[-1]])
        return [city + 1 for city in tour]

    def encode(self, solution: list[int]) -> list[int]:
        return (np.roll(solution, -1)[np.argsort(solution)] - 1).tolist()

    def _tour_given_by(self, values: list[Any]) -> list[int]:
        if set(values) != set(range(1, self.decisions + 1)):
            raise InputError("the successors are no permutation of the city numbers")
        return self.decode([int(city) - 1 for city in values])


class EdgeModel(TourModel):
    """A variable for each edge, or each arc if asymmetric, which is 1 if the tour uses it.

    The subtour programme bounds it, and is also what makes the edges a tour.
    """

    learns = True  # the simplex carries its basis and cuts from node to node

    def __init__(self, problem: TSP, options: Options) -> None:
        super().__init__(problem, options)
        self.relaxation = SubtourBound(self.distances, problem.symmetric, problem.fixed_edges)
        self.relaxation.support.blossoms = True
        lp = self.relaxation.lp
        self.tails, self.heads, self.undirected = lp.tails, lp.heads, lp.head_offset == 0
        self.store, self.decisions = lp.store, lp.edges
        self.store.bound = self.simple_bound
        self.network = Network(self.store)
        if any(np.isinf(self.distances[i - 1, j - 1]) for i, j in problem.fixed_edges):
            self.network.refute()  # a forbidden edge has no variable to fix
        self.network.objective = self.relaxation.post(self.network)

    def prepare(self) -> Iterator[list[int] | None]:
        yield from super().prepare()
        yield from self.relaxation.load(self.distances)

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

    def _tour_given_by(self, values: list[Any]) -> list[int]:
        if sum(values) != self.problem.size:
            raise InputError("a tour uses as many edges as there are cities")
        return self.decode(values)


def ranks_edges(heuristic: object) -> bool:
    """Whether a heuristic needs the model of edges, and not that of successors."""
    found = heuristics_for("tsp").get(heuristic) if isinstance(heuristic, str) else None
    return found is not None and found.on_edges


def build_model(problem: TSP, options: Options) -> TourModel:
    """The model that the heuristic needs."""
    model = EdgeModel if ranks_edges(options.heuristic) else SuccessorModel
    return model(problem, options)


def adjusted(problem: TSP, options: Options) -> Options:
    """Keep to what the model of edges can do, and to the sizes at which it fits in memory."""
    for name in filter(ranks_edges, leaves(options.heuristic)):
        if name != options.heuristic:
            raise InputError(f"{name} ranks edges, not successors, so it cannot be combined")
        if options.all_solutions:
            raise InputError(
                f"heuristic {name} searches for a best tour only: "
                "choose another heuristic for all_solutions"
            )
        if not programme_fits(problem.distances, problem.symmetric):
            return replace(options, heuristic="reduced-cost")
    return options
