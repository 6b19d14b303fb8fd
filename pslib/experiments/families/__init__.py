"""The study of 24 families of problems: its protocol, its gains, and its test of the diagnosis."""

from pslib.lazy import lazy_names

# Loaded on first use, because worker processes import this package and need no pandas.
_HOMES = {
    "cases": "foresight",
    "family_gains": "outcomes",
    "leave_one_out": "foresight",
    "tally": "outcomes",
}

__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
