"""Subtour elimination on successor variables: no fixed path may close before it is a tour."""

import numpy as np

from pslib.engine.bits import has
from pslib.engine.kernel import Hook
from pslib.engine.store import Store, assign, minimum, remove
from pslib.engine.struct import Ints, IntTable, Struct
from pslib.propagation.network import CHANGED, CHEAP, FAILED, NEVER, STABLE, Network, Scopes


class Paths(Struct):
    """The fixed arcs form paths. Each entry is right only for a city that starts or ends one."""

    store: Store
    cities: int
    constraint: int
    start_of: Ints
    end_of: Ints
    length: Ints  # in cities, by start


class FixedEdges(Struct):
    store: Store
    edges: IntTable


def post_no_subtour(network: Network, cities: int) -> None:
    """Post it after alldifferent, which must refute a second arc into a city first."""
    store = network.store
    start_of, end_of, length = (store.reserve(cities) for _ in range(3))
    start_of[:] = end_of[:] = np.arange(cities)
    length[:] = 1
    paths = Paths(
        store=store,
        cities=cities,
        constraint=network.add(None, Scopes.of([range(cities)]), NEVER),
        start_of=start_of,
        end_of=end_of,
        length=length,
    )
    network.on_fix(Hook(join_paths, paths))


def post_fixed_edges(network: Network, edges: IntTable) -> None:
    """Make the tour use each edge, in either direction."""
    data = FixedEdges(store=network.store, edges=edges)
    network.add(Hook(propagate_fixed_edge, data), Scopes.of(edges.tolist()), CHEAP)


def join_paths(paths: Paths, city: int) -> int:
    successor = minimum(paths.store, city)
    start, end = paths.start_of[city], paths.end_of[successor]
    if successor == start:
        alive = paths.length[start] == paths.cities
    else:
        paths.start_of[end], paths.end_of[start] = start, end
        paths.length[start] += paths.length[successor]
        alive = paths.length[start] == paths.cities or remove(paths.store, end, start)
    if alive:
        return STABLE
    paths.store.culprit = paths.constraint
    return FAILED


def propagate_fixed_edge(data: FixedEdges, edge: int) -> int:
    store, first, second = data.store, data.edges[edge, 0], data.edges[edge, 1]
    if not has(store.domains[first], second):
        return CHANGED if assign(store, second, first) else FAILED
    if not has(store.domains[second], first):
        assign(store, first, second)
    return CHANGED
