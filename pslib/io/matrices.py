"""Read a table of distances."""

from dataclasses import replace

import numpy as np

from pslib.io.delimited import Table
from pslib.io.layout import Body, label_key, own_names
from pslib.io.numbers import Row, decimal_mark, is_number, number, value_of
from pslib.io.options import LineError, ReadOptions, on_lines
from pslib.problems.base import MAX_CITIES, check_size, option_hint, shown
from pslib.problems.sources import match_columns
from pslib.problems.tsp import TSP

_GAPS = frozenset(["", "-", "--", "–", "\N{EM DASH}", ".", "x", "X"])


def looks_like_distances(body: Body) -> bool:
    """Whether the diagonal is all one filler, and at least one side of it is all numbers."""
    rows = [row.cells for row in body.rows]
    diagonal = {_filler(row[at]) for at, row in enumerate(rows) if at < len(row)}
    if len(diagonal) != 1 or 0 < min(diagonal) <= len(rows) or len(rows) == 1:
        return False
    below = {cell for at, row in enumerate(rows) for cell in row[:at]}
    above = {cell for at, row in enumerate(rows) for cell in row[at + 1 :]}
    sides = [side for side in (below, above) if side and not side <= _GAPS]
    is_far = any(_filler(cell) > len(rows) or _filler(cell) % 1 for cell in below | above)
    return is_far or (bool(sides) and all(is_number(cell) for side in sides for cell in side))


def in_same_order(body: Body) -> bool:
    """Whether the columns are labelled in the order of the rows."""
    columns = body.column_labels.cells if body.column_labels else []
    return list(map(label_key, body.row_labels or [])) == list(map(label_key, columns))


def _filler(cell: str) -> float:
    return value_of(cell, ".") or value_of(cell, ",") or 0


def align_upper_triangle(table: Table) -> Table:
    """Indent rows that each start on the diagonal."""
    rows = table.rows
    is_triangle = all(len(row.cells) == len(rows) - at for at, row in enumerate(rows))
    if not is_triangle or any(row.cells[0] != "0" for row in rows):
        return table
    return replace(
        table, rows=[Row(line, [""] * at + cells) for at, (line, cells) in enumerate(rows)]
    )


def read_matrix(table: Table, body: Body, options: ReadOptions, name: str) -> TSP:
    """Read a square or triangular matrix, with or without labels."""
    if not body.rows:
        raise LineError("there are no distances", table.rows[0].line)
    size = len(body.column_labels.cells) if body.column_labels else max(body.width, len(body.rows))
    with on_lines([body.rows[-1].line]):
        check_size(size, MAX_CITIES, "the number of cities")
    rows = _square_rows(body, size)
    with on_lines([row.line for row in rows]):
        labels = body.row_labels or (body.column_labels.cells if body.column_labels else None)
        if body.row_labels and body.column_labels and body.is_labelled_matrix:
            order = _column_order(body.row_labels, body.column_labels)
            rows = [Row(line, [cells[at] for at in order]) for line, cells in rows]
        if labels and "" in labels:
            raise LineError("a label is missing", rows[labels.index("")].line)
        matrix = _fill_gaps(_values(rows, table, options), rows, options.missing)
        names = own_names(labels) if labels else None
        return TSP(matrix, labels=names, name=name, comment=table.comment)


def _square_rows(body: Body, size: int) -> list[Row]:
    rows = body.rows
    is_triangle = any(
        all(len(row.cells) == at + diagonal for at, row in enumerate(rows)) for diagonal in (0, 1)
    )
    usual = max(len(rows), len(rows[0].cells)) if not body.column_labels else size
    for at, (line, cells) in enumerate(rows):
        lacks_only_diagonal = len(cells) == at == size - 1 and body.width < size
        is_short = len(cells) < min(usual, body.width) and not lacks_only_diagonal
        if any(cells[usual:]) or (is_short and not is_triangle):
            raise LineError(f"row {at + 1} has {len(cells)} distances, not {usual}", line)
    if len(rows) < size:
        cause = f"the matrix is truncated: it has {size} columns, but only {len(rows)} rows"
        raise LineError(cause, rows[-1].line)
    if len(rows) > size or body.width < size - 1:
        cause = f"the matrix has {len(rows)} rows, but only {min(size, body.width)} columns"
        raise LineError(cause, rows[-1].line)
    return [Row(line, cells + [""] * (size - len(cells))) for line, cells in rows]


def _column_order(row_labels: list[str], column_labels: Row) -> list[int]:
    """Columns may be in another order than the rows, and in another letter case."""
    spelling = {label_key(label): label for label in row_labels}
    exact = set(row_labels)
    columns = [c if c in exact else spelling.get(label_key(c), c) for c in column_labels.cells]
    if len(set(columns)) < len(columns):
        repeated = next(label for label in columns if columns.count(label) > 1)
        raise LineError(f"duplicate column label {shown(repeated)}", column_labels.line)
    return match_columns(row_labels, columns)


def _values(rows: list[Row], table: Table, options: ReadOptions) -> np.ndarray:
    """The numbers, with NaN for a gap."""
    mark = decimal_mark(rows, table.delimiter, options.decimal)
    matrix = np.full((len(rows), len(rows)), np.nan)
    for at, (line, cells) in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell not in _GAPS and (column != at or is_number(cell)):
                value = value_of(cell, mark)
                what = "" if value is not None else f"the distance in column {column + 1}"
                matrix[at, column] = number(cell, mark, line, what) if what else value
    return matrix


def _check_diagonal(matrix: np.ndarray, line: int) -> None:
    """A triangle that left its diagonal out would pass for one with a city fewer."""
    diagonal = np.nan_to_num(np.diagonal(matrix))
    others = np.nanmax(matrix, where=~np.eye(len(matrix), dtype=bool), initial=0)
    if ((diagonal != 0) & (diagonal <= others)).any():
        raise LineError("a triangular matrix must include its diagonal of zeros", line)


def _fill_gaps(matrix: np.ndarray, rows: list[Row], missing: str | None) -> np.ndarray:
    below = np.tri(len(matrix), k=-1, dtype=bool)
    gaps = np.isnan(matrix) & (below | below.T)
    is_triangle = np.array_equal(gaps, below) or np.array_equal(gaps, below.T)
    if is_triangle:
        _check_diagonal(matrix, rows[0].line)
    if missing is None and gaps.any() and not is_triangle:
        row, column = divmod(int(gaps.argmax()), len(matrix))
        raise LineError(
            f"the distance in column {column + 1} is missing: fill it in, or pass "
            f"{option_hint('missing', 'forbid')} to forbid such arcs or "
            f"{option_hint('missing', 'mirror')} to use the distance the other way",
            rows[row].line,
        )
    is_half_zero = matrix[below].any() != matrix[below.T].any()
    if missing is None and is_half_zero and len(matrix) > 2 and not is_triangle:
        raise LineError(
            "one half of the matrix is all zeros, which is ambiguous: pass "
            f"{option_hint('missing', 'mirror')} to copy the other half, or "
            f"{option_hint('missing', 'forbid')} to keep the zeros",
            rows[0].line,
        )
    if missing == "mirror":
        for half in (below, below.T):
            gaps |= half & (not matrix[half].any())
    if missing != "forbid":
        matrix = np.where(gaps, matrix.T, matrix)
    return np.where(np.isnan(matrix), np.inf, matrix)
