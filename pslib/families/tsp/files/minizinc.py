"""Turn MiniZinc data into a table of distances or coordinates."""

from dataclasses import replace

from pslib.checks import LineError, option_hint, shown
from pslib.io import dzn
from pslib.io.layout import names_axes
from pslib.io.numbers import Row
from pslib.io.options import ReadOptions
from pslib.io.source import Source
from pslib.io.table import Sheet
from pslib.io.windows import question_windows


def as_table(source: Source, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """The table, and the options with which to read it. `columns` may name arrays."""
    arrays = {array.name: array for array in dzn.arrays(dzn.without_comments(source.text))}
    named = [arrays[str(name)] for name in options.columns or () if name in arrays]
    chosen = named or _suitable(list(arrays.values()), options.kind)
    if len(chosen) == 1:
        table = Sheet(chosen[0].rows(), notes=[f"array {chosen[0].name!r}"])
    else:
        table = _side_by_side(chosen)
    ignored = [name for name, array in arrays.items() if array not in chosen]
    table.notes += [f"ignored {', '.join(map(shown, ignored))}"] * bool(ignored)
    if not options.columns:
        question_windows(ignored)
    return table, replace(options, columns=None if len(named) == 1 else options.columns)


def _suitable(arrays: list[dzn.Array], kind: str | None) -> list[dzn.Array]:
    """The one matrix whose shape suits the kind, or else the lists."""
    matrices = {array: array.rows() for array in arrays if not array.is_flat}
    squares = [array for array, rows in matrices.items() if rows and len(rows) == len(rows[0][1])]
    lists = [array for array in arrays if array.is_flat]
    if kind in (None, "tsp") and not names_axes(array.name for array in lists):
        lists = []  # they could be anything
    if kind in ("cities", "edges"):
        found = [array for array in matrices if array not in squares]
        found = found or ([] if len(lists) > 1 else squares)
    else:
        found = squares or list(matrices)
    if len(found) > 1:
        choices = " or ".join(option_hint("columns", array.name) for array in found[:4])
        raise LineError(f"it is ambiguous which array to read: pass {choices}", found[0].line)
    if not found and not lists:
        raise LineError(f"there is no array of distances or coordinates: {dzn.WITH_MODEL}")
    return found or lists


def _side_by_side(lists: list[dzn.Array]) -> Sheet:
    columns = [array.rows(width=1) for array in lists]
    if len(set(map(len, columns))) > 1:
        cause = "the arrays differ in length: name those to read with columns=... (--columns)"
        raise LineError(cause, lists[0].line)
    rows = [Row(row[0].line, [one.cells[0] for one in row]) for row in zip(*columns, strict=True)]
    return Sheet(rows, header=Row(lists[0].line, [array.name for array in lists]))
