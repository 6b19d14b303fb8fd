"""Take the cities, the matrix or the edges out of a table."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pslib.errors import (
    InputError,
    RowError,
    check_size,
    distinct_names,
    on_lines,
    option_hint,
    shown,
    warn,
)
from pslib.families.tsp import MAX_CITIES
from pslib.families.tsp.files.columns import Plan
from pslib.families.tsp.files.gaps import settle_gaps
from pslib.families.tsp.metrics import METRICS
from pslib.io.layout import counts_up, label_key
from pslib.io.numbers import POINT, is_gap, is_word, value_of
from pslib.io.options import ReadOptions
from pslib.io.table import Sheet, StoredTable
from pslib.io.windows import question_windows


@dataclass
class Cities:
    """What one source says about the cities. Any part may be missing. A TSP keeps the arrays."""

    distances: np.ndarray | None = None
    points: np.ndarray | None = None
    labels: Sequence[Any] | None = None
    metric: str | None = None
    # The parts of the problem's `reading`.
    notes: list[str] = field(default_factory=list)


def from_table(table: Sheet, plan: Plan, options: ReadOptions) -> Cities:
    """Read the columns that the plan names, and say which those were."""
    if plan.kind != "edges" and len(table) > MAX_CITIES:
        cause = f"the number of cities is {len(table)}, above the limit of {MAX_CITIES}"
        raise RowError(cause, MAX_CITIES)
    read = {"matrix": _matrix, "cities": _points, "edges": _edges}[plan.kind]
    cities = read(table, plan, options)
    cities.notes[1:1] = table.notes
    taken = {*plan.values, *plan.names, table.index}
    unused = [at for at in table.used if at not in taken and any(table.sample(at))]
    if cities.labels and plan.kind != "edges":
        source = f"column {table.named(plan.names[0])}" if plan.names else "the header"
        cities.notes.append(f"names from {source.replace('column the', 'the')}")
    if unused:
        listed = ", ".join(map(table.named, unused[:6])) + ", ..." * (len(unused) > 6)
        cities.notes.append(f"ignored column{'s' * (len(unused) > 1)} {listed}")
    question_windows((table.headings[at] for at in unused), options)
    return cities


def match_columns(row_labels: Sequence[Any], column_labels: Sequence[Any]) -> list[int]:
    """For each row of a labelled matrix, the position of the column with the same label."""
    columns = distinct_names(column_labels, len(column_labels), "column label")
    positions = {label: position for position, label in enumerate(columns)}
    for row, label in enumerate(distinct_names(row_labels, len(row_labels), "row label")):
        if label not in positions:
            raise RowError(f"row {shown(label)} has no column with that label", row)
    return [positions[label] for label in row_labels]


def _labels(table: Sheet, columns: list[int], across: bool = False) -> list[Any] | None:
    """The names, unless they only number the rows as the source does by default."""
    labels = table.labels(columns, across)
    if "" in labels:
        raise RowError("this city has no name", labels.index(""))
    start = int(not isinstance(table, StoredTable))
    is_default = start or across or columns == [table.index]
    return None if is_default and labels == list(range(start, start + len(labels))) else labels


def _roles(table: Sheet, roles: Sequence[str], columns: list[int]) -> str:
    """A note of what each column was read as."""
    pairs = zip(roles, columns, strict=False)
    return ", ".join(f"{role} = column {table.named(at)}" for role, at in pairs)


def _points(table: Sheet, plan: Plan, options: ReadOptions) -> Cities:
    metric = options.metric or ("great-circle" if plan.geographic else "euclidean")
    is_angle = METRICS[metric].to_degrees is not None
    is_shape = plan.is_headed and len(plan.values) == 1
    columns = plan.values * 2 if is_shape else plan.values
    if len(columns) == 3 and plan.is_headed and 3 not in METRICS[metric].dimensions:
        columns.pop()
    is_worded = any(is_word(table.headings[at]) for at in columns) and not plan.is_headed
    if not (plan.is_headed or options.columns) or len(columns) not in (2, 3):
        _check_axes(table, plan, is_worded, metric)
    axes = ("latitude", "longitude", "z") if is_angle else "xyz"
    what = [table.headings[at] or axis for at, axis in zip(columns, axes, strict=False)]
    # No angle runs into the thousands, so any mark is a decimal mark.
    decimal = "any" if metric == "great-circle" else options.decimal
    if is_shape:
        points = _shapes(table.column(columns[0]))[:, :: -1 if is_angle else 1]
    else:
        points = table.numbers(columns, what, decimal, lambda *cell: False)
    labels = _labels(table, plan.names) or None
    if labels and _is_total(table.cell(len(table) - 1, plan.names[0]), points[:, 0]):
        raise RowError("this row totals the others and is no city: delete it", len(table) - 1)
    if plan.is_headed and labels == list(range(len(table))) and not table.headings[plan.names[0]]:
        labels = None  # as pandas saves its index
    notes = ["a list of cities", _roles(table, axes, columns), f"metric {metric}"]
    may_be_degrees = len(columns) == 2 and (abs(points) <= 180).all() and (points % 1).any()
    if may_be_degrees and not (options.metric or plan.geographic):
        advice = f"if these are degrees, pass {option_hint('metric', 'great-circle')}"
        notes[-1] += f" on a plane: {advice}"
        if not (plan.is_headed or options.columns) and (is_worded or (labels and table.rows)):
            doubt = f"the cities were read as points on a plane: {advice}, with latitude first"
            warn(f"{doubt}; if not, {option_hint('metric', 'euclidean')}")
    return Cities(points=points, labels=labels, metric=metric, notes=notes)


def _shapes(cells: list[str]) -> np.ndarray:
    points = []
    for row, cell in enumerate(cells):
        found = POINT.fullmatch(cell)
        points.append([value_of(found[at], ".") if found else None for at in (1, 2)])
        if None in points[-1]:
            raise RowError(f"{shown(cell)} is not a point, such as POINT (8.5 47.4)", row)
    return np.array(points)


def _check_axes(table: Sheet, plan: Plan, is_worded: bool, metric: str) -> None:
    """A third column of numbers may as well be an id or a demand as an axis."""
    count = len(plan.values)
    example = table.hint(plan.values[:2]) if count > 1 else option_hint("columns", "x,y")
    advice = f"name the axes, as in {example}"
    is_bare = not (plan.names or table.header or isinstance(table, StoredTable))
    if count not in (2, 3) or (count == 3 and is_bare and 2 in METRICS[metric].dimensions):
        shape = f"{len(table)} by {count} numbers"
        raise InputError(f"{shape} are neither x, y nor a whole square matrix: {advice}")
    if count == 3 and (is_worded or (table.rows and any(map(table.holds_words, plan.names)))):
        warn(f"column {table.named(plan.values[2])} was read as a third axis. Otherwise {advice}")


def _is_total(name: str, values: np.ndarray) -> bool:
    is_named_so = re.fullmatch(r"(grand )?totals?:?|sum(me)?:?|gesamt", name, re.IGNORECASE)
    is_sum = len(values) > 2 and math.isclose(values[:-1].sum(), values[-1], rel_tol=1e-4)
    return bool(is_named_so) and is_sum


def _matrix(table: Sheet, plan: Plan, options: ReadOptions) -> Cities:
    size, columns = len(table), plan.values
    if columns and len(columns) == size - 1 and not table.header:
        # A triangle with nothing on its diagonal has an empty first or last column.
        if not any(table.cell(0, at) for at in columns):
            columns.append(columns[-1] + 1)
        elif not any(table.cell(size - 1, at) for at in columns):
            columns.insert(0, columns[0] - 1)
    _check_square(table, columns)
    if plan.is_headed:
        rows = table.column(plan.names[0])
        spelling = {label_key(label): label for label in rows} | {label: label for label in rows}
        headings = [table.headings[at] for at in columns]
        respelled = [spelling.get(one) or spelling.get(label_key(one), one) for one in headings]
        if table.rows and table.header:
            with on_lines([table.header.line]):
                distinct_names(respelled, size, "column label")
        columns = [columns[at] for at in match_columns(rows, respelled)]
    what = [f"the distance in column {table.named(at)}" for at in columns]
    matrix = table.numbers(
        columns, what, options.decimal, lambda row, at, c: row == at or is_gap(c) or c in ("x", "X")
    )
    headings = ["".join(table.headings[at : at + 1]) for at in columns]
    # R heads unnamed columns V1, V2, ...
    has_names = all(headings) and not (plan.names and counts_up([h.lstrip("VX") for h in headings]))
    if has_names and not plan.is_headed and all(counts_up(table.column(at)) for at in plan.names):
        plan.names = []
    across = has_names and not plan.names
    labels = _labels(table, columns if across else plan.names, across) or None
    notes = settle_gaps(matrix, options.missing, labels, "file" if table.rows else "array")
    return Cities(matrix, labels=labels, notes=["a distance matrix", *notes])


def _check_square(table: Sheet, columns: list[int]) -> None:
    size = len(table)
    lengths = [sum(at < len(row.cells) for at in columns) for row in table.filled[:1]]
    lengths += [min(len(columns), len(r.cells) - min(columns, default=0)) for r in table.filled[1:]]
    if lengths and lengths not in (list(range(size)), list(range(1, size + 1))):
        usual = len(columns) if table.header else max(size, lengths[0])
        for row, length in enumerate(lengths):
            lacks_only_diagonal = length == row == size - 1 and lengths[0] == size == usual
            is_excused = lacks_only_diagonal and not table.cell(0, columns[0])
            if not (min(usual, len(columns)) <= length <= usual or is_excused):
                raise RowError(f"row {row + 1} has {length} distances, not {usual}", row)
    if len(columns) != size:
        fault = "is truncated" if len(columns) > size else "is not square"
        cause = f"the matrix {fault}: its numbers fill {size} by {len(columns)} cells"
        hint = "If only some hold distances or coordinates, name them with columns=... (--columns)"
        raise RowError(f"{cause}. {hint}", size - 1)


def _edges(table: Sheet, plan: Plan, options: ReadOptions) -> Cities:
    # Longer names match whatever their letter case, as those of a matrix do.
    spellings: dict[Any, Any] = {}
    ends = [
        spellings.setdefault(label_key(end), end) if isinstance(end, str) and len(end) > 2 else end
        for end in table.labels(plan.names)
    ]
    for at in plan.names:
        if "" in (cells := table.column(at)):
            raise RowError(f"column {table.named(at)} names no city", cells.index(""))
    arcs = list(zip(ends[: len(table)], ends[len(table) :], strict=True))
    names = list(dict.fromkeys(end for arc in arcs for end in arc))
    names = sorted(names) if all(isinstance(name, int) for name in names) else names
    check_size(len(names), MAX_CITIES, "the number of cities")
    lengths = table.numbers(plan.values, ["the distance"], options.decimal, lambda *c: is_gap(c[2]))
    blank = [row for row in np.flatnonzero(np.isnan(lengths)) if len(set(arcs[row])) > 1]
    if blank and options.missing is None:
        doubt = "{} to {} has no distance".format(*map(shown, arcs[blank[0]]))
        warn(f"{doubt}, so it is forbidden: fill it in, or pass {option_hint('missing', 'keep')}")
    lengths[np.isnan(lengths)] = np.inf
    mentions = Counter(ends)
    if len(names) > 2 and mentions[rarest := min(names, key=mentions.__getitem__)] == 1:
        warn(f"{shown(rarest)} is on only one edge, so there is no tour: is it misspelt?")
    numbers = {name: number for number, name in enumerate(names)}
    matrix = np.full((len(names), len(names)), np.nan)
    for row, (start, end) in enumerate(arcs):
        arc, length = (numbers[start], numbers[end]), lengths[row, 0] if plan.values else 1
        if start != end and not np.isnan(matrix[arc]) and matrix[arc] != length:
            cause = f"{shown(start)} to {shown(end)} is {length:g} here, but {matrix[arc]:g} above"
            raise RowError(cause, row)
        matrix[arc] = length
    roles = _roles(table, ("from", "to", "distance"), plan.names + plan.values)
    notes = ["a list of edges", roles, *settle_gaps(matrix, options.missing, names, "edges")]
    is_counted = names == list(range(1, len(names) + 1))
    return Cities(matrix, labels=None if is_counted else names, notes=notes)
