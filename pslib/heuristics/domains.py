"""The domains as a compiled heuristic sees them: the user's own integers, with checked indices."""

from collections.abc import Callable, Mapping
from functools import wraps
from numbers import Integral
from typing import Any

import numpy as np
from numba.extending import overload, overload_method, register_model

from pslib.engine.compiling import prepare_helpers
from pslib.engine.lowering import PointerModel, StructType
from pslib.engine.store import contains, maximum, minimum
from pslib.engine.struct import Ints, IntTable, Struct, ints
from pslib.errors import InputError, shown
from pslib.propagation.pool import pooled
from pslib.search.model import Model
from pslib.search.node import Node

_LARGEST = 2**63 - 1


class DomainsType(StructType):
    """A type of its own, so that no other struct gets these methods."""


register_model(DomainsType)(PointerModel)


def _compilable(method: Callable[..., Any]) -> Callable[..., Any]:
    prepare_helpers(method)
    options: Any = {"strict": False, "jit_options": {"forceinline": True}}
    overload_method(DomainsType, method.__name__, **options)(wraps(method)(lambda *_: method))
    return method


class Domains(Struct):
    """Its methods run in Python and in compiled code alike.

    A variable's values are the store's numbers plus its shift, unless it has a stretch of `_pairs`.
    """

    _node: Node
    _shifts: Ints
    _first: Ints  # by variable: where its pairs start
    _count: Ints  # and how many it has
    _pairs: IntTable  # (value, number) by ascending value, and again by ascending number
    _ascends: bool  # whether those two orders are the same for every variable
    _arguments: int  # the address of the heuristic's further arguments
    #: Where the heuristic failed, if it did.
    _failed: bool
    _failed_variable: int
    _failed_number: int

    def __init__(self, model: Model, node: Node) -> None:
        renamings = [model._renaming(index) for index in range(model.decisions)]
        super().__init__(_node=node, _shifts=[r if isinstance(r, int) else 0 for r in renamings])
        tables: dict[int, IntTable] = {}  # variables often share their values
        for index, renaming in enumerate(renamings):
            if id(renaming) not in tables:
                named = {} if isinstance(renaming, int) else renaming
                tables[id(renaming)] = _pairs(named, model.variable(index))
        rows = [tables[id(renaming)] for renaming in renamings]
        starts, pool = pooled(rows)
        self._first, self._count = starts // 4, np.array(list(map(len, rows)))
        self._pairs = pool.reshape(-1, 4)
        self._ascends = bool((self._pairs[:, 1] == self._pairs[:, 3]).all())

    def __len__(self) -> int:
        return self._node.decisions

    @_compilable
    def contains(self, i: int, v: int) -> bool:
        """Whether variable i can still take the value v."""
        if not self._count[self._checked(i)]:
            return contains(self._node.store, i, v - self._shifts[i])
        row = self._row(i, 0, v)
        return self._pairs[row, 0] == v and contains(self._node.store, i, self._pairs[row, 1])

    @_compilable
    def size(self, i: int) -> int:
        """How many values variable i has left."""
        return self._node.store.sizes[self._checked(i)]

    @_compilable
    def min(self, i: int) -> int:
        """The smallest of them."""
        return self._end(i, minimum(self._node.store, self._checked(i)), 1)

    @_compilable
    def max(self, i: int) -> int:
        """The largest of them."""
        return self._end(i, maximum(self._node.store, self._checked(i)), -1)

    @_compilable
    def _checked(self, i: int) -> int:
        if not 0 <= i < self._node.decisions:
            raise IndexError("domains has no such variable: they count from 0 to len(domains) - 1")
        return i

    @_compilable
    def _value(self, i: int, number: int) -> int:
        if self._count[i]:
            return self._pairs[self._row(i, 3, number), 2]
        return number + self._shifts[i]

    @_compilable
    def _row(self, i: int, column: int, wanted: int) -> int:
        """The variable's row that holds this in a sorted column, if any does."""
        low, high = self._first[i], self._first[i] + self._count[i] - 1
        guess = low + wanted - self._pairs[low, column]  # right unless the column has gaps
        if low <= guess <= high and self._pairs[guess, column] == wanted:
            return guess
        while low < high:
            middle = (low + high) >> 1
            if self._pairs[middle, column] < wanted:
                low = middle + 1
            else:
                high = middle
        return low

    @_compilable
    def _end(self, i: int, number: int, step: int) -> int:
        """The first value left from the small end or the large one, given the store's own end."""
        if self._ascends or not self._count[i]:
            return self._value(i, number)
        row = self._first[i] + (0 if step > 0 else self._count[i] - 1)
        while not contains(self._node.store, i, self._pairs[row, 1]):
            row += step
        return self._pairs[row, 0]


@overload(len, strict=False)
def _length(self: Any) -> Any:
    return Domains.__len__ if isinstance(self, DomainsType) else None


def _pairs(values: Mapping[int, Any], variable: Any) -> IntTable:
    for value in values.values():
        if not isinstance(value, Integral | np.bool_) or abs(int(value)) > _LARGEST:
            raise InputError(
                f"a compiled heuristic needs integer values of at most 64 bits, but variable "
                f"{shown(variable)} can be {shown(value)}. Use a plain Python function instead"
            )
    pairs = [(int(value), number) for number, value in sorted(values.items())]
    return np.hstack([sorted(pairs), pairs]) if pairs else ints(0, 4)
