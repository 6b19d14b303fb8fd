"""A finished result of an explorer, and the report that the Export button makes of it."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from html import escape
from pathlib import Path
from typing import Any

from pslib.plots import markup
from pslib.reports.page import page
from pslib.widgets.hints import SEE_MORE


@dataclass(frozen=True)
class View:
    """What a computation hands back.

    Attributes
    ----------
    html : str
        The picture and its numbers, built with `pslib.plots.markup`.
    call : str
        Python source that reproduces the result.
    downloads : mapping of str to str
        The text of each file on offer, by file name.
    status : str
        One line of text for the bar above the picture.
    value : object
        The result itself, for use from Python.
    """

    html: str
    call: str = ""
    downloads: Mapping[str, str] = field(default_factory=dict)
    status: str = ""
    value: Any = None

    def still(self) -> str:
        """Render the picture with its status line, for places that have no bar.

        Returns
        -------
        str
            HTML.
        """
        status = f'<p class="pslib-summary">{escape(self.status)}</p>' if self.status else ""
        return status + self.html.replace(SEE_MORE, "Run the notebook to change this.")

    def record(self, settings: Mapping[str, str], alone: bool = False, shown: str = "") -> str:
        """Render the result with the call and the settings behind it.

        Parameters
        ----------
        settings : mapping of str to str
            The text of each setting by caption, as `Explorer.described` gives it.
        alone : bool
            Whether it has a page to itself. Then it has the downloads too, and nothing is folded.
        shown : str
            HTML to stand in place of the picture.

        Returns
        -------
        str
            HTML.
        """
        pairs = (map(escape, pair) for pair in settings.items())
        rows = "".join(f"<tr><th>{caption}</th><td>{value}</td></tr>" for caption, value in pairs)
        table = markup.folded("All settings", f'<table class="settings">{rows}</table>', alone)
        extras = self.extras(unfolded=True) if alone else replace(self, downloads={}).extras()
        return (shown or self.still()) + extras + table * bool(rows)

    def extras(self, unfolded: bool = False) -> str:
        """Render the download links and the call.

        Parameters
        ----------
        unfolded : bool
            Whether the call is in view from the start.

        Returns
        -------
        str
            HTML.
        """
        links = "".join(itertools.starmap(markup.download, self.downloads.items()))
        call = markup.code(self.call, "Python for this result", unfolded) if self.call else ""
        return f'<div class="pslib-extras">{links}{call}</div>'


def boxed(title: str, html: str) -> str:
    """HTML in an explorer's frame, which MathJax leaves alone: a name may hold dollar signs."""
    classes = "pslib-explorer tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}">{heading(title)}{html}</div>'


def heading(title: str) -> str:
    """An explorer's title as HTML."""
    return f'<div class="pslib-title">{escape(title)}</div>' if title else ""


def settings_line(settings: Mapping[str, str]) -> str:
    """Where the controls stand, for places that have none."""
    pairs = (f"{escape(caption)}: <b>{escape(value)}</b>" for caption, value in settings.items())
    return f'<p class="pslib-summary">{" · ".join(pairs)}</p>' if settings else ""


def export_page(title: str, html: str) -> str:
    """A page for one explorer, with the date and the versions."""
    top = f"<h1>{escape(title)}</h1><p>Exported on {datetime.now():%Y-%m-%d at %H:%M}.</p>"
    return page(title, top + boxed("", html))


def unused_path(title: str) -> Path:
    """A short, safe path in the working folder that no earlier export has taken."""
    stem = re.sub(r"[\W_]+", "-", title.lower()).strip("-")[:40].rstrip("-") or "pslib"
    paths = (Path(f"{stem}-{number}.html") for number in itertools.count(1))
    return next(path for path in paths if not path.exists())
