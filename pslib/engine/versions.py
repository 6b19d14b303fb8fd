"""Name a function by all that its machine code depends on, so that stale code is never used.

Numba's own cache sees only a function's file, and misses callees and constants from elsewhere.
"""

import dis
import hashlib
from collections.abc import Callable
from functools import cache, wraps
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

from pslib.content import _instructions
from pslib.engine.struct import is_struct, layout_of

T = TypeVar("T")


def is_built_in(function: Any) -> bool:
    """pslib's functions stay as they are. A user may redefine anything that theirs refer to."""
    return str(function.__module__).startswith("pslib.")


def once_if_built_in(compute: Callable[[Any], T]) -> Callable[[Any], T]:
    remembered = cache(compute)
    return wraps(compute)(lambda f: remembered(f) if is_built_in(f) else compute(f))


@once_if_built_in
def version_of(function: Any) -> str:
    """The function's name, with a hash of it, of all it calls, and of the engine."""
    descriptions = [_description(one) for one in reached_from(function)]
    return f"{function.__name__}_{_hash(repr([_engine_hash(), descriptions]).encode())}"


def reached_from(function: Any) -> list[Any]:
    """The function, and then all that it calls, directly or not."""
    reached = [function]
    for caller in reached:
        for value in _named_values(caller):
            callee = getattr(value, "py_func", value)  # inside a function compiled by Numba
            if _is_source(callee) and callee not in reached:
                reached.append(callee)
    return reached


def _is_source(value: Any) -> bool:
    is_function = isinstance(value, FunctionType)
    return is_function and not str(value.__module__).startswith(("numpy", "numba"))


@once_if_built_in
def _named_values(function: Any) -> list[Any]:
    """The globals and closure that a function reads, with what it takes from modules."""
    steps = list(_instructions(function.__code__))
    names = dict.fromkeys(step.argval for step in steps if step.opcode in dis.hasname)
    read = [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]
    values = [function.__globals__[name] for name in read if name in function.__globals__]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    opened = []
    for value in values:
        if isinstance(value, ModuleType | type) and value not in opened:
            opened.append(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return values


@once_if_built_in
def _description(function: Any) -> str:
    source = Path(function.__code__.co_filename)
    annotations = [
        layout_of(a) if is_struct(a) else str(a) for a in function.__annotations__.values()
    ]
    parts = function.__code__, function.__defaults__, *annotations, *_named_values(function)
    # The file stands for what bytecode does not show, such as decorators.
    return _hash(_constant(parts).encode() + (source.read_bytes() if source.is_file() else b""))


def _constant(value: Any) -> str:
    """What Numba would freeze into the code."""
    if isinstance(value, CodeType):
        return _constant((value.co_code, value.co_consts, value.co_names, value.co_varnames))
    if isinstance(value, tuple):
        return repr([getattr(value, "_fields", ()), *map(_constant, value)])
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{_hash(value.tobytes())}"
    if isinstance(value, Number | np.generic | str | bytes):
        return repr(value)
    return getattr(value, "__name__", type(value).__name__)


@cache
def _engine_hash() -> str:
    return _hash(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def versioned(function: Any) -> FunctionType:
    """A copy under its version's name, by which Numba then names its symbols and cache files."""
    parts = function.__code__, function.__globals__, None, function.__defaults__
    copy = FunctionType(*parts, function.__closure__)
    copy.__qualname__ = version_of(function)
    return copy
