import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from pslib.cli import main
from pslib.reports.cells import Cells
from pslib.reports.notebooks import copy_missing, find_notebooks, notebooks_in, shipped_folder
from pslib.reports.report import report_page


def write_notebook(path, prose, *code):
    cells = [new_markdown_cell(prose), *map(new_code_cell, code)]
    nbformat.write(new_notebook(cells=cells), path)
    return str(path)


def parsed(html):
    return BeautifulSoup(html, "html.parser")


def read(path):
    return parsed(path.read_text(encoding="utf-8"))


def test_reports_link_up_and_a_failure_spares_the_others(tmp_path, capsys):
    (tmp_path / "beside.txt").write_text("<i>neighbour</i>")
    prose = "# A &lt;b&gt; title\n\nSee [two](no%202.ipynb#End) and [bad](bad.ipynb)."
    one = write_notebook(tmp_path / "one.ipynb", prose, "print(open('beside.txt').read())")
    bad = write_notebook(tmp_path / "bad.ipynb", "# Bad", "1 / 0")
    two = write_notebook(tmp_path / "no 2.ipynb", "# Two", "6 * 7")
    out = tmp_path / "out"

    assert main(["report", two, "--out", str(out), "--hide-code"]) == 0
    assert main(["report", bad, one, "--out", str(out)]) == 1

    printed = capsys.readouterr()
    assert "ZeroDivisionError" in printed.out and "4 of 4 cells" in printed.err
    assert {path.name for path in out.iterdir()} == {"index.html", "no 2.html", "one.html"}
    first, second = read(out / "one.html"), read(out / "no 2.html")
    assert [link["href"] for link in first.select("p a")] == ["no%202.html#End"]
    assert first.select_one(".output").text.strip() == "<i>neighbour</i>"
    assert "beside.txt" in first.text
    assert "42" in second.text and "6 * 7" not in second.text
    entries = [entry.a.text for entry in read(out / "index.html").select("li")]
    assert entries == ["Two", "A <b> title"]


def test_two_notebooks_run_at_once(tmp_path):
    meet = """import pathlib, time
pathlib.Path("{}").touch()
assert any(pathlib.Path("{}").exists() or time.sleep(0.1) for _ in range(1200))"""
    for own, other in ("ab", "ba"):
        write_notebook(tmp_path / f"{own}.ipynb", "# Waiting", meet.format(own, other))
    command = ["report", str(tmp_path), "--out", str(tmp_path / "out"), "--workers"]
    assert (main([*command, "2"]), main([*command, "0"])) == (0, 2)


@pytest.mark.parametrize("content", ["", "[1, 2]", "{}", '{"nbformat": 4}', "\udcff"])
def test_a_file_that_is_no_notebook_is_refused(tmp_path, capsys, content):
    path = tmp_path / "odd.ipynb"
    path.write_text(content, errors="surrogateescape")
    assert main(["report", str(path), "--out", str(tmp_path / "out")]) == 2
    assert "odd.ipynb is not a Jupyter notebook" in capsys.readouterr().err


def test_someone_elses_page_is_never_replaced(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    notebook = write_notebook(tmp_path / "one.ipynb", "# One")
    assert main(["report", notebook, "--out", str(tmp_path)]) == 2
    assert "index.html was not written by pslib" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "mine"


def test_formulas_become_mathml_and_code_keeps_its_dollars(tmp_path):
    source = r"""Inline $p_i < \frac{1}{2}$ and `$code$`.

$$\sum_{i=1}^n x_i$$

\begin{align} a &= b \\ c &= d \end{align}"""
    page = parsed(Cells(tmp_path).html([new_markdown_cell(source)]))
    inline, block, aligned = page.find_all("math")
    assert inline.mfrac and "<" in inline.text
    assert block["display"] == "block" and "∑" in block.text
    assert len(aligned.find_all("mtr")) == 2 and "&" not in aligned.text
    assert page.code.text == "$code$"


def test_each_kind_of_output_is_embedded(tmp_path):
    bundles = [
        {"image/png": "AAAA", "text/plain": "<Figure>"},
        {"image/svg+xml": "<svg/>"},
        {"text/latex": "$x^2$"},
        {"application/vnd.jupyter.widget-view+json": {}, "text/plain": "0%| |"},
    ]
    outputs = [new_output("display_data", bundle) for bundle in bundles]
    outputs.append(new_output("stream", name="stdout", text="10%\r100%\n"))
    notebook = new_notebook(cells=[new_code_cell("", outputs=outputs)])
    page = parsed(report_page(notebook, tmp_path / "x.ipynb", (), hide_code=False))
    assert [image["src"].split(";")[0] for image in page("img")] == [
        "data:image/png",
        "data:image/svg+xml",
    ]
    assert page.msup
    assert [text.text for text in page("pre")] == ["0%| |", "100%\n"]


def test_copying_restores_what_is_missing_and_keeps_edits(tmp_path):
    folder = tmp_path / "new" / "folder"
    edited, deleted, *_ = copied = copy_missing(folder)
    assert [path.name for path in copied] == [path.name for path in notebooks_in(shipped_folder())]
    edited.write_text("my work")
    deleted.unlink()
    assert copy_missing(folder) == [deleted]
    assert edited.read_text() == "my work"


def test_the_default_notebooks_are_the_users_copy_or_else_the_shipped_ones(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_notebook(tmp_path / "unrelated.ipynb", "# Not ours")
    assert find_notebooks([]) == notebooks_in(shipped_folder())
    copied = copy_missing(tmp_path.resolve() / "pslib-notebooks")
    assert find_notebooks([]) == copied
    assert find_notebooks(["tsp", "05_tsp"]) == [copied[0].with_name("05_tsp.ipynb")]


def test_an_unknown_notebook_lists_the_choices(capsys):
    assert main(["report", "nowhere.ipynb"]) == 2
    assert "05_tsp" in capsys.readouterr().err


def test_a_folded_cell_stays_folded_under_its_first_line(tmp_path):
    folded = new_code_cell("# a < b\nx = 1", metadata={"jupyter": {"source_hidden": True}})
    notebook = new_notebook(cells=[folded, new_code_cell("y = 2")])
    page = BeautifulSoup(report_page(notebook, tmp_path / "a.ipynb", (), False), "html.parser")
    (details,) = page.select("details")
    assert details.summary.text == "# a < b"
    assert "x = 1" in details.text and "y = 2" not in details.text
