"""From a model's constraints and cost to a linear programme."""

from collections.abc import Callable, Generator
from typing import Any

from pslib.engine.store import Store
from pslib.families.csp.relaxation import arithmetic, combinatorial
from pslib.families.csp.relaxation.columns import Columns
from pslib.families.csp.relaxation.functions import write_functions
from pslib.families.csp.relaxation.outline import Outline
from pslib.families.csp.relaxation.programme import ONE, Effort, Programme
from pslib.propagation import constraints as kinds
from pslib.propagation.sums import Sum

#: The function that writes the rows of each class of constraint, the most useful first.
#: Other classes are left out.
WRITERS: dict[type, Callable[[Columns, Any], None]] = {
    Sum: arithmetic.write_weights,
    kinds.Linear: arithmetic.write_linear,
    kinds.AllDifferent: combinatorial.write_all_different,
    kinds.Extremum: arithmetic.write_extremum,
    kinds.Absolute: arithmetic.write_absolute,
    kinds.Product: arithmetic.write_product,
    kinds.Circuit: combinatorial.write_circuit,
    kinds.Inverse: combinatorial.write_inverse,
    kinds.Clause: arithmetic.write_clause,
    kinds.Member: arithmetic.write_member,
    kinds.Element: arithmetic.write_element,
    kinds.NoOverlap: arithmetic.write_no_overlap,
    kinds.Cumulative: arithmetic.write_cumulative,
    kinds.Table: combinatorial.write_table,
    kinds.Regular: combinatorial.write_regular,
}
_ORDER = {kind: place for place, kind in enumerate(WRITERS)}


def write_programme(
    outline: Outline, store: Store, effort: Effort
) -> Generator[None, None, Columns]:
    """The relaxation within the store's domains, in many tiny steps."""
    constraints, by_value = [], set[int]()
    for constraint in outline.constraints:
        constraints.append(constraint)
        by_value.update(constraint.by_value())
        yield
    lines: dict[int, bool] = {}
    for one in (*outline.sums, outline.weights):
        for variable, weights in zip(one.variables, one.weights, strict=True):
            if id(weights) not in lines:
                lines[id(weights)] = arithmetic.is_line(weights)
            by_value.update(() if lines[id(weights)] else (variable,))
        yield
    columns = Columns(programme := Programme(effort), store, by_value)
    others = yield from write_functions(columns, constraints)
    programme.cost = [(ONE, outline.constant)]
    programme.cost += arithmetic.at_most_weights(columns, outline.weights, 1)
    for coefficient, variable in outline.coefficients:
        programme.cost += columns.value(variable, coefficient)
    waiting: list[Any] = [one for one in (*outline.sums, *others) if type(one) in WRITERS]
    for one in sorted(waiting, key=_turn):
        if programme.room <= 0:
            break
        WRITERS[type(one)](columns, one)
        yield
    return columns


def _turn(one: Any) -> int:
    """Inequations and conditional sums are many and weak, so they come last."""
    is_weak = isinstance(one, kinds.Linear) and (one.literal is not None or one.relation == "!=")
    return len(_ORDER) if is_weak else _ORDER[type(one)]
