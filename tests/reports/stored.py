"""The outputs stored in the shipped notebooks: refresh them, and tell when they are stale.

python -m tests.reports.stored [NOTEBOOK...]
"""

import base64
import hashlib
import io
import os
import re
import sys
import tempfile
from itertools import zip_longest
from pathlib import Path
from unittest.mock import patch

import matplotlib
import matplotlib.ft2font
import nbformat
import numpy as np
import seaborn
from bs4 import BeautifulSoup
from llvmlite.binding import get_host_cpu_name
from PIL import Image

from pslib.reports.build import execute
from pslib.reports.notebooks import (
    PACKAGE,
    notebooks_in,
    notebooks_named,
    read_notebook,
    shipped_folder,
)
from pslib.reports.stills import STILL, WIDGET, full_html, stills_in, svg_image
from pslib.solving.warm_up import compile_all

MAX_BYTES = 1_000_000
LOCAL_PATH = re.compile(
    "|".join(re.escape(f"{folder}{os.sep}") for folder in (PACKAGE.parent, sys.prefix, Path.home()))
    + r"|(?<![\w/+.])/(?:home|Users|tmp|usr|opt|var|private)/\w|\b[A-Z]:\\\w"
)
EMBEDDED = re.compile(r"data:image/(png|svg\+xml);base64,([^\"]*)")
NUMBER = r"[-−]?\d[\d,.]*(?:e[-+]?\d+)?"
DURATION = re.compile(rf"(?:< ?)?{NUMBER}\s?(?:[µμmn]?s|min|seconds?)\b")
ABOUT_TIME = re.compile(r"seconds|\btime|perf_counter")
DRAWN_WITH = (
    f"matplotlib {matplotlib.__version__}, seaborn {seaborn.__version__}, "
    f"FreeType {matplotlib.ft2font.__freetype_version__}, on {get_host_cpu_name()}"
)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def code_hash(notebook):
    code = "\0".join(cell.source for cell in code_cells(notebook))
    return hashlib.sha256(code.encode()).hexdigest()[:16]


def run(path, sliders=False):
    """The notebook, run as on a machine without the public benchmarks."""
    notebook = read_notebook(path)
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ, PSLIB_DATA=scratch):
        execute(notebook, scratch, sliders)
    return notebook


def for_storing(notebook):
    """Keep of a run only what shows in an untrusted notebook, and note what it came from."""
    for cell in code_cells(notebook):
        cell.execution_count = None  # the reader has yet to run it
        cell.outputs = [_portable(output) for output in cell.outputs if _lasts(output)]
    notebook.metadata.language_info = {"name": "python"}
    notebook.metadata.pslib = {"code": code_hash(notebook), "drawn_with": DRAWN_WITH}
    return notebook


def _lasts(output):
    return output.get("name") != "stderr" and WIDGET not in output.get("data", ())


def _portable(output):
    data = output.get("data", {})
    if "execution_count" in output:
        output.execution_count = None
    if STILL in data:
        data["text/html"] = data["text/html"].partition("<style>")[0]
    elif "image/svg+xml" in data:
        data.setdefault("text/html", svg_image(data.pop("image/svg+xml")))
    return output


def text_of(notebook):
    """The file's text. If it is too long, the largest tree viewers are stored as pictures alone."""
    stills = sorted((data[STILL] for data in stills_in(notebook)), key=lambda s: len(s["html"]))
    while len((text := nbformat.writes(notebook) + "\n").encode()) >= MAX_BYTES and stills:
        stills.pop()["html"] = ""
    return text


def faults(text):
    """What a shipped notebook with this text may not have."""
    notebook = nbformat.reads(text, as_version=4)
    everything = "\n".join([text, *map(full_html, stills_in(notebook))])
    found = [f"a local path, {path}" for path in set(LOCAL_PATH.findall(everything))]
    if "pslib-error" in "".join(data["text/html"] for data in stills_in(notebook)):
        found.append("an explorer that shows an error")
    return found + [f"{len(text.encode()):,} bytes"] * (len(text.encode()) >= MAX_BYTES)


def stale_cells(stored, fresh):
    """The first line of each cell that a fresh run shows differently, with the difference.

    Durations never count. Nor do the pictures beside one, or the numbers and pictures of a cell
    whose code speaks of time. Numbers and pixels count only on the kind of processor, and under
    the libraries, that made them: rounding in a linear programme can change a search. What a cell
    with a time limit shows depends on the machine's speed, so none of it counts.
    """
    same_set_up = stored.metadata.get("pslib", {}).get("drawn_with") == DRAWN_WITH
    stale = []
    for old, new in zip(code_cells(stored), code_cells(for_storing(fresh)), strict=True):
        if "time_limit" in old.source:
            continue
        (old_words, old_pictures), (new_words, new_pictures) = (
            _shown(cell, same_set_up) for cell in (old, new)
        )
        timed = ABOUT_TIME.search(old.source) or "DURATION" in old_words
        if old_words != new_words:
            pairs = enumerate(zip_longest(old_words, new_words))
            start = max(next(i for i, (a, b) in pairs if a != b) - 30, 0)
            change = f"{old_words[start:][:90]!r} is now {new_words[start:][:90]!r}"
        elif len(old_pictures) != len(new_pictures):
            change = "another number of pictures"
        elif same_set_up and not timed and any(map(_differ, old_pictures, new_pictures)):
            change = "another picture"
        else:
            continue
        stale.append(f"{old.source.splitlines()[0]}: {change}")
    return stale


def _shown(cell, with_numbers):
    """The words and the pictures of a cell's outputs."""
    texts, pictures = [], []
    for output in cell.outputs:
        data = output.get("data", {"text/plain": output.get("text", "")})
        if STILL in data:
            texts += [*data[STILL]["controls"], "of which in reports", *data[STILL]["grid"]]
        if "text/html" in data:
            texts.append(BeautifulSoup(data["text/html"], "html.parser").get_text(" "))
            for kind, encoded in EMBEDDED.findall(data["text/html"]):
                if kind == "png":
                    pictures.append(encoded)
                else:
                    texts += re.findall(r">([^<]+)</text>", base64.b64decode(encoded).decode())
        elif "image/png" in data:
            pictures.append(data["image/png"])
        else:
            texts.append(data.get("text/plain", ""))
    words = DURATION.sub("DURATION", " ".join(" ".join(texts).split()))
    is_timed = ABOUT_TIME.search(cell.source) or " seconds " in words
    return words if with_numbers and not is_timed else re.sub(NUMBER, "#", words), pictures


def _differ(*pictures):
    """Whether two PNG files differ by more than the smoothing of an edge."""
    old, new = (
        np.asarray(Image.open(io.BytesIO(base64.b64decode(png))).convert("RGBA").reduce(4), int)
        for png in pictures
    )
    return old.shape != new.shape or np.abs(old - new).max() > 64


def main(names):
    shipped = notebooks_in(shipped_folder())
    paths = [path for name in names for path in notebooks_named(name, shipped)] or shipped
    compile_all()
    status = 0
    for path in paths:
        notebook = read_notebook(path)
        text = text_of(for_storing(run(path) if code_cells(notebook) else notebook))
        if found := faults(text):
            print(f"{path.name} is left as it was, as it would have {' and '.join(found)}")
            status = 1
        else:
            path.write_text(text, encoding="utf-8", newline="\n")
            print(f"{path.name}: {len(text.encode()) / 1000:.0f} kB", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
