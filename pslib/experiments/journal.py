"""The results file: one line of JSON a run, appended as each run finishes."""

import gzip
import json
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TextIO

from pslib.errors import InputError
from pslib.io.replacing import replace_file

FORMAT, FORMAT_VERSION = "pslib-results", 1
Record = dict[str, Any]

_OPENING = json.dumps({"format": FORMAT})[:-1].encode()
_REQUIRED = {"key", "instance", "labels", "options", "seed", "outcome"}


def read_records(path: Path) -> list[Record]:
    """Every whole record in a results file, oldest first."""
    try:
        content = path.read_bytes()
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    # The last line is empty, unless its writing is under way or was cut short.
    *whole, last = content.split(b"\n")
    lines = [*filter(bytes.strip, whole), last]
    parsed = [_parse(line, path) for line in lines]
    records = [record for record in parsed if record is not None]
    if not records and not all(map(_is_torn, lines)):
        raise InputError(f"{path} is not a pslib results file: give another name")
    if damaged := parsed[:-1].count(None):
        warnings.warn(f"{path}: {damaged} damaged line(s) were passed over", stacklevel=2)
    return records


def appending(path: Path) -> TextIO:
    """Open a results file to add to. Once a line is written, killing the process loses nothing."""
    if path.suffix == ".gz":
        raise InputError(f"{path}: a compressed results file can be read, but not added to")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _mend_last_line(path)
        return path.open("a", buffering=1, newline="\n")
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from error


def write_compressed(path: Path, records: Iterable[Record]) -> None:
    """Replace `path` in one step by a gzipped results file."""
    replace_file(path, gzip.compress("".join(map(as_line, records)).encode(), mtime=0))


def as_line(record: Record) -> str:
    """A record as it stands in the file, in ASCII."""
    stamped = {"format": FORMAT, "format_version": FORMAT_VERSION, **record}
    return json.dumps(stamped, default=str) + "\n"


def _parse(line: bytes, path: Path) -> Record | None:
    try:
        record = json.loads(line)
    except ValueError:
        return None
    if not isinstance(record, dict) or record.pop("format", None) != FORMAT:
        return None
    if (version := record.pop("format_version", None)) != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this pslib reads version "
            f"{FORMAT_VERSION}: upgrade pslib, or give another name"
        )
    return record if record.keys() >= _REQUIRED else None


def _is_torn(line: bytes) -> bool:
    """Whether a line could be the start of a record whose writing was cut short."""
    return line.startswith(_OPENING) or _OPENING.startswith(line)


def _mend_last_line(path: Path) -> None:
    """Cut off a record that a kill tore, so that the next one starts on a line of its own."""
    content = path.read_bytes() if path.exists() else b""
    unfinished = content.rpartition(b"\n")[2]
    if unfinished and _is_torn(unfinished) and _parse(unfinished, path) is None:
        os.truncate(path, len(content) - len(unfinished))
    elif unfinished:
        with path.open("ab") as file:
            file.write(b"\n")
