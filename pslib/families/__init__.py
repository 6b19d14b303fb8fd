"""One folder for each family of problems, and what it takes to describe another."""

from importlib import import_module

from pslib.families.family import FAMILIES, Family, Generator, Slider
from pslib.families.problem import Problem

__all__ = ["FAMILIES", "Family", "Generator", "Problem", "Slider"]

for _kind in ("tsp", "latin", "csp"):
    import_module(f"{__name__}.{_kind}")
