"""TSP heuristics that rank a successor by a cost of the arc to it."""

import math

import numpy as np

from pslib.engine.kernel import Hook, call
from pslib.engine.struct import FloatTable, Struct
from pslib.families.tsp.along_path import along_path
from pslib.families.tsp.assignment import Assignment, reduced_cost
from pslib.families.tsp.model import SuccessorModel
from pslib.families.tsp.repricing import Repricing, catch_up
from pslib.heuristics.ranking import Ranking
from pslib.propagation.rounding import EPSILON, SMALLEST_UNIT
from pslib.search.node import Node


class Distances(Struct):
    node: Node
    distances: FloatTable


class ReducedCosts(Struct):
    node: Node
    relaxation: Assignment
    steps_per_unit: float  # ranks are rounded, so that arithmetic noise splits no tie


class RepricedCosts(Struct):
    repricing: Repricing
    rank: Hook


def rank_by_distance(data: Distances, _: int) -> int:
    node = data.node
    for i in range(node.size):
        node.ranks[i] = data.distances[node.variable, node.values[i]]
    return 0


def rank_by_reduced_cost(data: ReducedCosts, _: int) -> int:
    node = data.node
    for i in range(node.size):
        steps = reduced_cost(data.relaxation, node.variable, node.values[i]) * data.steps_per_unit
        node.ranks[i] = (steps + 0.5) // 1 / data.steps_per_unit
    return 0


def rank_by_repriced_cost(data: RepricedCosts, _: int) -> int:
    catch_up(data.repricing)  # a new wave starts from the root without propagating it
    return call(data.rank, 0)


def add_reduced_cost(data: ReducedCosts, successor: int) -> int:
    """Raise the bound to what a tour costs at least if it takes the arc."""
    node, relaxation = data.node, data.relaxation
    value, reduced = relaxation.value[0], reduced_cost(relaxation, node.variable, successor)
    bound = value + reduced - 4 * EPSILON * (abs(value) + abs(reduced))
    node.store.bound = max(node.store.bound, bound)
    return 0


def _reduced_costs(model: SuccessorModel, node: Node, relaxation: Assignment) -> ReducedCosts:
    sizes = np.abs(model.nearest)
    # The median keeps a city whose every arc is huge from turning all other ranks into one tie.
    typical_arc = max(min(sizes.mean(), 1000 * np.median(sizes) or np.inf) or 1.0, SMALLEST_UNIT)
    steps_per_unit = 10.0 ** (7 - math.floor(math.log10(typical_arc)))
    return ReducedCosts(node=node, relaxation=relaxation, steps_per_unit=steps_per_unit)


def nearest(model: SuccessorModel, node: Node) -> Ranking:
    """The arc's length."""
    return Ranking(Hook(rank_by_distance, Distances(node=node, distances=model.distances)))


def with_cuts(model: SuccessorModel, node: Node) -> Ranking:
    """The reduced cost in the node's assignment relaxation, with subtour cuts priced in."""
    return Ranking(Hook(rank_by_reduced_cost, _reduced_costs(model, node, model.relaxation)))


def without_cuts(model: SuccessorModel, node: Node) -> Ranking:
    """The reduced cost in the node's plain assignment relaxation."""
    return Ranking(Hook(rank_by_reduced_cost, _reduced_costs(model, node, model.plain_relaxation)))


def repriced(model: SuccessorModel, node: Node) -> Ranking:
    """As `with_cuts`, but once a cut must be crossed, further crossings get no discount."""
    rank = Hook(rank_by_reduced_cost, _reduced_costs(model, node, model.repricing.relaxation))
    costs = RepricedCosts(repricing=model.repricing, rank=rank)
    return Ranking(Hook(rank_by_repriced_cost, costs), guide=along_path(node, model.network))


def additive_penalty(model: SuccessorModel, node: Node) -> Hook:
    return Hook(add_reduced_cost, _reduced_costs(model, node, model.relaxation))
