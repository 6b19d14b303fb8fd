"""Variables that a model leaves without bounds: the range that each gets, and whether it matters.

The engine needs finite domains. A proof within them is a proof for the model only if the
constraints themselves keep every better solution inside, which is worked out here on bounds.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from itertools import chain
from math import inf
from typing import Any

import numpy as np

from pslib.propagation import constraints as kinds
from pslib.propagation.constraints import HUGE
from pslib.propagation.inequalities import Bounds, BoundsOf, Implied, implied_by, inequalities
from pslib.propagation.integers import UNBOUNDED, IntegerModel, common, ends_of

#: While a model is being written, a domain without an end reaches this far.
OPEN = HUGE - 1
#: An objective that gets this far, in a model whose own numbers are smaller, counts as unbounded.
ENDLESS = UNBOUNDED // 1024
_VAST = 2**128  # stands for any larger finite bound, so that products still fit in a float
_MOST_STEPS = 8  # of each variable, as bounds may creep for ever


def close_domains(model: IntegerModel) -> dict[int, Bounds]:
    """Give every domain two ends. Returns the true bounds of those that lacked one.

    A domain ends at `UNBOUNDED`, unless the constraints say that it reaches further.
    """
    model.apply_limits()
    lows, highs, _ = model._once(ends_of, model.domains)
    opened: dict[int, Bounds] = {}
    for variable in np.flatnonzero((lows == -OPEN) | (highs == OPEN)).tolist():
        low, high = int(lows[variable]), int(highs[variable])
        opened[variable] = -inf if low == -OPEN else low, inf if high == OPEN else high
    implied, has_no_solution = _tightened(model, opened), model.refuted
    for variable, (low, high) in implied.items():
        least, most = opened[variable]
        least = least if least > -inf else -_reach(-high, -low)
        model.restrict(variable, [(least, most if most < inf else _reach(low, high))])
    return {} if has_no_solution else implied


def _reach(low: Any, high: Any) -> int:
    if high < inf:
        return min(max(high, UNBOUNDED), OPEN)
    return OPEN if low > UNBOUNDED // 2 else UNBOUNDED


def cut_short(model: IntegerModel, bounds: Mapping[int, Bounds]) -> dict[int, bool]:
    """The variables that may lie beyond their domains, and whether the constraints bound them."""
    implied, short = _tightened(model, bounds), {}
    if all(low <= high for low, high in implied.values()):
        for variable, (low, high) in implied.items():
            ranges = model.domains[variable]
            beyond = [-low] * (low < ranges[0][0]) + [high] * (high > ranges[-1][1])
            if beyond:
                short[variable] = min(beyond) < inf or not common(ranges, [(low, high)])
    return short


def has_large_numbers(model: IntegerModel, bounds: Mapping[int, Bounds]) -> bool:
    """Whether a sum or a set of the model could itself bound a variable near `ENDLESS`."""
    lows, highs, _ = model._once(ends_of, model.domains)
    sizes = [0 if v in bounds else int(size) for v, size in enumerate(np.maximum(-lows, highs))]
    numbers = sizes.copy()
    for one in model.constraints:
        if isinstance(one, kinds.Linear):
            terms = zip(one.coefficients, one.variables, strict=True)
            numbers.append(abs(one.constant) + sum(abs(factor) * sizes[v] for factor, v in terms))
        elif isinstance(one, kinds.Member):
            numbers += (abs(end) for end in chain(*one.ranges) if abs(end) < OPEN)
    return max(numbers) > ENDLESS // 1024


def _tightened(model: IntegerModel, given: Mapping[int, Bounds]) -> dict[int, Bounds]:
    """The bounds of these variables, after some rounds of propagation without any limit."""
    known, steps = dict(given), Counter[int]()

    def bounds(variable: int) -> Bounds:
        ranges = model.domains[variable]
        return known.get(variable) or (ranges[0][0], ranges[-1][1])

    users = defaultdict(list)
    for number, one in enumerate(model.constraints if known else ()):
        for variable in known.keys() & {variable for variable, _, _ in _implied(one, bounds)}:
            users[variable].append(number)
    waiting = set(chain(*users.values()))
    queue = deque(sorted(waiting))
    while queue:
        waiting.remove(number := queue.popleft())
        for variable, least, most in list(_implied(model.constraints[number], bounds)):
            low, high = bounds(variable)
            is_news = (least > low or most < high) and steps[variable] < _MOST_STEPS
            if variable in known and (is_news or (least > low == -inf) or (most < high == inf)):
                known[variable] = _finite(max(low, least)), _finite(min(high, most))
                if known[variable][0] > known[variable][1]:
                    return known
                steps[variable] += 1
                queue += (woken := [other for other in users[variable] if other not in waiting])
                waiting.update(woken)
    return known


def _finite(bound: Any) -> Any:
    return bound if abs(bound) == inf else max(-_VAST, min(bound, _VAST))


def _implied(one: kinds.Constraint, bounds: BoundsOf) -> Implied:
    """Bounds on each variable of a constraint that says anything about bounds."""
    if isinstance(one, kinds.Linear) and one.literal is None:
        yield from implied_by(inequalities(one), bounds)
    elif isinstance(one, kinds.Operation):
        yield from _operation(one, bounds)
    elif isinstance(one, kinds.Absolute):
        yield one.result, 0, _size(bounds(one.variable))
        yield one.variable, -bounds(one.result)[1], bounds(one.result)[1]
    elif isinstance(one, kinds.Extremum):
        lows, highs = zip(*map(bounds, one.variables), strict=True)
        low, high = bounds(one.result)
        extreme = max if one.sign > 0 else min
        yield one.result, extreme(lows), extreme(highs)
        yield from ((v, -inf, high) if one.sign > 0 else (v, low, inf) for v in one.variables)
    elif isinstance(one, kinds.Element) and one.items:
        lows, highs = zip(*map(bounds, one.items), strict=True)
        yield one.result, min(lows), max(highs)
        yield from ((item, -inf, inf) for item in one.items)
    elif isinstance(one, kinds.Table):
        for variable, column in zip(one.variables, zip(*one.rows, strict=True), strict=False):
            yield variable, min(column), max(column)


def _size(bounds: Bounds) -> Any:
    return max(-bounds[0], bounds[1])


def _operation(one: kinds.Operation, bounds: BoundsOf) -> Implied:
    left, right, result = map(bounds, (one.left, one.right, one.result))
    most_left = most_right = inf
    if isinstance(one, kinds.Product):
        corners = [a and b and a * b for a in left for b in right]
        yield one.result, min(corners), max(corners)
        is_square = one.left == one.right
        most_left = _size(result) if is_square or not right[0] <= 0 <= right[1] else inf
        most_right = _size(result) if not left[0] <= 0 <= left[1] else inf
    elif isinstance(one, kinds.Power):
        base, exponent = max(1, _size(left)), max(0, right[1])
        most = inf if inf in (base, exponent) else base ** min(exponent, _VAST.bit_length())
        yield one.result, 0 if left[0] >= 0 else -most, most
    else:
        most = _size(left) if isinstance(one, kinds.Quotient) else min(_size(left), _size(right))
        yield one.result, -most, most
        if isinstance(one, kinds.Quotient):
            most_left = (_size(result) + 1) * max(1, _size(right))
    yield one.left, -most_left, most_left
    yield one.right, -most_right, most_right
