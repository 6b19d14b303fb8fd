"""Find the family of problems that reads a file, and name the file in every error."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any

from pslib.errors import InputError
from pslib.io import decoding, workbook
from pslib.io.options import LineError, read_options
from pslib.io.source import Fit, Source
from pslib.problems.base import option_hint

_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".tab", ".dat", ".json", ".xlsx")


def read(path: str | os.PathLike[str], **options: Any) -> Any:
    """Read a TSP or a Latin square from a file. Its `reading` says how the file was understood.

    Parameters
    ----------
    path : path
        A TSPLIB, .pls, .dzn, JSON, CSV, TSV, text or .xlsx file, gzipped or not.
    **options
        For what a file leaves open: format, kind, header, columns, hole, symbols, order, metric,
        missing, decimal, delimiter, encoding and sheet. The error or InputWarning for an ambiguous
        file names the one that settles it.

    Raises
    ------
    InputError
        Naming the file, the line and the cause.
    """
    with _naming(os.fspath(path)):
        data = decoding.file_bytes(Path(path).expanduser())
    return read_bytes(data, os.fspath(path), **options)


def read_bytes(data: bytes, filename: str, **options: Any) -> Any:
    """Read the content of an uploaded file, with the options of `read`."""
    chosen = read_options(options)
    path = PurePath(re.sub(r"(?i)\.gz$", "", filename))
    with _naming(filename):
        data = decoding.unpacked(bytes(data))
        if not workbook.is_workbook(data):
            text, is_assumed = decoding.decode(data, chosen.encoding)
            source = Source(path.stem, path.suffix.lower(), chosen, text)
            family = _family(source)
            problem = family.read(source)
            if is_assumed:
                decoding.vet_assumed_encoding(family.names(problem) or (), text, filename)
            return problem
    with _naming(filename, "row"):
        table, sheet = workbook.read_sheet(data, chosen.sheet)
    with _naming(f"{filename}, sheet {sheet!r}", "row"):
        source = Source(path.stem, ".xlsx", chosen, sheet=table)
        return _family(source).read(source)


def read_text(text: str, **options: Any) -> Any:
    """Read pasted text in any format, with the options of `read`."""
    chosen = read_options(options)
    with _naming("pasted text"):
        source = Source("", "", chosen, decoding.tidy(text))
        return _family(source).read(source)


def read_tour(path: str | os.PathLike[str]) -> list[int]:
    """Read a TSPLIB tour as city numbers from 1."""
    from pslib.io import tsplib

    with _naming(os.fspath(path)):
        data = decoding.unpacked(decoding.file_bytes(Path(path).expanduser()))
        return tsplib.read_tour(decoding.decode(data, None)[0])


def families() -> dict[str, ModuleType]:
    """The module that reads and writes each kind of problem."""
    from pslib.io import latin_files, tsp_files

    return {"tsp": tsp_files, "latin": latin_files}


def _family(source: Source) -> ModuleType:
    """The family whose own format this is, else the one that the options ask for or fits best."""
    everyone, options = list(families().values()), source.options
    asked = [one for one in everyone if options.kind in one.KINDS or options.any_of(one.OPTIONS)]
    if len(asked) > 1:
        cause = f"the reader options mix those for {asked[1].NAME} with those for {asked[0].NAME}"
        raise InputError(cause)
    owners = [one for one in everyone if one.owns(source)]
    for owner in sorted(owners, key=lambda one: source.suffix not in one.SUFFIXES):
        if asked and asked != [owner]:
            cause = f"this is {owner.NAME}, but the reader options are for {asked[0].NAME}"
            raise InputError(cause)
        return owner
    if asked and source.table.rows:
        return asked[0]
    fits = {one: one.fit(source) if source.table.rows else Fit.NO for one in everyone}
    is_table = source.suffix in _TABLE_SUFFIXES or options.format
    best = [one for one in everyone if fits[one] == max(fits.values())]
    if fits[best[0]] < (Fit.MAYBE if is_table else Fit.LIKELY):
        formats = ", ".join(one.FORMATS for one in everyone)
        raise LineError(
            f"this format{f' ({source.foreign})' if source.foreign else ''} is not read. pslib "
            f"reads {formats}, and tables in CSV, text, JSON or .xlsx"
            + ". If it is a table, say what it holds with kind=... (--kind)"
            * bool(source.table)
        )
    if len(best) > 1:
        kinds = (f"{option_hint('kind', one.KINDS[0])} for {one.NAME}" for one in best)
        cause = f"the table is ambiguous: pass {' or '.join(kinds)}"
        raise LineError(cause, source.table.rows[0].line)
    return best[0]


@contextmanager
def _naming(source: str, unit: str = "line") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        place = f"{source}, {unit} {error.line}" if isinstance(error, LineError) else source
        raise InputError(f"{place}: {error}") from None
