import json
import shutil
import sys
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from subprocess import PIPE, CompletedProcess, Popen

import pytest

import pslib
from pslib.families.csp.flatzinc import compiler
from pslib.processes import Wait
from tests.conftest import skip_unless_in_ci

WEBASSEMBLY = Path(sys.prefix, "minizinc", "node_modules")  # filled by `make compilers`
RUNNER = Path(__file__).with_name("wasm-minizinc.cjs")
# Compiling all of the compiler before it starts would take longer than the tests.
NODE = ["node", "--wasm-lazy-compilation", "--no-wasm-tier-up", "--no-wasm-dynamic-tiering"]


@pytest.fixture(scope="session")
def minizinc():
    """For tests that run MiniZinc, and Gecode as their oracle."""
    if not (shutil.which("minizinc") and shutil.which("fzn-gecode")):
        skip_unless_in_ci("needs minizinc and fzn-gecode, from Debian's minizinc and flatzinc")


@pytest.fixture(scope="session")
def runner_for():
    """Gives the process that answers calls of a package's compiler. It is slow to start."""
    with ExitStack() as running:

        @cache
        def runner(package):
            process = Popen([*NODE, RUNNER, package], stdin=PIPE, stdout=PIPE, encoding="utf-8")
            return running.enter_context(process)

        yield runner


@pytest.fixture(params=["installed", "2.9", "2.10"])
def version(request, minizinc, runner_for, monkeypatch):
    """Each compiler in turn answers pslib's calls. Other programs still get the PATH's."""
    package = WEBASSEMBLY / f"mzn-{request.param}"

    class InWebAssembly(Wait):
        def run(self, command, given):
            process = runner_for(package)
            print(json.dumps([command[1:], given]), file=process.stdin, flush=True)
            return CompletedProcess(command, *json.loads(process.stdout.readline()))

    if request.param != "installed":
        if not package.is_dir():
            skip_unless_in_ci(f"needs MiniZinc {request.param}: run `make compilers`")
        monkeypatch.setattr(compiler, "Wait", InWebAssembly)
    return request.param


@pytest.fixture
def read_model(minizinc, tmp_path):
    def read(text, data=None):
        (tmp_path / "m.mzn").write_text(text, "utf-8")
        return pslib.read(tmp_path / "m.mzn", data=data)

    return read
