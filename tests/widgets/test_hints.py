"""Hints in an explorer name its controls. Elsewhere they name arguments and flags."""

import pytest

import pslib
from pslib.widgets import Job
from tests.widgets.test_explore import text_of, three_of_four
from tests.widgets.test_explorer_base import frames_of

AMBIGUOUS = "0 1 .\n1 . .\n. . ."


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        ("tsp", {"node_limit": 2}, "set “Preset” to “fastest known”"),
        ("tsp", {"node_limit": 2}, "tick “Quick first solution”. See “More options”."),
        ("tsp", {"node_limit": 0, "warm_start": True}, "“Preset” set to “fastest known” may"),
        ("tsp", {"preset": "fast", "all_solutions": True}, "for “All solutions”"),
        (three_of_four(), {"node_limit": 1}, "set “Preset” to “the model's own”"),
        ("latin", {"instance": "own", "pasted": AMBIGUOUS}, "set “Mark of a hole” to “0”"),
    ],
)
def test_a_hint_names_controls(problem, options, words):
    text = text_of(pslib.explore(problem, **options))
    assert words in text and "--" not in text and "=" not in text


def test_the_result_itself_still_names_the_arguments():
    advice = pslib.explore("tsp", node_limit=2).results["labelling"].advice
    assert "preset='fast' (--preset fast)" in advice and "warm_start=True" in advice


@pytest.mark.parametrize(
    ("problem", "options"),
    [("tsp", {"node_limit": 2}), ("latin", {"instance": "own", "pasted": AMBIGUOUS})],
    ids=["advice", "error"],
)
def test_a_page_points_to_no_button_that_it_lacks(problem, options):
    explorer = pslib.explore(problem, grid={"strategy": ["dfs"]}, **options)
    assert "More options" in text_of(explorer)
    frames = frames_of(explorer._with_sliders(Job())).values()
    for html in (*frames, explorer._still_output()["text/html"]):
        assert "More options" not in html and "Run the notebook to change this." in html
