"""The arcs that are left at one node of a recorded search."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pslib.errors import shortened
from pslib.families.tsp.positions import city_positions
from pslib.plots import svg
from pslib.plots.domains import HEIGHT, WIDTH, Snapshot
from pslib.plots.style import FAIL, INK, MUTED

MAX_ARCS = 3000


def draw_arcs(state: Snapshot) -> Iterator[str]:
    """SVG elements for a map of the arcs that are fixed, still open, and just removed."""
    points = _fitted(city_positions(state.problem))
    fixed, free, gone = _arcs(state)
    dashed: dict[str, Any] = {"stroke": FAIL, "stroke_dasharray": "3 3", "opacity": 0.8}
    for arcs, width, look in [
        (free, _thinner(0.8, free), {"stroke": MUTED, "opacity": 0.7}),
        (gone, _thinner(0.9, gone), dashed),
        (fixed, 3, {"stroke": state.colour}),
    ]:
        directed = not _on_edges(state) and len(arcs) <= 300
        lines = (_arrow(points[i - 1], points[j - 1], directed) for i, j in arcs[:MAX_ARCS])
        yield svg.path(lines, stroke_linejoin="round", stroke_width=width, **look)
    yield from _cities(state, points)
    counts = f"{len(fixed):,} fixed, {len(free):,} open, {len(gone):,} just removed"
    partial = f" (at most {MAX_ARCS:,} of each drawn)" * (max(len(free), len(gone)) > MAX_ARCS)
    yield svg.text(WIDTH / 2, HEIGHT - 2, f"arcs: {counts}{partial}", font_size=11)


def city_map(problem: Any, variables: list[Any], values: list[Any]) -> dict[str, Any]:
    """For the tree viewer: each city's place and name, and the cities that numbers stand for."""
    points, names = _fitted(city_positions(problem)), problem.named(range(1, problem.size + 1))
    cities = [(p.real, p.imag, shortened(name, 40)) for p, name in zip(points, names, strict=True)]
    return {"map": {"cities": cities, "variables": variables, "values": values}, "grid": None}


def _on_edges(state: Snapshot) -> bool:
    return isinstance(next(iter(state.domains), None), tuple)


def _thinner(width: float, arcs: list[tuple[int, int]]) -> float:
    """Hundreds of arcs at full width would fill the map."""
    return width * min(1.0, max(0.15, 150 / (len(arcs) or 1)))


def _arcs(state: Snapshot) -> list[list[tuple[int, int]]]:
    """The arcs that are fixed, still open, and just removed."""
    domains, removed = state.domains.items(), state.removed.items()
    if _on_edges(state):
        kept = [[edge for edge, left in domains if left == wanted] for wanted in ((1,), (0, 1))]
        return [*kept, [edge for edge, gone in removed if 1 in gone]]
    fixed = [(city, left[0]) for city, left in domains if len(left) == 1]
    free = [(city, to) for city, left in domains if len(left) > 1 for to in left]
    return [fixed, free, [(city, to) for city, gone in removed for to in gone]]


def _fitted(positions: np.ndarray) -> list[complex]:
    """Positions scaled to the picture, each as x + iy with y running down."""
    room = np.array([WIDTH - 30, HEIGHT - 50])
    centred = positions - (positions.min(axis=0) + positions.max(axis=0)) / 2
    scaled = centred / ((np.ptp(positions, axis=0) / room).max() or 1)
    return [complex(WIDTH / 2 + x, HEIGHT / 2 - 10 - y) for x, y in scaled.tolist()]


def _arrow(start: complex, end: complex, directed: bool) -> list[tuple[float, float]]:
    """A line; if directed, shifted aside and with a barb, so that both directions show."""
    points = [start, end]
    if directed and abs(end - start) > 20:
        along = (end - start) / abs(end - start)
        start, end = start + along * 1.6j, end + along * (1.6j - 9)
        points = [start, end, end + along * (3.5j - 8)]
    return [(point.real, point.imag) for point in points]


def _cities(state: Snapshot, points: list[complex]) -> Iterator[str]:
    decided = state.decided if isinstance(state.decided, tuple) else (state.decided,)
    numbered = len(points) <= 60
    for city, point in enumerate(points, 1):
        name = str(state.problem.named([city])[0])
        ring = {"stroke": state.colour, "stroke_width": 3} if city in decided else {"stroke": INK}
        dot = svg.tag("circle", "", r=8 if numbered else 2, fill="white", **ring)
        parts = [svg.tooltip(name), dot]
        if numbered:
            parts.append(svg.text(0, 3 if len(name) < 3 else -11, shortened(name, 14), font_size=9))
        yield svg.moved(point.real, point.imag, parts)
