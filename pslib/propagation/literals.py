"""Literals in kernels. As in `constraints`, a literal is ``2 * variable + value``."""

from pslib.engine.store import Store, keep_small
from pslib.propagation.network import ENTAILED, FAILED


def is_false(store: Store, literal: int) -> bool:
    return store.bits[literal >> 1] >> (literal & 1) & 1 == 0


def is_true(store: Store, literal: int) -> bool:
    return is_false(store, literal ^ 1)


def make_true(store: Store, literal: int) -> bool:
    return keep_small(store, literal >> 1, 1 << (literal & 1))


def settled(alive: bool) -> int:
    """The status of a constraint that has just done all it will ever have to do."""
    return ENTAILED if alive else FAILED
