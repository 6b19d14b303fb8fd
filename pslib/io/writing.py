"""Write problems and solutions, in the format that the file's suffix names."""

import json
import os
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pslib.errors import InputError
from pslib.io.numbers import spelled
from pslib.io.spreadsheet import rows_csv
from pslib.problems.latin import LatinSquare
from pslib.problems.metrics import TSPLIB_METRICS
from pslib.problems.tsp import TSP


def write(problem: TSP | LatinSquare, path: str | os.PathLike[str]) -> None:
    """Save a TSP as .tsp, .atsp or .csv, or a Latin square as .pls, .dzn, .json, .txt or .csv."""
    _save(problem_text(problem, Path(path).suffix), Path(path))


def write_solution(problem: Any, solution: Any, path: str | os.PathLike[str]) -> None:
    """Check a solution and save it: as .csv, a tour as .tour, a square in any of its formats."""
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        text = solution_csv(problem, solution)
    elif isinstance(problem, LatinSquare):
        _check(problem, solution)
        rows = problem.named(solution)
        symbols = problem.symbols or range(1, problem.order + 1)
        text = problem_text(LatinSquare(rows, symbols=symbols, name=problem.name), suffix)
    elif isinstance(problem, TSP) and suffix == ".tour":
        _check(problem, solution)
        text = _tour(problem, solution)
    else:
        formats = ".tour or .csv" if isinstance(problem, TSP) else ".csv"
        raise InputError(f"{path}: this solution can be written as {formats}")
    _save(text, Path(path))


def solution_csv(problem: Any, solution: Any) -> str:
    """A solution as formula-safe CSV, in the user's own names and symbols."""
    _check(problem, solution)
    if isinstance(problem, LatinSquare):
        return rows_csv(problem.named(solution))
    if not isinstance(problem, TSP):
        return rows_csv([("variable", "value"), *solution.items()])
    cities = [int(city) for city in solution]
    following = cities[1:] + cities[:1]
    legs = spelled(
        problem.distances[start - 1, end - 1] if start != end else 0
        for start, end in zip(cities, following, strict=True)
    )
    stops = zip(range(1, problem.size + 1), problem.named(cities), legs, strict=True)
    return rows_csv([("stop", "city", "distance to next"), *stops])


def problem_text(problem: TSP | LatinSquare, suffix: str) -> str:
    """The content of a file with this suffix."""
    formats = _FORMATS.get(getattr(problem, "kind", ""))
    if formats is None:
        raise InputError("only a TSP or a LatinSquare can be written to a file")
    if suffix.lower() not in formats:
        found = repr(suffix) if suffix else "a name without a suffix"
        kind = type(problem).__name__
        raise InputError(f"a {kind} can be written as {', '.join(formats)}, not as {found}")
    return formats[suffix.lower()](problem)


def _check(problem: Any, solution: Any) -> None:
    if solution is None:
        raise InputError("there is no solution to write")
    if isinstance(problem, TSP | LatinSquare):
        problem.check(solution)


def _save(text: str, path: Path) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    # Excel only takes CSV for UTF-8 if it starts with a byte-order mark.
    marked = path.suffix.lower() == ".csv" and not text.isascii()
    target = path.expanduser().resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        try:
            draft.write_bytes(text.encode("utf-8-sig" if marked else "utf-8", errors="replace"))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {str(error.strerror).lower()}") from None


def _lines(*lines: str) -> str:
    return "\n".join(lines) + "\n"


def _comment(prefix: str, comment: str) -> list[str]:
    return [f"{prefix} {line}" for line in comment.splitlines()]


def _heading(name: str, comment: str, kind: str, size: int) -> list[str]:
    one_line = " ".join(name.split())
    return [
        f"NAME: {one_line}",
        f"TYPE: {kind}",
        *_comment("COMMENT:", comment),
        f"DIMENSION: {size}",
    ]


def _nodes(section: str, points: Any) -> list[str]:
    return [section, *(" ".join(spelled([node, *point])) for node, point in enumerate(points, 1))]


def _tsplib(problem: TSP) -> str:
    kind = "TSP" if problem.symmetric else "ATSP"
    lines = _heading(problem.name, problem.comment, kind, problem.size)
    if problem._formula and problem._formula[0] in TSPLIB_METRICS:
        metric, points = problem._formula
        lines += [f"EDGE_WEIGHT_TYPE: {metric}", *_nodes("NODE_COORD_SECTION", points)]
    else:
        lines += ["EDGE_WEIGHT_TYPE: EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX"]
        lines += ["DISPLAY_DATA_TYPE: TWOD_DISPLAY"] if problem.coordinates is not None else []
        lines += ["EDGE_WEIGHT_SECTION", *map(" ".join, _distance_rows(problem))]
        if problem.coordinates is not None:
            lines += _nodes("DISPLAY_DATA_SECTION", problem.coordinates)
    if problem.fixed_edges:
        lines += ["FIXED_EDGES_SECTION", *(f"{a} {b}" for a, b in problem.fixed_edges), "-1"]
    return _lines(*lines, "EOF")


def _distance_rows(problem: TSP) -> list[list[str]]:
    rows = [spelled(row) for row in problem.distances]
    for city, row in enumerate(rows):
        row[city] = "0"
    return rows


def _matrix_csv(problem: TSP) -> str:
    if problem.fixed_edges:
        raise InputError("CSV cannot hold fixed edges: write a .tsp file")
    names = problem.named(range(1, problem.size + 1))
    rows = ([name, *row] for name, row in zip(names, _distance_rows(problem), strict=True))
    return rows_csv([["from/to", *names], *rows])


def _tour(problem: TSP, tour: Sequence[int]) -> str:
    heading = _heading(problem.name, f"Length {problem.length(tour)}", "TOUR", problem.size)
    return _lines(*heading, "TOUR_SECTION", *(str(int(city)) for city in tour), "-1", "EOF")


def _pls(square: LatinSquare) -> str:
    rows = ("".join(f"{clue - 1:4d}" for clue in row) for row in square.clues)
    return _lines(f"order {square.order}", *rows)


def _dzn(square: LatinSquare) -> str:
    rows = "|\n".join(", ".join(map(str, row)) for row in square.clues)
    return _lines(
        *_comment("%", square.comment), f"N = {square.order};", "start = [|", f"{rows}|];"
    )


def _json(square: LatinSquare) -> str:
    rows = ",\n".join(f"  {json.dumps(row)}" for row in (square.clues - 1).tolist())
    return _lines(f'{{"n": {square.order}, "clues": [', rows, "]}")


def _named_clues(square: LatinSquare) -> list[list[str]]:
    """Where 0 is a symbol, -1 for the holes shows that it is."""
    hole = "-1" if 0 in (square.symbols or ()) else "."
    rows = square.named(square.clues.tolist())
    return [[hole if clue is None else str(clue) for clue in row] for row in rows]


def _text_grid(square: LatinSquare) -> str:
    rows = [[f'"{c}"' if len(c.split()) > 1 else c for c in row] for row in _named_clues(square)]
    width = max(len(cell) for row in rows for cell in row)
    aligned = (" ".join(cell.rjust(width) for cell in row) for row in rows)
    return _lines(*_comment("%", square.comment), f"order {square.order}", *aligned)


def _grid_csv(square: LatinSquare) -> str:
    return rows_csv([[f"order {square.order}"], *_named_clues(square)])


_FORMATS: dict[str, dict[str, Callable[[Any], str]]] = {
    "tsp": {".tsp": _tsplib, ".atsp": _tsplib, ".csv": _matrix_csv},
    "latin": {".pls": _pls, ".dzn": _dzn, ".json": _json, ".txt": _text_grid, ".csv": _grid_csv},
}
