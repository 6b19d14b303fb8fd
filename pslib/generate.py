"""Seeded random instances. A seed names the same instance on every machine."""

from pslib.families.latin.generator import latin_square
from pslib.families.tsp.generator import LAYOUTS as LAYOUTS
from pslib.families.tsp.generator import tsp

__all__ = ["latin_square", "tsp"]
