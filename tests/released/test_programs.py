"""The code in each release's notebooks, README and docs runs against today's package."""

import subprocess
import sys
from functools import partial

import pytest

import pslib
from pslib import theory
from pslib.plots import markup
from pslib.widgets import Explorer
from tests.released.releases import in_each_release, short_name

NOTEBOOKS = in_each_release("notebooks/*.txt")
GUIDES = in_each_release("examples/architecture.txt") + in_each_release("examples/extending.txt")
EXAMPLES = [path for path in in_each_release("examples/*.txt") if path not in GUIDES]
FEW = 3


@pytest.fixture
def run_cells(tmp_path, monkeypatch):
    """Run a file cell by cell. An explorer computes in the background and keeps its errors."""
    explorers, refresh = {}, Explorer.refresh

    def noting_refresh(explorer):
        explorers[id(explorer)] = explorer
        refresh(explorer)

    def run(path):
        namespace = {"__name__": "__main__"}
        for number, cell in enumerate(path.read_text("utf-8").split("# %%\n")):
            exec(compile(cell, f"{path.stem}, cell {number}", "exec"), namespace)
            for explorer in explorers.values():
                if explorer.wait() is None:
                    raise explorer.error

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pslib.widgets.player.SECONDS_BUDGET", 0.1)  # an export draws few frames
    monkeypatch.setattr(Explorer, "refresh", noting_refresh)
    monkeypatch.setattr(pslib, "compare", partial(pslib.compare, workers=1, progress=False))
    yield run
    for explorer in explorers.values():
        explorer.close()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=short_name)
def test_a_released_notebook_runs(path, run_cells, monkeypatch):
    """The calls are the notebook's own, but sweeps are cut short and figures are not rendered."""
    compare, survey = pslib.compare, theory.survey_theorem

    def compare_a_few(problems, **options):
        return compare(problems[:FEW] if isinstance(problems, list) else problems, **options)

    monkeypatch.setattr(pslib, "compare", compare_a_few)
    monkeypatch.setattr(theory, "survey_theorem", lambda *a, **k: survey(*a, **k | {"trees": 30}))
    monkeypatch.setattr(markup, "picture", lambda *_, **__: "")
    run_cells(path)


@pytest.mark.parametrize("path", EXAMPLES, ids=short_name)
def test_released_examples_run(path, run_cells):
    run_cells(path)


@pytest.mark.parametrize("path", GUIDES, ids=short_name)
def test_a_released_extension_guide_runs(path, tmp_path):
    """In a process of its own, because it adds to the registries."""
    script = tmp_path / "guide.py"
    uses_its_propagator = """
import numpy
store = Store(numpy.array([[True] * 4, [True, True, False, False]]))
post_at_most(Network(store), [(0, 1)])
"""
    script.write_text(path.read_text("utf-8") + uses_its_propagator, "utf-8")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
