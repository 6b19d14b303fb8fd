"""Fetch public benchmark files, each pinned by commit and SHA-256."""

import io
import os
import time
import zipfile
import zlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from pslib.datasets import catalogue
from pslib.datasets.catalogue import Pin
from pslib.errors import InputError, shown
from pslib.io.decoding import MAX_BYTES
from pslib.io.replacing import replace_file

DEFAULT_MIRROR = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 30
_RETRY_PAUSES = (0.5, 1, 2)  # seconds


def fetch(
    names: str | Iterable[str] = (),
    *,
    folder: str | os.PathLike[str] | None = None,
    mirror: str | None = None,
    progress: Callable[[int, int, str], object] | None = None,
) -> Path:
    """Download the public files that are absent or damaged, and return their folder.

    A dropped connection is tried again three times.

    Parameters
    ----------
    names : str or list of str, optional
        Sets ("tsplib", "latin", "latin/qwh", "sudoku", "jobshop", "minizinc") or instances
        ("hk48"). All by default.
    folder : path, optional
        By default, `public_folder`.
    mirror : str, optional
        The URL under which files lie as OWNER/REPOSITORY/COMMIT/PATH. By default, the
        environment variable PSLIB_MIRROR, or else GitHub.
    progress : function, optional
        Called after each file with the number done, the total and the file's name.

    Returns
    -------
    pathlib.Path
        The folder, which holds a subfolder for each set.

    Raises
    ------
    InputError
        If a file cannot be had or has the wrong hash. The files that did arrive are kept.
    """
    wanted = _select([names] if isinstance(names, str) else list(names))
    root = Path(folder).expanduser() if folder else catalogue.public_folder()
    mirror = (mirror or os.environ.get("PSLIB_MIRROR") or DEFAULT_MIRROR).rstrip("/")
    failures = []
    download = lru_cache(maxsize=1)(_download)  # the members of an archive follow one another
    for done, pin in enumerate(wanted, 1):
        if failure := _fetch_one(pin, root / pin.file, mirror, download):
            failures.append(f"{pin.file}: {failure}")
        if progress:
            progress(done, len(wanted), pin.file)
    if failures:
        count = f"{len(failures)} of {len(wanted)} files could not be fetched"
        raise InputError(f"{count}. The first is {failures[0]}")
    # The optima lie beside the instances, for programs that only see the folder.
    optima = root / "tsplib" / catalogue.OPTIMA.name
    if os.access(optima.parent, os.W_OK) and not optima.exists():
        replace_file(optima, catalogue.OPTIMA.read_bytes())
    return root


def _select(names: list[str]) -> list[Pin]:
    pins = catalogue.pins()
    for name in names:
        if not any(pin.is_called(name) for pin in pins):
            sets = ", ".join(sorted({pin.file.rpartition("/")[0] for pin in pins}))
            raise InputError(f"{shown(name)} is no public instance, nor one of the sets {sets}")
    return [pin for pin in pins if not names or any(pin.is_called(name) for name in names)]


def _fetch_one(pin: Pin, target: Path, mirror: str, download: Callable[[str], bytes]) -> str | None:
    """Return what is wrong with this one file. Raise if the others would fail too."""
    import requests

    path, _, member = pin.source_path.partition("!")
    try:
        if target.is_file() and pin.holds(target.read_bytes()):
            return None
        content = download(f"{mirror}/{pin.repository}/{pin.commit}/{path}")
        if member:  # only members are pinned, so the archive is not kept
            with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(member) as file:
                content = file.read(MAX_BYTES)
        if not pin.holds(content):
            return "its SHA-256 is not the pinned one, so it was discarded"
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_file(target, content)
    except requests.HTTPError as error:
        return f"the server answered {error}"
    except requests.RequestException as error:
        raise InputError(
            f"cannot download from {mirror} ({type(error).__name__}). Check the connection and "
            "try again, or set PSLIB_DATA to a folder that has the public data"
        ) from None
    except OSError as error:
        raise InputError(f"cannot write {target}: {str(error.strerror).lower()}") from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError):
        return "its archive is damaged or does not hold it"
    return None


def _download(url: str, retries: int = 0) -> bytes:
    """Try again if the connection drops. An answer such as 404 is final."""
    import requests

    try:
        response = requests.get(url, timeout=_TIMEOUT_SECONDS)
    except (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError):
        if retries == len(_RETRY_PAUSES):
            raise
        time.sleep(_RETRY_PAUSES[retries])
        return _download(url, retries + 1)
    response.raise_for_status()
    return response.content
