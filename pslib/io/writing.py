"""Write problems, solutions and tables, in the format that the file's suffix names.

All CSV is written so that a user's text stays text when a spreadsheet opens it.
"""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Number
from pathlib import Path
from typing import Any

from pslib.errors import InputError, plain
from pslib.family import FAMILIES, Problem
from pslib.io.replacing import replace_file


def write(problem: Any, path: str | os.PathLike[str]) -> None:
    """Save a TSP, a Latin square or a job shop, so that `read` gives it back.

    Parameters
    ----------
    problem : TSP, LatinSquare or JobShop
        General models cannot be written.
    path : path
        Its suffix chooses the format: .tsp, .atsp or .csv for a TSP, and .pls, .dzn, .json, .txt
        or .csv for a square. Only .csv keeps the names of cities, and only .txt and .csv keep a
        square's own symbols. A job shop takes .txt. An existing file is replaced.

    Raises
    ------
    InputError
        If the format cannot hold the problem, or the file cannot be written.
    """
    _save(problem_text(problem, Path(path).suffix), Path(path))


def write_solution(problem: Any, solution: Any, path: str | os.PathLike[str]) -> None:
    """Save a solution. A tour or a square is checked first.

    Parameters
    ----------
    problem : Problem
        The problem that was solved.
    solution : list or dict
        As in `Result.solution`.
    path : path
        Its suffix chooses the format: .csv for any solution, .tour for a tour, and for a square
        any format of `write`. An existing file is replaced.

    Raises
    ------
    InputError
        If the solution is None or fails its check, the suffix is none of these, or the file cannot
        be written.
    """
    _save(_solution_text(problem, solution, Path(path).suffix), Path(path))


def solution_csv(problem: Any, solution: Any) -> str:
    """A solution as CSV in the user's own names and symbols, with no cell that runs as a formula.

    Parameters
    ----------
    problem : Problem
        The problem that was solved.
    solution : list or dict
        As in `Result.solution`.

    Returns
    -------
    str
        A row for each stop of a tour, each row of a square, or each variable of a model.

    Raises
    ------
    InputError
        If the solution is None, or is a tour or square that does not solve the problem.
    """
    return _solution_text(problem, solution, ".csv")


def problem_text(problem: Any, suffix: str) -> str:
    """The content of a file with this suffix."""
    writers = _writers(problem, "WRITERS")
    if not writers:
        nouns = " or ".join(f.noun for f in FAMILIES.values() if getattr(f.files, "WRITERS", ()))
        raise InputError(f"only {nouns} can be written to a file")
    return _writer(writers, suffix, f"a {type(problem).__name__}")(problem)


def _solution_text(problem: Any, solution: Any, suffix: str) -> str:
    if solution is None:
        raise InputError("there is no solution to write")
    if writers := _writers(problem, "SOLUTION_WRITERS"):
        problem.check(solution)
    return _writer(writers or {".csv": _assignment_csv}, suffix, "this solution")(problem, solution)


def _writers(problem: Any, which: str) -> dict[str, Any]:
    return getattr(problem.family.files, which, {}) if isinstance(problem, Problem) else {}


def _assignment_csv(problem: Any, solution: Any) -> str:
    pairs = solution.items() if isinstance(solution, Mapping) else enumerate(solution, 1)
    return rows_csv([("variable", "value"), *pairs])


def _writer(writers: dict[str, Any], suffix: str, what: str) -> Any:
    if suffix.lower() not in writers:
        found = repr(suffix) if suffix else "a name without a suffix"
        raise InputError(f"{what} can be written as {', '.join(writers)}, not as {found}")
    return writers[suffix.lower()]


def _save(text: str, path: Path) -> None:
    # Excel only takes CSV for UTF-8 if it starts with a byte-order mark.
    encoding = "utf-8-sig" if path.suffix.lower() == ".csv" and not text.isascii() else "utf-8"
    try:
        replace_file(path.expanduser().resolve(), text.encode(encoding, errors="replace"))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {str(error.strerror).lower()}") from None


def lines(*content: str) -> str:
    """The text of a file with these lines."""
    return "\n".join(content) + "\n"


def commented(prefix: str, comment: str) -> list[str]:
    """Each line of a comment behind the format's mark for one."""
    return [f"{prefix} {line}" for line in comment.splitlines()]


_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
_PLAIN_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")


def rows_csv(rows: Iterable[Iterable[Any]]) -> str:
    """CSV text with an apostrophe before each cell that would run as a formula."""
    return "".join(_line([_safe(cell) for cell in row]) for row in rows)


def frame_csv(frame: Any) -> str:
    """A DataFrame as CSV in which no cell, heading or label runs as a formula.

    Parameters
    ----------
    frame : DataFrame
        Its index is written too, unless that is of unnamed integers. Headings of several levels
        are joined by spaces.

    Returns
    -------
    str
        The text, with an apostrophe before each cell that a spreadsheet would run.
    """
    if any(frame.index.names) or frame.index.dtype.kind != "i":
        frame = frame.reset_index(allow_duplicates=True)
    headings = [
        " ".join(map(str, heading)).strip() if isinstance(heading, tuple) else heading
        for heading in frame.columns
    ]
    cells = frame.astype(object).where(frame.notna(), None)
    return rows_csv([headings, *cells.itertuples(index=False, name=None)])


def _safe(cell: Any) -> str:
    text = "" if cell is None else str(plain(cell))
    is_number = (isinstance(cell, Number) and text != "-inf") or _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if _FORMULA.match(text) and not is_number else text


def _line(cells: list[str]) -> str:
    # Where semicolons or tabs separate cells, what follows one would start a new cell.
    splits = any(";" in cell or "\t" in cell for cell in cells)
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL).writerow(cells)
    return text.getvalue().removesuffix("\r\n") + "\n"
