"""The tree viewer, as a widget and as HTML that needs no kernel."""

import base64
from functools import cache
from json import dumps
from pathlib import Path

import anywidget
import traitlets

from pslib.errors import InputError
from pslib.plots.searches import draw_searches, recorded_trace
from pslib.plots.svg import Drawing
from pslib.reports.page import asset
from pslib.reports.stills import display_viewer
from pslib.solving.result import Result
from pslib.viewer.packing import pack


@cache
def _script(entry: str) -> str:
    """The viewer's files as one script, in which each sees the names of the others.

    search.js comes first, as others read its constants while they load. Each ``in_*.js`` starts the
    viewer in one kind of place, and only `entry` is taken, last.
    """
    files = sorted(path.name for path in Path(__file__).with_name("assets").glob("[a-z]*.js"))
    names = ["search.js", *(name for name in files if not name.startswith(("search.", "in_")))]
    style = f"const STYLE = {dumps(asset('viewer.css', 'pslib.viewer'))};"
    return "\n".join([style, *(asset(name, "pslib.viewer") for name in (*names, entry))])


class TreeViewer(anywidget.AnyWidget):
    """Walk through the trees of runs made with ``record=N``, side by side.

    Parameters
    ----------
    *results
        From `pslib.solve` or `pslib.viewer.record_plain`.
    step
        The node to start at, counted from 1 in the order of the visits. By default, the last.

    Attributes
    ----------
    results : tuple of Result
        The runs on show.
    step : int
        The node chosen last. It follows the reader, and you can set it.
    """

    _esm = _script("in_notebook.js")
    _packed = traitlets.Bytes().tag(sync=True)
    step = traitlets.Int(1, min=1).tag(sync=True)

    def __init__(self, *results: Result, step: int | None = None) -> None:
        if step is not None and not (isinstance(step, int) and step >= 1):
            raise InputError(f"step counts nodes from 1; got {step!r}")
        super().__init__(step=step or 1, layout={"min_width": "0"})
        self.results: tuple[Result, ...] = ()
        if results:
            self.show(*results, step=step)

    def show(self, *results: Result, step: int | None = None) -> None:
        """Put other runs in place of these.

        Parameters
        ----------
        *results : Result
            Runs made with ``record=N``.
        step : int, optional
            The node to select, counted from 1. By default, or if there are fewer, the last.

        Raises
        ------
        InputError
            If a run was not recorded.
        """
        last = max(len(recorded_trace(result).tables.visits) for result in results)
        with self.hold_sync():
            if list(map(id, results)) != list(map(id, self.results)):
                self._packed, self.results = pack(results), results
            self.step = min(step or last, last)

    def picture(self) -> Drawing:
        """Draw the trees as a still picture, for places where no script runs.

        Returns
        -------
        Drawing
            SVG text that shows itself in a notebook, with the node `step` selected.
        """
        return draw_searches(*self.results, step=self.step)

    def to_html(self) -> str:
        """Render the viewer so that it needs no kernel and makes no request.

        A page may hold any number of them. Where scripts do not run, it shows `picture`.

        Returns
        -------
        str
            A fragment of HTML, with the script and the data in it.
        """
        data = base64.b64encode(self._packed).decode()
        return (
            f'<pslib-trees data-step="{self.step}" data-packed="{data}">{self.picture()}'
            f"</pslib-trees><script>(() => {{\n{_script('in_page.js')}}})();</script>"
        )

    def _ipython_display_(self) -> None:
        display_viewer(self)

    def __repr__(self) -> str:
        return f"<TreeViewer at node {self.step:,}>"
