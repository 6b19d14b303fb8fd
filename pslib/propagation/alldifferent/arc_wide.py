"""Régin's arc consistency for domains of several words.

The graph is that of `arc`, with arcs from each unmatched value to every value. Its components come
from one path-based depth-first pass, since repeated sweeps are quadratic on long paths.

References
----------
J.-C. Régin, "A Filtering Algorithm for Constraints of Difference in CSPs", AAAI 1994.

H. N. Gabow, "Path-Based Depth-First Search for Strong and Biconnected Components", Information
Processing Letters 74, 2000.
"""

import numpy as np

from pslib.engine.bits import bit, bits_in, copy, fill, has, lowest
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import Store, keep, word_of
from pslib.propagation.constraints import HUGE
from pslib.propagation.network import FAILED, NEVER, NORMAL, STABLE, Network, Scopes


class WideMatching(Struct):
    store: Store
    scopes: Scopes
    first_word: Ints  # by scope. Values are counted from the start of this word
    end_word: Ints
    # The scope in hand, with a copy of its domains.
    first_place: int
    offset: int  # its `first_word`
    words: int
    domains: IntTable
    remembered: Ints  # by place in `scopes`: its last match. A hint, so never undone.
    places: Ints  # of the unfixed variables of the scope in hand
    size_counts: Ints
    # By value.
    owner: Ints  # a place, or -1
    reached_from: Ints
    # Sets of values.
    union: Ints
    unvisited: Ints
    open: Ints  # visited, and in no finished component
    component: Ints
    # Stacks.
    path: Ints
    roots: Ints  # where the candidate components on the path begin
    open_before: IntTable  # `open` when each of those began


def post_wide_arc_consistency(network: Network, scopes: Scopes) -> None:
    """A scope with an interval, or whose values lie far apart, is left to forward checking."""
    store, owners, number = network.store, scopes.owners, len(scopes.lengths)
    firsts, ends = store.first_word[scopes.members], store.end_word[scopes.members]
    first_word, end_word = ints(number, fill=HUGE), ints(number, fill=-HUGE)
    np.minimum.at(first_word, owners, firsts)
    np.maximum.at(end_word, owners, ends)
    has_interval = np.bincount(owners, firsts == ends, number) > 0
    fits = ~has_interval & (scopes.lengths > 0) & (end_word <= first_word + 2 * store.words + 64)
    longest = scopes.lengths.max(initial=0) + 1
    words = (end_word[fits] - first_word[fits]).max(initial=1)
    data = WideMatching(store=store, scopes=scopes, first_word=first_word, end_word=end_word)
    data.remembered = ints(len(scopes.members))
    data.places, data.size_counts = ints(2, longest + 1)
    data.domains, data.open_before = ints(longest, words), ints(longest + 2, words)
    data.owner, data.reached_from, data.path, data.roots = ints(4, 64 * words + 1)
    data.union, data.unvisited, data.open, data.component = ints(4, words)
    network.add(Hook(propagate_wide_arcs, data), scopes, np.where(fits, NORMAL, NEVER))


def _domain(data: WideMatching, place: int) -> Ints:
    return data.domains[place - data.first_place]


def _first_common(first: Ints, second: Ints, words: int) -> int:
    for word in range(words):
        if first[word] & second[word]:
            return 64 * word + lowest(first[word] & second[word])
    return -1


def _may_have_hall_set(data: WideMatching, size: int) -> bool:
    """Only k variables with at most k values each can take values from the rest."""
    fill(data.size_counts, 0, size + 1)
    for i in range(size):
        data.size_counts[min(size, data.store.sizes[data.scopes.members[data.places[i]]])] += 1
    small = 0
    for k in range(1, size):
        small += data.size_counts[k]
        if small >= k:
            return True
    return False


def _augment(data: WideMatching, start: int) -> bool:
    """Match the variable at place `start`, by breadth-first search."""
    copy(data.unvisited, data.union, data.words)
    place, head, tail = start, 0, 0
    while True:
        value = _first_common(_domain(data, place), data.unvisited, data.words)
        if value >= 0:
            data.unvisited[value >> 6] ^= bit(value)
            data.reached_from[value] = place
            if data.owner[value] < 0:
                break
            data.path[tail] = data.owner[value]
            tail += 1
        elif head == tail:
            return False
        else:
            place = data.path[head]
            head += 1
    data.store.work += 10 * tail
    while True:
        place = data.owner[value] = data.reached_from[value]
        value, data.remembered[place] = data.remembered[place], value
        if place == start:
            return True


def _repair_matching(data: WideMatching, size: int) -> bool:
    words, offset = data.words, data.offset
    fill(data.owner, -1, 64 * words)
    fill(data.union, 0, words)
    for i in range(size):
        place, variable = data.places[i], data.scopes.members[data.places[i]]
        domain, value = _domain(data, place), data.remembered[place]
        for word in range(words):
            domain[word] = word_of(data.store, variable, offset + word)
            data.union[word] |= domain[word]
        if has(domain, value) and data.owner[value] < 0:
            data.owner[value] = place
    for i in range(size):
        place = data.places[i]
        if data.owner[data.remembered[place]] != place and not _augment(data, place):
            return False
    return True


def _confine_to_component(data: WideMatching, place: int) -> None:
    domain = _domain(data, place)
    for word in range(data.words):
        if domain[word] & ~data.component[word]:
            keep(data.store, data.scopes.members[place], data.offset + word, data.component[word])


def _close_component(data: WideMatching, open_before: Ints) -> None:
    words = data.words
    for word in range(words):
        data.component[word] = data.open[word] & ~open_before[word]
        data.open[word] = open_before[word]
    for word in range(words):
        for at in bits_in(data.component[word]):
            place = data.owner[64 * word + at]
            if place >= 0:
                _confine_to_component(data, place)


def _filter_from(data: WideMatching, value: int) -> None:
    """Close every component that `value` reaches."""
    words, depth, root_count = data.words, 0, 0
    while value >= 0 or depth > 0:
        if value >= 0:
            data.path[depth] = data.roots[root_count] = value
            copy(data.open_before[root_count], data.open, words)
            data.unvisited[value >> 6] ^= bit(value)
            data.open[value >> 6] |= bit(value)
            depth, root_count = depth + 1, root_count + 1
        current = data.path[depth - 1]
        place = data.owner[current]
        successors = _domain(data, place) if place >= 0 else data.union
        if value >= 0:  # an arc back to an open value merges every candidate since
            while _first_common(successors, data.open_before[root_count - 1], words) >= 0:
                root_count -= 1
        value = _first_common(successors, data.unvisited, words)
        if value < 0:
            depth -= 1
            if data.roots[root_count - 1] == current:
                root_count -= 1
                _close_component(data, data.open_before[root_count])


def propagate_wide_arcs(data: WideMatching, scope: int) -> int:
    store, size = data.store, 0
    for place in range(data.scopes.start[scope], data.scopes.start[scope + 1]):
        data.places[size] = place
        size += int(store.sizes[data.scopes.members[place]] > 1)
    store.work += 4 * (data.scopes.start[scope + 1] - data.scopes.start[scope])
    if not _may_have_hall_set(data, size):
        return STABLE
    data.first_place, data.offset = data.scopes.start[scope], data.first_word[scope]
    data.words = data.end_word[scope] - data.offset
    store.work += (10 * size + 64) * data.words
    if not _repair_matching(data, size):
        return FAILED
    copy(data.unvisited, data.union, data.words)
    for i in range(size):
        value = data.remembered[data.places[i]]
        if has(data.unvisited, value):
            _filter_from(data, value)
    return STABLE
