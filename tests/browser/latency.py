"""Time each slider from key press to new picture: ``python -m tests.browser.latency``."""

import statistics
import tempfile
from pathlib import Path

import nbformat
from playwright.sync_api import expect

from tests.browser.driver import Visit, chromium, control, jupyterlab, run_notebook

SLIDERS = {
    "tsp": ("Cities", "Instance seed", "Discrepancy limit"),
    "latin": ("Rows and columns", "Holes (%)", "Instance seed", "Discrepancy limit"),
}
STEPS = 5
# Resolves once the search has ended, and its images are decoded and painted.
STOPWATCH = """explorer => { window.elapsed = new Promise(resolve => {
    let start;
    explorer.addEventListener("keydown", () => start = performance.now(), {capture: true});
    const watcher = new MutationObserver(async () => {
        if (explorer.querySelector(".pslib-result").textContent.includes("searching")) return;
        watcher.disconnect();
        await Promise.all([...explorer.querySelectorAll("img")].map(image => image.decode()));
        requestAnimationFrame(() => resolve((performance.now() - start) / 1000));
    });
    watcher.observe(explorer.querySelector(".pslib-result"), {childList: true, subtree: true});
}) }"""


def press(explorer, caption, key):
    explorer.evaluate(STOPWATCH)
    control(explorer, caption).locator(".noUi-handle").press(key)
    seconds = explorer.page.evaluate("window.elapsed")
    explorer.page.wait_for_timeout(200)
    return seconds


def measure(explorer, caption):
    """Step away from the default, to pictures not drawn before; then go back."""
    away, back = "ArrowRight", "ArrowLeft"
    if caption == "Discrepancy limit":
        away, back = back, away
    seconds = [press(explorer, caption, away) for _ in range(STEPS)]
    for _ in range(STEPS):
        press(explorer, caption, back)
    return seconds


def main():
    cells = [nbformat.v4.new_code_cell(f"import pslib\npslib.explore({k!r})") for k in SLIDERS]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder = Path(scratch)
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / "a.ipynb")
        with jupyterlab(folder, folder / "home") as address:
            page = Visit(browser, height=1800).page
            run_notebook(page, address, "a.ipynb")
            expect(page.locator(".pslib-card:visible")).to_have_count(2 * len(SLIDERS))
            explorers = page.locator(".jupyter-widgets.pslib-explorer").all()
            for explorer, (kind, captions) in zip(explorers, SLIDERS.items(), strict=True):
                for caption in captions:
                    seconds = measure(explorer, caption)
                    median = statistics.median(seconds)
                    print(f"{kind:6}{caption:18} median {median:.2f} s, most {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
