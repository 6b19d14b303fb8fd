"""The variable orders smallest-domain and dom/wdeg, for models too large to scan at each node.

A binary tree holds a score for each variable, and at each inner node the best below it. A score may
be too high, and is put right when it wins. So only what can raise one needs attention: a smaller
domain, a fail, and backtracking to where a variable is a candidate again.
"""

import math

import numpy as np

from pslib.engine.kernel import Floats, Hook, Ints, Struct, ints
from pslib.propagation.network import Scopes
from pslib.search.decisions import Decision
from pslib.search.node import NONE, is_candidate
from pslib.search.state import State
from pslib.search.variable_orders import Order, scan_start

#: With fewer decisions, a scan is as quick.
MANY_DECISIONS = 500


class Tournament(Struct):
    """The tree of scores, and what it needs to follow the search."""

    order: Order
    decision: Decision
    weighs: bool  # dom/wdeg
    leaves: int
    scores: Floats  # node i has the children 2i and 2i + 1, and variable v is node leaves + v
    # At the last choice. A heuristic may remove values after it, before the node gets children.
    round: int
    trail_length: int

    # The variables that were found to be no candidates, and at what depth.
    out_count: int
    out: Ints
    out_depths: Ints

    scopes: Scopes  # by constraint
    weights: Ints  # by variable

    def __init__(self, order: Order, state: State, weighs: bool) -> None:
        super().__init__(order=order, decision=state.decision, weighs=weighs)
        state.choice_work = 100
        if weighs:
            state.weigh_fail = Hook(weigh_fail, self)
        decisions = order.node.decisions
        self.leaves = 1 << decisions.bit_length()
        self.scores = np.full(2 * self.leaves, -math.inf)
        self.out, self.out_depths, self.weights = ints(3, decisions)

    def index_constraints(self) -> None:
        """Once the network is closed. It has a spare constraint, for fails without a culprit."""
        network, decisions = self.order.network, self.order.node.decisions
        on = network.constraints_on
        end = on.start[decisions]
        self.scopes = Scopes.grouped(on.members[:end], on.owners[:end], network.size + 1)
        self.weights = on.lengths[:decisions]


def _score(tournament: Tournament, variable: int) -> float:
    node = tournament.order.node
    if not is_candidate(node, variable):
        return -math.inf
    size = node.store.sizes[variable]
    return tournament.weights[variable] / size if tournament.weighs else float(-size)


def _set(tournament: Tournament, variable: int, score: float) -> None:
    scores, place = tournament.scores, tournament.leaves + variable
    while place and scores[place] != score:
        scores[place], score, place = score, max(score, scores[place ^ 1]), place >> 1
    tournament.order.node.store.work += 20


def _raise(tournament: Tournament, variable: int) -> None:
    """Bring a score up to date, unless that would lower it or the variable is out."""
    held = tournament.scores[tournament.leaves + variable]
    if held > -math.inf:
        _set(tournament, variable, max(held, _score(tournament, variable)))


def weigh_fail(tournament: Tournament, constraint: int) -> int:
    """The variables' sizes are not those of the next node, so each is taken to have two values."""
    scopes = tournament.scopes
    for i in range(scopes.start[constraint], scopes.start[constraint + 1]):
        variable = scopes.members[i]
        tournament.weights[variable] += 1
        if tournament.scores[tournament.leaves + variable] > -math.inf:
            _set(tournament, variable, tournament.weights[variable] / 2)
    return 0


def _catch_up(tournament: Tournament) -> None:
    node, store = tournament.order.node, tournament.order.node.store
    is_afresh = node.depth == 0 or tournament.order.has_missed_nodes
    from_depth = node.depth if node.round == tournament.round and not is_afresh else 0
    since = min(tournament.trail_length, tournament.decision.trail_length)
    tournament.round, tournament.trail_length = node.round, store.trail_length
    while tournament.out_count and tournament.out_depths[tournament.out_count - 1] >= from_depth:
        tournament.out_count -= 1
        _set(tournament, tournament.out[tournament.out_count], math.inf)
    tournament.order.has_missed_nodes = False
    for variable in range(node.decisions * is_afresh):
        _set(tournament, variable, math.inf)
    for entry in range(since, store.trail_length):
        if store.trail_variable[entry] < node.decisions:
            _raise(tournament, store.trail_variable[entry])


def _first_best(tournament: Tournament, start: int) -> int:
    """The first variable with the highest score, from `start` on and round to the beginning."""
    scores, place = tournament.scores, tournament.leaves + start
    while scores[place] < scores[1]:
        while place & 1:
            place >>= 1
        place += 1
    while place < tournament.leaves:
        place = 2 * place + int(scores[2 * place] < scores[1])
    return place - tournament.leaves


def winner(tournament: Tournament, _: int) -> int:
    """The variable that a scan would choose."""
    _catch_up(tournament)
    start = scan_start(tournament.order)
    while tournament.scores[1] > -math.inf:
        variable = _first_best(tournament, start)
        score = _score(tournament, variable)
        if score == tournament.scores[1]:
            return variable
        _set(tournament, variable, score)
        if score == -math.inf:
            tournament.out[tournament.out_count] = variable
            tournament.out_depths[tournament.out_count] = tournament.order.node.depth
            tournament.out_count += 1
    return NONE
