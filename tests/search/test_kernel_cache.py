"""Compiled code is cached, and the cache is never stale, nor a reason to fail."""

import os
import subprocess
import sys

import pytest

from pslib.engine import compiling
from pslib.engine.kernel import INTERPRETED
from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(INTERPRETED, reason="nothing is compiled")

CALLEE = """
from pslib.engine.kernel import helper
from pslib.engine.struct import Struct

step_size = {step}

class Total(Struct):
    {fields}

@helper
def step(number: int) -> int:
    return number + step_size
"""
KERNEL = """
import callee
from pslib.engine.kernel import Hook, call

class Outer(callee.Struct):
    total: callee.Total

def add(outer: Outer, number: int) -> int:
    return outer.total.value + callee.step(number)

print(call(Hook(add, Outer(total=callee.Total(value=10))), 100))
"""


@pytest.fixture
def program(tmp_path):
    def write(step=1, fields="value: int"):
        (tmp_path / "callee.py").write_text(CALLEE.format(step=step, fields=fields))

    (tmp_path / "caller.py").write_text(KERNEL)
    write()
    return write


def test_compiling_is_announced_cached_and_redone_when_another_file_changes(program, tmp_path):
    def run():
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
        return int(done.stdout), "compiling" in done.stderr

    assert [run(), run()] == [(111, True), (111, False)]
    program(step=2, fields="other: int; value: int")
    assert run() == (112, True)


@pytest.fixture
def run_afresh(program, tmp_path, monkeypatch, capsys):
    """Run the program as a new process would, and return its answer and its messages."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    loaded = []  # machine code must outlive its uses

    def run():
        loaded.append({})
        monkeypatch.setattr(compiling, "_compiled", loaded[-1])
        compiling.say_once.cache_clear()
        __import__("caller")
        del sys.modules["caller"], sys.modules["callee"]
        out, err = capsys.readouterr()
        return int(out), err.splitlines()

    return run


def test_a_changed_layout_is_not_read_by_cached_code(program, run_afresh):
    assert run_afresh() == (111, [compiling.COMPILING])
    program(fields="other: int; value: int")
    assert run_afresh() == (111, [compiling.COMPILING])


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: content[::-1],
    "partly overwritten": lambda content: content[:200] + bytes(64) + content[264:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_rebuilt(run_afresh, tmp_path, suffix, damage):
    run_afresh()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [run_afresh(), run_afresh()] == [(111, [compiling.COMPILING]), (111, [])]


def test_without_a_writable_folder_it_compiles_and_says_so(run_afresh, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    assert run_afresh() == (111, [compiling.NO_CACHE])


def test_a_full_disk_does_not_stop_it(run_afresh, monkeypatch):
    def refuse(*_):
        raise OSError("no space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", refuse)
    assert run_afresh() == (111, [compiling.COMPILING, compiling.NO_CACHE])
