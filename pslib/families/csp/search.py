"""The models and heuristics of general problems, whichever way they came in."""

from typing import Any

from pslib.engine.kernel import Hook
from pslib.errors import InputError
from pslib.families.csp.chronological import Times, earliest_first
from pslib.families.csp.flatzinc import value_choice
from pslib.families.csp.flatzinc.model import FlatZincModel
from pslib.families.csp.flatzinc.problem import FlatZinc
from pslib.families.csp.model import CSPModel
from pslib.families.csp.relaxation.columns import MOST_VALUES
from pslib.families.csp.relaxation.heuristic import by_reduced_cost
from pslib.families.csp.relaxation.programme import Effort
from pslib.heuristics import generic
from pslib.heuristics.combinations import combine, lexicographic
from pslib.heuristics.ranking import Ranking
from pslib.heuristics.registry import Heuristic
from pslib.options import Options
from pslib.search.node import Node

GeneralModel = CSPModel | FlatZincModel

FULL_EFFORT, QUICK_EFFORT = Effort(entries=300_000), Effort(entries=20_000, iterations=2_500)
#: With more variables, or values that could get indicators, a quick relaxation says too little.
_QUICKLY_RELAXED = 5_000


def build_model(problem: Any, options: Options) -> GeneralModel:
    return (FlatZincModel if isinstance(problem, FlatZinc) else CSPModel)(problem, options)


def lex(model: GeneralModel, node: Node) -> Ranking:
    """Ascending value order. A number is its own rank; other values rank by their place."""
    if isinstance(model, FlatZincModel):
        return generic.lex(model, node)
    return generic.from_table(node, *model.lex_ranks())


def cost(model: GeneralModel, node: Node) -> Ranking:
    """What the value adds to an objective that is a sum over the variables."""
    if isinstance(model, FlatZincModel):
        return value_choice.by_cost(model, node)
    return generic.from_table(node, *model.cost_ranks())


def reduced_cost(model: GeneralModel, node: Node) -> Ranking:
    """How much the value raises the bound of the model's linear relaxation, at least."""
    if not has_linear_objective(model.problem):
        has = "this one is not" if model.optimises else "this problem has no objective"
        raise InputError(
            f"heuristic reduced-cost needs a linear objective, a sum of a cost for each variable, "
            f"and {has}. Heuristic probe works on any model"
        )
    return by_reduced_cost(model, node, model.outline, FULL_EFFORT)


def automatic(model: GeneralModel, node: Node) -> Ranking:
    """`reduced-cost`, with ties broken by `cost`, where that should pay. Otherwise `cost`."""
    by_cost, sizes = cost(model, node), model.store.sizes
    is_small = (
        max(len(sizes), sizes[: model.decisions].clip(max=MOST_VALUES).sum()) <= _QUICKLY_RELAXED
    )
    if model.options.all_solutions or not (is_small and has_linear_objective(model.problem)):
        return by_cost
    relaxed = by_reduced_cost(model, node, model.outline, QUICK_EFFORT)
    both = lexicographic("reduced-cost", "cost")
    return relaxed._replace(rank=combine(both, [relaxed.rank, by_cost.rank], node))


def has_linear_objective(problem: Any) -> bool:
    """A FlatZinc objective is a single variable."""
    is_flat = isinstance(problem, FlatZinc)
    return problem.optimises and (is_flat or problem._objective.function is None)


def annotated(model: GeneralModel, node: Node) -> Ranking:
    """As the search annotations say. python-constraint has none, and gets `cost`."""
    if isinstance(model, FlatZincModel):
        return value_choice.annotated(model, node)
    return cost(model, node)


def chronological(model: GeneralModel, node: Node) -> Ranking:
    """For start times: the ranks of `lex`, and the earliest variable first as its own order."""
    rank = lex(model, node).rank
    return Ranking(rank, guide=Hook(earliest_first, Times(node=node, rank=rank)))


HEURISTICS = {
    "lex": Heuristic(lex, caption="smallest value"),
    "cost": Heuristic(cost, caption="cheapest value"),
    "reduced-cost": Heuristic(reduced_cost),
    "auto": Heuristic(automatic, caption="reduced cost if it suits"),
    "model": Heuristic(annotated, caption="the model's own"),
    "chronological": Heuristic(chronological, caption="earliest start"),
}
