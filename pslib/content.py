"""A hash of Python objects, functions included, that changes when their behaviour may have.

A user's function is hashed by its code, defaults and closure, and by the globals and module
attributes that it names. Installed libraries are hashed by name. What a function reads from files
or the network is out of sight.
"""

import copyreg
import dis
import hashlib
import importlib
import os
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

_ATOMS = (type(None), bool, int, float, complex, str, range, type(...))
_BOOKKEEPING = {"_abc_impl", "__slotnames__", "__firstlineno__", "__annotations__"}
_BOOKKEEPING |= {"__dict__", "__weakref__", "__dataclass_fields__", "__dataclass_params__"}
_INSTALLED = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
_LIBRARY_FOLDERS = tuple(f"{folder}{os.sep}" for folder in (*_INSTALLED, os.path.dirname(__file__)))


def content_digest(*things: Any) -> str:
    """Return a SHA-256 of the things that is the same in every process.

    Something that cannot be looked into, such as an open file, gives a new hash each time, so
    that nothing is ever mistaken for it.
    """
    try:
        return _digest(things, {}, {}).hex()
    except Exception:
        return hashlib.sha256(uuid.uuid4().bytes).hexdigest()


def _digest(thing: Any, depths: dict[int, int], done: dict[int, tuple[Any, bytes]]) -> bytes:
    """Hash an object from its parts. A cycle is hashed by its length.

    By their ids, `depths` has the objects that this one lies in, and `done` those already hashed.
    """
    if type(thing) in _ATOMS:
        return ascii(thing).encode() + b"\0"
    if type(thing) in (bytes, bytearray):
        return hashlib.sha256(thing).digest()
    if id(thing) in depths:
        return b"cycle %d\0" % (len(depths) - depths[id(thing)])
    if id(thing) not in done:
        depths[id(thing)] = len(depths)
        hasher = hashlib.sha256(type(thing).__name__.encode())
        for part in _parts(thing):
            hasher.update(_digest(part, depths, done))
        del depths[id(thing)]
        done[id(thing)] = thing, hasher.digest()  # holding the object keeps its id taken
    return done[id(thing)][1]


def _parts(thing: Any) -> Iterable[Any]:
    """The parts that decide how an object behaves."""
    if type(thing) in (list, tuple):
        return thing
    if type(thing) in (dict, MappingProxyType):
        return thing.items()
    if type(thing) in (set, frozenset):
        return sorted(_digest(member, {}, {}) for member in thing)
    if isinstance(thing, CodeType):
        arguments = thing.co_varnames, thing.co_argcount, thing.co_kwonlyargcount
        return thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable, arguments
    if isinstance(thing, FunctionType):
        return _function_parts(thing)
    if isinstance(thing, ModuleType):
        return (thing.__name__,) if _is_library(thing.__name__) else _namespace(thing)
    if isinstance(thing, type):
        name = thing.__module__, thing.__qualname__
        return name if _is_library(name[0]) else (name, thing.__bases__, *_namespace(thing))
    if isinstance(thing, property):
        return thing.fget, thing.fset
    if isinstance(thing, cached_property):
        return (thing.func,)
    # Caches, static and class methods and Numba functions: the function inside says it all.
    is_wrapper = hasattr(thing, "__wrapped__") and not isinstance(thing, partial)
    if is_wrapper and _is_library(type(thing).__module__):
        return (thing.__wrapped__,)
    return _pickled_state(thing)


def _function_parts(function: FunctionType) -> Iterator[Any]:
    yield function.__defaults__, function.__kwdefaults__, function.__dict__
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that is not yet assigned
            yield cell.cell_contents
    if _is_library(function.__globals__.get("__name__")):
        yield function.__module__, function.__qualname__
        return
    yield function.__code__
    instructions = list(_instructions(function.__code__))
    attributes = {step.argval for step in instructions if step.opcode in dis.hasname}
    outside = {}  # the globals that it reads, and the modules that it imports
    for step in instructions:
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            outside[step.argval] = function.__globals__[step.argval]
        elif step.opname == "IMPORT_NAME":
            outside[f"import {step.argval}"] = importlib.import_module(step.argval)
    for name, value in outside.items():
        yield name, _used_part(value, attributes)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _used_part(value: Any, attributes: set[str]) -> Any:
    """Of a user's module, only the attributes that the function names, if it names any."""
    if not isinstance(value, ModuleType) or _is_library(value.__name__):
        return value
    return {name: vars(value)[name] for name in sorted(attributes & vars(value).keys())} or value


def _namespace(owner: type | ModuleType) -> Iterator[tuple[str, Any]]:
    for name, value in vars(owner).items():
        hidden = isinstance(owner, ModuleType) and name.startswith("__")
        if not hidden and name not in _BOOKKEEPING:
            yield name, name if name in getattr(owner, "__slots__", ()) else value


def _pickled_state(thing: Any) -> Iterable[Any]:
    reducer = copyreg.dispatch_table.get(type(thing))
    recipe = reducer(thing) if reducer else thing.__reduce_ex__(4)
    if isinstance(recipe, str):
        return getattr(thing, "__module__", None), recipe
    return type(thing), *(list(part) if isinstance(part, Iterator) else part for part in recipe)


def _is_library(name: str | None) -> bool:
    """Whether a module is Python's, pslib's or an installed package's, and not the user's."""
    module = sys.modules.get(name or "")
    if module is None or name == "__main__":
        return False
    if file := getattr(module, "__file__", None):
        return file.startswith(_LIBRARY_FOLDERS)
    return module.__name__.partition(".")[0] in sys.stdlib_module_names
