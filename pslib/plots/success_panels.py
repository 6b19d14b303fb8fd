"""Cumulative success under several strategies, drawn quickly enough to follow a slider."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from pslib.plots import svg
from pslib.plots.style import COLOURS, FAINT, MUTED, short_number
from pslib.plots.theory import thinned

WIDTH, HEIGHT, GAP, LEFT, TOP = 226, 230, 24, 56, 58


def draw_success_panels(curves: Mapping[str, Sequence[np.ndarray]]) -> svg.Drawing:
    """Draw one panel a strategy, from labelling's and partitioning's curves in that order."""
    parts = [
        svg.moved(LEFT + number * (WIDTH + GAP), TOP, _panel(strategy, pair))
        for number, (strategy, pair) in enumerate(curves.items())
    ]
    for share in np.linspace(0, 1, 6):
        parts.append(svg.text(LEFT - 16, TOP + HEIGHT * (1 - share) + 4, f"{share:.1f}"))
    caption = "cumulative probability of success"
    parts.append(svg.text(-TOP - HEIGHT / 2, 14, caption, transform="rotate(-90)", font_size=13))
    return svg.drawing(LEFT + len(curves) * (WIDTH + GAP) - 12, TOP + HEIGHT + 44, caption, parts)


def _panel(strategy: str, curves: Sequence[np.ndarray]) -> Iterator[str]:
    yield svg.text(WIDTH / 2, -42, strategy.upper(), font_size=14, font_weight=600)
    yield from _axes(len(curves[0]))
    x = thinned(curves[0], WIDTH)[0] * WIDTH / len(curves[0])
    heights = [HEIGHT * (1 - thinned(curve, WIDTH)[1]) for curve in curves]
    lower = list(zip(x, np.maximum(*heights), strict=True))[::-1]
    for number, (branching, colour) in enumerate(COLOURS.items()):
        points = list(zip(x, heights[number], strict=True))
        yield svg.path([points + lower], fill=colour, opacity=0.13)
        yield svg.path([points], stroke=colour, stroke_width=3.5 - 1.5 * number)
        caption = f"{branching} {curves[number][-1]:.3g}"
        yield svg.text(WIDTH / 2, -9 - 15 * number, caption, fill=colour, font_weight=600)


def _axes(leaves: int) -> Iterator[str]:
    locator = MaxNLocator(5, integer=True, steps=[1, 2, 5, 10])
    ticks = {WIDTH * t / leaves: t for t in locator.tick_values(0, leaves) if t <= leaves}
    across = [[(0, y), (WIDTH, y)] for y in np.linspace(0, HEIGHT, 6)]
    yield svg.path(across + [[(x, 0), (x, HEIGHT)] for x in ticks], stroke=FAINT)
    yield svg.path([[(0, 0), (0, HEIGHT), (WIDTH, HEIGHT)]], stroke=MUTED)
    yield from (svg.text(x, HEIGHT + 17, short_number(tick)) for x, tick in ticks.items())
    yield svg.text(WIDTH / 2, HEIGHT + 37, "leaves visited", font_size=13)
