"""The nodes of a real run, in the user's own variables and values."""

import math
from collections.abc import Hashable
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from pslib.engine.kernel import Hook, Ints, IntTable, call
from pslib.options import Options
from pslib.search.loop import advance
from pslib.search.model import Model
from pslib.search.node import most_values
from pslib.solving import recording
from pslib.solving.assembly import Engine
from pslib.solving.failures import Failure
from pslib.solving.recording import BY_BOUND, NO_CULPRIT, NO_NODE, NO_VARIABLE, VISIT, Outcome
from pslib.solving.spans import Run, Span, clipped, runs_in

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
    """The first nodes of a search, in the order of their visits. It grows while the search runs.

    Where a variable has too many values to list, a `Span` stands for a stretch of them.
    """

    def __init__(self, model: Model, options: Options, cap: int) -> None:
        self._problem, self._options = model.problem, options
        self._model = model
        self._culprits: dict[int, tuple[str, list[int]]] = {}
        room = most_values(model.store, model.most_listed)
        self._log = recording.Log(_first_domains(model), cap, model.sign, room)

    @cached_property
    def _model(self) -> Model:
        """It names variables and values. Machine code cannot be pickled, so it is built again."""
        return self._problem.family.model(self._problem, self._options)

    def __getstate__(self) -> dict[str, Any]:
        # A model that is built again has no constraints yet, so they are named now.
        for culprit in np.unique(self.tables.visits["culprit"]).tolist():
            self.culprit(culprit)
        unwanted = ("_model", "tables", "nodes")
        return {k: v for k, v in vars(self).items() if k not in unwanted} | {"_log": self.tables}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.tables = state.pop("_log")  # nothing more can be recorded
        vars(self).update({"_culprits": {}} | state)
        if (old := self.tables.visits).dtype != VISIT:  # from before fails had their reasons
            visits = np.zeros(len(old), VISIT)
            visits[["best", "culprit", "emptied"]] = math.nan, NO_CULPRIT, NO_VARIABLE
            visits[list(old.dtype.names or ())] = old
            self.tables = self.tables._replace(visits=visits)

    @cached_property
    def tables(self) -> recording.Tables:
        """The record as arrays, for readers that cannot afford an object for each node."""
        return self._log.tables()

    def variable(self, index: int) -> Hashable:
        """The variable with this number in `tables`."""
        return self._model.variable(index)

    def value(self, index: int, number: int) -> Any:
        """The value with this number in `tables`, of the variable with this index."""
        return self._model.value(index, number + 64 * int(self._model.store.first_word[index]))

    def culprit(self, number: int) -> tuple[str | None, list[int]]:
        """The name of the constraint with this number in `tables`, and its variables' numbers."""
        if number in (NO_CULPRIT, BY_BOUND):
            return None, []
        if number not in self._culprits:
            model = self._model
            self._culprits[number] = model.constraint_name(number), model._shown_scope(number)
        return self._culprits[number]

    @property
    def truncated(self) -> bool:
        """Whether the search went on past the cap."""
        return self.tables.truncated

    @cached_property
    def nodes(self) -> list[TraceNode]:
        return [self.node(number) for number in range(len(self.tables.visits))]

    def node(self, number: int) -> TraceNode:
        """One of `nodes`, without listing them all."""
        visit = dict(zip(VISIT.names or (), self.tables.visits.item(number), strict=True))
        is_root, index = visit["parent"] == NO_NODE, visit["decided"]
        return TraceNode(
            id=number,
            parent=None if is_root else visit["parent"],
            depth=visit["depth"],
            wave=visit["wave"],
            variable=None if is_root else self.variable(index),
            values=() if is_root else self._spelled(index, self._runs(index, self._kept(visit))),
            discrepancy=visit["discrepancy"],
            outcome=_OUTCOMES[visit["outcome"]],
            subproblem=bool(visit["subproblem"]),
            inside=bool(visit["inside"]),
            cut=visit["cut"],
        )

    def domains(self, node: int) -> dict[Hashable, tuple[Any, ...]]:
        """Every domain after propagation at a node. At a fail, as far as propagation got."""
        rows = enumerate(self._words(node))
        return {self.variable(i): self._spelled(i, self._runs(i, words)) for i, words in rows}

    def removed(self, node: int) -> dict[Hashable, tuple[Any, ...]]:
        """The values that propagation removed at a node, beyond those of its decision."""
        visit = self.tables.visits[node]
        parent, after = int(visit["parent"]), self._words(node)
        before = self.tables.first.words.copy() if parent == NO_NODE else self._words(parent)
        if parent != NO_NODE:
            before[visit["decided"]] = self._kept(visit)
        changed = np.flatnonzero((before != after).any(axis=1)).tolist()
        lost = {i: self._spelled(i, self._lost_runs(i, before[i], after[i])) for i in changed}
        return {self.variable(i): values for i, values in lost.items() if values}

    def groups(self, node: int) -> tuple[Hashable, list[list[tuple[Any, float]]]] | None:
        """The variable branched on, and its groups of (value, rank), best first. None at a leaf."""
        tables, fields = self.tables, ["branched", "ranked", "ranked_end", "ranged"]
        index, first, end, ranged = tables.visits[fields][node].item()
        if first == end:
            return None
        numbers = tables.values[first:end].tolist()
        domain = self._runs(index, self._words(node)[index]) if ranged else []

        def pairs(place: int) -> list[tuple[Any, float]]:
            number, rank = numbers[place - first], float(tables.ranks[place])
            runs = [(number, number)]
            if ranged:
                after = min((other for other in numbers if other > number), default=math.inf)
                runs = clipped(domain, number, after - 1)
            return [(value, rank) for value in self._spelled(index, runs)]

        grouped = groupby(range(first, end), key=tables.groups.__getitem__)
        groups = ([pair for place in places for pair in pairs(place)] for _, places in grouped)
        return self.variable(index), list(filter(None, groups))

    def failure(self, node: int) -> Failure | None:
        """Why a node failed: by which constraint or by the bound. None if it did not."""
        tables, fields = self.tables, ["outcome", "culprit", "emptied", "bound", "best"]
        outcome, culprit, emptied, bound, best = tables.visits[fields][node].item()
        if outcome != Outcome.FAIL:
            return None
        name, scope = self.culprit(culprit)
        is_shown = emptied in scope or (culprit == NO_CULPRIT and emptied != NO_VARIABLE)
        return Failure(
            constraint=name,
            variables=tuple(map(self.variable, scope)),
            emptied=self.variable(emptied) if is_shown else None,
            bound=bound if culprit == BY_BOUND else None,
            best=None if math.isnan(best) else best,
            problem=self._problem,
        )

    def to_networkx(self) -> "networkx.DiGraph":
        """A tree for each wave. Nodes carry the fields of `TraceNode`; edges, the decisions."""
        import networkx

        graph: networkx.DiGraph = networkx.DiGraph(truncated=self.truncated)
        for node in self.nodes:
            graph.add_node(node.id, **asdict(node))
            if node.parent is not None:
                graph.add_edge(node.parent, node.id, variable=node.variable, values=node.values)
        return graph

    def _kept(self, visit: Any) -> Ints:
        """What a visit's decision left of its variable."""
        tables, entries = self.tables, slice(visit["kept"], visit["lost"])
        words = np.zeros_like(tables.first.words[0])
        words[tables.cells[entries] % len(words)] = tables.bits[entries]
        return words

    def _words(self, node: int) -> IntTable:
        tables, stretches = self.tables, list[slice]()
        visits = tables.visits[["lost", "end", "base"]]
        while not stretches or node != NO_NODE:
            lost, end, node = visits[node].item()
            stretches.append(slice(lost, end))
        words = tables.first.words.copy()
        for stretch in reversed(stretches):
            cells, bits = tables.cells[stretch], tables.bits[stretch]
            is_bound = tables.first.intervals[cells // words.shape[1]]
            words.flat[cells] = np.where(is_bound, bits, words.flat[cells] & ~bits)
        return words

    def _runs(self, index: int, words: Ints) -> list[Run]:
        is_interval = self.tables.first.intervals[index]
        return [(int(words[0]), int(words[1]))] if is_interval else runs_in(words)

    def _lost_runs(self, index: int, before: Ints, after: Ints) -> list[Run]:
        if not self.tables.first.intervals[index]:
            return runs_in(before & ~after)
        runs, [(low, high)] = self._runs(index, before), self._runs(index, after)
        return clipped(runs, -math.inf, low - 1) + clipped(runs, high + 1, math.inf)

    def _spelled(self, index: int, runs: list[Run]) -> tuple[Any, ...]:
        if not self.tables.first.wide[index]:
            return tuple(self.value(index, n) for a, b in runs for n in range(a, b + 1))
        ends = ((self.value(index, a), self.value(index, b)) for a, b in runs)
        return tuple(low if low == high else Span(low, high) for low, high in ends)

    def _follow(self, engine: Engine) -> None:
        """Record all that an engine does from now on."""
        log = self._log
        recorder = recording.Recorder(engine.state, Hook(advance, engine.state), log)

        def run_slice(budget: int) -> int:
            self._forget_readings()
            log.grow()
            log.integral = engine.model.integral
            log.best = math.nan if engine.view._incumbent is None else engine.view._incumbent
            return call(recorder.hook, budget)

        engine.loop = run_slice

    def _conclude(self, outcome: str, solution: Any = None) -> None:
        """Set the last node's outcome, which only Python knows for a leaf."""
        log = self._log
        if log.truncated:
            return
        self._forget_readings()
        visit = log[log.size - 1]
        visit.outcome = Outcome[outcome.upper()]
        visit.subproblem |= outcome == "delegated"
        if outcome == "fail":
            visit.culprit, visit.bound = BY_BOUND, self._model.objective(solution)

    def _forget_readings(self) -> None:
        """The log is about to change."""
        for name in ("tables", "nodes"):
            vars(self).pop(name, None)


def _first_domains(model: Model) -> recording.FirstDomains:
    store = model.store
    count = store.variables if model.rest else model.decisions
    intervals = (store.first_word == store.end_word)[:count]
    wide = intervals | (store.sizes[:count] > (model.most_listed or math.inf))
    if not store.keeps_bounds:
        return recording.FirstDomains(store.domains[:count].copy(), intervals, wide)
    bounds = {i: [store.low[i], store.high[i]] for i in np.flatnonzero(intervals).tolist()}
    rows = [bounds.get(i) or store.words_of(i) for i in range(count)]
    table = np.zeros((count, max([1, *map(len, rows)])), dtype=np.int64)
    for padded, words in zip(table, rows, strict=True):
        padded[: len(words)] = words
    return recording.FirstDomains(table, intervals, wide)
