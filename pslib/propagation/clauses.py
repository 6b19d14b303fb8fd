"""Clauses. One of two literals is a pair of implications; a longer one watches two literals.

References
----------
M. W. Moskewicz, C. F. Madigan, Y. Zhao, L. Zhang and S. Malik, "Chaff: Engineering an Efficient SAT
Solver", DAC 2001, for the two watched literals.
"""

import numpy as np

from pslib.engine.kernel import Hook, Ints, Struct, inline, ints
from pslib.engine.store import Store
from pslib.propagation.constraints import Batch
from pslib.propagation.literals import is_false, is_true, make_true
from pslib.propagation.network import NEVER, STABLE, Network, Scopes, blame

END = -1


class Clauses(Struct):
    store: Store
    first_constraint: int
    implied: Scopes  # by literal: those that must be true once it is false
    implied_by: Ints  # beside `implied.members`: the clause
    literals: Scopes  # by clause. The first two are watched
    # Watch 2c + i is on literal i of clause c. Each literal has a linked list of its watches.
    first_watch: Ints
    next_watch: Ints


def post_clauses(network: Network, clauses: Batch) -> None:
    """Each must have two or more literals, of different variables."""
    store, (start, members) = network.store, clauses.arrays
    literals = Scopes(start=start, members=members.copy())  # the kernel reorders them
    watches = np.arange(2 * len(clauses))
    watched = members[start[watches >> 1] + (watches & 1)]
    is_pair = np.repeat(literals.lengths == 2, 2)
    pairs = Scopes.grouped(watched[is_pair], watches[is_pair], 2 * store.variables)
    longer = watches[~is_pair][np.argsort(watched[~is_pair], kind="stable")]
    first_watch, next_watch = ints(2 * store.variables, fill=END), ints(len(watches), fill=END)
    first_watch[watched[longer[::-1]]] = longer[::-1]
    follows = watched[longer[1:]] == watched[longer[:-1]]
    next_watch[longer[:-1][follows]] = longer[1:][follows]
    scopes = Scopes(start=start, members=members >> 1)
    data = Clauses(
        store=store,
        first_constraint=network.add(None, scopes, NEVER),
        implied=Scopes(start=pairs.start, members=watched[pairs.members ^ 1]),
        implied_by=pairs.members >> 1,
        literals=literals,
        first_watch=first_watch,
        next_watch=next_watch,
    )
    network.on_fix(Hook(propagate_clauses, data))


@inline
def _move_watch(data: Clauses, watch: int) -> bool:
    """Put a watch on another literal of its clause that is not false, if there is one."""
    literals, start = data.literals.members, data.literals.start[watch >> 1]
    for place in range(start + 2, data.literals.start[(watch >> 1) + 1]):
        literal = literals[place]
        if not is_false(data.store, literal):
            literals[place], literals[start + (watch & 1)] = literals[start + (watch & 1)], literal
            data.next_watch[watch], data.first_watch[literal] = data.first_watch[literal], watch
            return True
    return False


def propagate_clauses(data: Clauses, variable: int) -> int:
    """Only the variables of clauses have any entries, so this may see any variable."""
    store, implied = data.store, data.implied
    falsified = 2 * variable + (store.bits[variable] & 1)
    for i in range(implied.start[falsified], implied.start[falsified + 1]):
        if not make_true(store, implied.members[i]):
            return blame(store, data.first_constraint + data.implied_by[i], implied.members[i] >> 1)
    previous, watch = END, data.first_watch[falsified]
    while watch != END:
        store.work += 4
        following = data.next_watch[watch]
        other = data.literals.members[data.literals.start[watch >> 1] + (~watch & 1)]
        if not is_true(store, other) and _move_watch(data, watch):
            if previous == END:
                data.first_watch[falsified] = following
            else:
                data.next_watch[previous] = following
        elif make_true(store, other):
            previous = watch
        else:
            return blame(store, data.first_constraint + (watch >> 1), other >> 1)
        watch = following
    return STABLE
