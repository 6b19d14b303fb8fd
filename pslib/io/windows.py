"""Recognise routing problems with time windows, so that a user is told what pslib leaves out."""

import re
from collections.abc import Iterable

from pslib.errors import shown, warn
from pslib.io.numbers import is_number, size_of
from pslib.io.options import ReadOptions

NOT_READ = (
    "time windows are not read. For a plain TSP, keep only the distances or the coordinates; "
    "to honour the windows, write a MiniZinc model"
)
_HEADING = re.compile(r"(?i)(?<![a-z])(windows?|tw|ready|due|earl(y|iest)|late(st)?)(?![a-z])")


def question_windows(ignored: Iterable[str], options: ReadOptions) -> None:
    """Warn if the name of an ignored column or key speaks of time windows."""
    found = [name for name in ignored if _HEADING.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))]
    if found and not options.columns:
        advice = "To confirm that, name what to read with columns=... (--columns)"
        warn(f"time windows are not read, so the tour ignores {shown(found[0])}. {advice}")


def has_windows(text: str) -> bool:
    """Whether a text is laid out like the public benchmarks, none of which exceeds 10 MB."""
    if re.search(r"(?im)^[\w .]{0,99}ready[ _]time +due", text[:10_000]):
        return True
    lines = re.findall(r"(?m)^[ \t]*(\d.*)", text) if len(text) < 10**7 else []
    words = (re.findall(r"[^\s,;]+", line) for line in lines)
    rows = [list(map(size_of, cells)) for cells in words if all(map(is_number, cells))]
    return len(rows) > 2 and (_follow_a_matrix(rows) or _stand_beside_points(rows))


def _follow_a_matrix(rows: list[list[float]]) -> bool:
    """Perhaps the size, then the matrix, then a line for each window."""
    is_stated = len(rows[0]) == 1
    size = int(min(rows[0][0], len(rows))) if is_stated else len(rows[0])
    matrix, windows = rows[is_stated:-size], rows[-size:]
    widths = {2, 3} if is_stated else {2, 3} - {size}
    are_windows = all(len(row) in widths and row[-2] <= row[-1] for row in windows)
    return size > 1 and sum(map(len, matrix)) == size**2 and are_windows


def _stand_beside_points(rows: list[list[float]]) -> bool:
    """As in Solomon's files, rows are numbered and have windows within the depot's."""
    # Narrow rows describe the vehicles, and some files end with a row of 999 and zeros.
    rows = [row for row in rows if 2 * len(row) > max(len(rows[-1]), 6) and any(row[1:])]
    if len(rows) < 3 or any(row[0] != rows[0][0] + at for at, row in enumerate(rows)):
        return False
    return any(_are_windows(rows, at) for at in (3, 4, -2) if at + 1 < min(map(len, rows)))


def _are_windows(rows: list[list[float]], at: int) -> bool:
    """Whether this column and the next hold the depot's window, and others within it."""
    (opens, closes), *others = ((row[at], row[at + 1]) for row in rows)
    are_within = all(0 <= ready <= due <= closes and due for ready, due in others)
    return opens == 0 and closes > len(rows[0]) and are_within
