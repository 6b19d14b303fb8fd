"""The frame of pslib's pages: styles inline, and a policy that forbids any request."""

import base64
import gzip
import platform
import re
from functools import cache
from html import escape
from importlib import metadata, resources

POLICY = (
    "default-src 'none'; img-src data:; media-src data:; font-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)
GENERATOR = '<meta name="generator" content="pslib">'
LIBRARIES = ("pslib", "numpy", "numba", "highspy", "python-constraint2")
REPORT_BYTES = 10_000_000
EMBEDDED_FILE = re.compile(r'(?<=")(data:[^"]{200,})(?=")')


@cache
def asset(name: str, package: str = "pslib.reports") -> str:
    """The text of a style sheet or script in a package's ``assets`` folder."""
    return (resources.files(package) / "assets" / name).read_text(encoding="utf-8")


def packed(content: bytes, level: int = 6) -> str:
    """Bytes as text for a page or a notebook: gzipped, in base64."""
    return base64.b64encode(gzip.compress(content, level, mtime=0)).decode()


def unpacked(text: str) -> bytes:
    """The inverse of `packed`."""
    return gzip.decompress(base64.b64decode(text))


def versions() -> str:
    """The versions on which a result can depend, as one line."""
    libraries = [f"{name} {metadata.version(name)}" for name in LIBRARIES]
    return ", ".join([*libraries, f"Python {platform.python_version()}"])


def page(title: str, body: str, style: str = "", summary: str = "") -> str:
    """A whole HTML document around `body`, which is HTML; `title` and `summary` are text."""
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
{GENERATOR}
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(title)}</title>
<meta name="description" content="{escape(summary)}">
<style>{asset("page.css")}{asset("explorer.css")}{style}</style>
</head>
<body>
<main>
{body}
<footer>Made with {escape(versions())}.</footer>
</main>
</body>
</html>
"""
