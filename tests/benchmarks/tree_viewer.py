"""Time the tree viewer on 100,000 nodes, in JupyterLab and in a page with no kernel.

python -m tests.benchmarks.tree_viewer
"""

import random
import statistics
import tempfile
from pathlib import Path
from time import perf_counter

import nbformat
from playwright.sync_api import expect

import pslib
from pslib.reports.page import page as whole_page
from pslib.viewer import TreeViewer
from tests.browser.driver import Visit, chromium, jupyterlab, run_notebook

NODES, CLICKS = 100_000, 30
PROBLEMS = {
    "square of order 30": "pslib.generate.latin_square(30, 380, balanced=True, seed=1)",
    "tour of 60 cities": "pslib.generate.tsp(60, seed=1)",
}
BRANCHINGS = {"square of order 30": "partitioning", "tour of 60 cities": "labelling"}
# Resolves in the frame after the one that painted a selected node.
PAINTED = """selector => new Promise(function look(resolve) {
    const ready = document.querySelector(selector)?.viewer?.active?.camera.width > 1;
    requestAnimationFrame(() => ready ? setTimeout(resolve) : look(resolve));
})"""
STOPWATCH = """canvas => { window.elapsed = new Promise(resolve => canvas.addEventListener(
    "pointerup",
    ({timeStamp}) => requestAnimationFrame(() => setTimeout(() => {
        canvas.getContext("2d").getImageData(0, 0, 1, 1);  // waits for the drawing
        resolve((performance.now() - timeStamp) / 1000);
    })),
    {once: true},
)) }"""


def solving(name, record):
    arguments = f"branching={BRANCHINGS[name]!r}, node_limit={NODES}, record={record}"
    return f"pslib.solve({PROBLEMS[name]}, {arguments})"


def clicks(viewer):
    """From the release of the button to the new picture, on nodes taken at random."""
    canvas, seconds = viewer.locator("canvas"), []
    for node in random.Random(0).sample(range(NODES), CLICKS):
        x, y = viewer.evaluate(f"host => host.viewer.active.camera.at({node})")
        canvas.evaluate(STOPWATCH)
        canvas.click(position={"x": x, "y": y})
        seconds.append(viewer.page.evaluate("window.elapsed"))
    return f"a click: median {statistics.median(seconds):.3f} s, most {max(seconds):.3f} s"


def in_a_page(browser, name, folder):
    bare, result = (eval(solving(name, record), {"pslib": pslib}) for record in (0, NODES))
    assert len(result.trace.tables.visits) == NODES
    print(f"  search {bare.seconds:.2f} s, or {result.seconds:.2f} s with recording")
    start, path = perf_counter(), folder / "page.html"
    path.write_text(whole_page(name, TreeViewer(result).to_html()), "utf-8")
    print(f"  page of {path.stat().st_size / 1e6:.1f} MB written in {perf_counter() - start:.2f} s")
    visit = Visit(browser, height=720)
    start, page = perf_counter(), visit.open_report(path)
    page.evaluate(PAINTED, "pslib-trees")
    print(f"  page opens in {perf_counter() - start:.2f} s;", clicks(page.locator("pslib-trees")))
    visit.context.close()


def in_jupyterlab(browser, name, folder):
    """From Shift+Enter on ``TreeViewer(result)`` to the picture."""
    setup = f"import pslib\nfrom pslib.viewer import TreeViewer\nresult = {solving(name, NODES)}"
    cells = [nbformat.v4.new_code_cell(source) for source in (setup + "\n6 * 7", "")]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / "a.ipynb")
    with jupyterlab(folder, folder / "home") as address:
        visit = Visit(browser, height=720)
        page = visit.page
        run_notebook(page, address, "a.ipynb")
        expect(page.locator(".jp-OutputArea-output").last).to_contain_text("42")
        editor = page.locator(".jp-Cell .cm-content").nth(1)
        editor.fill("TreeViewer(result)")
        start = perf_counter()
        editor.press("Shift+Enter")
        page.evaluate(PAINTED, ".pslib-trees")
        opened = perf_counter() - start
        print(f"  JupyterLab opens it in {opened:.2f} s;", clicks(page.locator(".pslib-trees")))
        visit.context.close()


def main():
    """The tree viewer on 100,000 nodes."""
    with chromium() as browser:
        for name in PROBLEMS:
            print(name)
            with tempfile.TemporaryDirectory() as scratch:
                in_a_page(browser, name, Path(scratch))
                in_jupyterlab(browser, name, Path(scratch))


if __name__ == "__main__":
    main()
