"""What is still possible at one node of a recorded search, and what propagation just removed."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pslib.plots import svg
from pslib.plots.layout import city_positions
from pslib.plots.solutions import shortened
from pslib.plots.style import FAIL, FAINT, INK, MUTED
from pslib.plots.wording import Wording

WIDTH, HEIGHT = 450, 350
LARGEST_LISTED_ORDER = 16  # above it, a cell shows how many symbols are left, not which
MAX_ARCS = 3000
MAX_LISTED_VARIABLES = 40
REMOVED_FILL = "#FBE3D3"

Domains = Mapping[Any, tuple[Any, ...]]


@dataclass(frozen=True)
class Snapshot:
    problem: Any
    domains: Domains
    removed: Domains
    decided: Any  # the variable of the decision that led here
    colour: str
    words: Wording


def _square(state: Snapshot) -> Iterator[str]:
    order = state.problem.order
    side = HEIGHT / order
    left = (WIDTH - HEIGHT) / 2
    for (row, column), clue in np.ndenumerate(state.problem.clues):
        if not clue or order <= 40:
            parts = _clue(state, clue, side) if clue else _hole(state, (row + 1, column + 1), side)
            yield svg.moved(left + column * side, row * side, parts)
    rules = [step * side for step in range(order + 1)]
    across = [[(left, at), (left + HEIGHT, at)] for at in rules]
    down = [[(left + at, 0), (left + at, HEIGHT)] for at in rules]
    yield svg.path(across + down, stroke="#CCCCCC", stroke_width=min(1.0, side / 20))
    if state.decided is not None:
        x, y = left + (state.decided[1] - 1) * side, (state.decided[0] - 1) * side
        frame: dict[str, Any] = {"fill": "none", "stroke": state.colour, "stroke_width": 3}
        yield svg.tag("rect", x=x, y=y, width=side, height=side, **frame)


def _cell(side: float, fill: str, **look: Any) -> str:
    return svg.tag("rect", width=side, height=side, fill=fill, **look)


def _symbol(state: Snapshot, value: Any, side: float, **look: Any) -> str:
    name = shortened(state.words.value(value), 3)
    size = side * min(0.5, 1.2 / len(name or " "))
    return svg.text(side / 2, side / 2 + 0.36 * size, name, font_size=size, **look)


def _clue(state: Snapshot, clue: int, side: float) -> Iterator[str]:
    yield _cell(side, "#F0F0F0")
    if state.problem.order <= LARGEST_LISTED_ORDER:
        yield _symbol(state, int(clue), side, fill=MUTED)


def _hole(state: Snapshot, cell: tuple[int, int], side: float) -> Iterator[str]:
    left, gone = state.domains.get(cell, ()), state.removed.get(cell, ())
    if gone:
        yield _cell(side, REMOVED_FILL if left else FAIL, fill_opacity=1 if left else 0.45)
    if state.problem.order > LARGEST_LISTED_ORDER:
        yield _dot(state, left, gone, side)
    elif len(left) == 1 and not gone:
        yield _symbol(state, left[0], side, font_weight=700)
    else:
        yield from _candidates(state, left, gone, side)


def _dot(state: Snapshot, left: tuple[Any, ...], gone: tuple[Any, ...], side: float) -> str:
    radius = side * min(0.48, 0.15 * math.sqrt(len(left)))
    fill = state.colour if len(left) == 1 else FAIL if gone else MUTED
    return svg.tag("circle", cx=side / 2, cy=side / 2, r=radius, fill=fill)


def _candidates(
    state: Snapshot, left: tuple[Any, ...], gone: tuple[Any, ...], side: float
) -> Iterator[str]:
    values = sorted([*left, *gone])
    across = max(2, math.ceil(math.sqrt(len(values))))
    pitch = 0.92 * side / across
    for position, value in enumerate(values):
        row, column = divmod(position, across)
        name = shortened(state.words.value(value), 3)
        size = pitch * min(0.78, 1.35 / len(name or " "))
        x, y = 0.04 * side + (column + 0.5) * pitch, 0.04 * side + (row + 0.5) * pitch + 0.36 * size
        yield svg.text(x, y, name, font_size=size, **_look(value in gone, len(left) == 1))


def _look(gone: bool, fixed: bool) -> dict[str, Any]:
    if gone:
        return {"fill": FAIL, "text_decoration": "line-through"}
    return {"font_weight": 700} if fixed else {"fill": "#555555"}


def _map(state: Snapshot) -> Iterator[str]:
    points = _fitted(city_positions(state.problem))
    fixed, free, gone = _arcs(state)
    for arcs, look in [
        (free, {"stroke": MUTED, "stroke_width": _thinner(0.8, free), "opacity": 0.7}),
        (
            gone,
            {
                "stroke": FAIL,
                "stroke_width": _thinner(0.9, gone),
                "stroke_dasharray": "3 3",
                "opacity": 0.8,
            },
        ),
        (fixed, {"stroke": state.colour, "stroke_width": 3}),
    ]:
        directed = state.words.kind == "tsp" and len(arcs) <= 300
        lines = (_arrow(points[i - 1], points[j - 1], directed) for i, j in arcs[:MAX_ARCS])
        yield svg.path(lines, stroke_linejoin="round", **look)
    yield from _cities(state, points)
    counts = f"{len(fixed):,} fixed, {len(free):,} open, {len(gone):,} just removed"
    partial = f" (at most {MAX_ARCS:,} of each drawn)" * (max(len(free), len(gone)) > MAX_ARCS)
    yield svg.text(WIDTH / 2, HEIGHT - 2, f"arcs: {counts}{partial}", font_size=11)


def _thinner(width: float, arcs: list[tuple[int, int]]) -> float:
    """Hundreds of arcs at full width would fill the map."""
    return width * min(1.0, max(0.15, 150 / (len(arcs) or 1)))


def _arcs(state: Snapshot) -> list[list[tuple[int, int]]]:
    """The arcs that are fixed, still open, and just removed."""
    domains, removed = state.domains.items(), state.removed.items()
    if state.words.kind == "edges":
        kept = [[edge for edge, left in domains if left == wanted] for wanted in ((1,), (0, 1))]
        return [*kept, [edge for edge, gone in removed if 1 in gone]]
    fixed = [(city, left[0]) for city, left in domains if len(left) == 1]
    free = [(city, to) for city, left in domains if len(left) > 1 for to in left]
    return [fixed, free, [(city, to) for city, gone in removed for to in gone]]


def _fitted(positions: np.ndarray) -> list[complex]:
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
        name = state.words.name(city)
        ring = {"stroke": state.colour, "stroke_width": 3} if city in decided else {"stroke": INK}
        parts = [
            svg.tooltip(name),
            svg.tag("circle", "", r=8 if numbered else 2, fill="white", **ring),
        ]
        if numbered:
            parts.append(svg.text(0, 3 if len(name) < 3 else -11, shortened(name, 14), font_size=9))
        yield svg.moved(point.real, point.imag, parts)


def _list(state: Snapshot) -> Iterator[str]:
    """Any model: a line for each variable. If they are many, those that just changed come first."""
    variables = list(state.domains)
    if len(variables) > MAX_LISTED_VARIABLES:
        variables.sort(key=lambda name: (name != state.decided, name not in state.removed))
        more = f"and {len(variables) - MAX_LISTED_VARIABLES:,} more variables"
        yield svg.text(WIDTH / 2, HEIGHT - 2, more, fill=MUTED, font_size=11)
    rows = MAX_LISTED_VARIABLES // 2
    width = WIDTH / (1 if len(variables) <= rows else 2)
    for number, variable in enumerate(variables[:MAX_LISTED_VARIABLES]):
        column, row = divmod(number, rows)
        yield svg.moved(column * width, 14 + row * 16, _line(state, variable, width))


def _line(state: Snapshot, variable: Any, width: float) -> Iterator[str]:
    left, gone = state.domains[variable], state.removed.get(variable, ())
    fill = REMOVED_FILL if gone else FAINT if variable == state.decided else "white"
    yield svg.tag("rect", y=-12, width=width - 6, height=15, fill=fill)
    name = state.words.variable(variable, 12)
    yield svg.text(78, 0, f"{name}:", text_anchor="end", font_weight=600, font_size=11)
    x = 88.0
    for position, value in enumerate([*left, *gone]):
        words = shortened(value, 12)
        if x + 7 * len(words) > width - 40:
            yield svg.text(x + 14, 0, f"+{len(left) + len(gone) - position}", fill=MUTED)
            return
        look = _look(position >= len(left), len(left) == 1)
        yield svg.text(x, 0, words, text_anchor="start", font_size=11, **look)
        x += 7 * len(words) + 7


PAINTERS: dict[str, Callable[[Snapshot], Iterator[str]]] = {
    "latin": _square,
    "tsp": _map,
    "csp": _list,
}
