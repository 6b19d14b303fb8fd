"""How large a heuristic's ties are, how far they can be trusted, and whether postponing pays."""

from pslib.lazy import lazy_names

# Loaded on first use, because worker processes import this package and need no pandas.
_HOMES = {"Diagnosis": "report", "diagnose": "run"}

__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
