"""Small pieces of HTML that show results. Whatever is passed as text stays text."""

import mimetypes
import re
import threading
import traceback
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from pslib.errors import InputError
from pslib.plots.see_through import opaque_axes, png
from pslib.plots.stacking import stacked
from pslib.plots.svg import data_address, on_a_phone

if TYPE_CHECKING:
    import pandas as pd

# Matplotlib's settings and formula parser are global, so workers take turns to draw.
DRAWING = threading.RLock()
CSS_PIXELS_PER_INCH = 96
COLUMN_WIDTH = 240
COPY_SCRIPT = (
    "const code = this.previousElementSibling; getSelection().selectAllChildren(code);"
    "navigator.clipboard?.writeText(code.textContent).then(() => this.textContent = 'Copied')"
)

# Inline, since a notebook that has not been run loads no style sheet. The rule shows the span.
GROUP_HEADER = "text-align: center; border-bottom: 1px solid #999; border-left: 1px solid #999"


def picture(figure: Figure, description: str, dpi: int = 150) -> str:
    """A figure as an image that suits a light theme and a dark one."""
    with DRAWING:
        figure.set_dpi(dpi)
        file, narrow = png(figure), stacked(figure)
        narrow_address = narrow and data_address(png(narrow), "image/png")
    width, height = (round(side * CSS_PIXELS_PER_INCH) for side in figure.get_size_inches())
    classes = "pslib-picture" if opaque_axes(figure) else "pslib-picture pslib-see-through"
    look = f'class="{classes}" width="{width}" height="{height}"'
    image = f'<img {look} alt="{escape(description)}" src="{data_address(file, "image/png")}">'
    return on_a_phone(image, narrow_address) if narrow_address else image


def columns(*pieces: str, widths: Sequence[int] = ()) -> str:
    """Pieces of HTML side by side, or stacked where there is no room for their `widths`."""
    sized = zip(pieces, widths or [COLUMN_WIDTH] * len(pieces), strict=True)
    cells = (f'<div style="flex: {width} 1 {width}px">{piece}</div>' for piece, width in sized)
    return f'<div class="pslib-columns">{"".join(cells)}</div>'


def table(frame: "pd.DataFrame", index: bool = False) -> str:
    """A data frame as a table that scrolls when it is large."""
    html = frame.to_html(index=index, border=0, classes="pslib-table", na_rep="")
    html = re.sub(r'(<th colspan="\d+") halign="left"', rf'\1 style="{GROUP_HEADER}"', html)
    return f'<div class="pslib-scroll">{html}</div>'


def note(text: str) -> str:
    """A line of small print."""
    return f'<p class="pslib-note">{escape(text)}</p>'


def message(text: str) -> str:
    """A sentence that stands out."""
    return f'<p class="pslib-message">{escape(text)}</p>'


def failure(error: BaseException) -> str:
    """An error in words. Unless it is about the input, its traceback is one click away."""
    words, details = str(error), ""
    if not isinstance(error, InputError):
        words = f"The run ended with an error. {type(error).__name__}: {error}"
        trace = "".join(traceback.format_exception(error))
        details = folded("Traceback", f"<pre>{escape(trace)}</pre>")
    return f'<p class="pslib-message pslib-error" role="alert">{escape(words)}</p>{details}'


def download(filename: str, content: str, caption: str | None = None) -> str:
    """A link that saves `content`, with no help from the kernel."""
    kind = mimetypes.guess_type(filename)[0] or "application/octet-stream"
    # Excel only takes CSV for UTF-8 if it starts with a byte-order mark.
    marked = filename.endswith(".csv") and not content.isascii()
    address = data_address(content.encode("utf-8-sig" if marked else "utf-8", "replace"), kind)
    name, words = escape(filename), escape(caption or filename)
    return f'<a class="pslib-link" download="{name}" href="{address}">↓ {words}</a>'


def code(source: str, caption: str, unfolded: bool = False) -> str:
    """Source code, folded away, with a button that copies it."""
    button = f'<button class="pslib-link" onclick="{escape(COPY_SCRIPT)}">Copy</button>'
    return folded(caption, f"<pre>{escape(source)}</pre>{button}", unfolded)


def folded(caption: str, content: str, unfolded: bool = False) -> str:
    """HTML that shows when its caption is clicked."""
    return f"<details{' open' * unfolded}><summary>{escape(caption)}</summary>{content}</details>"
