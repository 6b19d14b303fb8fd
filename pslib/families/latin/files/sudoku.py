"""Read the ways in which a Sudoku is written, and say that its boxes are ignored."""

import math
import re
from collections import Counter

from pslib.errors import LineError, option_hint, warn
from pslib.families.latin.files.grids import clashes, grid_fit, read_grid, square_from
from pslib.families.latin.problem import LatinSquare
from pslib.io.numbers import Row
from pslib.io.source import Fit, Source
from pslib.io.table import Sheet, is_square

_SUFFIXES = (".sdk", ".sdm", ".ss", ".sudoku")
_BAR = re.compile(r"[|!│┃║]")
_RULE = re.compile(r"(?=.*[-=\u2500-\u257f])[-=+*|!:.'\s\u2500-\u257f]+")
_NUMBER = re.compile(r"-?(0|[1-9]\d*)([.,]\d+)?")
_ONE_LINE = re.compile(r"""(?:^|["',;])\s*([\w.*-]{256}|[\dxX._*-]{81}|[0-4.]{16}$)(?![\w.*-])""")


def is_sudoku(source: Source) -> bool:
    """Whether the suffix or the layout shows a Sudoku."""
    options = source.options
    if options.kind not in (None, "latin") or options.format or source.foreign:
        return False
    return source.suffix in _SUFFIXES or bool(_puzzles(source))


def read_sudoku(source: Source) -> LatinSquare:
    """Read the clues of the first puzzle."""
    puzzles = _puzzles(source)
    if not puzzles:
        for line, cells in source.table.rows:
            if len(cells[0]) > 36:
                raise LineError(f"a Sudoku on one line has 81 cells, not {len(cells[0])}", line)
        return read_grid(source)
    if len(puzzles) > 1:
        warn("only the first of several puzzles was read: give another a file of its own")
    return square_from(puzzles[0], source.options, source.name)


def question_boxes(source: Source, square: LatinSquare) -> str:
    """Warn if the square may be a Sudoku, and return a note for its reading."""
    words = f"{source.name} {square.comment} {source.text[:1000]}".lower()
    can_have_boxes = any(square.order % side == 0 for side in range(2, square.order))
    if not can_have_boxes or not ("sudoku" in words or is_sudoku(source)):
        return ""
    if not source.options.kind:
        warn(
            "this looks like a Sudoku, but its boxes are ignored: a solution may repeat a symbol "
            "in a box. To honour the boxes, write a MiniZinc model; if a Latin square is meant, "
            f"pass {option_hint('kind', 'latin')}"
        )
    return "Sudoku boxes ignored"


def _puzzles(source: Source) -> list[list[Row]]:
    """The puzzles that are drawn with boxes or take a line each, and so are not tables."""
    if source.options.any_of(("header", "columns", "delimiter")):
        return []
    # A .sdk file may go on with the state of play.
    text, state, _ = source.text[:30_000].partition("[State]")
    lines = [(at, line.strip()) for at, line in enumerate(text.split("\n"), 1)]
    lines = [(at, line) for at, line in lines if line and line[0] not in "#%"]
    puzzles = _one_a_line(lines) or [_drawn(lines, is_known=bool(state))]
    rows = puzzles[0]
    if len(rows) < 10 and any(cell.isdigit() for row in rows for cell in row.cells):
        for _, cells in rows:
            cells[:] = ["." if cell in ("x", "X") else cell for cell in cells]
    if not rows or source.suffix in _SUFFIXES:
        return puzzles if rows else []
    # Dots in a run are no number, so such a grid may have faults, which are then reported.
    if any(".." in "".join(row.cells) for row in rows):
        return puzzles if abs(len(rows) - len(rows[0].cells)) < 2 else []
    is_sound = is_square(rows) and not clashes(rows)
    return puzzles if is_sound and grid_fit(Sheet(rows)) >= Fit.LIKELY else []


def _one_a_line(lines: list[tuple[int, str]]) -> list[list[Row]]:
    puzzles = []
    for at, line in lines:
        found = _ONE_LINE.search(line)
        # Among other lines, 16 characters are a row of a larger square.
        if found and (len(found[1]) > 16 or len(lines) == 1) and re.search("[1-9]", found[1]):
            rows = re.findall("." * math.isqrt(len(found[1])), found[1])
            puzzles.append([Row(at, list(row)) for row in rows])
    return puzzles


def _drawn(lines: list[tuple[int, str]], is_known: bool) -> list[Row]:
    """The rows of a grid in which most lines fall into equal boxes."""
    boxes = {at: _boxes(line) for at, line in lines}
    shapes = {at: tuple(map(len, found)) for at, found in boxes.items()}
    # A line of dashes is a rule, unless dashes mark the holes.
    rules = {at for at, line in lines if _RULE.fullmatch(line)}
    counts = Counter(shape for at, shape in shapes.items() if at not in rules)
    shape, count = max(counts.items(), key=lambda item: item[1], default=((), 0))
    is_boxed = len(set(shape)) == 1 and (is_known or min(len(shape), *shape) > 1)
    if not is_boxed or 2 * count <= sum(shape):
        return []
    alike = [at for at in shapes if shapes[at] == shape]
    words = [word for at, line in lines if at in alike for word in _BAR.sub(" ", line).split()]
    if len(words) < len(alike) * sum(shape) and all(map(_NUMBER.fullmatch, words)):
        return []  # "10 20" is a point
    if len(alike) == sum(shape):
        rules -= set(alike)
    kept = [at for at in boxes if alike[0] <= at <= alike[-1] and at not in rules]
    return [Row(at, [cell for box in boxes[at] for cell in box]) for at in kept]


def _boxes(line: str) -> list[list[str]]:
    """Bars or wide gaps part the boxes, or else spaces do, as in "4.. ... 8.5"."""
    parts = _BAR.split(line) if _BAR.search(line) else re.split(r"\s\s+", line)
    words = [part.split() for part in parts if part.strip()]
    if len(words) > 1 and max(map(len, words)) > 1:
        return words
    return [list(word) for part in words for word in part]
