"""Interactive explorers for notebooks."""

from pslib.lazy import lazy_names

# Loaded on first use, so that `explore` does not wait for seaborn.
_HOMES = {
    "Explorer": "base",
    "Job": "worker",
    "View": "view",
    "explore": "solver",
    "explore_model": "theory",
    "explore_study": "studies",
    "explore_theorem": "theory",
    "explore_trees": "trees",
}

__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
