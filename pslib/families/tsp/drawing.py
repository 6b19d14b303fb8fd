"""The picture of a tour."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from pslib.families.tsp.positions import city_positions
from pslib.families.tsp.problem import TSP
from pslib.plots.style import DEFAULT_COLOUR, INK, axes_or_new, figure_of, legible, plain

MAX_NAMED_CITIES = 30
MAX_ARROWS = 120


def plot_tour(
    problem: TSP,
    tour: Sequence[int] | None = None,
    ax: Axes | None = None,
    colour: str = DEFAULT_COLOUR,
) -> Figure:
    """Draw the cities and, if given, a tour of city numbers from 1.

    Arrows show the direction where it matters. Cities without coordinates are placed so that
    their distances on the page resemble the problem's.
    """
    ax = axes_or_new(ax, (5, 4))
    points = city_positions(problem)
    scale = float(np.clip(7 / np.sqrt(problem.size), 0.25, 1))
    if tour is not None:
        path = points[np.array([*tour, tour[0]]) - 1]
        ax.plot(*path.T, color=colour, linewidth=0.4 + 1.6 * scale, solid_joinstyle="round")
        if not problem.symmetric and problem.size <= MAX_ARROWS:
            _arrows(ax, path, colour)
    ax.scatter(points[:, 0], points[:, 1], s=20 * scale**2, color=INK, linewidths=0, zorder=3)
    if problem.size <= (MAX_NAMED_CITIES if problem.labels else MAX_NAMED_CITIES // 2):
        order = list(range(1, problem.size + 1) if tour is None else tour)
        _name_cities(ax, points[np.array(order) - 1], legible(problem.named(order), order, 18))
    ax.margins(0.06)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return figure_of(ax)


def _arrows(ax: Axes, path: np.ndarray, colour: str) -> None:
    head = Path([(1, 0), (-1, 0.7), (-1, -0.7), (1, 0)], closed=True)
    steps = np.diff(path, axis=0)
    heads = [head.transformed(Affine2D().rotate(np.arctan2(y, x))) for x, y in steps]
    x, y = (path[:-1] + steps / 2).T
    ax.scatter(x, y, s=12, color=colour).set_paths(heads)


def _name_cities(ax: Axes, stops: np.ndarray, names: Sequence[str]) -> None:
    """Put each name on the outside of the tour's corner, where no line runs."""
    away = _unit(_unit(stops - np.roll(stops, 1, 0)) + _unit(stops - np.roll(stops, -1, 0)))
    away[~away.any(axis=1)] = 0.7
    for stop, (x, y), name in zip(stops, away, names, strict=True):
        ax.annotate(
            plain(name),
            stop,
            (5 * x, 5 * y),
            textcoords="offset points",
            ha=("right", "center", "left")[round(x) + 1],
            va=("top", "center", "bottom")[round(y) + 1],
            size=8,
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
