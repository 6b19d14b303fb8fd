"""The controls that choose an instance: generated, bundled, public or the user's own."""

import os
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import ipywidgets

from pslib import datasets, generate, io
from pslib.errors import AmbiguousKindError, InputError, InputWarning, shortened
from pslib.family import FAMILIES, Family, Problem, Slider
from pslib.io.calls import Names, problem_source
from pslib.io.options import ReadOptions
from pslib.io.python import call, literal
from pslib.solving.run import as_problem
from pslib.widgets.controls import labelled, move
from pslib.widgets.saved import Upload, Uploads

OWN, FETCH = "own", "fetch"
ABOUT = {
    "instance": ("Instance", "The problem that both sides solve."),
    "stop_at_optimum": (
        "Stop at the published optimum",
        "End at the best known value, as the paper does, without a proof.",
    ),
    "upload": ("Upload", "Solve an instance from a file of yours."),
    "pasted": ("Pasted instance", "The text of an instance, or cells copied from a spreadsheet."),
    "use_pasted": ("Solve the pasted text", "Read the text in the box, and solve it."),
    "fetch": ("Fetch", "Download the public benchmarks."),
}
READER_CAPTIONS = {
    "kind": "The table holds",
    "hole": "Mark of a hole",
    "order": "Size of the square",
    "metric": "Kind of distance",
    "missing": "Missing distances",
    "decimal": "Decimal mark",
    "delimiter": "Cell separator",
    "encoding": "Text encoding",
    "header": "Line of headings",
}
SEEDS_DIAGNOSED = 12
SEED = Slider("Instance seed", "Each number gives another random problem of this size.", 0, 30, 0)


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem and its origin. Without a `source`, the call names what was `given`."""

    problem: Any
    source: str | None
    optimum: int | None = None
    remarks: Sequence[str] = ()
    given: tuple[Any, ...] = ()  # the user's object, and its objective

    def spelt(self, names: Names) -> str:
        """An expression for the problem."""
        return self.source or names.problem(*self.given)


@lru_cache(maxsize=8)
def generated(family: Family, variant: str, seed: int, **sliders: int) -> Instance:
    """An instance from the family's generator."""
    assert family.generator is not None
    function = family.generator.function
    arguments = family.generator.arguments(variant, **sliders) | {"seed": seed}
    name = "pslib.generate." * (function.__name__ in generate.__all__) + function.__name__
    source = call(name, **{key: literal(value) for key, value in arguments.items()})
    return Instance(function(**arguments), source)


@lru_cache(maxsize=4)
def stored(name: str) -> Instance:
    """A bundled or public instance."""
    source = call("pslib.datasets.load", literal(name))
    return Instance(datasets.load(name), source, datasets.optimum(name))


@lru_cache(maxsize=2)
def own(family: Family, filename: str, content: str | bytes, **options: Any) -> Instance:
    """`brought` to an explorer, whose kind settles only what the content leaves open."""
    try:
        instance = brought(filename, content, **options)
    except AmbiguousKindError:
        if "kind" in options or not family.files.KINDS:
            raise
        instance = brought(filename, content, kind=family.kind, **options)
    if (found := instance.problem.family) is not family:
        cause = f"{filename} holds {found.noun}, but this explorer is for {family.noun}"
        raise InputError(f'{cause}. Load it in pslib.explore("{found.kind}").')
    return instance


def brought(filename: str, content: str | bytes, data: Any = None, **options: Any) -> Instance:
    """Pasted text or an uploaded file. Its source spells it out if it can, or else reads it.

    `data` is some uploads, or the name of a file.
    """
    with _remarks() as remarks:
        if isinstance(content, str):
            problem = io.read_text(content, data=data or None, **options)
        else:
            problem = io.read_bytes(content, filename, data or None, **options)
    if data:
        options["data"] = data if isinstance(data, str) else [name for name, _ in data]
    reading = call("pslib.read", literal(filename), **{n: literal(options[n]) for n in options})
    return Instance(problem, problem_source(problem) or reading, remarks=remarks)


def model_and_data(files: Sequence[Mapping[str, Any]]) -> tuple[Upload | None, Uploads]:
    """Of files uploaded together: the last that may be a model, and those that may be its data."""
    uploads = [(file["name"], bytes(file["content"])) for file in files]
    data = tuple(one for one in uploads if one[0].lower().endswith((".dzn", ".json")))
    return next((one for one in reversed(uploads) if one not in data), None), data


def as_instance(thing: Any, objective: Mapping[str, Any], namespace: Mapping[str, Any]) -> Instance:
    """What the user gave to `explore`: a file, the name of an instance, or a problem."""
    if isinstance(thing, str | os.PathLike) and not objective:
        path = os.fspath(thing)
        if path in datasets.bundled() | datasets.public() and not os.path.exists(path):
            return stored(path)
        with _remarks() as remarks:
            return Instance(io.read(path), call("pslib.read", literal(path)), remarks=remarks)
    problem = as_problem(thing, **objective)
    if not isinstance(thing, Problem):  # another library's object has only its variable's name
        problem._set(name=Names(namespace).of(thing, "problem"))
    return Instance(problem, problem_source(problem), given=(thing, objective))


@contextmanager
def _remarks() -> Iterator[list[str]]:
    """A list that, after the block, holds the text of each warning about the input."""
    remarks: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        yield remarks
    texts = (f"Warning: {one.message}" for one in caught if one.category is InputWarning)
    remarks += dict.fromkeys(texts)


class InstanceControls:
    """The instance menu, and the controls that each of its entries needs.

    Attributes
    ----------
    main, reading, controls : dict of str to widget
        The controls in the first view, those of the reader's options, and both together.
    """

    def __init__(self, family: Family, given: Sequence[Instance]) -> None:
        self.family, generator = family, family.generator
        self.variants = generator.variants if generator else ()
        self.sliders = dict(generator.sliders) if generator else {}
        self.given = {f"yours-{number}": instance for number, instance in enumerate(given, 1)}
        self.uploaded: Upload | None = None
        self.uploaded_data: Uploads = ()
        if not (entries := self.entries()):
            raise InputError(f"there is no instance to start on: give explore {family.noun}")
        self.menu = ipywidgets.Dropdown(options=entries).add_class("pslib-double")
        self.main = labelled(ABOUT, instance=self.menu)
        if generator:
            sliders = self.sliders | {"instance_seed": SEED}
            self.main |= {name: _slider(about) for name, about in sliders.items()}
        if family.public_set:
            stop = ipywidgets.Checkbox(True, indent=False).add_class("pslib-double")
            self.main |= labelled(ABOUT, stop_at_optimum=stop)
        if family.files:
            self.main |= _file_controls(family)
        self.reading = _reader_controls(family) if family.files else {}
        self.controls = self.main | self.reading
        self.menu.observe(lambda change: self._reveal(), "value")
        self._reveal()

    def entries(self) -> list[tuple[str, str]]:
        """The menu's labels and values, for the files that are on this computer now."""
        names = [shortened(one.problem.name, 50) for one in self.given.values()]
        if len(set(names)) < len(names):
            names = [f"{number}. {name}" for number, name in enumerate(names, 1)]
        entries = list(zip(names, self.given, strict=True))
        entries += [(f"Generated: {name}", name) for name in self.variants]
        if files := self.family.files:
            entries.append(("Upload or paste your own…", OWN))
            bundled = [n for n, path in datasets.bundled().items() if path.suffix in files.SUFFIXES]
            entries += [(f"Bundled: {name}", name) for name in bundled]
        if self.family.public_set:
            folder = datasets.public_folder() / self.family.public_set
            public = [name for name, path in datasets.public().items() if folder in path.parents]
            entries += [(f"Public: {name}", name) for name in public]
            entries.append(("Fetch public benchmarks…", FETCH))
        return entries

    def take_upload(self, change: Any) -> None:
        """Choose what was uploaded. Data files alone are for the model that is there already."""
        if not (files := change.new):
            return
        if change.owner.multiple:
            model, self.uploaded_data = model_and_data(files)
        else:
            model = files[0]["name"], bytes(files[0]["content"])
        self.uploaded, self.menu.value = model or self.uploaded, OWN

    def take_pasted(self, event: Any) -> None:
        """Choose the pasted text, in place of any upload."""
        self.uploaded, self.menu.value = None, OWN

    def show(self, values: Mapping[str, Any]) -> None:
        """Move those of the controls that `values` names."""
        choices = [value for _, value in self.menu.options]
        if (choice := values.get("instance", self.menu.value)) not in choices:
            raise InputError(f"no instance {choice!r}: choose from {', '.join(choices)}")
        for name, control in self.controls.items():
            if name in values:
                if name in ("size", "instance_seed") and isinstance(values[name], int):
                    control.min = min(control.min, values[name])
                    control.max = max(control.max, values[name])
                move(control, values[name])

    def instance(self, settings: Mapping[str, Any]) -> Instance | None:
        """The chosen instance; None while the user has yet to supply or fetch one."""
        choice = settings["instance"]
        if choice in self.given:
            return self.given[choice]
        if choice in self.variants:
            sliders = {name: settings[name] for name in self.sliders}
            return generated(self.family, choice, settings["instance_seed"], **sliders)
        if choice not in (OWN, FETCH):
            return stored(choice)
        filename, content = self.uploaded or ("The pasted text", settings["pasted"])
        if choice == FETCH or not (self.uploaded or content.strip()):
            return None
        texts = {name.removeprefix("read_"): settings[name].strip() for name in self.reading}
        options = {name: _reader_option(name, text) for name, text in texts.items() if text}
        return own(self.family, filename, content, **{"data": self.uploaded_data} | options)

    def similar(self, settings: Mapping[str, Any], stop: threading.Event) -> list[Instance]:
        """The next seeds of a generated instance, all those that the user gave, or else the one."""
        if settings["instance"] in self.given:
            return list(self.given.values())
        found = [self.instance(settings)]
        count = SEEDS_DIAGNOSED if settings["instance"] in self.variants else 1
        while len(found) < count and not stop.is_set():
            seed = settings["instance_seed"] + len(found)
            found.append(self.instance({**settings, "instance_seed": seed}))
        return list(filter(None, found))

    def _reveal(self) -> None:
        """Show the controls that the chosen entry needs, and hide the others."""
        choice = self.menu.value or ""
        wanted = dict.fromkeys((*self.sliders, "instance_seed"), choice in self.variants)
        wanted |= dict.fromkeys(("upload", "pasted", "use_pasted"), choice == OWN)
        wanted |= {"instance": len(self.menu.options) > 1, "fetch": choice == FETCH}
        optimum = self.given[choice].optimum if choice in self.given else datasets.optimum(choice)
        wanted["stop_at_optimum"] = optimum is not None
        # The menu gives way to the box for pasting, so that they share a row.
        self.menu.layout.grid_column = "span 1" if choice == OWN else None
        for name, control in self.main.items():
            control.layout.display = None if wanted[name] else "none"


def _reader_option(name: str, text: str) -> int | str:
    return int(text) if name in ("order", "sheet") and text.isdecimal() else text


def _slider(about: Slider) -> ipywidgets.IntSlider:
    scale = about.value, about.least, about.most
    return ipywidgets.IntSlider(*scale, description=about.caption, tooltip=about.help)


def _file_controls(family: Family) -> dict[str, ipywidgets.Widget]:
    upload = ipywidgets.FileUpload(multiple="data" in family.files.OPTIONS)
    pasted = ipywidgets.Textarea(placeholder=family.files.EXAMPLE, rows=2, continuous_update=False)
    pasted.add_class("pslib-double")
    use_pasted, fetch = ipywidgets.Button(), ipywidgets.Button(icon="download")
    return labelled(ABOUT, upload=upload, pasted=pasted, use_pasted=use_pasted, fetch=fetch)


def _reader_controls(family: Family) -> dict[str, ipywidgets.Widget]:
    """A box for each option of `pslib.read`: the family's own first, then the general ones."""
    taken = {name for other in FAMILIES.values() if other.files for name in other.files.OPTIONS}
    meanings = {option.name: option.metadata["help"] for option in fields(ReadOptions)}
    return {
        f"read_{name}": ipywidgets.Text(
            description=READER_CAPTIONS.get(name, name.capitalize()),
            placeholder="automatic",
            tooltip=f"{meanings[name][0].upper()}{meanings[name][1:]}.",
            continuous_update=False,
        )
        for name in (*family.files.OPTIONS, *(name for name in meanings if name not in taken))
    }
