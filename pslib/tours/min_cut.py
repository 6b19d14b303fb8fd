"""Find the sets of cities that a fractional tour leaves less than once."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pslib.engine.kernel import Hook, call
from pslib.engine.struct import Floats, FloatTable, Ints, Struct, ints

VIOLATION = 1e-4


class Contraction(Struct):
    """Stoer and Wagner's minimum cut, a phase a call. networkx returns only the lightest cut."""

    weights: FloatTable
    size: int
    vertices: Ints  # the first `size` are left; a phase merges the last into the one before
    attachment: Floats


def contract_one_pair(graph: Contraction, _: int) -> int:
    """Order by attachment to those before. The last one's is then the weight of its cut."""
    vertices, attachment, size = graph.vertices, graph.attachment, graph.size
    for i in range(size):
        attachment[vertices[i]] = 0.0
    for placed in range(1, size):
        added, best = graph.weights[vertices[placed - 1]], placed
        for i in range(placed, size):
            attachment[vertices[i]] += added[vertices[i]]
            if attachment[vertices[i]] > attachment[vertices[best]]:
                best = i
        vertices[placed], vertices[best] = vertices[best], vertices[placed]
    kept, merged = vertices[size - 2], vertices[size - 1]
    for i in range(size - 2):
        graph.weights[kept, vertices[i]] += graph.weights[merged, vertices[i]]
        graph.weights[vertices[i], kept] = graph.weights[kept, vertices[i]]
    graph.size = size - 1
    return 0


def _components(cities: int, tails: Ints, heads: Ints) -> Ints:
    """Number the connected components from 0."""
    label = np.arange(cities)
    while (label[tails] != label[heads]).any():
        np.minimum.at(label, label[tails], label[heads])
        np.minimum.at(label, label[heads], label[tails])
        while (label != label[label]).any():
            label = label[label]
    return np.unique(label, return_inverse=True)[1]


def violated_sets(
    cities: int, tails: Ints, heads: Ints, flows: Floats
) -> Iterator[NDArray[np.bool_] | None]:
    """Yield each set found as a mask of cities, and None between steps."""
    used = flows > 1e-9
    tails, heads, flows = tails[used], heads[used], flows[used]
    component = _components(cities, tails, heads)
    if component.max() > 0:
        yield from (component == number for number in range(component.max() + 1))
        return
    both_ways = np.zeros((cities, cities))
    both_ways[tails, heads] = flows
    both_ways[heads, tails] += flows
    weights = both_ways[tails, heads]
    for arc in np.flatnonzero((weights > 1 + VIOLATION) & (tails < heads)):
        yield np.isin(np.arange(cities), (tails[arc], heads[arc]))
    # If any set is violated, so is one that keeps together the ends of each edge of weight 1.
    whole = abs(weights - 1) < 1e-9
    group = _components(cities, tails[whole], heads[whole])
    yield from _light_cuts(group, tails, heads, flows)


def _light_cuts(
    group: Ints, tails: Ints, heads: Ints, flows: Floats
) -> Iterator[NDArray[np.bool_] | None]:
    size = int(group.max()) + 1
    weights = np.zeros((size, size))
    np.add.at(weights, (group[tails], group[heads]), flows)
    graph = Contraction(
        weights=weights + weights.T, size=size, vertices=ints(size), attachment=np.zeros(size)
    )
    graph.vertices[:] = np.arange(size)
    phase = Hook(contract_one_pair, graph)
    while graph.size > 1:
        call(phase, 0)
        kept, merged = graph.vertices[graph.size - 1 : graph.size + 1]
        members = group == merged
        yield members if graph.attachment[merged] < 2 - VIOLATION else None
        group[members] = kept
