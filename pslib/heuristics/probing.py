"""Rank each value by trying it: propagate, measure what that did, and take it back.

A probe leaves nothing behind. It is no node, and if it is refuted that is no fail.

Without a bound, the measure is the search space taken away, after Refalo's impacts. It is taken
afresh at each node, where he averages it over the search.

References
----------
P. Refalo, "Impact-Based Search Strategies for Constraint Programming", CP 2004.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from pslib.engine.bits import copy
from pslib.engine.kernel import SLICE, Floats, Hook, Ints, Struct, call, ints
from pslib.engine.store import narrow
from pslib.heuristics.generic import GivenRanks, copy_given_ranks
from pslib.heuristics.ranking import Ranking
from pslib.propagation.constraints import HUGE
from pslib.propagation.network import NEEDS_PYTHON, STABLE, UNFINISHED, Network, propagate
from pslib.search.model import Model
from pslib.search.node import ASK_PYTHON, Node, focus
from pslib.search.stack import restore_store, wake_objective

#: A domain with more values is probed in `STRETCHES` of neighbours, which share a rank.
MOST_VALUES = 128
STRETCHES = 30
_BIT = 2.0**36  # search space is summed in whole parts of a bit, so that order cannot matter
_DIGITS = 1e6


class Probes(Struct):
    """The state of the probing of one variable, which can pause inside a probe."""

    node: Node
    network: Network
    propagate: Hook
    integral: bool
    ranks: Floats

    # The probe in hand tries the node's values from `first` up to `end`. Between nodes, end is 0.
    first: int
    end: int
    refuted: bool
    needs_python: bool

    # The node to come back to.
    trail_length: int
    bound: float
    culprit: int
    memory: Ints

    size_left: Ints  # by variable that the probe has narrowed: to how many values


def probe(model: Model, node: Node) -> Ranking:
    """How far a value raises the bound or, with no bound, how much search space it takes away."""
    probes = Probes(node=node, network=model.network, integral=model.integral)
    probes.propagate = Hook(propagate, model.network)
    probes.ranks, probes.memory = np.zeros(len(node.ranks)), ints(len(model.store.memory))
    probes.size_left = ints(model.store.variables)
    run = Hook(run_probes, probes)
    steps = partial(_in_steps, probes, run, model.store.has_intervals)
    recall = Hook(copy_given_ranks, GivenRanks(node=node, ranks=probes.ranks))
    return Ranking(recall, focus_and_rank=run, steps=steps)


def _in_steps(probes: Probes, run: Hook, has_intervals: bool, variable: int) -> Iterator[None]:
    """Probe a variable's values, or carry on where the engine's slice ended."""
    network, store = probes.network, probes.node.store
    probes.node.variable = variable
    while True:
        if probes.needs_python:
            propagator = network.python_constraints[store.culprit]
            while (alive := propagator()) is None:
                yield
            probes.refuted = not alive
        if has_intervals:
            network.make_room(probes.trail_length if probes.end else None)
        store.work, store.budget = 0, SLICE
        if call(run, 0) != ASK_PYTHON:
            return
        yield


def run_probes(probes: Probes, _: int) -> int:
    """Rank `node.variable`. After ASK_PYTHON the store is inside a probe: call again to go on."""
    node, store = probes.node, probes.node.store
    if probes.end == 0:
        focus(node, node.variable)
        probes.trail_length, probes.bound = store.trail_length, store.bound
        probes.culprit = store.culprit
        copy(probes.memory, store.memory, store.memory_size)
        _begin_next(probes)
    while True:
        status = STABLE if probes.refuted else call(probes.propagate, 0)
        probes.needs_python = status == NEEDS_PYTHON
        if probes.needs_python or status == UNFINISHED:
            return ASK_PYTHON
        rank = _take_back(probes, status == STABLE and not probes.refuted)
        for i in range(probes.first, probes.end):
            probes.ranks[i] = node.ranks[i] = rank
        if probes.end == node.size:
            probes.end, store.culprit = 0, probes.culprit
            return 0
        _begin_next(probes)


def _begin_next(probes: Probes) -> None:
    """Confine the variable to the next value, range or stretch. The two ends go alone."""
    node, first = probes.node, probes.end
    end = first + 1
    if node.size > MOST_VALUES and 0 < first < node.size - 1:
        end = min(first + (node.size - 3) // STRETCHES + 1, node.size - 1)
    last = node.values[end] - 1 if end < node.size else HUGE
    probes.first, probes.end = first, end
    probes.refuted = not narrow(node.store, node.variable, node.values[first], last)
    wake_objective(probes.network)
    node.store.work += 50


def _take_back(probes: Probes, alive: bool) -> float:
    """Return to the node, with the rank of the probe."""
    store, has_bound = probes.node.store, probes.bound > -math.inf
    bound, trail_end = store.bound, store.trail_length
    for entry in range(probes.trail_length, trail_end if alive and not has_bound else 0):
        probes.size_left[store.trail_variable[entry]] = store.sizes[store.trail_variable[entry]]
    restore_store(probes.network, probes.trail_length, probes.memory, probes.bound)
    if not alive or bound > store.cutoff:
        return math.inf
    return _rise(probes, bound) if has_bound else _bits_lost(probes, trail_end)


def _rise(probes: Probes, bound: float) -> float:
    """Bounds allow for rounding, and that must not split a tie."""
    if probes.integral:
        return np.ceil(bound) - np.ceil(probes.bound)
    size = max(abs(bound), abs(probes.bound), 1e-200)
    parts = 10.0 ** (9 - np.floor(np.log10(size)))
    return np.rint((bound - probes.bound) * parts) / parts


def _bits_lost(probes: Probes, trail_end: int) -> float:
    """How many times the product of the other decision variables' sizes was halved.

    The probe has been undone, but its entries are still on the trail.
    """
    node, store, lost = probes.node, probes.node.store, 0
    for entry in range(probes.trail_length, trail_end):
        variable = store.trail_variable[entry]
        if variable < node.decisions and probes.size_left[variable]:
            if variable != node.variable:
                lost += int(_BIT * np.log2(store.sizes[variable] / probes.size_left[variable]))
            probes.size_left[variable] = 0
            store.work += 20
    return np.rint(lost / _BIT * _DIGITS) / _DIGITS
