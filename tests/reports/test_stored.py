"""The shipped notebooks hold fresh outputs, and their prose names controls that exist."""

import base64
import io

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from PIL import Image

from pslib.reports.notebooks import notebooks_in, read_notebook, shipped_folder
from pslib.reports.prose import CODE, NAMED_CONTROL, TERM_LINK, controls_of, standing_alone
from pslib.reports.stills import WIDGET, still
from tests.reports import stored

each_notebook = pytest.mark.parametrize(
    "path", notebooks_in(shipped_folder()), ids=lambda path: path.stem
)


def prose_of(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


@each_notebook
def test_outputs_were_stored_for_this_code_and_are_fit_to_ship(path):
    notebook = read_notebook(path)
    if stored.code_cells(notebook):
        stamp = notebook.metadata.get("pslib", {}).get("code")
        assert stamp == stored.code_hash(notebook), f"run: make notebooks NOTEBOOKS={path.stem}"
    assert stored.faults(path.read_text(encoding="utf-8")) == []


@each_notebook
def test_each_named_control_is_in_the_report_or_marked_live_only(path):
    notebook = read_notebook(path)
    live, in_grids, in_viewers = controls_of(notebook)
    wrong = [
        caption + mark
        for caption, mark in NAMED_CONTROL.findall(CODE.sub("", prose_of(notebook)))
        if " ".join(caption.split()) not in (live if mark else in_grids | in_viewers)
    ]
    assert wrong == []


@each_notebook
def test_each_link_to_the_glossary_finds_its_term(path):
    alone = standing_alone(read_notebook(path), path.parent, sliders=True)
    assert TERM_LINK.findall(prose_of(alone)) == []


def showing(*bundles, code="show()"):
    outputs = [new_output("display_data", bundle) for bundle in bundles]
    return new_notebook(cells=[new_code_cell(code, outputs=outputs)])


def png(colour):
    file = io.BytesIO()
    Image.new("RGB", (8, 8), colour).save(file, "png")
    return {"image/png": base64.b64encode(file.getvalue()).decode()}


@pytest.mark.parametrize(
    ("code", "old", "new", "is_stale"),
    [
        ("run()", still("12 fails in 3.1 ms", ""), still("12 fails in 1.2 s", ""), False),
        ("run()", still("12 fails in 3.1 ms", ""), still("13 fails in 3.1 ms", ""), True),
        ("run()", still("", "", ["Cities"]), still("", "", ["Towns"]), True),
        ("run().seconds", {"text/plain": "took 0.31"}, {"text/plain": "took 1.4"}, False),
        ("run().seconds", {"text/plain": "took 0.31"}, {"text/plain": "was 0.31"}, True),
        ("run(time_limit=1)", {"text/plain": "optimal"}, {"text/plain": "limit"}, False),
        ("plot()", png("red"), png("red"), False),
        ("plot()", png("red"), png("blue"), True),
        ("plot('seconds')", png("red"), png("blue"), False),
    ],
)
def test_a_change_is_stale_unless_the_clock_can_explain_it(code, old, new, is_stale):
    kept = stored.for_storing(showing(old, code=code))
    assert bool(stored.stale_cells(kept, showing(new, code=code))) == is_stale


def test_storing_drops_widgets_and_makes_svg_show_untrusted():
    notebook = stored.for_storing(showing({WIDGET: {}}, {"image/svg+xml": "<svg></svg>"}))
    (output,) = notebook.cells[0].outputs
    assert output.data["text/html"].startswith('<img alt="Figure" src="data:image/svg+xml;')


def test_a_local_path_is_found_even_where_only_a_report_shows_it():
    assert stored.faults(nbformat.writes(showing(still("", "data/tsp/x.tsp")))) == []
    assert stored.faults(nbformat.writes(showing(still("", f"read({__file__!r})"))))
