"""Answer the engine's events, one short step at a time."""

import math
from collections.abc import Generator, Hashable, Iterator
from time import perf_counter
from typing import Any

from pslib.engine.bits import mix
from pslib.engine.kernel import Hook, bound
from pslib.errors import InputError
from pslib.options import Options
from pslib.search.gathering import Leaves, gather
from pslib.search.state import NO_LIMIT, Event, Phase
from pslib.search.waves import Tree
from pslib.solving.assembly import Engine
from pslib.solving.books import Books
from pslib.solving.incumbent import Incumbent
from pslib.solving.result import WaveCounts
from pslib.solving.trace import Trace
from pslib.solving.turns import Turns
from pslib.subproblems.registry import Subproblem, solver_for
from pslib.subproblems.request import HAND_BACK, Steps

_FEW_SOLUTIONS = 64  # only a longer enumeration gains by gathering them
_STEP_SECONDS = 0.001


class Driver:
    """`steps` yields each solution, and None wherever the search can pause."""

    def __init__(self, problem: Any, options: Options, record: int) -> None:
        self.options, self.books = options, Books(listening=bool(record))
        first = Engine(problem, options, self.books.counts)
        self.counts, self.model = self.books.counts, first.model
        self.trace = Trace(self.model, options, record) if record else None
        self._solver = solver_for(problem.kind, options.subproblem)
        may_repeat = first.waves.tree != Tree.STABLE or first.strategy.restarts
        may_repeat |= self.model.repeats or options.patience is not None or self._solver is not None
        self.incumbent = Incumbent(self.model, options.all_solutions, may_repeat)
        self.turns = Turns(first, self.books, self.trace, self.incumbent)
        #: Once a list is set here, an enumeration may add solutions to it and not yield them.
        self.gathered: list[Any] | None = None
        self._leaves: Leaves | None = None
        self._gathers = not (may_repeat or record or self.model.optimises or self.model.rest)
        self.finished = False
        self.stopped_by: str | None = None
        #: What `Model.cut_short` said of the finished search.
        self.cut_short: dict[Hashable, bool] = {}
        self._complete = self._solver is None or self._solver.complete
        self._waiting = False  # whether the engine stands before a node that it may not enter
        self._node_limit = NO_LIMIT if options.node_limit is None else options.node_limit
        self._fail_limit = NO_LIMIT if options.fail_limit is None else max(1, options.fail_limit)
        self.pause_after(None)

    @property
    def _engine(self) -> Engine:
        return self.turns.engine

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
        try:
            yield from self._answering()
        finally:  # a constraint in Python may have paused, and hold a thread
            for engine in self.turns.engines:
                engine.model.network.python_constraints.clear()

    def _answering(self) -> Iterator[Any]:
        for solution in self.turns.first.prepare():
            yield solution if solution is not None and self._take(solution, None) else None
            if self.finished:
                return
        if self.trace:
            self.trace._log.sign = self.model.sign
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
        node, leaf = self._engine.node, self._engine.state.solution
        solution = self._engine.model.decode(leaf.tolist())
        self._allow_for_negating(solution)
        if self.incumbent.is_repeat(solution):
            outcome = "skipped"
        elif self._take(solution, node.discrepancy, leaf):
            outcome = "solution"
        else:
            outcome = "fail"
            self.counts.fails += 1
        if self.trace:
            self.trace._conclude(outcome, solution)
        self._engine.leave_solution()
        if self._gathers and self.gathered is not None and self.incumbent.count >= _FEW_SOLUTIONS:
            self._leaves = Leaves(self._engine.state)
            self._engine.loop = bound(Hook(gather, self._leaves))
        return solution if outcome == "solution" else None

    def _allow_for_negating(self, solution: Any) -> None:
        """A model may also maximise by reporting its variable's negative, as a cost to minimise."""
        model, cost = self.model, self._engine.model.store.bound
        if model.sign < 0 and "sign" not in vars(model) and model.objective(solution) == cost != 0:
            model.sign = 1

    def _take(self, solution: Any, discrepancy: int | None, leaf: Any = None) -> bool:
        """Neighbourhoods hear of a solution even if it is no improvement."""
        is_taken = self._accept(solution, discrepancy)
        if self._engine.strategy.around_best:
            self.turns.note_solution(solution, leaf)
            self._set_stops()
        return is_taken

    def _accept(self, solution: Any, discrepancy: int | None) -> bool:
        earlier = self.incumbent.best
        if not self.incumbent.offer(solution, discrepancy):
            return False
        options = self.options
        if not self.model.optimises:
            self.finished = not options.all_solutions
            return True
        if (best := self.incumbent.best) and best is not earlier:
            self.books.note_objective(best.objective)
        store = self._engine.model.store
        store.cutoff = min(store.cutoff, self.incumbent.cutoff)
        self._engine.view._incumbent = best and best.objective
        if not options.all_solutions:
            self._engine.waves.incumbent_improved()
        if options.target is not None and self.incumbent.reaches(options.target):
            self.finish("target")
        elif self.incumbent.cost <= self.model.endless > -math.inf and not options.all_solutions:
            self.finish("unbounded")
        return True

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
            yield solution if is_new and self._take(solution, node.discrepancy) else None
            if self.finished:
                return

    def _noting_completeness(self, answers: Steps) -> Iterator[Any]:
        complete = yield from answers
        self._complete &= complete is not False
        if complete is HAND_BACK:
            self._engine.node.partitions, self._engine.state.phase = False, Phase.SELECT
            if self.trace:
                self.trace._conclude("branch")

    def _end_wave(self) -> None:
        engine = self._engine
        self._book()
        if not self.turns.end_wave():
            self._set_stops()
        elif engine.next_wave():
            self.turns.start_wave()
        elif engine.waves.capped:
            self.finish("beam" if engine.strategy.beam else "discrepancy")
        elif not self._complete:
            self.finish("incomplete")
        else:  # a proof, within the domains, which may be narrower than the problem's own
            self.finish(None)
            cost = math.inf if self.options.all_solutions else self.incumbent.cost
            self.cut_short = self.model.cut_short(cost)

    def _reach_limit(self) -> Iterator[None]:
        if self.counts.nodes >= self._node_limit:
            self.finish("nodes")
        elif self.counts.fails >= self._fail_limit:
            self.finish("fails")
        elif self.turns.is_over:
            self._book()
            yield from self.turns.next()
            self._engine.view._incumbent = self.incumbent.best and self.incumbent.best.objective
            self._set_stops()
        yield None

    def _set_stops(self) -> None:
        self.counts.node_stop = min(self._pause_at, self.turns.node_stop, self._node_limit)
        self.counts.fail_stop = min(self.turns.fail_stop, self._fail_limit)

    def _book(self) -> None:
        self.books.enter(self._engine.state.wave.number, self.incumbent.count)

    def wave_counts(self) -> list[WaveCounts]:
        self._book()
        return self.books.waves()

    def bound(self) -> float | None:
        is_unlimited = self.stopped_by == "unbounded" or any(self.cut_short.values())
        if is_unlimited or not self.model.optimises:
            return None
        if self.has_proof:
            return self.incumbent.proved_bound(math.inf)
        root = self.turns.first.state.root
        bound = self.model.store.bound if root.trail_length < 0 else root.bound
        waves = self.turns.first.waves
        return self.incumbent.proved_bound(max(bound, waves.bound) if self._complete else bound)


def _checked_answer(model: Any, answer: Any) -> Any:
    try:
        return model.checked(answer)
    except (InputError, TypeError) as error:
        raise InputError(f"the sub-problem solver returned no solution: {error}") from error
