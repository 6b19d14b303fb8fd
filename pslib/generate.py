"""Seeded random instances. A seed names the same instance on every machine."""

from pslib.families.csp.job_shop.generator import job_shop
from pslib.families.latin.generator import latin_square
from pslib.families.tsp.generator import LAYOUTS as LAYOUTS
from pslib.families.tsp.generator import tsp
from pslib.lazy import lazy_names

# Loaded on first use, so that tours and squares do without python-constraint.
__getattr__, _, _GENERAL_MODELS = lazy_names(
    "pslib.families.csp.generators",
    assigning="cheapest_latin_square facility_location generalised_assignment graph_colouring "
    "knapsack timetable",
    routing="tsp_with_time_windows",
)
__all__ = ["job_shop", "latin_square", "tsp"]
__all__ += _GENERAL_MODELS


def __dir__() -> list[str]:
    return sorted([*__all__, "LAYOUTS"])
