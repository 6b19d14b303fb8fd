from pslib.reports.index import reports_in
from pslib.reports.notebooks import notebooks_in
from pslib.reports.page import page


def test_notebook_10_comes_after_9(tmp_path):
    names = ["0_start", "1_theory", "9_job_shop", "10_why_it_works", "glossary"]
    for name in names:
        (tmp_path / f"{name}.ipynb").touch()
        (tmp_path / f"{name}.html").write_text(page(name, ""), encoding="utf-8")
    assert [path.stem for path in notebooks_in(tmp_path)] == names
    assert [path.stem for path in reports_in(tmp_path)] == names
