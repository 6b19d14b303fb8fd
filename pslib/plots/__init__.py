"""Pictures of solutions, search trees, the probability model and experiments.

Every ``plot_`` function returns a matplotlib figure, which a notebook shows as a cell's last value.
Those that fill one panel take optional axes, ``ax``.
"""

from pslib.plots.solutions import plot_assignment, plot_square, plot_tour
from pslib.plots.style import COLOURS

__all__ = ["COLOURS", "plot_assignment", "plot_square", "plot_tour"]
