"""A line that explains the control under the pointer, or the one that has the keyboard.

A control's own tooltip covers only its caption, and never shows for a checkbox or a keyboard.
"""

from collections.abc import Iterable
from html import escape

import ipywidgets

INVITATION = "Point at a control to read what it does."


def help_line(controls: Iterable[ipywidgets.Widget]) -> ipywidgets.HTML:
    """The line for these controls' tooltips. CSS picks the sentence, with no help from Python."""
    sentences, selectors = [], []
    for control in controls:
        control.tooltip = control.tooltip or ""  # ipywidgets shows None as "null"
        if control.tooltip:
            name = f"pslib-{control.model_id[:8]}"
            control.add_class("pslib-helped").add_class(name)
            sentences.append(f'<span class="{name}-help">{escape(control.tooltip)}</span>')
            selectors += [
                f".pslib-explorer:has(.{name}:hover) .{name}-help",
                f".pslib-explorer:has(.{name}:focus-within):not(:has(.pslib-helped:hover))"
                f" .{name}-help",
            ]
    style = f"<style>{', '.join(selectors)} {{ display: block !important; }}</style>"
    html = f"{style}<i>{INVITATION}</i>{''.join(sentences)}"
    return ipywidgets.HTML(html, tooltip="", _dom_classes=["pslib-help"])
