"""The study of variable orders: its plan, its runs, and its arithmetic on planted efforts."""

import numpy as np
import pandas as pd
import pytest

import pslib
from pslib import generate, studies
from pslib.experiments.comparison import as_frame
from pslib.experiments.sweep import sweep
from pslib.studies import families
from pslib.studies.families import best, instances, orders

CENSORED = orders.NODE_LIMIT
OPTIONS = ["branching", "variable_order", "strategy", "ties", "heuristic", "node_limit"]


@pytest.fixture
def tour(monkeypatch):
    problem = generate.tsp(12, seed=4)
    one = instances.Instance("TSP", "generated", "t", problem, pslib.solve(problem).objective)
    monkeypatch.setattr(orders, "instances", lambda larger: [one])
    return one


def planted(efforts, source="generated"):
    """By "family/instance": labelling's nodes under two orders, and then partitioning's."""
    settings = [(b, o) for b in ("labelling", "partitioning") for o in ("regret", "untied-first")]
    return pd.DataFrame(
        {"source": source, "family": name.split("/")[0], "instance": name, "heuristic": "probe"}
        | {"branching": branching, "variable_order": order, "strategy": "lds", "ties": "auto"}
        | {"status": "limit" if nodes == CENSORED else "optimal", "nodes": nodes - 1}
        | {"optimum": 5, "objective": 6 if nodes == CENSORED else 5, "nodes_to_best": nodes - 1}
        for name, four in efforts.items()
        for (branching, order), nodes in zip(settings, four, strict=True)
    )


def test_one_run_gives_the_nodes_to_the_optimum_and_to_the_proof(tour, tmp_path):
    first, resumed = (
        sweep(orders.races(), tmp_path / "runs.jsonl", workers=1, progress=False) for _ in range(2)
    )
    assert first == resumed and len(first) == 26
    for run in as_frame(first).to_dict("records"):
        options = {name: run[name] for name in OPTIONS}
        assert run["nodes"] == pslib.solve(tour.problem, **options).nodes
        to_optimum = pslib.solve(tour.problem, target=tour.optimum, **options)
        assert run["nodes_to_best"] == to_optimum.nodes
        assert run["set_up"] <= run["seconds_to_best"] <= run["seconds"]


def test_a_setting_is_never_chosen_on_the_instance_that_measures_it():
    # Only on c is partitioning better under the second order, and there by far.
    runs = planted({"f/a": (8, 9, 4, 8), "f/b": (8, 9, 4, 8), "f/c": (8, 9, 400, 2)})
    picked = best.chosen(runs, "optimum", "nodes").query("branching == 'partitioning'")
    assert picked.variable_order.tolist() == ["untied-first", "untied-first", "regret"]
    (row,) = families.best_against_best(runs).itertuples()
    assert (row.gain, row.labelling) == (pytest.approx(1), "regret, lds, auto")


def test_a_public_family_gets_its_setting_from_the_other_families():
    efforts = {f"{name}/{i}": (8, 9, 4, 8) for name in "ab" for i in range(2)}
    efforts |= {"c/0": (8, 9, 16, 8), "c/1": (8, 9, 16, 2)}
    table = families.best_against_best(planted(efforts, "MiniZinc")).set_index("family")
    assert table.gain["c"] == pytest.approx(0.5)


def test_a_run_that_has_the_optimum_without_a_proof_counts_for_one_and_not_the_other():
    runs = planted({"f/a": (CENSORED, CENSORED, 10, 10)}).assign(objective=5, nodes_to_best=9)
    optimum, proof = (families.order_gains(runs, to).iloc[0] for to in ("optimum", "proof"))
    assert (optimum.gain, optimum.outcome) == (pytest.approx(1), "level")
    assert (proof.at_least, proof.at_most) == (pytest.approx(CENSORED / 10), np.inf)
    with pytest.raises(pslib.InputError, match="optimum or proof"):
        families.order_gains(runs, "end")


def test_a_family_of_which_nothing_is_known_only_widens_the_median():
    efforts = {"a/0": (80, 80, 10, 10), "b/0": (20, 20, 10, 10), "c/0": (CENSORED,) * 4}
    row = families.overall(families.order_gains(planted(efforts))).loc["regret"]
    assert row.tolist() == [2, 0, 0, 1, 4, 2, 8, 2, 8]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_guess_can_fall_either_way(sign):
    runs = planted({f"{i}/0": (100, 100, 100 - sign * 9 * i, 100) for i in range(8)})
    runs["tied"] = runs.family.astype(int) / 10
    table = families.ties_and_gains(runs, families.order_gains(runs).query("order == 'regret'"))
    assert table.attrs["correlation"] == pytest.approx([sign] * 3)


def test_the_recorded_study_is_whole_and_its_counts_are_those_of_this_engine():
    runs = studies.recorded("orders")
    counts = runs.groupby(["source", "family"]).instance.nunique()
    assert (len(counts["MiniZinc"]), counts["MiniZinc"].sum()) == (16, 38)
    assert counts["generated"].tolist() == [len(instances.FRESH_SEEDS)] * 10
    proved = runs[runs.status == "optimal"]
    assert (proved.objective == proved.optimum).all()

    problem = next(one.problem for one in instances.generated(True) if one.family == "job shop")
    rows = proved[proved.instance == problem.name].nsmallest(4, "nodes").to_dict("records")
    assert len(rows) == 4
    for row in rows:
        assert pslib.solve(problem, **{name: row[name] for name in OPTIONS}).nodes == row["nodes"]
