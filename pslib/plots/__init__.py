"""Pictures of solutions, search trees, the probability model and experiments.

Every ``plot_`` function returns a matplotlib figure, which a notebook shows as a cell's last value.
Those that fill one panel take optional axes, ``ax``.
"""

from pslib.lazy import lazy_names

# Loaded on first use: seaborn alone takes over a second, and most pictures do without it.
_HOMES = {
    "COLOURS": "style",
    "draw_searches": "searches",
    "new_figure": "style",
    "plot_assignment": "pslib.families.csp.drawing",
    "plot_cactus": "runs",
    "plot_distribution": "runs",
    "plot_families": "families",
    "plot_foresight": "families",
    "plot_gain_map": "gains",
    "plot_gains": "gains",
    "plot_gantt": "pslib.families.csp.gantt",
    "plot_model_trees": "model_trees",
    "plot_paired": "runs",
    "plot_square": "pslib.families.latin.drawing",
    "plot_success": "theory",
    "plot_success_grid": "theory",
    "plot_surveys": "theory",
    "plot_tour": "pslib.families.tsp.drawing",
    "plot_trend": "runs",
}

__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
