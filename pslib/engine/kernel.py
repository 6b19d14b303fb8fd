"""Compile kernels one by one, on first use, and let them call each other by address.

A kernel is a function ``(data: SomeStruct, argument: int) -> int``. The search loop knows its
propagators, heuristics and strategies only as such addresses, so adding or editing one recompiles
nothing else, and a run compiles only what it uses.
"""

import ctypes
import hashlib
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.extending import register_jitable

from pslib.engine.lowering import WORD, StructType, instructions
from pslib.engine.struct import IntTable, Struct

F = TypeVar("F", bound=Callable[..., Any])
Kernel = Callable[[Any, int], int]

COMPILING = "pslib: compiling search kernels. This happens once; later runs load them from a cache."
#: Called with `COMPILING` when compilation starts. With none, the message goes to stderr.
compile_listeners: list[Callable[[str], None]] = []

INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
#: Roughly the operations between two looks at the clock: a few milliseconds.
SLICE = 20_000 if INTERPRETED else 3_000_000

_C_KERNEL = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_loaded: dict[Kernel, tuple[int, Any]] = {}  # the address, and what keeps its code alive
_lock = threading.Lock()
_clock = threading.local()
# Without the compiler, addresses are keys into these.
_python_kernels: dict[int, Kernel] = {}
_python_structs: weakref.WeakValueDictionary[int, Struct] = weakref.WeakValueDictionary()


def helper(function: F, **options: Any) -> F:
    """Make a function callable from kernels. Python still calls the plain function."""
    register_jitable(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    function.__dict__["is_helper"] = True
    return function


def inline(function: F) -> F:
    """A `helper` that is always inlined into its caller."""
    return helper(function, forceinline=True)


def reordering(function: F) -> F:
    """A `helper` whose sums may be taken in any order, so that they use vector instructions."""
    return helper(function, fastmath={"reassoc", "contract"})


@contextmanager
def loading() -> Iterator[None]:
    """Keep the time spent loading compiled code off `search_clock`."""
    start = time.perf_counter()
    try:
        yield
    finally:
        _clock.loading = getattr(_clock, "loading", 0.0) + time.perf_counter() - start


def search_clock() -> float:
    """Seconds, on a clock that stands still while this thread is `loading`."""
    return time.perf_counter() - getattr(_clock, "loading", 0.0)


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: event.Event) -> None:
        if not self.announced:
            for listener in list(compile_listeners):
                listener(COMPILING)
            if not compile_listeners and not _Announcer.announced:
                print(COMPILING, file=sys.stderr, flush=True)
            self.announced = _Announcer.announced = True

    def on_end(self, _: event.Event) -> None:
        pass


def _is_compilable(value: Any) -> bool:
    is_struct = isinstance(value, type) and issubclass(value, Struct)
    return is_struct or (isinstance(value, FunctionType) and value.__module__.startswith("pslib."))


@cache
def _source_digest(module_name: str) -> str:
    """Hash a module with all it imports from pslib: Numba's cache sees only a kernel's own file."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    for name, value in sorted(vars(module).items()):
        home = getattr(value, "__module__", None) or ""
        if name.isupper() and isinstance(value, int | float):
            digest.update(f"{name}={value}".encode())
        elif _is_compilable(value) and home != module_name:
            digest.update(_source_digest(home).encode())
    return digest.hexdigest()[:12]


def _compile(kernel: Kernel) -> tuple[int, Any]:
    if INTERPRETED:
        _python_kernels[id(kernel)] = kernel
        return id(kernel), kernel
    struct = next(iter(kernel.__annotations__.values()))
    versioned = FunctionType(kernel.__code__, kernel.__globals__)
    versioned.__qualname__ = f"{kernel.__name__}_{_source_digest(kernel.__module__)}"
    signature = numba.int64(StructType(struct), numba.int64)
    with event.install_listener("numba:run_pass", _Announcer()):
        compiled = numba.cfunc(signature, cache=True, error_model="numpy")(versioned)
    return compiled.address, compiled


def address_of(kernel: Kernel) -> int:
    """The address of a kernel's machine code, compiled or loaded from the cache on first use."""
    if kernel not in _loaded:
        with loading(), _lock:
            if kernel not in _loaded:
                _loaded[kernel] = _compile(kernel)
    return _loaded[kernel][0]


@cache
def _foreign(code: int) -> Callable[[int, int], int]:
    return _C_KERNEL(code)  # ctypes releases the GIL during the call


def dispatch(code: int, data: int, argument: int) -> int:
    """Run the kernel at address `code` on the struct at address `data`."""
    if code not in _python_kernels:
        return _foreign(code)(data, argument)
    with np.errstate(over="ignore", invalid="ignore"):  # bitset arithmetic wraps on purpose
        return int(_python_kernels[code](_python_structs[data], argument))


def _emit_dispatch(builder: Any, code: Any, data: Any, argument: Any) -> Any:
    kernel = ir.FunctionType(WORD, [WORD, WORD]).as_pointer()
    return builder.call(builder.inttoptr(code, kernel), [data, argument])


instructions(dispatch, _emit_dispatch)


class Hook(Struct):
    """A kernel bound to its data. With ``keep=False`` the caller keeps the data alive."""

    code: int
    data: int

    def __init__(self, kernel: Kernel, data: Struct, keep: bool = True) -> None:
        super().__init__(code=address_of(kernel), data=data.address)
        self.owned = data if keep else None
        if self.code in _python_kernels:
            _python_structs[data.address] = data


def hook_table(hooks: list[Hook]) -> IntTable:
    """A row (code, data) for each hook, to `dispatch` from. It keeps nothing alive."""
    return np.array([(hook.code, hook.data) for hook in hooks], dtype=np.int64).reshape(-1, 2)


@inline
def call(hook: Hook, argument: int) -> int:
    """Run a hook, from a kernel or from Python."""
    return dispatch(hook.code, hook.data, argument)
