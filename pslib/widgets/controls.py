"""Laying out controls, moving them from Python, and saying in words what they show."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets
from traitlets import TraitError

from pslib.errors import InputError, shortened

Controls = Mapping[str, ipywidgets.Widget]
#: The controls that still work in a report, each with the values to precompute.
Grid = Mapping[str, Sequence[Any]]

INVITATION = "Point at a control to read what it does."


def labelled(about: Mapping[str, Sequence[str]], **controls: ipywidgets.Widget) -> dict[str, Any]:
    """Give each control the caption and the help that stand under its name."""
    for name, control in controls.items():
        control.description, control.tooltip = about[name]
    return controls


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


def panels(controls: Controls, more: Mapping[str, Controls]) -> tuple[list[Any], list[Any]]:
    """The button that unfolds the tabs of `more`, if it has any; and the first view and those."""
    groups = [list(group.values()) for group in (controls, *more.values())]
    first, *others = (ipywidgets.Box(group, _dom_classes=["pslib-controls"]) for group in groups)
    if not more:
        return [], [first]
    toggle = ipywidgets.ToggleButton(description="More options")
    toggle.tooltip = "Show or hide the other controls."
    tabs = ipywidgets.Tab(others, titles=list(more), _dom_classes=["pslib-more"])
    ipywidgets.dlink((toggle, "value"), (tabs.layout, "display"), lambda on: None if on else "none")
    return [toggle], [first, tabs]


def help_line(controls: Iterable[ipywidgets.Widget]) -> ipywidgets.HTML:
    """A line that explains the control under the pointer, or the one that has the keyboard.

    A control's own tooltip covers only its caption, and never shows for a checkbox or a keyboard.
    CSS picks the sentence, with no help from Python.
    """
    sentences, selectors = [], []
    for control in controls:
        control.tooltip = control.tooltip or ""  # ipywidgets shows None as "null"
        if control.tooltip:
            name = f"pslib-{control.model_id[:8]}"
            control.add_class("pslib-helped").add_class(name)
            sentences.append(f'<span class="{name}-help">{escape(control.tooltip)}</span>')
            focused = f":has(.{name}:focus-within):not(:has(.pslib-helped:hover))"
            for state in (f":has(.{name}:hover)", focused):
                selectors.append(f".pslib-explorer{state} .{name}-help")
    style = f"<style>{', '.join(selectors)} {{ display: block !important; }}</style>"
    html = f"{style}<i>{INVITATION}</i>{''.join(sentences)}"
    return ipywidgets.HTML(html, tooltip="", _dom_classes=["pslib-help"])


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


def captions(widget: ipywidgets.Widget) -> Iterator[str]:
    """The caption of every control, button and tab inside a widget."""
    yield from filter(None, [getattr(widget, "description", ""), *getattr(widget, "titles", ())])
    for child in getattr(widget, "children", ()):
        yield from captions(child)
