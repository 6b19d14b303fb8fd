"""Which instances are on this computer. Nothing here uses the network."""

import csv
import difflib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from pslib.checks import shown
from pslib.errors import InputError
from pslib.io import read

# Optimal tour lengths from TSPLIB (G. Reinelt, 1991).
OPTIMA = Path(__file__).with_name("optima.csv")
_PINS = Path(__file__).with_name("pins.csv")
_INSTANCE_SUFFIXES = (".tsp", ".atsp", ".pls", ".dzn", ".json", ".txt", ".fzn")


@dataclass(frozen=True)
class Pin:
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


@cache
def pins() -> tuple[Pin, ...]:
    """Every public file that can be fetched."""
    with _PINS.open(encoding="utf-8", newline="") as file:
        return tuple(Pin(**row) for row in csv.DictReader(file))


def data_folder() -> Path:
    """The shipped data, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "data" if (package / "data").is_dir() else package.parent / "data"


def public_folder() -> Path:
    """Where public data is kept: the folder that PSLIB_DATA names, or else the user's cache."""
    if chosen := os.environ.get("PSLIB_DATA"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("pslib"))


def bundled() -> dict[str, Path]:
    """The files of the instances that ship with pslib, by name."""
    return _by_name((data_folder() / "instances").glob("*"))


def public() -> dict[str, Path]:
    """The files of the public instances that are on this computer, by name."""
    folder = public_folder()
    return _by_name([*folder.glob("tsplib/*"), *folder.glob("latin/*/*")])


def load(name: str) -> Any:
    """Read a bundled or public instance by name."""
    path = bundled().get(name) or public().get(name)
    if path is None:
        raise InputError(_why_missing(name))
    problem = read(path)
    # The NAME inside a file can be that of another instance, with another optimum.
    problem._set(name=name)
    return problem


def optimum(name: str) -> int | None:
    """The published optimal tour length of the TSPLIB instance of this name, if it is known."""
    return _optima().get(name)


@cache
def _optima() -> dict[str, int]:
    with OPTIMA.open(encoding="utf-8", newline="") as file:
        return {row["name"]: int(row["optimum"]) for row in csv.DictReader(file)}


def _by_name(paths: Iterable[Path]) -> dict[str, Path]:
    instances = (path for path in paths if path.suffix in _INSTANCE_SUFFIXES and path.is_file())
    return {path.stem: path for path in sorted(instances, key=_natural_order)}


def _natural_order(path: Path) -> str:
    """Sort gr21 before gr120."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), path.as_posix().lower())


def _why_missing(name: str) -> str:
    fetchable = {pin.name for pin in pins() if pin.file.startswith(("tsplib/", "latin/"))}
    if name in fetchable:
        return (
            f"{name} is not in {public_folder()}: run `pslib fetch {name}`, "
            "or set PSLIB_DATA to a folder that has the public data"
        )
    close = difflib.get_close_matches(str(name), sorted({*bundled(), *public(), *fetchable}))
    advice = f"did you mean {' or '.join(close)}?" if close else "see bundled() and public()"
    return f"there is no instance named {shown(name)}: {advice}"
