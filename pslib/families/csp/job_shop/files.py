"""Job shops in the standard format and in Taillard's.

Both start with the numbers of jobs and machines. The standard format then has a row of (machine,
duration) pairs for each job. Taillard's has a row of durations for each, and then one of machines.
"""

import re
from statistics import fmean

from pslib.errors import InputError, LineError, check_size, on_lines, warn
from pslib.families.csp.job_shop import MOST_OPERATIONS
from pslib.families.csp.job_shop.problem import JobShop
from pslib.io.delimited import split_table
from pslib.io.numbers import Row, is_number, is_word, size_of, whole_number
from pslib.io.python import call, literal, rows_of
from pslib.io.source import Source
from pslib.io.writing import commented, lines, rows_csv

FORMATS, EXAMPLE = "job shops", "2 3\n0 3  1 2  2 4\n1 4  0 2  2 1"
PROMPT = "Upload or paste a job shop, in the standard format or Taillard's."
KINDS, OPTIONS, SUFFIXES = ("job-shop",), (), ()
_MOST_CHARACTERS = 2_000_000  # of a file that may be a shop, or a collection of them


def owns(source: Source) -> bool:
    """No suffix or keyword marks a shop, so it waits for `resembles` unless the user names it."""
    return source.options.kind in KINDS


def resembles(source: Source) -> bool:
    """Whether a file that nothing else reads is a shop, though perhaps a faulty one."""
    if source.foreign or len(source.text) > _MOST_CHARACTERS:
        return False
    try:
        size, rows, labels = _parts(source)
    except InputError:
        return False
    jobs, machines = map(size_of, size.cells[:2])
    if labels or not rows:
        return bool(labels)
    if _is_taillard(size, rows, labels):
        route = set(map(size_of, rows[-1].cells))
        return len(size.cells) != len(route) == machines >= max(route)
    # Rows as long as the second number are those of a table under its dimensions.
    has_pairs = any(2 < len(cells) != machines and len(cells) % 2 == 0 for _, cells in rows)
    known = fmean(size_of(cell) <= machines for _, cells in rows for cell in cells[::2])
    return len(size.cells) == 2 and jobs > 0 and has_pairs and known > 0.75


def read(source: Source) -> JobShop:
    """Read a shop, and note how the file was understood."""
    size, rows, labels = _parts(source)
    jobs, machines = _numbers(Row(size.line, size.cells[:2]))
    with on_lines([size.line]):
        check_size(jobs, MOST_OPERATIONS, "the number of jobs")
        check_size(machines, MOST_OPERATIONS, "the number of machines")
    is_taillard = _is_taillard(size, rows, labels)
    needed = jobs * (1 + is_taillard)
    rows, rest = rows[:needed], rows[needed:]
    if len(rest) > 1 and len(rest[0].cells) == len(size.cells) != len(rows[-1].cells):
        warn(f"only the first job shop is read: another starts on line {rest[0].line}")
    elif rest or len(rows) < needed:
        cause = f"{jobs} jobs need {needed} rows of numbers, but there are {len(rows + rest)}"
        raise LineError(f"by line {size.line}, {cause}", (rest[:1] or [size, *rows])[-1].line)
    routes, times = _halves(rows, machines, labels) if is_taillard else _pairs(rows)
    visits = [machine for route in routes for machine in _numbers(route)]
    first = int(visits.count(machines) + is_taillard > visits.count(0))
    listed = []
    for route, durations in zip(routes, times, strict=True):
        visited = [machine - first for machine in _numbers(route)]
        for machine in (one + first for one in visited if not 0 <= one < machines):
            cause = f"the {machines} machines are numbered {first} to {machines + first - 1}"
            raise LineError(f"there is no machine {machine}: {cause}", route.line)
        listed.append(tuple(zip(visited, _numbers(durations), strict=True)))
    with on_lines([row.line for row in times]):
        shop = JobShop(tuple(listed), source.name or JobShop.name)
    odd = sum(sorted(machine for machine, _ in job) != [*range(machines)] for job in shop.jobs)
    return shop.read_as(
        f"a job shop of {jobs} jobs and {machines} machines",
        "Taillard's format" if is_taillard else "the standard format",
        f"machines counted from {first}",
        f"jobs that skip or repeat machines: {odd}" * bool(odd),
        "the first of several in the file" * bool(rest),
    )


def _parts(source: Source) -> tuple[Row, list[Row], list[str]]:
    """The line of sizes, the later rows of numbers, and Taillard's labels between them."""
    text = re.sub(r"[ \t]#.*", "", source.text)
    rows, labels = list[Row](), []
    for line, cells in (source.sheet or split_table(text, source.options, source.suffix)).rows:
        cells = " ".join(cells).split()
        # Titles have more words than numbers. A job's row may have a slip, to be named later.
        numbers, words = sum(map(is_number, cells)), sum(map(is_word, cells))
        if label := re.fullmatch(r"(times|machines) ?:?", " ".join(cells).lower()):
            labels += [label[1]] * bool(rows)
        elif numbers > words and (rows or numbers > 1):
            rows.append(Row(line, cells))
    if not rows:
        raise LineError("a job shop starts with a line of two numbers: its jobs and its machines")
    return rows[0], rows[1:], labels


def _is_taillard(size: Row, rows: list[Row], labels: list[str]) -> bool:
    jobs, machines = map(size_of, size.cells[:2])
    is_unlabelled = len(rows) == 2 * jobs and {len(row.cells) for row in rows} == {machines}
    return bool(labels) or is_unlabelled


def _pairs(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Each job's machines and its durations, from the standard format."""
    for line, cells in (row for row in rows if len(row.cells) % 2):
        cause = f"a job is pairs of a machine and a duration, but this row has {len(cells)} numbers"
        raise LineError(cause, line)
    return [Row(at, row[::2]) for at, row in rows], [Row(at, row[1::2]) for at, row in rows]


def _halves(rows: list[Row], machines: int, labels: list[str]) -> tuple[list[Row], list[Row]]:
    """Each job's machines and its durations, from Taillard's format."""
    for line, cells in (row for row in rows if len(row.cells) != machines):
        raise LineError(f"this row has {len(cells)} numbers, for {machines} machines", line)
    upper, lower = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    return (upper, lower) if labels[:2] == ["machines", "times"] else (lower, upper)


def _numbers(row: Row) -> list[int]:
    return [whole_number(cell, row.line, "an entry") for cell in row.cells]


def python_source(shop: JobShop) -> str:
    """A call that rebuilds the shop."""
    variant = {"semi_active": "True"} if shop.semi_active else {}
    return call("pslib.JobShop", rows_of(shop.jobs), name=literal(shop.name), **variant)


def _standard(shop: JobShop) -> str:
    rows = ("  ".join(f"{machine} {duration}" for machine, duration in job) for job in shop.jobs)
    return lines(*commented("#", shop.name), f"{len(shop.jobs)} {shop.machines}", *rows)


def _schedule(shop: JobShop, solution: dict[str, int]) -> str:
    rows = [
        (name, job, machine, solution[name], solution[name] + duration)
        for name, job, machine, duration, _ in shop._tasks()
    ]
    return rows_csv([("operation", "job", "machine", "start", "end"), *rows])


WRITERS, SOLUTION_WRITERS = {".txt": _standard}, {".csv": _schedule}
