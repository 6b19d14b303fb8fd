"""Copy the notebooks to a folder, keeping your edits, and open them in JupyterLab."""

import argparse
import os
import subprocess
import sys
from contextlib import AbstractContextManager
from pathlib import Path

from pslib.processes import tethered

EARLIER_COURSE = (
    "Some are from an earlier release, and stay as they are. "
    "For the new course, name a new folder: pslib lab NEW_FOLDER"
)
ANSWERS_KEPT = "Those that were there keep any answers. For a copy with none, name a new folder."
SERVER_SETTINGS = {
    "websocket_max_message_size": 200_000_000,  # or an upload of over 10 MB drops the connection
    "static_custom_path": [str(Path(__file__).resolve().parents[1] / "reports" / "assets")],
}
# Default settings that spare a new user the question about Jupyter news.
CONFIGURATION = Path(__file__).with_name("jupyter")

# JupyterLab keeps its token. These keep it on this machine, and stop it from calling out.
LOCAL_ONLY = (
    "--ip=127.0.0.1",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
)

# The export menu's plain HTML is sanitised, by rules that leave it readable.
READABLE_HTML = {
    "sanitize_html": True,  # an older JupyterLab does not ask
    "template_file": CONFIGURATION / "readable.html.j2",
    "filters": {"clean_html": "pslib.reports.sanitising.clean_html"},
    "preprocessors": ["pslib.reports.exporter.ForPlainHTML"],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the folder and the server's options."""
    text = "default: your copy of the notebooks if it is here, or else pslib-notebooks"
    parser.add_argument("folder", nargs="?", type=Path, metavar="DIR", help=text)
    parser.add_argument("--port", type=int, help="default: the first free one from 8888")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    text = "copy the exercises without their answers"
    parser.add_argument("--no-answers", action="store_true", help=text)


def run(arguments: argparse.Namespace) -> None:
    """Copy the notebooks that the folder lacks, and run JupyterLab until it is shut down."""
    from pslib.reports.notebooks import DEFAULT_FOLDER, START, copy_missing, names_in, nearby_copy

    folder = (arguments.folder or nearby_copy() or DEFAULT_FOLDER).expanduser().resolve()
    copied = copy_missing(folder, answers=not arguments.no_answers)
    print(f"Notebooks are in {folder} ({len(copied)} copied, none overwritten).", flush=True)
    names = names_in(folder)
    if any(name != local for name, local in names.items()):
        print(EARLIER_COURSE, flush=True)
    if arguments.no_answers and len(copied) < len(names):
        print(ANSWERS_KEPT, flush=True)
    searched = [os.environ.get("JUPYTER_CONFIG_PATH"), str(CONFIGURATION)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, searched))
    with compiling_meanwhile():
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance(lab_options(folder, names[START], arguments))


def compiling_meanwhile() -> AbstractContextManager[subprocess.Popen[bytes]]:
    """Compile the kernels in another process, which ends with this one."""
    command = [sys.executable, "-P", "-m", "pslib.cli.compile_ahead"]
    # On Windows: at low priority, and deaf to the Ctrl-C that the server may yet refuse.
    names = ("IDLE_PRIORITY_CLASS", "CREATE_NEW_PROCESS_GROUP")
    flags = sum(getattr(subprocess, name, 0) for name in names)
    return tethered(command, stdin=subprocess.DEVNULL, creationflags=flags)


def lab_options(folder: Path, start: str, arguments: argparse.Namespace) -> list[str]:
    """JupyterLab's command line, which opens the notebook `start`."""
    options = [
        *LOCAL_ONLY,
        *(f"--HTMLExporter.{name}={value}" for name, value in READABLE_HTML.items()),
        "--LabApp.custom_css=True",
        f"--ServerApp.tornado_settings={SERVER_SETTINGS}",
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.default_url=/lab/tree/{start}",
    ]
    if arguments.port is not None:
        options.append(f"--port={arguments.port}")
    if arguments.no_browser:
        options.append("--no-browser")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # usual in containers
        options.append("--allow-root")
    return options
