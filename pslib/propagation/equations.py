"""Arc consistency for a linear equation of two or three variables, by trying pairs of values."""

from collections.abc import Sequence

from pslib.engine.bits import bit, fill
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import Store, contains, is_interval, list_values, restrict
from pslib.propagation.constraints import Linear
from pslib.propagation.network import ENTAILED, FAILED, NORMAL, STABLE, Network, Scopes

MOST_PAIRS = 4096  # of values of the two smallest domains; above it, the equation waits
LARGEST = 2**28  # of its coefficients and values, so that nothing overflows


class Equations(Struct):
    store: Store
    variables: IntTable  # three each. With two terms, the third is a constant times 0
    coefficients: IntTable
    constants: Ints
    values: IntTable
    supported: IntTable


def post_arc_equations(network: Network, equations: Sequence[Linear]) -> None:
    """Those whose numbers reach `LARGEST` are left to their bounds."""
    store, constant = network.store, network.true >> 1
    chosen = [one for one in equations if max(map(abs, one.coefficients)) < LARGEST]
    extents = (-store.low).clip(store.high).tolist()
    chosen = [one for one in chosen if all(extents[v] < LARGEST for v in one.variables)]
    if chosen:
        data = Equations(
            store=store,
            variables=[[*one.variables, constant][:3] for one in chosen],
            coefficients=[[*one.coefficients, 0][:3] for one in chosen],
            constants=[one.constant for one in chosen],
            values=ints(2, MOST_PAIRS),
            supported=ints(3, store.words),
        )
        network.add(Hook(propagate_equation, data), Scopes.of_table(data.variables), NORMAL)


def _support(data: Equations, place: int, variable: int, value: int) -> None:
    if not is_interval(data.store, variable):
        data.supported[place, (value >> 6) - data.store.first_word[variable]] |= bit(value)


def propagate_equation(data: Equations, index: int) -> int:
    """Keep the values that occur in some solution of the equation."""
    store, variables, factors = data.store, data.variables[index], data.coefficients[index]
    last = 0  # the term with the most values, which follows from the other two
    for place in range(1, 3):
        last = place if store.sizes[variables[place]] > store.sizes[variables[last]] else last
    one, other = (last + 1) % 3, (last + 2) % 3
    pairs = store.sizes[variables[one]] * store.sizes[variables[other]]
    if pairs > MOST_PAIRS or store.sizes[variables[last]] == 1:
        return STABLE if pairs > MOST_PAIRS else ENTAILED
    for place in range(3):
        variable = variables[place]
        fill(data.supported[place], 0, store.end_word[variable] - store.first_word[variable])
    others, found = list_values(store, variables[other], data.values[1]), False
    for i in range(list_values(store, variables[one], data.values[0])):
        for j in range(others):
            x, y = data.values[0, i], data.values[1, j]
            missing = data.constants[index] - factors[one] * x - factors[other] * y
            z = missing * factors[last] if abs(factors[last]) == 1 else missing // factors[last]
            if z * factors[last] == missing and contains(store, variables[last], z):
                _support(data, one, variables[one], x)
                _support(data, other, variables[other], y)
                _support(data, last, variables[last], z)
                found = True
    store.work += 10 * pairs + 3 * store.words
    for place in range(3 if found else 0):
        restrict(store, variables[place], data.supported[place])
    return STABLE if found else FAILED
