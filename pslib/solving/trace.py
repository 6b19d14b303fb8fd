"""The nodes of a real run, recorded from the engine's events."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pslib.engine.bits import unpack
from pslib.engine.struct import Floats, Ints, IntTable
from pslib.models.base import Model
from pslib.options import Options
from pslib.search.stack import top
from pslib.search.state import Event, State
from pslib.solving.assembly import build_model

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


class _Ranking(NamedTuple):
    variable: int
    values: Ints
    ranks: Floats
    group_ends: Ints


class Trace:
    """The first nodes of a search, in the order of their visits."""

    def __init__(self, model: Model, options: Options, cap: int) -> None:
        self.nodes: list[TraceNode] = []
        #: Whether the search went on past the cap.
        self.truncated = False
        self._problem, self._options, self._cap = model.problem, options, cap
        self.__dict__["_model"] = model
        self._initial = model.store.domains[: model.decisions].copy()
        self._changes: list[_Change] = []
        self._rankings: dict[int, _Ranking] = {}
        self._roots: dict[int, int] = {}  # by engine: its last root that was not refuted

    @cached_property
    def _model(self) -> Model:
        """It names variables and values. Machine code cannot be pickled, so it is built again."""
        return build_model(self._problem, self._options)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_model"}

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

    def groups(self, node: int) -> tuple[Hashable, list[list[tuple[Any, float]]]] | None:
        """The variable branched on, and its groups of (value, rank), best first. None at a leaf."""
        if node not in self._rankings:
            return None
        index, values, ranks, ends = self._rankings[node]
        named = (self._model.value(index, value) for value in values.tolist())
        pairs = list(zip(named, ranks.tolist(), strict=True))
        return self._model.variable(index), [pairs[a:b] for a, b in pairwise([0, *ends.tolist()])]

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
        if event == Event.CUT:
            self.nodes[top(state.stack).serial].cut += 1
        elif event == Event.BRANCHED:
            self._rankings[len(self.nodes) - 1] = _ranking(state)
        elif event == Event.SUBPROBLEM:
            self.nodes[-1].subproblem = True
        elif event == Event.SKIPPED:
            self.nodes[-1].outcome = "skipped"
        elif len(self.nodes) < self._cap:
            self._add(state, "fail" if event == Event.FAILED else "branch")
        else:
            self.truncated, state.counts.listening = True, False

    def _conclude(self, outcome: str) -> None:
        """Set the last node's outcome, which only Python knows for a leaf."""
        if not self.truncated:
            self.nodes[-1].outcome = outcome
            self.nodes[-1].subproblem |= outcome == "delegated"

    def _add(self, state: State, outcome: str) -> None:
        store, decision, number = state.store, state.decision, len(self.nodes)
        parent = None if decision.parent_serial < 0 else decision.parent_serial
        self.nodes.append(
            TraceNode(
                id=number,
                parent=parent,
                depth=state.node.depth,
                wave=state.wave.number,
                variable=None if parent is None else self._model.variable(decision.variable),
                values=() if parent is None else self._values(decision.variable, decision.mask),
                discrepancy=state.node.discrepancy,
                outcome=outcome,
                inside=state.node.round > 1,
            )
        )
        root = self._roots.get(state.address)
        since = decision.trail_length if root is not None else 0  # preparing narrows domains too
        touched = np.unique(store.trail_variable[since : store.trail_length])
        touched = touched[touched < self._model.decisions]
        from_root = parent is None or decision.trail_length == state.root.trail_length
        base = root if from_root else parent
        change = _Change(
            base, touched, store.domains[touched], decision.variable, decision.mask.copy()
        )
        self._changes.append(change)
        if parent is None and outcome != "fail":
            self._roots[state.address] = number


def _ranking(state: State) -> _Ranking:
    node, ends = state.node, state.branching.group_ends
    groups = int((ends[: node.size] == node.size).argmax()) + 1
    values, ranks = node.values[: node.size].copy(), node.ranks[: node.size].copy()
    return _Ranking(node.variable, values, ranks, ends[:groups].copy())
