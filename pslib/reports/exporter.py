"""pslib's part in nbconvert, and so in JupyterLab's Save and Export menu."""

import copy
from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter, HTMLExporter
from nbconvert.preprocessors import Preprocessor
from nbformat import NotebookNode
from traitlets import default

from pslib.reports import build
from pslib.reports.cells import Cells
from pslib.reports.prose import LIVE_ONLY, standing_alone
from pslib.reports.report import notice, report_page
from pslib.reports.stills import stills_in

Resources = dict[str, Any]

ONLY_PICTURES = (
    f"This page has still pictures and no controls, so the text marks those “{LIVE_ONLY}”. Tree "
    "viewers work in File ▸ Save and Export Notebook As ▸ Pslib. Sliders work too in "
    "Pslib_with_sliders, and in the page that <code>{command}</code> writes."
)


class ReportExporter(HTMLExporter):
    """``jupyter nbconvert --to pslib``: the report of a notebook as saved.

    It takes from nbconvert's HTML exporter the settings that hide things, and no template.
    """

    export_from_notebook = "pslib report"
    sliders = False

    @default("default_preprocessors")
    def _those_that_hide_or_run(self) -> list[str]:
        # Tags are read again after a run, which brings back the outputs that they removed.
        names = ("TagRemove", "RegexRemove", "ClearOutput", "Execute", "TagRemove")
        return [f"nbconvert.preprocessors.{name}Preprocessor" for name in names]

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **options: Any
    ) -> tuple[Any, Resources]:
        if self.sliders:  # before anything is hidden, as later cells may need it
            build.run(nb := copy.deepcopy(nb), _path(resources or {}))
        nb, resources = Exporter.from_notebook_node(self, nb, resources, **options)
        nb.cells = [cell for cell in nb.cells if not self._excludes(cell)]
        for cell in nb.cells:
            cell.outputs = [out for out in cell.get("outputs", ()) if not self._excludes(out)]
        return report_page(nb, _path(resources), (), self.exclude_input, self.sliders), resources

    def _excludes(self, part: NotebookNode) -> bool:
        if "output_type" in part:
            is_typed = part.get("name") == "stdin"
            return self.exclude_output or (self.exclude_output_stdin and is_typed)
        if part.cell_type == "raw":
            kind = part.metadata.get("raw_mimetype", "").lower()
            return self.exclude_raw or kind not in self.raw_mimetypes
        return self.exclude_code_cell if part.cell_type == "code" else self.exclude_markdown


class SlidersExporter(ReportExporter):
    """``jupyter nbconvert --to pslib_with_sliders``: the notebook as `pslib report` runs it."""

    export_from_notebook = "pslib report with sliders"
    sliders = True


class ForPlainHTML(Preprocessor):
    """Prepares a notebook for nbconvert's own HTML. `pslib lab` sets that up to use this."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        if isinstance(self.parent, ReportExporter):  # which shares that exporter's settings
            return nb, resources
        path = _path(resources)
        resources["pslib_notice"] = notice(ONLY_PICTURES, path) if stills_in(nb) else ""
        resources["pslib_cells"] = Cells(path.parent)
        return standing_alone(nb, path.parent, sliders=False, viewers=False), resources


def _path(resources: Resources) -> Path:
    about = resources.get("metadata", {})
    return Path(about.get("path") or "") / f"{about.get('name') or 'Notebook'}.ipynb"
