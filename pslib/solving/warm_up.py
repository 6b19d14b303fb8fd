"""Compile or load kernels ahead of their first use."""

import importlib
import pkgutil
from collections.abc import Iterator
from types import FunctionType

from pslib.engine.kernel import Kernel, address_of
from pslib.engine.struct import Struct

_PACKAGES = ("search", "propagation", "heuristics", "tours", "subproblems", "solving")


def kernels() -> Iterator[Kernel]:
    """Every kernel of pslib: the functions of a struct and an integer that are no helpers."""
    for name in _PACKAGES:
        package = importlib.import_module(f"pslib.{name}")
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            functions = vars(importlib.import_module(found.name)).values()
            yield from (f for f in functions if _is_kernel(f) and f.__module__ == found.name)


def _is_kernel(function: object) -> bool:
    if not isinstance(function, FunctionType) or hasattr(function, "is_helper"):
        return False
    first, *rest = [*function.__annotations__.values(), None]
    return rest == [int, int, None] and isinstance(first, type) and issubclass(first, Struct)


def compile_all() -> None:
    """Make every kernel ready, so that worker processes find them all in the cache."""
    for kernel in kernels():
        address_of(kernel)


if __name__ == "__main__":
    compile_all()
