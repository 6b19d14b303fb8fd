"""The family that the documents add goes through every tool, and new pieces reach every menu."""

import ast
import importlib
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup

import pslib
from pslib.cli import main
from pslib.families import FAMILIES
from pslib.options import OPTIONS, PRESETS
from pslib.search.ties import TIE_RULES, Rule, best_share
from pslib.widgets import explore_trees
from tests.conftest import ROOT
from tests.test_docs import blocks

SOURCE = blocks(ROOT / "docs" / "extending.md", "python")[0]


@pytest.fixture
def queens(tmp_path, monkeypatch):
    (tmp_path / "queens.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    yield importlib.import_module("queens").Queens
    del sys.modules["queens"]
    for registry in (FAMILIES, *PRESETS.values()):
        registry.pop("queens", None)


def test_solve_and_compare(queens):
    counts = [len(pslib.solve(queens(n), all_solutions=True).solutions) for n in range(3, 9)]
    assert counts == [0, 2, 10, 4, 40, 92]
    assert pslib.solve(queens(8)).mean_tie_size > 1
    runs = pslib.compare([queens(3), queens(8)], preset=["paper", "fast"], progress=False)
    assert runs["status"].tolist() == ["infeasible"] * 2 + ["solved"] * 2
    assert set(runs["kind"]) == {"queens"}


def test_explorer_and_tree_view(queens):
    explorer = pslib.explore("queens", size=6)
    for result in explorer.results.values():
        queens(6).check(result.solution)
    assert "Queens(size=6, seed=0)" in explorer.view.call
    assert explorer.view.html.count("<img") >= 2
    trees = explore_trees(queens(6)).results
    assert all(len(result.trace.nodes) == result.nodes for result in trees.values())
    assert "<svg" in pslib.plots.draw_searches(*trees.values(), with_domains=True)


def test_report(tmp_path):
    cells = [SOURCE, 'pslib.explore("queens", grid={"size": [5, 8]})']
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbformat.write(notebook, tmp_path / "queens.ipynb")
    assert main(["report", str(tmp_path / "queens.ipynb"), "--out", str(tmp_path)]) == 0
    page = BeautifulSoup((tmp_path / "queens.html").read_text("utf-8"), "html.parser")
    assert page.select(".pslib-explorer img")
    assert "8 queens" in page.select_one(".pslib-explorer").text
    assert page.select_one("[data-labels]")["data-labels"] == '["5", "8"]'


def test_a_registered_tie_rule_reaches_the_command_and_the_explorer(monkeypatch, capsys):
    monkeypatch.setitem(TIE_RULES, "top:N", Rule(best_share, 0, 100))
    expected = pslib.solve(pslib.datasets.load("uniform-n12-s1"), ties="best:40%").nodes
    explorer = pslib.explore("uniform-n12-s1", ties="top:40")
    assert explorer.results["partitioning"].nodes == expected
    assert main(["solve", "uniform-n12-s1", "--ties", "top:40", "--json"]) == 0
    assert f'"nodes": {expected},' in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    shown = capsys.readouterr().out
    assert "top:N" in shown
    assert all(f"--{name.replace('_', '-')}" in shown for name in OPTIONS)


def test_the_core_imports_no_family():
    own = tuple(f"pslib.families.{kind}" for kind in ("tsp", "latin", "csp"))
    parts = "engine propagation search heuristics subproblems solving io plots viewer reports"
    for part in parts.split():
        for path in (ROOT / "pslib" / part).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
            assert not [module for module in modules if module.startswith(own)], path
