"""The cells of an executed notebook as HTML."""

import base64
import re
from collections.abc import Callable, Collection
from functools import partial
from html import escape
from pathlib import Path

from nbconvert.filters import ansi2html
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from pslib.plots.stacking import STACKED
from pslib.reports.markdown import markdown_html
from pslib.reports.stills import STILL, WIDGET, full_html, on_a_phone

CODE_STYLE = HtmlFormatter(style="default", nobackground=True).get_style_defs(".highlight")
OVERWRITTEN = re.compile(r"[^\n]*\r(?!\n)")


def cells_html(
    notebook: NotebookNode, folder: Path, reports: Collection[str], hide_code: bool
) -> str:
    """Prose, code and outputs in order. `reports` are the pages that links may lead to."""
    render = partial(markdown_html, folder=folder, reports=reports)
    pieces = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            pieces.append(render(cell.source, attachments=cell.get("attachments")))
        elif cell.cell_type == "code":
            if cell.source.strip() and not hide_code:
                pieces.append(highlight(cell.source, PythonLexer(), HtmlFormatter()))
            outputs = (_output(output, render) for output in cell.outputs)
            pieces += [f'<div class="output">{html}</div>' for html in outputs if html]
    return "\n".join(pieces)


def _output(output: NotebookNode, render: Callable[[str], str]) -> str:
    if output.output_type == "stream":
        # The other stream carries progress bars and warnings that name the author's folders.
        return _text(OVERWRITTEN.sub("", output.text)) if output.name == "stdout" else ""
    if output.output_type == "error":
        return _text(f"{output.ename}: {output.evalue}")
    data = output.data
    if STILL in data:
        return full_html(data)
    if "text/html" in data:
        return data["text/html"]
    for kind in ("image/svg+xml", "image/png", "image/jpeg", "image/gif"):
        if kind in data:
            image = _image(kind, data[kind], output.metadata.get(kind, {}).get("width"))
            narrow = output.metadata.get(STACKED)
            return on_a_phone(image, f"data:image/png;base64,{escape(narrow)}") if narrow else image
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return render(data[kind])
    return "" if WIDGET in data else _text(data.get("text/plain", ""))


def _text(text: str) -> str:
    return f"<pre>{ansi2html(text)}</pre>" if text.strip() else ""


def _image(kind: str, content: str, width: int | None) -> str:
    encoded = base64.b64encode(content.encode()).decode() if "svg" in kind else content.strip()
    size = f' width="{escape(str(width))}"' if width else ""
    return f'<img alt="Figure"{size} src="data:{kind};base64,{escape(encoded)}">'
