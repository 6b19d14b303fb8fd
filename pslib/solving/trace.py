"""The nodes of a real run, in the user's own variables and values."""

from collections.abc import Hashable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from pslib.engine.bits import lowest, unpack
from pslib.engine.struct import IntTable
from pslib.options import Options
from pslib.search.model import Model
from pslib.search.state import State
from pslib.solving.assembly import build_model
from pslib.solving.recording import NO_NODE, Log, Outcome, Recorder, Tables

if TYPE_CHECKING:
    import networkx

_OUTCOMES = [outcome.name.lower() for outcome in Outcome]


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


class Trace:
    """The first nodes of a search, in the order of their visits. It grows while the search runs."""

    _log: Log | Tables  # the latter once nothing more can be recorded
    _listed: tuple[int, list[TraceNode]] | None = None  # and after how many events

    def __init__(self, model: Model, options: Options, cap: int) -> None:
        self._problem, self._options = model.problem, options
        self.__dict__["_model"] = model
        self._log = Log(_first_domains(model), cap, model.sign)
        self._recorders: dict[int, Recorder] = {}

    @cached_property
    def _model(self) -> Model:
        """It names variables and values. Machine code cannot be pickled, so it is built again."""
        return build_model(self._problem, self._options)

    def __getstate__(self) -> dict[str, Any]:
        unwanted = ("_model", "_recorders", "_listed")
        return {k: v for k, v in vars(self).items() if k not in unwanted} | {"_log": self.tables}

    @property
    def tables(self) -> Tables:
        """The record as arrays, for readers that cannot afford an object for each node."""
        return self._log if isinstance(self._log, Tables) else self._log.tables()

    def variable(self, index: int) -> Hashable:
        """The variable with this number in `tables`."""
        return self._model.variable(index)

    def value(self, index: int, number: int) -> Any:
        """The value with this number in `tables`, of the variable with this index."""
        return self._model.value(index, number + 64 * int(self._model.store.first_word[index]))

    @property
    def truncated(self) -> bool:
        """Whether the search went on past the cap."""
        return bool(self._log.truncated)

    @property
    def nodes(self) -> list[TraceNode]:
        events = 0 if isinstance(self._log, Tables) else self._log.events
        if self._listed is None or self._listed[0] != events:
            self._listed = events, list(self._nodes(0, len(self.tables.visits)))
        return self._listed[1]

    def node(self, number: int) -> TraceNode:
        """One of `nodes`, without listing them all."""
        return next(self._nodes(number, number + 1))

    def domains(self, node: int) -> dict[Hashable, tuple[Any, ...]]:
        """Every domain after propagation at a node. At a fail, as far as propagation got."""
        return self._named(self._words(node), keep_empty=True)

    def removed(self, node: int) -> dict[Hashable, tuple[Any, ...]]:
        """The values that propagation removed at a node, beyond those of its decision."""
        tables = self.tables
        visit = tables.visits[node]
        before = self._words(visit["parent"]) if visit["depth"] else tables.initial.copy()
        if visit["depth"]:
            kept, mask = slice(visit["kept"], visit["lost"]), np.zeros_like(before[0])
            mask[tables.cells[kept] % len(mask)] = tables.bits[kept]
            before[visit["decided"]] &= mask
        return self._named(before & ~self._words(node), keep_empty=False)

    def groups(self, node: int) -> tuple[Hashable, list[list[tuple[Any, float]]]] | None:
        """The variable branched on, and its groups of (value, rank), best first. None at a leaf."""
        tables = self.tables
        index, first, end = tables.visits[["branched", "ranked", "ranked_end"]][node].item()
        if first == end:
            return None
        return self.variable(index), [
            [(self.value(index, int(tables.values[i])), float(tables.ranks[i])) for i in places]
            for _, places in groupby(range(first, end), key=tables.groups.__getitem__)
        ]

    def to_networkx(self) -> "networkx.DiGraph":
        """A tree for each wave. Nodes carry the fields of `TraceNode`; edges, the decisions."""
        import networkx

        graph: networkx.DiGraph = networkx.DiGraph(truncated=self.truncated)
        for node in self.nodes:
            graph.add_node(node.id, **asdict(node))
            if node.parent is not None:
                graph.add_edge(node.parent, node.id, variable=node.variable, values=node.values)
        return graph

    def _nodes(self, first: int, end: int) -> Iterator[TraceNode]:
        tables = self.tables
        names = tables.visits.dtype.names or ()
        for number, row in enumerate(tables.visits[first:end].tolist(), first):
            visit = dict(zip(names, row, strict=True))
            is_root, index = visit["parent"] == NO_NODE, visit["decided"]
            kept = _numbers(tables, visit["kept"], visit["lost"])
            yield TraceNode(
                id=number,
                parent=None if is_root else visit["parent"],
                depth=visit["depth"],
                wave=visit["wave"],
                variable=None if is_root else self.variable(index),
                values=tuple(self.value(index, value) for value in kept),
                discrepancy=visit["discrepancy"],
                outcome=_OUTCOMES[visit["outcome"]],
                subproblem=bool(visit["subproblem"]),
                inside=bool(visit["inside"]),
                cut=visit["cut"],
            )

    def _words(self, node: int) -> IntTable:
        tables = self.tables
        words, visits = tables.initial.copy(), tables.visits[["lost", "end", "base"]]
        while True:
            lost, end, node = visits[node].item()
            words.ravel()[tables.cells[lost:end]] &= ~tables.bits[lost:end]
            if node == NO_NODE:
                return words

    def _named(self, words: IntTable, keep_empty: bool) -> dict[Hashable, tuple[Any, ...]]:
        indices = range(len(words)) if keep_empty else np.flatnonzero(words.any(axis=1)).tolist()
        numbers = {i: unpack(words[i]).nonzero()[0].tolist() for i in indices}
        return {self.variable(i): tuple(self.value(i, n) for n in numbers[i]) for i in indices}

    def _observe(self, event: int, state: State) -> None:
        if state.address not in self._recorders:
            assert isinstance(self._log, Log)
            self._recorders[state.address] = Recorder(state, self._log)
        self._recorders[state.address].observe(event)

    def _conclude(self, outcome: str) -> None:
        """Set the last node's outcome, which only Python knows for a leaf."""
        assert isinstance(self._log, Log)
        self._log.conclude(Outcome[outcome.upper()])


def _first_domains(model: Model) -> IntTable:
    """Each variable's words, from its first. An interval has none."""
    store = model.store
    if not store.keeps_bounds:
        return store.domains[: model.decisions].copy()
    rows = list(map(store.words_of, range(store.variables if model.rest else model.decisions)))
    table = np.zeros((len(rows), max([1, *map(len, rows)])), dtype=np.int64)
    for padded, words in zip(table, rows, strict=True):
        padded[: len(words)] = words
    return table


def _numbers(tables: Tables, first: int, end: int) -> Iterator[int]:
    """The values in a stretch of `cells` and `bits` that is about one variable."""
    for place in range(first, end):
        offset = 64 * (int(tables.cells[place]) % tables.initial.shape[1])
        left = int(tables.bits[place]) % (1 << 64)
        while left:
            yield offset + lowest(left)
            left &= left - 1
