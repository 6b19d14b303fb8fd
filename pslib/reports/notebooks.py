"""Where the notebooks are: shipped with pslib, or copied out for editing."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import nbformat

from pslib.errors import InputError

PACKAGE = Path(__file__).resolve().parent.parent
DEFAULT_FOLDER = Path("pslib-notebooks")
START = "01_start.ipynb"
#: What earlier releases called each notebook. Users' folders still have these names.
FORMER_NAMES = {
    START: "0_start.ipynb",
    "02_the_algorithm.ipynb": "8_the_algorithm.ipynb",
    "03_search_trees.ipynb": "4_search_trees.ipynb",
    "04_theory.ipynb": "1_theory.ipynb",
    "05_tsp.ipynb": "2_tsp.ipynb",
    "06_latin_squares.ipynb": "3_latin_squares.ipynb",
    "07_your_own_problem.ipynb": "5_your_own_problem.ipynb",
    "08_job_shop.ipynb": "9_job_shop.ipynb",
    "09_paper_tables.ipynb": "6_paper_tables.ipynb",
    "10_when_to_partition.ipynb": "7_when_to_partition.ipynb",
    "11_why_it_works.ipynb": "10_why_it_works.ipynb",
}
OTHER_NAME = FORMER_NAMES | {former: name for name, former in FORMER_NAMES.items()}
ANSWER = re.compile(rb"<details><summary>Answer</summary>.*?</details>", re.DOTALL)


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
    names = [*(path.name for path in notebooks_in(shipped_folder())), *FORMER_NAMES.values()]
    folders = (Path(), Path("notebooks"), DEFAULT_FOLDER)
    return next((f for f in folders if any((f / name).exists() for name in names)), None)


def names_in(folder: Path) -> dict[str, str]:
    """For each shipped notebook, the name that it has in `folder`, or would get there.

    A folder from an earlier release keeps to the former names, which its notebooks link to.
    """
    present = {path.name for path in notebooks_in(folder)}
    is_earlier = START not in present and not present.isdisjoint(FORMER_NAMES.values())
    names = {path.name: path.name for path in notebooks_in(shipped_folder())}
    return names | {
        name: former
        for name, former in FORMER_NAMES.items()
        if name not in present and (is_earlier or former in present)
    }


def copy_missing(folder: Path, answers: bool = True) -> list[Path]:
    """Copy the shipped notebooks whose topics `folder` lacks, and return the new files."""
    copied = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        names = names_in(folder)
        for name, local in names.items():
            content = _adapted(name, names, answers)
            with suppress(FileExistsError), (folder / local).open("xb") as file:
                file.write(content)
                copied.append(folder / local)
    except OSError as error:
        raise InputError(f"cannot copy the notebooks to {folder}: {error.strerror}") from error
    return copied


def _adapted(name: str, names: dict[str, str], answers: bool) -> bytes:
    """A shipped notebook, with its links turned to the `names` that its neighbours have."""
    content = (shipped_folder() / name).read_bytes()
    for shipped, local in names.items():
        content = content.replace(f"]({shipped}".encode(), f"]({local}".encode())
    # An answer starts and ends inside strings of one cell, so what is left is still JSON.
    return content if answers else ANSWER.sub(b"", content)


def find_notebooks(names: Iterable[str]) -> list[Path]:
    """The notebooks meant by files, folders or short names such as ``tsp``; all, given none."""
    usual = notebooks_in(nearby_copy() or shipped_folder())
    found = [path for name in names for path in notebooks_named(name, usual)]
    return list(dict.fromkeys(path.resolve() for path in found or usual))


def notebooks_named(name: str, usual: list[Path]) -> list[Path]:
    """The notebooks meant by a file, a folder, or a short name among the `usual` ones.

    A shipped notebook answers to its present name and to its former one.
    """
    if Path(name).is_file():
        return [Path(name)]
    matches = notebooks_in(Path(name)) or [
        path for path in usual if name in (path.name, path.stem, path.stem.partition("_")[2])
    ]
    if not matches and (other := OTHER_NAME.get(f"{Path(name).stem}.ipynb")):
        among = usual if Path(name).name == name else notebooks_in(Path(name).parent)
        matches = [path for path in among if path.name == other]
    if not matches:
        choices = ", ".join(path.stem for path in usual)
        raise InputError(f"no notebook {name}: give a file, a folder of them, or one of {choices}")
    return matches
