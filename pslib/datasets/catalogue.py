"""Which instances are on this computer. Nothing here uses the network."""

import csv
import difflib
import hashlib
import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from pslib.errors import InputError, shown
from pslib.io import read

# Optimal tour lengths from TSPLIB (G. Reinelt, 1991).
OPTIMA = Path(__file__).with_name("optima.csv")
# Proved optimal makespans, as JSPLIB lists them.
_MAKESPANS = Path(__file__).with_name("makespans.csv")
_INSTANCE_SUFFIXES = (".tsp", ".atsp", ".pls", ".dzn", ".json", ".txt", ".fzn")
_PUBLIC_INSTANCES = ("tsplib/*", "latin/*/*", "jobshop/*")


class Pin(NamedTuple):
    """Where a public file comes from. A source "a.zip!b" is member b of an archive."""

    file: str
    sha256: str
    repository: str
    commit: str
    source_path: str

    @property
    def name(self) -> str:
        """The instance's name, which its optimal tour shares."""
        return PurePosixPath(self.file).stem.removesuffix(".opt")

    def is_called(self, name: str) -> bool:
        """Whether this is the name of the instance, of its file or of a set that it is in."""
        return name in (self.name, self.file) or f"/{name.strip('/')}/" in f"/{self.file}"

    def holds(self, content: bytes) -> bool:
        """Whether this is the file's content."""
        return hashlib.sha256(content).hexdigest() == self.sha256


def pins() -> tuple[Pin, ...]:
    """Every public file that can be fetched."""
    return tuple(Pin(**row) for row in _records(Path(__file__).with_name("pins.csv")))


def data_folder() -> Path:
    """The shipped data, which is inside the package in a wheel and beside it in a checkout.

    Returns
    -------
    pathlib.Path
        The folder. The `bundled` instances are in its subfolder "instances".
    """
    package = Path(__file__).resolve().parent.parent
    return package / "data" if (package / "data").is_dir() else package.parent / "data"


def public_folder() -> Path:
    """Where the public data is kept, and where `fetch` puts it.

    Returns
    -------
    pathlib.Path
        The folder that the environment variable PSLIB_DATA names, or else pslib's folder in the
        user's cache. It need not exist yet.
    """
    if chosen := os.environ.get("PSLIB_DATA"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("pslib"))


def bundled() -> dict[str, Path]:
    """List the instances that ship with pslib.

    Returns
    -------
    dict of str to pathlib.Path
        Each instance's file, under the name that `load` takes.
    """
    return _by_name((data_folder() / "instances").glob("*"))


def public() -> dict[str, Path]:
    """List the public TSPs, Latin squares and job shops that are on this computer.

    Returns
    -------
    dict of str to pathlib.Path
        Each instance's file, under the name that `load` takes. It is empty until `fetch`, or the
        user, has put files in `public_folder`.
    """
    return _by_name(path for pattern in _PUBLIC_INSTANCES for path in public_folder().glob(pattern))


def load(name: str) -> Any:
    """Read a bundled or public instance by name. Nothing is downloaded.

    Parameters
    ----------
    name : str
        A key of `bundled` or, failing that, of `public`.

    Returns
    -------
    Problem
        The instance, which has this name whatever its file says.

    Raises
    ------
    InputError
        If there is no such instance, or it has to be fetched first.
    """
    path = bundled().get(name) or public().get(name)
    if path is None:
        raise InputError(_why_missing(name))
    problem = read(path)
    # The NAME inside a file can be that of another instance, with another optimum.
    problem._set(name=name)
    return problem


def optimum(name: str) -> int | None:
    """Look up the published optimum of a TSPLIB instance or of a public job shop.

    Parameters
    ----------
    name : str
        The instance's name, such as "gr21". Its file need not be on this computer.

    Returns
    -------
    int or None
        The tour length or makespan, or None if none is on record under this name.
    """
    rows = _records(OPTIMA) + _records(_MAKESPANS)
    return next((int(row["optimum"]) for row in rows if row["name"] == name), None)


@cache
def _records(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def _by_name(paths: Iterable[Path]) -> dict[str, Path]:
    instances = (path for path in paths if path.suffix in _INSTANCE_SUFFIXES and path.is_file())
    return {path.stem: path for path in sorted(instances, key=_natural_order)}


def _natural_order(path: Path) -> str:
    """Sort gr21 before gr120."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), path.as_posix().lower())


def _why_missing(name: str) -> str:
    fetchable = {pin.name for pin in pins() if any(map(Path(pin.file).match, _PUBLIC_INSTANCES))}
    if name in fetchable:
        advice = "set PSLIB_DATA to a folder that has the public data"
        return f"{name} is not in {public_folder()}: run `pslib fetch {name}`, or {advice}"
    close = difflib.get_close_matches(str(name), sorted({*bundled(), *public(), *fetchable}))
    advice = f"did you mean {' or '.join(close)}?" if close else "see bundled() and public()"
    return f"there is no instance named {shown(name)}: {advice}"
