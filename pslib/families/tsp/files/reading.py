"""What `pslib.read` and `pslib.io.write` need to know about TSPs."""

from dataclasses import replace

from pslib.errors import AmbiguousKindError, LineError, on_lines, option_hint
from pslib.families.tsp.files import containers, tsplib, writing
from pslib.families.tsp.files.columns import Plan, has_filler_diagonal, plan_for
from pslib.families.tsp.files.tables import from_table
from pslib.families.tsp.metrics import metric_name
from pslib.families.tsp.problem import TSP
from pslib.io import dzn
from pslib.io.numbers import Row, is_gap, is_number, is_word, size_of
from pslib.io.options import ReadOptions
from pslib.io.source import Fit, Source
from pslib.io.table import Sheet

FORMATS, EXAMPLE = "TSPLIB", "name,x,y\nDepot,0,0\nMill,4,1\nPort,2,5"
KINDS, OPTIONS = ("matrix", "cities", "edges", "tsp"), ("metric", "missing")
SUFFIXES = (".tsp", ".atsp", ".hcp", ".tour")
WORDS = "labels"
WRITERS, SOLUTION_WRITERS = writing.WRITERS, writing.SOLUTION_WRITERS
_TSPLIB = r"(?im)^[ \t]*(EDGE_WEIGHT_TYPE|(NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION)\b"


def owns(source: Source) -> bool:
    """Whether the file is TSPLIB, GeoJSON, a routing service's answer, or data said to be a TSP."""
    is_asked = source.options.kind in KINDS or source.options.any_of(OPTIONS)
    is_data = is_asked and dzn.is_dzn(source)
    return _is_tsplib(source) or containers.is_routing(source.json) or is_data


def fit(source: Source) -> Fit:
    """How much a table looks like cities, distances or edges."""
    table = _aligned(source.table)
    if not table.filled or len(table.headings) < 2:
        return Fit.NO
    plan = _plan(table, source.options)
    cells = [cell for at in plan.values[:40] for cell in table.sample(at)]
    numbers = [size_of(cell) for cell in cells if is_number(cell)]
    far = sum(not 0 <= number <= len(table.rows) or number % 1 > 0 for number in numbers)
    if not (plan.is_headed or any(numbers)) and len(table) >= min(3, len(table.headings)):
        return Fit.NO
    is_whole = len(numbers) == len(cells)
    if plan.kind != "matrix":
        if plan.is_headed or (is_whole and plan.names):
            return Fit.SURE
        return Fit.LIKELY if is_whole else Fit.MAYBE if far else Fit.NO
    if has_filler_diagonal(table, plan.values):
        if plan.is_headed:
            return Fit.SURE
        has_empty_rows = len(table) < len(table.rows) == len(table.headings)
        is_full = not has_empty_rows and _has_a_full_half(table, plan.values)
        if min(len(table), len(plan.values)) > 1 and (far or is_full):
            return Fit.LIKELY
    if plan.is_headed and table.column(plan.names[0]) != [table.headings[at] for at in plan.values]:
        return Fit.LIKELY
    is_faulty = not all(is_word(cell) or is_gap(cell) or is_number(cell) for cell in cells)
    is_small = is_whole and len(plan.values) in (2, 3)
    may_be = plan.is_headed or is_small or is_faulty or 2 * far > len(numbers)
    return Fit.MAYBE if may_be else Fit.NO


def read(source: Source) -> TSP:
    """Read a TSP in one of its own formats or from a table."""
    options = source.options
    options = replace(options, metric=metric_name(options.metric) if options.metric else None)
    if _is_tsplib(source):
        return tsplib.read_tsplib(source.text, options, source.name)
    if containers.is_routing(source.json):
        table, options = containers.routing_table(source, options)
    elif dzn.is_dzn(source):
        table, options = containers.dzn_table(source, options)
    else:
        table = _aligned(source.table)
    if not table.filled:
        raise LineError("there are no cities")
    plan = _plan(table, options)
    with on_lines([row.line for row in table.filled]):
        cities = from_table(table, plan, options)
        is_asked = options.kind == "matrix" or options.missing is not None or plan.is_headed
        if plan.kind == "matrix" and not is_asked:
            _check_diagonal(table, plan, options)
        return TSP(cities, name=source.name, comment=table.comment)


def _is_tsplib(source: Source) -> bool:
    return source.is_in("tsplib", SUFFIXES, _TSPLIB)


def _plan(table: Sheet, options: ReadOptions) -> Plan:
    kind = options.kind if options.kind != "tsp" else None
    with on_lines([(table.header or table.rows[0]).line]):
        return plan_for(table, kind or ("cities" if options.metric else None), options)


def _aligned(table: Sheet) -> Sheet:
    """Indent the rows of a triangle if each starts on the diagonal."""
    rows = table.rows
    if all(row[:1] == ["0"] and at + len(row) == len(rows) for at, (_, row) in enumerate(rows)):
        rows = [Row(line, [""] * at + row) for at, (line, row) in enumerate(rows)]
        return replace(table, rows=rows)
    return table


def _has_a_full_half(table: Sheet, columns: list[int]) -> bool:
    """Whether each side of the diagonal is all numbers or all gaps, and not both are gaps."""
    corner = range(min(len(table), len(columns), 40))
    halves = [
        [table.cell(i, columns[j]) for i in corner for j in corner if (j - i) * side > 0]
        for side in (1, -1)
    ]
    filled = [half for half in halves if not all(map(is_gap, half))]
    return bool(filled) and all(is_number(cell) for half in filled for cell in half)


def _check_diagonal(table: Sheet, plan: Plan, options: ReadOptions) -> None:
    """Ask what a table is, if it was taken for a matrix but has data on its diagonal."""
    meanings = {"matrix": "a distance matrix"} | ({"cities": "points"} if len(table) < 4 else {})
    meanings |= {} if options.kind else {"latin": "a Latin square"}
    if len(meanings) > 1 and len(table) > 1 and not has_filler_diagonal(table, plan.values):
        choices = (f"{option_hint('kind', kind)} for {what}" for kind, what in meanings.items())
        cause = f"the table is ambiguous, as its diagonal is not zero: pass {' or '.join(choices)}"
        raise LineError(cause, table.filled[0].line, AmbiguousKindError)
