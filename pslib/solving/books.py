"""What a search has spent, wave by wave, and how it got on."""

from typing import Any

import numpy as np

from pslib.search.state import NOTED_DEPTHS, Counts
from pslib.solving.result import History, Improvement, WaveCounts


class Books:
    def __init__(self, listening: bool) -> None:
        self.counts = Counts(listening=listening, reached_at=np.empty(NOTED_DEPTHS, np.int64))
        #: Rows of nodes, fails, sub-problems and solutions.
        self.by_wave = [np.zeros(4, np.int64)]
        self._entered = np.zeros(4, np.int64)
        self._objectives: list[tuple[int, Any]] = []
        self.improvements: list[Improvement] = []

    def enter(self, wave: int, solutions: int) -> None:
        """Put what has been counted since the last time under a wave."""
        counts = self.counts
        totals = np.array([counts.nodes, counts.fails, counts.subproblems, solutions])
        self.by_wave[wave] += totals - self._entered
        self._entered = totals

    def open_wave(self) -> None:
        self.by_wave.append(np.zeros(4, np.int64))

    def note_objective(self, objective: Any) -> None:
        self._objectives.append((self.counts.nodes, objective))

    def note_seconds(self, seconds: float) -> None:
        """Date the objectives noted since the last time. A step ends at each solution."""
        for nodes, objective in self._objectives[len(self.improvements) :]:
            self.improvements.append(Improvement(nodes, seconds, objective))

    def waves(self) -> list[WaveCounts]:
        return [WaveCounts(number, *row.tolist()) for number, row in enumerate(self.by_wave)]

    def history(self) -> History:
        reached_at = self.counts.reached_at[: self.counts.deepest].tolist()
        depths = [(nodes, depth) for depth, nodes in enumerate(reached_at, 1)]
        return History(list(self._objectives), depths)
