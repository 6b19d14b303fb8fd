"""The controls that choose an instance: generated, bundled, public or the user's own."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache, partial
from typing import Any

import ipywidgets

from pslib import datasets, generate, io
from pslib.errors import InputError, InputWarning
from pslib.io.options import ReadOptions
from pslib.plots.solutions import shortened
from pslib.widgets.calls import call, literal, problem_source
from pslib.widgets.controls import move, replace_options

OWN, FETCH = "own", "fetch"
KIND_NAMES = {"tsp": "a TSP", "latin": "a Latin square", "csp": "a python-constraint problem"}
GENERATORS = {"tsp": tuple(generate.LAYOUTS), "latin": ("balanced", "unbalanced"), "csp": ()}
TSP_SUFFIXES = (".tsp", ".atsp")
TABLE_OPTIONS = ("header", "columns", "format", "delimiter", "encoding", "sheet")
READER_OPTIONS = {
    "tsp": ("kind", "metric", "missing", *TABLE_OPTIONS, "decimal"),
    "latin": ("hole", "symbols", "order", *TABLE_OPTIONS),
    "csp": (),
}
PASTE_HINTS = {
    "tsp": "name,x,y\nDepot,0,0\nMill,4,1\nPort,2,5",
    "latin": "A . C\n. C .\nC . .",
}


@dataclass(frozen=True)
class Instance:
    """A problem and its origin. Without a `source`, the call names what was `given`."""

    problem: Any
    source: str | None
    optimum: int | None = None
    remarks: tuple[str, ...] = ()
    given: tuple[Any, ...] = ()  # the user's object, and its objective


@lru_cache(maxsize=8)
def generated(generator: str, size: int, hole_percentage: int | None, seed: int) -> Instance:
    """A TSP with this layout or, given a percentage of holes, a Latin square."""
    if hole_percentage is None:
        source = f'pslib.generate.tsp({size}, layout="{generator}", seed={seed})'
        return Instance(generate.tsp(size, generator, seed), source)
    holes, balanced = round(hole_percentage * size**2 / 100), generator == "balanced"
    source = f"pslib.generate.latin_square({size}, {holes}, balanced={balanced}, seed={seed})"
    return Instance(generate.latin_square(size, holes, balanced, seed), source)


@lru_cache(maxsize=4)
def stored(name: str) -> Instance:
    """A bundled or public instance."""
    source = call("pslib.datasets.load", literal(name))
    return Instance(datasets.load(name), source, datasets.optimum(name))


@lru_cache(maxsize=2)
def own(kind: str, filename: str, content: str | bytes, **options: Any) -> Instance:
    """Pasted text, or the content of an uploaded file."""
    if isinstance(content, str):
        read: Callable[..., Any] = partial(io.read_text, content)
    else:
        read = partial(io.read_bytes, content, filename)
    problem, remarks = _with_remarks(partial(_read_as, kind, read, options))
    if problem.kind != kind:
        raise InputError(
            f"{filename} holds {KIND_NAMES[problem.kind]}, but this explorer is for "
            f'{KIND_NAMES[kind]}. Load it in pslib.explore("{problem.kind}").'
        )
    settled = {name: literal(value) for name, value in ({"kind": kind} | options).items()}
    source = problem_source(problem) or call("pslib.read", literal(filename), **settled)
    return Instance(problem, source, remarks=remarks)


def from_file(path: str) -> Instance:
    """A file on this computer."""
    problem, remarks = _with_remarks(partial(io.read, path))
    return Instance(problem, call("pslib.read", literal(path)), remarks=remarks)


def _with_remarks(read: Callable[[], Any]) -> tuple[Any, tuple[str, ...]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        problem = read()
    texts = (str(one.message) for one in caught if one.category is InputWarning)
    return problem, tuple(dict.fromkeys(f"Warning: {text}" for text in texts))


def _read_as(kind: str, read: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """The explorer's kind settles only what the content leaves open, so nothing is misread."""
    try:
        return read(**options)
    except InputError as error:
        if "kind" in options or "the table is ambiguous" not in str(error):
            raise
    return read(kind=kind, **options)


class InstanceControls:
    """The instance menu, and the controls that each of its entries needs.

    Attributes
    ----------
    main, reading : dict of str to widget
        The controls in the first view, and the reader's options.
    """

    def __init__(self, kind: str, given: Sequence[Instance]) -> None:
        self.kind = kind
        self.given = {f"yours-{number}": instance for number, instance in enumerate(given, 1)}
        self.uploaded: tuple[str, bytes] | None = None
        self.menu = ipywidgets.Dropdown(options=self.entries(), description="Instance")
        self.menu.add_class("pslib-double")
        self.main: dict[str, ipywidgets.Widget] = {"instance": self.menu}
        if kind != "csp":
            self.main |= _size_controls(kind) | _file_controls(kind)
        self.reading = _reader_controls(kind)
        self.menu.observe(lambda change: self._reveal(), "value")
        self._reveal()

    def entries(self) -> list[tuple[str, str]]:
        """The menu's labels and values, for the files that are on this computer now."""
        names = [shortened(one.problem.name, 50) for one in self.given.values()]
        if len(set(names)) < len(names):
            names = [f"{number}. {name}" for number, name in enumerate(names, 1)]
        entries = list(zip(names, self.given, strict=True))
        if self.kind == "csp":
            return entries
        entries += [(f"Generated: {name}", name) for name in GENERATORS[self.kind]]
        entries.append(("Upload or paste your own…", OWN))
        for origin, files in (("Bundled", datasets.bundled()), ("Public", datasets.public())):
            for name, path in files.items():
                if (path.suffix in TSP_SUFFIXES) == (self.kind == "tsp"):
                    entries.append((f"{origin}: {name}", name))
        return [*entries, ("Fetch public benchmarks…", FETCH)]

    def list_again(self) -> None:
        """Bring the menu up to date after a fetch."""
        replace_options(self.menu, self.entries())

    def show(self, values: Mapping[str, Any]) -> None:
        """Move those of the controls that `values` names."""
        choices = [value for _, value in self.menu.options]
        if values.get("instance", choices[0]) not in choices:
            raise InputError(
                f"no instance {values['instance']!r}: choose from {', '.join(choices)}"
            )
        for name, control in (self.main | self.reading).items():
            if name in values:
                if name in ("size", "instance_seed") and isinstance(values[name], int):
                    control.min, control.max = (
                        min(control.min, values[name]),
                        max(control.max, values[name]),
                    )
                move(control, values[name])

    def instance(self, settings: Mapping[str, Any]) -> Instance | None:
        """The chosen instance; None while the user has yet to supply or fetch one."""
        choice = settings["instance"]
        if choice in self.given:
            return self.given[choice]
        if choice in GENERATORS[self.kind]:
            size, seed = settings["size"], settings["instance_seed"]
            return generated(choice, size, settings.get("holes"), seed)
        if choice == OWN:
            filename, content = self.uploaded or ("The pasted text", settings["pasted"])
            if self.uploaded or content.strip():
                return own(self.kind, filename, content, **self._reader_options(settings))
        return None if choice in (OWN, FETCH) else stored(choice)

    def _reader_options(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        texts = {name.removeprefix("read_"): settings[name].strip() for name in self.reading}
        return {
            name: int(text) if name in ("order", "sheet") and text.isdecimal() else text
            for name, text in texts.items()
            if text
        }

    def _reveal(self) -> None:
        choice = self.menu.value or ""
        is_generated = choice in GENERATORS[self.kind]
        wanted = dict.fromkeys(("size", "holes", "instance_seed"), is_generated)
        wanted |= dict.fromkeys(("upload", "pasted", "use_pasted"), choice == OWN)
        wanted |= {
            "instance": len(self.menu.options) > 1,
            "fetch": choice == FETCH,
            "stop_at_optimum": self.given.get(choice, Instance(None, None)).optimum is not None
            or datasets.optimum(choice) is not None,
        }
        for name, control in self.main.items():
            control.layout.display = None if wanted[name] else "none"


def _size_controls(kind: str) -> dict[str, ipywidgets.Widget]:
    slider = ipywidgets.IntSlider
    seed = {"instance_seed": slider(0, min=0, max=30, description="Instance seed")}
    if kind == "latin":
        return {
            "size": slider(20, min=3, max=45, description="Order"),
            "holes": slider(42, min=0, max=100, description="Holes (%)"),
            **seed,
        }
    stop = ipywidgets.Checkbox(True, description="Stop at the published optimum", indent=False)
    return {
        "size": slider(25, min=4, max=100, description="Cities"),
        **seed,
        "stop_at_optimum": stop.add_class("pslib-double"),
    }


def _file_controls(kind: str) -> dict[str, ipywidgets.Widget]:
    pasted = ipywidgets.Textarea(
        description="Pasted instance", placeholder=PASTE_HINTS[kind], rows=5
    )
    pasted.continuous_update = False
    return {
        "upload": ipywidgets.FileUpload(description="Upload"),
        "use_pasted": ipywidgets.Button(description="Solve the pasted text"),
        "fetch": ipywidgets.Button(description="Fetch", icon="download"),
        "pasted": pasted.add_class("pslib-wide"),
    }


def _reader_controls(kind: str) -> dict[str, ipywidgets.Widget]:
    meanings = {option.name: option.metadata["help"] for option in fields(ReadOptions)}
    return {
        f"read_{name}": ipywidgets.Text(
            description=name,
            placeholder="automatic",
            tooltip=meanings[name],
            continuous_update=False,
        )
        for name in READER_OPTIONS[kind]
    }
