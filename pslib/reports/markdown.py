"""Markdown to HTML that needs nothing from the network: formulas become MathML."""

import re
from collections.abc import Collection, Mapping
from html import escape
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

# latex2mathml lays out the starred forms, which also spares us equation numbers.
ENVIRONMENTS = {"{aligned}": "{align*}", "{align}": "{align*}"}


def report_name(notebook: str | Path) -> str:
    """The file name of a notebook's report."""
    stem = Path(notebook).stem
    return "index-notebook.html" if stem.lower() == "index" else f"{stem}.html"


def formula(latex: str, display: str) -> str:
    """LaTeX as MathML, or as its source if it cannot be converted."""
    for name, replacement in ENVIRONMENTS.items():
        latex = latex.replace(name, replacement)
    try:
        return convert(latex.strip(), display=display)
    except Exception:  # the converter's errors share no narrower base class
        return f"<code>{escape(latex)}</code>"


class Renderer(IPythonRenderer):
    """Jupyter's Markdown, with pictures embedded and links turned from notebooks to reports."""

    def __init__(self, folder: Path, reports: Collection[str], attachments: Any) -> None:
        super().__init__(
            escape=False,
            embed_images=True,
            anchor_link_text=" ",
            path=str(folder),
            attachments=attachments,
        )
        self.reports = reports

    def inline_math(self, body: str) -> str:
        return formula(body, "inline")

    def block_math(self, body: str) -> str:
        return formula(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        if name.rstrip("*") == "equation":
            return formula(body, "block")
        return formula(f"\\begin{{{name}}}{body}\\end{{{name}}}", "block")

    def _html_embed_images(self, html: str) -> str:
        """nbconvert parses each piece of HTML alone, and so closes a <details> before its text."""
        embed = super()._html_embed_images
        return re.sub(r"(?i)<img\b[^>]*>", lambda image: embed(image[0]), html)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        address = urlsplit(url)
        if address.scheme or not address.path.endswith(".ipynb"):
            return super().link(text, url, title)
        target = report_name(PurePosixPath(unquote(address.path)).name)
        if target not in self.reports:
            return text
        fragment = f"#{address.fragment}" if address.fragment else ""
        return super().link(text, quote(target) + fragment, title)


def markdown_html(
    source: str,
    folder: Path,
    reports: Collection[str] = (),
    attachments: Mapping[str, Any] | None = None,
) -> str:
    """Render Markdown. A link to a notebook that is not among `reports` becomes plain text."""
    return MarkdownWithMath(renderer=Renderer(folder, reports, attachments)).render(source)
