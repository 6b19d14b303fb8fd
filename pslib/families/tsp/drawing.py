"""The picture of a tour."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from pslib.families.tsp.positions import Projection, city_positions
from pslib.families.tsp.problem import TSP
from pslib.plots import style
from pslib.plots.labels import Labels
from pslib.plots.style import DEFAULT_COLOUR, INK, MISSED, MUTED, RULE

MAX_NAMED_CITIES = 30
MAX_ARROWS = 120
MAX_CURVES = 1_000


def plot_tour(
    problem: TSP,
    tour: Sequence[int] | None = None,
    ax: Axes | None = None,
    colour: str = DEFAULT_COLOUR,
) -> Figure:
    """Draw the cities and, if given, a tour.

    Arrows show the direction where it matters. Latitudes and longitudes make a map with a scale, on
    which the tour follows great circles. Cities without coordinates are placed so that their
    distances on the page resemble the problem's. A name that finds no room is left out.

    Parameters
    ----------
    problem : TSP
        The cities. Up to 30 are shown with their names, or up to 15 with their numbers.
    tour : sequence of int, optional
        City numbers from 1, without the first again at the end, as in `Result.solution`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    colour : str
        The Matplotlib colour of the tour.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes.
    """
    ax = style.axes_or_new(ax, (5, 4))
    points = city_positions(problem)
    places = problem.coordinates if problem.on_globe else None
    globe = None if places is None else Projection(places)
    scale = float(np.clip(6 / np.sqrt(problem.size), 0.25, 1))
    line = np.empty((0, 2))
    if tour is not None:
        stops = np.array([*tour, tour[0]]) - 1
        line = globe.route(places[stops]) if globe and places is not None else points[stops]
        ax.plot(*line.T, color=colour, linewidth=0.4 + 1.4 * scale, solid_joinstyle="round")
        if not problem.symmetric and problem.size <= MAX_ARROWS:
            _arrows(ax, line, colour)
    ax.scatter(points[:, 0], points[:, 1], s=18 * scale**2, color=INK, linewidths=0, zorder=3)
    named = problem.size <= (MAX_NAMED_CITIES if problem.labels else MAX_NAMED_CITIES // 2)
    if named or globe:
        labels = Labels(ax, points, line, [_scale_bar(ax, points, line)] if globe else [])
        order = list(range(1, problem.size + 1) if tour is None else tour) if named else []
        for city, name in zip(order, style.legible(problem.named(order), order, 18), strict=True):
            labels.beside(points[city - 1], name, size=8)
        if globe:
            _graticule(ax, globe, labels)
    ax.margins(0.12 if named and problem.labels else 0.06)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return style.figure_of(ax)


def draw_groups(problem: TSP, tour: list[int] | None, groups: Any, ax: Axes, colour: str) -> str:
    """The arcs of each city's best group under the tour, and a cross on each arc that they miss."""
    plot_tour(problem, tour, ax, colour)
    arcs = _arcs(groups.best, problem.symmetric)
    strength = float(np.clip(6 / np.sqrt(len(arcs) + 1), 0.08, 0.7))
    lines = _lines(problem, sorted(arcs))
    thin = LineCollection(lines, colors=colour, lw=0.8, alpha=strength, zorder=1)
    ax.add_collection(thin, autolim=False)
    caption = f"Thin lines: {groups.name}."
    if tour is None:
        return caption
    # Either direction of a symmetric tour is as good, so the groups need hold only one.
    ways = [tour, tour[::-1]] if problem.symmetric else [tour]
    missed = min((sorted(set(pairwise([*way, way[0]])) - arcs) for way in ways), key=len)
    if not missed:
        return f"{caption} No arc of the tour is missed."
    middles = [line[(len(line) - 1) // 2 :][:2].mean(axis=0) for line in _lines(problem, missed)]
    size = min(34, 1400 / problem.size)
    x, y = np.transpose(middles)
    ax.scatter(x, y, s=size, marker="x", color=MISSED, linewidths=1.6, zorder=4)
    return f"{caption} ×: arcs of the tour that are missed, {len(missed)} of {len(tour)}."


def _arcs(best: dict[Any, Sequence[int]], symmetric: bool) -> set[tuple[int, int]]:
    """A variable is a city, with its successors, or else an edge, which 1 puts in the tour."""
    edges = {edge for edge, group in best.items() if isinstance(edge, tuple) and 1 in group}
    arcs = {(city, to) for city, group in best.items() if isinstance(city, int) for to in group}
    return arcs | edges | {edge[::-1] for edge in edges if symmetric}


def _lines(problem: TSP, arcs: Sequence[tuple[int, int]]) -> list[np.ndarray]:
    ends, places = np.array(arcs, int).reshape(-1, 2) - 1, problem.coordinates
    if problem.on_globe and places is not None and len(arcs) <= MAX_CURVES:
        return list(map(Projection(places).route, places[ends]))
    return list(city_positions(problem)[ends])


def _arrows(ax: Axes, line: np.ndarray, colour: str) -> None:
    head = Path([(1, 0), (-1, 0.7), (-1, -0.7), (1, 0)], closed=True)
    every = 1 + len(line) // (MAX_ARROWS + 2)  # a great circle has many short steps
    steps = np.diff(line, axis=0)[::every]
    heads = [head.transformed(Affine2D().rotate(np.arctan2(y, x))) for x, y in steps]
    x, y = (line[:-1:every] + steps / 2).T
    ax.scatter(x, y, s=12, color=colour).set_paths(heads)


def _graticule(ax: Axes, globe: Projection, labels: Labels) -> None:
    for name, axis, line in globe.graticule():
        ax.add_collection(LineCollection([line], colors=RULE, lw=0.6, zorder=0.5), autolim=False)
        labels.along(line, name, axis, size=7, color=MUTED)


def _scale_bar(ax: Axes, points: np.ndarray, line: np.ndarray) -> Text:
    """A round distance under the map, as long as it would be at the middle."""
    drawn = np.vstack([points, line])
    low, high = drawn.min(axis=0), drawn.max(axis=0)
    extent = (high - low).max() or 1.0
    power = 10 ** np.floor(np.log10(extent / 3))
    length = max(step * power for step in (1, 2, 5) if step * power <= extent / 2.99)
    middle, bottom, tick = (low[0] + high[0]) / 2, low[1] - 0.16 * extent, 0.012 * extent
    ends = middle + length * np.array([-0.5, -0.5, 0.5, 0.5])
    ax.plot(ends, bottom + tick * np.array([1, 0, 0, 1]), color=INK, linewidth=0.9)
    words = f"{length:,g} km" if length >= 1 else f"{1000 * length:g} m"
    return ax.text(middle, bottom + 2 * tick, words, ha="center", va="bottom", size=8, color=INK)
