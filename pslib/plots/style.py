"""The colours and figure style that every picture shares.

Figures are made without pyplot and without touching ``rcParams``, so that widgets can draw from
worker threads and the user's own plots keep their style.
"""

import base64
from collections.abc import Sequence
from typing import Any, Literal, cast

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D

from pslib.errors import shortened
from pslib.plots.see_through import png
from pslib.plots.stacking import STACKED, stacked

# All but the greys, the pale fill and `MISSED` are from Okabe and Ito's colour-blind-safe palette.
COLOURS = {"labelling": "#E69F00", "partitioning": "#0072B2"}
DEFAULT_COLOUR = COLOURS["partitioning"]
FAIL = "#D55E00"
MISSED = "#C2185B"  # apart from the colours of both branchings
SOLUTION = "#009E73"
OTHER_COLOURS = ("#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.")
INK = "#333333"
MUTED = "#999999"
FAINT = "#E8E8E8"
RULE = "#CCCCCC"
REMOVED_FILL = "#FBE3D3"
DOTS_PER_INCH = 100
LEGEND: dict[str, Any] = {"frameon": False, "fontsize": 9, "labelcolor": INK}


class Picture(Figure):
    """A figure that shows itself as the last value of a notebook cell."""

    def _repr_png_(self) -> bytes:
        return png(self)

    def _ipython_display_(self) -> None:
        """Once pyplot has drawn, its own formatter would come before `_repr_png_`."""
        from IPython.display import Image, display

        narrow = stacked(self)
        metadata = {STACKED: base64.b64encode(png(narrow)).decode()} if narrow else None
        display(Image(self._repr_png_()), metadata=metadata)


def new_figure(
    columns: int = 1, rows: int = 1, size: tuple[float, float] | None = None, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure and its styled axes, row by row.

    Parameters
    ----------
    columns, rows
        The grid of axes.
    size
        Width and height in inches. By default it grows with the grid, to a width of at most 10.
    **shared
        Passed to `matplotlib.figure.Figure.subplots`, such as ``sharey=True``.

    Returns
    -------
    figure : matplotlib.figure.Figure
        It shows itself in a notebook, in a light or a dark theme.
    axes : list of matplotlib.axes.Axes
        With a light grid, and spines only at the left and the bottom.
    """
    size = size or (min(10.0, 1.6 + 4.2 * columns), 3.8 * rows)
    figure = Picture(figsize=size, dpi=DOTS_PER_INCH, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color(MUTED)
        ax.tick_params(which="both", color=MUTED, labelcolor=INK, labelsize=9)
        ax.grid(color=FAINT, linewidth=0.8)
        ax.set_axisbelow(True)
    return figure, axes


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """Return the axes given, or those of a new figure."""
    return new_figure(size=size)[1][0] if ax is None else ax


def figure_of(ax: Axes) -> Figure:
    """Return the figure that holds the axes."""
    return cast(Figure, ax.figure.figure)


def legend_below(figure: Figure, looks: Sequence[dict[str, Any]], columns: int = 5) -> Figure:
    """Return the figure with one legend under all its panels: a line in each labelled look."""
    lines = [Line2D([], [], **look) for look in looks]
    figure.legend(handles=lines, loc="outside lower center", ncols=columns, **LEGEND)
    return figure


def log_scale(ax: Axes, which: Literal["x", "y"], with_zero: bool = False) -> None:
    """Make an axis logarithmic, with plain numbers as ticks: mathtext is not thread-safe."""
    set_scale = ax.set_xscale if which == "x" else ax.set_yscale
    if with_zero:
        set_scale("symlog", linthresh=1, linscale=0.4)
    else:
        set_scale("log")
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_formatter(lambda value, _: short_number(value))

    def between_powers(value: float, _: float) -> str:
        low, high = axis.get_view_interval()
        return short_number(value) if high < 100 * low and f"{value:e}"[0] in "25" else ""

    axis.set_minor_formatter(between_powers)


def short_number(value: float) -> str:
    """Write 1500 as 1.5k and 2000000 as 2M."""
    for unit, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= unit:
            return f"{value / unit:.3g}{suffix}"
    return f"{value:.3g}"


def plain(text: object) -> str:
    """Escape a user's text, so that matplotlib does not read it as a formula."""
    return str(text).replace("$", r"\$")


def legible(names: Sequence[Any], numbers: Sequence[int], width: int) -> list[str]:
    """Names cut to a width. One whose letters the font lacks gives way to its number."""
    font = get_font(findfont(FontProperties()))
    texts = [shortened(name, width) for name in names]
    return [
        text if all(font.get_char_index(ord(letter)) for letter in text) else f"#{number}"
        for text, number in zip(texts, numbers, strict=True)
    ]
