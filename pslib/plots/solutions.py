"""Pictures of a tour, a completed square and an assignment of values to variables."""

from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, AffineDeltaTransform

from pslib.plots.layout import city_positions
from pslib.plots.style import COLOURS, FAINT, INK, axes_or_new, figure_of, plain
from pslib.problems.latin import LatinSquare
from pslib.problems.tsp import TSP

__all__ = ["city_positions", "plot_assignment", "plot_square", "plot_tour"]

DEFAULT_COLOUR = COLOURS["partitioning"]
MAX_NAMED_CITIES = 30
MAX_ARROWS = 120
MAX_WRITTEN_ORDER = 45
MAX_TICKS = 16
MAX_DOTS = 5_000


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
        _name_cities(ax, points[np.array(order) - 1], _legible(problem.named(order), order, 18))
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


def plot_square(
    problem: LatinSquare,
    rows: Sequence[Sequence[int]] | None = None,
    ax: Axes | None = None,
    colour: str = DEFAULT_COLOUR,
) -> Figure:
    """Draw a square with its clues on grey and, if `rows` are given, its holes filled in colour."""
    side = float(np.clip(0.45 * problem.order, 2.5, 6))
    ax = axes_or_new(ax, (side, side))
    order = problem.order
    cells = problem.clues if rows is None else np.asarray(rows)
    written = order <= MAX_WRITTEN_ORDER
    tint = 1 - (1 - np.array(to_rgb(colour))) * (0.4 if written else 1)
    shades = np.where(problem.clues > 0, 1, np.where(cells > 0, 2, 0))
    edges = np.arange(order + 1) - 0.5
    palette = ListedColormap([to_rgb("white"), to_rgb("#EEEEEE"), tint])
    ax.pcolormesh(edges, edges, shades, cmap=palette, vmin=0, vmax=2)
    _rule(ax, edges if written else edges[[0, -1]])
    if written:
        numbers = range(1, order + 1)
        _write_symbols(ax, cells, _legible(problem.symbols or numbers, numbers, 6))
    ax.set(xlim=(-0.55, order - 0.45), ylim=(order - 0.45, -0.55), aspect="equal")
    ax.set_axis_off()
    return figure_of(ax)


def _rule(ax: Axes, edges: np.ndarray) -> None:
    across = np.array([[(edges[0], edge), (edges[-1], edge)] for edge in edges])
    lines = [*across, *across[:, :, ::-1]]
    ax.add_collection(LineCollection(lines, colors="#C8C8C8", linewidths=0.5), autolim=False)


def _write_symbols(ax: Axes, cells: np.ndarray, symbols: Sequence[str]) -> None:
    """One collection of outlines draws far faster than a text object for each cell."""
    outlines = [_outline(symbol) for symbol in symbols]
    widest = max(np.asarray(outline.vertices)[:, 0].max(initial=0.1) for outline in outlines)
    scale = min(0.55, 0.4 / widest)
    filled = np.argwhere(cells)
    collection = PathCollection(
        [outlines[cells[row, column] - 1] for row, column in filled],
        offsets=filled[:, ::-1].reshape(-1, 2),
        offset_transform=ax.transData,
        transform=Affine2D().scale(scale, -scale) + AffineDeltaTransform(cast(Any, ax.transData)),
        facecolors=INK,
        linewidths=0,
        zorder=3,
    )
    ax.add_collection(collection, autolim=False)


@lru_cache(maxsize=512)
def _outline(text: str) -> Path:
    """The outline of a text, centred on the origin, for a font size of 1."""
    vertices, codes = text_to_path.get_text_path(FontProperties(), text, ismath=False)
    points = np.reshape(vertices, (-1, 2)) / text_to_path.FONT_SCALE
    if not len(points):
        return Path([(0, 0)])
    drawn = points[np.array(codes) != Path.CLOSEPOLY, 0]
    return Path(points - ((drawn.min() + drawn.max()) / 2, 0.36), codes)


def plot_assignment(
    domains: Mapping[Hashable, Sequence[Any]],
    solution: Mapping[Hashable, Any] | None = None,
    ax: Axes | None = None,
    colour: str = DEFAULT_COLOUR,
) -> Figure:
    """Draw each variable's values as a column of dots, with the solution's value in colour."""
    ax = axes_or_new(ax, (5, 4))
    values = _in_order([value for domain in domains.values() for value in domain])
    height = {value: place for place, value in enumerate(values)}
    area = float(np.clip((190 / max(len(domains), len(values), 1)) ** 2, 4, 120))
    dots = [(x, height[value]) for x, domain in enumerate(domains.values()) for value in domain]
    if 0 < len(dots) <= MAX_DOTS:
        x, y = np.transpose(dots)
        ax.scatter(x, y, s=area, color=FAINT, linewidths=0)
    if solution:
        chosen = [height[solution[variable]] for variable in domains]
        ax.scatter(range(len(chosen)), chosen, s=area, color=colour, linewidths=0)
    names = _legible(list(domains), range(1, len(domains) + 1), 12)
    ax.set_xticks(*_ticks(names), rotation=90 if any(len(name) > 2 for name in names) else 0)
    ax.set_yticks(*_ticks(_legible(values, range(1, len(values) + 1), 12)))
    ax.set(xlim=(-0.7, len(domains) - 0.3), ylim=(-0.7, len(values) - 0.3))
    ax.set_xlabel("variable")
    ax.set_ylabel("value")
    ax.grid(False)
    return figure_of(ax)


def _in_order(values: list[Any]) -> list[Any]:
    distinct = list(dict.fromkeys(values))
    try:
        return sorted(distinct)
    except TypeError:
        return distinct


def _ticks(names: list[str]) -> tuple[range, list[str]]:
    places = range(0, len(names), len(names) // (MAX_TICKS + 1) + 1)
    return places, [plain(names[place]) for place in places]


def _legible(names: Sequence[Any], numbers: Sequence[int], width: int) -> list[str]:
    """Names cut to a width. One whose letters the font lacks gives way to its number."""
    font = get_font(findfont(FontProperties()))
    texts = [shortened(name, width) for name in names]
    return [
        text if all(font.get_char_index(ord(letter)) for letter in text) else f"#{number}"
        for text, number in zip(texts, numbers, strict=True)
    ]


def shortened(name: object, width: int) -> str:
    """A name on one line of at most `width` characters."""
    text = " ".join(str(name).split())
    return text if len(text) <= width else text[: width - 1] + "…"
