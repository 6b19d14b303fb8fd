"""Run notebooks and write their reports."""

import json
import os
import tempfile
from collections import Counter
from collections.abc import Callable
from multiprocessing.pool import ThreadPool
from pathlib import Path

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from loky import cpu_count
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode
from tqdm import tqdm

from pslib.errors import InputError
from pslib.io.replacing import replace_file
from pslib.reports import index
from pslib.reports.cells import as_shown
from pslib.reports.host import REPORT_VARIABLE
from pslib.reports.markdown import report_name
from pslib.reports.notebooks import PACKAGE, read_notebook
from pslib.reports.page import REPORT_BYTES
from pslib.reports.report import report_page
from pslib.reports.stills import WIDGET, states_in

PROGRESS = "{n} of {total} cells |{bar}| {elapsed}"

Step = Callable[[], object]


class NotebookFailedError(Exception):
    """A cell raised an error, or the kernel died."""


def build_reports(paths: list[Path], out: Path, hide_code: bool, workers: int | None) -> set[Path]:
    """Write a report of each notebook, and an index, into `out`; return those that failed.

    A notebook that fails keeps its earlier report, and the others go on. As many run at once as
    there are `workers`, by default one for each core.
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    notebooks = {path: read_notebook(path) for path in paths}
    _prepare(out, [report_name(path) for path in notebooks])
    earlier = {path.name for path in index.reports_in(out)}
    failed: set[Path] = set()

    def write(path: Path) -> str:
        reports = earlier | {report_name(other) for other in notebooks if other not in failed}
        target = out / report_name(path)
        replace_file(target, report_page(notebooks[path], path, reports, hide_code).encode())
        size = target.stat().st_size
        remark = ", which is too large for most mail" if size > REPORT_BYTES else ""
        return f"Wrote {target} ({size / 1e6:.1f} MB{remark})"

    def tell(line: str) -> None:
        with bar.external_write_mode():
            print(line, flush=True)

    def build(path: Path) -> None:
        tell(f"Running {path.name}")
        try:
            run(notebooks[path], path, bar.update)
            tell(write(path))
        except NotebookFailedError as error:
            failed.add(path)
            tell(f"{path.name} failed, so it has no new report.\n{error}")

    cells = sum(len(notebook.cells) for notebook in notebooks.values())
    # Threads are enough, as each only waits for a kernel of its own.
    with tqdm(total=cells, bar_format=PROGRESS) as bar, ThreadPool(workers or cpu_count()) as pool:
        pool.map(build, notebooks, chunksize=1)
    for path in notebooks.keys() - failed if failed else ():
        write(path)  # again, without the links to reports that never came
    replace_file(out / index.INDEX, index.index_page(out).encode())
    print(f"Open {out / index.INDEX}")
    return failed


def _prepare(out: Path, names: list[str]) -> None:
    """Make the folder, and refuse before anything runs if a page would replace someone's file."""
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} notebooks would all be written to {name}: rename them")
    for target in (out / name for name in [*names, index.INDEX]):
        if target.exists() and not index.is_ours(target):
            raise InputError(f"{target} was not written by pslib: move it, or give another --out")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {out}: {error.strerror}") from error


def run(notebook: NotebookNode, path: Path, step: Step = lambda: None) -> None:
    """Run the notebook of this path for its report, in place."""
    with tempfile.TemporaryDirectory() as scratch:
        # An installed package is no place to write in, and the shipped notebooks read no neighbour.
        folder = scratch if path.resolve().is_relative_to(PACKAGE) else str(path.parent)
        try:
            execute(notebook, folder, step=step)
        except (CellExecutionError, DeadKernelError) as error:
            raise NotebookFailedError(strip_ansi(str(error))) from None


def execute(
    notebook: NotebookNode, folder: str, sliders: bool = True, step: Step = lambda: None
) -> None:
    """Run a notebook in a fresh kernel, and call `step` as each cell starts.

    With `sliders`, explorers start where their stills say, and compute their whole grids.
    """
    # With no folders to search, "python3" is this interpreter, whatever kernels the user has.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    if manager.has_trait("transport_encryption") and zmq.has("curve"):
        manager.transport_encryption = "auto"
    client = NotebookClient(notebook, manager, timeout=None)
    client.store_widget_state = client.record_timing = False
    # After Ctrl-C, a kernel that is asked to leave in the middle of a cell prints tracebacks.
    client.on_cell_execute = lambda **_: setattr(client, "shutdown_kernel", "immediate")
    client.on_cell_executed = lambda **_: setattr(client, "shutdown_kernel", "graceful")
    with tempfile.TemporaryDirectory() as scratch:
        states = Path(scratch) / "states.json"

        def begin(cell: NotebookNode, cell_index: int) -> None:
            states.write_text(json.dumps(states_in(cell)), encoding="utf-8")
            step()

        client.on_cell_start = begin
        environment = os.environ | {REPORT_VARIABLE: str(states) if sliders else ""}
        client.execute(cwd=folder, env=environment, cleanup_kc=True)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = list(as_shown(filter(_is_for_readers, cell.outputs)))


def _is_for_readers(output: NotebookNode) -> bool:
    """Not a progress bar of a run that nobody watched, or a warning that names its folders."""
    return output.get("name") != "stderr" and set(output.get("data", ())) != {WIDGET, "text/plain"}
