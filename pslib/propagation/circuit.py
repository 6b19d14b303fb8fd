"""Circuit: successors differ, every node reaches every other, and no fixed path closes early.

The last rule is after Caseau and Laburthe's nocycle, but finds the paths afresh at each run.

References
----------
Y. Caseau and F. Laburthe, "Solving Small TSPs with Constraints", ICLP 1997.
"""

from collections.abc import Sequence

from pslib.engine.bits import bit, fill, lowest
from pslib.engine.kernel import Hook, Ints, Struct, inline, ints
from pslib.engine.store import Store, remove, word_of
from pslib.propagation.alldifferent import post_all_different
from pslib.propagation.constraints import AllDifferent, Circuit
from pslib.propagation.network import CHANGED, COSTLY, FAILED, Network, Scopes

OPEN = -1


class Trips(Struct):
    """Every Circuit of a model. `firsts` gives the value that stands for each one's first node."""

    store: Store
    scopes: Scopes
    firsts: Ints
    # Scratch. A set of nodes has the words of their values.
    visited: Ints
    # By depth: the nodes visited before its node, and the successors of its subtree.
    earlier: Ints
    reached: Ints
    following: Ints
    is_entered: Ints


def post_circuits(network: Network, circuits: Sequence[Circuit]) -> None:
    if not (circuits := [one for one in circuits if one.successors]):
        return
    post_all_different(network, [AllDifferent(one.successors) for one in circuits])
    scopes = Scopes.of([one.successors for one in circuits])
    nodes = int(scopes.lengths.max())
    words = nodes // 64 + 2
    data = Trips(store=network.store, scopes=scopes, firsts=[one.first for one in circuits])
    data.following, data.is_entered = ints(2, nodes)
    data.visited, (data.earlier, data.reached) = ints(words), ints(2, nodes * words)
    network.add(Hook(propagate_circuit, data), scopes, COSTLY)


def _enter(data: Trips, variable: int, node: int, row: int, first_word: int, words: int) -> None:
    for word in range(words):
        data.earlier[row + word] = data.visited[word]
        data.reached[row + word] = word_of(data.store, variable, first_word + word)
    data.visited[(node >> 6) - first_word] |= bit(node)


def _leave(data: Trips, row: int, words: int) -> bool:
    """Hand a subtree's successors to its parent. False if they all lie inside it."""
    exits = 0
    for word in range(row, row + words):
        exits |= data.reached[word] & data.earlier[word]
        data.reached[word - words] |= data.reached[word]
    return exits != 0


@inline
def _is_strongly_connected(data: Trips, start: int, first: int, nodes: int, words: int) -> bool:
    """Search depth first. All nodes must be met, and each subtree must lead to an earlier node."""
    members, first_word, row, word = data.scopes.members, first >> 6, 0, 0
    fill(data.visited, 0, words)
    _enter(data, members[start], first, row, first_word, words)
    while word < words or row > 0:
        if word == words:
            if not _leave(data, row, words):
                return False
            row, word = row - words, 0
        elif data.reached[row + word] & ~data.visited[word]:
            node = 64 * (first_word + word) + lowest(data.reached[row + word] & ~data.visited[word])
            row, word, nodes = row + words, 0, nodes - 1
            _enter(data, members[start + node - first], node, row, first_word, words)
        else:
            word += 1
    return nodes == 1


def propagate_circuit(data: Trips, index: int) -> int:
    """Check that the graph is connected, and keep each fixed path from closing on itself."""
    store, members, following = data.store, data.scopes.members, data.following
    start, first = data.scopes.start[index], data.firsts[index]
    nodes = data.scopes.start[index + 1] - start
    words = ((first + nodes - 1) >> 6) - (first >> 6) + 1
    store.work += 20 * nodes * words
    if not _is_strongly_connected(data, start, first, nodes, words):
        return FAILED
    fill(data.is_entered, 0, nodes)
    for node in range(nodes):
        variable, following[node] = members[start + node], OPEN
        if store.sizes[variable] == 1:
            following[node] = store.low[variable] - first
            data.is_entered[following[node]] = True
    for node in range(nodes):
        if not data.is_entered[node]:
            end, length = node, 1
            while following[end] != OPEN:
                end, length = following[end], length + 1
            if length < nodes and not remove(store, members[start + end], first + node):
                return FAILED
    return CHANGED
