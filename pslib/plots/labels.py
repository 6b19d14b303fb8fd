"""Labels that keep clear of each other. They are placed while drawing, when sizes are known."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from pslib.plots.style import MUTED, plain

GAPS = (3.5, 12, 22, 34)  # points from a label to its dot; past the first, a line joins them
DIRECTIONS = np.array([(np.cos(a), np.sin(a)) for a in np.arange(16) * np.pi / 8 + np.pi / 4])
CLEARANCE, EDGE = 1.0, 9
LINE_SAMPLES = 1500
CROSSING_COST = 14  # of lying on a line, or pointing across a label, in points of gap

#: From half a label's size and the pixels in a point: the centres it may have, and their costs.
Places = Callable[[np.ndarray, float], tuple[np.ndarray, np.ndarray]]


class Labels(Artist):
    """Labels that cover no dot and no other label, and `line` only if they must.

    Earlier labels choose first. One that finds no room is left out.
    """

    zorder = 0  # before the texts that it moves

    def __init__(self, ax: Axes, dots: np.ndarray, line: np.ndarray, taken: Sequence[Text]) -> None:
        super().__init__()
        self._ax, self._dots, self._line, self._taken = ax, dots, _sampled(line), taken
        self._labels: list[tuple[Text, Places, np.ndarray | None]] = []
        self._leaders = LineCollection([], colors=MUTED, lw=0.6, transform=IdentityTransform())
        ax.add_collection(self._leaders, autolim=False)
        ax.add_artist(self)
        self.set_in_layout(False)

    def beside(self, dot: np.ndarray, words: str, **look: Any) -> None:
        """Name a dot, from as near as there is room."""

        def places(half: np.ndarray, point: float) -> tuple[np.ndarray, np.ndarray]:
            to_edge = half * DIRECTIONS / np.abs(DIRECTIONS).max(axis=1, keepdims=True)
            offsets = np.vstack([to_edge + gap * point * DIRECTIONS for gap in GAPS])
            return self._ax.transData.transform(dot) + offsets, np.repeat(GAPS, len(DIRECTIONS))

        self._add(words, places, dot, look)

    def along(self, line: np.ndarray, words: str, axis: int, **look: Any) -> None:
        """Name a line at the picture's edge: the left (axis 0) or the bottom (1) if it can."""

        def places(half: np.ndarray, point: float) -> tuple[np.ndarray, np.ndarray]:
            centres, frame = self._ax.transData.transform(line), self._ax.bbox
            room = np.minimum(centres - frame.min, frame.max - centres) - half
            at_edge = centres[room.min(axis=1) < EDGE * point]
            return at_edge, at_edge[:, axis] / frame.size[axis]

        self._add(words, places, None, look)

    def _add(self, words: str, places: Places, dot: np.ndarray | None, look: Any) -> None:
        text = self._ax.text(0, 0, plain(words), ha="center", va="center", **look)
        halo = [withStroke(linewidth=2, foreground="white")]
        text.set(transform=IdentityTransform(), in_layout=False, path_effects=halo)
        self._labels.append((text, places, dot))

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        """Move each label to its cheapest free place, before matplotlib draws it."""
        point, to_pixels = renderer.points_to_pixels(1), self._ax.transData.transform
        dots, line, frame = to_pixels(self._dots), to_pixels(self._line), self._ax.bbox
        taken = [text.get_window_extent(renderer).extents for text in self._taken]
        boxes = np.vstack([np.hstack([dots - 2 * point, dots + 2 * point]), *taken])
        leaders = []
        for text, places, dot in self._labels:
            text.set_visible(True)
            half = np.array(text.get_window_extent(renderer).size) / 2
            centres, costs = places(half, point)
            low, high = centres - half - CLEARANCE * point, centres + half + CLEARANCE * point
            free = np.flatnonzero(((low >= frame.min) & (high <= frame.max)).all(axis=1))
            free = free[~_meets(low[free], high[free], boxes[:, :2], boxes[:, 2:])]
            text.set_visible(bool(len(free)))
            if not len(free):
                continue
            low, high, costs = low[free], high[free], costs[free]
            crossings = _meets(low, high, line, line).astype(int)
            if dot is not None:
                pointers = np.linspace(to_pixels(dot), np.clip(to_pixels(dot), low, high), 6)
                texts = boxes[len(dots) :]
                crossings += sum(_meets(at, at, texts[:, :2], texts[:, 2:]) for at in pointers)
            best = np.argmin(costs + CROSSING_COST * crossings)
            text.set_position(centres[free[best]])
            boxes = np.vstack([boxes, [*low[best], *high[best]]])
            if dot is not None and costs[best] > GAPS[0]:
                leaders.append(pointers[[0, -1], best])
                line = np.vstack([line, pointers[:, best]])
        self._leaders.set_segments(leaders)


def _meets(low: np.ndarray, high: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
    """For each of the first boxes, whether it meets any of the others."""
    across, up = ((low[:, [i]] < highs[:, i]) & (high[:, [i]] > lows[:, i]) for i in (0, 1))
    return np.asarray((across & up).any(axis=1))


def _sampled(line: np.ndarray) -> np.ndarray:
    """Points at equal steps along a line."""
    if len(line) < 2:
        return line
    covered = np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]
    steps = np.linspace(0, covered[-1], LINE_SAMPLES)
    return np.column_stack([np.interp(steps, covered, side) for side in line.T])
