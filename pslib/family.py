"""What a family of problems is, and what a problem is: all that the core may know of either."""

import hashlib
from collections import UserDict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

if TYPE_CHECKING:
    import numpy as np


class _Registry(UserDict[str, Any]):
    """Families by kind. An entry may name the module that makes the family, which is then imported
    when that family is first looked up."""

    def __getitem__(self, kind: str) -> "Family":
        if isinstance(self.data[kind], str):
            import_module(self.data[kind])
        return self.data[kind]


#: Every family, by kind.
FAMILIES = _Registry()
#: What each preset changes in the defaults of `Options`, by kind of problem.
PRESETS: dict[str, dict[str, dict[str, Any]]] = {"paper": {}, "fast": {}}


class Option(NamedTuple):
    """An option of the search. Its checks, its flag and its control all follow from this.

    With neither `names` nor `span` it is a switch.

    Parameters
    ----------
    default : object
    caption : str
        Of its control in the explorer.
    help : str
        One sentence, for the control's tooltip, ``--help`` and ``help(pslib.solve)``.
    group : str
        The explorer's tab for it, such as "Search". Empty for the first view.
    names : list of str, or function
        The values that it takes, or a function that gives them for a kind of problem.
    span : tuple
        For a number: the least, the most, and int or float.
    words : dict
        What a menu shows for those names that need explaining.
    stops : list of numbers
        The positions of its slider, if it has one.
    takes_function : bool
        Whether a user's function may stand in place of a name.
    matters : function
        Whether it has any effect under a given `Strategy`. By default it always has.
    finds_solutions : bool
        Whether it is a switch that finds solutions outside the tree. `diagnose` turns it off.
    """

    default: Any
    caption: str
    help: str
    group: str = ""
    names: Iterable[str] | Callable[[str], Iterable[str]] | None = None
    span: tuple[float, float, type] | None = None
    words: Mapping[str, str] = {}
    stops: Sequence[float] = ()
    takes_function: bool = False
    matters: Callable[[Any], bool] | None = None
    finds_solutions: bool = False

    def names_for(self, kind: str) -> list[str]:
        """List the names that it takes.

        Parameters
        ----------
        kind : str
            The kind of problem.

        Returns
        -------
        list of str
        """
        return list(self.names(kind) if callable(self.names) else self.names or ())


class Slider(NamedTuple):
    """An explorer's control for one of a generator's whole numbers.

    Parameters
    ----------
    caption, help : str
        Its label and its tooltip.
    least, most, value : int
        Its ends, and where it starts.
    stops : list of int
        The positions that work in a report, where no Python runs.
    """

    caption: str
    help: str
    least: int
    most: int
    value: int
    stops: Sequence[int] = ()


def _as_given(variant: str, **sliders: int) -> dict[str, Any]:
    return sliders


class Generator(NamedTuple):
    """Seeded instances, for the explorer and for ``pslib generate``.

    Parameters
    ----------
    function : function
        Takes `seed` and the arguments, and returns a problem.
    sliders : dict of str to Slider
    variants : list of str
        The entries of the explorer's menu of instances.
    arguments : function
        ``arguments(variant, **sliders)`` gives the function's arguments. By default, the sliders'
        values.
    flags : dict
        The command's help for each of the function's other parameters.
    """

    function: Callable[..., Any]
    sliders: Mapping[str, Slider]
    variants: Sequence[str] = ("random",)
    arguments: Callable[..., dict[str, Any]] = _as_given
    flags: Mapping[str, str] = {}


class _Later(NamedTuple):
    package: str
    path: str


def later(package: str) -> Callable[[str], Any]:
    """A function that names a package's "module" or "module:name", to be imported on first use.

    So reading a file loads no compiler, and solving no plotting library.
    """
    return partial(_Later, package)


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
    own_options : dict or list
        Its own `Option` objects by name, which its model reads as ``options.<name>``. A list
        of names borrows options that other families declare.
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
    picture_size : pair of float
        In inches.
    draw, draw_domains : function
        ``draw(problem, solution, ax, colour)`` on matplotlib axes of `picture_size`, where the
        solution may be None; and the SVG parts of a `pslib.plots.domains.Snapshot`.
    tie_widths : list of str
        The values of `ties` at which the explorer's slider stops, beside "exact". By default they
        are shares of the domain, which suit ranks on any scale.
    draw_groups : function
        ``draw_groups(problem, solution, groups, ax, colour)`` draws as `draw` does, with each
        variable's best group (`pslib.solving.groups.Groups`), and returns a caption. Without it,
        the explorer shows the groups in a strip under the picture.
    backdrop : function
        What the tree viewer draws the domains on, as in ``families/latin/domains.py``: the clues of
        a grid, or a map.
    """

    kind: str
    title: str
    noun: str
    model: Callable[[Any, Any], Any]
    plural: str = ""
    heuristics: Mapping[str, Any] = field(default_factory=dict)
    solvers: Mapping[str, Any] = field(default_factory=dict)
    presets: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    own_options: Mapping[str, Option] | Sequence[str] = ()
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
    tie_widths: Sequence[str] = ("best:20%", "best:35%", "best:50%", "best:75%", "best:100%")
    draw_groups: Callable[..., str] | None = None
    backdrop: Callable[[Any, list[Any], list[Any]], dict[str, Any]] | None = None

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
            path, _, member = value.path.partition(":")
            module = import_module(f"{value.package}.{path}")
            value = vars(self)[name] = getattr(module, member) if member else module
        return value

    def __repr__(self) -> str:
        return f"<Family {self.kind!r}>"


class Problem:
    """Base class. A problem needs a `family` and `check`; the rest has defaults."""

    family: ClassVar[Family]
    name: str = "problem"
    comment: str = ""
    #: How the file or table was understood, in one line. Empty if nothing had to be decided.
    reading: str = ""
    #: What the objective is called, if there is one.
    objective_name = "objective"
    #: Whether it may hold the user's own functions or classes.
    holds_code = True

    @property
    def kind(self) -> str:
        """The name of its family, such as "tsp"."""
        return self.family.kind

    @property
    def optimises(self) -> bool:
        """Whether it has an objective."""
        return False

    @property
    def has_own_text(self) -> bool:
        """Whether its author has said how a solution is shown, so that pictures give way."""
        return False

    def check(self, solution: Any) -> None:
        """Raise InputError, naming the cause, unless this is a solution.

        Parameters
        ----------
        solution
            As in ``result.solution``.
        """
        raise NotImplementedError

    def fingerprint(self) -> str:
        """Hash the content, by which results files know the problem.

        Returns
        -------
        str
        """
        from pslib.content import content_digest

        return content_digest(self.kind, sorted(vars(self).items()))

    def named(self, solution: Any) -> Any:
        """Put a solution in the user's own names, such as those of cities.

        Parameters
        ----------
        solution
            As in ``result.solution``.

        Returns
        -------
        object
            Of the same form.
        """
        return solution

    def solution_text(self, solution: Any) -> str:
        """Write a solution for people to read.

        Parameters
        ----------
        solution
            As in ``result.solution``.

        Returns
        -------
        str
        """
        if isinstance(solution, Mapping):
            return "\n".join(f"{variable!r} = {value!r}" for variable, value in solution.items())
        return str(solution)

    def variable_name(self, variable: Hashable) -> str:
        """Name a variable for pictures.

        Parameters
        ----------
        variable
            As heuristics and traces know it.

        Returns
        -------
        str
        """
        return str(variable)

    def value_name(self, variable: Hashable, value: Any) -> str:
        """Name a value for pictures.

        Parameters
        ----------
        variable, value
            As heuristics and traces know them.

        Returns
        -------
        str
        """
        return str(value)


class Frozen(Problem):
    """A problem whose attributes and arrays are set once, also when it is unpickled."""

    def __setattr__(self, name: str, value: Any = None) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed: build a new one")

    __delattr__ = __setattr__

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def read_as(self, *notes: str) -> Self:
        """For a reader: record how it understood its input, as the problem's `reading`."""
        self._set(reading=" ".join("; ".join(filter(None, notes)).split()))
        return self

    def _display(self, summary: str) -> str:
        return f"<{summary}>" + f"\nRead as {self.reading}" * bool(self.reading)

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if hasattr(value, "setflags"):
                value.setflags(write=False)
        self.__dict__.update(attributes)


def digest(heading: str, array: "np.ndarray") -> str:
    """Hash a heading and an array, with the same result on any byte order."""
    hasher = hashlib.sha256(heading.encode())
    hasher.update(array.astype(array.dtype.newbyteorder("<"), order="C", copy=False).data)
    return hasher.hexdigest()
