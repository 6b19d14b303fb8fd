"""Choosing which nodes of a large search tree to draw, and where."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

TOP = -1  # stands above the roots of all waves
MAX_SHOWN = 400


class Folded(NamedTuple):
    """The nodes to draw. Every other node is counted at its nearest drawn ancestor, or at `TOP`."""

    parent: dict[int, int]  # the nearest drawn ancestor
    place: dict[int, tuple[float, int]]  # column and row
    hidden: Counter[int]  # how many are counted at each
    columns: int
    rows: int


class Forest:
    """The trees of a search, from each node's parent or `TOP`. Parents come first."""

    def __init__(self, parents: Sequence[int]) -> None:
        self.parent = parents
        self.children: dict[int, list[int]] = defaultdict(list)
        for node, parent in enumerate(self.parent):
            self.children[parent].append(node)

    def line(self, node: int) -> Iterator[int]:
        """The node and its ancestors, up to its wave's root."""
        while node != TOP:
            yield node
            node = self.parent[node]

    def fold(self, anchors: Sequence[int], columns: int, rows: int) -> Folded:
        """Show the anchors, their roots, and as many nodes near them as fit in the grid."""
        needed = self._with_forks(anchors)
        wanted = self._nearest_first(needed)

        def overflows(count: int) -> bool:
            trial = self._lay_out(wanted[:count])
            return trial.columns > columns or trial.rows > rows

        counts = range(len(needed) + 1, len(wanted) + 1)
        shown = wanted[: len(needed) + bisect_right(counts, False, key=overflows)]
        return self._lay_out(shown)._replace(hidden=self._hidden(set(shown)))

    def _with_forks(self, anchors: Sequence[int]) -> list[int]:
        """The anchors, their roots, and the nodes where their paths part."""
        on_paths = {node for anchor in anchors for node in self.line(anchor)}
        ways_down = Counter(self.parent[node] for node in on_paths)
        joints = (node for node in on_paths if ways_down[node] > 1 or self.parent[node] == TOP)
        return list(dict.fromkeys([*anchors, *sorted(joints)]))

    def _nearest_first(self, starts: list[int]) -> list[int]:
        """Up to `MAX_SHOWN` nodes, by their number of edges from the nearest start."""
        found, seen = list(starts), set(starts)
        for node in found:  # which grows on the way
            near = self.children[node] if node == TOP else [self.parent[node], *self.children[node]]
            found += [other for other in near if other not in seen]
            seen.update(near)
            if len(found) > MAX_SHOWN:
                break
        return [node for node in found if node != TOP][:MAX_SHOWN]

    def _lay_out(self, shown: list[int]) -> Folded:
        """Each leaf takes a column, and a parent stands midway over its children."""
        parent, below = {}, defaultdict(list)
        route: dict[int, list[int]] = {TOP: []}  # the drawn nodes down to each
        for node in sorted(shown):
            parent[node] = next((up for up in self.line(self.parent[node]) if up in route), TOP)
            below[parent[node]].append(node)
            route[node] = [*route[parent[node]], node]
        leaves = sorted(parent.keys() - below.keys(), key=route.__getitem__)
        column = {leaf: float(number) for number, leaf in enumerate(leaves)}
        for node in sorted(below.keys() - {TOP}, reverse=True):
            column[node] = (column[below[node][0]] + column[below[node][-1]]) / 2
        place = {node: (column[node], len(route[node]) - 1) for node in parent}
        return Folded(parent, place, Counter(), len(leaves), max(map(len, route.values())))

    def _hidden(self, shown: set[int]) -> Counter[int]:
        keeper = {TOP: TOP}
        for node, parent in enumerate(self.parent):
            keeper[node] = node if node in shown else keeper[parent]
        return Counter(keeper.values()) - Counter([TOP, *shown])  # none counts itself
