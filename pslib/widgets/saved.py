"""Where the user left an explorer, as plain data for its still, and the way back from that."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import Any

import ipywidgets
from traitlets import TraitError

from pslib.errors import InputError
from pslib.reports.page import packed, unpacked
from pslib.widgets.controls import Controls

Upload = tuple[str, bytes]  # a file's name and content
Uploads = tuple[Upload, ...]

MAX_UPLOAD_BYTES = 20_000_000  # the still is sent again with every result
TOO_LARGE = "The uploaded file was too large to save, so this starts where its code puts it."
NOT_AS_LEFT = "Not as it was left, because the code has changed or no longer offers the value: {}."

Positions = dict[str, Any]
Move = Callable[[Positions], None]


def positions(controls: Controls) -> Positions:
    """Each control's value as JSON can hold it. A function in a menu goes by its label."""
    found = {name: _position(control) for name, control in controls.items()}
    return json.loads(json.dumps(found, default=lambda unsaveable: None))


def _position(control: ipywidgets.Widget) -> Any:
    if isinstance(control.value, str | int | float):
        return control.value
    return {"label": control.label} if control.has_trait("label") else control.get_state("value")


def restore(state: Mapping[str, Any], start: Positions, controls: Controls, make_room: Move) -> str:
    """Put controls back as a still's `state` has them, and say which could not be.

    Where the code now gives a control another `start`, the code wins. `make_room` moves a control
    to a value that is off its scale.
    """
    if state["files"] is None:
        return TOO_LARGE
    moved, inputs = state["moved"], {name: controls[name] for name in start}
    unedited = [name for name, at in state["start"].items() if (name, at) in start.items()]
    wanted = positions(inputs) | {name: moved.get(name, start[name]) for name in unedited}
    _move_to(controls, wanted, make_room)
    if files := state["files"]:
        about = {"type": "", "size": 0, "last_modified": datetime.now()}  # as the browser sends
        uploads = [about | {"name": name, "content": unpacked(text)} for name, text in files]
        controls["upload"].value = uploads
    _move_to(controls, wanted, make_room)  # again, as a preset or an upload moves other controls
    lost = [name for name, at in positions(inputs).items() if at != moved.get(name, at)]
    captions = ", ".join(controls[name].description or name for name in lost)
    return NOT_AS_LEFT.format(captions) if lost else ""


def _move_to(controls: Controls, wanted: Positions, make_room: Move) -> None:
    for name, position in wanted.items():
        control = controls[name]
        if positions({name: control})[name] == position:
            continue
        with suppress(TraitError):
            if not isinstance(position, dict):
                control.value = position
            elif "label" in position:
                control.label = position["label"]
            else:
                control.set_state(position)
        if not isinstance(position, dict) and control.value != position:
            with suppress(InputError):
                make_room({name: position})


@lru_cache(maxsize=4)
def stored(files: Uploads) -> list[tuple[str, str]] | None:
    """Uploaded files as text; None if they are too large for a notebook."""
    if sum(len(content) for _, content in files) > MAX_UPLOAD_BYTES:
        return None
    return [(name, packed(content)) for name, content in files]
