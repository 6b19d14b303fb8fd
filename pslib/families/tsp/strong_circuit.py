"""Circuit filtering on edges: two cities are joined if either may follow the other.

A tour of three or more cities takes two edges at each city. It crosses every cut an even number
of times, and at least twice. From that some edges are *required*, and others impossible.

After arc-consistent alldifferent every arc lies on a cycle, so if this graph is connected, the
graph of arcs is strongly connected.
"""

from pslib.engine.bits import bit, bits_in, copy, fill, has
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import Store, assign, minimum, remove
from pslib.propagation.network import CHANGED, COSTLY, FAILED, STABLE, Network, Scopes

NOWHERE = -1
# A graph with more arcs a city than this hardly ever has a small cut, and is slow to search.
DENSE = 12


class Forest(Struct):
    """A depth-first forest of an undirected graph, with what it takes to find its small cuts.

    Cities are numbered by their *place* in the order of visits. Every edge outside the forest joins
    a city to one of its ancestors, and *covers* the tree edges between the two.
    """

    cities: int
    words: int
    neighbours: IntTable  # by city: a set
    place: Ints
    # The rest go by place.
    city: Ints
    parent: Ints  # NOWHERE at a root
    covers: Ints  # how many edges cover the tree edge to the parent
    upper_ends: Ints  # the sum of the places of their ends
    lower_ends: Ints
    highest: Ints  # the first place that an edge from the subtree leads to

    def __init__(self, cities: int, words: int) -> None:
        super().__init__(cities=cities, words=words, neighbours=ints(cities, words))
        self.place, self.city, self.parent, self.highest = ints(4, cities)
        self.covers, self.upper_ends, self.lower_ends = ints(3, cities)


def _unvisited_neighbour(forest: Forest, city: int) -> int:
    for word in range(forest.words):
        for offset in bits_in(forest.neighbours[city, word]):
            if forest.place[64 * word + offset] == NOWHERE:
                return 64 * word + offset
    return NOWHERE


def _add_covers(forest: Forest, at: int, edges: int, upper_ends: int, lower_ends: int) -> None:
    forest.covers[at] += edges
    forest.upper_ends[at] += upper_ends
    forest.lower_ends[at] += lower_ends


def _visit(forest: Forest, city: int, at: int, parent: int) -> None:
    """An edge to an ancestor counts here and is taken off there, so subtrees can add them up."""
    forest.place[city], forest.city[at], forest.parent[at] = at, city, parent
    forest.covers[at] = forest.upper_ends[at] = forest.lower_ends[at] = 0
    forest.highest[at] = at
    for word in range(forest.words):
        for offset in bits_in(forest.neighbours[city, word]):
            upper = forest.place[64 * word + offset]
            if upper != NOWHERE and upper != parent:
                _add_covers(forest, at, 1, upper, at)
                _add_covers(forest, upper, -1, -upper, -at)
                forest.highest[at] = min(forest.highest[at], upper)


def grow(forest: Forest) -> None:
    """Build the forest anew, by a depth-first search of the graph in `neighbours`."""
    fill(forest.place, NOWHERE, forest.cities)
    at, root, visited = NOWHERE, 0, 0
    while visited < forest.cities or at != NOWHERE:
        while at == NOWHERE and forest.place[root] != NOWHERE:
            root += 1
        city = root if at == NOWHERE else _unvisited_neighbour(forest, forest.city[at])
        if city != NOWHERE:
            _visit(forest, city, visited, at)
            at, visited = visited, visited + 1
            continue
        child, at = at, forest.parent[at]
        if at != NOWHERE:
            upper_ends, lower_ends = forest.upper_ends[child], forest.lower_ends[child]
            _add_covers(forest, at, forest.covers[child], upper_ends, lower_ends)
            forest.highest[at] = min(forest.highest[at], forest.highest[child])


class Edges(Struct):
    """The required and the undecided edges. Each propagation works them out from the domains."""

    store: Store
    cities: int
    forest: Forest  # its graph loses each edge that is found required or impossible
    degree: Ints  # by city: its number of required edges
    partners: IntTable  # and the set of cities that they lead to
    other_end: Ints  # of the path of required edges that a city ends
    required: int
    failed: bool
    thinner: Ints  # by place: the nearest ancestor with no more covers
    lacking: Ints  # by place: the ends of edges that its subtree still needs


def post_strong_circuit(network: Network, cities: int) -> None:
    """Add this filtering to a network whose first variables are the cities' successors."""
    if cities < 3:
        return
    store = network.store
    edges = Edges(store=store, cities=cities, forest=Forest(cities, store.words))
    edges.degree, edges.other_end, edges.thinner, edges.lacking = ints(4, cities)
    edges.partners = ints(cities, store.words)
    network.add(Hook(propagate_edges, edges), Scopes.of([range(cities)]), COSTLY)


def _read_domains(edges: Edges) -> None:
    store, neighbours = edges.store, edges.forest.neighbours
    edges.required, edges.failed = 0, False
    fill(edges.degree, 0, edges.cities)
    for city in range(edges.cities):
        edges.other_end[city] = city
        fill(edges.partners[city], 0, store.words)
        copy(neighbours[city], store.domains[city], store.words)
    for city in range(edges.cities):
        for word in range(store.words):
            for offset in bits_in(store.domains[city, word]):
                neighbours[64 * word + offset, city >> 6] |= bit(city)


def _take_out(edges: Edges, first: int, second: int) -> bool:
    """Take an edge out of the undecided ones. Return whether it was among them."""
    neighbours = edges.forest.neighbours
    undecided = has(neighbours[first], second)
    neighbours[first, second >> 6] &= ~bit(second)
    neighbours[second, first >> 6] &= ~bit(first)
    return undecided


def _forbid(edges: Edges, first: int, second: int) -> None:
    if _take_out(edges, first, second):
        alive = remove(edges.store, first, second) and remove(edges.store, second, first)
        edges.failed |= not alive


def _attach(edges: Edges, city: int, partner: int) -> None:
    """Give a city a required edge. With two, it can have no other."""
    store = edges.store
    edges.partners[city, partner >> 6] |= bit(partner)
    edges.degree[city] += 1
    if not has(store.domains[city], partner):
        edges.failed |= not assign(store, partner, city)
    for word in range(store.words if edges.degree[city] == 2 else 0):
        for offset in bits_in(edges.forest.neighbours[city, word]):
            _forbid(edges, city, 64 * word + offset)


def _require(edges: Edges, first: int, second: int) -> None:
    """Join two paths, and keep the new one from closing before it holds every city."""
    if not _take_out(edges, first, second):
        edges.failed |= not has(edges.partners[first], second)
        return
    start, end = edges.other_end[first], edges.other_end[second]
    edges.other_end[start], edges.other_end[end] = end, start
    edges.required += 1
    _attach(edges, first, second)
    _attach(edges, second, first)
    if edges.required < edges.cities - 1:
        _forbid(edges, start, end)


def _require_small_cuts(edges: Edges) -> None:
    """Fail if one city holds the graph together. Require both edges of each cut of two."""
    forest, thinner = edges.forest, edges.thinner
    city, parent, covers = forest.city, forest.parent, forest.covers
    for at in range(1, edges.cities):
        if covers[at] == 0 or (at > 1 and forest.highest[at] >= parent[at]):
            edges.failed = True
            return
        above = parent[at]
        while covers[above] > covers[at]:
            above = thinner[above]
        thinner[at] = above
        if covers[at] == 1:
            _require(edges, city[at], city[parent[at]])
            _require(edges, city[forest.upper_ends[at]], city[forest.lower_ends[at]])
        # Covers that only the ancestor has end higher up, so equal sums mean the same covers.
        elif covers[above] == covers[at] and forest.upper_ends[above] == forest.upper_ends[at]:
            _require(edges, city[at], city[parent[at]])
            _require(edges, city[above], city[parent[above]])


def _keep_parity(edges: Edges) -> None:
    """Among undecided edges, a piece of the graph must need an even number of ends.

    So the one edge out of a piece is required if it needs an odd number, and impossible if not.
    """
    forest, lacking = edges.forest, edges.lacking
    for at in range(edges.cities):
        lacking[at] = 2 - edges.degree[forest.city[at]]
    for at in range(edges.cities - 1, -1, -1):
        parent, is_odd = forest.parent[at], lacking[at] & 1 == 1
        if parent == NOWHERE:
            edges.failed |= is_odd
            continue
        lacking[parent] += lacking[at]
        if forest.covers[at] == 0 and is_odd:
            _require(edges, forest.city[at], forest.city[parent])
        elif forest.covers[at] == 0:
            _forbid(edges, forest.city[at], forest.city[parent])


def propagate_edges(edges: Edges, _: int) -> int:
    """Require and forbid edges by small cuts and by parity, unless the graph is still dense."""
    store, arcs = edges.store, 0
    for city in range(edges.cities):
        arcs += store.sizes[city]
    if arcs > DENSE * edges.cities:
        return STABLE
    store.work += 20 * (arcs + edges.cities * store.words)
    _read_domains(edges)
    grow(edges.forest)
    _require_small_cuts(edges)
    for city in range(edges.cities):
        if store.sizes[city] == 1:
            _require(edges, city, minimum(store, city))
    if not edges.failed:
        grow(edges.forest)
        _keep_parity(edges)
    return FAILED if edges.failed else CHANGED
