"""Hints are written for Python and the command line. An explorer shows them by its controls."""

import re
from collections.abc import Collection

from pslib.widgets.controls import Controls, shown_value

SEE_MORE = "See “More options”."
#: As in: pass hole=0 (--hole 0); with order=... (--order); for all_solutions.
ARGUMENT = re.compile(
    r"(?P<verb>\b(?:pass|add) )?(?<![\w'\"./-])(?P<name>[a-z_]+)"
    r"(?:=(?P<value>'[^']*'|\"[^\"]*\"|\.\.\.|-?\w+(?:\.\d+)?)(?: \(--(?:'[^']*'|[^)])*\))?)?"
    r"(?![\w'\"])"
)


def by_controls(text: str, controls: Controls, in_view: Collection[str]) -> str:
    """Put the caption of a control in place of each argument that has one."""
    hidden = []

    def caption(match: re.Match[str]) -> str:
        name, value = match["name"], match["value"]
        key = f"read_{name}" if f"read_{name}" in controls else name
        if key not in controls or not (value or "_" in name):
            return match[0]
        hidden.append(key not in in_view)
        words, verb = f"“{controls[key].description}”", "set " * bool(match["verb"])
        if value in (None, "..."):
            return verb + words
        if value in ("True", "False"):
            state = "tick" if value == "True" else "untick"
            return f"{state} {words}" if verb else f"{words} {state}ed"
        entry = shown_value(controls[key], value.strip("'\""))
        return f"{verb}{words} {'to' if verb else 'set to'} “{entry}”"

    text = ARGUMENT.sub(caption, text)
    return f"{text.rstrip('.')}. {SEE_MORE}" if any(hidden) else text
