"""Which way each variable moves the objective."""

from collections import defaultdict

import numpy as np

from pslib.engine.struct import Floats
from pslib.families.csp.formulation import Formulation
from pslib.propagation.constraints import Constraint, Extremum, Linear

Definition = Linear | Extremum
_STEEPEST = 1e100


def slopes_of(formulation: Formulation) -> Floats:
    """By variable: what a step up adds to the cost, or 0 if that is not known.

    The objective is followed through sums, minima and maxima, as far as the decisions.
    """
    model, objective = formulation.integers, formulation.objective
    slopes = np.zeros(len(model.domains))
    if objective and objective.variable is not None:
        goal = objective.variable, objective.sign, formulation.decisions
        known = model._once(_follow, model.constraints, *goal)
        slopes[list(known)] = list(known.values())
    return slopes


def _follow(
    constraints: list[Constraint], goal: int, sign: int, decisions: int
) -> dict[int, float]:
    unused: defaultdict[int, list[Definition]] = defaultdict(list)
    for one in constraints:
        if isinstance(one, Extremum):
            unused[one.result].append(one)
        elif isinstance(one, Linear) and one.literal is None and one.relation != "!=":
            for variable in one.variables:
                unused[variable].append(one)
    slopes, queue, used = {goal: float(sign)}, [goal], set()
    for variable in queue:
        left = [one for one in unused.pop(variable, ()) if id(one) not in used]
        equations = [one for one in left if isinstance(one, Extremum) or one.relation == "=="]
        for definition in equations[:1] or left:
            used.add(id(definition))
            for term, slope in _terms(definition, variable, slopes[variable]):
                if not slopes.get(term):
                    slopes[term] = max(-_STEEPEST, min(slope, _STEEPEST))
                    queue += [term] * (term >= decisions)
    return slopes


def _terms(definition: Definition, variable: int, slope: float) -> list[tuple[int, float]]:
    if isinstance(definition, Extremum):
        return [(term, slope) for term in definition.variables]
    factors = dict(zip(definition.variables, definition.coefficients, strict=True))
    own = factors.pop(variable)
    matters = definition.relation == "==" or slope * own < 0  # a bound on the side that matters
    return [(term, -slope * factor / own) for term, factor in factors.items() if matters]
