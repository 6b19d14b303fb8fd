"""The tree of one neighbourhood: keep some variables near a solution, and search the rest.

A kept variable is confined to its *window*, the values near the one that it has in that solution.
That is done either at the root, for all at once, or by one branching each, with the window as the
first child and the other values after it. The second kind of tree still holds every solution, and
backtracking in it frees more variables. `pslib.solving.neighbourhoods` decides what to keep.

Below that, the variables whose branchings failed last may go first, after Gay and others.

References
----------
S. Gay, R. Hartert, C. Lecoutre and P. Schaus, "Conflict Ordering Search for Scheduling Problems",
CP 2015.
"""

from pslib.engine.bits import between
from pslib.engine.kernel import Hook, Ints, Struct, call, ints
from pslib.engine.store import maximum, minimum, narrow, word_of
from pslib.search.node import ASK_PYTHON, NONE, Node, focus, is_candidate
from pslib.search.state import Counts
from pslib.search.variable_orders import Order

CONFLICTS = 64  # so many are remembered
FEW_VALUES = 16  # a variable in conflict that has more is halved


class Way(Struct):
    """A way to search the variables that a neighbourhood leaves free."""

    choose: Hook
    rank: Hook
    rank_focuses: bool
    binary: bool
    may_overrule: bool  # by conflicts and by windows, unless the search is the user's own


class Neighbourhood(Struct):
    """Python fills it in before each restart."""

    node: Node
    counts: Counts
    count: int
    kept: Ints  # those that backtracking should free first come last
    lows: Ints  # by variable: its window
    highs: Ints
    at_once: bool
    # The search of the rest.
    way: Way
    is_guided: bool  # whether a free variable, too, tries its window first
    order: Order  # which must hear that it has missed some nodes
    searches: int  # how often it has begun
    chosen: int  # its latest variable, and the count of fails by then
    fails: int
    conflicts: Ints  # a ring of the variables whose branchings failed
    conflict_count: int
    # On the path to the node in hand.
    places: Ints  # by depth: where in `kept` to go on
    kept_depth: int  # below this, nothing is left to keep
    is_in_conflict: bool

    def __init__(self, node: Node, counts: Counts, order: Order) -> None:
        super().__init__(node=node, counts=counts, order=order, conflicts=ints(CONFLICTS))
        self.kept, self.lows, self.highs, self.places = ints(4, node.decisions + 2)
        self.lows[:] = 1  # so that each window starts empty


def _straddles(data: Neighbourhood, variable: int) -> bool:
    """Whether a variable has values both inside its window and outside."""
    store = data.node.store
    least, most = minimum(store, variable), maximum(store, variable)
    low, high = max(data.lows[variable], least), min(data.highs[variable], most)
    store.work += 4
    if low > high or (low == least and high == most):
        return False
    word = low >> 6
    while word <= high >> 6 and not word_of(store, variable, word) & between(low, high, word):
        word += 1
    return word <= high >> 6


def keep_at_once(data: Neighbourhood, _: int) -> int:
    """At the propagated root. Returns whether it must be propagated again."""
    first, data.places[0] = data.places[0], data.count * data.at_once
    data.kept_depth = data.searches = data.conflict_count = 0
    for place in range(first, data.places[0]):
        variable = data.kept[place]
        if _straddles(data, variable):
            narrow(data.node.store, variable, data.lows[variable], data.highs[variable])
    return first < data.places[0]


def kept_first(data: Neighbourhood, _: int) -> int:
    """The variable order. A kept variable whose window is gone is left free."""
    depth = data.node.depth
    if depth <= data.kept_depth:
        place, data.chosen = data.places[depth], NONE
        while place < data.count and not _straddles(data, data.kept[place]):
            place += 1
        data.places[depth + 1], data.kept_depth = place + 1, depth + int(place < data.count)
        if place < data.count:
            return data.kept[place]
        data.searches, data.order.has_missed_nodes = data.searches + 1, True
    conflict = _latest_conflict(data) if data.way.may_overrule else NONE
    data.is_in_conflict = conflict != NONE
    data.order.has_missed_nodes |= data.is_in_conflict
    data.chosen = conflict if data.is_in_conflict else call(data.way.choose, 0)
    return data.chosen


def _latest_conflict(data: Neighbourhood) -> int:
    if data.counts.fails > data.fails and data.chosen >= 0:
        data.conflicts[data.conflict_count % CONFLICTS] = data.chosen
        data.conflict_count += 1
    data.fails = data.counts.fails
    for i in range(data.conflict_count - 1, max(data.conflict_count - CONFLICTS, 0) - 1, -1):
        if is_candidate(data.node, data.conflicts[i % CONFLICTS]):
            return data.conflicts[i % CONFLICTS]
    return NONE


def window_first(data: Neighbourhood, _: int) -> int:
    """The heuristic: a kept variable's window, and then the ranges on either side of it."""
    node, variable = data.node, data.node.variable
    least, most = minimum(node.store, variable), maximum(node.store, variable)
    low, high = data.lows[variable], data.highs[variable]
    is_guided = data.is_guided and data.way.may_overrule
    if node.depth >= data.kept_depth and not (is_guided and _straddles(data, variable)):
        if not data.way.rank_focuses:
            focus(node, variable)
        answer, is_wide = call(data.way.rank, 0), node.store.sizes[variable] > FEW_VALUES
        if answer == ASK_PYTHON or not (data.is_in_conflict and is_wide):
            return answer
        middle = least + (most - least) // 2
        low, high = (least, middle) if _best_value(node) <= middle else (middle + 1, most)
    node.ranged, node.size = True, 1
    node.values[0], node.ranks[0] = max(low, least), 0.0
    for start in (least, high + 1):
        if start != node.values[0] and start <= most:
            node.values[node.size], node.ranks[node.size] = start, 1.0
            node.size += 1
    return 0


def _best_value(node: Node) -> int:
    best = 0
    for i in range(node.size):
        best = i if node.ranks[i] < node.ranks[best] else best
    return node.values[best]
