"""Laying out controls, and moving them from Python."""

from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets
from traitlets import TraitError

from pslib.errors import InputError

Controls = Mapping[str, ipywidgets.Widget]


def replace_options(control: ipywidgets.Widget, entries: Sequence[tuple[str, Any]]) -> None:
    """Give a menu new entries, and keep its choice."""
    value = control.value
    control.options = entries
    control.value = value


def move(control: ipywidgets.Widget, value: Any) -> None:
    """Give a control a value, or say that it takes no such value."""
    try:
        control.value = value
    except TraitError:
        raise InputError(f"the control {control.description!r} cannot be {value!r}") from None


def panel(controls: Controls) -> ipywidgets.Box:
    """Controls in as many columns as fit."""
    return ipywidgets.Box(list(controls.values()), _dom_classes=["pslib-controls"])


def folded(more: Mapping[str, Controls]) -> tuple[list[Any], list[Any]]:
    """A button and the tabs that it unfolds; neither if there are no further controls."""
    if not more:
        return [], []
    toggle = ipywidgets.ToggleButton(
        description="More options", tooltip="Show or hide the other controls."
    )
    tabs = ipywidgets.Tab(
        [panel(controls) for controls in more.values()],
        titles=list(more),
        layout={"display": "none"},
        _dom_classes=["pslib-more"],
    )
    ipywidgets.dlink((toggle, "value"), (tabs.layout, "display"), lambda on: None if on else "none")
    return [toggle], [tabs]
