"""Compile or load kernels ahead of their first use."""

import importlib
import inspect
import pkgutil
from types import FunctionType

from pslib.engine.compiling import address_of
from pslib.engine.kernel import INTERPRETED, Kernel, Struct
from pslib.engine.versions import reached_from
from pslib.search.variable_orders import VARIABLE_ORDERS

_PACKAGES = ("search", "propagation", "heuristics", "solving", "families")


def kernels() -> list[Kernel]:
    """Every kernel of pslib: the functions of a struct and an integer that are no helpers."""
    alike: list[Kernel] = []
    for name in _PACKAGES:
        package = importlib.import_module(f"pslib.{name}")
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            functions = vars(importlib.import_module(found.name)).values()
            alike += [f for f in functions if _is_kernel(f) and f.__module__ == found.name]
    helpers = {callee for function in alike for callee in reached_from(function)[1:]}
    helpers -= set(VARIABLE_ORDERS.values())  # one order may fall back on another
    return [function for function in alike if function not in helpers]


def _is_kernel(function: object) -> bool:
    if not isinstance(function, FunctionType):
        return False
    try:
        first, *rest = [*inspect.get_annotations(function, eval_str=True).values(), None]
    except NameError:  # a type that only the type checker imports
        return False
    return rest == [int, int, None] and isinstance(first, type) and issubclass(first, Struct)


def compile_all() -> None:
    """Make every kernel ready, so that worker processes find them all in the cache."""
    for kernel in () if INTERPRETED else kernels():
        address_of(kernel)


if __name__ == "__main__":
    compile_all()
