"""An explorer's controls as the axes of a report's player."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets

from pslib.checks import shortened
from pslib.reports.player import REPORT_BYTES, Axis, Position, player
from pslib.widgets.host import building_report

# The players of one report share this many bytes, which leaves the rest for its other figures.
ROOM = 0.8 * REPORT_BYTES
SHARE_OF_ROOM = 0.5
_player_sizes: list[int] = []

SLIDERS = (
    ipywidgets.IntSlider,
    ipywidgets.FloatSlider,
    ipywidgets.FloatLogSlider,
    ipywidgets.SelectionSlider,
    ipywidgets.Play,
)


def shown_value(control: ipywidgets.Widget, value: Any) -> str:
    """A value as its control would show it."""
    options = getattr(control, "options", ())
    for option in options.items() if isinstance(options, Mapping) else options:
        if isinstance(option, tuple) and option[1] == value:
            return str(option[0])
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0%}" if "%" in getattr(control, "readout_format", "") else f"{value:g}"
    return f"{value:,}" if isinstance(value, int) else shortened(value, 200)


def grid_player(
    controls: Mapping[str, ipywidgets.Widget],
    grid: Mapping[str, Sequence[Any]],
    first: str,
    draw: Callable[[dict[str, Any]], str],
) -> str:
    """A player over `grid`, which gains each control's present value if it lacks it."""
    stops = {name: _stops(controls[name], values) for name, values in grid.items()}
    stops = {name: values for name, values in stops.items() if len(values) > 1}

    def draw_at(position: Position) -> str:
        return draw({name: stops[name][i] for name, i in zip(stops, position, strict=True)})

    axes = [_axis(controls[name], values) for name, values in stops.items()]
    html = player(axes, first, draw_at, int(SHARE_OF_ROOM * (ROOM - sum(_player_sizes))))
    _player_sizes.append(len(html) if building_report() else 0)
    return html


def _stops(control: ipywidgets.Widget, values: Sequence[Any]) -> list[Any]:
    if control.value in values or not values:
        return list(values)
    stops = [control.value, *values]
    return sorted(stops) if all(isinstance(stop, int | float) for stop in stops) else stops


def _axis(control: ipywidgets.Widget, values: list[Any]) -> Axis:
    labels = [shown_value(control, value) for value in values]
    start = values.index(control.value)
    return Axis(control.description, labels, start, isinstance(control, SLIDERS))
