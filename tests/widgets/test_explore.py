import csv
import io
import threading
from datetime import datetime

import constraint
import numpy as np
import pytest
from bs4 import BeautifulSoup

import pslib
from pslib.engine import compiling
from pslib.heuristics import pareto, weighted
from pslib.options import Options, choices

PATIENCE = 180
BRANCHINGS = ("labelling", "partitioning")
CITIES = "name,x,y\n<b>Depot</b>,0,0\n=1+1,4,0\n$\\bad{$,4,3\nZürich,0,3\n"
LETTERS = "A . C\n. C .\nC . ."


def outcome(result):
    return result.solution, result.objective, result.fails, result.nodes, result.discrepancy


def text_of(explorer):
    explorer.wait()
    return BeautifulSoup(explorer.picture.value, "html.parser").get_text()


def assert_call_reproduces(explorer, **variables):
    results = explorer.results
    exec(explorer.view.call, variables)
    for branching in BRANCHINGS:
        assert outcome(variables[branching]) == outcome(results[branching])
        assert variables[branching].named_solution == results[branching].named_solution
    return variables


def upload(explorer, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    explorer.controls["upload"].value = (file | {"last_modified": datetime.now()},)


def nearest_first(node, city, successor):
    return node.problem.distances[city - 1, successor - 1] // 200


def last_variable(node):
    return node.candidates[-1]


@pytest.mark.parametrize("kind", ["tsp", "latin"])
def test_both_sides_show_what_solve_returns(kind):
    explorer = pslib.explore(kind, size=12)
    for branching, result in explorer.results.items():
        assert outcome(result) == outcome(pslib.solve(result.problem, branching=branching))
        result.problem.check(result.solution)
        assert f"fails {result.fails:,} discrepancy {result.discrepancy}" in text_of(explorer)
    assert explorer.picture.value.count("<img") == 2
    assert_call_reproduces(explorer)


def test_every_option_has_a_control():
    names = {"branching", "ties"}.union(*(pslib.explore(k).controls for k in ("tsp", "latin")))
    assert Options().as_dict().keys() <= names


@pytest.mark.parametrize(("kind", "size"), [("tsp", 7), ("latin", 7)])
def test_every_menu_entry_reaches_the_search(kind, size):
    explorer = pslib.explore(kind, size=size, node_limit=2000)
    menus = choices(explorer.results["labelling"].problem)
    for name in menus.keys() - {"branching"}:
        for entry in [*menus[name], explorer.controls[name].value]:
            explorer.controls[name].value = entry
            assert getattr(explorer.results["partitioning"].options, name) == entry
            assert_call_reproduces(explorer)


@pytest.mark.parametrize(
    "options",
    [
        {"ties": "within:5%", "tie_break": "random", "seed": 7},
        {"ties": "within:2.5", "binary": True, "discrepancy_cost": "groups"},
        {"ties": "best:30%", "discrepancy_limit": 17, "noise": 0.25},
        {"ties": "threshold:-1", "fail_limit": 5, "time_limit": 7.5},
        {"heuristic": "lexicographic(reduced-cost, nearest)", "warm_start": True},
        {"heuristic": weighted({"nearest": 1, nearest_first: 0.5}), "target": 5000},
        {"heuristic": weighted({"nearest": 2, "lex": 0.5}), "additive_bound": True},
        {"heuristic": pareto("nearest", "lex", nearest_first), "variable_order": last_variable},
        {"preset": "fast", "strategy": "beam", "beam_width": 2},
    ],
    ids=lambda options: "-".join(options),
)
def test_options_pass_through_the_controls_unchanged(options):
    problem = pslib.generate.tsp(8)
    explorer = pslib.explore(problem, **options)
    expected = pslib.options.resolve(
        problem, branching="partitioning", **{"time_limit": 10} | options
    )
    assert explorer.results["partitioning"].options == expected
    assert_call_reproduces(explorer, nearest_first=nearest_first, last_variable=last_variable)


def test_a_preset_moves_the_controls_and_keeps_the_limits():
    explorer = pslib.explore("latin", size=8, strategy="dds", node_limit=500)
    explorer.controls["preset"].value = "fast"
    result = explorer.results["labelling"]
    limits = {"branching": "labelling", "node_limit": 500, "time_limit": 10}
    assert result.options == pslib.options.resolve(result.problem, "fast", **limits)


def test_functions_join_the_menu_and_the_call_uses_their_variables():
    farthest = lambda node, city, successor: -successor  # noqa: E731
    explorer = pslib.explore(pslib.generate.tsp(6), heuristic=[nearest_first, farthest])
    explorer.controls["heuristic"].value = farthest
    assert "heuristic=farthest" in explorer.wait().call
    assert_call_reproduces(explorer, farthest=farthest)
    explorer.set(heuristic=lambda node, city, successor: 0)
    assert "First define" in explorer.wait().call


def test_an_error_in_a_users_function_is_shown_with_its_line():
    explorer = pslib.explore(pslib.generate.tsp(9), heuristic=lambda node, city, to: city / 0)
    assert "ZeroDivisionError" in text_of(explorer)
    assert "city / 0" in text_of(explorer)


@pytest.mark.parametrize(
    "problem",
    [
        pslib.TSP(coordinates=[(48.2, 16.4), (52.5, 13.4), (41.9, 12.5)], metric="great-circle"),
        pslib.TSP([[0, 1.5, np.inf], [4, 0, 2], [3, 9, 0]], labels=[(0, 1), "it's", 7]),
        pslib.TSP(np.ones((5, 5)), fixed_edges=[(1, 3)], name='a "name"\n\\'),
        pslib.TSP([[0]]),
        pslib.LatinSquare([[0, -1], [-1, -1]], symbols=range(2)),
        pslib.LatinSquare([[1, 0], [0, 2]]),
    ],
    ids=repr,
)
def test_the_call_rebuilds_a_problem_given_as_an_object(problem):
    rebuilt = assert_call_reproduces(pslib.explore(problem))["problem"]
    assert (rebuilt.fingerprint(), rebuilt.name) == (problem.fingerprint(), problem.name)


def three_of_four():
    model = constraint.Problem()
    model.addVariables(["=x", "<y>", ("z", 1)], [1, 2, 3, 4])
    model.addConstraint(constraint.AllDifferentConstraint())
    return model


def test_a_python_constraint_problem_with_an_objective():
    model, profit = three_of_four(), {"=x": 1, "<y>": 10, ("z", 1): 100}
    explorer = pslib.explore(model, maximise=profit)
    assert [result.objective for result in explorer.results.values()] == [432, 432]
    assert "pslib.CSP(model, maximise=" in explorer.view.call
    assert "'=x,2" in explorer.view.downloads["labelling-solution.csv"]
    assert_call_reproduces(explorer, model=model, profit=profit)


@pytest.mark.parametrize("goal", ["-x", {"x": {1: 5, 2: 3}}, {"x": abs}, len], ids=repr)
def test_the_call_repeats_any_kind_of_objective(goal):
    model = constraint.Problem()
    model.addVariable("x", [1, 2])
    assert_call_reproduces(pslib.explore(model, minimise=goal), model=model, goal=goal)


def test_the_users_drawing_gets_each_solution():
    drawn = []
    explorer = pslib.explore(
        three_of_four(), all_solutions=True, draw=lambda s, ax: drawn.append(s)
    )
    assert text_of(explorer).count("24 solutions") == 2
    assert drawn == [result.solution for result in explorer.results.values()]


def test_files_names_and_lists_are_accepted():
    name, path = next(item for item in pslib.datasets.bundled().items() if "n12" in item[0])
    explorer = pslib.explore([name, path, pslib.generate.tsp(5)])
    for _, choice in explorer.controls["instance"].options[:3]:
        sizes = assert_call_reproduces(explorer.set(instance=choice))["problem"].size
    assert sizes == 5


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        ([], {}, "one kind"),
        (42, {}, "must be a TSP"),
        ("absent.tsp", {}, "absent.tsp"),
        ("tsp", {"stratgy": "dfs"}, "Did you mean 'strategy'"),
        ("tsp", {"heuristic": "occurrences"}, "heuristic for the TSP"),
        ("tsp", {"branching": "labelling"}, "both branchings"),
        ("tsp", {"instance": "nowhere"}, "no instance 'nowhere'"),
        ("tsp", {"combine": "somehow"}, "Combine heuristics"),
        ("latin", {"grid": {"colour": [1]}}, "no control"),
    ],
)
def test_bad_arguments_are_refused_at_once(problem, options, words):
    with pytest.raises(pslib.InputError, match=words):
        pslib.explore(problem, **options)


def test_a_bad_entry_is_explained_and_can_be_put_right():
    explorer = pslib.explore("tsp", size=6)
    explorer.controls["node_limit"].value = "many"
    assert text_of(explorer) == "Node limit must be a number or empty, not 'many'"
    explorer.controls["node_limit"].value = "1e3"
    assert explorer.results["labelling"].options.node_limit == 1000


def test_an_upload_is_solved_in_its_own_names_and_they_stay_text(tmp_path, monkeypatch):
    explorer = pslib.explore("tsp", size=5)
    upload(explorer, "=<img src=x>.csv", CITIES.encode("utf-16"))
    assert explorer.results["labelling"].objective == 14
    assert_call_reproduces(explorer)
    tour = list(csv.reader(io.StringIO(explorer.view.downloads["labelling-solution.csv"])))
    assert {row[1] for row in tour[1:]} == {"<b>Depot</b>", "'=1+1", "$\\bad{$", "Zürich"}
    table = list(csv.DictReader(io.StringIO(explorer.view.downloads["results.csv"])))
    assert [(row["instance"], row["branching"]) for row in table] == [
        ("'=<img src=x>", branching) for branching in BRANCHINGS
    ]
    live = explorer.status.value + explorer.picture.value + explorer.extras.value
    monkeypatch.setattr("pslib.widgets.player.SECONDS_BUDGET", 0.1)
    exported = explorer.export(tmp_path / "out.html").read_text(encoding="utf-8")
    for html in (live, exported, explorer.report_html()):
        page = BeautifulSoup(html, "html.parser")
        assert "=<img src=x>" in page.get_text()
        assert not page.select('img[src="x"]') and not page.find("b", string="Depot")


def test_pasting_after_an_upload_replaces_it():
    explorer = pslib.explore("latin", size=4)
    upload(explorer, "two.txt", b"1 .\n. .")
    assert explorer.results["labelling"].solution == [[1, 2], [2, 1]]
    explorer.controls["pasted"].value = LETTERS
    assert explorer.results["labelling"].named_solution == [list(r) for r in ("ABC", "BCA", "CAB")]


def test_a_file_that_cannot_be_used_is_explained():
    explorer = pslib.explore("latin", instance="own")
    assert "Upload a file or paste" in text_of(explorer)
    assert "row 1, column 1 and row 1, column 2" in text_of(explorer.set(pasted="A A\n. B"))
    assert 'pslib.explore("tsp")' in text_of(explorer.set(pasted=CITIES))


def test_a_reader_option_settles_an_ambiguous_file():
    explorer = pslib.explore("latin", size=4).set(pasted="0 1 .\n1 . .\n. . .")
    assert "set “Symbols” to “0..2”" in text_of(explorer)
    explorer.controls["read_symbols"].value = "0..2"
    assert explorer.results["labelling"].named_solution[0] == [0, 1, 2]


def test_a_public_instance_stops_at_its_published_optimum(public_data, monkeypatch):
    monkeypatch.setenv("PSLIB_DATA", str(public_data))
    explorer = pslib.explore("tsp", instance="gr17")
    assert [result.objective for result in explorer.results.values()] == [2085, 2085]
    assert "target=2085" in explorer.view.call
    assert "target" not in explorer.set(stop_at_optimum=False).wait().call


def test_fetch_runs_only_on_request_and_fills_the_menu(tmp_path, monkeypatch):
    def fetch(names, progress):
        (tmp_path / names).mkdir()
        pslib.io.write(pslib.generate.tsp(5), tmp_path / names / "five.tsp")
        progress(1, 1, "five.tsp")
        return tmp_path

    monkeypatch.setenv("PSLIB_DATA", str(tmp_path))
    monkeypatch.setattr(pslib.datasets, "fetch", fetch)
    explorer = pslib.explore("tsp", instance="fetch")
    assert "do not ship" in text_of(explorer) and not list(tmp_path.iterdir())
    explorer.controls["fetch"].click()
    assert "in the Instance menu" in text_of(explorer)
    assert explorer.set(instance="five").results["labelling"].problem.size == 5


@pytest.mark.parametrize(
    "endless",
    [
        {"problem": "tsp", "size": 90, "heuristic": "nearest", "strategy": "dfs"},
        {"problem": "latin", "size": 40, "heuristic": "lex", "propagation": "forward"},
    ],
    ids=["tsp", "latin"],
)
def test_a_long_search_shows_progress_and_its_call_stops_where_stop_did(endless):
    explorer, progressing = pslib.explore(time_limit=None, **endless), threading.Event()
    explorer.picture.observe(lambda now: "searching…" in now.new and progressing.set(), "value")
    assert progressing.wait(PATIENCE)
    explorer.stop_button.click()
    assert [result.stopped_by for result in explorer.results.values()] == ["stop", "stop"]
    assert_call_reproduces(explorer)


def test_a_search_that_runs_out_of_time_is_repeated_exactly(steady_clock):
    explorer = pslib.explore("tsp", size=60, heuristic="nearest", strategy="dfs", time_limit=0.2)
    assert text_of(explorer).count("out of time") == 2
    assert_call_reproduces(explorer)


def test_compilation_is_announced_in_the_bar():
    def announcing(node, city, successor):
        for listener in compiling.compile_listeners:
            listener(compiling.COMPILING)
        said.append(explorer.status.value)
        return 0

    said, explorer = [], pslib.explore("tsp", size=9)
    explorer.set(heuristic=announcing).wait()
    assert "Compiling the search engine" in said[0]
    assert "Compiling" not in explorer.status.value


@pytest.mark.parametrize("tool", [pslib.explore, pslib.widgets.explore_trees])
@pytest.mark.parametrize(("word", "best"), [("minimize", 3), ("maximize", 7)])
def test_the_objective_may_be_spelt_with_a_z(tool, word, best):
    model = constraint.Problem()
    model.addVariables("ab", [1, 2, 3, 4])
    model.addConstraint(constraint.AllDifferentConstraint())
    goal = {"a": 1, "b": 1}
    explorer = tool(model, **{word: goal})
    assert [result.objective for result in explorer.results.values()] == [best, best]
    assert_call_reproduces(explorer, model=model)
    with pytest.raises(pslib.InputError, match="not both"):
        tool(model, **{word: goal, word.replace("z", "s"): goal})
