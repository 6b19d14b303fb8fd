"""The compiled side of constraints that are Python functions: call them only when it can pay."""

from collections.abc import Sequence

import numpy as np

from pslib.engine.bits import bit, fill
from pslib.engine.kernel import helper
from pslib.engine.store import Store, list_values, minimum, restrict, word_of
from pslib.engine.struct import Ints, IntTable, Struct, ints
from pslib.propagation.network import STABLE, Network, Scopes, wake

NOT_DUE = -1
FREE, UNSET = -1, -2  # in `Gate.context`


class Gate(Struct):
    """Callbacks are numbered from 0, and are the network's constraints from `first` on."""

    store: Store
    network: Network
    first: int
    scopes: Scopes
    callbacks_of: Scopes  # by variable
    most_unfixed: Ints  # by callback: with more unfixed variables it has nothing to say

    # Each callback's last forward check: the others' values, and what the free variable kept.
    context: Ints  # by place in `scopes`
    accepted: IntTable

    # The values that Python is to judge, and then those that it accepts.
    variable: int
    size: int
    values: Ints

    def __init__(
        self, network: Network, scopes: Sequence[Sequence[int]], most_unfixed: list[int]
    ) -> None:
        store, listed = network.store, Scopes.of(scopes)
        owners = np.repeat(np.arange(len(scopes)), listed.lengths)
        super().__init__(
            store=store,
            network=network,
            scopes=listed,
            callbacks_of=Scopes.grouped(listed.members, owners, store.variables),
            most_unfixed=most_unfixed,
            context=ints(len(listed.members), fill=UNSET),
            accepted=ints(len(scopes), store.words),
            values=ints(64 * store.words),
        )


@helper
def _is_due(gate: Gate, callback: int) -> bool:
    """Whether few enough variables are unfixed, and the last check does not cover this node."""
    store, unfixed, covered = gate.store, 0, True
    for place in range(gate.scopes.start[callback], gate.scopes.start[callback + 1]):
        variable = gate.scopes.members[place]
        unfixed += int(store.sizes[variable] > 1)
        if unfixed > gate.most_unfixed[callback]:
            return False
        store.work += store.end_word[variable]
        if gate.context[place] == FREE:
            for word in range(store.end_word[variable]):
                covered &= word_of(store, variable, word) & ~gate.accepted[callback, word] == 0
        elif store.sizes[variable] > 1 or minimum(store, variable) != gate.context[place]:
            covered = False
    return not covered


def wake_due_callbacks(gate: Gate, variable: int) -> int:
    for i in range(gate.callbacks_of.start[variable], gate.callbacks_of.start[variable + 1]):
        if _is_due(gate, gate.callbacks_of.members[i]):
            wake(gate.network, gate.first + gate.callbacks_of.members[i])
    return STABLE


def begin_forward_check(gate: Gate, callback: int) -> int:
    """Lay out the context and the free variable's values. Returns its position, or NOT_DUE."""
    if not _is_due(gate, callback):
        return NOT_DUE
    store, first = gate.store, gate.scopes.start[callback]
    free = first
    for place in range(first, gate.scopes.start[callback + 1]):
        gate.context[place] = minimum(store, gate.scopes.members[place])
        if store.sizes[gate.scopes.members[place]] > 1:
            free = place
    gate.context[free], gate.variable = FREE, gate.scopes.members[free]
    gate.size = list_values(store, gate.variable, gate.values)
    fill(gate.accepted[callback], 0, store.end_word[gate.variable])
    return free - first


def keep_accepted(gate: Gate, callback: int) -> int:
    """Confine `gate.variable` to `gate.values`. Returns 0 if that leaves it none."""
    accepted = gate.accepted[callback]
    fill(accepted, 0, gate.store.end_word[gate.variable])
    for i in range(gate.size):
        accepted[gate.values[i] >> 6] |= bit(gate.values[i])
    return int(restrict(gate.store, gate.variable, accepted))
