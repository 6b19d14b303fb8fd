"""Labelling against partitioning in tree search."""

import pkgutil
import sys
from importlib import import_module
from typing import Any

from pslib.family import FAMILIES as _FAMILIES
from pslib.moved import MovedModules as _MovedModules

__version__ = "0.3.0"

_FAMILIES.update(tsp="pslib.families.tsp", latin="pslib.families.latin", csp="pslib.families.csp")
_FAMILIES["job-shop"] = "pslib.families.csp.job_shop"
sys.meta_path.insert(0, _MovedModules())

# Loaded on first use, so that `import pslib` pays for no solver, plotting or widget library.
_HOMES = {
    "CSP": "pslib.families.csp.python_constraint.problem",
    "InputError": "pslib.errors",
    "InputWarning": "pslib.errors",
    "JobShop": "pslib.families.csp.job_shop.problem",
    "LatinSquare": "pslib.families.latin.problem",
    "Result": "pslib.solving.result",
    "Search": "pslib.solving.run",
    "Solver": "pslib.families.csp.python_constraint.drop_in",
    "TSP": "pslib.families.tsp.problem",
    "compare": "pslib.experiments",
    "diagnose": "pslib.diagnosis",
    "explore": "pslib.widgets",
    "read": "pslib.io",
    "solutions": "pslib.solving.run",
    "solve": "pslib.solving.run",
}
_SUBMODULES = [one.name for one in pkgutil.iter_modules(__path__) if one.name != "__main__"]
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "solve":
        import_module(_HOMES[name]).describe_options(tuple(_FAMILIES))
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name in _SUBMODULES:
        return import_module(f"pslib.{name}")
    raise AttributeError(f"module 'pslib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_SUBMODULES, "__version__"])
