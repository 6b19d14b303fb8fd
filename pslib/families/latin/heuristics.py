"""The value heuristics of Latin squares: the paper's count of occurrences, and belief propagation.

The paper's heuristic prefers the symbol that occurs most often. Belief propagation estimates the
share of completions that use each entry, which is a symbol in a hole. An entry belongs to three
sets of which a completion takes exactly one: its hole's, its symbol's in the row, and its symbol's
in the column. Messages pass between entries and sets in a damped form of the algorithm in
Kschischang, Frey and Loeliger, "Factor Graphs and the Sum-Product Algorithm", IEEE Transactions on
Information Theory 47, 2001.
"""

import numpy as np

from pslib.engine.bits import bits_in, fill, mix, uniform
from pslib.engine.kernel import Floats, FloatTable, Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import minimum
from pslib.families.latin.model import LatinModel
from pslib.heuristics.generic import RankTable, from_table, rank_from_table
from pslib.heuristics.ranking import Ranking
from pslib.heuristics.registry import Heuristic
from pslib.propagation.network import STABLE
from pslib.search.node import Node
from pslib.search.variable_orders import best_candidate

FAMILIES = 3  # of sets: by hole, by symbol in a row, and by symbol in a column
ROUNDS = 4  # at each node, starting from the messages of the node before
DAMPING = 0.1  # the share of its old value that a message keeps
# Each entry counts this much as its own rival. Without it, messages that are carried from node to
# node run to certainty, and search is misled for good.
SELF_RIVALRY = 0.05
LEAST_ODDS = 1e-4
# For each thousand open entries beyond these, one more node reuses the last beliefs.
FEW_ENTRIES = 3000
MANY_ENTRIES = 200_000  # and from here one round must do, so that a step stays short
TOO_MANY_ENTRIES = 2_000_000  # even one round would overrun a time limit, so none is made
JITTER = 0.1  # in the choice of hole, so that restarts differ


class Beliefs(Struct):
    """The messages, which are carried from node to node, and the beliefs that they give."""

    node: Node
    order: int
    rows: Ints  # by hole
    columns: Ints
    # By entry: hole × order + symbol.
    rivals: FloatTable  # [entry, family]: the odds of the set's other entries, added up
    belief: Floats
    strongest: Floats  # by hole

    # The entries still open, packed.
    count: int
    entries: Ints
    sets: IntTable  # [family, i]
    packed_rivals: FloatTable
    odds: Floats
    totals: Floats  # by set

    seen: int  # the node that the beliefs were last asked about
    nodes_to_skip: int

    def __init__(self, model: LatinModel, node: Node) -> None:
        order, holes = model.problem.order, model.decisions
        most = min(int(model.store.sizes[:holes].sum()), TOO_MANY_ENTRIES)
        super().__init__(node=node, order=order, rows=model.rows, columns=model.columns, seen=-1)
        self.rivals = np.ones((holes * order, FAMILIES))
        self.belief, self.strongest = np.zeros(holes * order), np.zeros(holes)
        self.entries, self.sets = ints(most), ints(FAMILIES, most)
        self.packed_rivals, self.odds = np.zeros((FAMILIES, most)), np.zeros(most)
        self.totals = np.zeros(order * order)


def _open_entries(node: Node) -> int:
    count = 0
    for hole in range(node.decisions):
        if node.store.sizes[hole] > 1:
            count += node.store.sizes[hole]
    return count


def _pack_open_entries(data: Beliefs) -> None:
    store, order, count = data.node.store, data.order, 0
    for hole in range(data.node.decisions):
        for word in range(store.words if store.sizes[hole] > 1 else 0):
            for place in bits_in(store.domains[hole, word]):
                symbol = 64 * word + place
                entry = data.entries[count] = hole * order + symbol
                data.sets[0, count] = hole
                data.sets[1, count] = data.rows[hole] * order + symbol
                data.sets[2, count] = data.columns[hole] * order + symbol
                for family in range(FAMILIES):
                    data.packed_rivals[family, count] = data.rivals[entry, family]
                count += 1
    data.count = count


def _update_family(data: Beliefs, family: int) -> None:
    """Pass the messages from all the sets of one family to their entries."""
    sets, odds, totals, own = data.sets[family], data.odds, data.totals, data.packed_rivals[family]
    second = data.packed_rivals[(family + 1) % FAMILIES]
    third = data.packed_rivals[(family + 2) % FAMILIES]
    count = data.count
    fill(totals, 0.0, data.order * data.order)
    # Four loops and not two, so that the arithmetic is done in vectors.
    for i in range(count):
        odds[i] = 1 / (second[i] * third[i])
    for i in range(count):
        totals[sets[i]] += odds[i]
    for i in range(count):
        odds[i] = totals[sets[i]] - (1 - SELF_RIVALRY) * odds[i]
    for i in range(count):
        own[i] = DAMPING * own[i] + (1 - DAMPING) * min(max(odds[i], LEAST_ODDS), 1 / LEAST_ODDS)


def _unpack_beliefs(data: Beliefs) -> None:
    """Turn the messages into shares of each hole, and keep them for the next node."""
    rivals, holes = data.packed_rivals, data.sets[0]
    fill(data.totals, 0.0, data.node.decisions)
    fill(data.strongest, 0.0, data.node.decisions)
    for i in range(data.count):
        data.odds[i] = 1 / (rivals[1, i] * rivals[2, i])
        data.totals[holes[i]] += data.odds[i]
    for i in range(data.count):
        belief = data.belief[data.entries[i]] = data.odds[i] / data.totals[holes[i]]
        data.strongest[holes[i]] = max(data.strongest[holes[i]], belief)
        for family in range(FAMILIES):
            data.rivals[data.entries[i], family] = rivals[family, i]


def _refresh(data: Beliefs) -> None:
    """Pass messages, once a node at most."""
    node = data.node
    here = mix(node.path_hash, node.store.trail_length)
    if here == data.seen:
        return
    data.seen, data.nodes_to_skip = here, data.nodes_to_skip - 1
    if data.nodes_to_skip >= 0 and node.depth > 0:
        return
    count = _open_entries(node)
    data.nodes_to_skip = (count - FEW_ENTRIES) // 1000
    if count > TOO_MANY_ENTRIES:
        return
    _pack_open_entries(data)
    for update in range(FAMILIES * (ROUNDS if count < MANY_ENTRIES else 1)):
        _update_family(data, update % FAMILIES)
    _unpack_beliefs(data)
    node.store.work += 100 * count


def rank_by_belief(data: Beliefs, _: int) -> int:
    _refresh(data)
    node = data.node
    for i in range(node.size):
        doubt = 1 - data.belief[node.variable * data.order + node.values[i]]
        node.ranks[i] = (1e9 * doubt + 0.5) // 1 / 1e9
    return 0


def _sureness(data: Beliefs, hole: int) -> float:
    """A hole's strongest belief. A small domain stands in for one that is out of date."""
    node = data.node
    strongest = max(data.strongest[hole], 1 / node.store.sizes[hole])
    return strongest * (1 + JITTER * uniform(node.seed + node.path_hash, hole))


def surest_hole(data: Beliefs, _: int) -> int:
    _refresh(data)
    return best_candidate(data.node, 0, _sureness, data)


def belief(model: LatinModel, node: Node) -> Ranking:
    """A symbol's rank is 1 less its estimated share of the completions."""
    data = Beliefs(model, node)
    return Ranking(Hook(rank_by_belief, data), Hook(surest_hole, data), learns=True)


def count_fixed_hole(table: RankTable, variable: int) -> int:
    if variable < table.node.decisions:
        table.ranks[minimum(table.node.store, variable)] -= 1
    return STABLE


def _clue_ranks(model: LatinModel) -> np.ndarray:
    return -np.bincount(model.problem.clues.ravel(), minlength=model.problem.order + 1)[1:]


def occurrences(model: LatinModel, node: Node) -> Ranking:
    """Minus the symbol's count in the current partial square. All holes share one row of ranks."""
    ranks = model.store.reserve(model.problem.order, np.float64)
    ranks[:] = _clue_ranks(model)
    table = RankTable(node=node, starts=ints(model.store.variables), ranks=ranks)
    model.network.on_fix(Hook(count_fixed_hole, table))
    return Ranking(Hook(rank_from_table, table))


def clue_occurrences(model: LatinModel, node: Node) -> Ranking:
    """Minus the symbol's count among the clues."""
    return from_table(node, ints(model.store.variables), _clue_ranks(model))


HEURISTICS = {
    "occurrences": Heuristic(occurrences, caption="most frequent"),
    "clue-occurrences": Heuristic(clue_occurrences, caption="most among clues"),
    "belief": Heuristic(belief, caption="likeliest symbol"),
}
