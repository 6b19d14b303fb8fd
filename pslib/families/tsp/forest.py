"""A depth-first forest of an undirected graph, with what it takes to find the graph's small cuts.

Cities are numbered by their *place* in the order of visits. Every edge outside the forest joins a
city to one of its ancestors, and *covers* the tree edges between the two.
"""

from pslib.engine.bits import fill, lowest
from pslib.engine.kernel import helper, inline
from pslib.engine.struct import Ints, IntTable, Struct, ints

NOWHERE = -1


class Forest(Struct):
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


@inline
def _unvisited_neighbour(forest: Forest, city: int) -> int:
    for word in range(forest.words):
        others = forest.neighbours[city, word]
        while others:
            if forest.place[64 * word + lowest(others)] == NOWHERE:
                return 64 * word + lowest(others)
            others &= others - 1
    return NOWHERE


@inline
def _add_covers(forest: Forest, at: int, edges: int, upper_ends: int, lower_ends: int) -> None:
    forest.covers[at] += edges
    forest.upper_ends[at] += upper_ends
    forest.lower_ends[at] += lower_ends


@helper
def _visit(forest: Forest, city: int, at: int, parent: int) -> None:
    """An edge to an ancestor counts here and is taken off there, so subtrees can add them up."""
    forest.place[city], forest.city[at], forest.parent[at] = at, city, parent
    forest.covers[at] = forest.upper_ends[at] = forest.lower_ends[at] = 0
    forest.highest[at] = at
    for word in range(forest.words):
        others = forest.neighbours[city, word]
        while others:
            upper = forest.place[64 * word + lowest(others)]
            if upper != NOWHERE and upper != parent:
                _add_covers(forest, at, 1, upper, at)
                _add_covers(forest, upper, -1, -upper, -at)
                forest.highest[at] = min(forest.highest[at], upper)
            others &= others - 1


@helper
def grow(forest: Forest) -> None:
    """Search the graph in `neighbours`."""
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
