"""Inverse: each removal, and each fixed value, is mirrored on the other side at once."""

from collections.abc import Sequence

import numpy as np

from pslib.engine.bits import bit, bits_in
from pslib.engine.kernel import Hook, Ints, Struct, ints
from pslib.engine.rows import Rows
from pslib.engine.store import Store, assign, contains, is_interval, keep, keep_word, word_of
from pslib.propagation.constraints import Inverse
from pslib.propagation.network import CHEAP, ENTAILED, NEVER, STABLE, Network, Scopes, blame
from pslib.propagation.pool import places_in


class Place(Struct):
    """A variable in one side of a constraint."""

    variable: int
    position: int  # the value that stands for it on the other side
    mirrors: int  # its value j stands for the variable ``members[mirrors + j]``
    constraint: int


class Places(Rows, row=Place):
    store: Store
    members: Ints
    start: Ints  # of each variable's places


def post_inverses(network: Network, inverses: Sequence[Inverse]) -> None:
    if any(len(one.forward) != len(one.backward) for one in inverses):
        network.add_python(lambda: False, ())
        return
    store = network.store
    sides = Scopes.of([side for one in inverses for side in (one.forward, one.backward)])
    firsts = np.array([(one.first_forward, one.first_backward) for one in inverses]).ravel()
    blamed = network.add(None, Scopes(start=sides.start[::2], members=sides.members), NEVER)
    by_variable = Scopes.grouped(sides.members, np.arange(len(sides.members)), store.variables)
    order, side = by_variable.members, sides.owners[by_variable.members]
    data = Places(len(order), store=store, members=sides.members, start=by_variable.start)
    data.fill(variable=sides.members[order], constraint=blamed + side // 2)
    data.fill(position=firsts[side] + places_in(sides.lengths)[order])
    data.fill(mirrors=sides.start[side ^ 1] - firsts[side ^ 1])
    network.add(Hook(mirror_at_root, data), Scopes.of_table(ints(len(order), 0)), CHEAP)
    network.on_change(Hook(mirror_removal, data))
    network.on_fix(Hook(mirror_value, data))


def mirror_at_root(data: Places, index: int) -> int:
    """Remove the values whose mirror image was never there."""
    store, place = data.store, data[index]
    variable = place.variable
    store.work += 4 * store.sizes[variable]
    for word in range(store.low[variable] >> 6, (store.high[variable] >> 6) + 1):
        kept = word_of(store, variable, word)
        for at in bits_in(kept):
            mirror = data.members[place.mirrors + 64 * word + at]
            kept ^= 0 if contains(store, mirror, place.position) else bit(at)
        if not keep_word(store, variable, word, kept):
            return blame(store, place.constraint, variable)
    return ENTAILED


def mirror_removal(data: Places, entry: int) -> int:
    """React to a trail entry: if i has lost j, then j on the other side loses i."""
    store, variable = data.store, data.store.trail_variable[entry]
    if data.start[variable] == data.start[variable + 1] or is_interval(store, variable):
        return STABLE
    for index in range(data.start[variable], data.start[variable + 1]):
        place = data[index]
        first, word = place.mirrors + 64 * store.trail_word[entry], place.position >> 6
        for at in bits_in(store.trail_removed[entry]):
            mirror = data.members[first + at]
            has_word = store.first_word[mirror] <= word < store.end_word[mirror]
            if has_word and not keep(store, mirror, word, ~bit(place.position)):
                return blame(store, place.constraint, mirror)
    return STABLE


def mirror_value(data: Places, variable: int) -> int:
    """React to a fixed variable: if i takes j, then j on the other side takes i."""
    store = data.store
    for index in range(data.start[variable], data.start[variable + 1]):
        place = data[index]
        mirror = data.members[place.mirrors + store.low[variable]]
        if not assign(store, mirror, place.position):
            return blame(store, place.constraint, mirror)
    return STABLE
