"""The programme: a column for each edge, and rows for the degrees and a changing set of cuts.

Every coefficient is 0 or 1. A cut caps the edges inside a set of cities, together with its teeth:
none for a subtour cut, and an odd number of disjoint edges leaving the set for a blossom.
"""

import numpy as np

from pslib.engine.bits import bit, bits_in
from pslib.engine.kernel import Floats, FloatTable, Ints, IntTable, Struct, inline, ints
from pslib.engine.store import Store

UNUSED, USED, OPEN = 1, 2, 3  # an edge's domain: {0}, {1} or {0, 1}
NONBASIC = -1


class Programme(Struct):
    """The edges and rows, with a basis and what it proves. Edge e is variable e of the store."""

    store: Store
    cities: int
    edges: int
    tails: Ints
    heads: Ints
    head_offset: int  # a city's row for arrivals is its row for departures plus this
    costs: Floats
    in_core: Ints
    alive: Ints  # a permutation of the edges, with those not known to be unused in front
    alive_count: Ints  # one entry, in the node's memory

    degree_rows: int
    rows: int  # in use so far; cut c is row degree_rows + c
    lower: Floats  # by row
    upper: Floats  # 0 for a cut that is vacant

    # The cuts, which `cuts` adds and retires.
    cut_capacity: int
    cut_words: int  # in use so far
    inside: IntTable  # by city: the cuts whose set holds it
    toothed: IntTable  # by city: the cuts with a tooth at it
    partner: IntTable  # [cut, city]: the tooth's other end
    idle: Ints  # by cut: rounds since it was last tight

    # The basis, which `simplex` changes.
    inverse: FloatTable  # [position, row]
    basic: Ints  # by position
    position: Ints  # by variable, as are the next two
    value: Floats
    reduced: Floats
    objective: float
    tolerance: float  # reduced costs this small count as 0. It steers, and proves nothing
    columns: Ints  # the variables that may pivot: open edges of the core, then the cuts' sums
    column_count: int
    edge_count: int
    column_cuts: IntTable

    # One pivot.
    leaving: int  # a position
    excess: float  # of the leaving variable over the bound it breaks
    slopes: Floats  # by column: its entry in the leaving row
    eligible: Ints
    entering_column: Floats  # by position

    # What `pricing` works out. The bound is total + lost - error.
    duals: Floats  # by row, as are the next two
    dual_sizes: Floats
    row_sums: Floats
    total: float
    lost: float  # to rounding, in adding up `total`
    error: float  # the most that its terms are too large
    edge_error: float  # the most that a small reduced cost is off
    residual: float  # the largest reduced cost of a basic edge, which should be 0
    # The tolerance is the greatest of this, this share of the bound, and the duals' noise.
    least_tolerance: float
    relative_tolerance: float
    # By city: its most promising edge outside the core.
    applicant: Ints
    promise: Floats

    def __init__(self, store: Store, cities: int, ends: IntTable, undirected: bool) -> None:
        """The first basis is that of the rows' sums. The costs and the core are yet to be set."""
        edges, words = store.variables, min(cities // 64 + 2, 24)
        degrees = np.full(cities, 2.0) if undirected else np.ones(2 * cities)
        rows = len(degrees) + 64 * words
        super().__init__(store=store, cities=cities, edges=edges, tails=ends[0], heads=ends[1])
        self.head_offset = len(degrees) - cities
        self.alive, self.alive_count = np.arange(edges), store.reserve(1)
        self.alive_count[0] = edges

        self.degree_rows = self.rows = len(degrees)
        self.lower, self.upper = np.tile(np.r_[degrees, np.zeros(64 * words)], (2, 1))
        self.cut_capacity = 64 * words
        self.inside, self.toothed = ints(2, cities, words)
        self.partner = ints(self.cut_capacity, cities)
        self.idle = ints(self.cut_capacity)

        self.inverse = np.diag(np.full(rows, -1.0))
        self.basic = edges + np.arange(rows)
        self.position = np.r_[ints(edges, fill=NONBASIC), np.arange(rows)]
        self.value, self.reduced, self.slopes = np.zeros((3, edges + rows))
        self.columns, self.eligible = ints(2, edges + rows)
        self.column_cuts = ints(edges + 1, words)
        self.entering_column, self.duals, self.dual_sizes, self.row_sums = np.zeros((4, rows))
        self.applicant, self.promise = ints(cities), np.full(cities, np.inf)


def state_of(lp: Programme, edge: int) -> int:
    """UNUSED, USED or OPEN."""
    return lp.store.domains[edge, 0]


@inline
def find_cuts_of(lp: Programme, edge: int, cuts: Ints) -> None:
    """Write the set of cuts that count an edge."""
    tail, head = lp.tails[edge], lp.heads[edge]
    for word in range(lp.cut_words):
        cuts[word] = lp.inside[tail, word] & lp.inside[head, word]
        for place in bits_in(lp.toothed[tail, word] & lp.toothed[head, word]):
            if lp.partner[64 * word + place, tail] == head:
                cuts[word] |= bit(place)


def column_times(lp: Programme, edge: int, cuts: Ints, by_row: Floats) -> float:
    """The sum of `by_row` over the edge's two degree rows and the given cuts."""
    total = by_row[lp.tails[edge]] + by_row[lp.head_offset + lp.heads[edge]]
    for word in range(lp.cut_words):
        for place in bits_in(cuts[word]):
            total += by_row[lp.degree_rows + 64 * word + place]
    return total


def add_column(lp: Programme, edge: int, cuts: Ints, by_row: Floats) -> None:
    """Add 1 to `by_row` in the edge's two degree rows and in the given cuts."""
    by_row[lp.tails[edge]] += 1
    by_row[lp.head_offset + lp.heads[edge]] += 1
    for word in range(lp.cut_words):
        for place in bits_in(cuts[word]):
            by_row[lp.degree_rows + 64 * word + place] += 1
