"""Fetching, against a server on this computer."""

import hashlib
import threading
import zipfile
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import pytest

from pslib import InputError, datasets, generate
from pslib.cli import main
from pslib.datasets import catalogue, download
from pslib.io.writing import problem_text

COMMIT = "c0ffee"
FILES = {
    "tsplib/five.tsp": ("five.tsp", problem_text(generate.tsp(5), ".tsp")),
    "latin/set/a.pls": ("all.zip!in/a.pls", problem_text(generate.latin_square(3, 2), ".pls")),
    "latin/set/b.pls": ("all.zip!in/b.pls", problem_text(generate.latin_square(4, 2), ".pls")),
}


def publish(folder, source, content):
    path, _, member = source.partition("!")
    (folder / path).parent.mkdir(parents=True, exist_ok=True)
    if member:
        with zipfile.ZipFile(folder / path, "a") as archive:
            archive.writestr(member, content)
    else:
        (folder / path).write_bytes(content)


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    requests = []
    monkeypatch.setattr(download, "_RETRY_PAUSES", (0, 0, 0))

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *arguments):
            super().__init__(*arguments, directory=tmp_path / "served")

        def log_request(self, *_):
            requests.append(self.path.rpartition("/")[2])

        def log_error(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("PSLIB_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("PSLIB_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield SimpleNamespace(folder=tmp_path / "served", requests=requests, handler=Handler)
        server.shutdown()


@pytest.fixture
def repository(mirror, monkeypatch):
    folder, pins = mirror.folder / "owner" / "name" / COMMIT, []
    for file, (source, text) in FILES.items():
        publish(folder, source, text.encode())
        sha256 = hashlib.sha256(text.encode()).hexdigest()
        pins.append(catalogue.Pin(file, sha256, "owner/name", COMMIT, source))
    monkeypatch.setattr(catalogue, "pins", lambda: pins)
    return folder


def files_in(folder):
    return {path.name for path in folder.rglob("*") if path.is_file()}


def test_each_file_and_archive_is_requested_once(repository, mirror, capsys):
    assert main(["fetch"]) == 0
    assert capsys.readouterr() == (f"{datasets.public_folder()}\n", "")
    assert files_in(datasets.fetch()) == {"five.tsp", "a.pls", "b.pls", "optima.csv"}
    assert mirror.requests == ["five.tsp", "all.zip"]
    assert datasets.load("b").order == 4


def test_only_what_is_named_or_damaged_is_fetched(repository):
    steps = []
    root = datasets.fetch("latin", progress=lambda *step: steps.append(step))
    assert steps == [(1, 2, "latin/set/a.pls"), (2, 2, "latin/set/b.pls")]
    (root / "latin/set/a.pls").write_text("cut sh")
    assert files_in(datasets.fetch(["a"])) == {"a.pls", "b.pls"}
    assert datasets.load("a").order == 3
    with pytest.raises(InputError, match="'c' is no public instance"):
        datasets.fetch("c")


@pytest.mark.parametrize(
    ("path", "replacement", "message", "kept"),
    [
        ("five.tsp", "five.tsp", "1 of 3 .*five.tsp: its SHA-256", {"a.pls", "b.pls"}),
        ("five.tsp", "other.tsp", "1 of 3 .*answered 404", {"a.pls", "b.pls"}),
        ("all.zip", "all.zip!in/a.pls", "2 of 3 .*a.pls: its SHA-256", {"five.tsp"}),
        ("all.zip", "all.zip", "2 of 3 .*archive is damaged", {"five.tsp"}),
    ],
)
def test_a_wrong_file_is_never_kept_and_the_rest_arrive(
    repository, path, replacement, message, kept
):
    (repository / path).unlink()
    publish(repository, replacement, b"something else")
    with pytest.raises(InputError, match=message):
        datasets.fetch()
    assert files_in(datasets.public_folder()) == kept


@pytest.mark.parametrize("sent", [b"", b"HTTP/1.0 200 OK\r\nContent-Length: 99\r\n\r\nhalf"])
def test_a_dropped_connection_is_tried_again(repository, mirror, sent):
    serve, drops = mirror.handler.do_GET, iter([True, True, False] * 2)
    mirror.handler.do_GET = lambda self: self.wfile.write(sent) if next(drops) else serve(self)
    assert files_in(datasets.fetch()) == {"five.tsp", "a.pls", "b.pls", "optima.csv"}
    assert next(drops, None) is None


def test_a_broken_connection_gives_one_message(repository, mirror, capsys):
    mirror.handler.do_GET = lambda _: None
    assert main(["fetch"]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert "cannot download from http://127.0.0.1" in message and "PSLIB_DATA" in message


def test_the_real_pins_rebuild_the_public_folder(public_data, mirror):
    has_models = (public_data / "minizinc").is_dir()  # only the benchmarks need them
    pins = [pin for pin in catalogue.pins() if has_models or not pin.file.startswith("minizinc/")]
    for pin in pins:
        folder = mirror.folder / pin.repository / pin.commit
        publish(folder, pin.source_path, (public_data / pin.file).read_bytes())
    root = datasets.fetch({pin.file.partition("/")[0] for pin in pins})
    for pin in pins:
        assert (root / pin.file).read_bytes() == (public_data / pin.file).read_bytes()
