"""Constraints given by their allowed tuples: arc consistency, or forward checking."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import fill, pack
from pslib.engine.kernel import Hook, helper
from pslib.engine.store import Store, keep, list_values, remove
from pslib.engine.struct import Ints, IntTable, Struct, ints
from pslib.propagation.network import CHEAP, FAILED, NEVER, NORMAL, STABLE, Network, Scopes
from pslib.propagation.pool import pooled


class Table:
    """``allowed[i, j, ...]`` is about the tuple ``(values[0][i], values[1][j], ...)``.

    Each list of values ascends, and holds the whole domain of its variable.
    """

    def __init__(self, values: Sequence[Ints], allowed: NDArray[np.bool_]) -> None:
        #: For each place, by value: its partners if there are two places, or else its tuples.
        self.supports = (_partners if len(values) == 2 else _tuples)(values, allowed)
        #: For each of two places: the most of its values that one value of the other forbids.
        self.conflicts = [int((~allowed).sum(axis=place).max()) for place in (0, 1)]


def _partners(values: Sequence[Ints], allowed: NDArray[np.bool_]) -> list[IntTable]:
    first, second = values
    dense = np.zeros((first[-1] + 1, second[-1] + 1), dtype=bool)
    dense[first[:, None], second] = allowed
    return [pack(dense), pack(dense.T)]


def _tuples(values: Sequence[Ints], allowed: NDArray[np.bool_]) -> list[IntTable]:
    places = zip(values, allowed.nonzero(), strict=True)
    return [pack(np.arange(row[-1] + 1)[:, None] == row[chosen]) for row, chosen in places]


Tabled = tuple[Sequence[int], Table]  # two or more different variables, and their table


def post_tables(network: Network, tables: Sequence[Tabled], strength: str) -> None:
    """Enforce arc consistency or, at strength "forward", wait until one variable is unfixed."""
    binary = [entry for entry in tables if len(entry[0]) == 2]
    longer = [entry for entry in tables if len(entry[0]) > 2]
    if binary:
        _post_binary(network, binary, strength == "forward")
    if longer:
        _post_longer(network, longer, strength == "forward")


TARGET, OFFSET, WORDS, CONFLICTS, CONSTRAINT = range(5)  # columns of `Arcs.arcs`


class Arcs(Struct):
    """Binary tables in both directions. One propagator for each variable revises its neighbours."""

    store: Store
    start: Ints  # of each variable's arcs, which come in descending order of CONFLICTS
    arcs: IntTable
    partners: Ints
    values: Ints


def _post_binary(network: Network, tables: list[Tabled], forward: bool) -> None:
    store, scopes = network.store, Scopes.of([scope for scope, _ in tables])
    first = network.add(None, scopes, NEVER)  # these only take the blame for fails
    blocks = [block for _, table in tables for block in table.supports]
    offsets, partners = pooled(blocks)
    conflicts = np.array([table.conflicts for _, table in tables]).ravel()
    columns = [
        scopes.members.reshape(-1, 2)[:, ::-1].ravel(),
        offsets,
        [block.shape[1] for block in blocks],
        np.minimum(conflicts, 1) if forward else conflicts,
        first + np.arange(len(blocks)) // 2,
    ]
    order = np.argsort(-conflicts, kind="stable")
    by_source = Scopes.grouped(scopes.members[order], order, store.variables)
    data = Arcs(
        store=store,
        start=by_source.start,
        arcs=np.column_stack(columns)[by_source.members],
        partners=partners,
        values=ints(64 * store.words),
    )
    each_alone = Scopes(start=np.arange(store.variables + 1), members=np.arange(store.variables))
    network.add(Hook(revise_neighbours, data), each_alone, CHEAP)


def revise_neighbours(data: Arcs, variable: int) -> int:
    store, size, listed = data.store, data.store.sizes[variable], False
    for position in range(data.start[variable], data.start[variable + 1]):
        arc = data.arcs[position]
        if size > arc[CONFLICTS]:  # too many values are left for any partner to lose them all
            break
        if not listed:
            listed = list_values(store, variable, data.values) > 0
        store.work += size * arc[WORDS] + 5
        for word in range(arc[WORDS]):
            supported = 0
            for i in range(size):
                supported |= data.partners[arc[OFFSET] + data.values[i] * arc[WORDS] + word]
            if not keep(store, arc[TARGET], word, supported):
                store.culprit = arc[CONSTRAINT]
                return FAILED
    return STABLE


class Tuples(Struct):
    store: Store
    scopes: Scopes
    forward: bool
    words: Ints  # by table: the length of a set of its tuples
    offsets: Ints  # by place in `scopes`
    having: Ints  # at offset + value * words: the tuples that have this value at this place
    # Scratch.
    alive: Ints
    union: Ints
    values: Ints


def _post_longer(network: Network, tables: list[Tabled], forward: bool) -> None:
    offsets, having = pooled([block for _, table in tables for block in table.supports])
    words = [table.supports[0].shape[1] for _, table in tables]
    data = Tuples(
        store=network.store,
        scopes=Scopes.of([scope for scope, _ in tables]),
        forward=forward,
        words=words,
        offsets=offsets,
        having=having,
        alive=ints(max(words)),
        union=ints(max(words)),
        values=ints(64 * network.store.words),
    )
    network.add(Hook(propagate_table, data), data.scopes, NORMAL)


@helper
def _drop_dead_tuples(data: Tuples, place: int, words: int) -> None:
    size = list_values(data.store, data.scopes.members[place], data.values)
    data.store.work += 2 * size * words
    fill(data.union, 0, words)
    for i in range(size):
        offset = data.offsets[place] + data.values[i] * words
        for word in range(words):
            data.union[word] |= data.having[offset + word]
    for word in range(words):
        data.alive[word] &= data.union[word]


@helper
def _drop_unsupported_values(data: Tuples, place: int, words: int) -> bool:
    variable = data.scopes.members[place]
    for i in range(list_values(data.store, variable, data.values)):
        offset, word = data.offsets[place] + data.values[i] * words, 0
        while word < words and data.having[offset + word] & data.alive[word] == 0:
            word += 1
        if word == words and not remove(data.store, variable, data.values[i]):
            return False
    return True


def propagate_table(data: Tuples, index: int) -> int:
    first, end, words = data.scopes.start[index], data.scopes.start[index + 1], data.words[index]
    unfixed = 0
    for place in range(first, end):
        unfixed += int(data.store.sizes[data.scopes.members[place]] > 1)
    if data.forward and unfixed > 1:
        return STABLE
    fill(data.alive, -1, words)
    for place in range(first, end):
        _drop_dead_tuples(data, place, words)
    for place in range(first, end):
        if not _drop_unsupported_values(data, place, words):
            return FAILED
    return STABLE
