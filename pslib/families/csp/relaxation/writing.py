"""From a model's constraints and cost to a linear programme."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, permutations
from typing import Any, NamedTuple

from pslib.families.csp.model import GeneralModel
from pslib.families.csp.relaxation.columns import Columns, by_value
from pslib.families.csp.relaxation.programme import ONE, Effort, Programme, scaled
from pslib.families.csp.relaxation.rows import WRITTEN, at_most_weights, is_line, write_weights
from pslib.propagation import constraints as kinds


def write_programme(
    model: GeneralModel, effort: Effort, listed: Iterable[int] = ()
) -> Generator[None, None, Columns]:
    """The relaxation of a prepared model within its store's domains, in many tiny steps.

    The `listed` variables get indicators even if no constraint tells their values apart.
    """
    constraints, told_apart = [], set(listed)
    for constraint in chain(model.formulation.integers.constraints, model.further()):
        constraints.append(constraint)
        told_apart.update(constraint.by_value())
        yield
    lines: dict[int, bool] = {}
    for one in (*model.sums, model.weights):
        for variable, weights in zip(one.variables, one.weights, strict=True):
            if id(weights) not in lines:
                lines[id(weights)] = is_line(weights)
            told_apart.update(() if lines[id(weights)] else (variable,))
        yield

    columns = Columns(programme := Programme(effort), model.store, told_apart)
    others = yield from _write_functions(columns, constraints)
    programme.cost = [(ONE, model.constant), *at_most_weights(columns, model.weights, 1)]
    if model.goal is not None:
        programme.cost += columns.value(model.goal, model.sign)
    waiting: list[Any] = sorted((one for one in others if type(one).relaxation), key=_turn)
    for one in (*model.sums, *waiting):
        if programme.room <= 0:
            break
        getattr(type(one), "relaxation", write_weights)(columns, one)
        yield
    return columns


def _turn(one: Any) -> int:
    """Inequations and conditional sums are many and weak, so they come last."""
    is_weak = isinstance(one, kinds.Linear) and (one.literal is not None or one.relation == "!=")
    return len(WRITTEN) + 1 if is_weak else WRITTEN.get(type(one), len(WRITTEN))


# Some constraints make one variable a function of another, such as ``cost = prices[choice]``.


class Function(NamedTuple):
    source: int
    target: int
    image: Callable[[int], int | None]  # None for a value that the constraint forbids


def _write_functions(
    columns: Columns, constraints: Sequence[kinds.Constraint]
) -> Generator[None, None, list[kinds.Constraint]]:
    """Write the functions of listed variables. Returns the other constraints."""
    by_source: defaultdict[int, list[tuple[int, Function]]] = defaultdict(list)
    results: set[int] = set()
    for number, constraint in enumerate(constraints):
        found = [one for one in _functions(columns, constraint) if one.source != one.target]
        for function in found:
            by_source[function.source].append((number, function))
        if len(found) == 1:
            results.add(found[0].target)
        yield
    written, reached = set(), set()
    for root in sorted(by_source, key=lambda variable: (variable in results, variable)):
        is_open = columns.sizes[root] > 1
        queue = [root] if is_open and root not in reached and columns.listing(root) else []
        for source in queue:
            reached.add(source)
            for number, function in by_source.get(source, ()):
                if number not in written and columns.programme.room > 0:
                    written.add(number)
                    queue += [function.target] * _write_function(columns, function)
                    yield
    return [one for number, one in enumerate(constraints) if number not in written]


def _write_function(columns: Columns, function: Function) -> bool:
    """List the target on the source's indicators. If it has some, equate them and return False."""
    image, target = columns.image(*function), function.target
    if columns.sizes[target] == 1:
        return False
    if target not in columns.listings:
        columns.listings[target] = image
        return True
    images, own = by_value(image), columns.indicators(target)
    for value in own | images:
        columns.programme.equal(own.get(value, []) + scaled(images.get(value, []), -1))
    return False


def _functions(columns: Columns, one: kinds.Constraint) -> Iterator[Function]:
    sizes, low = columns.sizes, columns.low
    if isinstance(one, kinds.Member):
        yield Function(one.variable, one.literal >> 1, partial(_membership, one))
    elif isinstance(one, kinds.Absolute):
        yield Function(one.variable, one.result, abs)
    elif isinstance(one, kinds.Element):
        places = range(low[one.index] - one.first, columns.high[one.index] - one.first + 1)
        if all(0 <= i < len(one.items) and sizes[one.items[i]] == 1 for i in places):
            yield Function(one.index, one.result, partial(_item, one, low))
    elif isinstance(one, kinds.Operation):
        if len(sources := {v for v in (one.left, one.right) if sizes[v] > 1}) == 1:
            (source,) = sources
            yield Function(source, one.result, partial(_outcome, one, low, source))
    elif isinstance(one, kinds.Linear) and one.relation == "==" and one.literal is None:
        yield from _solved_both_ways(columns, one)
    elif isinstance(one, kinds.Table) and len(one.variables) == 2:
        for place, (source, target) in enumerate(permutations(one.variables)):
            if len(one.rows) <= columns.high[source] - low[source] + 1:
                images = {row[place]: row[1 - place] for row in one.rows}
                if len(images) == len(one.rows):
                    yield Function(source, target, images.get)


def _membership(member: kinds.Member, value: int) -> int:
    return int(any(low <= value <= high for low, high in member.ranges) == member.literal & 1)


def _item(element: kinds.Element, low: list[int], index: int) -> int:
    return low[element.items[index - element.first]]


def _outcome(operation: kinds.Operation, low: list[int], source: int, value: int) -> int | None:
    left, right = (value if v == source else low[v] for v in (operation.left, operation.right))
    return operation.function(left, right)


def _solved_both_ways(columns: Columns, equation: kinds.Linear) -> Iterator[Function]:
    terms = list(zip(equation.coefficients, equation.variables, strict=True))
    unknown = [term for term in terms if columns.sizes[term[1]] > 1]
    if len(unknown) == 2:
        known = sum(factor * columns.low[v] for factor, v in terms if columns.sizes[v] == 1)
        for (a, x), (b, y) in (unknown, unknown[::-1]):
            yield Function(x, y, partial(_solution, a, b, equation.constant - known))


def _solution(a: int, b: int, constant: int, x: int) -> int | None:
    y, remainder = divmod(constant - a * x, b)
    return None if remainder else y
