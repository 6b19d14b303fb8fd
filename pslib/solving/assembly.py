"""Put together the model and the engine's pieces that a set of options asks for."""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.kernel import SLICE, Hook, bound, call, ints
from pslib.heuristics.combinations import Combination
from pslib.options import Options, resolve
from pslib.propagation.network import propagate
from pslib.search import tournament, variable_orders
from pslib.search.branching import Branching, Cost, Randomiser, randomise
from pslib.search.decisions import Decision, narrow_interval
from pslib.search.frontier import Frontier, defer_child, enter_deferred
from pslib.search.loop import advance
from pslib.search.neighbourhood import Neighbourhood, Way, keep_at_once, kept_first, window_first
from pslib.search.node import NONE, Node
from pslib.search.ranges import Rest, focus_on_rest, list_ranges, needs_labelling
from pslib.search.stack import Stack, pop, top
from pslib.search.state import NO_LIMIT, Counts, Event, Phase, Root, State, unchanged
from pslib.search.strategies import STRATEGIES, Patience, bound_cut_child, due_with_patience
from pslib.search.ties import tie_rule
from pslib.search.variable_orders import LEARNING_ORDERS, VARIABLE_ORDERS, Order, Untied
from pslib.search.view import NodeView
from pslib.search.waves import Tree, Waves, WaveState
from pslib.solving.callbacks import Ranker, chosen_variable, python_order
from pslib.subproblems.registry import IN_ENGINE

PYTHON_WORK = 10_000  # what a question to Python counts as
_WAY_OPTIONS = ("heuristic", "variable_order")


class Engine:
    """A model with a search state, to `prepare` and then `run_slice`.

    A hook that its own data holds does not keep that data, which would then wait for the cycle
    collector. The engine keeps it instead.
    """

    def __init__(self, problem: Any, options: Options, counts: Counts) -> None:
        model = problem.family.model(problem, options)
        self.model, self.options = model, options
        self.strategy = STRATEGIES[options.strategy]
        self._restarts = self.strategy.restarts and not self.strategy.keeps_first_run
        self._is_around_best = self.strategy.around_best and self._restarts
        self.node = Node(model.store, model.decisions, mix(options.seed, 0), model.most_listed)
        self.view = NodeView(model, self.node)
        self.ranker = Ranker(options.heuristic, model, self.node, self.view)
        self._frontier: Frontier | None = None
        self._has_intervals = model.store.has_intervals
        self._nothing = Hook(unchanged, self.node)
        self.state = self._new_state(counts)
        self._attach_decisions()
        self._attach_strategy()
        self._tournament: tournament.Tournament | None = None
        self._avoids_ties = options.variable_order == "untied-first"
        order = self._variable_order("guided" if self._avoids_ties else options.variable_order)
        self.state.choose_variable = self._untied_first(order) if self._avoids_ties else order
        if self._is_around_best:
            self._attach_neighbourhood()
        #: A count of the work done so far, which is the same however the search is paused.
        self.work = 0
        if penalty := model.penalty(self.node):
            self.state.penalty = penalty
            self.state.bound_cut_child = Hook(bound_cut_child, self.state, keep=False)
        self._patience: Patience | None = None
        # A first run that is kept needs no patience: it gives way to the restarts.
        if options.patience and self.node.partitions and not self.strategy.keeps_first_run:
            self._patience = Patience(state=self.state, fails=options.patience)
            self.state.due_in_subproblem = Hook(due_with_patience, self._patience, keep=False)
        self.waves = Waves(self.state.wave, self._tree())
        #: Runs a slice. `Leaves` or a trace may take its place.
        self.loop = bound(Hook(advance, self.state))

    def prepare(self) -> Iterator[Any]:
        """The model's steps. Until they end, it may still add constraints and memory."""
        yield from self.model.prepare()
        state = self.state
        self.model.network.close()
        state.stack = state.decision.stack = Stack(self.node, state.network)
        if self._tournament:
            self._tournament.index_constraints()
        state.root.memory = ints(state.store.memory_size)
        if not state.store.sizes.all():  # a domain that is empty from the start
            state.counts.nodes, state.phase = 1, Phase.FAIL

    def run_slice(self) -> int:
        """Search for a few milliseconds at most, and return the event that ended that."""
        state = self.state
        state.store.work = 0
        self.view._built.clear()
        if self._has_intervals:
            propagating = state.phase == Phase.PROPAGATE
            state.network.make_room(state.decision.trail_length if propagating else None)
        if self._frontier:
            self._frontier.make_room()
        event = self.loop(SLICE)
        self.work += state.store.work + PYTHON_WORK * (event > Event.LIMIT_REACHED)
        return event

    def search_with(self, way: Way) -> None:
        """Search what the next neighbourhoods leave free in one of the ways in `searches`."""
        self.neighbourhood.way = way
        self.state.branching.binary = way.binary

    def leave_solution(self) -> None:
        """Drop the choices that made no difference to the solution as it is shown."""
        stack, rest = self.state.stack, self.model.rest
        while rest and stack.height and top(stack).variable >= rest.shown:
            pop(stack)

    def next_wave(self) -> bool:
        """Close the wave that has ended and set up the next. False if there is none."""
        if self._patience and self._patience.renew():
            self.waves.incumbent_improved()  # so the next wave skips nothing
            self._attach_strategy()  # a frontier serves for one wave
        return self.waves.advance(self.model.store.cutoff)

    def _tree(self) -> Tree:
        order = self.options.variable_order
        learns = self.model.learns or self.ranker.learns or str(order) in LEARNING_ORDERS
        if learns or self._is_around_best:
            return Tree.CHANGING
        is_users = self.ranker.is_users or callable(order) or self.strategy.is_users
        return Tree.UNKNOWN if is_users else Tree.STABLE

    def choose_in_python(self) -> Generator[None, None, int]:
        order = self.options.variable_order
        if callable(order):
            return chosen_variable(order, self.view)
        if self._avoids_ties:
            for index in self.view._candidates():
                yield from self.ranker.rank(index)
                call(self._untied.note_tie, index)
            return call(self._untied.guide_past_ties, 0)
        node, regrets = self.node, {}
        start = mix(node.seed, node.path_hash) % node.decisions if self._restarts else 0
        for index in sorted(self.view._candidates(), key=lambda index: index < start):
            regrets[index] = yield from self.ranker.regret(index)
        return max(regrets, key=regrets.__getitem__)

    def _new_state(self, counts: Counts) -> State:
        options, store, limit = self.options, self.model.store, self.options.discrepancy_limit
        length = store.variables if self.model.rest else self.model.decisions
        self.node.partitions = options.branching == "partitioning"
        return State(
            store=store,
            network=self.model.network,
            node=self.node,
            decision=Decision(parent_serial=-1, mask=ints(store.words)),
            root=Root(trail_length=-1, bound=-np.inf),
            wave=WaveState(),
            counts=counts,
            solution=ints(length),
            solution_length=length,
            propagate=Hook(propagate, self.model.network),
            choice_work=self.model.decisions + 100,
            rank=self.ranker.shortcut or self.ranker.hook,
            rank_focuses=bool(self.ranker.shortcut),
            branching=self._branching(),
            discrepancies_first=self.strategy.discrepancies_first,
            discrepancy_limit=NO_LIMIT if limit is None else limit,
            repartitions=options.subproblem == "partition",
            delegates=options.subproblem not in IN_ENGINE,
            focus_on_rest=self._nothing,
            bound_cut_child=self._nothing,
            resume=self._nothing,
            due_in_subproblem=self._nothing,
            weigh_fail=self._nothing,
            narrow_root=self._nothing,
            keeps_root=True,
        )

    def _branching(self) -> Branching:
        options, node = self.options, self.node
        # Around the best, the tie rule gives the windows their width instead.
        rule = tie_rule("exact" if self._is_around_best else options.ties, node)
        at_random = options.tie_break == "random"
        return Branching(
            partitioning=node.partitions,
            binary=options.binary,
            cost=Cost[options.discrepancy_cost.upper()],
            end_of_group=rule,
            shuffle_ties=at_random or self._restarts,
            randomise=Hook(randomise, Randomiser(node, options.noise, at_random, rule))
            if at_random or options.noise
            else self._nothing,
            needs_labelling=self._nothing,
            group_ends=ints(len(node.values)),
            tie_sizes=ints(len(node.values) + 1),
        )

    def _attach_neighbourhood(self) -> None:
        """The model adds more ways to search, unless the user chose a heuristic or an order."""
        state, options, store = self.state, self.options, self.model.store
        usual = resolve(self.model.problem.family, options.preset)
        is_free = all(getattr(options, n) == getattr(usual, n) for n in _WAY_OPTIONS)
        own = Way(choose=state.choose_variable, rank=state.rank, rank_focuses=state.rank_focuses)
        own.binary, own.may_overrule = options.binary, is_free
        self.searches = [own]
        for order, rank in self.model.other_searches(self.node) if is_free else ():
            choose = self._variable_order(order) if isinstance(order, str) else order
            way = Way(choose=choose, rank=rank, rank_focuses=True, binary=True, may_overrule=True)
            self.searches.append(way)
        watched = self._tournament.order if self._tournament else Order(node=self.node)
        data = self.neighbourhood = Neighbourhood(self.node, state.counts, watched)
        self.search_with(own)
        state.choose_variable, state.rank = Hook(kept_first, data), Hook(window_first, data)
        state.narrow_root, state.rank_focuses = Hook(keep_at_once, data), True
        #: By decision: how far apart its values lie before the search.
        self.spans = np.array(store.high - store.low if store.keeps_bounds else store.sizes - 1)
        self.spans = self.spans[: self.model.decisions]

    def _variable_order(self, name: Any) -> Hook:
        is_randomised = self._restarts
        if name == "guided" and (guide := self.ranker.guide or self.model.guide(self.node)):
            if not isinstance(guide, str):
                return guide
            name, is_randomised = guide, False
        if name == "regret-wdeg" and self.ranker.weighted_regret:
            return self.ranker.weighted_regret
        if callable(name) or (name == "regret" and self._ranks_slowly):
            return Hook(python_order, self.node)
        order = Order(node=self.node, network=self.model.network, heuristic=self.ranker.hook)
        order.randomised = is_randomised
        kernel = VARIABLE_ORDERS[name]
        weighs = kernel is variable_orders.domain_over_weight
        is_scan = (weighs or kernel is variable_orders.smallest_domain) and not self._avoids_ties
        if is_scan and self.model.decisions >= tournament.MANY_DECISIONS and not self._frontier:
            self._tournament = self._tournament or tournament.Tournament(order, self.state, weighs)
            if self._tournament.weighs == weighs:  # there is room for only one
                return Hook(tournament.winner, self._tournament)
        return Hook(kernel, order)

    @property
    def _ranks_slowly(self) -> bool:
        """Whether ranking every domain would overrun a slice. Python can pause between them."""
        is_combined = isinstance(self.options.heuristic, Combination) and self.model.store.words > 2
        return self.ranker.needs_steps or is_combined or self.model.store.sizes.sum() > SLICE

    def _untied_first(self, guide: Hook) -> Hook:
        self._untied = Untied(self.node, self.ranker.hook, self.state.branching.end_of_group, guide)
        if self._ranks_slowly:
            return Hook(python_order, self.node)
        return Hook(variable_orders.untied_first, self._untied)

    def _attach_decisions(self) -> None:
        decision, model = self.state.decision, self.model
        if self._has_intervals or model.most_listed:
            self.node.list_ranges = Hook(list_ranges, self.node, keep=False)
        if self._has_intervals:
            decision.narrow = Hook(narrow_interval, decision, keep=False)
            self.state.branching.needs_labelling = Hook(needs_labelling, decision, keep=False)
        if model.rest:
            shown, maximised = model.rest
            high = NONE if maximised is None else maximised
            rest = Rest(node=self.node, shown=shown, preferred_high=high)
            self.state.focus_on_rest = Hook(focus_on_rest, rest)

    def _attach_strategy(self) -> None:
        state, options = self.state, self.options
        if self.strategy.schedule:
            state.schedule = Hook(self.strategy.schedule, state, keep=False)
            state.schedule_is_users = self.strategy.is_users
            return
        width = options.beam_width if self.strategy.beam else 0
        frontier = self._frontier = Frontier(state, options.frontier_limit, width)
        state.schedule = Hook(defer_child, frontier, keep=False)
        state.resume = Hook(enter_deferred, frontier, keep=False)
