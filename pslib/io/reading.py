"""Find the family of problems that reads a file, and name the file in every error.

A family's `files` has `owns` and `read`. It adds `fit` if it reads tables, `resembles` if nothing
marks its format, and `WORDS` if that attribute of its problems holds words that a wrong encoding
would garble.
"""

import os
import re
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any

from pslib.errors import AmbiguousKindError, InputError, LineError, naming, option_hint
from pslib.family import FAMILIES
from pslib.io import decoding, workbook
from pslib.io.options import ReadOptions, read_options
from pslib.io.source import Fit, Source
from pslib.io.windows import NOT_READ, has_windows

_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".tab", ".dat", ".json", ".xlsx")


def read(path: str | os.PathLike[str], **options: Any) -> Any:
    """Read a problem from a file. Its `reading` says how the file was understood.

    Parameters
    ----------
    path : path
        A TSPLIB, .pls, .dzn, .mzn, .fzn, JSON, CSV, TSV, text or .xlsx file, or a job shop in the
        standard format or Taillard's, gzipped or not.
    **options
        `data` gives a MiniZinc model its parameters: a file, a dict, or a list of them.
        For what a file leaves open: format, kind, header, columns, hole, symbols, order, metric,
        missing, decimal, delimiter, encoding and sheet. The error or InputWarning for an ambiguous
        file names the one that settles it.

    Returns
    -------
    Problem
        A `TSP`, a `LatinSquare`, a `JobShop` or a general model, according to what the file holds.

    Raises
    ------
    InputError
        Naming the file, the line and the cause.
    """
    with naming(os.fspath(path)):
        data = decoding.file_bytes(Path(path).expanduser())
    return _read(data, os.fspath(path), read_options(options), Path(path).expanduser())


def read_bytes(data: bytes, filename: str, data_files: Any = None, **options: Any) -> Any:
    """Read a problem from the content of a file, such as an upload.

    Parameters
    ----------
    data : bytes
        The content, in any format that `read` takes.
    filename : str
        Its suffix hints at the format, its stem names a problem that has no name of its own, and
        errors quote it. No file of this name is opened.
    data_files : optional
        The option `data` of `read`, which here may also hold uploads as (name, content) pairs.
    **options
        The other options of `read`.

    Returns
    -------
    Problem
        As from `read`.

    Raises
    ------
    InputError
        Naming the file, the line and the cause.
    """
    return _read(data, filename, read_options(options | {"data": data_files}))


def _read(data: bytes, filename: str, chosen: ReadOptions, on_disk: Path | None = None) -> Any:
    path = PurePath(re.sub(r"(?i)\.gz$", "", filename))
    with naming(filename):
        data = decoding.unpacked(bytes(data))
        if not workbook.is_workbook(data):
            text, is_assumed = decoding.decode(data, chosen.encoding)
            source = Source(path.stem, path.suffix.lower(), chosen, text, path=on_disk)
            problem = _problem(source)
            if is_assumed and hasattr(problem.family.files, "WORDS"):
                words = getattr(problem, problem.family.files.WORDS)
                decoding.vet_assumed_encoding(words or (), text, filename)
            return problem
    with naming(filename, "row"):
        table, sheet = workbook.read_sheet(data, chosen.sheet)
    with naming(f"{filename}, sheet {sheet!r}", "row"):
        return _problem(Source(path.stem, ".xlsx", chosen, sheet=table))


def read_text(text: str, **options: Any) -> Any:
    """Read a problem from pasted text.

    Parameters
    ----------
    text : str
        The content, in any text format that `read` takes.
    **options
        As in `read`. There is no suffix to go by, so `format` may be needed.

    Returns
    -------
    Problem
        As from `read`.

    Raises
    ------
    InputError
        Naming the line and the cause.
    """
    chosen = read_options(options)
    with naming("pasted text"):
        return _problem(Source("", "", chosen, decoding.tidy(text)))


def _problem(source: Source) -> Any:
    try:
        return _reader(source).read(source)
    except InputError:
        # A format of bare numbers gets its turn last, so that it never takes another's table.
        for family in FAMILIES.values():
            resembles = getattr(family.files, "resembles", None)
            if resembles and not source.options.kind and resembles(source):
                return family.files.read(source)
        # Time windows break a table in many ways, none of which is the true cause.
        if not source.foreign and has_windows(source.text):
            raise LineError(NOT_READ) from None
        raise


def _reader(source: Source) -> ModuleType:
    """The `files` of the family whose own format this is, that is asked for, or fits best."""
    nouns = {family.files: family.noun for family in FAMILIES.values() if family.files}
    everyone, options = list(nouns), source.options
    asked = [one for one in everyone if options.kind in one.KINDS or options.any_of(one.OPTIONS)]
    if len(asked) > 1:
        second, first = nouns[asked[1]], nouns[asked[0]]
        raise InputError(f"the reader options mix those for {second} with those for {first}")
    owners = [one for one in everyone if one.owns(source)]
    if owners:
        owner = max(owners, key=lambda one: (one in asked, source.suffix in one.SUFFIXES))
        if asked and asked != [owner]:
            cause = f"this is {nouns[owner]}, but the reader options are for {nouns[asked[0]]}"
            raise InputError(cause)
        return owner
    if asked and source.table.rows:
        return asked[0]
    fits = {one: one.fit(source) for one in everyone if hasattr(one, "fit") and source.table.rows}
    is_table = source.suffix in _TABLE_SUFFIXES or options.format
    needed = max([Fit.MAYBE if is_table else Fit.LIKELY, *fits.values()])
    best = [one for one in fits if fits[one] == needed]
    if not best:
        formats = [*(one.FORMATS for one in everyone), "and tables in CSV, text, JSON or .xlsx"]
        is_other_json = source.json is not None and not source.table
        known = "JSON that holds no table" if is_other_json else source.foreign
        cause = f"this format ({known}) is not read" if known else "this format is not read"
        hint = ". If it is a table, say what it holds with kind=... (--kind)" * bool(source.table)
        raise LineError(f"{cause}. pslib reads {', '.join(formats)}{hint}")
    if len(best) > 1:
        kinds = (f"{option_hint('kind', one.KINDS[0])} for {nouns[one]}" for one in best)
        cause = f"the table is ambiguous: pass {' or '.join(kinds)}"
        raise LineError(cause, source.table.rows[0].line, AmbiguousKindError)
    return best[0]
