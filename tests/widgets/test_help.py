"""Every control explains itself, in words."""

import re

import ipywidgets
import pytest

import pslib
from pslib import widgets

EXPLORERS = {
    "tsp": lambda: pslib.explore("tsp", size=5),
    "latin": lambda: pslib.explore("latin", size=4),
    "minizinc": lambda: pslib.explore(pslib.datasets.bundled()["dinner"].with_suffix(".fzn")),
    "trees": lambda: widgets.explore_trees(pslib.generate.tsp(5)),
    "model": widgets.explore_model,
    "theorem": widgets.explore_theorem,
    "study": lambda: widgets.explore_study("table1", lambda runs, measure: [], measure=["fails"]),
}
JARGON = re.compile(r"_|\b(dfs|lds|dds|lex|mip|wdeg)\b|^(arc|exact)$")


def within(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from within(child)


@pytest.mark.parametrize("make", EXPLORERS.values(), ids=EXPLORERS)
def test_every_control_has_a_caption_and_a_sentence_and_menus_have_words(make):
    explorer = make()
    explorer.wait()
    captioned = [widget for widget in within(explorer) if getattr(widget, "description", "")]
    assert set(explorer.controls.values()) <= set(captioned)
    for control in captioned:
        assert re.fullmatch(r"[A-Z].{15,}\.", control.tooltip), control.description
        assert control.description[0].isupper() and not JARGON.search(control.description)
        if isinstance(control, ipywidgets.Dropdown) and control.description != "Instance":
            assert not list(filter(JARGON.search, control._options_labels))


def test_a_users_help_stays_text_and_no_help_is_not_null():
    controls = {"a": ipywidgets.IntSlider(tooltip="</style><b>"), "b": ipywidgets.IntSlider()}
    explorer = widgets.Explorer(lambda settings, job: widgets.View(""), controls, "Mine")
    (line,) = [child for child in explorer.children if "pslib-help" in child._dom_classes]
    assert "&lt;/style&gt;&lt;b&gt;" in line.value
    assert controls["b"].tooltip == ""
