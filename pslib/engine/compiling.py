"""Compile a function of structs, arrays and numbers to machine code, once, and cache it."""

import gc
import hashlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding
import numba
from numba.core import event

from pslib.engine.lowering import signature_of
from pslib.engine.struct import Struct

COMPILING = "pslib: compiling search kernels. This happens once; later runs load them from a cache."
#: Called with `COMPILING` when compilation starts. With none, the message goes to stderr.
compile_listeners: list[Callable[[str], None]] = []
#: Helpers that are compiled into their callers, and helpers that are called by symbol.
linked_helpers: set[Callable[..., Any]] = set()
separate_helpers: set[Callable[..., Any]] = set()

_compiled: dict[Callable[..., Any], Any] = {}
_lock = threading.Lock()
_clock = threading.local()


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
    has_printed = False

    def __init__(self) -> None:
        self.has_announced = False

    def on_start(self, _: event.Event) -> None:
        if self.has_announced:
            return
        self.has_announced = True
        for listener in list(compile_listeners):
            listener(COMPILING)
        if not compile_listeners and not _Announcer.has_printed:
            _Announcer.has_printed = True
            print(COMPILING, file=sys.stderr, flush=True)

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
        if name.isupper() and isinstance(value, int | float):
            digest.update(f"{name}={value}".encode())
        elif _is_compilable(value) and value.__module__ != module_name:
            digest.update(_source_digest(value.__module__).encode())
    return digest.hexdigest()[:12]


def _load_callees(function: Callable[..., Any]) -> None:
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if isinstance(callee, FunctionType) and callee in separate_helpers:
            _load(callee)
        elif isinstance(callee, FunctionType) and callee in linked_helpers:
            _load_callees(callee)


def symbol_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def _load(function: Callable[..., Any]) -> None:
    if function not in _compiled:
        _load_callees(function)
        versioned = FunctionType(function.__code__, function.__globals__)
        versioned.__qualname__ = f"{function.__name__}_{_source_digest(function.__module__)}"
        compiled = numba.cfunc(signature_of(function), cache=True, error_model="numpy")(versioned)
        llvmlite.binding.add_symbol(symbol_of(function), compiled.address)
        _compiled[function] = compiled


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Numba's start-up makes many objects and little garbage, so collecting only slows it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def address_of(function: Callable[..., Any]) -> int:
    """The address of a function's machine code, compiled or loaded from the cache on first use."""
    if function not in _compiled:
        announcing = event.install_listener("numba:run_pass", _Announcer())
        with loading(), _lock, _collector_paused(), announcing:
            _load(function)
    return _compiled[function].address
