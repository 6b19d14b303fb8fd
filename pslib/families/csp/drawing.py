"""The picture of an assignment of values to variables."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pslib.families.csp.flatzinc.drawing import draw_outputs
from pslib.families.csp.flatzinc.problem import FlatZinc
from pslib.plots.style import (
    DEFAULT_COLOUR,
    FAINT,
    axes_or_new,
    figure_of,
    legible,
    plain,
)

MAX_TICKS = 16
MAX_DOTS = 5_000


def draw(problem: Any, solution: Any, ax: Axes, colour: str) -> None:
    if isinstance(problem, FlatZinc):
        draw_outputs(problem, solution, ax, colour)
    else:
        plot_assignment(problem.domains, solution, ax, colour)


def plot_assignment(
    domains: Mapping[Hashable, Sequence[Any]],
    solution: Mapping[Hashable, Any] | None = None,
    ax: Axes | None = None,
    colour: str = DEFAULT_COLOUR,
) -> Figure:
    """Draw each variable's values as a column of dots, with the solution's value in colour."""
    ax = axes_or_new(ax, (5, 4))
    values = _in_order([value for domain in domains.values() for value in domain])
    height = {value: place for place, value in enumerate(values)}
    area = float(np.clip((190 / max(len(domains), len(values), 1)) ** 2, 4, 120))
    dots = [(x, height[value]) for x, domain in enumerate(domains.values()) for value in domain]
    if 0 < len(dots) <= MAX_DOTS:
        x, y = np.transpose(dots)
        ax.scatter(x, y, s=area, color=FAINT, linewidths=0)
    if solution:
        chosen = [height[solution[variable]] for variable in domains]
        ax.scatter(range(len(chosen)), chosen, s=area, color=colour, linewidths=0)
    names = legible(list(domains), range(1, len(domains) + 1), 12)
    ax.set_xticks(*_ticks(names), rotation=90 if any(len(name) > 2 for name in names) else 0)
    ax.set_yticks(*_ticks(legible(values, range(1, len(values) + 1), 12)))
    ax.set(xlim=(-0.7, len(domains) - 0.3), ylim=(-0.7, len(values) - 0.3))
    ax.set_xlabel("variable")
    ax.set_ylabel("value")
    ax.grid(False)
    return figure_of(ax)


def _in_order(values: list[Any]) -> list[Any]:
    distinct = list(dict.fromkeys(values))
    try:
        return sorted(distinct)
    except TypeError:
        return distinct


def _ticks(names: list[str]) -> tuple[range, list[str]]:
    places = range(0, len(names), len(names) // (MAX_TICKS + 1) + 1)
    return places, [plain(names[place]) for place in places]
