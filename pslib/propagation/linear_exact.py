"""Linear constraints in Python's own integers, for sums that might not fit in 64 bits."""

from pslib.engine.store import Store, narrow
from pslib.propagation.constraints import HUGE, Linear
from pslib.propagation.literals import is_false, is_true, make_true

Term = tuple[int, int, int, int]  # coefficient, variable, its low and its high


def propagate_exactly(store: Store, linear: Linear) -> bool:
    """One round of bounds propagation. False on a fail."""
    pairs = zip(linear.coefficients, linear.variables, strict=True)
    terms = [(factor, v, int(store.low[v]), int(store.high[v])) for factor, v in pairs]
    mirrored = [(-factor, v, low, high) for factor, v, low, high in terms]
    constant, literal, differs = linear.constant, linear.literal, linear.relation == "!="
    least, most = _least(terms), -_least(mirrored)
    wanted = True if literal is None or is_true(store, literal) else None
    wanted = False if literal is not None and is_false(store, literal) else wanted
    if linear.relation == "<=":
        verdict = True if most <= constant else False if least > constant else None
    else:
        verdict = (
            differs if not least <= constant <= most else not differs if least == most else None
        )
    if verdict is not None:
        return verdict if literal is None else make_true(store, literal ^ (not verdict))
    if linear.relation == "<=" and wanted is not None:
        return _at_most(store, *((terms, constant) if wanted else (mirrored, -constant - 1)))
    if wanted is not None and wanted != differs:
        return _at_most(store, terms, constant) and _at_most(store, mirrored, -constant)
    return True


def _least(terms: list[Term]) -> int:
    return sum(min(factor * low, factor * high) for factor, _, low, high in terms)


def _at_most(store: Store, terms: list[Term], constant: int) -> bool:
    room = constant - _least(terms)
    for factor, variable, low, high in terms:
        steps = room // abs(factor)
        low, high = (low, low + steps) if factor > 0 else (high - steps, high)
        if not narrow(store, variable, max(low, -HUGE), min(high, HUGE)):
            return False
    return True
