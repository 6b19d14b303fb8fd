"""An explorer's controls for a page with no kernel, which switch between precomputed frames."""

import itertools
import json
import time
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from ipywidgets import FloatLogSlider, FloatSlider, IntSlider, Play, SelectionSlider, Widget

from pslib.reports.host import building_report
from pslib.reports.page import EMBEDDED_FILE, REPORT_BYTES, asset, packed
from pslib.widgets.controls import Controls, Grid, shown_value
from pslib.widgets.worker import Job

SECONDS_BUDGET = 60.0
# The players of one report share this many bytes, which leaves the rest for its other figures.
ROOM = 0.8 * REPORT_BYTES
SHARE_OF_ROOM = 0.5  # each player may take this much of what is left
USUAL_STOPS = 5
MAX_NARROW_STOPS = 12
EXPORTING = "Exporting: {} of {} results… Stop writes those so far."
_player_sizes: list[int] = []

SLIDERS = (IntSlider, FloatSlider, FloatLogSlider, SelectionSlider, Play)

Position = tuple[int, ...]  # for each control, the number of its stop


def usual_grid(controls: Controls) -> dict[str, Sequence[Any]]:
    """A few values across each slider, for an explorer that names none."""
    return {name: _spread(one) for name, one in controls.items() if isinstance(one, SLIDERS)}


def _spread(slider: Widget) -> list[Any]:
    if isinstance(slider, SelectionSlider):
        return [slider._options_values[i] for i in _few(len(slider.options) - 1)]
    step = slider.step or (slider.max - slider.min) / 100 or 1
    steps = _few(int((slider.max - slider.min) / step + 1e-9))
    values = [round(slider.min + i * step, 12) for i in steps]
    return [slider.base**value for value in values] if slider.has_trait("base") else values


def _few(last: int) -> list[int]:
    return sorted({last * i // (USUAL_STOPS - 1) for i in range(USUAL_STOPS)})


def stops(controls: Controls, grid: Grid) -> Grid:
    """The values of each control that a report has: those of `grid`, and the present one.

    A hidden control has none: the size of a generated instance means nothing for an uploaded one.
    """
    shown = [name for name in grid if controls[name].layout.display != "none"]
    values = {name: _with_present(controls[name], grid[name]) for name in shown}
    return {name: values[name] for name in values if len(values[name]) > 1}


def _with_present(control: Widget, values: Sequence[Any]) -> list[Any]:
    if control.value in values or not values:
        return list(values)
    values = [control.value, *values]
    if isinstance(control, SelectionSlider):
        in_order = [value for value in control._options_values if value in values]
        values = in_order if len(in_order) == len(values) else values
    return sorted(values) if all(isinstance(value, int | float) for value in values) else values


def player(
    controls: Controls, axes: Grid, first: str, draw: Callable[[dict[str, Any]], str], job: Job
) -> str:
    """HTML for the controls of `axes`, which show `first`, and `draw(values)` once moved.

    Positions nearest the start are drawn first, so a budget or Stop only drops the far corners.
    """
    if not axes:
        return first
    start = tuple(axes[name].index(controls[name].value) for name in axes)
    others = _nearest_first(start, axes)[1:]
    parts: dict[str, int] = {}  # the number of each picture, and of each text between two
    frames: dict[str, list[int]] = {}

    def keep(position: Position, html: str) -> int:
        """Store a frame for ``player.js``, and return the bytes that its new parts take."""
        pieces = EMBEDDED_FILE.split(html)
        size = sum(len(packed(piece.encode(), level=1)) for piece in set(pieces) - parts.keys())
        frames[",".join(map(str, position))] = [parts.setdefault(one, len(parts)) for one in pieces]
        return size

    room = SHARE_OF_ROOM * (ROOM - sum(_player_sizes)) - keep(start, first)
    deadline = time.monotonic() + SECONDS_BUDGET
    for done, position in enumerate(others, 2):
        if room < 0 or time.monotonic() > deadline:
            break
        frame = draw({name: axes[name][stop] for name, stop in zip(axes, position, strict=True)})
        job.say(EXPORTING.format(done, len(others) + 1))
        if job.stop.is_set():  # the frame may have been cut short
            break
        room -= keep(position, frame)
    fields = "".join(_field(controls[name], values) for name, values in axes.items())
    store = json.dumps({"parts": list(parts), "frames": frames})
    html = (
        f'<div class="pslib-player"><div class="pslib-controls">{fields}</div>'
        f'<div class="pslib-frame">{first}</div>'
        '<p class="pslib-note">Precomputed for this report. The notebook runs it live.</p>'
        f'<script type="application/octet-stream">{packed(store.encode())}</script>'
        f"<script>{asset('player.js')}</script></div>"
    )
    _player_sizes.append(len(html) if building_report() else 0)
    return html


def _nearest_first(start: Position, axes: Grid) -> list[Position]:
    """Every position, ordered by how many controls leave their start, and then by how far."""

    def distance(position: Position) -> tuple[int, int]:
        steps = [abs(stop - first) for stop, first in zip(position, start, strict=True)]
        return sum(step > 0 for step in steps), sum(steps)

    return sorted(itertools.product(*(range(len(axes[name])) for name in axes)), key=distance)


def _field(control: Widget, values: Sequence[Any]) -> str:
    labels, start = [shown_value(control, value) for value in values], values.index(control.value)
    if isinstance(control, SLIDERS):
        field = (
            f'<input type="range" min="0" max="{len(labels) - 1}" value="{start}" '
            f'autocomplete="off" data-labels="{escape(json.dumps(labels))}">'
            f"<output>{escape(labels[start])}</output>"
        )
    else:
        options = "".join(
            f'<option value="{stop}"{" selected" * (stop == start)}>{escape(label)}</option>'
            for stop, label in enumerate(labels)
        )
        field = f'<select autocomplete="off">{options}</select>'
    wide = ' class="pslib-wide"' * (isinstance(control, SLIDERS) and len(labels) > MAX_NARROW_STOPS)
    title = f' title="{escape(control.tooltip)}"' if control.tooltip else ""
    return f"<label{wide}{title}><span>{escape(control.description)}</span>{field}</label>"
