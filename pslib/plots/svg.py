"""Just enough SVG for pictures that follow a slider: matplotlib takes too long to draw those."""

import base64
import re
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from pslib.plots.style import DEFAULT_COLOUR, FAINT, INK, MUTED, REMOVED_FILL, RULE

CELL_WIDTH = 820
#: What these colours become on a dark page. Programs that know no CSS keep the light ones.
IN_THE_DARK = {
    "white": "#111111",
    INK: "#DDDDDD",
    FAINT: "#333333",
    RULE: "#555555",
    REMOVED_FILL: "#40200C",
    DEFAULT_COLOUR: "#3A9AD2",
}
_SVG = "http://www.w3.org/2000/svg"
_FITTING = "display:block;margin:auto;max-width:100%;height:auto;color-scheme:light dark"
_LETTERING = {"font_family": "system-ui, sans-serif", "font_size": 12, "text_anchor": "middle"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

#: From a place on an axis to its label.
Ticks = dict[float, str]


class Drawing(str):
    """The text of an SVG file, which shows as a picture in a notebook."""

    #: The same with its panels one above the other, for a phone.
    stacked: str | None = None

    def _repr_svg_(self) -> str:
        """JupyterLab clips a picture that is wider than its cell."""
        size = re.search(r' width="([\d.]+)" height="([\d.]+)"', self)
        if size is None or float(size[1]) <= CELL_WIDTH:
            return str(self)
        height = float(size[2]) * CELL_WIDTH / float(size[1])
        return self.replace(size[0], f' width="{CELL_WIDTH}" height="{height:.0f}"', 1)

    def _repr_html_(self) -> str:
        """An untrusted notebook shows no SVG output, but does show an image."""
        return svg_image(self._repr_svg_(), self.stacked)

    def __repr__(self) -> str:
        return f"<Drawing of {len(self):,} characters>"


def svg_image(svg: str, stacked: str | None = None) -> str:
    """An SVG picture as an image element, and its `stacked` form for a phone."""
    start = svg[svg.index("<svg") :].partition(">")[0]
    if "xmlns=" not in start:
        svg = svg.replace("<svg", f'<svg xmlns="{_SVG}"', 1)
    label = re.search(' aria-label="([^"]*)"', start)
    image = f'<img alt="{label[1] if label else "Figure"}" src="{_svg_address(svg)}">'
    return on_a_phone(image, _svg_address(stacked)) if stacked else image


def on_a_phone(image: str, address: str) -> str:
    """An image element that shows the file at `address` instead, on a narrow screen."""
    return f'<picture><source media="(max-width: 600px)" srcset="{address}">{image}</picture>'


def data_address(content: bytes, kind: str) -> str:
    """An address that holds a file, of the MIME type `kind`, in itself."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _svg_address(svg: str) -> str:
    return data_address(svg.encode(errors="replace"), "image/svg+xml")


def drawing(width: float, height: float, description: str, parts: Iterable[str]) -> Drawing:
    """A picture that shrinks to fit its box, on white or, in a dark theme, on black."""
    size: dict[str, Any] = {"width": width, "height": height}
    body = tag("rect", fill="white", **size) + "".join(parts)
    about = {"xmlns": _SVG, "role": "img", "aria_label": description, "class": "pslib-drawing"}
    fit = {"viewBox": f"0 0 {width:g} {height:g}", "style": _FITTING, **size}
    return Drawing(tag("svg", _dark_style(body) + body, **about, **fit, **_LETTERING, fill=INK))


def _dark_style(body: str) -> str:
    rules = [
        f'.pslib-drawing [{paint}="{light}"]{{{paint}:light-dark({light},{dark})}}'
        for light, dark in IN_THE_DARK.items()
        for paint in ("fill", "stroke")
        if f'{paint}="{light}"' in body
    ]
    ink = f".pslib-drawing{{fill:light-dark({INK},{IN_THE_DARK[INK]})}}"
    return tag("style", ink + "".join(rules))


def tag(name: str, markup: str = "", **attributes: Any) -> str:
    """An element around `markup`. Underscores in attribute names become hyphens."""
    written = "".join(
        f' {key.replace("_", "-")}="{_written(value)}"' for key, value in attributes.items()
    )
    return f"<{name}{written}>{markup}</{name}>" if markup else f"<{name}{written}/>"


def text(x: float, y: float, words: object, **attributes: Any) -> str:
    """Words that stay text, whatever they hold."""
    return tag("text", _written(str(words)), x=x, y=y, **attributes)


def tooltip(words: str) -> str:
    """What its parent element shows under the pointer."""
    return tag("title", _written(words))


def moved(x: float, y: float, parts: Iterable[str]) -> str:
    """Parts with their origin moved to (x, y)."""
    return tag("g", "".join(parts), transform=f"translate({x:g} {y:g})")


def path(lines: Iterable[Iterable[tuple[float, float]]], **attributes: Any) -> str:
    """One element for any number of lines, each through its points."""
    moves = ("M" + " ".join(f"{_written(x)},{_written(y)}" for x, y in line) for line in lines)
    return tag("path", d="".join(moves), **{"fill": "none"} | attributes)


def axes(left: float, right: float, across: Ticks, up: Ticks, caption: str) -> Iterator[str]:
    """A chart's rules and labels. The outermost of `up` are its top and its bottom."""
    top, bottom = min(up), max(up)
    rules = [[(left, y), (right, y)] for y in up] + [[(x, top), (x, bottom)] for x in across]
    yield path(rules, stroke=FAINT)
    yield path([[(left, top), (left, bottom), (right, bottom)]], stroke=MUTED)
    yield from (text(x, bottom + 16, label) for x, label in across.items())
    yield from (text(left - 6, y + 4, label, text_anchor="end") for y, label in up.items())
    yield text((left + right) / 2, bottom + 34, caption)


def _written(value: Any) -> str:
    if isinstance(value, float):
        return f"{round(value, 2 if abs(value) < 2 else 1):g}"
    return escape(_NOT_IN_XML.sub("\ufffd", str(value)))
