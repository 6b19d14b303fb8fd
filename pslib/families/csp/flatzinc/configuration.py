"""The file that tells MiniZinc about pslib as a solver."""

import json
import sys
from pathlib import Path

import pslib

LIBRARY = Path(__file__).resolve().with_name("mznlib")
STANDARD_FLAGS = ("-a", "-i", "-n", "-f", "-s", "-t", "-r")
#: The options of a search that MiniZinc passes on.
EXTRA_FLAGS = {
    "branching": "labelling or partitioning",
    "strategy": "the order in which nodes are visited, such as dfs, lds or dds",
    "heuristic": "how values are ranked, such as model, lex, cost or random",
    "ties": "which ranks count as tied, such as exact or within:1",
}


def configuration() -> str:
    """The text of a .msc file, which holds for this installation of pslib alone."""
    # MiniZinc follows the links to a program, which would lead out of a virtual environment.
    shell = [] if sys.platform == "win32" else ["/bin/sh", "-c", 'exec "$0" "$@"']
    fields = {
        "id": "org.pslib.pslib",
        "name": "pslib",
        "description": "Labelling against partitioning on ties",
        "version": pslib.__version__,
        "mznlib": str(LIBRARY),
        "executable": [*shell, sys.executable, "-P", "-m", "pslib", "minizinc"],
        "tags": ["cp", "int"],
        "stdFlags": STANDARD_FLAGS,
        "extraFlags": [[f"--{name}", text, "string", ""] for name, text in EXTRA_FLAGS.items()],
        "supportsMzn": False,
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    return json.dumps(fields, indent=2, ensure_ascii=False) + "\n"
