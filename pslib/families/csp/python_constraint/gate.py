"""The compiled side of constraints that are Python functions: call them only when it can pay."""

import numpy as np

from pslib.engine.bits import bit
from pslib.engine.kernel import Hook, Ints, Struct, ints
from pslib.engine.store import Store, keep, list_values, word_of
from pslib.propagation.network import COSTLY, NEVER, STABLE, Network, Scopes, left_empty, wake
from pslib.propagation.pool import starts_of

NOT_DUE = NO_ROWS = -1
FREE, UNSET = -1, -2  # in `Gate.context`
MOST_ROW_WORDS = 2**16, 2**24  # of one callback, and of all


class Gate(Struct):
    """Callbacks are numbered from 0, and their variables have bits and no negative values."""

    store: Store
    network: Network
    first: int  # the network's constraint that runs callback 0
    blamed: int  # and the one that takes the blame for its fails
    scopes: Scopes
    callback_at: Ints  # by place in `scopes`
    places_of: Scopes  # by variable
    most_unfixed: Ints  # by callback: with more unfixed variables it has nothing to say

    # Each callback's last forward check: the others' values, and what the free variable kept.
    context: Ints  # by place in `scopes`
    accepted_at: Ints  # by callback
    accepted: Ints

    # A callback on two variables may have a row for each value of each: a word that says whether
    # Python has filled the row, and then the values that this one leaves to the other variable.
    rows_at: Ints  # by place in `scopes`, or NO_ROWS
    rows: Ints

    # The values that Python is to judge, and then those that it accepts.
    variable: int
    size: int
    values: Ints

    def __init__(self, network: Network, scopes: list[list[int]], are_objects: list[bool]) -> None:
        """Adds the callbacks to the network.

        A Constraint object may have rows, and is due as soon as one of its variables has a value.
        """
        store, listed = network.store, Scopes.of(scopes)
        places = np.arange(len(listed.members))
        widest = np.maximum.reduceat(store.end_word[listed.members], listed.start[:-1])
        super().__init__(
            store=store,
            network=network,
            blamed=network.add(None, listed, NEVER),  # for dom/wdeg
            first=network.add(None, Scopes.of([()] * len(scopes)), COSTLY),
            scopes=listed,
            callback_at=listed.owners,
            places_of=Scopes.grouped(listed.members, places, store.variables),
            most_unfixed=np.where(are_objects, listed.lengths - 1, 1),
            context=ints(len(places), fill=UNSET),
            accepted_at=starts_of(widest),
            accepted=ints(widest.sum()),
            values=ints(64 * store.words),
        )
        self._make_rows(listed.start[:-1][np.array(are_objects) & (listed.lengths == 2)])
        network.on_fix(Hook(wake_due_callbacks, self))

    def _make_rows(self, first_places: Ints) -> None:
        places = first_places[:, None] + np.arange(2)
        words = self.store.end_word[self.scopes.members[places]]
        lengths = 64 * words * (1 + words[:, ::-1])
        fits = lengths.sum(axis=1) <= MOST_ROW_WORDS[0]
        fits &= (lengths.sum(axis=1) * fits).cumsum() <= MOST_ROW_WORDS[1]
        self.rows_at, self.rows = ints(len(self.context), fill=NO_ROWS), ints(lengths[fits].sum())
        self.rows_at[places[fits].ravel()] = starts_of(lengths[fits].ravel())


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
                accepted = gate.accepted[gate.accepted_at[callback] + word]
                covered &= word_of(store, variable, word) & ~accepted == 0
        elif store.sizes[variable] > 1 or store.low[variable] != gate.context[place]:
            covered = False
    return not covered


def _confine(store: Store, variable: int, words: Ints, start: int) -> bool:
    for word in range(store.first_word[variable], store.end_word[variable]):
        if not keep(store, variable, word, words[start + word]):
            return False
    return True


def other_variable(gate: Gate, place: int) -> int:
    return gate.scopes.members[2 * gate.scopes.start[gate.callback_at[place]] + 1 - place]


def row_at(gate: Gate, place: int) -> int:
    """Where the row starts for the value of a fixed variable, at a place that has rows."""
    length = 1 + gate.store.end_word[other_variable(gate, place)]
    return gate.rows_at[place] + length * gate.store.low[gate.scopes.members[place]]


def apply_row(gate: Gate, place: int) -> int:
    """Returns 0 if the row leaves the other variable no value."""
    store, other = gate.store, other_variable(gate, place)
    alive = _confine(store, other, gate.rows, row_at(gate, place) + 1)
    return 1 if alive else left_empty(store, other)


def wake_due_callbacks(gate: Gate, variable: int) -> int:
    store = gate.store
    for i in range(gate.places_of.start[variable], gate.places_of.start[variable + 1]):
        place = gate.places_of.members[i]
        callback, store.work = gate.callback_at[place], store.work + 10
        if gate.rows_at[place] != NO_ROWS and gate.rows[row_at(gate, place)]:
            if not _confine(store, other_variable(gate, place), gate.rows, row_at(gate, place) + 1):
                store.culprit = gate.blamed + callback
                return left_empty(store, other_variable(gate, place))
        elif _is_due(gate, callback):
            wake(gate.network, gate.first + callback)
    return STABLE


def begin_forward_check(gate: Gate, callback: int) -> int:
    """Lay out the context and the free variable's values. Returns its position, or NOT_DUE."""
    if not _is_due(gate, callback):
        return NOT_DUE
    store, first = gate.store, gate.scopes.start[callback]
    free, store.culprit = first, gate.blamed + callback
    for place in range(first, gate.scopes.start[callback + 1]):
        gate.context[place] = store.low[gate.scopes.members[place]]
        if store.sizes[gate.scopes.members[place]] > 1:
            free = place
    gate.context[free], gate.variable = FREE, gate.scopes.members[free]
    gate.size = list_values(store, gate.variable, gate.values)
    for word in range(store.end_word[gate.variable]):
        gate.accepted[gate.accepted_at[callback] + word] = 0
    return free - first


def keep_accepted(gate: Gate, callback: int) -> int:
    """Confine `gate.variable` to `gate.values`. Returns 0 if that leaves it none."""
    start = gate.accepted_at[callback]
    for word in range(gate.store.end_word[gate.variable]):
        gate.accepted[start + word] = 0
    for i in range(gate.size):
        gate.accepted[start + (gate.values[i] >> 6)] |= bit(gate.values[i])
    return int(_confine(gate.store, gate.variable, gate.accepted, start))
