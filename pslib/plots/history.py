"""How searches got on: the best objective, or else the depth reached, against the nodes visited."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.ticker import MaxNLocator

from pslib.plots import svg
from pslib.plots.style import COLOURS, short_number
from pslib.solving.result import Result

WIDTH, HEIGHT = 220, 270
TOP, BOTTOM, RIGHT = 38, 38, 14
LANE = 14  # above the plot, each search has a lane for its whole length
DIGIT_WIDTH = 6.6

Records = Sequence[tuple[int, float]]
Points = dict[int, float]  # in pixels: from each x on, the height


def records_of(results: Sequence[Result]) -> tuple[str, list[Records]]:
    """What there is to show, in words, and each search's records of it."""
    objectives: list[Records] = [
        [record for record in result.history.objectives if math.isfinite(record[1])]
        for result in results
    ]
    if any(objectives):
        return f"best {results[0].problem.objective_name}", objectives
    return "depth reached", [[(1, 0), *result.history.depths] for result in results]


def draw_history(results: Sequence[Result]) -> svg.Drawing:
    """A staircase for each search, up to its latest node, with a dot at its last record."""
    measure, records = records_of(results)
    levels = _levels([float(value) for own in records for _, value in own])
    labels = [f"{level:,.10g}" for level in levels]
    left = 10 + DIGIT_WIDTH * max(5, *map(len, labels))
    decades = math.log10(max(10, *(result.nodes for result in results)))

    def across(nodes: float) -> float:
        return left + (WIDTH - RIGHT - left) * math.log10(max(nodes, 1)) / decades

    def up(value: float) -> float:
        return float(np.interp(value, (levels[0], levels[-1]), (HEIGHT - BOTTOM, TOP)))

    powers = range(0, int(decades) + 1, 1 + int(decades) // 6)
    ticks = {across(10**power): short_number(10**power) for power in powers}
    heights = dict(zip(map(up, levels), labels, strict=True))
    parts = list(svg.axes(left, WIDTH - RIGHT, ticks, heights, "nodes visited (log scale)"))
    for number, (result, own) in enumerate(zip(results, records, strict=True)):
        # One point a pixel is enough, however many solutions there were.
        points = {round(across(nodes)): up(value) for nodes, value in own}
        parts += _search(result, number, points, left, across(result.nodes))
    return svg.drawing(WIDTH, HEIGHT, f"{measure} against nodes visited", parts)


def _levels(values: list[float]) -> list[float]:
    """Round values for the horizontal rules, which span all of `values`."""
    low, high = min(values), max(values)
    if high - low <= 1e-9 * abs(high):
        margin = max(abs(high) / 100, 1)
        low, high = low - margin * (low != 0), high + margin
    whole = all(value.is_integer() for value in values)
    return list(MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10]).tick_values(low, high))


def _search(result: Result, lane: int, points: Points, left: float, end: float) -> Iterator[str]:
    """Its staircase, and above that its whole length, dashed until the staircase starts."""
    colour, y = COLOURS[result.options.branching], LANE * (lane + 0.6)
    line = partial(svg.path, stroke=colour)
    if starts := list(points):
        width = 2.5 if lane else 4  # so that the first still shows where the two coincide
        steps = zip(starts, [*starts[1:], end], strict=True)
        stairs = [(x, points[start]) for start, stop in steps for x in (start, stop)]
        yield line([stairs], stroke_width=width, stroke_linejoin="round")
        yield svg.tag("circle", cx=starts[-1], cy=points[starts[-1]], r=width / 2 + 3, fill=colour)
    x, first = next(iter(points.items()), (end, y))
    first = first if x > left + 1 else y
    yield line([[(left, y), (x, y), (x, first)]], stroke_width=1.5, stroke_dasharray="3 3")
    yield line([[(x, y), (end, y)], [(end, y - 4), (end, y + 4)]], stroke_width=2.5)
    yield svg.text(left - 6, y + 4, short_number(result.nodes), text_anchor="end", fill=colour)
