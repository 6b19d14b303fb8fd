"""Sets of small integers as signed 64-bit words, and a hash for seeded choices.

Each primitive has a Python body, and a machine instruction or two when compiled.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import alloca_once_value
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, register_model
from numpy.typing import NDArray

from pslib.engine.lowering import WORD, PointerModel, instructions
from pslib.engine.struct import Ints

_UNSIGNED = (1 << 64) - 1
_GOLDEN_RATIO = 0x9E3779B97F4A7C15
_MIX_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))


def bit(value: int) -> int:
    """The bit that stands for `value` in word ``value >> 6`` of a set."""
    return -(1 << 63) if value & 63 == 63 else 1 << (int(value) & 63)


def count(word: int) -> int:
    """The number of bits set."""
    return (int(word) & _UNSIGNED).bit_count()


def lowest(word: int) -> int:
    """The position of the lowest bit of a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


def highest(word: int) -> int:
    """The position of the highest bit of a word that is not zero."""
    return (int(word) & _UNSIGNED).bit_length() - 1


def bits_in(word: int) -> Iterator[int]:
    """The positions of the bits set, ascending."""
    left = int(word) & _UNSIGNED
    while left:
        yield lowest(left)
        left &= left - 1


def mix(state: int, value: int) -> int:
    """Fold `value` into a hash, with the SplitMix64 finaliser. The result has 62 bits."""
    word = (int(state) + (int(value) + 1) * _GOLDEN_RATIO) & _UNSIGNED
    for shift, factor in _MIX_ROUNDS:
        word = ((word ^ word >> shift) * factor) & _UNSIGNED
    return word >> 2


def _emit_mix(builder: Any, state: Any, value: Any) -> Any:
    word = builder.add(state, builder.mul(builder.add(value, WORD(1)), WORD(_GOLDEN_RATIO)))
    for shift, factor in _MIX_ROUNDS:
        word = builder.mul(builder.xor(word, builder.lshr(word, WORD(shift))), WORD(factor))
    return builder.lshr(word, WORD(2))


_NO_POISON = ir.IntType(1)(0)  # counting zeros is defined for the word 0 too
instructions(bit, lambda builder, value: builder.shl(WORD(1), builder.and_(value, WORD(63))))
instructions(count, lambda builder, word: builder.ctpop(word))
instructions(lowest, lambda builder, word: builder.cttz(word, _NO_POISON))
instructions(highest, lambda builder, word: builder.sub(WORD(63), builder.ctlz(word, _NO_POISON)))
instructions(mix, _emit_mix)


class _BitsLeft(types.SimpleIteratorType):
    """A pointer to the bits that a loop over `bits_in` has yet to see."""


register_model(_BitsLeft)(PointerModel)


@lower_builtin("iternext", _BitsLeft)
@iternext_impl(RefType.UNTRACKED)
def _next_bit(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    left = builder.load(arguments[0])
    result.set_valid(builder.icmp_unsigned("!=", left, WORD(0)))
    result.yield_(builder.cttz(left, _NO_POISON))
    builder.store(builder.and_(left, builder.sub(left, WORD(1))), arguments[0])


instructions(bits_in, alloca_once_value, _BitsLeft("bits", types.int64))


def uniform(state: int, value: int) -> float:
    """A number in [0, 1) that depends on nothing but the arguments."""
    return (mix(state, value) >> 9) / (1 << 53)


def has(words: Ints, value: int) -> bool:
    """Whether a set of several words holds `value`."""
    return (words[value >> 6] & bit(value)) != 0


def _from(place: int) -> int:
    return 0 if place >= 64 else -1 << max(place, 0)


def between(low: int, high: int, word: int) -> Any:
    """One word of the set of all values from `low` to `high`."""
    return np.int64(_from(low - 64 * word) & ~_from(min(high, 64 * word + 63) + 1 - 64 * word))


def copy(target: Any, source: Any, length: int) -> None:
    """``target[:length] = source[:length]``, which a kernel's arrays cannot say."""
    for i in range(length):
        target[i] = source[i]


def fill(target: Any, value: Any, length: int) -> None:
    """``target[:length] = value``."""
    for i in range(length):
        target[i] = value


def pack(member: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Turn each row of a Boolean table into a set of words."""
    rows, width = member.shape
    packed = np.zeros((rows, 8 * max(1, -(-width // 64))), dtype=np.uint8)
    packed[:, : -(-width // 8)] = np.packbits(member, axis=1, bitorder="little")
    return packed.view("<i8")


def unpack(words: NDArray[np.int64]) -> NDArray[np.bool_]:
    """The inverse of `pack`, for one set or a table of them, 64 columns a word."""
    octets = np.ascontiguousarray(words, dtype="<i8").view(np.uint8)
    return np.unpackbits(octets, axis=-1, bitorder="little").view(np.bool_)
