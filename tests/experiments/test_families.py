"""The study of 24 families: its plan, and its arithmetic on runs whose gains are planted."""

import numpy as np
import pandas as pd
import pytest

import pslib
from pslib import experiments, generate, plots
from pslib.experiments.sweep import sweep
from pslib.studies import families
from pslib.studies.families import instances, protocol


@pytest.fixture
def two_instances(monkeypatch):
    listed = [
        instances.Instance(name, "generated", name, problem, pslib.solve(problem).objective)
        for name, problem in [
            ("sack", generate.knapsack(6, 1)),
            ("colours", generate.graph_colouring(8, 3, degree=3)),
        ]
    ]
    monkeypatch.setattr(protocol, "instances", lambda: listed)


def planted_runs(efforts):
    """By family: labelling's nodes and partitioning's, on each of 3 instances. 1000 is censored."""
    rows = [
        {"source": "generated", "family": family, "instance": f"{family}{i}", "heuristic": "own"}
        | {"variant": variant, "strategy": strategy, "ties": "exact", "nodes": nodes - 1}
        | {"status": "limit" if nodes == 1000 else "solved"}
        for family, pair in efforts.items()
        for variant, nodes in zip(["labelling", "partitioning"], pair, strict=True)
        for i in range(3)
        for strategy in ("dfs", "lds")
    ]
    return pd.DataFrame(rows)


def test_no_tree_is_planned_twice(two_instances):
    runs = protocol.races()
    counts = pd.Series([run.heading["instance"] for run in runs]).value_counts()
    assert counts.to_dict() == {"colours": 2 * (2 + 3 * 4), "sack": 3 * (2 + 4)}
    assert len({run.key for run in runs}) == len(runs)


def test_the_runs_left_out_do_repeat_a_tree():
    sack, square = generate.knapsack(12, 2), generate.cheapest_latin_square(4)
    rules = ["exact", "auto", "best:30%"]
    same = [
        [pslib.solve(sack, heuristic="reduced-cost", ties=rule) for rule in rules],
        [pslib.solve(square, "fast", heuristic="probe", ties=rule) for rule in rules]
        + [pslib.solve(square, "fast", heuristic="probe", ties="auto", discrepancy_cost="ties")],
    ]
    assert [len({result.nodes for result in results}) for results in same] == [1, 1]


def test_diagnoses_are_recorded_and_resumed(two_instances, tmp_path):
    first, again = (
        sweep(protocol.diagnoses(), tmp_path / "runs.jsonl", workers=1, progress=False)
        for _ in range(2)
    )
    assert first == again and len(first) == 5
    assert all(record["outcome"]["paths"]["labelling"]["lds"] == 0 for record in first)


def test_without_the_public_models_the_study_says_how_to_get_them(tmp_path, monkeypatch):
    monkeypatch.setenv("PSLIB_DATA", str(tmp_path))
    with pytest.raises(pslib.InputError, match="pslib fetch minizinc"):
        list(instances._public())


def test_outcomes_count_only_what_censoring_leaves_certain():
    efforts = {"a": (1000, 10), "b": (10, 1000), "c": (1000, 1000), "d": (11, 10), "e": (1000, 900)}
    table = families.family_gains(planted_runs(efforts), ties="auto")
    assert table.outcome.tolist() == ["wins", "losses", "open", "level", "open"]
    assert table.certain.tolist() == pytest.approx([100, 0.01, 1, 1.1, 1000 / 900])
    assert families.tally(table).loc["own"].tolist() == [1, 1, 1, 2, 1.04]
    assert len(plots.plot_families(table).axes) == 3


def test_a_threshold_never_sees_the_family_that_it_judges():
    gains, theory = [4, 4, 0.5, 0.5], [10, 20, 30, 0.1]
    cases = pd.DataFrame({"family": list("abcd"), "certain": gains, "theory": theory})
    cases = cases.assign(lift=np.nan, outcome=["wins", "wins", "losses", "losses"])
    scores = families.leave_one_out(cases)
    # Without a, the best threshold is b's 20, which a does not reach.
    totals = {"always label": 1, "always partition": 4, "theory, above 1×": 8}
    totals |= {"theory, fitted": 2, "lift, fitted": 1, "hindsight": 16}
    assert (scores.gain**4).to_dict() == pytest.approx(totals)
    assert scores.loc["theory, fitted", ["wins taken", "losses taken"]].tolist() == [1, 1]


def test_the_recorded_study_covers_every_family():
    runs, diagnoses = map(experiments.recorded, ["families", "families-diagnosis"])
    counts = runs.groupby(["source", "family"]).instance.nunique()
    assert (len(counts["MiniZinc"]), counts["MiniZinc"].sum()) == (16, 38)
    assert counts["generated"].tolist() == [20] * 8
    assert set(diagnoses.instance) == set(runs.instance)


def test_recorded_counts_are_those_of_this_engine():
    runs = experiments.recorded("families").query("status != 'limit' and nodes < 3000")
    for family in "generalised assignment", "TSP with time windows":
        problem = next(one.problem for one in instances.generated(False) if one.family == family)
        rows = runs[runs.instance == problem.name]
        assert len(rows) > 3
        for row in rows.to_dict("records"):
            names = [
                "branching",
                "strategy",
                "ties",
                "discrepancy_cost",
                "variable_order",
                "target",
            ]
            heuristic = row["heuristic"].replace("own", "model")
            result = pslib.solve(problem, heuristic=heuristic, **{n: row[n] for n in names})
            assert result.nodes == row["nodes"]
