"""What is running the notebook, and in which cell."""

import json
import os
from pathlib import Path
from typing import Any

from IPython import get_ipython

REPORT_VARIABLE = "PSLIB_REPORT"  # in a report's kernel, the file for `take_state`
# By cell: its latest run, and what that run showed.
_cells: dict[str, tuple[str, list[Any]]] = {}


def building_report() -> bool:
    """Whether `pslib report` is running this notebook."""
    return bool(os.environ.get(REPORT_VARIABLE))


def take_state(title: str, start: dict[str, Any]) -> dict[str, Any] | None:
    """In a report, how the user left the widget that has this title and starts like this.

    The states that were saved with the running cell wait in a file, and each is taken once.
    """
    path = Path(os.environ[REPORT_VARIABLE])
    states = json.loads(path.read_text(encoding="utf-8"))
    alike = [state for state in states if state["title"] == title]
    if taken := min(alike, key=lambda state: state["start"] != start, default=None):
        states.remove(taken)
        path.write_text(json.dumps(states), encoding="utf-8")
    return taken


def in_jupyter() -> bool:
    """Whether a Jupyter server started this kernel, and not an editor."""
    return "JPY_SESSION_NAME" in os.environ


def unattended() -> bool:
    """Whether a program such as nbconvert runs the notebook: those accept no keyboard input."""
    return not _request().get("content", {}).get("allow_stdin", True)


def take_cell(shown: Any) -> list[Any]:
    """Note that the running cell shows this, and return what its previous run showed instead."""
    request = _request()
    cell = request.get("metadata", {}).get("cellId")
    if cell is None:
        return []
    run = request["header"]["msg_id"]
    last_run, earlier = _cells.get(cell, (run, []))
    _cells[cell] = run, [*earlier, shown] if last_run == run else [shown]
    return [other for other in earlier if last_run != run and other is not shown]


def _request() -> dict[str, Any]:
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel.get_parent() if kernel else {}
