"""The picture of a square."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, AffineDeltaTransform

from pslib.errors import shortened
from pslib.families.latin.problem import LatinSquare
from pslib.plots.see_through import keep_opaque
from pslib.plots.style import DEFAULT_COLOUR, INK, axes_or_new, figure_of, legible

MAX_WRITTEN_ORDER = 45


def plot_square(
    problem: LatinSquare,
    rows: Sequence[Sequence[int]] | None = None,
    ax: Axes | None = None,
    colour: str = DEFAULT_COLOUR,
) -> Figure:
    """Draw a square with its clues on grey and, if `rows` are given, its holes filled in colour.

    Parameters
    ----------
    problem : LatinSquare
        Above order 45, only the shading is drawn, and no symbols.
    rows : rows of int, optional
        The whole square, with symbols numbered from 1 as in `Result.solution`. A 0 stays a hole.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    colour : str
        The Matplotlib colour of the filled holes.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes.
    """
    side = float(np.clip(0.45 * problem.order, 2.5, 6))
    ax = axes_or_new(ax, (side, side))
    order = problem.order
    cells = problem.clues if rows is None else np.asarray(rows)
    written = order <= MAX_WRITTEN_ORDER
    tint = 1 - (1 - np.array(to_rgb(colour))) * (0.4 if written else 1)
    shades = np.where(problem.clues > 0, 1, np.where(cells > 0, 2, 0))
    edges = np.arange(order + 1) - 0.5
    palette = ListedColormap([to_rgb("white"), to_rgb("#E4E4E4"), tint])
    ax.pcolormesh(edges, edges, shades, cmap=palette, vmin=0, vmax=2)
    for rule in ax.hlines, ax.vlines:
        rule(edges if written else edges[[0, -1]], -0.5, order - 0.5, colors="#B4B4B4", lw=0.5)
    if written:
        filled = np.argwhere(cells)
        _write_symbols(ax, problem, [(*cell, cells[tuple(cell)], 1) for cell in filled], INK)
    ax.set(xlim=(-0.55, order - 0.45), ylim=(order - 0.45, -0.55), aspect="equal")
    ax.set_axis_off()
    keep_opaque(ax)
    return figure_of(ax)


def draw_groups(problem: LatinSquare, rows: Any, groups: Any, ax: Axes, colour: str) -> str:
    """The square, with each hole that ties in full colour and holding its tied symbols."""
    ties = {hole: group for hole, group in groups.best.items() if len(group) > 1}
    cells, symbols = np.array(problem.clues if rows is None else rows), []
    tied = np.zeros(cells.shape, bool)
    for (row, column), group in ties.items():
        cells[row - 1, column - 1], tied[row - 1, column - 1] = 0, True
        across = math.ceil(math.sqrt(len(group)))
        places = np.array([divmod(place, across) for place in range(len(group))], float)
        places += np.array([across - 1 - places[-1, 0], 0]) / 2
        for (down, right), symbol in zip((places + 0.5) / across - 1.5, group, strict=True):
            symbols.append((row + down, column + right, symbol, 1.2 / across))
    plot_square(problem, cells.tolist(), ax, colour)
    if not ties:
        return f"In {groups.name}, each hole has one symbol: no choice is postponed."
    edges = np.arange(problem.order + 1) - 0.5
    ax.pcolormesh(edges, edges, np.ma.array(tied, mask=~tied), cmap=ListedColormap([colour]))
    if problem.order <= MAX_WRITTEN_ORDER:
        _write_symbols(ax, problem, symbols, "white")
    hole, group = next(iter(ties.items()))
    example = shortened(", ".join(problem.value_name(hole, symbol) for symbol in group), 20)
    return (
        f"Dark: ties in {groups.name}, at {len(ties)} of {len(groups.best)} holes. "
        f"Row {hole[0]}, column {hole[1]}: {example}."
    )


def _write_symbols(ax: Axes, problem: LatinSquare, entries: Sequence[Any], colour: str) -> None:
    """Each entry is a row and a column from 0, a symbol and a size.

    One collection of outlines draws far faster than a text object for each cell.
    """
    numbers = range(1, problem.order + 1)
    outlines = list(map(_outline, legible(problem.symbols or numbers, numbers, 6)))
    widest = max(np.asarray(outline.vertices)[:, 0].max(initial=0.1) for outline in outlines)
    scale = min(0.55, 0.4 / widest)
    shapes = [(outlines[symbol - 1], size) for _, _, symbol, size in entries]
    collection = PathCollection(
        [one if size == 1 else Path(one.vertices * size, one.codes) for one, size in shapes],
        offsets=np.reshape([(column, row) for row, column, _, _ in entries], (-1, 2)),
        offset_transform=ax.transData,
        transform=Affine2D().scale(scale, -scale) + AffineDeltaTransform(cast(Any, ax.transData)),
        facecolors=colour,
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
