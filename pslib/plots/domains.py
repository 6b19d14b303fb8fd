"""What is still possible at one node of a recorded search, and what propagation just removed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pslib.errors import shortened
from pslib.plots import svg
from pslib.plots.style import FAIL, FAINT, MUTED, REMOVED_FILL

WIDTH, HEIGHT = 450, 350
MAX_LISTED_VARIABLES = 40

Domains = Mapping[Any, tuple[Any, ...]]


@dataclass(frozen=True)
class Snapshot:
    """What a family's `draw_domains` is given: by variable, the values left and just removed."""

    problem: Any
    domains: Domains
    removed: Domains
    decided: Any  # the variable of the decision that led here
    colour: str


def value_look(gone: bool, fixed: bool) -> dict[str, Any]:
    """The SVG attributes of a value: struck out if it is gone, and bold if it is the last."""
    if gone:
        return {"fill": FAIL, "text_decoration": "line-through"}
    return {"font_weight": 700} if fixed else {"opacity": 0.85}


def draw_list(state: Snapshot) -> Iterator[str]:
    """The parts of a picture, `WIDTH` by `HEIGHT`, for a family that has none of its own.

    It has a line for each variable. If they are many, those that just changed come first.
    """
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
    name = shortened(state.problem.variable_name(variable), 12)
    yield svg.text(78, 0, f"{name}:", text_anchor="end", font_weight=600, font_size=11)
    x = 88.0
    for position, value in enumerate([*left, *gone]):
        words = shortened(state.problem.value_name(variable, value), 12)
        if x + 7 * len(words) > width - 40:
            yield svg.text(x + 14, 0, f"+{len(left) + len(gone) - position}", fill=MUTED)
            return
        look = value_look(position >= len(left), len(left) == 1)
        yield svg.text(x, 0, words, text_anchor="start", font_size=11, **look)
        x += 7 * len(words) + 7
