import re
from xml.etree import ElementTree

import constraint
import pytest

import pslib
from pslib import InputError, plots

SQUARE = pslib.generate.latin_square(8, 36, balanced=True, seed=4)
SVG = "{http://www.w3.org/2000/svg}"


def words(drawing, tag="text"):
    return [element.text for element in ElementTree.fromstring(drawing).iter(SVG + tag)]


@pytest.mark.parametrize("strategy", ["dfs", "lds", "dds", "restarts", "best-first"])
@pytest.mark.parametrize("branching", ["labelling", "partitioning"])
def test_the_marks_are_the_results_counts(branching, strategy):
    options = {"branching": branching, "strategy": strategy, "propagation": "forward"}
    result = pslib.solve(pslib.generate.latin_square(6, 22, True, 1), record=999, **options)
    marks = words(plots.draw_searches(result, leaves=80), "title")
    assert len(marks) == result.nodes
    assert sum(mark.endswith("fails") for mark in marks) == result.fails
    assert sum(mark.endswith("a solution") for mark in marks) == 1


def test_every_step_strikes_out_what_propagation_removed():
    result = pslib.solve(SQUARE, propagation="forward", record=999)
    for node in result.trace.nodes:
        picture = plots.draw_searches(result, step=node.id + 1, with_domains=True)
        struck = re.findall(r'line-through">(\d)<', picture)
        removed = [str(value) for gone in result.trace.removed(node.id).values() for value in gone]
        assert sorted(struck) == sorted(removed)


def test_a_solved_tour_has_all_its_arcs_fixed():
    result = pslib.solve(pslib.generate.tsp(9), target=10**6, record=999)
    assert "arcs: 9 fixed, 0 open" in plots.draw_searches(result, with_domains=True)


def test_a_capped_trace_says_so():
    result = pslib.solve(SQUARE, propagation="forward", record=5)
    picture = plots.draw_searches(result, step=100)
    assert len(words(picture, "title")) == 5
    assert f"{result.nodes} nodes" in picture and "the first 5 recorded" in picture


def test_a_notebook_gets_a_picture_that_fits_its_cell():
    picture = plots.draw_searches(pslib.solve(SQUARE, record=9))
    whole, shown = (ElementTree.fromstring(text) for text in (picture, picture._repr_svg_()))
    assert float(shown.get("width")) < float(whole.get("width"))
    assert shown.get("viewBox") == whole.get("viewBox")


def test_names_stay_text():
    names = ["<b>", "&amp;", '"\x00', "$x$", "e"]
    cities = pslib.TSP(pslib.generate.tsp(5).distances, labels=names)
    model = constraint.Problem()
    model.addVariables(names[:2], names)
    model.addConstraint(constraint.AllDifferentConstraint())
    for problem in (cities, model):
        picture = plots.draw_searches(pslib.solve(problem, record=99), with_domains=True)
        assert {"<b>", "&amp;"} <= set(words(picture))


def test_a_run_that_was_not_recorded_is_refused():
    with pytest.raises(InputError, match="record="):
        plots.draw_searches(pslib.solve(SQUARE))
