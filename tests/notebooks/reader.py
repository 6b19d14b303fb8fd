"""Follow a notebook's instructions as its reader would, to test what its prose promises.

    with Reader("05_tsp", "pslib.explore") as reader:
        labelling, partitioning = reader.race("see labelling fall behind", size=25)
        assert labelling.nodes > 10 * partitioning.nodes

The quoted words must stand in the notebook, so a claim cannot be reworded without its test.
"""

import ast
import re
import symtable
from unittest.mock import patch

import nbformat

from tests.conftest import ROOT

PICTURE = re.compile(r"pslib\.explore|widgets\.|plots\.|viewer\.|Explorer\(")


class Reader:
    """The explorer of the first code cell that holds `cell`, made by the notebook's own code.

    Each move starts from the settings with which the explorer opens.
    """

    def __init__(self, notebook, cell):
        cells = nbformat.read(ROOT / "notebooks" / f"{notebook}.ipynb", as_version=4).cells
        self.prose = as_read(" ".join(c.source for c in cells if c.cell_type == "markdown"))
        code = [c.source for c in cells if c.cell_type == "code"]
        at = next(i for i, source in enumerate(code) if cell in source)
        self.names = {"__name__": "__main__"}
        for source in needed_by([code[at]], [without_picture(source) for source in code[:at]]):
            exec(source, self.names)
        *statements, last = ast.parse(code[at]).body
        exec(ast.unparse(ast.Module(statements, [])), self.names)
        self.explorer = eval(ast.unparse(last), self.names)
        self.start = self.explorer.settings

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.explorer.close()

    def reads(self, words):
        """Check that the prose has these words, leaving aside its links and emphasis."""
        assert as_read(words) in self.prose, f"the notebook no longer says: {words}"

    def move(self, words, **controls):
        """Move the controls as the `words` ask, and return the explorer's `View`."""
        self.reads(words)
        now = self.explorer.settings
        back = {name: value for name, value in self.start.items() if now[name] != value}
        with self.explorer.hold():
            for name, value in back.items():
                self.explorer.controls[name].value = value
            self.explorer.set(**controls)
        view = self.explorer.wait()
        assert view, self.explorer.error
        return view

    def race(self, words, within=50_000, **controls):
        """Move the controls of a race, and return labelling's result and partitioning's.

        Nobody should have to wait, so both must end `within` so many nodes. A node limit that the
        notebook itself sets counts as an end. The clock is off, and nothing is drawn.
        """
        with patch("pslib.widgets.cards.Cards.html", return_value=""):  # drawing takes the longest
            results = self.move(words, time_limit=None, **controls).value
        assert max(result.nodes for result in results.values()) <= within, controls
        return results["labelling"], results["partitioning"]


def as_read(markdown):
    return " ".join(re.sub(r"\]\([^)]*\)|[\[*`]", "", markdown).split())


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


def without_picture(source):
    *statements, last = ast.parse(source).body
    is_picture = isinstance(last, ast.Expr) and PICTURE.match(ast.unparse(last))
    return ast.unparse(ast.Module(statements, [])) if is_picture else source
