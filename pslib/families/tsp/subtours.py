"""Subtour elimination on successor variables: no fixed path may close before it is a tour.

After the nocycle constraint of Caseau and Laburthe, "Solving Small TSPs with Constraints", ICLP
1997.
"""

from pslib.engine.bits import has
from pslib.engine.kernel import Hook, Ints, IntTable, Struct
from pslib.engine.store import Store, assign, minimum, remove
from pslib.propagation.network import CHANGED, CHEAP, FAILED, NEVER, STABLE, Network, Scopes, blame


class Paths(Struct):
    """The fixed arcs form paths. Each entry is right only for a city that starts or ends one."""

    store: Store
    cities: int
    constraint: int
    other_end: Ints
    arcs: Ints  # one entry: how many the paths hold


class FixedEdges(Struct):
    store: Store
    edges: IntTable


def post_no_subtour(network: Network, cities: int) -> None:
    """Forbid subtours. Post alldifferent first, which must refute a second arc into a city."""
    store = network.store
    paths = Paths(store=store, cities=cities)
    paths.other_end, paths.arcs = store.reserve(cities), store.reserve(1)
    paths.other_end[:] = range(cities)
    paths.constraint = network.add(None, Scopes.of([range(cities)]), NEVER)
    network.on_fix(Hook(join_paths, paths))


def post_fixed_edges(network: Network, edges: IntTable) -> None:
    """Make the tour use each edge, in either direction."""
    data = FixedEdges(store=network.store, edges=edges)
    network.add(Hook(propagate_fixed_edge, data), Scopes.of(edges.tolist()), CHEAP)


def join_paths(paths: Paths, city: int) -> int:
    """Join two paths by a city's newly fixed arc, and forbid the arc that would close too soon."""
    successor = minimum(paths.store, city)
    start, end = paths.other_end[city], paths.other_end[successor]
    paths.arcs[0] += 1
    if successor == start:
        alive = paths.arcs[0] == paths.cities
    else:
        paths.other_end[end], paths.other_end[start] = start, end
        alive = paths.arcs[0] == paths.cities - 1 or remove(paths.store, end, start)
    if alive:
        return STABLE
    return blame(paths.store, paths.constraint, city if successor == start else end)


def propagate_fixed_edge(data: FixedEdges, edge: int) -> int:
    """Once one direction of a fixed edge is gone, take the other."""
    store, first, second = data.store, data.edges[edge, 0], data.edges[edge, 1]
    if not has(store.domains[first], second):
        return CHANGED if assign(store, second, first) else FAILED
    if not has(store.domains[second], first):
        assign(store, first, second)
    return CHANGED
