"""Answer the engine's events, one short step at a time, and keep the books."""

import math
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import SLICE, dispatch
from pslib.errors import InputError
from pslib.search import state as events
from pslib.search.waves import Tree, Waves, luby
from pslib.solving.assembly import NO_LIMIT, Engine
from pslib.solving.incumbent import Incumbent
from pslib.solving.result import Wave
from pslib.solving.trace import Trace
from pslib.subproblems.registry import Subproblem, solver_for


class Driver:
    """`steps` yields each solution, and None wherever the search can pause."""

    def __init__(self, engine: Engine, record: int) -> None:
        self.engine, self.options, self.state = engine, engine.options, engine.state
        self.waves = Waves(self.state.wave, engine.tree)
        self.solver = solver_for(self.options.subproblem)
        may_repeat = engine.tree != Tree.STABLE or engine.strategy.restarts or bool(self.solver)
        self.incumbent = Incumbent(engine.model, self.options.all_solutions, may_repeat)
        self.trace = Trace(engine.model, record) if record else None
        self.state.listening = bool(record)
        self.complete = self.solver is None or self.solver.complete
        self.finished = False
        self.stopped_by: str | None = None
        self._pause_at = NO_LIMIT
        self._waiting = False  # whether the engine stands before a node that it may not enter
        self._wave_ends: list[tuple[int, ...]] = [(0, 0, 0, 0)]
        self._restart_at = self._restart_budget()
        self._set_stops()

    def pause_after(self, nodes: int | None) -> None:
        self._pause_at = NO_LIMIT if nodes is None else self.state.nodes + nodes
        self._set_stops()

    @property
    def at_pause(self) -> bool:
        return self.state.nodes >= self._pause_at and self._waiting

    @property
    def has_proof(self) -> bool:
        """Whether an optimisation has ruled out every better solution."""
        return self.engine.model.optimises and self.finished and self.stopped_by is None

    def steps(self) -> Generator[Any, None, None]:
        for solution in self.engine.model.prepare():
            yield solution if solution is not None and self._accept(solution, None) else None
            if self.finished:
                return
        self.engine.seal()
        state, store = self.state, self.state.store
        if not store.sizes.all():  # a domain that is empty from the start
            state.nodes, state.parent_serial, state.phase = 1, -1, events.FAIL
        code, data = self.engine.advance.code, self.engine.advance.data
        while not self.finished:
            store.work = 0
            event = dispatch(code, data, SLICE)
            self._waiting = event == events.LIMIT_REACHED
            if event == events.SOLUTION:
                yield self._take_leaf()
            elif event == events.NEED_SUBPROBLEM:
                yield from self._delegate()
            elif event == events.NEED_VARIABLE:
                self.engine.ranker.rank((yield from self.engine.choose_in_python()))
                yield None
            elif event == events.NEED_CONSTRAINT:
                yield from self._propagate_in_python()
            else:
                self._answer(event)
                yield None

    def _answer(self, event: int) -> None:
        state, engine = self.state, self.engine
        if event == events.NEED_RANKS:
            engine.ranker.rank(state.node.variable)
        elif event == events.STACK_FULL:
            state.stack.grow()
        elif event == events.WAVE_ENDED:
            self._end_wave()
        elif event == events.LIMIT_REACHED:
            self._reach_limit()
        elif event != events.SLICE_USED and self.trace:
            self.trace._observe(event, state)

    def _propagate_in_python(self) -> Iterator[None]:
        propagator = self.state.network.python_constraints[self.state.store.culprit]
        while (alive := propagator()) is None:
            yield None
        if not alive:
            self.state.phase = events.FAIL
        yield None

    def _take_leaf(self) -> Any:
        state = self.state
        solution = self.engine.model.decode(state.solution.tolist())
        if self.incumbent.is_repeat(solution):
            outcome = "skipped"
        elif self._accept(solution, state.node.discrepancy):
            outcome = "solution"
        else:
            outcome = "fail"
            state.fails += 1
        if self.trace:
            self.trace._conclude(outcome)
        return solution if outcome == "solution" else None

    def _accept(self, solution: Any, discrepancy: int | None) -> bool:
        if not self.incumbent.offer(solution, discrepancy):
            return False
        model, options = self.engine.model, self.options
        if not model.optimises:
            self.finished = not options.all_solutions
            return True
        self.engine.view._incumbent = model.sign * self.incumbent.cost
        if not options.all_solutions:
            self.waves.incumbent_improved()
        if options.target is not None and self.incumbent.reaches(options.target):
            self.finish("target")
        return True

    def _delegate(self) -> Iterator[Any]:
        assert self.solver is not None
        node, model = self.state.node, self.engine.model
        if self.trace:
            self.trace._conclude("delegated")
        seed = mix(node.seed, node.path_hash)
        request = Subproblem(self.engine.view, node.store.cutoff, self.options.all_solutions, seed)
        for answer in self._noting_completeness(self.solver.solve(request)):
            solution = None if answer is None else _checked_answer(model, answer)
            is_new = solution is not None and not self.incumbent.is_repeat(solution)
            yield solution if is_new and self._accept(solution, node.discrepancy) else None
            if self.finished:
                return

    def _noting_completeness(self, answers: Generator[Any, None, bool | None]) -> Iterator[Any]:
        self.complete &= (yield from answers) is not False

    def _end_wave(self) -> None:
        if self.waves.advance(self.state.store.cutoff):
            self._start_wave()
        elif self.waves.capped:
            self.finish("beam" if self.engine.strategy.beam else "discrepancy")
        else:
            self.finish(None if self.complete else "incomplete")

    def _reach_limit(self) -> None:
        state, options = self.state, self.options
        if options.node_limit is not None and state.nodes >= options.node_limit:
            self.finish("nodes")
        elif options.fail_limit is not None and state.fails >= max(1, options.fail_limit):
            self.finish("fails")
        elif state.fails >= self._restart_at:
            self.waves.restart()
            state.node.seed = mix(options.seed, state.wave.number)
            self._restart_at = self._restart_budget()
            self._set_stops()
            self._start_wave()

    def _start_wave(self) -> None:
        self._wave_ends.append(self._totals())
        self.state.phase = events.START

    def _restart_budget(self) -> int:
        if not self.engine.strategy.restarts:
            return NO_LIMIT
        return self.state.fails + self.options.restart_fails * luby(self.state.wave.number)

    def _set_stops(self) -> None:
        nodes, fails = self.options.node_limit, self.options.fail_limit
        self.state.node_stop = min(self._pause_at, NO_LIMIT if nodes is None else nodes)
        self.state.fail_stop = min(self._restart_at, NO_LIMIT if fails is None else max(1, fails))

    def finish(self, reason: str | None) -> None:
        self.finished, self.stopped_by = True, reason

    def _totals(self) -> tuple[int, ...]:
        return self.state.nodes, self.state.fails, self.state.subproblems, self.incumbent.count

    def wave_counts(self) -> list[Wave]:
        counts = np.diff([*self._wave_ends, self._totals()], axis=0).tolist()
        return [Wave(number, *row) for number, row in enumerate(counts)]

    def bound(self) -> float | None:
        state = self.state
        if not self.engine.model.optimises:
            return None
        if self.has_proof:
            return self.incumbent.proved_bound(math.inf)
        is_in_first_root = state.nodes <= 1 and state.root_bound == -math.inf
        bound = state.store.bound if is_in_first_root else state.root_bound
        return self.incumbent.proved_bound(max(bound, self.waves.bound) if self.complete else bound)


def _checked_answer(model: Any, answer: Any) -> Any:
    try:
        return model.checked(answer)
    except (InputError, TypeError) as error:
        raise InputError(f"the sub-problem solver returned no solution: {error}") from error
