"""The picture of an assignment of values to variables."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pslib.families.csp.problem import GeneralProblem
from pslib.families.csp.values import are_integers, contains, distinct, key_of
from pslib.plots.style import DEFAULT_COLOUR, FAINT, MISSED, axes_or_new, figure_of, legible, plain
from pslib.propagation.integers import ranges_of

Height = Callable[[Any], float]
Columns = Mapping[Hashable, Sequence[Any]]  # values, by variable
Chosen = Mapping[Hashable, Any] | None

MAX_TICKS = 16
MAX_DOTS = 5_000
MAX_BARS = 2_000
_MOST_ROWS = 60  # of dots, where whole numbers could stand on an axis instead
_TALLEST = 20  # a bar ends at so many times the spread of the solution's values


def draw(problem: GeneralProblem, solution: Any, ax: Axes, colour: str) -> None:
    plot_assignment(problem.domains, solution and problem._by_variable(solution), ax, colour)


def draw_groups(problem: Any, solution: Any, groups: Any, ax: Axes, colour: str) -> str:
    """Each variable's best group within its domain. It serves for a problem of any family."""
    domains, chosen = groups.domains, solution if isinstance(solution, Mapping) else {}
    if isinstance(problem, GeneralProblem):
        chosen = problem._by_variable(solution) if solution else {}
        shown = problem.domains
        domains = {name: shown[name] for name in shown if name in domains} or domains
    best = {name: groups.best[name] for name in domains}
    chosen = chosen if chosen.keys() >= domains.keys() else {}
    is_missed = [not contains(best[name], chosen[name]) for name in best if chosen]
    place = _plot(domains, chosen, ax, colour, best)
    if any(is_missed):
        x, y = np.transpose([(x, place(chosen[name])) for x, name in enumerate(best)])[:, is_missed]
        size = min(25 * figure_of(ax).get_figheight(), 900 / len(best))
        ax.scatter(x, y, s=size, marker="X", color=MISSED, edgecolors="white", lw=0.4, zorder=4)
    missing = f" ×: missed values, {sum(is_missed)} of {len(best)}."
    whole = " No value is missed." * bool(chosen)
    return f"Shaded: {groups.name}.{missing if any(is_missed) else whole}"


def plot_assignment(
    domains: Mapping[Hashable, Sequence[Any]],
    solution: Mapping[Hashable, Any] | None = None,
    ax: Axes | None = None,
    colour: str = DEFAULT_COLOUR,
) -> Figure:
    """Draw each variable's values as a column, with the solution's value in colour.

    Parameters
    ----------
    domains : dict
        Each variable's values. They are dots, or bars where there are many whole numbers.
    solution : dict, optional
        A value for each variable.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    colour : str
        That of the solution's values.

    Returns
    -------
    matplotlib.figure.Figure
    """
    ax = axes_or_new(ax, (5, 4))
    _plot(domains, solution, ax, colour, {})
    return figure_of(ax)


def _plot(domains: Columns, solution: Chosen, ax: Axes, colour: str, groups: Columns) -> Height:
    """Draw the columns, with their `groups` shaded, and return the height of any value."""
    columns = list(domains.values())
    chosen = [solution[variable] for variable in domains] if solution else []
    are_whole = all(one and (isinstance(one, range) or are_integers(one)) for one in columns)
    is_tall = max(map(len, columns), default=0) > _MOST_ROWS or len(columns) > MAX_DOTS / 2
    height = (_draw_bars if are_whole and is_tall else _draw_dots)(ax, columns, chosen, colour)
    boxes = [
        [(x - 0.42, low), (x + 0.42, low), (x + 0.42, high), (x - 0.42, high)]
        for x, group in enumerate(groups.values())
        for low, high in _runs(group, height)
    ]
    if boxes:
        shades = PolyCollection(boxes, color=colour, alpha=0.35, linewidths=0.4, zorder=2.5)
        ax.add_collection(shades, autolim=False)
    names = legible(list(domains), range(1, len(domains) + 1), 16)
    ax.set_xticks(*_ticks(names), rotation=90 if any(len(name) > 2 for name in names) else 0)
    ax.set(xlim=(-0.7, max(len(domains), 1) - 0.3), xlabel="variable", ylabel="value")
    ax.grid(False)
    return height


def _runs(group: Sequence[Any], height: Height) -> np.ndarray:
    """The bottom and top of each stretch of neighbouring values."""
    if isinstance(group, range):
        return np.array([(height(group[0]) - 0.5, height(group[-1]) + 0.5)])
    return np.add(ranges_of(int(height(value)) for value in group), (-0.5, 0.5))


def _draw_dots(ax: Axes, columns: list[Sequence[Any]], chosen: list[Any], colour: str) -> Height:
    values = distinct(value for column in columns for value in column)
    height = {key_of(value): place for place, value in enumerate(values)}
    tall = min(190, 66 * figure_of(ax).get_figheight())  # in points, as is the width of 190
    area = float(np.clip(min(190 / (len(columns) or 1), tall / (len(values) or 1)) ** 2, 4, 120))
    dots = [(x, height[key_of(value)]) for x, column in enumerate(columns) for value in column]
    if 0 < len(dots) <= MAX_DOTS:
        x, y = np.transpose(dots)
        ax.scatter(x, y, s=area, color=FAINT, linewidths=0)
    if heights := [height[key_of(value)] for value in chosen]:
        ax.scatter(range(len(heights)), heights, s=area, color=colour, linewidths=0, zorder=3)
    ax.set_yticks(*_ticks(legible(values, range(1, len(values) + 1), 12)))
    ax.set_ylim(-0.7, max(len(values), 1) - 0.3)
    return lambda value: height[key_of(value)]


def _draw_bars(ax: Axes, columns: list[Sequence[Any]], chosen: list[Any], colour: str) -> Height:
    ends = [
        (one[0], one[-1]) if isinstance(one, range) else (min(one), max(one)) for one in columns
    ]
    bars, width = np.array(ends, float), float(np.clip(150 / len(columns), 1.5, 9))
    if chosen:
        values = np.array(chosen, float)
        reach = _TALLEST * max(np.ptp(values), 1)
        bars = bars.clip(values.min() - reach, values.max() + reach)
        ax.scatter(range(len(values)), values, s=width**2, color=colour, linewidths=0, zorder=3)
    if len(columns) <= MAX_BARS:
        ax.vlines(range(len(columns)), *bars.T, color=FAINT, linewidth=width, capstyle="round")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return float


def _ticks(names: list[str]) -> tuple[range, list[str]]:
    places = range(0, len(names), len(names) // (MAX_TICKS + 1) + 1)
    return places, [plain(names[place]) for place in places]
