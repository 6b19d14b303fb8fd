"""Tables as sets of the rows that are still possible (Compact-Table). Arc consistent on bits.

After Demeulenaere, Hartert, Lecoutre, Perez, Perron, Régin and Schaus, "Compact-Table: Efficiently
Filtering Table Constraints with Reversible Sparse Bit-Sets", CP 2016.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from pslib.engine.bits import bit, bits_in, count, fill
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, inline, ints
from pslib.engine.rows import Rows
from pslib.engine.store import Store, contains, keep, keep_listed, narrow, word_of
from pslib.propagation.constraints import HUGE, Table
from pslib.propagation.network import ENTAILED, FAILED, NORMAL, STABLE, Network, Scopes
from pslib.propagation.pool import flat, places_in, shared, starts_of
from pslib.propagation.reversible import Reversible, catch_up, write

#: A column gets a set of rows for each value if its values span at most this. Others are scanned.
MOST_SPAN = 1024
SCANNED = -1


class Column(Struct):
    """A variable in a table."""

    variable: int
    entries: int  # its value in row r is ``entries[this + r * arity]``
    least: int
    most: int
    having: int  # where the sets of rows start, from that of the least value on; or SCANNED
    residues: int  # and where the word starts in which each value last had a row
    seen: int  # the cell with the variable's size at the last run, followed by its words


class Columns(Rows, row=Column):
    pass


class Relation(Struct):
    first: int  # of its columns
    arity: int
    words: int  # the length of a set of its rows
    alive: int  # the cell where the set of possible rows starts
    limit: int  # the cell with the number of that set's words that are not zero


class Relations(Rows, row=Relation):
    store: Store
    columns: Columns
    forward: bool
    entries: Ints
    having: Ints
    residues: Ints
    state: Reversible
    nonzero: Ints  # beside the cells of a set of possible rows: its words, the empty ones last
    # Scratch.
    left: Ints  # beside `nonzero`: the possible rows of the table in hand
    union: Ints
    values: Ints
    marks: Ints


def post_compact_tables(network: Network, tables: Sequence[Table], forward: bool = False) -> None:
    """With `forward`, a table waits until at most one of its variables is unfixed."""
    alike, like = shared(tables, key=lambda one: (id(one.rows), *_twins(one)))
    different, which = shared(alike, key=lambda one: (tuple(one.rows), *_twins(one)))
    contents = list(map(_sorted_rows, different))
    if not all(contents):
        network.add_python(lambda: False, ())
        return
    store, which = network.store, which[like]
    scopes = Scopes.of([one.variables for one in tables])
    data = Relations(len(tables), store=store, forward=forward)
    heights = np.array([len(rows) for rows in contents])
    arities = np.array([len(rows[0]) for rows in contents])
    own = starts_of(arities)[which][scopes.owners] + places_in(scopes.lengths)
    data.entries = flat(chain(*contents))
    entries, least, most, having = _index_rows(data, heights, arities)[:, own]
    having[(store.first_word == store.end_word)[scopes.members]] = SCANNED
    is_indexed = having != SCANNED
    spans = np.where(is_indexed, most - least + 1, 0)
    seen = 1 + np.where(is_indexed, (most >> 6) - (least >> 6) + 1, 0)

    heights, words = heights[which], (heights[which] + 63) >> 6
    alive = ints(words.sum(), fill=-1)
    alive[words.cumsum() - 1] = ~(-2 << ((heights - 1) & 63))
    data.fill(first=scopes.start[:-1], arity=scopes.lengths, words=words, alive=starts_of(words))
    data.fill(limit=len(alive) + np.arange(len(tables)))
    data.columns = Columns(len(own))
    data.columns.fill(variable=scopes.members, entries=entries, least=least, most=most)
    data.columns.fill(having=having, residues=starts_of(spans))
    data.columns.fill(seen=len(alive) + len(tables) + starts_of(seen))
    # Each write loses a row, a word or a value.
    sizes = np.minimum(store.sizes[scopes.members], heights[scopes.owners]) + 1
    runs = np.bincount(scopes.owners, sizes, len(tables))
    writes = (np.minimum(heights, runs * words) + words).sum() + (2 * sizes + seen).sum()
    data.state = Reversible(store, np.r_[alive, words, ints(seen.sum())], int(writes))
    data.nonzero, data.residues = places_in(words), ints(spans.sum())
    data.left, data.union = ints(2, words.max())
    data.values, data.marks = ints(max(heights.max(), MOST_SPAN)), ints(store.words)
    network.add(Hook(propagate_table, data), scopes, NORMAL)


def _twins(table: Table) -> list[tuple[int, int]]:
    """The places at which a variable repeats, each with the last at which it stands."""
    last = {variable: place for place, variable in enumerate(table.variables)}
    return [(place, last[v]) for place, v in enumerate(table.variables) if place < last[v]]


def _sorted_rows(table: Table) -> list[tuple[int, ...]]:
    """A repeated variable has one value. In a sorted list, rows that go together share a word."""
    rows = sorted(table.rows)
    for one, other in _twins(table):
        rows = [row for row in rows if row[one] == row[other]]
    return rows


def _index_rows(data: Relations, heights: Ints, arities: Ints) -> IntTable:
    """Set `having`. Returns `entries`, `least`, `most` and `having` of each content's columns."""
    entries, areas = data.entries, heights * arities
    rows, columns = np.divmod(places_in(areas), np.repeat(arities, areas))
    columns += np.repeat(starts_of(arities), areas)
    least, most = ints(arities.sum(), fill=HUGE), ints(arities.sum(), fill=-HUGE)
    np.minimum.at(least, columns, entries)
    np.maximum.at(most, columns, entries)
    is_indexed, words = most - least < MOST_SPAN, np.repeat((heights + 63) >> 6, arities)
    lengths = np.where(is_indexed, most - least + 1, 0) * words
    having, data.having = starts_of(lengths), ints(lengths.sum())
    chosen = is_indexed[columns]
    rows, columns = rows[chosen], columns[chosen]
    sets = having[columns] + (entries[chosen] - least[columns]) * words[columns]
    np.add.at(data.having, sets + (rows >> 6), 1 << (rows & 63))
    firsts = np.repeat(starts_of(areas), arities) + places_in(arities)
    return np.array([firsts, least, most, np.where(is_indexed, having, SCANNED)])


@inline
def _drop_by_scan(data: Relations, table: Relation, column: Column, limit: int) -> None:
    """Take from `left` the rows whose value the variable has lost."""
    for i in range(limit):
        left, first_row = data.left[i], 64 * data.nonzero[table.alive + i]
        data.store.work += 4 * count(left)
        for at in bits_in(left):
            value = data.entries[column.entries + (first_row + at) * table.arity]
            if not contains(data.store, column.variable, value):
                data.left[i] ^= bit(at)


@inline
def _drop_by_sets(data: Relations, table: Relation, column: Column, limit: int) -> None:
    """A row has one value here. So drop the rows of those lost, or keep the rows of those left."""
    store, cells, union, nonzero = data.store, data.state.cells, data.union, data.nonzero
    size, before, first = store.sizes[column.variable], cells[column.seen], column.least >> 6
    by_loss, alive, values = before > 0 and before - size < size, table.alive, 0
    for word in range(first, (column.most >> 6) + 1):
        chosen = word_of(store, column.variable, word)
        chosen = cells[column.seen + 1 + word - first] & ~chosen if by_loss else chosen
        for at in bits_in(chosen):
            place = 64 * word + at - column.least
            data.values[values], values = column.having + place * table.words, values + 1
    store.work += limit * (values + 2)
    rows, flip = data.values[0], -int(by_loss)
    if values == 1:
        for i in range(limit):
            data.left[i] &= data.having[rows + nonzero[alive + i]] ^ flip
    elif 4 * limit > table.words > 8:  # whole sets are united by vector instructions
        fill(union, 0, table.words)
        for value in range(values):
            rows = data.values[value]
            for word in range(table.words):
                union[word] |= data.having[rows + word]
        for i in range(limit):
            data.left[i] &= union[nonzero[alive + i]] ^ flip
    else:
        for i in range(limit):
            word, united = nonzero[alive + i], 0
            for value in range(values):
                united |= data.having[data.values[value] + word]
            data.left[i] &= united ^ flip


@inline
def _keep_left(data: Relations, table: Relation, limit: int) -> int:
    """Make `left` the possible rows, and return the number of words that hold one."""
    nonzero, alive, kept = data.nonzero, table.alive, 0
    for i in range(limit):
        word, left = nonzero[alive + i], data.left[i]
        write(data.state, alive + word, left)
        nonzero[alive + i], nonzero[alive + kept] = nonzero[alive + kept], word
        data.left[kept] = left
        kept += int(left != 0)
    write(data.state, table.limit, kept)
    return kept


def _filter_by_scan(data: Relations, table: Relation, column: Column) -> None:
    size = 0
    for i in range(data.state.cells[table.limit]):
        for at in bits_in(data.left[i]):
            row = 64 * data.nonzero[table.alive + i] + at
            data.values[size], size = data.entries[column.entries + row * table.arity], size + 1
    data.store.work += 4 * size
    keep_listed(data.store, column.variable, data.values, size, data.marks)


@inline
def _has_row(data: Relations, table: Relation, column: Column, place: int) -> bool:
    cells, rows = data.state.cells, column.having + place * table.words
    word = data.residues[column.residues + place]
    if data.having[rows + word] & cells[table.alive + word]:
        return True
    for i in range(cells[table.limit] if table.words > 1 else 0):
        word = data.nonzero[table.alive + i]
        if data.having[rows + word] & data.left[i]:
            data.residues[column.residues + place] = word
            return True
    return False


@inline
def _filter_by_sets(data: Relations, table: Relation, column: Column) -> None:
    store, variable = data.store, column.variable
    store.work += store.sizes[variable] * (4 + data.state.cells[table.limit] // 8)
    for word in range(store.low[variable] >> 6, (store.high[variable] >> 6) + 1):
        kept = store.bits[store.base[variable] + word]
        for at in bits_in(kept):
            has_row = _has_row(data, table, column, 64 * word + at - column.least)
            kept ^= 0 if has_row else bit(at)
        keep(store, variable, word, kept)


def _note_domain(data: Relations, column: Column) -> None:
    store, first = data.store, column.least >> 6
    if write(data.state, column.seen, store.sizes[column.variable]) and column.having != SCANNED:
        for word in range(first, (column.most >> 6) + 1):
            write(data.state, column.seen + 1 + word - first, word_of(store, column.variable, word))


def _count_unfixed(data: Relations, table: Relation) -> int:
    unfixed = 0
    for place in range(table.first, table.first + table.arity):
        unfixed += int(data.store.sizes[data.columns[place].variable] > 1)
    return unfixed


def propagate_table(data: Relations, index: int) -> int:
    store, table, cells = data.store, data[index], data.state.cells
    store.work += 10 * table.arity
    if data.forward and _count_unfixed(data, table) > 1:
        return STABLE
    catch_up(data.state)
    limit = cells[table.limit]
    for i in range(limit):
        data.left[i] = cells[table.alive + data.nonzero[table.alive + i]]
    changes, supported = 0, -1  # a column that alone has changed keeps a row for each value
    for place in range(table.first, table.first + table.arity):
        column = data.columns[place]
        if store.sizes[column.variable] != cells[column.seen]:
            supported = place if changes == 0 and cells[column.seen] else -1
            changes += 1
            if column.having == SCANNED:
                _drop_by_scan(data, table, column, limit)
            elif cells[column.seen] or narrow(store, column.variable, column.least, column.most):
                _drop_by_sets(data, table, column, limit)
            else:  # at the first run, no value was within the column's range
                return FAILED
    if not _keep_left(data, table, limit):
        return FAILED
    unfixed = 0
    for place in range(table.first, table.first + table.arity):
        column = data.columns[place]
        if store.sizes[column.variable] > 1 and column.having == SCANNED:
            _filter_by_scan(data, table, column)
        elif store.sizes[column.variable] > 1 and place != supported:
            _filter_by_sets(data, table, column)
        _note_domain(data, column)
        # An interval may still hold values that are in no row.
        unfixed += int(store.sizes[column.variable] > 1) * (1 + int(column.having == SCANNED))
    return STABLE if unfixed > 1 else ENTAILED
