"""Where the notebooks are: shipped with pslib, or copied out for editing."""

import re
from collections.abc import Iterable
from pathlib import Path

import nbformat

from pslib.errors import InputError

PACKAGE = Path(__file__).resolve().parent.parent
DEFAULT_FOLDER = Path("pslib-notebooks")


def shipped_folder() -> Path:
    """The notebooks that came with pslib: in the package of a wheel, beside it in a checkout."""
    inside = PACKAGE / "notebooks"
    return inside if inside.is_dir() else PACKAGE.parent / "notebooks"


def in_order(paths: Iterable[Path]) -> list[Path]:
    """Sorted by name, with numbers by their size: 10 comes after 9."""
    return sorted(
        paths, key=lambda path: (re.sub(r"\d+", lambda n: n[0].zfill(20), path.name), path)
    )


def notebooks_in(folder: Path) -> list[Path]:
    """The notebooks in a folder, in reading order."""
    return in_order(path for path in folder.glob("*.ipynb") if not path.name.startswith("."))


def read_notebook(path: Path) -> nbformat.NotebookNode:
    """The notebook in a file."""
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise InputError(f"{path} is not a Jupyter notebook") from error


def nearby_copy() -> Path | None:
    """The working folder, or the usual folder in it, if it holds any of pslib's notebooks."""
    names = [path.name for path in notebooks_in(shipped_folder())]
    folders = (Path(), Path("notebooks"), DEFAULT_FOLDER)
    return next((f for f in folders if any((f / name).exists() for name in names)), None)


def copy_missing(folder: Path) -> list[Path]:
    """Copy the shipped notebooks that `folder` lacks, and return the new files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        sources = notebooks_in(shipped_folder())
        return [folder / source.name for source in sources if _copy(source, folder / source.name)]
    except OSError as error:
        raise InputError(f"cannot copy the notebooks to {folder}: {error.strerror}") from error


def _copy(source: Path, target: Path) -> bool:
    content = source.read_bytes()
    try:
        with target.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    return True


def find_notebooks(names: Iterable[str]) -> list[Path]:
    """The notebooks meant by files, folders or short names such as ``tsp``; all, given none."""
    usual = notebooks_in(nearby_copy() or shipped_folder())
    found = [path for name in names for path in notebooks_named(name, usual)]
    return list(dict.fromkeys(path.resolve() for path in found or usual))


def notebooks_named(name: str, usual: list[Path]) -> list[Path]:
    """The notebooks meant by a file, a folder, or a short name among the `usual` ones."""
    if Path(name).is_file():
        return [Path(name)]
    matches = notebooks_in(Path(name)) or [
        path for path in usual if name in (path.name, path.stem, path.stem.partition("_")[2])
    ]
    if not matches:
        choices = ", ".join(path.stem for path in usual)
        raise InputError(f"no notebook {name}: give a file, a folder of them, or one of {choices}")
    return matches
