"""Recognise a file's format, and name the file in every error."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

from pslib.errors import InputError
from pslib.io import decoding, squares, tsplib, workbook
from pslib.io.delimited import Table, split_table
from pslib.io.options import LineError, ReadOptions, read_options
from pslib.io.tables import read_table
from pslib.problems.latin import LatinSquare
from pslib.problems.tsp import TSP

_SUFFIXES = {".tsp": "tsplib", ".atsp": "tsplib", ".tour": "tsplib", ".pls": "pls"}
_SUFFIXES |= {".dzn": "dzn", ".json": "json"}
_SIGNATURES = {
    "tsplib": r"(?im)^[ \t]*(EDGE_WEIGHT_TYPE|(NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION)\b",
    "json": r'\A\s*(\{\s*"|\[\s*\[)',
    "dzn": r"(?i)=\s*(\[\s*\||array2d)",
}


def read(path: str | os.PathLike[str], **options: Any) -> TSP | LatinSquare:
    """Read a TSP or a Latin square from a file.

    Parameters
    ----------
    path : path
        A TSPLIB, .pls, .dzn, JSON, CSV, TSV, text or .xlsx file, gzipped or not.
    **options
        For what a file leaves open: format, kind, hole, symbols, order, metric, missing, decimal,
        delimiter, encoding and sheet. An ambiguous file's error names the one that settles it.

    Raises
    ------
    InputError
        Naming the file, the line and the cause.
    """
    with _naming(os.fspath(path)):
        data = decoding.file_bytes(Path(path).expanduser())
    return read_bytes(data, os.fspath(path), **options)


def read_bytes(data: bytes, filename: str, **options: Any) -> TSP | LatinSquare:
    """Read the content of an uploaded file, with the options of `read`."""
    chosen = read_options(options)
    path = PurePath(re.sub(r"(?i)\.gz$", "", filename))
    with _naming(filename):
        data = decoding.unpacked(bytes(data))
        if not workbook.is_workbook(data):
            text, is_assumed = decoding.decode(data, chosen.encoding)
            problem = _parse(text, chosen, path.stem, path.suffix.lower())
            if is_assumed:
                names = problem.labels if isinstance(problem, TSP) else problem.symbols
                decoding.vet_assumed_encoding(names or (), text, filename)
            return problem
    with _naming(filename, "row"):
        table, sheet = workbook.read_sheet(data, chosen.sheet)
    with _naming(f"{filename}, sheet {sheet!r}", "row"):
        return read_table(table, chosen, path.stem)


def read_text(text: str, **options: Any) -> TSP | LatinSquare:
    """Read pasted text in any format, with the options of `read`."""
    chosen = read_options(options)
    with _naming("pasted text"):
        return _parse(decoding.tidy(text), chosen, "", "")


def read_tour(path: str | os.PathLike[str]) -> list[int]:
    """Read a TSPLIB tour as city numbers from 1."""
    with _naming(os.fspath(path)):
        data = decoding.unpacked(decoding.file_bytes(Path(path).expanduser()))
        return tsplib.read_tour(decoding.decode(data, None)[0])


@contextmanager
def _naming(source: str, unit: str = "line") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        place = f"{source}, {unit} {error.line}" if isinstance(error, LineError) else source
        raise InputError(f"{place}: {error}") from None


def _format(text: str, suffix: str) -> str:
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    opening = text[:100_000]
    for name, signature in _SIGNATURES.items():
        if re.search(signature, opening):
            return name
    is_pls = squares.PLS_HEADING.search(opening) and re.search(r"\s-1\s", opening)
    return "pls" if is_pls else "table"


def _parse(text: str, options: ReadOptions, name: str, suffix: str) -> TSP | LatinSquare:
    found = options.format or _format(text, suffix)
    if found == "table":
        return read_table(split_table(text, options, suffix), options, name)
    if found == "json" and text.lstrip().startswith("["):
        return read_table(Table(squares.bare_json_rows(text)), options, name)
    if found == "tsplib":
        if options.about_a_square:
            raise InputError("this is a TSP, but the reader options are for a Latin square")
        return tsplib.read_tsplib(text, options, name)
    if options.about_a_tsp:
        raise InputError("this is a Latin square, but the reader options are for a TSP")
    readers = {"pls": squares.read_pls, "dzn": squares.read_dzn, "json": squares.read_json}
    return readers[found](text, options, name)
