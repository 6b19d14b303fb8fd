"""Many runs at once: sweeps, their results file, gains with intervals, and the recorded studies."""

from pslib.lazy import lazy_names

# Loaded on first use, because worker processes import this package and need no pandas.
_HOMES = {
    "beside_paper": "paper",
    "compare": "comparison",
    "gains": "ratios",
    "paper_table": "paper",
    "read_results": "frames",
    "recorded": "recording",
}

__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
