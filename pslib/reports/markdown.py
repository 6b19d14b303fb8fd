"""Markdown and HTML made to need nothing else: pictures are embedded, and formulas are MathML."""

import base64
import mimetypes
import os
import re
from collections import Counter
from collections.abc import Collection, Mapping
from html import unescape
from pathlib import Path, PurePosixPath
from urllib.parse import quote, unquote, urlsplit

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from pslib.reports.formulas import Formulas

Attachments = Mapping[str, Mapping[str, str]]

MEDIA = ("image/", "audio/", "video/")
ENDLESS = re.compile(r"/|(?:br|hr|img|input|p|source)$")
# In these patterns, whatever is left open runs to the end or to the next of its kind. A search
# that gave up there, and began again further on, would take quadratic time.
SOURCE = re.compile(
    r"""(?i)(<(?:img|source|video|audio)\b[^<>]*?\ssrc(?:set)?\s*=\s*["']?)"""
    r"""((?<=")[^"]*|(?<=')[^']*|[^\s<>]*)"""
)
#: The text in which MathJax looks for formulas is the group of that name.
MARKUP = re.compile(
    r"""(?isx) <!--.*?(?:-->|\Z)
    | <div\b[^<>]*jax_ignore.*</div>
    | <(script|style|pre|code|textarea|math|svg|\w++(?=[^<>]*jax_ignore))\b.*?(?:</\1>|\Z)
    | <[a-z/!](?:="[^"]*"|='[^']*'|[^>])*+
    | (?P<text>(?:[^<]|<(?![a-z/!]))++)"""
)
FORMULA = re.compile(
    r"""(?sx) \\[\\$]
    | \$\$ (?P<block>(?:\\.|[^\\$]|\$(?!\$))++) \$\$
    | \\\[ (?P<block_>(?:\\[^][]|[^\\])++) \\\]
    | (?P<block__>\\begin(\{[^{}]*\}).*?(?:\\end\4|\Z))
    | \$ (?P<inline>(?:\\(?:text[a-z]*|mbox)\{[^{}]*\}|\\.|[^\\$])++) \$
    | \\\( (?P<inline_>(?:\\[^()]|[^\\])++) \\\)
    | (?P<inline__>\\(?:eq)?ref\{[^{}]*\})"""
)
#: In place of those of nbconvert's rules for Markdown that do search in that way.
RULES = {
    "inline_math_latex": r"(?s:\\\\\((?P<math_inline_latex>(?:(?!\\\\\().)*?)\\\\\))",
    "block_math_latex": r"(?s:\\\\\[(?P<math_block_latex>(?:(?!\\\\\[).)*?)\\\\\])",
    "latex_environment": r"(?s:\\begin\{(?P<math_env_name>[a-z]*\*?)\}(?P<math_env_body>"
    r"(?:(?!\\begin\{(?P=math_env_name)\}).)*?)\\end\{(?P=math_env_name)\})",
}
BLOCKS = ("block_math_tex", "block_math_latex", "latex_environment")


def report_name(notebook: str | Path) -> str:
    """The file name of a notebook's report."""
    stem = Path(notebook).stem
    return "index-notebook.html" if stem.lower() == "index" else f"{stem}.html"


def data_address(kind: str, content: str) -> str:
    """The address of a notebook's picture, which is in base64 unless it is SVG text."""
    encoded = base64.b64encode(content.encode()).decode() if "<" in content else content
    return f"data:{kind};base64,{quote(''.join(encoded.split()), safe='/+=')}"


def with_pictures(html: str, folder: Path, attachments: Attachments | None = None) -> str:
    """HTML with the attachments and the files of pictures, sound and video that it shows."""
    root = os.path.abspath(folder)
    pasted = {f"attachment:{unquote(name)}": forms for name, forms in (attachments or {}).items()}

    def embedded(source: re.Match[str]) -> str:
        address = unquote(unescape(source[2]).strip())
        if forms := pasted.get(address):
            kind = max(forms, key=lambda kind: (kind.startswith(MEDIA), kind))  # SVG, PNG, JPEG
            return source[1] + data_address(kind, forms[kind])
        name = re.split("[?#]", address)[0]
        for spelling in (address, name, name.removeprefix("files/")):  # as Jupyter serves them
            path = Path(os.path.abspath(folder / spelling))
            kind = mimetypes.guess_type(path.name, strict=False)[0] or ""
            # Someone else's notebook must not bring just any file of ours into its page.
            if path.is_relative_to(root) and kind.startswith(MEDIA) and os.path.isfile(path):
                return source[1] + data_address(kind, base64.b64encode(path.read_bytes()).decode())
        return source[0]

    return SOURCE.sub(embedded, html)


def with_formulas(html: str, formulas: Formulas) -> str:
    """HTML with MathML wherever MathJax would find a formula."""

    def converted(found: re.Match[str]) -> str:
        if not (kind := found.lastgroup):
            return found[0].replace(r"\$", "$")
        return formulas.mathml(unescape(found[kind]), kind.rstrip("_"))

    return MARKUP.sub(
        lambda part: FORMULA.sub(converted, part[0]) if part["text"] else part[0], html
    )


class Renderer(IPythonRenderer):
    """Jupyter's Markdown, with links turned from notebooks to reports."""

    def __init__(self, reports: Collection[str]) -> None:
        super().__init__(escape=False, anchor_link_text=" ")
        self.reports = reports

    def text(self, text: str) -> str:
        """A dollar that is no part of a formula is set apart, so that it cannot start one."""
        return super().text(text).replace("$", "<span>$</span>")

    def _embed_image_or_attachment(self, src: str) -> str:
        """nbconvert's knows one spelling of a picture, and fails on the others."""
        return src

    def link(self, text: str, url: str, title: str | None = None) -> str:
        address = urlsplit(url)
        if address.scheme or not address.path.endswith(".ipynb"):
            return super().link(text, url, title)
        target = report_name(PurePosixPath(unquote(address.path)).name)
        if target not in self.reports:
            return text
        fragment = f"#{address.fragment}" if address.fragment else ""
        return super().link(text, quote(target) + fragment, title)


def markdown_html(source: str, reports: Collection[str]) -> str:
    """Render Markdown. A link to a notebook that is not among `reports` becomes plain text."""
    markdown = MarkdownWithMath(renderer=Renderer(reports))
    markdown.inline.specification |= RULES
    blocks = (markdown.inline.specification[name] for name in BLOCKS)
    markdown.block.specification["multiline_math"] = "|".join(blocks)
    html = markdown.render(source)
    # A comment or an element that one cell leaves open would take in the later cells.
    tags = Counter(re.findall(r"<(/?[a-z]\w*)", html.lower()))
    ends = [f"</{tag}>" * (tags[tag] - tags[f"/{tag}"]) for tag in tags if not ENDLESS.match(tag)]
    return html + "-->" * (html.rfind("<!--") > html.rfind("-->")) + "".join(reversed(ends))
