"""The page that lists the reports in a folder."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from bs4 import BeautifulSoup

from pslib.reports.notebooks import in_order
from pslib.reports.page import EMBEDDED_FILE, GENERATOR, page

INDEX = "index.html"
HEAD_BYTES = 8_000
INTRODUCTION = (
    "<h1>pslib reports</h1><p>Each report is one file that works offline, sliders included.</p>"
)


def title_and_summary(html: str) -> tuple[str, str]:
    """The text of the first heading and the first paragraph; empty where there is none."""
    soup = BeautifulSoup(EMBEDDED_FILE.sub("", html)[: 2 * HEAD_BYTES], "html.parser")
    title, summary = (
        " ".join(tag.get_text().split()) if tag else "" for tag in (soup.h1, soup.find("p"))
    )
    return title, summary[:600]


def is_ours(path: Path) -> bool:
    """Whether pslib wrote this page."""
    return GENERATOR in _head(path)


def reports_in(folder: Path) -> list[Path]:
    """The reports in a folder, from this build and earlier ones."""
    return in_order(path for path in folder.glob("*.html") if path.name != INDEX and is_ours(path))


def index_page(folder: Path) -> str:
    """A list of every report in `folder`."""
    entries = "".join(map(_entry, reports_in(folder)))
    return page("pslib reports", f'{INTRODUCTION}<ul class="index">{entries}</ul>')


def _entry(path: Path) -> str:
    head = BeautifulSoup(_head(path), "html.parser")
    title = head.title.get_text() if head.title else path.stem
    description = head.select_one('meta[name="description"]')
    summary = str(description["content"]) if description else ""
    return f'<li><a href="{quote(path.name)}">{escape(title)}</a><p>{escape(summary)}</p></li>'


def _head(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(HEAD_BYTES)
