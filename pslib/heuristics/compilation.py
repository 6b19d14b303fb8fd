"""`compiled`: a user's heuristic as a kernel, on the problem's own integers and checked indices."""

import inspect
import math
import re
from collections.abc import Callable
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np
from numba import types
from numba.experimental import structref
from numba.extending import intrinsic

from pslib.content import _instructions, _is_library, content_digest
from pslib.engine.compiling import loading
from pslib.engine.kernel import SLICE, Hook, Struct
from pslib.errors import InputError, shown
from pslib.family import Frozen
from pslib.heuristics.domains import Domains, DomainsType
from pslib.search.model import Model
from pslib.search.node import ASK_PYTHON, Node
from pslib.search.view import NodeView

#: Nothing counts a user's work, so a slice ends after so many calls.
_CALLS_A_SLICE = 500
_REAL = types.Integer, types.Float, types.Boolean

_kernels: dict[tuple[str, Any], Any] = {}  # by the function's content, and its arguments' types
_tables: WeakKeyDictionary[Any, dict[str, Any]] = WeakKeyDictionary()  # by problem and function


def compiled(function: Any = None, *, data: Callable[[Any], Any] | None = None) -> Any:
    """Compile a heuristic with Numba. Write ``@compiled``, or ``@compiled(data=...)``.

    It is compiled at its first search, and again if it, its globals or its helpers have changed.

    Parameters
    ----------
    function : callable
        ``function(domains, variable, value)`` returns a rank, and lower is better. `variable`
        counts from 0 in the problem's own order, and `value` is the user's integer. So it is with
        ``domains.contains(i, v)``, ``domains.size(i)``, ``domains.min(i)`` and ``domains.max(i)``.
        ``len(domains)`` is the number of variables. Further parameters need defaults, which
        `functools.partial` can change without a new compilation.
    data : callable, optional
        ``data(problem)`` makes an array or a tuple of arrays, once for each problem. The function
        gets it as a fourth argument.

    Returns
    -------
    callable
        A heuristic, for the option `heuristic` or for a combination.

    Raises
    ------
    InputError
        If the function has other parameters. A search raises it if the problem's values are not
        integers, or if the function cannot be compiled, fails, or returns no number.
    """
    if data is not None and not callable(data):
        raise InputError(f"data must be a function of the problem, not {shown(data)}")
    if function is None:
        return partial(compiled, data=data)
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        raise InputError(f"compiled takes a function, or data=..., not {shown(function)}")
    fixed = ["domains", "variable", "value"] + ["table"] * (data is not None)
    parameters = list(inspect.signature(function).parameters.values())
    further = parameters[len(fixed) :]
    if function.__code__.co_argcount < len(fixed) or any(p.default is p.empty for p in further):
        raise InputError(
            f"heuristic {function.__name__} must take ({', '.join(fixed)}), and then only "
            f"parameters with defaults{'' if data else '. An array needs compiled(data=...)'}"
        )
    return Compiled(function, data)


class Compiled:
    """It holds no machine code, so it can be pickled and hashed like any function."""

    def __init__(self, function: FunctionType, data: Callable[[Any], Any] | None) -> None:
        self.py_func, self.data = function, data
        self.__name__, self.__signature__ = function.__name__, inspect.signature(function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)

    def __repr__(self) -> str:
        return f"<compiled heuristic {self.__name__}>"

    def table_for(self, problem: Any) -> Any:
        """Only a problem that cannot change keeps its table for later searches."""
        assert self.data is not None
        known = _tables.setdefault(problem, {}) if isinstance(problem, Frozen) else {}
        if (key := content_digest(self.data)) not in known:
            table = self.data(problem)
            key = content_digest(self.data)  # the call may have changed what it refers to
            known.clear()
            known[key] = table
        return known[key]


def attach_compiled(spec: Any, model: Model, node: Node) -> "Attached | None":
    """None unless this is a compiled heuristic, with or without keyword arguments bound to it."""
    keywords: dict[str, Any] = {}
    while isinstance(spec, partial) and not spec.args:
        spec, keywords = spec.func, spec.keywords | keywords
    return Attached(spec, keywords, model, node) if isinstance(spec, Compiled) else None


class Attached:
    """A compiled heuristic in one search. Called as a Python heuristic, it runs uncompiled."""

    def __init__(self, spec: Compiled, keywords: dict[str, Any], model: Model, node: Node) -> None:
        self.__name__, self._function, self._in_python = spec.__name__, spec.py_func, None
        self.domains = Domains(model, node)
        parameters = list(spec.__signature__.parameters.values())[4 if spec.data else 3 :]
        defaults = {parameter.name: parameter.default for parameter in parameters}
        self._keywords = {}
        for name, value in (defaults | keywords).items():
            if name not in defaults:
                raise InputError(f"heuristic {self.__name__} has no keyword argument {name!r}")
            # So that a slider's 0 needs no other machine code than its 0.5.
            means_float = isinstance(value, int) and isinstance(defaults[name], float)
            self._keywords[name] = float(value) if means_float else _native(value)
        with loading():
            self._table = [_native(spec.table_for(model.problem))] if spec.data else []

    @loading()
    def compile(self) -> Hook:
        """If the function fails, the kernel notes where in `domains`, and asks for Python."""
        arguments = (*self._table, *self._keywords.values())
        try:
            key = content_digest(self._function), numba.typeof(arguments)
            if key not in _kernels:
                _kernels[key] = _kernel(self._function, key[1])
            box: Any = _Box(arguments)
        except Exception as error:  # Numba raises many kinds
            cause = re.sub(r"\x1b\[[\d;]*m|Failed in nopython mode.*\n", "", str(error)).strip()
            raise InputError(
                f"heuristic {self.__name__} cannot be compiled. It can use numbers, arrays and the "
                f"part of Python that Numba knows, which says: {cause}"
            ) from None
        self.domains._arguments = box._meminfo.data
        hook = Hook.__new__(Hook)
        Struct.__init__(hook, code=_kernels[key].address, data=self.domains.address)
        hook.owned = self.domains, box  # type: ignore[assignment]
        return hook

    def __call__(self, view: NodeView, variable: Any, value: Any) -> Any:
        self._in_python = self._in_python or rebuilt(self._function, lambda f: f, {})
        fixed = self.domains, view._indices[variable], int(value), *self._table
        try:
            with np.errstate(divide="raise"):
                return self._in_python(*fixed, **self._keywords)
        except Exception as error:
            raise self.failure(variable, value, f"{type(error).__name__}: {error}") from error

    def failure(self, variable: Any, value: Any, cause: str) -> InputError:
        where = f"variable {shown(variable)} and value {shown(value)}"
        return InputError(f"heuristic {self.__name__} failed for {where}: {cause}")


def _native(value: Any) -> Any:
    """A copy that Numba can take. What a heuristic writes there reaches no other search."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_native, value))
    if value is None or np.isscalar(value):
        return value
    if (array := np.array(value, order="C")).dtype == object:
        raise InputError(f"a compiled heuristic takes numbers and their arrays, not {shown(value)}")
    return array


def rebuilt(thing: Any, jit: Callable[[Any], Any], done: dict[int, Any], names: Any = ()) -> Any:
    """A copy of a function and of the user's functions that it calls, each passed through `jit`.

    A helper that the user has compiled checks no index, and keeps the globals of its first call.
    """
    function = getattr(thing, "py_func", thing)
    if isinstance(thing, np.ndarray):
        return thing.copy()  # Numba would point into a large one, which may change
    if isinstance(thing, ModuleType) and not _is_library(thing.__name__):
        module, members = ModuleType(thing.__name__), vars(thing)
        for name in set(names) & members.keys():
            setattr(module, name, rebuilt(members[name], jit, done, set(names) - {name}))
        return module
    if not isinstance(function, FunctionType):
        return thing
    if function is thing and done and _is_library(function.__globals__.get("__name__")):
        return thing
    if id(function) not in done:
        code, scope, cells = function.__code__, function.__globals__, function.__closure__ or ()
        closure = tuple(CellType() for _ in cells)
        copy = FunctionType(code, dict(scope), None, function.__defaults__, closure)
        copy.__kwdefaults__ = function.__kwdefaults__
        done[id(function)] = jit(copy)
        named = {step.argval for step in _instructions(code) if isinstance(step.argval, str)}
        copy.__globals__.update({n: rebuilt(scope[n], jit, done, named) for n in named & {*scope}})
        for cell, original in zip(closure, cells, strict=True):
            cell.cell_contents = rebuilt(original.cell_contents, jit, done, named)
    return done[id(function)]


@structref.register
class _BoxType(types.StructRef):
    """The type that Numba gives a `_Box`."""


class _Box(structref.StructRefProxy):
    """Holds the further arguments in Numba's own form, at an address that a kernel can be given."""


structref.define_proxy(_Box, _BoxType, ["arguments"])


def _kernel(function: FunctionType, kinds: Any) -> Any:
    rank = rebuilt(function, numba.njit(boundscheck=True), {})
    code = rank.py_func.__code__
    positional = code.co_argcount + code.co_kwonlyargcount
    rank.py_func.__code__ = code.replace(co_argcount=positional, co_kwonlyargcount=0)
    rank.compile((DomainsType(Domains), types.int64, types.int64, *kinds))
    returned = rank.nopython_signatures[0].return_type
    if not isinstance(getattr(returned, "type", returned), _REAL):  # an Optional has a `type`
        rank = numba.njit(lambda *_: math.nan)  # so that Python says what it returns

    def unbox(_: Any, address: Any) -> Any:
        def load(context: Any, builder: Any, _: Any, given: Any) -> Any:
            model = context.data_model_manager[kinds]
            pointer = builder.inttoptr(given[0], model.get_value_type().as_pointer())
            arguments = builder.load(pointer)
            context.nrt.incref(builder, kinds, arguments)
            return arguments

        return kinds(types.int64), load

    arguments_at: Any = intrinsic(unbox)

    def kernel(domains: Any, _: int) -> int:
        node, arguments = domains._node, arguments_at(domains._arguments)
        for i in range(0 if domains._failed else node.size):
            value = domains._value(node.variable, node.values[i])
            given = (domains, node.variable, value) + arguments  # noqa: RUF005
            try:
                result = rank(*given) * 1.0
            except Exception:
                result = math.nan
            if math.isnan(result):
                domains._failed = 1
                domains._failed_variable, domains._failed_number = node.variable, node.values[i]
                break
            node.ranks[i] = result
        node.store.work += node.size * (SLICE // _CALLS_A_SLICE)
        return ASK_PYTHON if domains._failed else 0

    return numba.cfunc(types.int64(DomainsType(Domains), types.int64))(kernel)
