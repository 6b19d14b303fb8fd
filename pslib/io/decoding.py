"""From a file's bytes to its text: the one place that knows about encodings and line ends."""

import gzip
import io
import re
import zlib
from collections.abc import Iterable
from pathlib import Path

from pslib.errors import InputError, LineError, option_hint, shown, warn

MAX_BYTES = 200_000_000

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_NOT_TEXT = "this format is not read, as it is neither text nor an .xlsx workbook"
_BINARY = re.compile(rb"%PDF|\x89PNG|\xff\xd8\xff|PAR1\x15|SQLite f|\x93NUMPY|MATLAB 5")
# What other code pages look like in Windows-1252: runs of accents, signs inside words,
# bytes that it leaves undefined, or an accented capital after a small letter.
_GARBLED = re.compile(r"[À-ÿ]{4}|^[À-ÿ]{2,}$|[^\W\d][£¥³¹¼¾¿¯„†‡]|[£¥¼¾¯][^\W\d]|\ufffd|[a-z][À-Þ]")


def check_bytes(size: int) -> None:
    """Refuse content that is too large to hold."""
    if size > MAX_BYTES:
        raise InputError(f"the content is larger than the limit of {MAX_BYTES // 10**6} MB")


def file_bytes(path: Path) -> bytes:
    """The content of a file, with the system's errors in words."""
    try:
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return _read_within_limit(file)
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}") from None


def unpacked(data: bytes) -> bytes:
    """Undo gzip, in which TSPLIB is distributed."""
    check_bytes(len(data))
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as file:
            return _read_within_limit(file)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip archive is damaged") from None


def _read_within_limit(file: io.BufferedIOBase) -> bytes:
    content = bytearray()
    while chunk := file.read(2**20):
        content += chunk
        check_bytes(len(content))
    return bytes(content)


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether nothing showed its encoding so that Windows-1252 was assumed."""
    if _BINARY.match(data):
        raise InputError(_NOT_TEXT)
    known = encoding or _marked_encoding(data)
    try:
        return tidy(data.decode(known or "utf-8")), False
    except LookupError:
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeError as error:
        if known:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            advice = "name its encoding with encoding=... (--encoding)"
            raise LineError(f"the text is not valid {known}: {advice}", line) from None
    return tidy(data.decode("cp1252", errors="replace")), True


def _marked_encoding(data: bytes) -> str | None:
    for encoding in _UNICODE:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > max(len(high) / 3, 4 * low.count(0)):
            return encoding
    return None


def tidy(text: str) -> str:
    """Unify line ends, and drop invisible marks that editors leave behind."""
    check_bytes(len(text))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\0")
    if "\0" in text:
        raise LineError(f"there is a zero byte: {_NOT_TEXT}", line_of(text, "\0"))
    text = re.sub(r"(?m)^```\w*$", "", text)  # copied along with a Markdown code block
    if not text.strip():
        raise LineError("the file is empty")
    return text


def line_of(text: str, place: int | str) -> int:
    """The line of a position in a text, or on which some words first stand. Else the first."""
    position = text.find(place) if isinstance(place, str) else place
    return text.count("\n", 0, max(position, 0)) + 1


def vet_assumed_encoding(names: Iterable[object], text: str, filename: str) -> None:
    """Refuse names that a wrong code page has garbled, and warn if others depend on it."""
    affected = [name for name in names if isinstance(name, str) and not name.isascii()]
    advice = f"name its code page, as in {option_hint('encoding', 'cp1250')}"
    for name in filter(_GARBLED.search, affected):
        cause = f"the file is not UTF-8, and {shown(name)} looks wrong in Windows-1252: {advice}"
        raise LineError(cause, line_of(text, name))
    if affected:
        reading = f"{filename} is not UTF-8 and was read as Windows-1252"
        warn(f"{reading}. If {shown(affected[0])} looks wrong, {advice}")
