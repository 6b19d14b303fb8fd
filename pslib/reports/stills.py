"""A still: the output that stands for an explorer or a tree viewer wherever no kernel runs.

A saved notebook holds nothing of a widget. The still is an ordinary output, kept up to date, so it
is what the reopened notebook, GitHub and every export show.

Its ``text/html`` is plain enough for an untrusted notebook, GitHub and a sanitised export, which
allow no script, style sheet or inline SVG. Beside that it carries the full HTML, for reports,
and the widget's state, from which a report with sliders starts. Older stills have no state.
"""

import json
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from bs4 import BeautifulSoup
from IPython.display import DisplayHandle, display
from nbformat import NotebookNode

from pslib.plots.svg import svg_image
from pslib.reports import host
from pslib.reports.page import EMBEDDED_FILE, asset, packed, unpacked

STILL = "application/vnd.pslib.still+json"
WIDGET = "application/vnd.jupyter.widget-view+json"
INVITATION = (
    '<p class="pslib-invitation"><b>▶ A still picture: run this cell for the {}.</b> '
    "<small>It needs the cells above it, so choose Run ▸ Run All Cells.</small></p>"
)
VIEWER = "tree viewer"
PICTURE_ONLY = (
    "<p><small>Only a picture: run its cell, and wait a little, before exporting.</small></p>"
)
# The little of explorer.css without which a result is hard to read.
INLINE_STYLES = {
    ".pslib-title": "font-weight: bold; font-size: 15px",
    ".pslib-columns": "display: flex; flex-wrap: wrap",
    ".pslib-columns > *": "margin-right: 14px",
    ".pslib-tile": "display: inline-block; margin-right: 14px",
    ".pslib-note, .pslib-summary": "font-size: 12px; margin: 2px 0",
    "img": "display: block; max-width: 100%; height: auto; margin: 0 auto",
}
# A burst of changes is sent once, and a large still waits for a longer pause.
PAUSE_SECONDS = 0.2
BYTES_A_SECOND = 1_000_000

Bundle = dict[str, Any]


def still(
    shown: str,
    full: str | None,
    controls: Iterable[str] = (),
    grid: Iterable[str] = (),
    offers: str = "",
    state: Mapping[str, Any] | None = None,
) -> Bundle:
    """The output that shows `shown` in a notebook and `full`, if given, in a report.

    `controls` are the captions of all live controls, and `grid` those that `pslib report` keeps.
    `offers` names what running the cell would add, if anything. `state` has the widget's "title",
    the values at which it was shown ("start"), and those that have "moved" since.
    """
    invitation = INVITATION.format(offers) if offers else ""
    classes = "pslib-still tex2jax_ignore mathjax_ignore"
    plain = f'<div class="{classes}">{invitation}{_plain(shown)}</div>'
    for file, mark in _marks(plain):
        full = full and full.replace(file, mark)
    return {
        "text/html": plain,
        "text/plain": "A still picture, which needs HTML.",
        STILL: {
            "html": "" if full is None else packed(full.encode(errors="replace")),
            "controls": sorted(set(controls)),
            "grid": sorted(set(grid)),
            "state": json.dumps(state),  # as text: a notebook's JSON has no infinity
        },
    }


def full_html(data: Mapping[str, Any]) -> str:
    """What a report shows for a still."""
    if not data[STILL]["html"]:  # left out for its size
        return data["text/html"] + PICTURE_ONLY
    full = unpacked(data[STILL]["html"]).decode()
    for file, mark in _marks(data["text/html"]):
        full = full.replace(mark, file)
    return full


def stills_in(notebook: NotebookNode) -> list[Bundle]:
    """The stills among a notebook's outputs."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    return [output.data for output in outputs if STILL in output.get("data", ())]


def states_in(cell: NotebookNode) -> list[dict[str, Any]]:
    """How the widgets of a cell were left, in their order."""
    stills = stills_in(NotebookNode(cells=[cell]))
    return list(filter(None, (json.loads(data[STILL].get("state", "null")) for data in stills)))


def _marks(plain: str) -> Iterator[tuple[str, str]]:
    """Each picture of the plain form, and the mark that saves the full form from repeating it."""
    for number, file in enumerate(EMBEDDED_FILE.findall(plain)):
        yield f'"{file}"', f'"\0{number}"'


def _plain(html: str) -> str:
    """HTML that still reads well without scripts, style sheets and inline SVG."""
    soup = BeautifulSoup(_with_svg_as_images(html), "html.parser")
    for tag in soup.select("style, script, button, a[download], source"):
        tag.extract()
    for tag in soup.select("picture"):
        tag.unwrap()
    for selector, style in INLINE_STYLES.items():
        for tag in soup.select(selector):
            tag["style"] = "; ".join(filter(None, [str(tag.get("style", "")), style]))
    return str(soup)


def _with_svg_as_images(html: str) -> str:
    """This comes before parsing, which would lower the case of names such as viewBox."""
    pieces, depth = [""], 0
    for part in re.split(r"(<svg\b|</svg>)", html):
        if part == "<svg" and (depth := depth + 1) == 1:
            pieces.append("")
        pieces[-1] += part
        if part == "</svg>" and (depth := depth - 1) == 0:
            pieces[-1:] = svg_image(pieces[-1]), ""
    return "".join(pieces)


class Still:
    """The output that follows a widget. `content()` gives what it should hold."""

    def __init__(self, content: Callable[[], Bundle]) -> None:
        self._content = content
        self.shown: list[DisplayHandle] = []
        self.size = 0
        self._timer: threading.Timer | None = None
        self._lock = threading.Lock()

    def display(self, widget: Any, wait: Callable[[], Any] = lambda: None) -> None:
        """Show the widget and, after `wait()`, the still, unless this front end would show both."""
        data = widget._repr_mimebundle_()
        data = data[0] if isinstance(data, tuple) else data
        has_still = host.unattended() or host.in_jupyter()
        # Whatever cannot show the widget then shows nothing in its place.
        display({WIDGET: data[WIDGET], "text/html": "<div></div>"} if has_still else data, raw=True)
        wait()
        if has_still:
            with self._lock:
                self.shown.append(display(self._output(), raw=True, display_id=True))

    def update(self) -> None:
        """Bring the output up to date. Any thread may call this."""
        with self._lock:
            for handle in self.shown:
                handle.update(self._output(), raw=True)

    def update_soon(self) -> None:
        """Bring the output up to date once the changes pause."""
        if self._timer:
            self._timer.cancel()
        if host.unattended():
            self.update()
        elif self.shown:
            self._timer = threading.Timer(PAUSE_SECONDS + self.size / BYTES_A_SECOND, self.update)
            self._timer.daemon = True
            self._timer.start()

    def _output(self) -> Bundle:
        output = self._content()
        self.size = len(output[STILL]["html"])
        return output | {"text/html": f"{output['text/html']}<style>{asset('custom.css')}</style>"}


def display_viewer(viewer: Any) -> None:
    """Show a tree viewer, with a still that follows the reader from node to node."""
    start = {"step": viewer.step}
    # To send a large still at once would hold up the viewer itself, so it starts as a picture.
    is_deferred = len(viewer._packed) > BYTES_A_SECOND and not host.unattended()

    def content() -> Bundle:
        if not viewer.results:
            return still("", "")
        full = None if is_deferred and not follower.shown else viewer.to_html()
        state = {"title": VIEWER, "start": start, "moved": {"step": viewer.step}}
        return still(viewer.picture(), full, offers=VIEWER, state=state)

    follower = Still(content)
    viewer.observe(lambda change: follower.update_soon(), ["step", "_packed"])
    if host.building_report():
        if (left := host.take_state(VIEWER, start)) and left["start"] == start:
            viewer.step = left["moved"]["step"]
        display(content(), raw=True)
        return
    follower.display(viewer)
    if is_deferred:
        follower.size = len(viewer._packed)
        follower.update_soon()
