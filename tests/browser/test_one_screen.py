"""Explorers in a 1280x720 JupyterLab with its file browser open, in both themes."""

import io

import nbformat
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import Visit, choose, control, jupyterlab, run_notebook

EXPLORERS = [
    'pslib.explore("tsp")',
    'pslib.explore("latin")',
    "widgets.explore_model()",
    "widgets.explore_theorem()",
    'widgets.explore_study("table2", lambda runs: beside_paper(runs[runs.draw == 0], 2))',
]
IMPORTS = "import pslib\nfrom pslib import widgets\nfrom pslib.experiments import beside_paper"
OVERFLOW = "element => element.scrollHeight - element.clientHeight"


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebooks")
    cells = [
        nbformat.v4.new_markdown_cell("[a late term](glossary.ipynb#variable-order)"),
        nbformat.v4.new_code_cell(f"{IMPORTS}\ndisplay({', '.join(EXPLORERS)})"),
    ]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / "all.ipynb")
    with jupyterlab(folder, tmp_path_factory.mktemp("home")) as address:
        visit = Visit(browser, height=720)
        run_notebook(visit.page, address, "all.ipynb")
        expect(visit.page.locator(".pslib-extras summary:visible")).to_have_count(len(EXPLORERS))
        yield visit.page
        visit.context.close()


def explorers(page):
    return page.locator(".jupyter-widgets.pslib-explorer").all()


def assert_fits(explorer):
    room = explorer.page.locator(".jp-WindowedPanel-outer:visible").bounding_box()["height"]
    assert explorer.bounding_box()["height"] <= room
    assert explorer.locator(".pslib-result > div").evaluate(OVERFLOW) <= 1


def test_controls_and_pictures_fit_together(page):
    expect(page.locator(".jp-FileBrowser")).to_be_visible()
    for explorer in explorers(page):
        assert_fits(explorer)
    race = explorers(page)[0]
    race.get_by_role("button", name="More options").click()
    for tab in race.locator(".lm-TabBar-tab").all():
        tab.click()
        assert_fits(race)
    expect(race.get_by_role("img", name="best length against nodes")).to_be_visible()


def test_help_shows_for_the_pointer_and_the_keyboard(page):
    expect(page.locator('[title="null"]')).to_have_count(0)
    race = explorers(page)[0]
    shown = race.locator(".pslib-help span:visible")
    control(race, "Heuristic").locator("select").focus()
    control(race, "Cities").hover()
    expect(shown).to_have_text("How many cities the tour must visit.")
    page.mouse.move(0, 0)
    expect(shown).to_contain_text("ranks a variable's values")


def test_pictures_follow_the_dark_theme(page):
    choose(page, "Settings", "Theme", "JupyterLab Dark")
    expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    expect(page.locator("#jupyterlab-splash")).to_have_count(0)
    for picture in explorers(page)[0].locator(".pslib-picture, .pslib-drawing").all():
        pixels = Image.open(io.BytesIO(picture.screenshot())).convert("L")
        commonest = max(pixels.getcolors())[1]
        assert commonest < 40 and pixels.getextrema()[1] > 120


def test_a_link_opens_the_glossary_at_its_term(page):
    page.get_by_role("link", name="a late term").click()
    expect(page.get_by_role("heading", name="variable order")).to_be_in_viewport(timeout=30_000)
