import base64
from xml.etree import ElementTree

from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell, new_notebook

CELL = """
import ipywidgets
from pslib.plots.style import new_figure
from pslib.widgets import Explorer, View, markup

def compute(settings, job):
    drawing = '<svg xmlns="http://www.w3.org/2000/svg" width="800" height="50"><g/></svg>'
    figure = markup.picture(new_figure(size=(5, 1))[0], "empty")
    return View(drawing + figure + markup.note(f"<n> is {settings['n']}"))

explorer = Explorer(compute, {"n": ipywidgets.IntSlider(1, description="Number")}, "Title")
explorer
"""


def test_a_sanitised_export_has_the_latest_text_and_every_picture():
    notebook = new_notebook(cells=[new_code_cell(CELL), new_code_cell("explorer.set(n=7).wait();")])
    NotebookClient(notebook, kernel_name="python3", store_widget_state=False).execute()
    html, _ = HTMLExporter(sanitize_html=True).from_notebook_node(notebook)

    outputs = BeautifulSoup(html, "html.parser").select_one(".jp-OutputArea")
    assert outputs.get_text(" ", strip=True) == "Title Number: 7 <n> is 7"
    sheet = ElementTree.fromstring(base64.b64decode(outputs.img["src"].partition(",")[2]))
    assert [group[0].tag.rpartition("}")[2] for group in sheet] == ["svg", "image"]
    assert (float(sheet.get("width")), float(sheet.get("height"))) == (800, 50 + 96)
