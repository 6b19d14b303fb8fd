"""The general model: a `Formulation` as variables and propagators of the engine."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from pslib.engine.kernel import Floats, Hook, Ints, IntTable
from pslib.families.csp.formulation import DEFAULT_CHOICES, Phase, ValueChoice, VariableChoice
from pslib.families.csp.objective import Objective
from pslib.families.csp.problem import GeneralProblem, Solution
from pslib.families.csp.slopes import slopes_of
from pslib.families.csp.unbounded import ENDLESS, cut_short, has_large_numbers
from pslib.families.csp.value_choice import branch_in_two, choices_of
from pslib.families.csp.values import key_of, keys_of, lex_ranks
from pslib.families.csp.variable_choice import annotated_order
from pslib.options import Options, resolve
from pslib.propagation.constraints import HUGE, Constraint, Cumulative, NoOverlap
from pslib.propagation.objective import post_objective
from pslib.propagation.pool import pooled
from pslib.propagation.posting import new_network, post_constraints
from pslib.propagation.sums import Sum, post_cost
from pslib.search.model import STEP_SECONDS, Model, Unbranched
from pslib.search.neighbourhood import FEW_VALUES
from pslib.search.node import Node
from pslib.solving.driver import Driver

_MOST_LISTED = 4096
_STEPS_TO_NO_END = 100
_MOST_NEIGHBOURS = 8


class GeneralModel(Model):
    """Whatever calls the user's functions waits for `prepare`."""

    problem: GeneralProblem
    has_refused_mip = False  # so that a search warns once

    def __init__(self, problem: GeneralProblem, options: Options) -> None:
        self.problem, self.options = problem, options
        form = self.formulation = problem.formulation()
        self.decisions, self.sign = form.decisions, form.objective.sign if form.objective else 1
        #: The variable that is the objective, if one is.
        self.goal = form.objective.variable if form.objective else None
        self.integral, self.verifies_late = not form.values, not problem.holds_code
        self.most_listed = None if form.values else _MOST_LISTED
        if form.shown is not None:
            self.rest = Unbranched(form.shown, self.goal if self.sign < 0 else None)
        self.repeats = not set(form.outputs.variables).issuperset(range(self.decisions))
        weighs = any(phase.variable_choice == VariableChoice.DOM_W_DEG for phase in form.phases)
        self.learns = weighs and options.variable_order in ("guided", "untied-first")

        # Annotations and windows mostly cut at a domain's ends, which is quickest on bounds alone.
        is_annotated = options.heuristic == "model" and options.binary and options.ties == "exact"
        is_annotated |= options.strategy == "lns"
        branched = () if is_annotated else range(len(form.values), self.decisions)
        self.network = new_network(form.integers, branched, listed=len(form.values))
        self.network.strength, self.store = options.propagation, self.network.store

        #: The formulation's `values`, less those that its `finish` has ruled out.
        self.values = list(form.values)
        #: For the relaxation: the further constraints and the sums that `finish` has posted.
        self.further: Callable[[], Iterable[Constraint]] = tuple
        self.sums: list[Sum] = []
        #: Where the objective is a sum of costs, the cost is this constant and these weights.
        self.constant, self.weights = 0.0, Sum((), ())
        self._costs: dict[Hashable, dict[Hashable, Any]] = {}
        self._cost_ranks: tuple[Ints, Floats] | None = None
        self._has_decoded = False

    def prepare(self) -> Iterator[Any]:
        form = self.formulation
        yield from post_constraints(self.network, form.integers)
        if form.finish and not self.network.is_refuted:
            yield from form.finish(self)
        if self.goal is not None:
            post_objective(self.network, self.goal, self.sign)
            yield from self._look_for_no_end(self.goal)
        elif form.objective and not form.objective.function and not self.network.is_refuted:
            yield from self._post_costs(form.objective)

    def _post_costs(self, objective: Objective) -> Iterator[None]:
        index = {name: variable for variable, name in enumerate(self.formulation.names)}
        variables, rows = [index[name] for name in objective.terms], []
        self.integral, pause_at = objective.constant % 1 == 0, perf_counter() + STEP_SECONDS
        for name, variable in zip(objective.terms, variables, strict=True):
            costs = self._costs[name] = {}
            for value in self.values[variable].objects:
                costs[key_of(value)] = objective.cost(name, value)
                if perf_counter() > pause_at:
                    yield None
                    pause_at = perf_counter() + STEP_SECONDS
            self.integral &= all(cost % 1 == 0 for cost in costs.values())
            rows.append(self.sign * self.values[variable].spread(list(costs.values())))
            if self._cost_ranks:
                starts, ranks = self._cost_ranks
                ranks[starts[variable] : starts[variable] + len(rows[-1])] = rows[-1]
        sizes = np.abs(np.concatenate([[float(objective.constant)], *rows]))
        self.finest = float(sizes.min(where=sizes > 0, initial=sizes.max()))
        self.constant, self.weights = float(self.sign * objective.constant), Sum(variables, rows)
        self.network.objective = post_cost(self.network, self.weights, self.constant)

    def _look_for_no_end(self, objective: int) -> Iterator[Any]:
        """If nothing bounds the objective, search briefly for a solution beyond all reason."""
        model, bounds = self.formulation.integers, self.formulation.unbounded
        best = bounds.get(objective, (0, 0))[self.sign < 0]
        if abs(best) < math.inf or has_large_numbers(model, bounds):
            return
        self.endless = -ENDLESS
        beyond = (-HUGE, -ENDLESS) if self.sign > 0 else (ENDLESS, HUGE)
        far = self.problem._narrowed([(objective, beyond)], False)
        for found in islice(Driver(far, resolve(far, "model"), 0).steps(), _STEPS_TO_NO_END):
            yield None if found is None else self.decode(found.numbers)

    def cut_short(self, cost: float) -> dict[Hashable, bool]:
        form, objective = self.formulation, self.goal
        bounds = dict(form.unbounded)
        if bounds and objective is not None and cost < math.inf:
            domain = form.integers.domains[objective]
            low, high = bounds.get(objective, (domain[0][0], domain[-1][1]))
            better = (low, min(high, cost - 1)) if self.sign > 0 else (max(low, 1 - cost), high)
            bounds[objective] = better
        short = cut_short(form.integers, bounds)
        ordered = sorted(short, key=short.__getitem__)
        return {form.names[v] or "a value that the model computes": short[v] for v in ordered}

    def guide(self, node: Node) -> Hook | str | None:
        phases = self.formulation.phases
        if [phase[1:] for phase in phases] == [DEFAULT_CHOICES]:
            return "dom-wdeg"
        return annotated_order(phases, node, self.network) if phases else None

    def other_searches(self, node: Node) -> list[tuple[Hook | str, Hook]]:
        """The model's own search, dom/wdeg with two choices of value, and the earliest first."""
        form, decisions = self.formulation, list(range(self.decisions))
        weighing = [Phase(decisions, *DEFAULT_CHOICES)]
        at_random = [weighing[0]._replace(value_choice=ValueChoice.INDOMAIN_RANDOM)]
        earliest = [Phase(decisions, VariableChoice.EARLIEST, ValueChoice.INDOMAIN_MIN)]
        searches = [weighing, at_random, *[form.phases] * (form.phases not in ((), weighing))]
        if any(isinstance(one, Cumulative | NoOverlap) for one in form.integers.constraints):
            searches.append(earliest)
        ways: list[tuple[Hook | str, Hook]] = []
        for phases in searches:
            weighs = phases in (weighing, at_random)
            order = "dom-wdeg" if weighs else annotated_order(phases, node, self.network)
            choices = choices_of(phases, node, self.slopes, FEW_VALUES)
            ways.append((order, Hook(branch_in_two, choices)))
        return ways

    def encode(self, solution: Any) -> Sequence[int]:
        return solution.numbers

    @cached_property
    def slopes(self) -> Floats:
        return slopes_of(self.formulation)

    def ranks(self, by_cost: bool) -> tuple[Ints, Floats]:
        """`starts` and `ranks`: the rank of a variable's value is ``ranks[starts[v] + value]``.

        Values rank in their own order. With `by_cost`, `prepare` fills in the objective's costs.
        """
        form = self.formulation
        costed = form.objective.terms if by_cost and form.objective else {}
        rows = {values: lex_ranks(values) for values in dict.fromkeys(self.values)}
        listed = zip(form.names, self.values, strict=True)
        ranks = [np.zeros(one.width) if name in costed else rows[one] for name, one in listed]
        table = pooled(ranks)
        self._cost_ranks = table if by_cost else self._cost_ranks
        return table

    def variable(self, index: int) -> Hashable:
        return self.formulation.name(index)

    def constraint_name(self, number: int) -> str:
        title, scope = self.network.describe(number)[0], self._shown_scope(number)
        if number == self.network.objective:
            return "the objective"
        title = self.formulation.title(title, scope) if self.formulation.title else title
        return self._on("alldifferent" if title == "AllDifferent" else title, scope)

    def _shown_scope(self, number: int) -> list[int]:
        """An auxiliary variable stands for the user's own in its shortest other constraint."""
        form, network, shown = self.formulation, self.network, list[int]()

        def named(scope: list[int]) -> list[int]:
            return [v for v in scope if v < len(form.names) and (form.values or form.names[v])]

        for variable in network.describe(number)[1]:
            if named([variable]) or form.integers.value(variable) is not None:
                shown += named([variable])
                continue
            start, members = network.constraints_on.start, network.constraints_on.members
            others = members[start[variable] : start[variable + 1]][:_MOST_NEIGHBOURS].tolist()
            scopes = (network.describe(other)[1] for other in others if other != number)
            shown += named(min(filter(named, scopes), key=len, default=[]))
        return list(dict.fromkeys(shown))

    def value(self, index: int, value: int) -> Any:
        form = self.formulation
        if form.values:
            return form.values[index].by_number[value]
        return bool(value) if index in form.booleans else value

    def _renaming(self, index: int) -> int | Mapping[int, Any]:
        return self.formulation.values[index].renaming if self.formulation.values else 0

    def decode(self, values: Any) -> dict[Hashable, Any]:
        """Without an objective, only the first solution can become the incumbent."""
        if self._has_decoded and not self.formulation.objective:
            return self.formulation.outputs.solution(values)
        self._has_decoded = True
        return Solution(self.formulation, values)

    def decode_all(self, rows: IntTable) -> list[Any]:
        return getattr(self.formulation.outputs, "solutions", super().decode_all)(rows)

    def checked(self, answer: Any) -> dict[Hashable, Any]:
        """The answer may be a solution, or give each decision a value."""
        if isinstance(answer, Solution) and answer._outputs is self.formulation.outputs:
            self.verify(answer)  # it has the hidden variables too, so needs no search for them
            return answer
        return self.decode(self.problem._numbers(answer, self.formulation))

    def key(self, solution: Any) -> Hashable:
        """The objective tells solutions apart even if it is no output, lest the best be skipped."""
        if self.values:  # the user's own objects, which may differ and yet print alike
            return tuple(keys_of(tuple(solution.values())))
        return repr(list(solution.values())), self.goal is not None and self.objective(solution)

    def verify(self, solution: Any) -> None:
        self.problem._verify(solution)

    def objective(self, solution: Any) -> Any:
        objective = self.formulation.objective
        assert objective is not None
        try:
            costs = [costs[key_of(solution[name])] for name, costs in self._costs.items()]
        except KeyError:
            return objective(solution)
        return objective.constant + sum(costs) if costs else objective(solution)
