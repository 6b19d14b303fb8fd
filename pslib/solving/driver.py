"""Answer the engine's events, one short step at a time, and keep the books."""

import math
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import Hook, bound
from pslib.errors import InputError
from pslib.options import Options
from pslib.search.gathering import Leaves, gather
from pslib.search.state import NO_LIMIT, NOTED_DEPTHS, Counts, Event, Phase
from pslib.search.waves import Tree, luby
from pslib.solving.assembly import Engine, build_model
from pslib.solving.incumbent import Incumbent
from pslib.solving.result import History, Wave
from pslib.solving.trace import Trace
from pslib.subproblems.registry import Subproblem, solver_for

#: Under "dfs+restarts", the restarts get this many nodes for each one of the first run.
RESTART_SHARE = 3.5
_FEW_SOLUTIONS = 64  # only a longer enumeration gains by gathering them
_STEP_SECONDS = 0.001


class Driver:
    """`steps` yields each solution, and None wherever the search can pause."""

    def __init__(self, problem: Any, options: Options, record: int) -> None:
        self.options = options
        self.counts = Counts(listening=bool(record), reached_at=np.empty(NOTED_DEPTHS, np.int64))
        self._objectives: list[tuple[int, Any]] = []
        self.model = build_model(problem, options)
        self._first = self._engine = Engine(self.model, options, self.counts)
        self._restarter = None if self._first.strategy.keeps_first_run else self._first
        self._solver = solver_for(problem.kind, options.subproblem)
        may_repeat = self._first.tree != Tree.STABLE or self._first.strategy.restarts
        may_repeat |= options.patience is not None
        self.incumbent = Incumbent(
            self.model,
            options.all_solutions,
            may_repeat or self.model.repeats or bool(self._solver),
        )
        self.trace = Trace(self.model, options, record) if record else None
        if self.trace:
            self.trace._follow(self._first)
        #: Once a list is set here, an enumeration may add solutions to it and not yield them.
        self.gathered: list[Any] | None = None
        self._leaves: Leaves | None = None
        self._gathers = not (may_repeat or self._solver or record)
        self._gathers &= not (self.model.optimises or self.model.rest or self.model.repeats)
        self.finished = False
        self.stopped_by: str | None = None
        self._complete = self._solver is None or self._solver.complete
        self._waiting = False  # whether the engine stands before a node that it may not enter
        self._by_wave, self._booked = [np.zeros(4, np.int64)], np.zeros(4, np.int64)
        self._pause_at = self._turn_nodes = NO_LIMIT
        self._turn_fails = options.restart_fails if self._first.strategy.restarts else NO_LIMIT
        self._set_stops()

    def pause_after(self, nodes: int | None) -> None:
        self._pause_at = NO_LIMIT if nodes is None else self.counts.nodes + nodes
        self._set_stops()

    @property
    def at_pause(self) -> bool:
        return self.counts.nodes >= self._pause_at and self._waiting

    @property
    def has_proof(self) -> bool:
        """Whether an optimisation has ruled out every better solution."""
        return self.model.optimises and self.finished and self.stopped_by is None

    def finish(self, reason: str | None) -> None:
        self.finished, self.stopped_by = True, reason

    def steps(self) -> Generator[Any, None, None]:
        for solution in self._first.prepare():
            yield solution if solution is not None and self._accept(solution, None) else None
            if self.finished:
                return
        while not self.finished:
            engine = self._engine
            self._waiting, event = False, engine.run_slice()
            if event == Event.NEED_CONSTRAINT:
                event = yield from self._propagate_in_python()
            self._take_gathered()
            self._waiting = event == Event.LIMIT_REACHED
            if event == Event.SOLUTION:
                yield self._take_leaf()
            elif event == Event.NEED_RANKS:
                yield from engine.ranker.rank(engine.node.variable)
            elif event == Event.NEED_VARIABLE:
                yield from engine.ranker.rank((yield from engine.choose_in_python()))
            elif event == Event.NEED_SUBPROBLEM:
                yield from self._delegate()
            elif event == Event.LIMIT_REACHED:
                yield from self._reach_limit()
            else:
                self._answer(event)
                yield None

    def _answer(self, event: int) -> None:
        if event == Event.STACK_FULL:
            self._engine.state.stack.grow()
        elif event == Event.WAVE_ENDED:
            self._end_wave()

    def _take_gathered(self) -> None:
        if self._leaves and self._leaves.count and self.gathered is not None:
            solutions = self.model.decode_all(self._leaves.take())
            self.gathered += solutions
            self.incumbent.count += len(solutions)

    def _propagate_in_python(self) -> Generator[None, None, int]:
        """Search on for as long as the engine asks for constraints. Returns its next event."""
        state, pause_at = self._engine.state, perf_counter() + _STEP_SECONDS
        store, propagators = state.store, state.network.python_constraints
        event = asks = int(Event.NEED_CONSTRAINT)
        fail, run_slice = int(Phase.FAIL), self._engine.run_slice
        while event == asks:
            propagator = propagators[store.culprit]
            alive = None
            while alive is None:
                alive = propagator()
                if alive is None or perf_counter() > pause_at:
                    self._take_gathered()
                    yield None
                    pause_at = perf_counter() + _STEP_SECONDS
            if not alive:
                state.phase = fail
            event = run_slice()
        return event

    def _take_leaf(self) -> Any:
        node = self._engine.node
        solution = self._engine.model.decode(self._engine.state.solution.tolist())
        if self.incumbent.is_repeat(solution):
            outcome = "skipped"
        elif self._accept(solution, node.discrepancy):
            outcome = "solution"
        else:
            outcome = "fail"
            self.counts.fails += 1
        if self.trace:
            self.trace._conclude(outcome)
        self._engine.leave_solution()
        if self._gathers and self.gathered is not None and self.incumbent.count >= _FEW_SOLUTIONS:
            self._leaves = Leaves(self._engine.state)
            self._engine.loop = bound(Hook(gather, self._leaves))
        return solution if outcome == "solution" else None

    def _accept(self, solution: Any, discrepancy: int | None) -> bool:
        earlier = self.incumbent.best
        if not self.incumbent.offer(solution, discrepancy):
            return False
        options = self.options
        if not self.model.optimises:
            self.finished = not options.all_solutions
            return True
        if (best := self.incumbent.best) and best is not earlier:
            self._objectives.append((self.counts.nodes, best.objective))
        self._share_incumbent()
        if not options.all_solutions:
            self._engine.waves.incumbent_improved()
        if options.target is not None and self.incumbent.reaches(options.target):
            self.finish("target")
        return True

    def _share_incumbent(self) -> None:
        self._engine.model.store.cutoff = self.model.store.cutoff
        self._engine.view._incumbent = self.incumbent.best and self.incumbent.best.objective

    def _delegate(self) -> Iterator[Any]:
        assert self._solver is not None
        node, view = self._engine.node, self._engine.view
        if self.trace:
            self.trace._conclude("delegated")
        seed = mix(node.seed, node.path_hash)
        request = Subproblem(view, node.store.cutoff, self.options.all_solutions, seed)
        for answer in self._noting_completeness(self._solver.solve(request)):
            solution = None if answer is None else _checked_answer(self._engine.model, answer)
            is_new = solution is not None and not self.incumbent.is_repeat(solution)
            yield solution if is_new and self._accept(solution, node.discrepancy) else None
            if self.finished:
                return

    def _noting_completeness(self, answers: Generator[Any, None, bool | None]) -> Iterator[Any]:
        complete = yield from answers
        self._complete &= complete is not False

    def _end_wave(self) -> None:
        engine = self._engine
        self._book()
        if engine.next_wave():
            self._start_wave()
        elif engine.waves.capped:
            self.finish("beam" if engine.strategy.beam else "discrepancy")
        else:
            self.finish(None if self._complete else "incomplete")

    def _start_wave(self) -> None:
        self._by_wave.append(np.zeros(4, np.int64))
        self._engine.state.phase = Phase.START_WAVE

    def _reach_limit(self) -> Iterator[None]:
        counts, options = self.counts, self.options
        if options.node_limit is not None and counts.nodes >= options.node_limit:
            self.finish("nodes")
        elif options.fail_limit is not None and counts.fails >= max(1, options.fail_limit):
            self.finish("fails")
        elif counts.fails >= self._turn_fails or counts.nodes >= self._turn_nodes:
            yield from self._next_turn()
            self._share_incumbent()
            self._set_stops()
        yield None

    def _next_turn(self) -> Iterator[None]:
        """Restart, unless a first run that is kept has yet to get its share."""
        self._book()
        counts, options, number = self.counts, self.options, len(self._by_wave)
        fails, first_run = options.restart_fails * luby(number), int(self._by_wave[0][0])
        owed = math.ceil((counts.nodes - first_run + 2 * fails) / RESTART_SHARE) - first_run
        if self._first.strategy.keeps_first_run and owed > 0:
            self._engine = self._first
            self._turn_nodes, self._turn_fails = counts.nodes + owed, NO_LIMIT
            return
        if self._restarter is None:
            model = build_model(self.model.problem, options)
            self._restarter = Engine(model, replace(options, strategy="restarts"), counts)
            if self.trace:
                self.trace._follow(self._restarter)
            yield from (None for _ in self._restarter.prepare())
        self._engine = self._restarter
        self._engine.waves.restart(number)
        self._engine.node.seed = mix(options.seed, number)
        self._turn_nodes, self._turn_fails = NO_LIMIT, counts.fails + fails
        self._start_wave()

    def _set_stops(self) -> None:
        nodes, fails, counts = self.options.node_limit, self.options.fail_limit, self.counts
        counts.node_stop = min(
            self._pause_at, self._turn_nodes, NO_LIMIT if nodes is None else nodes
        )
        counts.fail_stop = min(self._turn_fails, NO_LIMIT if fails is None else max(1, fails))

    def _book(self) -> None:
        """Enter what has been counted since the last time under the wave in hand."""
        counts = self.counts
        totals = np.array([counts.nodes, counts.fails, counts.subproblems, self.incumbent.count])
        self._by_wave[self._engine.state.wave.number] += totals - self._booked
        self._booked = totals

    def wave_counts(self) -> list[Wave]:
        self._book()
        return [Wave(number, *row) for number, row in enumerate(np.array(self._by_wave).tolist())]

    def history(self) -> History:
        reached_at = self.counts.reached_at[: self.counts.deepest].tolist()
        depths = [(nodes, depth) for depth, nodes in enumerate(reached_at, 1)]
        return History(list(self._objectives), depths)

    def tie_sizes(self) -> dict[int, int]:
        totals: Counter[int] = Counter()
        for engine in {self._first, self._restarter or self._first}:
            counts = engine.state.branching.tie_sizes
            totals.update({size: int(counts[size]) for size in counts.nonzero()[0].tolist()})
        return dict(sorted(totals.items()))

    def bound(self) -> float | None:
        if not self.model.optimises:
            return None
        if self.has_proof:
            return self.incumbent.proved_bound(math.inf)
        root = self._first.state.root
        bound = self.model.store.bound if root.trail_length < 0 else root.bound
        waves = self._first.waves
        return self.incumbent.proved_bound(max(bound, waves.bound) if self._complete else bound)


def _checked_answer(model: Any, answer: Any) -> Any:
    try:
        return model.checked(answer)
    except (InputError, TypeError) as error:
        raise InputError(f"the sub-problem solver returned no solution: {error}") from error
