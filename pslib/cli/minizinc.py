"""Be a MiniZinc solver: print the path of the solver configuration, or solve FlatZinc."""

import argparse
import atexit
import gc
import hashlib
import os
import sys
import tempfile
from pathlib import Path

from pslib.errors import InputError
from pslib.families.csp.flatzinc.configuration import EXTRA_FLAGS, configuration, launcher
from pslib.io.replacing import replace_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --register, and the flags that MiniZinc passes to a solver."""
    parser.add_argument(
        "--register", action="store_true", help="make `minizinc --solver pslib` work for this user"
    )
    group = parser.add_argument_group("solving", "How MiniZinc calls pslib.")
    group.add_argument("file", nargs="?", metavar="FILE", help="FlatZinc")
    group.add_argument("-a", action="store_true", help="print all solutions, or each improvement")
    group.add_argument("-i", action="store_true", help="print each improvement")
    group.add_argument("-n", type=int, metavar="N", help="stop after so many solutions; 0 is all")
    group.add_argument("-f", action="store_true", help="free search: preset fast, not preset model")
    group.add_argument("-s", action="store_true", help="print statistics")
    group.add_argument("-t", type=int, metavar="MS", help="stop after so many milliseconds")
    group.add_argument("-r", type=int, metavar="SEED", help="for every random choice")
    for name, text in EXTRA_FLAGS.items():
        group.add_argument(f"--{name}", metavar="NAME", help=text)


def run(arguments: argparse.Namespace) -> None:
    """Solve the FlatZinc file. Without one, write the solver configuration and print its path."""
    if arguments.file is None:
        print(_write_configuration(arguments.register))
        return
    if min(arguments.n or 0, arguments.t or 0) < 0:
        raise InputError("-n and -t cannot be negative")
    from pslib.families.csp.flatzinc.protocol import SolverRun

    atexit.register(gc.freeze)  # as in `pslib solve`
    SolverRun(arguments).run()


def _write_configuration(register: bool) -> Path:
    """Write it where MiniZinc looks if `register`, or else to the cache or a temporary folder."""
    if not register:
        import pooch

        installation = hashlib.sha256(configuration(sys.executable).encode()).hexdigest()[:12]
        path = Path(pooch.os_cache("pslib"), "minizinc", installation, "pslib.msc")
    elif sys.platform == "win32":
        path = Path(os.environ["APPDATA"], "MiniZinc", "solvers", "pslib.msc")
    else:
        path = Path.home() / ".minizinc" / "solvers" / "pslib.msc"
    try:
        _write_files(path)
    except OSError as error:
        if register:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        _write_files(path := Path(tempfile.mkdtemp(prefix="pslib-"), path.name))
    return path


def _write_files(path: Path) -> None:
    name, script = launcher()
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path.with_name(name), script.replace("\n", os.linesep).encode(), 0o755)
    replace_file(path, configuration(str(path.with_name(name))).encode())
