"""Every teaching notebook ends with exercises, and their folded answers hold."""

import ast
import re
import symtable

import nbformat
import pytest

from tests.conftest import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))
ANSWER = re.compile(r"<details><summary>Answer</summary>\n\n.*?```python\n(.*?)```", re.S)
PICTURE = re.compile(r"pslib\.explore|widgets\.|plots\.|viewer\.")


def global_names(source):
    """The names that a cell defines, and those that it takes from other cells."""
    tables, used = [top := symtable.symtable(source, "cell", "exec")], set()
    for table in tables:
        tables += table.get_children()
        used |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    defined = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    return defined, used - defined


def needed_by(answers, cells):
    """Only the cells that the answers build on, since the others hold the long experiments."""
    names = [global_names(cell) for cell in cells]
    wanted, before = set().union(*(global_names(answer)[1] for answer in answers)), None
    while wanted != before:
        before = wanted
        wanted = wanted.union(*(used for defined, used in names if defined & wanted))
    return [cell for cell, (defined, _) in zip(cells, names, strict=True) if defined & wanted]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_answers_hold(path):
    cells = nbformat.read(path, as_version=4).cells
    answers = [answer for cell in cells for answer in ANSWER.findall(cell.source)]
    assert len(answers) in (2, 3)
    assert all(ANSWER.search(cell.source) for cell in cells[-len(answers) :])

    names = {"__name__": "__main__"}
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    for source in needed_by(answers, [without_picture(source) for source in code]):
        exec(source, names)
    for answer in answers:
        assert "assert " in answer
        exec(answer, dict(names))


def without_picture(source):
    *statements, last = ast.parse(source).body
    is_picture = isinstance(last, ast.Expr) and PICTURE.match(ast.unparse(last))
    return ast.unparse(ast.Module(statements, [])) if is_picture else source
