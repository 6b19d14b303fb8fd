"""Compile a function of structs, arrays and numbers to machine code, once, and cache it."""

import dis
import hashlib
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

import llvmlite.binding
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache
from numba.core.ccallback import CFunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.core.serialize import dumps
from numba.extending import overload

from pslib.collector import collector_paused
from pslib.engine.lowering import call_by_symbol, intrinsics, signature_of
from pslib.engine.versions import is_built_in, once_if_built_in, reached_from, version_of, versioned

COMPILING = "pslib: compiling search kernels. This happens once; later runs load them from a cache."
NO_CACHE = (
    "pslib: compiling search kernels without a cache, because no cache folder can be written. "
    "To compile only once, set NUMBA_CACHE_DIR to a writable folder."
)

F = TypeVar("F", bound=Callable[..., Any])

_LONG = 95  # instructions of Python's bytecode
#: Numba's rewrites are about array expressions, which kernels do not have.
FLAGS = {"error_model": "numpy", "no_rewrites": True}

#: Called with a message when compilation starts. With none, the message goes to stderr.
compile_listeners: list[Callable[[str], None]] = []
#: Helpers that are compiled into their callers, and helpers that are called by symbol.
_linked: set[Callable[..., Any]] = set()
_separate: set[Callable[..., Any]] = set()

_compiled: dict[str, Any] = {}  # by version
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


@cache
def say_once(message: str) -> None:
    """Print a message to standard error, unless this process has done so before."""
    print(message, file=sys.stderr, flush=True)


def _announce(message: str) -> None:
    for listener in list(compile_listeners):
        listener(message)
    if not compile_listeners or message == NO_CACHE:
        say_once(message)


def is_long(function: Callable[..., Any]) -> bool:
    """Whether it pays to `set_apart`. Numba optimises a linked function again in every caller."""
    return len(list(dis.get_instructions(function))) >= _LONG


def set_apart(function: F) -> F:
    """Have kernels call an annotated function by its symbol. It is compiled on its own."""
    call_by_symbol(function, signature_of(function), version_of)
    _separate.add(function)
    return function


def link(function: F, **options: Any) -> F:
    """Have a function compiled into its callers, with these options of Numba's."""
    flags: Any = {**FLAGS, "no_cfunc_wrapper": True, "pipeline_class": _HelperCompiler, **options}
    overload(function, jit_options=flags, strict=False)(lambda *_, **__: versioned(function))
    _linked.add(function)
    return function


def prepare_helpers(caller: Callable[..., Any]) -> None:
    """Make all that a function calls, directly or not, callable from compiled code."""
    for callee in reached_from(caller)[1:]:
        is_known = callee in _linked or callee in _separate or callee in intrinsics
        if not is_known and is_built_in(callee) and is_long(callee):
            with suppress(TypeError):  # a generic one, or one that returns a tuple, is linked
                set_apart(callee)
        if callee in _separate:
            _load(callee)
        elif not is_known:
            link(callee, forceinline=True)
        elif not is_built_in(callee):
            _forget_code(callee)


def _load(function: Callable[..., Any]) -> None:
    if version_of(function) in _compiled:
        return
    prepare_helpers(function)
    signature, copy = signature_of(function), versioned(function)
    compiled: Any = CFunc(copy, (signature.args, signature.return_type), {}, FLAGS)
    compiled._cache = _cache_for(copy)
    compiled.compile()
    llvmlite.binding.add_symbol(version_of(function), compiled.address)
    _compiled[version_of(function)] = compiled


def _forget_code(helper: Callable[..., Any]) -> None:
    """Numba keeps a linked helper's code, although what it refers to may have been redefined."""
    cpu_target.typing_context.refresh()
    for template in cpu_target.typing_context.resolve_value_type(helper).templates:
        template._impl_cache.clear()


@once_if_built_in
def address_of(function: Callable[..., Any]) -> int:
    """The address of a function's machine code, compiled or loaded from the cache on first use."""
    with loading():
        version = version_of(function)
        if version not in _compiled:
            with _lock, collector_paused():
                _load(function)
    return _compiled[version].address


# Numba's cache of machine code, made to survive damaged files and unwritable folders.


class _Checksummed(CompileResultCacheImpl):
    """Damaged machine code would load without complaint, and crash."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        packed = dumps(super().reduce(result))
        return hashlib.sha256(packed).digest(), packed

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        checksum, packed = payload
        if hashlib.sha256(packed).digest() != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(target_context, pickle.loads(packed))


class _Cache(FunctionCache):
    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if (loaded := super().load_overload(sig, target_context)) is not None:
                return loaded
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
        _announce(COMPILING)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # such as a full disk
            say_once(NO_CACHE)


def _cache_for(function: Any) -> Any:
    """The cache for a function. It announces any long wait for the compiler."""
    if not os.path.isfile(function.__code__.co_filename):  # a notebook's cell, or a string
        return NullCache()
    try:
        return _Cache(function)
    except (RuntimeError, OSError):  # Numba found no folder
        _announce(NO_CACHE)
        return NullCache()


# Numba would optimise a helper that is only ever compiled into its callers, and generate code for
# it that nothing calls. Sparing it that saves a quarter of all compilation.


class _OnlyForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Each caller does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """There is no code to give the environment to."""


class _HelperCompiler(Compiler):
    """Numba's compiler, with a code library that generates no machine code."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _OnlyForLinking(self.state.targetctx.codegen(), "helper")
