"""The nodes that `pslib.plain` yields, in the tables in which the engine records its own."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from pslib import plain
from pslib.engine.bits import bit
from pslib.solving.recording import NO_NODE, VISIT, FirstDomains, Outcome, Tables
from pslib.solving.trace import Trace


class PlainTrace(Trace):
    def __init__(self, problem: plain.Problem, nodes: list[plain.Node]) -> None:
        writer = _Writer(problem)
        for node in nodes:
            writer.add(node)
        self._log = writer.tables()
        self._variables, self._values = list(writer.indices), list(map(list, writer.numbers))

    def variable(self, index: int) -> Hashable:
        return self._variables[index]

    def value(self, index: int, number: int) -> Any:
        return self._values[index][number]


class _Writer:
    def __init__(self, problem: plain.Problem) -> None:
        self.problem = problem
        self.indices = {x: index for index, x in enumerate(problem.domains)}
        self.numbers = [
            {value: number for number, value in enumerate(sorted(values))}
            for values in problem.domains.values()
        ]
        self.words = max(map(len, self.numbers), default=0) // 64 + 1
        self.visits: list[dict[str, Any]] = []
        self.entries: list[tuple[int, int]] = []  # cell and bits
        self.ranked: list[tuple[int, int, float]] = []  # value, group and rank
        self.line: list[tuple[int, plain.Domains]] = []  # the nodes on the present path
        self.wave = -1

    def add(self, node: plain.Node) -> None:
        del self.line[len(node.path) :]
        parent, before = self.line[-1] if node.path else (NO_NODE, self.problem.domains)
        self.line.append((len(self.visits), node.domains))
        self.wave += not node.path
        above = self.visits[parent] if node.path else {}
        inside = bool(above.get("inside") or above.get("subproblem"))
        postponed = node.outcome == "branch" and not plain.unbranched(node.domains, node.path)
        visit = {
            "parent": parent,
            "base": parent,
            "depth": len(node.path),
            "wave": self.wave,
            "discrepancy": plain.lds(node.path),
            "bound": self._bound(node),
            "outcome": Outcome[node.outcome.upper()],
            "subproblem": postponed and not inside,
            "inside": inside,
            "cut": node.cut,
        }
        self.visits.append(visit | self._changes(node, before) | self._ranking(node))

    def _bound(self, node: plain.Node) -> float:
        known = self.problem.costs and not plain.failed(node.domains)
        return plain.bound(self.problem.costs, node.domains) if known else -math.inf

    def _changes(self, node: plain.Node, before: plain.Domains) -> dict[str, int]:
        places = {"kept": len(self.entries)}
        for x, values, _ in node.path[-1:]:
            places["decided"] = self.indices[x]
            self.entries += self._entries({x: values})
        places["lost"] = len(self.entries)
        self.entries += self._entries({x: before[x] - node.domains[x] for x in before})
        return places | {"end": len(self.entries)}

    def _entries(self, domains: plain.Domains) -> Iterator[tuple[int, int]]:
        words: Counter[int] = Counter()
        for x, values in domains.items():
            index = self.indices[x]
            for number in sorted(self.numbers[index][value] for value in values):
                words[index * self.words + number // 64] |= bit(number)
        return iter(words.items())

    def _ranking(self, node: plain.Node) -> dict[str, int]:
        if not node.branches:
            return {}
        x, first = node.branches[0].variable, len(self.ranked)
        group, last_rank = -1, None
        for branch in node.branches:
            ranked = sorted((self.problem.rank(node.domains, x, v), v) for v in branch.values)
            group += ranked[0][0] != last_rank  # or else labelling has split a tie
            last_rank = ranked[-1][0]
            self.ranked += [(self.numbers[self.indices[x]][v], group, rank) for rank, v in ranked]
        return {"branched": self.indices[x], "ranked": first, "ranked_end": len(self.ranked)}

    def tables(self) -> Tables:
        initial = np.zeros((len(self.indices), self.words), np.int64)
        for cell, word in self._entries(self.problem.domains):
            initial.ravel()[cell] = word
        rows = [tuple(visit.get(name, 0) for name in VISIT.names or ()) for visit in self.visits]
        cells, bits = np.array(self.entries, np.int64).reshape(-1, 2).T
        values, groups, ranks = np.array(self.ranked, float).reshape(-1, 3).T
        visits, neither = np.array(rows, VISIT), np.zeros(len(initial), bool)
        first = FirstDomains(initial, neither, neither)
        return Tables(first, visits, cells, bits, values.astype(int), groups.astype(int), ranks)
