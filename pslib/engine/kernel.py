"""Compile kernels one by one, on first use, and let them call each other by address.

A kernel is a function ``(data: SomeStruct, argument: int) -> int``. The search loop knows its
propagators, heuristics and strategies only as such addresses, so adding or editing one recompiles
nothing else, and a run compiles only what it uses. The plain functions that a kernel calls, its
*helpers*, are compiled with it.

For a kernel's author, `Struct`, its array types and `ints` can be imported from here as well.
"""

import ctypes
import weakref
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np
from llvmlite import ir

from pslib.engine import struct
from pslib.engine.compiling import F, address_of, is_long, link, set_apart
from pslib.engine.lowering import WORD, instructions, signature_of
from pslib.engine.struct import Floats, FloatTable, Ints, IntTable, Struct, ints  # noqa: F401

__all__ = ["INTERPRETED", "Hook", "Kernel", "call", "helper", "inline"]

Kernel = Callable[[Any, int], int]

#: Whether kernels run as plain Python, as they do under ``NUMBA_DISABLE_JIT=1``.
INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
#: Roughly the operations between two looks at the clock: a few milliseconds.
SLICE = 20_000 if INTERPRETED else 3_000_000

_C_KERNEL = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
# Without the compiler, addresses are keys into these.
_python_kernels: dict[int, Kernel] = {}
_python_structs: weakref.WeakValueDictionary[int, Struct] = weakref.WeakValueDictionary()


def helper(function: F) -> F:
    """Have a long function compiled once, on its own, and not again into each of its callers.

    A kernel can call any plain function without this. pslib's own long ones need no mark.

    Parameters
    ----------
    function : callable
        Each parameter and its result are annotated as int, float, bool, an array type of
        `pslib.engine.struct` or a `Struct`. The result may be None.

    Returns
    -------
    callable
        The same function, which Python and kernels can both call.

    Raises
    ------
    TypeError
        If an annotation is missing, or is of another type.
    """
    signature_of(function)  # of short ones too: lengths vary with Python's version
    return set_apart(function) if is_long(function) else inline(function)


def inline(function: F) -> F:
    """Have a function compiled into each of its callers, however long it is.

    Parameters
    ----------
    function : callable
        Its annotations are not read: each call gives the types. It may return a tuple.

    Returns
    -------
    callable
        The same function, which Python and kernels can both call.
    """
    return link(function, forceinline=True)


def reordering(function: F) -> F:
    """Let a function's sums be taken in any order, so that they use vector instructions."""
    return link(function, fastmath={"reassoc", "contract"})


@cache
def _foreign(code: int) -> Callable[[int, int], int]:
    return _C_KERNEL(code)  # ctypes releases the GIL during the call


def dispatch(code: int, data: int, argument: int) -> int:
    """Run the kernel at address `code` on the struct at address `data`."""
    if not INTERPRETED:
        return _foreign(code)(data, argument)
    with np.errstate(over="ignore", invalid="ignore"):  # bitset arithmetic wraps on purpose
        return int(_python_kernels[code](_python_structs[data], argument))


def _emit_dispatch(builder: Any, code: Any, data: Any, argument: Any) -> Any:
    kernel = ir.FunctionType(WORD, [WORD, WORD]).as_pointer()
    return builder.call(builder.inttoptr(code, kernel), [data, argument])


instructions(dispatch, _emit_dispatch)


class Hook(Struct):
    """A kernel bound to its data, ready to `call`. Making one compiles the kernel if need be.

    Parameters
    ----------
    kernel : Kernel
        A function ``(data: SomeStruct, argument: int) -> int``, with those annotations.
    data : Struct
        Its first argument at every call.
    keep : bool
        Whether the hook keeps the data alive. If not, the caller must.

    Raises
    ------
    TypeError
        If the data has other fields than the kernel's annotation says.
    """

    code: int
    data: int

    def __init__(self, kernel: Kernel, data: Struct, keep: bool = True) -> None:
        struct.check_layout(data, struct.annotations_of(kernel)[0], kernel.__name__)
        super().__init__(code=id(kernel) if INTERPRETED else address_of(kernel), data=data.address)
        self.owned = data if keep else None
        if INTERPRETED:
            _python_kernels[self.code], _python_structs[self.data] = kernel, data


def bound(hook: Hook) -> Callable[[int], int]:
    """`call` on one hook, with the least overhead for Python. It keeps nothing alive."""
    if INTERPRETED:
        return partial(dispatch, hook.code, hook.data)
    return partial(_foreign(hook.code), hook.data)


def hook_table(hooks: list[Hook]) -> IntTable:
    """A row (code, data) for each hook, to `dispatch` from. It keeps nothing alive."""
    return np.array([(hook.code, hook.data) for hook in hooks], dtype=np.int64).reshape(-1, 2)


def call(hook: Hook, argument: int) -> int:
    """Run a hook, from a kernel or from Python.

    Parameters
    ----------
    hook : Hook
        The kernel and its data.
    argument : int
        The kernel's second argument.

    Returns
    -------
    int
        What the kernel returns.
    """
    return dispatch(hook.code, hook.data, argument)
