"""The cells of an executed notebook as HTML."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from html import escape
from itertools import groupby
from pathlib import Path

from nbconvert import filters
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from pslib.plots.stacking import STACKED
from pslib.plots.svg import on_a_phone
from pslib.reports.formulas import Formulas
from pslib.reports.markdown import data_address, markdown_html, with_formulas, with_pictures
from pslib.reports.sanitising import clean_html
from pslib.reports.stills import STILL, full_html

CODE_STYLE = HtmlFormatter(style="default", nobackground=True).get_style_defs(".highlight")
#: The forms of an output, best first. The order is nbconvert's, which lacks GIF and WebP.
FORMS = (
    *(STILL, "application/javascript", "text/html", "text/markdown", "image/svg+xml"),
    *("text/vnd.mermaid", "text/latex", "image/png", "image/jpeg", "image/gif", "image/webp"),
)
# nbconvert copies the rest of a text at each change of colour, so it is given a few at a time.
FEW_COLOURS = re.compile(r"(?:\x1b?[^\x1b]*){1,1000}")


@dataclass
class Cells:
    """Renders the cells of one page, in order. `reports` are the pages that links may lead to."""

    folder: Path
    reports: Collection[str] = ()
    formulas: Formulas = field(default_factory=Formulas)

    def html(self, cells: Iterable[NotebookNode]) -> str:
        """Prose, code and outputs."""
        return "\n".join(piece for cell in cells for piece in self._pieces(cell))

    def markdown(self, source: str, cell: NotebookNode) -> str:
        """Markdown that may show the attachments of `cell`."""
        for name in cell.get("attachments") or ():  # Markdown would end the address at a space
            address = f"](attachment:{name}"
            source = source.replace(address, address.replace(" ", "%20"))
        html = with_formulas(markdown_html(source, self.reports), self.formulas)
        return with_pictures(html, self.folder, cell.get("attachments"))

    def latex(self, source: str) -> str:
        """Text with formulas in it."""
        return with_formulas(escape(source), self.formulas)

    def _pieces(self, cell: NotebookNode) -> Iterator[str]:
        if cell.cell_type == "markdown":
            yield self.markdown(cell.source, cell)
        elif cell.cell_type == "raw":
            yield f"<div>{with_formulas(self._raw(cell), self.formulas)}</div>"
        elif cell.cell_type == "code":
            if cell.source.strip():
                yield _code(cell)
            outputs = (self._output(output, cell) for output in as_shown(cell.outputs))
            yield from (f'<div class="output">{html}</div>' for html in outputs if html)

    def _raw(self, cell: NotebookNode) -> str:
        kind = cell.metadata.get("raw_mimetype", "").lower()
        if kind == "text/html":
            return clean_html(with_pictures(cell.source, self.folder, cell.get("attachments")))
        return "" if kind else f'<div class="raw">{filters.clean_html(cell.source)}</div>'

    def _output(self, output: NotebookNode, cell: NotebookNode) -> str:
        if output.output_type == "stream":
            return _text(output.text)
        if output.output_type == "error":
            return _text("\n".join(output.traceback) or f"{output.ename}: {output.evalue}")
        data = output.get("data", {})
        match kind := next((kind for kind in FORMS if kind in data), "text/plain"):
            case "application/javascript":
                script = re.sub(r"(?i)<(?=/script|!--)", r"\\x3c", data[kind])
                element = "var element = document.currentScript.parentNode;"
                return f"<script>{element}\n{script}</script>"
            case "text/html":
                return with_pictures(with_formulas(data[kind], self.formulas), self.folder)
            case "text/markdown":
                return self.markdown(data[kind], cell)
            case "text/latex":
                return self.latex(data[kind])
            case "text/plain" | "text/vnd.mermaid":
                return _text(data.get(kind, ""))
        return full_html(data) if kind == STILL else _image(output, kind)


def as_shown(outputs: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
    """Outputs with the pieces of a stream joined, and each progress line in its last state.

    nbconvert and nbclient offer this, in a time that is quadratic in the length of a line.
    """
    for name, run in groupby(outputs, lambda output: output.get("name")):
        if name:
            lines = "".join(output.text for output in run).split("\n")
            text = "\n".join(map(_last_state, lines))
            yield NotebookNode(output_type="stream", name=name, text=text)
        else:
            yield from run


def _last_state(line: str) -> str:
    """What a terminal would show of a line with carriage returns and backspaces."""
    states = line.split("\r")
    while len(states) > 1 and not filters.strip_ansi(states[-1]).strip("\b"):
        states.pop()
    kept: list[str] = []
    for piece in states[-1].split("\b"):
        kept[-1:] = piece
    return "".join(kept)


def _code(cell: NotebookNode) -> str:
    """Highlighted code. A cell that is folded in JupyterLab is folded to its first line here."""
    html = highlight(cell.source, PythonLexer(), HtmlFormatter())
    if not cell.metadata.get("jupyter", {}).get("source_hidden"):
        return html
    first_line = cell.source.strip().splitlines()[0]
    return f"<details><summary><code>{escape(first_line)}</code></summary>{html}</details>"


def _text(text: str) -> str:
    html = "".join(map(filters.ansi2html, FEW_COLOURS.findall(text)))
    return f"<pre>{html}</pre>" if text.strip() else ""


def _image(output: NotebookNode, kind: str) -> str:
    about = {key: filters.get_metadata(output, key, kind) for key in ("alt", "width", "height")}
    about["alt"] = about["alt"] or "Figure"
    written = "".join(f' {key}="{escape(str(value))}"' for key, value in about.items() if value)
    image = f'<img{written} src="{data_address(kind, output.data[kind])}">'
    narrow = output.metadata.get(STACKED)
    return on_a_phone(image, data_address("image/png", narrow)) if narrow else image
