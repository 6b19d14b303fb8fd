"""Turn the nodes that `pslib.plain` yields into a result with a trace, as the engine gives."""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import groupby
from time import perf_counter
from typing import Any

import numpy as np

from pslib import plain
from pslib.engine.bits import bit, pack
from pslib.errors import InputError
from pslib.options import Options
from pslib.search.model import constraint_on
from pslib.solving import recording
from pslib.solving.result import Result, WaveCounts
from pslib.solving.run import as_problem
from pslib.solving.trace import Trace


def record_plain(
    nodes: Iterable[plain.Node],
    problem: plain.Problem,
    branching: Callable[..., Any] | str = "partitioning",
    strategy: Callable[..., Any] | str = "lds",
    *,
    drawn_as: Any = None,
    all_solutions: bool = False,
    node_limit: int = 5000,
) -> Result:
    """Run a search of `pslib.plain`, or of an edited copy, and keep its nodes for drawing.

    Like `pslib.solve`, it stops at the first solution unless the problem has costs.

    Parameters
    ----------
    nodes
        What ``search(problem, branching, strategy)`` returns.
    problem
        The plain problem, for its first domains, its ranks and its costs.
    branching, strategy
        The functions used, or their names. They give the tree its title.
    drawn_as
        A problem of pslib's with the same variables and values, such as the `LatinSquare`, to
        draw the domains as its family does. Without it they are listed.
    all_solutions
        Go on after the first solution.
    node_limit
        Stop after so many nodes.

    Returns
    -------
    Result
        With a `trace` of every node visited, for `TreeViewer` and `pslib.plots`.

    Raises
    ------
    InputError
        If `nodes` yields nothing, as a generator does that has been used up.
    """
    start, visited, stopped_by = perf_counter(), list[plain.Node](), None
    for node in nodes:
        if len(visited) >= node_limit:
            stopped_by = "nodes"
            break
        visited.append(node)
        if node.outcome == "solution" and not (problem.costs or all_solutions):
            break
    seconds = perf_counter() - start
    if not visited:
        raise InputError("the search yielded no node: has it been run to its end already?")

    shown = _listing(problem) if drawn_as is None else as_problem(drawn_as)
    trace = PlainTrace(problem, visited, shown)
    leaves = [node for node in visited if node.outcome == "solution"]
    solutions = [{x: min(values) for x, values in leaf.domains.items()} for leaf in leaves]
    best = leaves[-1 if problem.costs else 0] if leaves else None
    objective = plain.bound(problem.costs, best.domains) if best and problem.costs else None
    status = "infeasible" if not best else "optimal" if problem.costs else "solved"
    names = [getattr(given, "__name__", str(given)) for given in (branching, strategy)]
    return Result(
        status="limit" if stopped_by else status,
        solution=solutions[-1 if problem.costs else 0] if best else None,
        objective=objective,
        bound=None if stopped_by else objective,
        fails=sum(node.outcome == "fail" for node in visited),
        nodes=len(visited),
        discrepancy=plain.lds(best.path) if best else None,
        seconds=seconds,
        stopped_by=stopped_by,
        waves=list(_waves(trace)),
        tie_sizes=_tie_sizes(trace),
        solutions=solutions if all_solutions else [],
        problem=shown,
        options=Options(branching=names[0], strategy=names[1], all_solutions=all_solutions),
        trace=trace,
    )


def _waves(trace: Trace) -> Iterator[WaveCounts]:
    for number, nodes in groupby(trace.nodes, key=lambda node: node.wave):
        rows = [(1, n.outcome == "fail", n.subproblem, n.outcome == "solution") for n in nodes]
        yield WaveCounts(number, *np.sum(rows, axis=0).tolist())


def _tie_sizes(trace: Trace) -> dict[int, int]:
    """How often the best group had each size, at the nodes outside sub-problems."""
    outer = (node for node in trace.nodes if not (node.inside or node.subproblem))
    ranked = filter(None, (trace.groups(node.id) for node in outer))
    return dict(sorted(Counter(len(groups[0]) for _, groups in ranked).items()))


def _listing(problem: plain.Problem) -> Any:
    """A general model with the same variables, whose family lists their domains."""
    import constraint

    model = constraint.Problem()
    for x, values in problem.domains.items():
        model.addVariable(x, sorted(values) or [None])
    return as_problem(model)


class PlainTrace(Trace):
    """The trace of a plain search: a log like the engine's, with a numbering of its own."""

    def __init__(self, problem: plain.Problem, nodes: list[plain.Node], shown: Any) -> None:
        self._problem, self._culprits = shown, {}
        self._variables = list(problem.domains)
        self._values = [sorted(values) for values in problem.domains.values()]
        self._indices = {x: index for index, x in enumerate(self._variables)}
        self._numbers = [{value: n for n, value in enumerate(values)} for values in self._values]
        sizes = np.array([len(values) for values in self._values], int)
        most, neither = sizes.max(initial=0), np.zeros(len(sizes), bool)
        first = recording.FirstDomains(pack(np.arange(most) < sizes[:, None]), neither, neither)
        self._log = recording.Log(first, len(nodes), 1, most)
        self._write(problem, nodes)

    def variable(self, index: int) -> Hashable:
        return self._variables[index]

    def value(self, index: int, number: int) -> Any:
        return self._values[index][number]

    def _write(self, problem: plain.Problem, nodes: list[plain.Node]) -> None:
        log, wave, best = self._log, -1, math.inf
        line = [recording.NO_NODE]  # and then the nodes on the present path
        for node in nodes:
            log.grow()
            line[len(node.path) + 1 :] = [log.size]
            wave += not node.path
            visit = recording.new_visit(log, line[-2], best if best < math.inf else math.nan)
            visit.depth, visit.wave, visit.discrepancy = len(node.path), wave, plain.lds(node.path)
            visit.outcome, visit.cut = recording.Outcome[node.outcome.upper()], node.cut
            is_bounded = problem.costs and not plain.failed(node.domains)
            visit.bound = plain.bound(problem.costs, node.domains) if is_bounded else -math.inf
            before, decision = problem.domains, {x: values for x, values, _ in node.path[-1:]}
            if node.path:
                before, above = nodes[visit.parent].domains, log[visit.parent]
                visit.inside = above.inside or above.subproblem
                visit.decided = self._indices[node.path[-1].variable]
            visit.lost = self._note_values(decision)
            visit.end = self._note_values({x: before[x] - node.domains[x] for x in before})
            if node.outcome == "branch":
                visit.subproblem = not (visit.inside or plain.unbranched(node.domains, node.path))
            elif node.outcome == "fail":
                self._note_reason(problem, best, before | decision, node.domains)
            elif node.outcome == "solution" and problem.costs:
                best = min(best, plain.bound(problem.costs, node.domains))
            if node.branches:
                self._note_ranks(problem, node)

    def _note_values(self, domains: plain.Domains) -> int:
        """Append some values of each variable, and return where they end."""
        log, first = self._log, self._log.cell_count
        for x, values in domains.items():
            for value in values:
                index = self._indices[x]
                number = self._numbers[index][value]
                recording.add_bits(log, first, index * log.words + number // 64, bit(number))
        return log.cell_count

    def _note_ranks(self, problem: plain.Problem, node: plain.Node) -> None:
        log, x, group, last_rank = self._log, node.branches[0].variable, -1, None
        index, first = self._indices[x], log.value_count
        for branch in node.branches:
            ranked = sorted((problem.rank(node.domains, x, v), v) for v in branch.values)
            group += ranked[0][0] != last_rank  # or else labelling has split a tie
            last_rank = ranked[-1][0]
            log.grow()  # the branches of an edited search may overlap
            for rank, value in ranked:
                recording.add_rank(log, self._numbers[index][value], group, rank)
        visit = log[log.size - 1]  # only now, as growing moves it
        visit.branched, visit.ranked, visit.ranked_end = index, first, log.value_count

    def _note_reason(
        self, problem: plain.Problem, best: float, start: plain.Domains, end: plain.Domains
    ) -> None:
        """Propagate again, watching. If an edited search ended elsewhere, no culprit is known."""
        visit = self._log[self._log.size - 1]
        empty = [self._indices[x] for x, values in end.items() if not values]
        visit.emptied = empty[0] if empty else recording.NO_VARIABLE
        constraints = [*problem.constraints, plain.cheaper_than(best, problem.costs)]
        calls: list[tuple[int, plain.Domains]] = []

        def watched(number: int, domains: plain.Domains) -> plain.Domains:
            calls[:] = [(number, domains)]
            return constraints[number](domains)

        watching: list[Any] = [partial(watched, number) for number in range(len(constraints))]
        if plain.propagate(watching, start) != end or not (calls and empty):
            return
        number, before = calls[0]
        if number == len(problem.constraints):
            visit.culprit, visit.emptied = recording.BY_BOUND, recording.NO_VARIABLE
            visit.bound = plain.bound(problem.costs, before)
            return
        narrow, scope = constraints[number], list(constraints[number](before))
        held = inspect.getclosurevars(narrow).nonlocals if inspect.isfunction(narrow) else {}
        title = getattr(held.get("holds", narrow), "__name__", "<lambda>")
        name = constraint_on(title, scope, self._problem)
        self._culprits[number] = name, [self._indices[x] for x in scope]
        visit.culprit = number
