"""The heuristics of the general model."""

import numpy as np

from pslib.engine.kernel import Hook
from pslib.errors import InputError
from pslib.families.csp import value_choice
from pslib.families.csp.formulation import ValueChoice
from pslib.families.csp.model import GeneralModel
from pslib.families.csp.relaxation.columns import MOST_VALUES
from pslib.families.csp.relaxation.heuristic import by_reduced_cost
from pslib.families.csp.relaxation.programme import FULL_EFFORT, QUICK_EFFORT
from pslib.families.csp.variable_choice import Times, earliest_first
from pslib.heuristics import generic
from pslib.heuristics.combinations import combine, lexicographic, warn_if_ties_measure_places
from pslib.heuristics.ranking import Ranking
from pslib.heuristics.registry import Heuristic
from pslib.search.node import Node

#: With more variables, or values that could get indicators, a quick relaxation says too little.
_QUICKLY_RELAXED = 5_000


def lex(model: GeneralModel, node: Node) -> Ranking:
    """Ascending value order. A number is its own rank; other values rank by their place."""
    if model.values:
        return generic.from_table(node, *model.ranks(by_cost=False))
    return generic.lex(model, node)


def cost(model: GeneralModel, node: Node) -> Ranking:
    """What the value adds to the objective. Where that is not known, the value itself."""
    if model.values:
        return generic.from_table(node, *model.ranks(by_cost=True))
    return generic.by_slope(node, np.where(model.slopes, model.slopes, 1.0))


def reduced_cost(model: GeneralModel, node: Node) -> Ranking:
    """How much the value raises the bound of the model's linear relaxation, at least."""
    if not _has_linear_objective(model):
        has = "this one is not" if model.optimises else "this problem has no objective"
        raise InputError(
            f"heuristic reduced-cost needs a linear objective, a sum of a cost for each variable, "
            f"and {has}. Heuristic probe works on any model"
        )
    return by_reduced_cost(model, node, FULL_EFFORT)


def automatic(model: GeneralModel, node: Node) -> Ranking:
    """`reduced-cost`, with ties broken by `cost`, where that should pay. Otherwise `cost`."""
    by_cost, sizes = cost(model, node), model.store.sizes
    size = max(len(sizes), sizes[: model.decisions].clip(max=MOST_VALUES).sum())
    if model.options.all_solutions or size > _QUICKLY_RELAXED or not _has_linear_objective(model):
        return by_cost
    relaxed = by_reduced_cost(model, node, QUICK_EFFORT)
    both = lexicographic("reduced-cost", "cost")
    warn_if_ties_measure_places(both, model.options.ties, model.options.strategy)
    return relaxed._replace(rank=combine(both, [relaxed.rank, by_cost.rank], node))


def _has_linear_objective(model: GeneralModel) -> bool:
    objective = model.formulation.objective
    return objective is not None and objective.function is None


def annotated(model: GeneralModel, node: Node) -> Ranking:
    """As the model's own search says. A model without one gets `cost`."""
    phases, options = model.formulation.phases, model.options
    if not phases:
        return cost(model, node)
    is_unsaid = any(phase.value_choice == ValueChoice.BETTER_END for phase in phases)
    slopes = model.slopes if is_unsaid else np.zeros(0)
    data = value_choice.choices_of(phases, node, slopes, node.most_listed)
    # Two children need no list of the values, unless ties or noise are to be found in it.
    in_two = options.binary and options.ties == "exact" and not options.noise
    shortcut = Hook(value_choice.branch_in_two if in_two else value_choice.list_and_rank, data)
    return Ranking(Hook(value_choice.rank_as_annotated, data), focus_and_rank=shortcut)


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
