"""A recorded study, marked as such, with a button that runs it again."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from ipywidgets import Button, Dropdown
from matplotlib.figure import Figure

from pslib.errors import InputError
from pslib.experiments.comparison import as_frame
from pslib.io import frame_csv
from pslib.plots import markup
from pslib.studies.catalogue import study
from pslib.studies.recording import provenance, recorded, run_study
from pslib.widgets.base import Explorer, Settings
from pslib.widgets.view import View
from pslib.widgets.worker import Job

Show = Callable[..., Figure | pd.DataFrame | Sequence[Figure | pd.DataFrame]]
# Settings that the study does not vary would only weigh the download down.
ALWAYS_DOWNLOADED = ["instance", "status", "fails", "nodes", "seconds"]
RERUN_HELP = "Repeat every run of this study on this computer, which can take minutes."
MENU_HELP = {"measure": "How effort is counted: in dead ends (fails), steps (nodes) or time."}


def explore_study(name: str, show: Show, **menus: Sequence[Any]) -> "StudyExplorer":
    """Show a recorded study, with a button that runs it again on this machine.

    Parameters
    ----------
    name
        One of those in ``pslib study --list``.
    show
        ``show(runs, **choices)`` returns a figure, a data frame, or a list of them.
    **menus
        Each becomes a menu of these values, whose choice is passed to `show`.

    Returns
    -------
    StudyExplorer
        An `Explorer`. Its `runs` is the data frame on show, and `run_again` presses the button.
    """
    return StudyExplorer(name, show, menus)


def _menu(name: str, values: Sequence[Any]) -> Dropdown:
    meaning = MENU_HELP.get(name, f"Show the same runs for another {name}.")
    return Dropdown(options=values, description=name.capitalize(), tooltip=meaning)


class StudyExplorer(Explorer):
    """What `explore_study` returns. Running the study again leaves the recorded file as it is.

    Attributes
    ----------
    runs : pandas.DataFrame
        The runs on show.
    """

    def __init__(self, name: str, show: Show, menus: Mapping[str, Sequence[Any]]) -> None:
        self.runs = recorded(name)
        self._name, self._show, self._origin = name, show, "Recorded on"
        self._rerun_wanted = False
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self.run_button = Button(description="Run again here", icon="refresh", tooltip=RERUN_HELP)
        self.run_button.on_click(lambda button: self.run_again())
        controls = {menu: _menu(menu, values) for menu, values in menus.items()}
        controls["run_again"] = self.run_button
        super().__init__(self._compute, controls, study(name).title, grid=menus)

    def run_again(self) -> "StudyExplorer":
        """Run the study in the background. After Stop, this goes on where it left off."""
        self._rerun_wanted = True
        self.refresh()
        return self

    def _compute(self, settings: Settings, job: Job) -> View:
        remark = self._rerun(job) if self._rerun_wanted and job.live else ""
        with markup.DRAWING:
            shown = self._show(self.runs, **settings)
        parts = shown if isinstance(shown, list | tuple) else [shown]
        html = (markup.message(remark) if remark else "") + "".join(map(self._markup, parts))
        call = (
            f"import pslib\n\n# To record it again: pslib study {self._name}\n"
            f'runs = pslib.experiments.recorded("{self._name}")'
        )
        downloads = {f"{self._name}.csv": self._csv()} if job.live else {}
        return View(html, call, downloads, f"{self._origin} {provenance(self.runs)}", self.runs)

    def _rerun(self, job: Job) -> str:
        """Replace the runs by fresh ones, or say why they stay."""
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="pslib-")
        results = Path(self._scratch.name) / "runs.jsonl"

        def progress(done: int, total: int) -> None:
            job.say(f"Running the study: {done:,} of {total:,} runs…")

        job.say("Making the instances…")
        try:
            records = run_study(self._name, results, None, progress, job.stop)
            remark = "Stopped, so the earlier runs are shown. Run again to go on where it left off."
        except InputError as error:
            records, remark = None, f"The study cannot run here: {error}"
        # A change of menu only interrupts the study: the next job takes it up.
        self._rerun_wanted = job.cancelled and records is None
        if records is None:
            return remark
        self.runs, self._origin = as_frame(records), "Run here on"
        results.unlink()
        return ""

    def _markup(self, part: Figure | pd.DataFrame) -> str:
        if isinstance(part, Figure):
            return markup.picture(part, self.title, dpi=130)
        table = markup.table(part, index=not isinstance(part.index, pd.RangeIndex))
        return f'<div class="pslib-study">{table}</div>'

    def _csv(self) -> str:
        """The runs, with only the main columns and those that vary."""
        runs = self.runs.drop(columns=["instance_hash", "finished"], errors="ignore")
        varied = runs.columns[runs.nunique(dropna=False) > 1]
        return frame_csv(runs[list(dict.fromkeys([*ALWAYS_DOWNLOADED, *varied]))])
