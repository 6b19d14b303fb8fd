import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import pslib
from pslib.reports.cells import Cells
from pslib.reports.prose import standing_alone
from pslib.reports.report import report_page
from pslib.reports.sanitising import clean_html
from pslib.reports.stills import still
from pslib.viewer import TreeViewer

ANSWER = "<details><summary>Answer</summary>\n\n```python\nprint(1 < 2)\n```\n\n</details>"
GLOSSARY = """# Glossary

## Fail
A refuted [node](#Node).

## Node
A state, which may be a [fail](#Fail).

## Limited discrepancy search (LDS)
Waves.

## Unused
Nothing links here."""


def parsed(html):
    return BeautifulSoup(html, "html.parser")


def test_nbconvert_knows_the_exporter_and_it_runs_nothing(tmp_path):
    cell = new_code_cell("1 / 0", outputs=[new_output("stream", name="stdout", text="as saved")])
    nbformat.write(new_notebook(cells=[cell]), tmp_path / "my notes.ipynb")
    command = [sys.executable, "-m", "nbconvert", "--to", "pslib", "--no-input", "my notes.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True)
    page = parsed((tmp_path / "my notes.html").read_text(encoding="utf-8"))
    assert (page.title.text, [pre.text for pre in page("pre")]) == ("my notes", ["as saved"])


def test_a_page_ends_with_the_terms_that_it_links_to(tmp_path):
    nbformat.write(new_notebook(cells=[new_markdown_cell(GLOSSARY)]), tmp_path / "glossary.ipynb")
    prose = (
        "## Fail\n\n[fails](glossary.ipynb#Fail), [what](glossary.ipynb#Missing), "
        "[LDS](glossary.ipynb#Limited-discrepancy-search-(LDS))"
    )
    notebook = new_notebook(cells=[new_markdown_cell(prose)])
    page = parsed(report_page(notebook, tmp_path / "x.ipynb", (), hide_code=False))
    terms = {f"#{heading['id']}": heading.text for heading in page("h3")}
    assert list(terms.values()) == ["Fail", "Node", "Limited discrepancy search (LDS)"]
    links = {link.text: terms[link["href"]][:4] for link in page.select("p a")}
    assert links == {"fails": "Fail", "LDS": "Limi", "node": "Node", "fail": "Fail"}


def test_a_report_marks_only_the_controls_outside_its_grids(tmp_path):
    output = new_output("display_data", still("", "", ["Cities", "Noise"], ["Cities"]))
    cells = [new_markdown_cell("***Cities***, ***Noise***"), new_code_cell("", outputs=[output])]
    page = parsed(report_page(new_notebook(cells=cells), tmp_path / "x.ipynb", (), False))
    assert page.p.text == "Cities, Noise (live only)"


@pytest.mark.parametrize(("viewers", "mark"), [(True, ""), (False, " (live only)")])
def test_a_viewers_controls_are_marked_where_no_script_runs(tmp_path, viewers, mark):
    viewer = TreeViewer(pslib.solve(pslib.generate.latin_square(4, 8), record=9))
    output = new_output("display_data", still("", viewer.to_html()))
    prose = "***Play***{0}, ***Next fail***{0}, ***Next wave***{0}, ***Never***"
    cells = [new_markdown_cell(prose.format("")), new_code_cell("", outputs=[output])]
    alone = standing_alone(new_notebook(cells=cells), tmp_path, False, viewers)
    assert alone.cells[0].source == prose.format(mark)


def test_markup_formulas_and_folded_answers_survive_sanitising(tmp_path):
    source = f"## Title\n\n<b>a</b> $\\frac{{1}}{{2}}$ ![x](data:image/png;base64,AAAA)\n\n{ANSWER}"
    page = parsed(clean_html(Cells(tmp_path).html([new_markdown_cell(source)])))
    assert (page.h2["id"], page.b.text, page.mfrac.text) == ("Title", "a", "12")
    assert page.img["src"] == "data:image/png;base64,AAAA"
    assert page.details.pre.text == "print(1 < 2)\n"


@pytest.mark.parametrize(
    "html",
    [
        "<script>run()</script><style>run()</style>",
        '<img src="x.png" onerror="run()">',
        '<a href="javascript:run()">x</a>',
        '<a href=" Da\tta:text/html,run()">x</a>',
        '<svg onload="run()"></svg><iframe srcdoc="run()"></iframe>',
        '<math href="javascript:run()"><mi onclick="run()">x</mi></math>',
        '<p style="background: url(run())">x</p>',
    ],
)
def test_nothing_that_runs_survives_sanitising(html):
    assert "run" not in clean_html(html)
