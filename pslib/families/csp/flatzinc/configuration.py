"""The file that tells MiniZinc about pslib as a solver."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pslib

LIBRARY = Path(__file__).resolve().with_name("mznlib")
#: The options of a search that MiniZinc passes on.
EXTRA_FLAGS = {
    "branching": "labelling or partitioning",
    "strategy": "the order in which nodes are visited, such as dfs, lds or dds",
    "heuristic": "how values are ranked, such as model, lex, cost or random",
    "ties": "which ranks count as tied, such as exact or within:1",
}


def launcher() -> tuple[str, str]:
    """The name and text of a script that starts this installation of pslib as a solver.

    MiniZinc would follow the link to Python out of a virtual environment, and its package for
    Python takes no command with arguments.
    """
    command = [sys.executable, "-P", "-m", "pslib", "minizinc"]
    if sys.platform == "win32":
        return "fzn-pslib.bat", f"@{subprocess.list2cmdline(command).replace('%', '%%')} %*\n"
    return "fzn-pslib", f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n'


def configuration(executable: str) -> str:
    """The text of a .msc file, which holds for this installation of pslib alone."""
    fields = {
        "id": "org.pslib.pslib",
        "name": "pslib",
        "description": "Labelling against partitioning on ties",
        "version": pslib.__version__,
        "mznlib": str(LIBRARY),
        "executable": executable,
        "tags": ["cp", "int", "set"],
        "stdFlags": ["-a", "-i", "-n", "-f", "-s", "-t", "-r"],
        "extraFlags": [[f"--{name}", text, "string", ""] for name, text in EXTRA_FLAGS.items()],
        "needsSolns2Out": True,
    }
    return json.dumps(fields, indent=2, ensure_ascii=False) + "\n"
