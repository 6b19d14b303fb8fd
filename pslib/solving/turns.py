"""When to restart. A first run that is kept takes turns with the restarts, in a second engine."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.struct import Ints
from pslib.search.state import NO_LIMIT, Phase
from pslib.search.waves import luby
from pslib.solving.assembly import Engine
from pslib.solving.books import Books
from pslib.solving.incumbent import Incumbent
from pslib.solving.neighbourhoods import Neighbourhoods, Point
from pslib.solving.trace import Trace

#: Under "dfs+restarts", the restarts get this many nodes for each one of the first run.
RESTART_SHARE = 3.5
#: Under "dfs+lns", the neighbourhoods get this much work for each unit of the first run's, once
#: that has had its head start. So a quick proof takes at most a few times as long as without them.
NEIGHBOURHOOD_SHARE, HEAD_START = 2.5, 20_000_000
_SHORTEST_TURN = 50  # nodes


class Turns:
    """`engine` searches until the count of nodes or of fails reaches its stop."""

    def __init__(
        self, first: Engine, books: Books, trace: Trace | None, incumbent: Incumbent
    ) -> None:
        self.first = self.engine = first
        self._restarter = None if first.strategy.keeps_first_run else first
        self._books, self._trace, self._incumbent = books, trace, incumbent
        around_best = first.strategy.around_best
        self._neighbourhoods = Neighbourhoods(first.options, incumbent) if around_best else None
        self._fails = first.options.restart_fails if first.strategy.restarts else NO_LIMIT
        self.node_stop, self.fail_stop = NO_LIMIT, self._fails
        if trace:
            trace._follow(first)

    @property
    def engines(self) -> set[Engine]:
        return {self.first, self._restarter or self.first}

    @property
    def is_over(self) -> bool:
        counts = self._books.counts
        return counts.fails >= self.fail_stop or counts.nodes >= self.node_stop

    def next(self) -> Iterator[None]:
        """Restart, unless a first run that is kept has yet to get its share."""
        counts, waves, options = self._books.counts, len(self._books.by_wave), self.first.options
        self._fails = options.restart_fails * luby(waves)
        if self.first.strategy.keeps_first_run and (owed := self._owed()) > 0:
            self.engine, self.node_stop, self.fail_stop = self.first, counts.nodes + owed, NO_LIMIT
            self.engine.model.store.cutoff = self._incumbent.cutoff
            return
        if self._restarter is None:
            own = replace(options, strategy="lns" if self._neighbourhoods else "restarts")
            self._restarter = Engine(self.first.model.problem, own, counts)
            if self._trace:
                self._trace._follow(self._restarter)
            yield from (None for _ in self._restarter.prepare())
        self.engine = self._restarter
        self.engine.waves.begin(waves)
        self.engine.node.seed = mix(options.seed, waves)
        self.engine.model.store.cutoff = self._incumbent.cutoff
        if self._neighbourhoods:
            self._fails = self._neighbourhoods.next(self.engine)
        self.node_stop, self.fail_stop = NO_LIMIT, counts.fails + self._fails
        self.start_wave()

    def _owed(self) -> int:
        """The nodes by which the first run is behind its share."""
        nodes, own = self._books.counts.nodes, int(self._books.by_wave[0][0])
        if not self._neighbourhoods:
            return math.ceil((nodes - own + 2 * self._fails) / RESTART_SHARE) - own
        others = self._restarter.work if self._restarter else 0
        due = HEAD_START + others / NEIGHBOURHOOD_SHARE - self.first.work
        owed = min(int(own * due / (self.first.work + 1)), own + _SHORTEST_TURN)
        return owed if owed >= _SHORTEST_TURN else 0

    def note_solution(self, solution: Any, leaf: Ints | None = None) -> None:
        """Tell the neighbourhoods of a solution, with its values if it is a leaf of the tree."""
        model = self.first.model
        if not (self._neighbourhoods and model.optimises):
            return
        if (values := model.encode(solution) if leaf is None else leaf) is None:
            return
        point = Point(np.array(values[: model.decisions]), model.sign * model.objective(solution))
        is_own = self.engine is self._restarter
        share = self._neighbourhoods.offer(point, self.engine if is_own else None)
        # Or a run that improves by tiny steps, without a fail, would never end.
        self.fail_stop -= math.ceil(share * self._fails) if self.fail_stop < NO_LIMIT else 0

    def end_wave(self) -> bool:
        """Whether the tree that has ended was whole. If not, its turn is over."""
        around = self._neighbourhoods
        if around is None or around.is_complete or self.engine is not self._restarter:
            return True
        around.is_exhausted, self.node_stop, self.engine.state.phase = True, 0, Phase.START_WAVE
        return False

    def start_wave(self) -> None:
        self._books.open_wave()
        self.engine.state.phase = Phase.START_WAVE

    def tie_sizes(self) -> dict[int, int]:
        totals: Counter[int] = Counter()
        for engine in self.engines:
            counts = engine.state.branching.tie_sizes
            totals.update({size: int(counts[size]) for size in counts.nonzero()[0].tolist()})
        return dict(sorted(totals.items()))
