"""Links between notebooks lead somewhere, and to the glossary's terms in particular."""

import re
from itertools import pairwise

import nbformat
import pytest
from bs4 import BeautifulSoup

from pslib.reports.markdown import markdown_html
from tests.conftest import ROOT

FOLDER = ROOT / "notebooks"
GLOSSARY = FOLDER / "glossary.ipynb"
TEACHING = sorted(FOLDER.glob("[0-9]*.ipynb"))
LINK = re.compile(r"\]\((?!https?:)([\w.]*)#?([^)]*)\)")
#: A notebook that uses one of these words links to its entry.
CORE_TERMS = ("labelling", "partitioning", "heuristic", "discrepancy", "propagation", "sub-problem")


def prose(path):
    cells = nbformat.read(path, as_version=4).cells
    text = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return re.sub(r"```.*?```|`[^`\n]*`", "", text, flags=re.S)


def anchors(path):
    page = BeautifulSoup(markdown_html(prose(path), ()), "html.parser")
    return {heading["id"] for heading in page.select("h1, h2, h3")}


def test_the_glossary_is_prose_in_order_under_headings_that_every_viewer_links_alike():
    assert {cell.cell_type for cell in nbformat.read(GLOSSARY, as_version=4).cells} == {"markdown"}
    terms = re.findall(r"^## (.*)", prose(GLOSSARY), re.M)
    assert terms == sorted(set(terms))
    # JupyterLab keeps capitals and punctuation in an anchor, and GitHub's Markdown drops them.
    assert all(re.fullmatch(r"[a-z -]+", term) for term in terms)


@pytest.mark.parametrize("path", [*TEACHING, GLOSSARY], ids=lambda path: path.stem)
def test_links_lead_somewhere(path):
    links = LINK.findall(prose(path))
    for name in {name for name, _ in links}:
        assert {anchor for to, anchor in links if to == name and anchor} <= anchors(
            FOLDER / name if name else path
        )


@pytest.mark.parametrize("path", TEACHING, ids=lambda path: path.stem)
def test_the_core_terms_link_to_the_glossary(path):
    text = prose(path).lower()
    used = [term for term in CORE_TERMS if term in text]
    assert [term for term in used if f"(glossary.ipynb#{term})" not in text] == []


def test_the_start_notebook_leads_to_every_other():
    linked = {name for name, _ in LINK.findall(prose(TEACHING[0]))}
    assert linked == {path.name for path in [*TEACHING[1:], GLOSSARY]}


@pytest.mark.parametrize(("path", "following"), list(pairwise(TEACHING)), ids=lambda p: p.stem)
def test_each_notebook_closes_with_a_link_to_the_next(path, following):
    links = LINK.findall(prose(path).partition("## Exercises")[0])
    assert [name for name, _ in links if name[:1].isdigit()][-1] == following.name


def test_the_teaching_guide_lists_the_notebooks_in_order():
    guide = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `(\w+)` \|", guide, re.M) == [path.stem for path in TEACHING]
