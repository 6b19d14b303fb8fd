"""Seeded random instances. A seed names the same instance on every machine."""

from pslib.families.latin.generator import latin_square
from pslib.families.tsp.generator import LAYOUTS as LAYOUTS
from pslib.families.tsp.generator import tsp
from pslib.lazy import lazy_names

# Loaded on first use, so that tours and squares do without python-constraint.
_GENERAL_MODELS = {
    "cheapest_latin_square": "pslib.families.csp.generators.assigning",
    "facility_location": "pslib.families.csp.generators.assigning",
    "generalised_assignment": "pslib.families.csp.generators.assigning",
    "graph_colouring": "pslib.families.csp.generators.assigning",
    "job_shop": "pslib.families.csp.job_shop",
    "knapsack": "pslib.families.csp.generators.selecting",
    "timetable": "pslib.families.csp.generators.assigning",
    "tsp_with_time_windows": "pslib.families.csp.generators.routing",
}

__all__ = ["latin_square", "tsp"]
__all__ += list(_GENERAL_MODELS)
__getattr__ = lazy_names(__name__, _GENERAL_MODELS)[0]


def __dir__() -> list[str]:
    return sorted([*__all__, "LAYOUTS"])
