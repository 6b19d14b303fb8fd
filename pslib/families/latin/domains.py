"""The symbols left to each hole at one node of a recorded search."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from pslib.errors import shortened
from pslib.plots import svg
from pslib.plots.domains import HEIGHT, WIDTH, Snapshot, value_look
from pslib.plots.style import FAIL, FAINT, MUTED, REMOVED_FILL, RULE

LARGEST_LISTED_ORDER = 16  # above it, a cell shows how many symbols are left, not which


def draw_candidates(state: Snapshot) -> Iterator[str]:
    """SVG elements for the grid, with the symbols left to each hole and those just removed."""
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
    yield svg.path(across + down, stroke=RULE, stroke_width=min(1.0, side / 20))
    if state.decided is not None:
        x, y = left + (state.decided[1] - 1) * side, (state.decided[0] - 1) * side
        frame: dict[str, Any] = {"fill": "none", "stroke": state.colour, "stroke_width": 3}
        yield svg.tag("rect", x=x, y=y, width=side, height=side, **frame)


def clues(square: Any, holes: list[Any], values: list[Any]) -> dict[str, Any]:
    """For the tree viewer's grid: its side, and the row, column and symbol of each clue."""
    given = ((row, column, int(clue)) for (row, column), clue in np.ndenumerate(square.clues))
    named = [(r + 1, c + 1, square.value_name(None, clue)) for r, c, clue in given if clue]
    return {"side": square.order, "clues": named}


def _clue(state: Snapshot, clue: int, side: float) -> Iterator[str]:
    yield svg.tag("rect", width=side, height=side, fill=FAINT, fill_opacity=0.65)
    if state.problem.order <= LARGEST_LISTED_ORDER:
        yield from _symbols(state, {int(clue): {"fill": MUTED}}, side, 1)


def _hole(state: Snapshot, cell: tuple[int, int], side: float) -> Iterator[str]:
    left, gone = state.domains.get(cell, ()), state.removed.get(cell, ())
    if gone:
        fill, opacity = (REMOVED_FILL, 1) if left else (FAIL, 0.45)
        yield svg.tag("rect", width=side, height=side, fill=fill, fill_opacity=opacity)
    if state.problem.order > LARGEST_LISTED_ORDER:
        radius = side * min(0.48, 0.15 * math.sqrt(len(left)))
        fill = state.colour if len(left) == 1 else FAIL if gone else MUTED
        yield svg.tag("circle", cx=side / 2, cy=side / 2, r=radius, fill=fill)
    else:
        looks = {value: value_look(value in gone, len(left) == 1) for value in [*left, *gone]}
        across = max(2 if gone else 1, math.ceil(math.sqrt(len(looks))))
        yield from _symbols(state, looks, side, across)


def _symbols(state: Snapshot, looks: dict[int, Any], side: float, across: int) -> Iterator[str]:
    """Symbols in rows of so many within a cell, each with its own attributes."""
    pitch = 0.92 * side / across
    for position, value in enumerate(sorted(looks)):
        row, column = divmod(position, across)
        name = shortened(state.problem.value_name(None, value), 3)
        size = min(0.5 * side, pitch * min(0.78, 1.35 / len(name or " ")))
        x, y = 0.04 * side + (column + 0.5) * pitch, 0.04 * side + (row + 0.5) * pitch + 0.36 * size
        yield svg.text(x, y, name, font_size=size, **looks[value])
