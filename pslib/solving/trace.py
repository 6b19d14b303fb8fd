"""The nodes of a real run, recorded from the engine's events."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pslib.engine.bits import unpack
from pslib.engine.struct import Ints, IntTable
from pslib.models.base import Model
from pslib.search import state as events
from pslib.search.state import SERIAL, State, top_frame

if TYPE_CHECKING:
    import networkx


@dataclass
class TraceNode:
    """One visit to a node. `variable` in `values` is the decision on the edge into it."""

    id: int
    parent: int | None
    depth: int
    wave: int
    variable: Hashable
    values: tuple[Any, ...]
    discrepancy: int
    outcome: str  # branch, fail, solution, skipped (visited in an earlier wave) or delegated
    subproblem: bool = False  # the root of a sub-problem
    inside: bool = False  # below such a root
    cut: int = 0  # children cut off by a limit


class _Change(NamedTuple):
    """How a node's domains differ from those of `base`, the node they were derived from."""

    base: int | None
    variables: Ints
    domains: IntTable
    decided: int
    mask: Ints


class Trace:
    """The first nodes of a search, in the order of their visits."""

    def __init__(self, model: Model, cap: int) -> None:
        self.nodes: list[TraceNode] = []
        #: Whether the search went on past the cap.
        self.truncated = False
        self._model, self._cap = model, cap
        self._initial = model.store.domains[: model.decisions].copy()
        self._changes: list[_Change] = []
        self._root: int | None = None  # the last root that propagation did not refute

    def domains(self, node: int) -> dict[Hashable, tuple[Any, ...]]:
        """Every domain after propagation at a node. At a fail, as far as propagation got."""
        return self._named(self._words(node), keep_empty=True)

    def removed(self, node: int) -> dict[Hashable, tuple[Any, ...]]:
        """The values that propagation removed at a node, beyond those of its decision."""
        parent, change = self.nodes[node].parent, self._changes[node]
        before = self._words(parent)
        if parent is not None:
            before[change.decided] &= change.mask
        return self._named(before & ~self._words(node), keep_empty=False)

    def to_networkx(self) -> "networkx.DiGraph":
        """A tree for each wave. Nodes carry the fields of `TraceNode`; edges, the decisions."""
        import networkx

        graph: networkx.DiGraph = networkx.DiGraph(truncated=self.truncated)
        for node in self.nodes:
            graph.add_node(node.id, **asdict(node))
            if node.parent is not None:
                graph.add_edge(node.parent, node.id, variable=node.variable, values=node.values)
        return graph

    def _words(self, node: int | None) -> IntTable:
        words = self._initial.copy()
        while node is not None:
            change = self._changes[node]
            words[change.variables] &= change.domains
            node = change.base
        return words

    def _named(self, words: IntTable, keep_empty: bool) -> dict[Hashable, tuple[Any, ...]]:
        indices = range(len(words)) if keep_empty else np.flatnonzero(words.any(axis=1)).tolist()
        return {self._model.variable(i): self._values(i, words[i]) for i in indices}

    def _values(self, index: int, words: Ints) -> tuple[Any, ...]:
        values = unpack(words).nonzero()[0].tolist()
        return tuple(self._model.value(index, value) for value in values)

    def _observe(self, event: int, state: State) -> None:
        if event == events.CUT:
            self.nodes[top_frame(state)[SERIAL]].cut += 1
        elif event == events.SUBPROBLEM:
            self.nodes[-1].subproblem = True
        elif event == events.SKIPPED:
            self.nodes[-1].outcome = "skipped"
        elif len(self.nodes) < self._cap:
            self._add(state, "fail" if event == events.FAILED_NODE else "branch")
        else:
            self.truncated, state.listening = True, False

    def _conclude(self, outcome: str) -> None:
        """Set the last node's outcome, which only Python knows for a leaf."""
        if not self.truncated:
            self.nodes[-1].outcome = outcome
            self.nodes[-1].subproblem |= outcome == "delegated"

    def _add(self, state: State, outcome: str) -> None:
        store, number = state.store, len(self.nodes)
        parent = None if state.parent_serial < 0 else state.parent_serial
        self.nodes.append(
            TraceNode(
                id=number,
                parent=parent,
                depth=state.node.depth,
                wave=state.wave.number,
                variable=None if parent is None else self._model.variable(state.decided),
                values=() if parent is None else self._values(state.decided, state.mask),
                discrepancy=state.node.discrepancy,
                outcome=outcome,
                inside=state.node.round > 1,
            )
        )
        since = state.entry_trail if number else 0  # preparing the model may narrow domains too
        touched = np.unique(store.trail_variable[since : store.trail_length])
        touched = touched[touched < self._model.decisions]
        from_root = parent is None or state.entry_trail == state.root_trail
        base = self._root if from_root else parent
        change = _Change(base, touched, store.domains[touched], state.decided, state.mask.copy())
        self._changes.append(change)
        if parent is None and outcome != "fail":
            self._root = number
