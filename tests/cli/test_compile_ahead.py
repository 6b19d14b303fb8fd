"""`pslib lab` compiles ahead all that a control can ask for, and keeps out of a notebook's way."""

import ast
import importlib
import os
import subprocess
import sys
from contextlib import suppress
from types import FunctionType, SimpleNamespace

import psutil
import pytest

import pslib
from pslib.cli import compile_ahead
from pslib.engine import compiling, kernel
from pslib.errors import InputError
from pslib.options import choices
from pslib.solving import warm_up
from pslib.solving.warm_up import kernels
from tests.conftest import ROOT
from tests.minizinc.test_running import eventually, have_ended

pytestmark = pytest.mark.skipif(kernel.INTERPRETED, reason="nothing is compiled")


def test_every_kernel_that_the_source_names_in_a_hook_is_found():
    named = set()
    for path in (ROOT / "pslib").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(call, ast.Call) and ast.unparse(call.func) == "Hook":
                parts = path.relative_to(ROOT).with_suffix("").parts
                module = importlib.import_module(".".join(parts).removesuffix(".__init__"))
                names = (node.id for node in ast.walk(call.args[0]) if isinstance(node, ast.Name))
                named |= {getattr(module, name, None) for name in names if name.islower()}
    functions = {thing for thing in named if isinstance(thing, FunctionType)}
    assert len(functions) > 30 and functions <= set(kernels())


def test_no_choice_of_any_option_needs_another_kernel(monkeypatch):
    used, address_of = set(), kernel.address_of
    monkeypatch.setattr(kernel, "address_of", lambda f: used.add(f) or address_of(f))
    switches = [{name: True} for name in ("binary", "warm_start", "additive_bound", "channelling")]
    switches += [{"noise": 0.5}, {"ties": "within:10%"}, {"ties": "best:50%"}, {"record": 9}]
    for problem in (pslib.generate.tsp(8), pslib.generate.latin_square(6, 20)):
        menus = [{name: value} for name, values in choices(problem).items() for value in values]
        for options in menus + switches:
            with suppress(InputError):  # not every switch is for every family
                pslib.solve(problem, node_limit=30, **options)
    pslib.solve(pslib.generate.tsp(86), node_limit=2)  # domains of more than one word
    assert len(used) > 30 and used <= set(kernels())


def test_the_first_race_comes_first_and_then_everything(monkeypatch):
    order, address_of = [], compiling.address_of
    monkeypatch.setattr(kernel, "address_of", lambda f: order.append(f) or address_of(f))
    pslib.explore("tsp").wait()
    first_race = set(order)
    order.clear()
    monkeypatch.setattr(warm_up, "address_of", order.append)
    monkeypatch.setattr(compile_ahead.CacheWatch, "keep_looking", lambda watch: None)
    monkeypatch.setattr(compiling, "compile_listeners", [])
    compile_ahead.compile_ahead()
    assert set(list(dict.fromkeys(order))[: len(first_race)]) == first_race
    assert set(order) == set(kernels())


def test_it_waits_until_another_process_has_stopped_compiling(tmp_path, monkeypatch):
    watch, pauses = compile_ahead.CacheWatch({tmp_path}), []

    def pause(seconds):
        pauses.append(seconds)
        if len(pauses) == 1:
            (tmp_path / "c.nbc").touch()

    monkeypatch.setattr(compile_ahead, "time", SimpleNamespace(sleep=pause))
    for name in "ab":
        watch("about to compile")
        (tmp_path / f"{name}.nbc").touch()
    assert not pauses
    watch.look()
    os.utime(tmp_path / "b.nbc", (0, 0))  # so two processes have written it
    watch("about to compile")
    assert pauses == [compile_ahead.QUIET_SECONDS] * 2


def test_it_ends_even_if_the_server_is_killed(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))  # so that it has a minute's work
    code = "from pslib.cli import lab\nwith lab.compiling_meanwhile() as p: input(f'{p.pid}\\n')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as server:
        compiler = psutil.Process(int(server.stdout.readline()))
        server.kill()
    assert eventually(lambda: have_ended([compiler]))
    assert len(list(tmp_path.rglob("*.nbc"))) < 10
