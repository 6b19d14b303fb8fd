"""Start JupyterLab on loopback and work it through Chromium, as a user would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE = 180_000  # milliseconds: the first search may have to compile the engine
ADDRESS = re.compile(r"http://127\.0\.0\.1:\d+/\S*\?token=\w+")


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        expect.set_options(timeout=PATIENCE)
        yield browser
        browser.close()


class Visit:
    """A page that can reach only loopback and files, and notes its requests and script errors."""

    def __init__(self, browser, width=1280, height=720, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.route(lambda url: not is_local(url), lambda route: route.abort())
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE)
        self.requests, self.errors = [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def open_report(self, path):
        self.page.on("console", self._note_console_error)  # where a blocked request would show
        self.page.set_default_timeout(30_000)  # a report waits for no kernel
        self.page.goto(path.resolve().as_uri())
        return self.page

    def _note_console_error(self, message):
        if message.type == "error":
            self.errors.append(message.text)


def is_local(url):
    address = urlsplit(url)
    return address.scheme in ("file", "data", "blob") or address.hostname == "127.0.0.1"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listens(address):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(address).port)) == 0


@contextmanager
def jupyterlab(folder, home, command=(sys.executable, "-m", "pslib"), environment=os.environ):
    """Run `pslib lab`, with its settings kept in `home`, and yield the address that it prints."""
    home.mkdir(parents=True, exist_ok=True)
    private = {f"JUPYTER_{part}_DIR": str(home / part) for part in ("CONFIG", "DATA", "RUNTIME")}
    log = home / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, "lab", str(folder), "--no-browser", "--port", str(free_port())],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            cwd=home,
            env={**environment, **private},
        )
    try:
        while not ((address := ADDRESS.search(log.read_text())) and listens(address.group())):
            assert server.poll() is None, log.read_text()
            time.sleep(0.1)
        yield address.group()
    finally:
        server.terminate()
        server.wait(60)


def open_notebook(page, address, name):
    server = urlsplit(address)
    page.goto(f"http://{server.netloc}/lab/tree/{name}?reset&{server.query}")
    expect(page.get_by_text(re.compile(r"ipykernel\) \| Idle"))).to_be_visible()


def run_notebook(page, address, name):
    """Open a notebook and choose Run All Cells."""
    open_notebook(page, address, name)
    choose(page, "Run", "Run All Cells")


def export(page, kind, target):
    """Save what File > Save and Export Notebook As gives, with its default settings."""
    with page.expect_download() as download:
        choose(page, "File", "Save and Export Notebook As", kind)
        # Newer releases first ask whether to sanitise the page.
        with suppress(PlaywrightTimeout):
            if kind == "HTML":
                page.locator(".jp-Dialog .jp-mod-accept").click(timeout=10_000)
    download.value.save_as(target)
    return target


def choose(page, menu, *items):
    page.locator(".lm-MenuBar-itemLabel").get_by_text(menu, exact=True).click()
    for item in items:
        page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def control(explorer, caption):
    """The control with this caption, in a live explorer or a report."""
    label = explorer.page.get_by_text(caption, exact=True)
    return explorer.locator(".pslib-controls > *").filter(has=label)
