"""Regular: keep, before each variable, the set of states that lie on an accepted word.

Arc consistent on bits, unless a variable repeats. Transitions that have one symbol and change the
state's number by the same amount are taken together, by a shift of the set.

The sets are the layers of Pesant's graph, whose arcs are not stored here.

References
----------
G. Pesant, "A Regular Language Membership Constraint for Finite Sequences of Variables", CP 2004.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from pslib.engine.bits import fill
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, inline, ints
from pslib.engine.rows import Rows
from pslib.engine.store import Store, contains, keep_listed
from pslib.propagation.constraints import Regular
from pslib.propagation.network import CHANGED, FAILED, NORMAL, STABLE, Network, Scopes
from pslib.propagation.pool import flat, places_in, shared, starts_of
from pslib.propagation.reversible import Reversible, catch_up, write

WIDTH = 63  # states in a word: without the sign bit, shifts bring in zeros
SYMBOL, SOURCES, TARGET, UP, DOWN = range(5)  # columns of `Words.moves`
DEAD, EARLIER, LATER = -1, 1, 2  # from `_revise`: no move is left, or which sets have lost states


class Word(Struct):
    """A constraint: variables that spell a word, and their automaton."""

    first: int  # of its places in `variables`
    length: int
    repeats: bool
    sets: int  # the cell where its sets of states start
    words: int  # the length of one set
    moves: int  # the list of the moves from word 0 of a set
    first_symbol: int
    end_symbol: int


class Words(Rows, row=Word):
    store: Store
    variables: Ints
    symbols: Ints  # each automaton's values
    move_start: Ints
    moves: IntTable
    state: Reversible  # by place, its variable's size at the last run; then the sets of states
    # Scratch.
    allowed: Ints  # by symbol: all bits or none
    used: Ints
    sources: Ints
    targets: Ints
    thinned: Ints
    values: Ints
    marks: Ints


def post_regular(network: Network, constraints: Sequence[Regular]) -> None:
    if any(one.start not in one.accepting for one in constraints if not one.variables):
        network.add_python(lambda: False, ())
    if not (constraints := [one for one in constraints if one.variables]):
        return
    store, scopes = network.store, Scopes.of([one.variables for one in constraints])
    lengths, data = scopes.lengths, Words(len(constraints), store=store, variables=scopes.members)
    accepting = Scopes.of([one.accepting for one in constraints])
    starts = Scopes.of([[one.start] for one in constraints])
    states, symbols = _group_moves(data, constraints)

    words = (states - 1) // WIDTH + 1
    sets = len(scopes.members) + starts_of((lengths + 1) * words)
    cells = np.r_[ints(len(scopes.members)), ints(((lengths + 1) * words).sum(), fill=2**WIDTH - 1)]
    for ends, listed in (sets, starts), (sets + lengths * words, accepting):
        cells[np.repeat(ends, words) + places_in(words)] = 0
        word, place = np.divmod(listed.members, WIDTH)
        np.bitwise_or.at(cells, ends[listed.owners] + word, 1 << place)
    # Each write loses a state or a symbol.
    data.state = Reversible(store, cells, ((lengths + 1) * (states + words + symbols + 1)).sum())
    data.fill(first=scopes.start[:-1], length=lengths, sets=sets, words=words)
    data.fill(repeats=[len(set(one.variables)) < len(one.variables) for one in constraints])
    data.sources, data.targets = ints(2, words.max())
    data.allowed, data.used, data.values = ints(3, len(data.symbols))
    data.thinned, data.marks = ints(lengths.max() + 1), ints(store.words)
    network.add(Hook(propagate_regular, data), scopes, NORMAL)


def _group_moves(data: Words, constraints: Sequence[Regular]) -> tuple[Ints, Ints]:
    """Lay out each different automaton. Returns each constraint's numbers of states and symbols."""
    lists, listed = shared([one.transitions for one in constraints])
    automata, which = shared(lists, key=tuple)
    owners, which = np.repeat(np.arange(len(automata)), list(map(len, automata))), which[listed]
    sources, values, targets = flat(chain(*automata)).reshape(-1, 3).T
    states = ints(len(automata))
    largest = [max(one.start, *one.accepting, 0) for one in constraints]
    np.maximum.at(states, np.r_[which, owners], np.r_[largest, np.maximum(sources, targets)] + 1)
    words = (states - 1) // WIDTH + 1

    firsts, symbols = _groups(owners, values)
    data.symbols, alphabets = values[firsts], np.bincount(owners[firsts], minlength=len(automata))
    lists_at, shifts = starts_of(words), targets % WIDTH - sources % WIDTH
    lists_of = lists_at[owners] + sources // WIDTH
    firsts, moves = _groups(lists_of, symbols, targets // WIDTH, shifts)
    columns = symbols, 0 * symbols, targets // WIDTH, shifts.clip(min=0), (-shifts).clip(min=0)
    data.moves = np.column_stack(columns)[firsts]
    np.bitwise_or.at(data.moves[:, SOURCES], moves, 1 << sources % WIDTH)
    data.move_start = np.searchsorted(lists_of[firsts], np.arange(words.sum() + 1))
    data.fill(moves=lists_at[which], first_symbol=starts_of(alphabets)[which])
    data.fill(end_symbol=alphabets.cumsum()[which])
    return states[which], alphabets[which]


def _groups(*keys: Ints) -> tuple[Ints, Ints]:
    """Group items that agree in all keys, ascending: a member of each, and each item's group."""
    order = np.lexsort(keys[::-1])
    is_first = np.diff(np.take(keys, order, axis=1), prepend=-1).any(axis=0)  # keys[0] is never -1
    return order[is_first], is_first.cumsum()[order.argsort()] - 1


@inline
def _follow_moves(data: Words, row: Word, here: int) -> None:
    """Find the sources, symbols and targets of the moves between a set of states and the next."""
    cells, words = data.state.cells, row.words
    fill(data.targets, 0, words)
    for word in range(words):
        states, sources = cells[here + word], 0
        first = data.move_start[row.moves + word]
        end = data.move_start[row.moves + word + 1] if states else first
        for i in range(first, end):
            move = data.moves[i]
            reached = (states & move[SOURCES] & data.allowed[move[SYMBOL]]) << move[UP]
            reached = reached >> move[DOWN] & cells[here + words + move[TARGET]]
            data.targets[move[TARGET]] |= reached
            data.used[move[SYMBOL]] |= reached
            sources |= reached << move[DOWN] >> move[UP]
        data.sources[word] = sources
        data.store.work += 5 + 4 * (end - first)


@inline
def _revise(data: Words, row: Word, place: int) -> int:
    store, variable = data.store, data.variables[row.first + place]
    here, size, outcome = row.sets + place * row.words, 0, 0
    for symbol in range(row.first_symbol, row.end_symbol):
        data.allowed[symbol] = -int(contains(store, variable, data.symbols[symbol]))
        data.used[symbol] = 0
    _follow_moves(data, row, here)
    for symbol in range(row.first_symbol, row.end_symbol):
        data.values[size] = data.symbols[symbol]
        size += int(data.used[symbol] != 0)
    store.work += 4 * (row.end_symbol - row.first_symbol)
    if size == 0:
        return DEAD
    if size < store.sizes[variable]:
        keep_listed(store, variable, data.values, size, data.marks)
    write(data.state, row.first + place, store.sizes[variable])
    for word in range(row.words):
        outcome |= EARLIER * write(data.state, here + word, data.sources[word])
        outcome |= LATER * write(data.state, here + row.words + word, data.targets[word])
    return outcome


def propagate_regular(data: Words, index: int) -> int:
    """Pass the losses of states on, forwards and then backwards."""
    store, row, outcome = data.store, data[index], 0
    catch_up(data.state)
    store.work += 3 * row.length
    marked = 0  # `thinned` lists the places before which a set has lost states
    for place in range(row.length):
        size = store.sizes[data.variables[row.first + place]]
        if outcome & LATER or size != data.state.cells[row.first + place]:
            outcome = _revise(data, row, place)
            if outcome == DEAD:
                return FAILED
            data.thinned[marked] = place
            marked += outcome & EARLIER
    place = row.length
    for i in range(marked - 1, -1, -1):
        if data.thinned[i] <= place:
            place, outcome = data.thinned[i], EARLIER
            while place > 0 and outcome & EARLIER:
                place -= 1
                outcome = _revise(data, row, place)
                if outcome == DEAD:
                    return FAILED
    return CHANGED if row.repeats else STABLE
