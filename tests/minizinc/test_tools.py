"""FlatZinc problems in the general tools."""

import itertools
from datetime import datetime

import pytest

import pslib
from pslib import datasets
from pslib.families.csp.flatzinc.reading import read_flatzinc
from pslib.widgets import explore_trees
from tests.minizinc.test_models import ANSWER, DATA, QUEENS
from tests.widgets.test_explore import assert_call_reproduces, text_of

DINNER = datasets.bundled()["dinner"]


def upload(explorer, files):
    common = {"type": "", "last_modified": datetime.now()}
    explorer.controls["upload"].value = tuple(
        common | {"name": name, "size": len(text), "content": memoryview(text.encode())}
        for name, text in files.items()
    )


def test_the_shipped_flatzinc_is_that_of_its_model(minizinc):
    ours, shipped = (pslib.read(path) for path in (DINNER.with_suffix(".mzn"), DINNER))
    assert pslib.solve(ours, "model").solution == pslib.solve(shipped, "model").solution


def test_compare_takes_a_model():
    table = pslib.compare([pslib.read(DINNER)], preset="model", ties=["exact", "within:1"])
    assert list(table["objective"]) == [25, 25] and set(table["status"]) == {"optimal"}


def test_the_explorer_offers_the_shipped_model():
    explorer = pslib.explore("csp", instance="dinner", preset="model")
    assert {result.objective for result in explorer.results.values()} == {25}
    assert_call_reproduces(explorer)


def test_a_model_is_uploaded_with_its_data_or_before_it(minizinc, tmp_path, monkeypatch):
    explorer = pslib.explore("csp", instance="own")
    assert "MiniZinc model" in text_of(explorer)
    upload(explorer, {"queens.mzn": QUEENS})
    assert "must be defined" in text_of(explorer)
    upload(explorer, {"six.dzn": DATA})
    assert explorer.results["labelling"].solution == ANSWER
    files = {"seven.dzn": DATA.replace("6;", "7;"), "queens.mzn": QUEENS}
    upload(explorer, files)
    assert len(explorer.results["labelling"].solution["q"]) == 7
    monkeypatch.chdir(tmp_path)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert_call_reproduces(explorer)
    (tmp_path / "typed.dzn").write_text(DATA)
    assert explorer.set(read_data="typed.dzn").results["labelling"].solution == ANSWER
    assert_call_reproduces(explorer)


def test_the_tree_viewer_shows_the_models_names(minizinc):
    explorer = explore_trees(pslib.read(DINNER), preset="model")
    assert explorer.results["labelling"].trace.nodes[1].variable == "start[1]"
    upload(explorer, {"queens.mzn": QUEENS, "six.dzn": DATA})
    assert explorer.results["labelling"].solution == ANSWER


def test_a_users_solver_answers_by_decision():
    def by_brute_force(subproblem):
        domains = subproblem.domains
        rows = (
            dict(zip(domains, row, strict=True)) for row in itertools.product(*domains.values())
        )
        yield from (row for row in rows if row["x[1]"] < row["x[2]"])

    problem = read_flatzinc("""var 1..3: a; var 1..3: b; var int: total;
        array [1..2] of var int: x :: output_array([1..2]) = [a, b];
        constraint int_lt(a, b); constraint int_plus(a, b, total); solve maximize total;""")
    result = pslib.solve(problem, ties="within:9", subproblem=by_brute_force)
    assert (result.objective, result.solution) == (5, {"x": [2, 3]})


@pytest.mark.parametrize("domain", ["int", "-3..1000000000000"])
def test_a_users_heuristic_may_look_at_a_wide_domain(domain):
    def largest_first(node, variable, value):
        assert value in node.domain(variable) and variable not in node.fixed
        return -value

    problem = read_flatzinc(
        f"var {domain}: x :: output_var; constraint int_le(x, 9999999); solve satisfy;"
    )
    assert pslib.solve(problem, heuristic=largest_first).solution == {"x": 9_999_999}
