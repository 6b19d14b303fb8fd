"""A static copy of an explorer's picture, for saved notebooks and JupyterLab's own exports.

Exports drop widgets and, by default, strip HTML down to a few tags. So the copy is two ordinary
outputs, bare text and an image, which the live explorer hides for as long as it exists.
"""

import re
import threading
from collections.abc import Callable
from html import escape
from typing import Any

from bs4 import BeautifulSoup
from IPython.display import DisplayHandle, display

from pslib.widgets import host

PNG_ADDRESS = "data:image/png;base64,"
PICTURE = re.compile(r"<img\b[^>]*>|<svg\b.*?</svg>", re.DOTALL)
PAGE_WIDTH = 1000
SIDES = ("width", "height")
KEPT_TAGS = {"b", "code", "div", "i", "pre", "span", "table", "td", "tr"}
RENAMED_TAGS = {"th": "td", "p": "div", "li": "div", "h3": "div", "h4": "div"}

Output = tuple[dict[str, Any], dict[str, Any]]


class Still:
    """The outputs that follow an explorer. `content()` gives the HTML that they should show."""

    def __init__(self, identity: str, content: Callable[[], str]) -> None:
        self._marker = f"pslib-still-{identity}"
        self._content = content
        self._shown: list[list[DisplayHandle]] = []
        self._lock = threading.Lock()

    def hiding_style(self) -> str:
        """CSS that hides both outputs."""
        text = f".jp-OutputArea-child:has(.{self._marker})"
        return f"{text}, {text} + .jp-OutputArea-child {{ display: none; }}"

    def display(self) -> None:
        """Add the outputs to the cell, unless the front end is one where we cannot hide them."""
        if not (host.unattended() or host.in_jupyter()):
            return
        with self._lock:
            handles = [
                display(data, metadata=metadata, raw=True, display_id=True)
                for data, metadata in self._outputs()
            ]
            self._shown.append(handles)

    def update(self) -> None:
        """Bring the outputs up to date. Any thread may call this."""
        with self._lock:
            for handles in self._shown:
                for handle, (data, metadata) in zip(handles, self._outputs(), strict=True):
                    handle.update(data, metadata=metadata, raw=True)

    def _outputs(self) -> list[Output]:
        html = self._content()
        classes = f"{self._marker} tex2jax_ignore mathjax_ignore"
        text = f'<div class="{classes}">{_bare(PICTURE.sub("", html))}</div>'
        return [({"text/html": text}, {}), _image(PICTURE.findall(html))]


def introduction(title: str, settings: dict[str, str]) -> str:
    """The lines above a still, which stand in for the controls."""
    values = "; ".join(f"{caption}: {value}" for caption, value in settings.items())
    return f"<div><b>{escape(title)}</b></div><div><i>{escape(values)}</i></div>"


def _bare(html: str) -> str:
    soup = BeautifulSoup(html, "html.parser")
    for tag in soup.select("style, script, details"):
        tag.extract()
    for tag in soup.find_all(True):
        tag.name, tag.attrs = RENAMED_TAGS.get(tag.name, tag.name), {}
        if tag.name not in KEPT_TAGS:
            tag.unwrap()
    return str(soup)


def _image(pictures: list[str]) -> Output:
    """The pictures as one image: side by side if they fit, or else one above the other."""
    if not pictures:
        return {"text/html": "<div></div>"}, {}
    widths, heights = ([float(_attribute(p, side) or 300) for p in pictures] for side in SIDES)
    if len(pictures) == 1 and pictures[0].startswith("<img"):
        png = _attribute(pictures[0], "src").removeprefix(PNG_ADDRESS)
        return {"image/png": png}, {"image/png": {"width": round(widths[0])}}
    across = sum(widths) <= PAGE_WIDTH
    width, height = (sum(widths), max(heights)) if across else (max(widths), sum(heights))
    placed = []
    for place, picture in enumerate(pictures):
        x, y = (sum(widths[:place]), 0) if across else (0, sum(heights[:place]))
        if picture.startswith("<img"):
            size = f'width="{widths[place]}" height="{heights[place]}"'
            picture = f'<image {size} href="{_attribute(picture, "src")}"/>'
        placed.append(f'<g transform="translate({x} {y})">{picture}</g>')
    frame = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    sheet = f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>{"".join(placed)}</svg>'
    return {"image/svg+xml": sheet}, {}


def _attribute(element: str, name: str) -> str:
    found = re.search(f' {name}="([^"]*)"', element.partition(">")[0])
    return found.group(1) if found else ""
