"""All that the core and the general tools may know about a family of problems."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

FAMILIES: dict[str, "Family"] = {}
#: What each preset changes in the defaults of `Options`, by kind of problem.
PRESETS: dict[str, dict[str, dict[str, Any]]] = {"paper": {}, "fast": {}}


class Slider(NamedTuple):
    """An explorer's control for one of a generator's whole numbers."""

    caption: str
    help: str
    least: int
    most: int
    value: int
    stops: Sequence[int] = ()  # the positions that work in a report


def _as_given(variant: str, **sliders: int) -> dict[str, Any]:
    return sliders


class Generator(NamedTuple):
    """Seeded instances, for the explorer and for ``pslib generate``."""

    function: Callable[..., Any]  # takes `seed`, and the `arguments`
    sliders: Mapping[str, Slider]
    variants: Sequence[str] = ("random",)  # entries of the explorer's menu
    arguments: Callable[..., dict[str, Any]] = _as_given  # from a variant and the sliders' values
    flags: Mapping[str, str] = {}  # the help for each of the function's other parameters


class _Later(NamedTuple):
    module: str
    name: str


def later(package: str, path: str) -> Any:
    """A module of a package, or "module:name", imported when it is first asked for.

    So reading a file loads no compiler, and solving no plotting library.
    """
    module, _, name = path.partition(":")
    return _Later(f"{package}.{module}", name)


@dataclass(eq=False, repr=False)
class Family:
    """A kind of problem. Making one registers it, and a `Problem` class names it as its `family`.

    Parameters
    ----------
    kind : str
        Its name in `explore`, in results files and on the command line.
    title, noun, plural : str
        For a heading, and for sentences: "Latin square", "a Latin square", "Latin squares".
    model : function
        ``model(problem, options)`` builds its variables and constraints, as a `Model`.
    heuristics, solvers : dict
        Its own `Heuristic` and `SubproblemSolver` objects, by name.
    presets : dict
        By preset, the options that differ from the defaults.
    own_options : list of str
        Those that it takes among the options that only some families have.
    adjust : function
        ``adjust(problem, options)`` returns the options to use, or refuses them.
    adopt : function
        ``adopt(thing, minimise, maximise)`` makes a problem of another library's object, or None.
    advice, remarks : function
        Of a `Result`: what would help after a limit, or None; and small print for the explorer.
    generator : Generator
    files : module
        How to recognise, read and write its files, as in ``families/latin/files/reading.py``.
    public_set : str
        Its instances among those of ``pslib fetch``.
    source : function
        Python source that builds a problem, or None if that is not practical.
    draw, draw_domains : function
        ``draw(problem, solution, ax, colour)`` on matplotlib axes of `picture_size`, where the
        solution may be None; and the SVG parts of a `pslib.plots.domains.Snapshot`.
    """

    kind: str
    title: str
    noun: str
    model: Callable[[Any, Any], Any]
    plural: str = ""
    heuristics: Mapping[str, Any] = field(default_factory=dict)
    solvers: Mapping[str, Any] = field(default_factory=dict)
    presets: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    own_options: Sequence[str] = ()
    adjust: Callable[[Any, Any], Any] | None = None
    adopt: Callable[[Any, Any, Any], Any] | None = None
    advice: Callable[[Any], str | None] | None = None
    remarks: Callable[[Any], Sequence[str]] | None = None
    generator: Generator | None = None
    files: Any = None
    public_set: str | None = None
    source: Callable[[Any], str | None] | None = None
    draw: Callable[..., Any] | None = None
    draw_domains: Callable[[Any], Any] | None = None
    picture_size: tuple[float, float] = (2.9, 2.9)

    def __post_init__(self) -> None:
        FAMILIES[self.kind], self.plural = self, self.plural or self.noun
        for preset in {"paper": {}, "fast": {}} | dict(self.presets):
            PRESETS.setdefault(preset, {})[self.kind] = self.presets.get(preset, {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A family from a notebook reaches a worker process inside its problems."""
        vars(self).update(state)
        self.__post_init__()

    def __getattribute__(self, name: str) -> Any:
        value = super().__getattribute__(name)
        if isinstance(value, _Later):
            module = import_module(value.module)
            value = vars(self)[name] = getattr(module, value.name) if value.name else module
        return value

    def __repr__(self) -> str:
        return f"<Family {self.kind!r}>"
