"""pslib's part in nbconvert, and so in JupyterLab's Save and Export menu."""

from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter
from nbconvert.preprocessors import Preprocessor
from nbformat import NotebookNode

from pslib.reports.markdown import markdown_html
from pslib.reports.prose import LIVE_ONLY, standing_alone
from pslib.reports.report import notice, report_page
from pslib.reports.stills import stills_in

Resources = dict[str, Any]

ONLY_PICTURES = (
    f"This page has still pictures and no controls, so the text marks those “{LIVE_ONLY}”. Tree "
    "viewers work in File ▸ Save and Export Notebook As ▸ Pslib, and sliders in the page that "
    "<code>{command}</code> writes."
)


class ReportExporter(Exporter):
    """``jupyter nbconvert --to pslib``: the report of a notebook as saved. It runs nothing."""

    export_from_notebook = "pslib report"
    output_mimetype = "text/html"

    def _file_extension_default(self) -> str:
        return ".html"

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **options: Any
    ) -> tuple[Any, Resources]:
        nb, resources = super().from_notebook_node(nb, resources, **options)
        hide_code = self.config.TemplateExporter.get("exclude_input", False)  # --no-input
        return report_page(nb, _path(resources), (), hide_code, sliders=False), resources


class ForPlainHTML(Preprocessor):
    """Prepares a notebook for nbconvert's own HTML. `pslib lab` sets that up to use this."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        path = _path(resources)
        resources["pslib_notice"] = notice(ONLY_PICTURES, path) if stills_in(nb) else ""
        resources["pslib_markdown"] = lambda source, cell: markdown_html(
            source, path.parent, attachments=cell.get("attachments")
        )
        return standing_alone(nb, path.parent, sliders=False, viewers=False), resources


def _path(resources: Resources) -> Path:
    about = resources.get("metadata", {})
    return Path(about.get("path") or "") / f"{about.get('name') or 'Notebook'}.ipynb"
