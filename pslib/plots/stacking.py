"""A second form of a figure for a phone's screen, with its panels one above the other."""

import copy

from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec

WIDTH = 4.4  # inches
#: In an output's metadata: the PNG file of the stacked form, in base 64.
STACKED = "pslib-stacked"


def stacked(figure: Figure) -> Figure | None:
    """A copy with one column of panels. None unless the figure has several side by side."""
    grids = {ax.get_gridspec() for ax in figure.axes}
    grid = grids.pop() if len(grids) == 1 else None
    if grid is None or grid.ncols == 1 or len(figure.axes) != grid.ncols * grid.nrows:
        return None
    narrow = copy.deepcopy(figure)
    narrow.set_size_inches(WIDTH, figure.get_figheight() * grid.ncols)
    narrow.set_layout_engine("constrained")
    column, first = GridSpec(len(narrow.axes), 1, figure=narrow), narrow.axes[0]
    for row, ax in enumerate(narrow.axes):
        ax.set_subplotspec(column[row])
        # Show what a panel left to its neighbour.
        for text in ax.texts:
            text.set_visible(True)
        if ax.get_shared_y_axes().joined(ax, first):
            ax.tick_params(labelleft=True)
            ax.set_ylabel(first.get_ylabel(), size=first.yaxis.label.get_fontsize())
    for text in narrow.texts:
        text.set_wrap(True)
    legends, narrow.legends = narrow.legends, []
    for legend in legends:
        handles = [handle for handle in legend.legend_handles if handle]
        labels = [text.get_text() for text in legend.texts]
        look = {"ncols": 2, "frameon": False, "prop": legend.prop}
        narrow.legend(handles, labels, loc="outside lower center", **look)
    return narrow
