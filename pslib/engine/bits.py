"""Sets of small integers as signed 64-bit words, and a hash for seeded choices.

Each primitive has a Python body, and a machine instruction or two when compiled.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from pslib.engine.kernel import inline
from pslib.engine.struct import Ints

_UNSIGNED = (1 << 64) - 1


def _signed(word: int) -> int:
    return (word + (1 << 63) & _UNSIGNED) - (1 << 63)


def bit(value: int) -> int:
    """The bit that stands for `value` in word ``value >> 6`` of a set."""
    return _signed(1 << (int(value) & 63))


def count(word: int) -> int:
    """The number of bits set."""
    return (int(word) & _UNSIGNED).bit_count()


def lowest(word: int) -> int:
    """The position of the lowest bit of a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


def highest(word: int) -> int:
    """The position of the highest bit of a word that is not zero."""
    return (int(word) & _UNSIGNED).bit_length() - 1


def mix(state: int, value: int) -> int:
    """Fold `value` into a hash, with the SplitMix64 finaliser. The result has 62 bits."""
    word = (int(state) + (int(value) + 1) * 0x9E3779B97F4A7C15) & _UNSIGNED
    word = ((word ^ word >> 30) * 0xBF58476D1CE4E5B9) & _UNSIGNED
    word = ((word ^ word >> 27) * 0x94D049BB133111EB) & _UNSIGNED
    return (word ^ word >> 31) >> 2


def _instruction(emit: Any) -> Any:
    def typer(typing_context: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, words: emit(builder, words[0])

    return intrinsic(typer)


_DEFINED_AT_ZERO = ir.IntType(1)(0)
_ctpop = _instruction(lambda builder, word: builder.ctpop(word))
_cttz = _instruction(lambda builder, word: builder.cttz(word, _DEFINED_AT_ZERO))
_ctlz = _instruction(lambda builder, word: builder.ctlz(word, _DEFINED_AT_ZERO))

overload(bit, strict=False)(lambda value: lambda value: 1 << (value & 63))
overload(count, strict=False)(lambda word: lambda word: _ctpop(word))
overload(lowest, strict=False)(lambda word: lambda word: _cttz(word))
overload(highest, strict=False)(lambda word: lambda word: 63 - _ctlz(word))


@overload(mix)
def _compiled_mix(state: Any, value: Any) -> Any:
    def implementation(state: Any, value: Any) -> Any:
        word = np.uint64(state) + np.uint64(value + 1) * np.uint64(0x9E3779B97F4A7C15)
        word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        return np.int64((word ^ word >> np.uint64(31)) >> np.uint64(2))

    return implementation


@inline
def uniform(state: int, value: int) -> float:
    """A number in [0, 1) that depends on nothing but the arguments."""
    return (mix(state, value) >> 9) / (1 << 53)


@inline
def has(words: Ints, value: int) -> bool:
    """Whether a set of several words holds `value`."""
    return (words[value >> 6] & bit(value)) != 0


@inline
def copy(target: Any, source: Any, length: int) -> None:
    """``target[:length] = source[:length]``, which a kernel's arrays cannot say."""
    for i in range(length):
        target[i] = source[i]


@inline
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
