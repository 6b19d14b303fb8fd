"""Every notebook runs, and its report works in a browser with nothing to talk to."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from pslib.cli import main
from pslib.reports.notebooks import notebooks_in, shipped_folder

NOTEBOOKS = notebooks_in(shipped_folder())
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def prose_of(path):
    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def links_of(path):
    return set(re.findall(r"\]\(([^)#]+\.ipynb)", prose_of(path)))


def test_the_first_notebook_leads_to_all_others():
    assert links_of(NOTEBOOKS[0]) == {path.name for path in NOTEBOOKS[1:]}


@each_notebook
def test_links_lead_to_notebooks_that_exist(path):
    assert links_of(path) <= {path.name for path in NOTEBOOKS}


@each_notebook
def test_the_report_is_whole_small_offline_and_alive(path, tmp_path, monkeypatch, request):
    monkeypatch.setenv("PSLIB_DATA", str(tmp_path / "no public data"))
    assert main(["report", str(path), "--out", str(tmp_path)]) == 0
    report = tmp_path / f"{path.stem}.html"
    assert report.stat().st_size < 10_000_000

    visit = request.getfixturevalue("visit")  # only now: the notebook runs even without a browser
    page = visit.open_report(report)
    assert page.locator(".output :is(img, svg)").count() > 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert bool(page.locator("math").count()) == ("$" in prose_of(path))
    assert page.locator(".pslib-error").count() == 0
    for player in page.locator(".pslib-player").all():
        work_the_controls(player)
    assert [url for url in visit.requests if not url.startswith("data:")] == [report.as_uri()]
    assert visit.errors == []


def work_the_controls(player):
    frame = player.locator(".pslib-frame")
    pictures = {frame.inner_html()}
    for control in player.locator(".pslib-controls :is(input, select)").all():
        start = control.input_value()
        for stop in ("1" if start == "0" else "0", start):
            frame.evaluate("frame => frame.replaceChildren()")
            is_menu = control.evaluate("control => control.tagName == 'SELECT'")
            (control.select_option if is_menu else control.fill)(stop)
            expect(frame.locator("img, svg, table").first).to_be_visible()
            pictures.add(frame.inner_html())
    assert len(pictures) > 1
