"""Put together the model and the engine's pieces that a set of options asks for."""

from collections.abc import Generator
from typing import Any

import numpy as np

from pslib.engine.bits import mix
from pslib.engine.compiling import loading
from pslib.engine.kernel import Hook
from pslib.engine.struct import ints
from pslib.heuristics.arc_costs import additive_penalty
from pslib.heuristics.combinations import Combination
from pslib.models.base import Model
from pslib.models.latin import LatinModel
from pslib.models.tsp import SuccessorModel
from pslib.models.tsp_edges import EdgeModel
from pslib.models.view import NodeView
from pslib.options import Options
from pslib.propagation.network import propagate
from pslib.search import frontier
from pslib.search.loop import advance
from pslib.search.node import Node
from pslib.search.state import DELEGATE, LABEL, PARTITION_AGAIN, Stack, State, Wave
from pslib.search.strategies import STRATEGIES
from pslib.search.ties import tie_rule
from pslib.search.variable_orders import LEARNING_ORDERS, VARIABLE_ORDERS, Order, python_order
from pslib.search.waves import Tree
from pslib.solving.callbacks import Ranker, chosen_variable

NO_LIMIT = 1 << 62
_SUBPROBLEM_MODES: dict[Any, int] = {"dfs": LABEL, "partition": PARTITION_AGAIN}


def build_model(problem: Any, options: Options) -> Model:
    if problem.kind == "latin":
        return LatinModel(problem, options.propagation, options.channelling)
    if problem.kind == "csp":
        with loading():
            from pslib.models.csp import CSPModel
        return CSPModel(problem, options.propagation)
    warm_start = options.warm_start and not options.all_solutions
    if options.on_edges:
        return EdgeModel(problem, warm_start, options.seed)
    return SuccessorModel(problem, options.propagation, warm_start, options.seed)


class Engine:
    """A model with a search state, to `seal` and then `advance`."""

    def __init__(self, model: Model, options: Options) -> None:
        self.model, self.options = model, options
        self.strategy = STRATEGIES[options.strategy]
        self.node = Node(model.store, model.decisions, mix(options.seed, 0))
        self.view = NodeView(model, self.node)
        self.ranker = Ranker(options.heuristic, model, self.node, self.view)
        self.state = self._new_state()
        self._attach_strategy()
        if options.additive_bound and isinstance(model, SuccessorModel):
            self.state.has_penalties = True
            self.state.penalty = additive_penalty(model, self.node)
        self.advance = Hook(advance, self.state)

    def seal(self) -> None:
        """Call it once the model is prepared: until then, constraints and memory may be added."""
        store = self.model.store
        self.model.network.close()
        self.state.stack, self.state.root_memory = Stack(store), ints(store.memory_size)

    @property
    def tree(self) -> Tree:
        order = self.options.variable_order
        if self.model.learns or self.ranker.learns or str(order) in LEARNING_ORDERS:
            return Tree.CHANGING
        return Tree.UNKNOWN if self.ranker.in_python or callable(order) else Tree.STABLE

    def choose_in_python(self) -> Generator[None, None, int]:
        order = self.options.variable_order
        if callable(order):
            return chosen_variable(order, self.view)
        regrets = {}
        for index in self.view._candidates():
            regrets[index] = self.ranker.regret(index)
            yield
        return max(regrets, key=regrets.__getitem__)

    def _new_state(self) -> State:
        options, store, node = self.options, self.model.store, self.node
        limit, solver = options.discrepancy_limit, options.subproblem
        return State(
            store=store,
            network=self.model.network,
            node=node,
            wave=Wave(),
            propagate=Hook(propagate, self.model.network),
            choose_variable=self._variable_order(),
            rank=self.ranker.hook,
            end_of_group=tie_rule(options.ties, node),
            partitioning=options.branching == "partitioning",
            partitions=options.branching == "partitioning",
            binary=options.binary,
            shuffle_ties=options.tie_break == "random" or self.strategy.restarts,
            noise=options.noise,
            count_groups=options.discrepancy_cost == "groups",
            discrepancies_first=self.strategy.discrepancies_first,
            subproblem_mode=DELEGATE
            if callable(solver)
            else _SUBPROBLEM_MODES.get(solver, DELEGATE),
            discrepancy_limit=NO_LIMIT if limit is None else limit,
            mask=ints(store.words),
            root_bound=-np.inf,
            solution=ints(node.decisions),
            tie_sizes=ints(len(node.values) + 1),
        )

    def _variable_order(self) -> Hook:
        name = self.options.variable_order
        if name == "guided" and self.ranker.guide:
            return self.ranker.guide
        order = Order(
            node=self.node,
            network=self.model.network,
            heuristic=self.ranker.hook,
            randomised=self.strategy.restarts,
        )
        # Combining ranks is quadratic: for every wide domain, it would overrun a slice.
        is_slow = isinstance(self.options.heuristic, Combination) and self.model.store.words > 2
        if callable(name) or (name == "regret" and (self.ranker.in_python or is_slow)):
            return Hook(python_order, order)
        return Hook(VARIABLE_ORDERS[name], order)

    def _attach_strategy(self) -> None:
        # keep=False: the state would otherwise own itself, and wait for the cycle collector.
        state = self.state
        if self.strategy.schedule:
            state.schedule = Hook(self.strategy.schedule, state, keep=False)
            return
        width = self.options.beam_width if self.strategy.beam else 0
        self._frontier = frontier.Frontier(state, self.options.frontier_limit, width)
        state.schedule = Hook(frontier.defer_child, self._frontier, keep=False)
        state.load_deferred = Hook(frontier.load_deferred, self._frontier, keep=False)
        state.has_frontier = True
