"""Linear constraints as inequalities in Python's own numbers, which cannot overflow."""

from collections.abc import Callable, Iterator
from math import inf
from typing import Any

from pslib.engine.struct import Ints
from pslib.propagation.constraints import Linear

Bounds = tuple[Any, Any]  # whole numbers, or infinite
BoundsOf = Callable[[int], Bounds]  # a variable
Implied = Iterator[tuple[int, Any, Any]]  # variables, each with bounds on it
Terms = list[tuple[int, int]]  # coefficients and variables
Inequality = tuple[Terms, int]  # a sum, and what it is at most


def inequalities(linear: Linear, holds: bool = True) -> list[Inequality]:
    """Those that follow if its relation holds, or if it does not."""
    terms = list(zip(linear.coefficients, linear.variables, strict=True))
    negated, constant = [(-factor, variable) for factor, variable in terms], linear.constant
    if linear.relation == "<=":
        return [(terms, constant) if holds else (negated, -constant - 1)]
    return [(terms, constant), (negated, -constant)] if holds == (linear.relation == "==") else []


def in_force(linear: Linear, bounds: BoundsOf) -> list[Inequality]:
    """There are none while its literal is open."""
    if linear.literal is None:
        return inequalities(linear)
    low, high = bounds(linear.literal >> 1)
    return inequalities(linear, low == linear.literal & 1) if low == high else []


def bounds_in(lows: Ints, highs: Ints) -> BoundsOf:
    return lambda variable: (int(lows[variable]), int(highs[variable]))


def least_terms(terms: Terms, bounds: BoundsOf) -> list[Any]:
    return [factor * bounds(variable)[factor < 0] for factor, variable in terms]


def implied_by(sides: list[Inequality], bounds: BoundsOf) -> Implied:
    """What each inequality leaves for each of its terms, when the others are least."""
    for terms, constant in sides:
        least = least_terms(terms, bounds)
        room, endless = constant - sum(term for term in least if term > -inf), least.count(-inf)
        for (factor, variable), own in zip(terms, least, strict=True):
            left = room + own if own > -inf else room
            most = inf if endless > (own == -inf) else left // abs(factor)
            yield (variable, -inf, most) if factor > 0 else (variable, -most, inf)
