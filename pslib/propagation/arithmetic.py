"""Product, quotient, remainder, power and absolute value, on bounds.

Each is exact once its operands are fixed.
"""

import math
from operator import attrgetter

from pslib.engine.kernel import Hook, IntTable, Kernel, Struct, inline
from pslib.engine.store import Store, narrow, remove
from pslib.propagation.constraints import HUGE, Absolute, Batch, Power, Product, Quotient, Remainder
from pslib.propagation.events import BOUNDS
from pslib.propagation.network import CHANGED, ENTAILED, FAILED, STABLE, Network, Scopes, left_empty
from pslib.propagation.priorities import CHEAP


class Operations(Struct):
    store: Store
    variables: IntTable  # the operands, then the result


def post_operations(network: Network, operations: Batch) -> None:
    kind = type(operations[0])
    fields_of = attrgetter(*kind.__match_args__)
    data = Operations(store=network.store, variables=list(map(fields_of, operations)))
    network.add(Hook(_KERNELS[kind], data), Scopes.of_table(data.variables), CHEAP, BOUNDS)


def _operands(data: Operations, index: int) -> tuple[int, int, int]:
    data.store.work += 40
    return data.variables[index, 0], data.variables[index, 1], data.variables[index, 2]


def _times(a: int, b: int) -> int:
    """The product, or HUGE either way if it lies beyond every domain."""
    if abs(float(a) * b) > 1.5 * HUGE:
        return HUGE if (a > 0) == (b > 0) else -HUGE
    return max(-HUGE, min(HUGE, a * b))


def _towards_zero(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _product_range(store: Store, x: int, y: int) -> tuple[int, int]:
    a, b = _times(store.low[x], store.low[y]), _times(store.low[x], store.high[y])
    c, d = _times(store.high[x], store.low[y]), _times(store.high[x], store.high[y])
    return min(a, b, c, d), max(a, b, c, d)


def _end_without_zero(store: Store, variable: int, which: int) -> int:
    """The ends of a variable's negative and positive parts, for `which` from 0 to 3."""
    low, high = store.low[variable], store.high[variable]
    low, high = low + int(low == 0), high - int(high == 0)
    return low if which == 0 else high if which == 3 else max(low, min(high, 2 * which - 3))


def _magnitude(store: Store, variable: int) -> int:
    return max(-store.low[variable], store.high[variable])


def _spans_zero(store: Store, variable: int) -> bool:
    return store.low[variable] <= 0 <= store.high[variable]


def _narrow_factor(store: Store, factor: int, other: int, product: int) -> bool:
    if _spans_zero(store, product):
        if _spans_zero(store, other):
            return True
    elif not remove(store, other, 0):
        return False
    least, most = HUGE, -HUGE
    for corner in range(8):
        whole = store.low[product] if corner & 1 else store.high[product]
        divisor = _end_without_zero(store, other, corner >> 1)
        least, most = min(least, -(-whole // divisor)), max(most, whole // divisor)
    return narrow(store, factor, least, most)


def _narrow_natural_factor(store: Store, factor: int, other: int, product: int) -> bool:
    """`_narrow_factor` where nothing is negative. It divides only to move a bound."""
    least, most = store.low[factor], store.high[factor]
    if _times(least, store.high[other]) < store.low[product]:
        least = -(-store.low[product] // max(1, store.high[other]))
    if _times(most, store.low[other]) > store.high[product]:
        most = store.high[product] // store.low[other]
    return narrow(store, factor, least, most)


def _multiply_naturals(store: Store, x: int, y: int, z: int) -> bool:
    least, most = _times(store.low[x], store.low[y]), _times(store.high[x], store.high[y])
    alive = narrow(store, z, least, most) and _narrow_natural_factor(store, x, y, z)
    return alive and _narrow_natural_factor(store, y, x, z)


def _multiply(store: Store, x: int, y: int, z: int) -> bool:
    least, most = _product_range(store, x, y)
    alive = narrow(store, z, max(0, least) if x == y else least, most)
    if alive and x == y:  # dividing by a range around zero would tell nothing
        root = int(math.sqrt(store.high[z])) + 1
        root -= int(root * root > store.high[z])
        alive = narrow(store, x, -root, root)
    return alive and _narrow_factor(store, x, y, z) and _narrow_factor(store, y, x, z)


def _status(store: Store, x: int, y: int, sizes: tuple[int, int]) -> int:
    """The result was narrowed first, so it is up to date unless an operand has lost values."""
    if store.sizes[x] != sizes[0] or store.sizes[y] != sizes[1]:
        return CHANGED
    return ENTAILED if sizes[0] == sizes[1] == 1 else STABLE


def propagate_product(data: Operations, index: int) -> int:
    store = data.store
    x, y, z = _operands(data, index)
    sizes = store.sizes[x], store.sizes[y]
    if min(store.low[x], store.low[y]) >= 0 and x != y:
        alive = _multiply_naturals(store, x, y, z)
    else:
        alive = _multiply(store, x, y, z)
    if alive and _magnitude(store, z) == 0 == min(_magnitude(store, x), _magnitude(store, y)):
        return ENTAILED
    return _status(store, x, y, sizes) if alive else FAILED


@inline
def _quotient_range(store: Store, x: int, y: int) -> tuple[int, int]:
    if store.low[x] >= 0 and store.low[y] > 0:
        return store.low[x] // store.high[y], store.high[x] // store.low[y]
    least, most = HUGE, -HUGE
    for corner in range(8):
        whole = store.low[x] if corner & 1 else store.high[x]
        quotient = _towards_zero(whole, _end_without_zero(store, y, corner >> 1))
        least, most = min(least, quotient), max(most, quotient)
    return least, most


def propagate_quotient(data: Operations, index: int) -> int:
    """The quotient is rounded towards zero."""
    store = data.store
    x, y, z = _operands(data, index)
    sizes = store.sizes[x], store.sizes[y]
    if _spans_zero(store, y) and not remove(store, y, 0):
        return FAILED
    least, most = _quotient_range(store, x, y)
    if not narrow(store, z, least, most):
        return left_empty(store, z)
    # x lies less than |y| beyond y × z, away from zero.
    least, most = _product_range(store, y, z)
    rest = _magnitude(store, y) - 1
    alive = narrow(store, x, least - rest * int(least <= 0), most + rest * int(most >= 0))
    if alive and not _spans_zero(store, z):
        largest = _magnitude(store, x) // max(store.low[z], -store.high[z])
        alive = narrow(store, y, -largest, largest)
    return _status(store, x, y, sizes) if alive else FAILED


def _narrow_dividend(store: Store, x: int, divisor: int, z: int) -> bool:
    """With a fixed divisor and no negative x: move x's bounds to where its remainder fits z."""
    low, high, least, most = store.low[x], store.high[x], store.low[z], store.high[z]
    first, last = low % divisor, high % divisor
    if high - low < divisor and first <= last and not narrow(store, z, first, last):
        return False
    low += (least - first) % divisor if not least <= first <= most else 0
    high -= (last - most) % divisor if not least <= last <= most else 0
    return narrow(store, x, low, high)


def propagate_remainder(data: Operations, index: int) -> int:
    """The remainder has the sign of the dividend."""
    store = data.store
    x, y, z = _operands(data, index)
    rest = _magnitude(store, y) - 1
    least, most = max(-rest, min(0, store.low[x])), min(rest, max(0, store.high[x]))
    alive = remove(store, y, 0) and narrow(store, z, least, most)
    if alive and store.sizes[y] == 1:
        divisor, dividend = abs(store.low[y]), store.low[x]
        if dividend >= 0 and store.low[z] >= 0:
            alive = _narrow_dividend(store, x, divisor, z)
        elif store.sizes[x] == 1:
            remainder = dividend - divisor * _towards_zero(dividend, divisor)
            alive = narrow(store, z, remainder, remainder)
    least, most = store.low[z], store.high[z]
    alive = alive and narrow(store, x, least if least > 0 else -HUGE, most if most < 0 else HUGE)
    return CHANGED if alive else FAILED


def _power(base: int, exponent: int) -> int:
    """For an exponent that is not negative. From 64 on, only its parity matters."""
    power = 1
    for _ in range(min(exponent, 64 + (exponent & 1))):
        power = _times(power, base)
    return power


def propagate_power(data: Operations, index: int) -> int:
    store = data.store
    x, y, z = _operands(data, index)
    most = max(1, _power(_magnitude(store, x), max(0, store.high[y])))
    least = _power(store.low[x], store.low[y]) if store.low[x] > 0 <= store.low[y] else -most
    if store.sizes[x] == 1 and store.sizes[y] == 1:
        power = _power(store.low[x], abs(store.low[y]))
        if store.low[y] < 0 and power == 0:
            return FAILED
        least = most = _towards_zero(1, power) if store.low[y] < 0 else power
    return CHANGED if narrow(store, z, least, most) else FAILED


def propagate_absolute(data: Operations, index: int) -> int:
    store, variable, result = data.store, data.variables[index, 0], data.variables[index, 1]
    store.work += 20
    low, high = store.low[variable], store.high[variable]
    if not narrow(store, result, max(0, low, -high), max(-low, high)):
        return left_empty(store, result)
    if low == high:
        return ENTAILED
    least, most = store.low[result], store.high[result]
    if least == max(0, low, -high) and most == max(-low, high) and variable != result:
        return STABLE
    low, high = least if low > -least else -most, -least if high < least else most
    return CHANGED if narrow(store, variable, low, high) else FAILED


_KERNELS: dict[type, Kernel] = {
    Product: propagate_product,
    Quotient: propagate_quotient,
    Remainder: propagate_remainder,
    Power: propagate_power,
    Absolute: propagate_absolute,
}
