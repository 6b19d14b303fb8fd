"""Constraints given by their allowed tuples: arc consistency, or forward checking.

A table of two variables is kept as each value's set of partners. Others go to `compact_table`.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from pslib.engine.bits import pack, unpack
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import Store, keep, list_values
from pslib.propagation import constraints as kinds
from pslib.propagation.compact_table import post_compact_tables
from pslib.propagation.network import CHEAP, NEVER, STABLE, Network, Scopes, blame
from pslib.propagation.pool import flat, pooled, shared


class Allowed:
    """``allowed[i, j, ...]`` is about the tuple ``(values[0][i], values[1][j], ...)``.

    Each list of values ascends from 0 or more, and holds the whole domain of its variable.
    """

    def __init__(self, values: Sequence[Ints], allowed: NDArray[np.bool_]) -> None:
        if len(values) == 2:
            first, second = values
            dense = np.zeros((first[-1] + 1, second[-1] + 1), dtype=bool)
            dense[first[:, None], second] = allowed
            self.partners = [pack(dense), pack(dense.T)]
            self.conflicts = [int((~allowed).sum(axis=place).max()) for place in (0, 1)]
        else:
            places = zip(values, allowed.nonzero(), strict=True)
            self.rows = list(zip(*(row[chosen].tolist() for row, chosen in places), strict=True))


Tabled = tuple[Sequence[int], Allowed]  # two or more different variables, and their table


def post_tables(network: Network, tables: Sequence[Tabled], strength: str) -> None:
    """Enforce arc consistency or, at strength "forward", wait until one variable is unfixed."""
    if binary := [entry for entry in tables if len(entry[0]) == 2]:
        blocks = [block for _, table in binary for block in table.partners]
        conflicts = np.array([table.conflicts for _, table in binary]).ravel()
        offsets, partners = pooled(blocks)
        words = np.array([block.shape[1] for block in blocks])
        most = conflicts.clip(max=1) if strength == "forward" else conflicts
        _post_arcs(network, Scopes.of([pair for pair, _ in binary]), partners, offsets, words, most)
    if longer := [kinds.Table(scope, table.rows) for scope, table in tables if len(scope) > 2]:
        post_compact_tables(network, longer, strength == "forward")


def post_listed_tables(network: Network, tables: Sequence[kinds.Table]) -> None:
    """Enforce arc consistency on tables that list their rows."""
    is_small = ((network.store.low >= 0) & (network.store.high < 64)).tolist()
    pairs: list[kinds.Table] = []
    others: list[kinds.Table] = []
    for table in tables:
        is_pair = len(table.variables) == len(set(table.variables)) == 2
        (pairs if is_pair and all(is_small[v] for v in table.variables) else others).append(table)
    if pairs:
        _post_small_pairs(network, pairs)
    if others:
        post_compact_tables(network, others)


def _post_small_pairs(network: Network, tables: list[kinds.Table]) -> None:
    store, scopes = network.store, Scopes.of([table.variables for table in tables])
    contents, which = shared([table.rows for table in tables])
    rows = flat(chain(*contents)).reshape(-1, 2)
    owners = np.repeat(np.arange(len(contents)), list(map(len, contents)))
    is_small = ((rows >= 0) & (rows < 64)).all(axis=1)
    rows, owners, partners = rows[is_small], owners[is_small], ints(2 * len(contents), 64)
    for place in (0, 1):
        np.bitwise_or.at(partners, (2 * owners + place, rows[:, place]), 1 << rows[:, 1 - place])
    blocks = np.column_stack([2 * which, 2 * which + 1]).ravel()
    domains, others = store.bits[scopes.members, None], np.arange(len(blocks)) ^ 1
    forbidden = np.bitwise_count((domains & ~partners[blocks ^ 1]).view(np.uint64))
    conflicts = forbidden.max(axis=1, where=unpack(domains[others]), initial=0).astype(np.int64)
    _post_arcs(network, scopes, partners.ravel(), 64 * blocks, ints(len(blocks), fill=1), conflicts)


TARGET, OFFSET, WORDS, CONFLICTS, CONSTRAINT = range(5)  # columns of `Arcs.arcs`


class Arcs(Struct):
    """Binary tables in both directions. One propagator for each variable revises its neighbours."""

    store: Store
    start: Ints  # of each variable's arcs, which come in descending order of CONFLICTS
    arcs: IntTable
    partners: Ints
    values: Ints


def _post_arcs(
    network: Network, scopes: Scopes, partners: Ints, offsets: Ints, words: Ints, conflicts: Ints
) -> None:
    """By place in a pair: its value x has the partners at ``offset + x * words``, and a value of
    the other place forbids at most `conflicts` of its values.
    """
    store = network.store
    first = network.add(None, scopes, NEVER)  # these only take the blame for fails
    targets = scopes.members.reshape(-1, 2)[:, ::-1].ravel()
    columns = [targets, offsets, words, conflicts, first + scopes.owners]
    order = np.argsort(-conflicts, kind="stable")
    by_source = Scopes.grouped(scopes.members[order], order, store.variables)
    data = Arcs(store=store, start=by_source.start, partners=partners)
    data.arcs = np.column_stack(columns)[by_source.members]
    data.values = ints(64 * store.words)
    sources = np.unique(scopes.members)
    watched = Scopes.grouped(sources, sources, store.variables)
    network.add(Hook(revise_neighbours, data), watched, CHEAP)


def revise_neighbours(data: Arcs, variable: int) -> int:
    store, size, listed = data.store, data.store.sizes[variable], False
    for position in range(data.start[variable], data.start[variable + 1]):
        arc = data.arcs[position]
        if size > arc[CONFLICTS]:  # too many values are left for any partner to lose them all
            break
        if not listed:
            listed = list_values(store, variable, data.values) > 0
        store.work += size * arc[WORDS] + 5
        for word in range(store.low[arc[TARGET]] >> 6, (store.high[arc[TARGET]] >> 6) + 1):
            supported = 0
            for i in range(size):
                supported |= data.partners[arc[OFFSET] + data.values[i] * arc[WORDS] + word]
            if not keep(store, arc[TARGET], word, supported):
                return blame(store, arc[CONSTRAINT], arc[TARGET])
    return STABLE
