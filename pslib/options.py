"""The options of a search. Their checks, flags and controls all follow from this description."""

import inspect
import math
import numbers
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any

from pslib.errors import InputError
from pslib.family import FAMILIES, Family, Option, Problem
from pslib.family import PRESETS as _PRESETS
from pslib.heuristics import combinations
from pslib.heuristics.combinations import Combination, HeuristicSpec, leaves, parse_heuristic
from pslib.heuristics.registry import heuristics_for
from pslib.propagation.alldifferent import STRENGTHS
from pslib.search.strategies import STRATEGIES
from pslib.search.ties import TIE_RULES, split_ties
from pslib.search.variable_orders import LEARNING_ORDERS, VARIABLE_ORDERS
from pslib.subproblems.registry import solver_for, subproblem_names

__all__ = ["PRESETS", "Options", "choices", "resolve"]  # noqa: F822

LARGEST = 2**62
_SPELLINGS = {"labeling": "labelling", "dom/wdeg": "dom-wdeg"}


def __getattr__(name: str) -> Any:
    """`PRESETS` holds what each preset changes, by kind of problem, so it needs every family."""
    if name != "PRESETS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    list(FAMILIES.values())
    return _PRESETS


def _option(default: Any, caption: str, text: str, group: str = "", **more: Any) -> Any:
    return field(default=default, metadata={"about": Option(default, caption, text, group, **more)})


def _presets(kind: str) -> list[str]:
    return [name for name, by_kind in _PRESETS.items() if FAMILIES[kind].kind in by_kind]


# ruff: noqa: RUF009
# fmt: off
@dataclass(frozen=True)
class Options:
    """Every setting of one search, as `resolve` makes it. ``help(pslib.solve)`` describes them.

    An option of one family is declared by that family, and is read like the others. The four
    bare fields only keep the places that such options have had among the arguments of this class.

    Parameters
    ----------
    channelling, warm_start, additive_bound, strong_circuit : bool
        Options of the Latin squares and of the TSP.
    own : tuple of pairs
        The names and values of any other options of the problem's family.
    """

    preset: str = _option(
        "paper", "Preset", "Options to start from: the paper's, the fastest, or a model's own.",
        "Search", names=_presets,
        words={"paper": "as in the paper", "fast": "fastest known", "model": "the model's own"})
    branching: str = _option(
        "partitioning", "Branching", "Make a child for each value, or for each group of ties.",
        names=("labelling", "partitioning"))
    strategy: str = _option(
        "lds", "Strategy", "The order in which the search visits the nodes of its tree.",
        names=STRATEGIES,
        words={"dfs": "depth-first", "lds": "limited discrepancy", "dds": "depth-bounded",
               "lds-early": "discrepancies early", "dfs+restarts": "depth-first + restarts",
               "best-first": "best bound first", "beam": "beam search",
               "lns": "around the best", "dfs+lns": "depth-first + around the best"})
    variable_order: str | Callable[..., Any] = _option(
        "smallest-domain", "Variable order", "How the next variable to branch on is chosen.",
        "Heuristics", names=VARIABLE_ORDERS, takes_function=True,
        words={"input": "as listed", "smallest-domain": "fewest values",
               "dom-wdeg": "most failures", "regret": "clearest best value",
               "guided": "heuristic's choice", "regret-wdeg": "failures and regret",
               "untied-first": "no tie first"})
    heuristic: HeuristicSpec = _option(
        "lex", "Heuristic", "The rule of thumb that ranks a variable's values, best first.",
        names=heuristics_for, takes_function=True)
    noise: float = _option(
        0.0, "Noise", "The share of nodes at which the heuristic's ranks are shuffled.",
        span=(0, 1, float))
    ties: str = _option(
        "exact", "Tie rule", "How close two ranks must be for their values to count as tied.",
        "Ties", names=TIE_RULES)
    tie_break: str = _option(
        "ascending", "Order within a tie", "The order in which tied values are tried.",
        "Ties", names=("ascending", "random"), words={"ascending": "smallest first"})
    discrepancy_cost: str = _option(
        "values", "Discrepancy counts",
        "What a branch costs: the values or groups before it, or only the values that rank better.",
        "Ties", names=("values", "groups", "ties"),
        words={"values": "earlier values", "groups": "earlier groups", "ties": "better values"})
    binary: bool = _option(
        False, "Best against the rest", "Make only two branches: the best, and all other values.",
        "Ties")
    propagation: str = _option(
        "arc", "Propagation",
        "How hard the constraints work to remove impossible values after each decision.",
        "Propagation", names=STRENGTHS,
        words={"forward": "forward checking", "bounds": "bounds consistency",
               "arc": "arc consistency"})
    channelling: bool = False
    warm_start: bool = False
    additive_bound: bool = False
    subproblem: str | Callable[..., Any] = _option(
        "dfs", "Sub-problem solver",
        "What makes the postponed choices. A MIP solver uses mixed-integer programming.",
        "Search", names=subproblem_names, takes_function=True,
        words={"dfs": "depth-first", "partition": "partition again", "mip": "MIP solver"})
    beam_width: int = _option(
        16, "Beam width", "How many nodes a beam searches at each depth.",
        "Search", span=(1, LARGEST, int), matters=lambda strategy: strategy.beam)
    frontier_limit: int = _option(
        1_000_000, "Most waiting nodes", "How many nodes best-first or beam search may keep.",
        "Search", span=(1, 10**8, int), matters=lambda strategy: not strategy.schedule)
    restart_fails: int = _option(
        100, "Fails per restart", "Restart after 1, 1, 2, 1, 1, 2, 4, … times so many fails.",
        "Search", span=(1, 10**12, int), matters=lambda strategy: strategy.restarts)
    all_solutions: bool = _option(
        False, "All solutions", "Find every solution, whatever its objective.",
        "Search")
    target: float | None = _option(
        None, "Target objective", "Stop at a solution that is at least this good.",
        "Limits", span=(-math.inf, math.inf, float))
    time_limit: float | None = _option(
        None, "Time limit (s)", "Stop after so many seconds.",
        "Limits", span=(0, math.inf, float), stops=(0.1, 0.5, 1, 2, 5, 10, 30, 60, 300, 1800))
    node_limit: int | None = _option(
        None, "Node limit", "Stop after visiting so many nodes.",
        "Limits", span=(0, LARGEST, int))
    fail_limit: int | None = _option(
        None, "Fail limit", "Stop after so many dead ends.",
        "Limits", span=(0, LARGEST, int))
    discrepancy_limit: int | None = _option(
        None, "Discrepancy limit", "Cut off paths that stray further from the heuristic's advice.",
        span=(0, LARGEST, int), stops=(*range(13), 15, 20, 30, 50))
    seed: int = _option(
        0, "Search seed", "The same seed gives the same random choices.",
        "Search", span=(0, 2**64, int))
    strong_circuit: bool = False
    patience: int | None = _option(
        None, "Patience (fails)",
        "Set a sub-problem aside after so many fails. The next wave returns with twice as many.",
        "Search", span=(1, LARGEST, int))
    own: tuple[tuple[str, Any], ...] = field(default=(), repr=False)
    # fmt: on

    def __getattr__(self, name: str) -> Any:
        if name not in dict(self.own):
            raise AttributeError(f"there is no option {name!r}")
        return dict(self.own)[name]

    def changed(self, **changes: Any) -> "Options":
        """Return a copy with some options changed, without checking them.

        Parameters
        ----------
        **changes
            The new values, by option.

        Returns
        -------
        Options
        """
        own = {name: changes.pop(name) for name in list(changes) if name not in _FIELDS}
        return replace(self, **changes, own=tuple((dict(self.own) | own).items()))

    def as_dict(self) -> dict[str, Any]:
        """Give the options as plain data.

        Returns
        -------
        dict
            By option. Functions and combinations of heuristics are given by name.
        """
        return {name: _plain(getattr(self, name)) for name in [*_FIELDS, *dict(self.own)]}

    @property
    def on_edges(self) -> bool:
        """Whether the heuristic ranks the edges of a graph, in a family that has such a model."""
        known = (heuristics_for(kind).get(str(self.heuristic)) for kind in FAMILIES)
        return any(heuristic.on_edges for heuristic in known if heuristic)


_FIELDS = {one.name: one.metadata.get("about") for one in fields(Options) if one.name != "own"}
#: The options that every family takes.
OPTIONS: dict[str, Option] = {name: about for name, about in _FIELDS.items() if about}


def all_options() -> dict[str, Option]:
    """Those, and the options that each family declares."""
    declared: dict[str, Any] = dict(_FIELDS)
    for family in FAMILIES.values():
        declared |= family.own_options if isinstance(family.own_options, Mapping) else {}
    return {name: about for name, about in declared.items() if about}


def options_of(family: Family) -> dict[str, Option]:
    """The options that a family takes."""
    own = family.own_options
    taken = {name: about for name, about in all_options().items() if name in OPTIONS or name in own}
    return taken | dict(own) if isinstance(own, Mapping) else taken


def in_the_tree(options: Options, **changes: Any) -> Options:
    """The same search without a limit on nodes or fails, and with every solution a leaf."""
    finding = {name: False for name, about in all_options().items() if about.finds_solutions}
    return options.changed(node_limit=None, fail_limit=None, subproblem="dfs", **finding, **changes)


def options_text(options: Mapping[str, Option]) -> str:
    """Options as the entries of a docstring's section."""
    lines = []
    for name, about in options.items():
        kind = about.span[2].__name__ if about.span else "str" if about.names else "bool"
        sentences = [about.help, f"Default {about.default!r}."]
        if callable(about.names):
            sentences.append("`pslib.options.choices` lists the names.")
        elif about.names:
            sentences.append(f"One of {', '.join(about.names)}.")
        if name not in OPTIONS:
            sentences.append(f"For {_takers(name)} only.")
        lines.append(f"{name} : {kind}{' or function' * about.takes_function}")
        lines += _indented(" ".join(sentences))
    return "\n".join(lines)


def presets_text() -> str:
    """What each preset changes in the defaults, for each family."""
    lines = []
    for family in FAMILIES.values():
        for preset in _presets(family.kind):
            changes = _PRESETS[preset][family.kind].items()
            lines.append(f"Preset {preset!r} for {family.plural}")
            lines += _indented(", ".join(f"{n}={_plain(v)!r}" for n, v in changes) or "No changes.")
    return "\n".join(lines)


def _indented(text: str) -> list[str]:
    return ["    " + line for line in textwrap.wrap(text, 84, break_on_hyphens=False)]


def _takers(option: str) -> str:
    return " or ".join(one.plural for one in FAMILIES.values() if option in one.own_options)


Options.__doc__ = f"{inspect.getdoc(Options)}\n{options_text(OPTIONS)}"


def entry_words(name: str, value: str, kind: str | None = None) -> str:
    """What a menu shows for a value of an option. Heuristics and tie rules bring their own."""
    words = all_options()[name].words.get(value)
    if name == "heuristic" and kind:
        words = heuristics_for(kind)[value].caption
    elif name == "ties":
        rule, amount = (value, None) if value in TIE_RULES else split_ties(value)
        words = TIE_RULES[rule].caption.replace("N", "N" if amount is None else f"{amount:g}")
    return words or value.replace("-", " ")


def choices(problem: Any) -> dict[str, list[str]]:
    """List the names that a problem takes for each option that is a choice among names.

    Parameters
    ----------
    problem : Problem, Family or python-constraint Problem

    Returns
    -------
    dict of str to list
        It leaves out `ties`, whose rules take a number, as in "within:2".
    """
    family = family_of(problem)
    listed = {name: one for name, one in options_of(family).items() if one.names and name != "ties"}
    return {name: about.names_for(family.kind) for name, about in listed.items()}


def registered(options: Options, kind: str) -> list[Any]:
    """The entries of the registries that these options name, any of which may be a user's."""
    heuristics, order = heuristics_for(kind), options.variable_order
    named: list[Any] = [STRATEGIES[options.strategy], TIE_RULES[split_ties(options.ties)[0]]]
    named += [heuristics[name] for name in leaves(options.heuristic) if isinstance(name, str)]
    if isinstance(order, str):
        named.append((VARIABLE_ORDERS[order], order in LEARNING_ORDERS))
    if isinstance(options.subproblem, str) and (solver := solver_for(kind, options.subproblem)):
        named.append(solver)
    return named


def family_of(problem: Any) -> Family:
    """The family of a problem, of a problem class, or of another library's object."""
    if isinstance(problem, Family):
        return problem
    return getattr(problem, "family", None) or next(f for f in FAMILIES.values() if f.adopt)


def resolve(problem: Any, preset: str | None = "paper", **options: Any) -> Options:
    """Lay options over a preset, and check them.

    Parameters
    ----------
    problem : Problem, Family or python-constraint Problem
    preset : str
    **options
        As for `pslib.solve`. One that is None keeps the preset's value.

    Returns
    -------
    Options
    """
    family = family_of(problem)
    preset = _chosen("preset", preset or "paper", _presets(family.kind))
    known, taken = all_options(), options_of(family)
    for name in options:
        _chosen("an option", name, known)
    given = {name: value for name, value in options.items() if value is not None}
    values: Mapping[str, Any] = _PRESETS[preset][family.kind] | given
    checked = {name: about.default for name, about in taken.items()} | {"preset": preset}
    for name, value in values.items():
        if name in taken:
            checked[name] = _checked(name, taken[name], value, family)
        elif _checked(name, known[name], value, family) != known[name].default:
            raise InputError(f"{name} is an option for {_takers(name)} only")
    resolved = Options().changed(**checked)
    combinations.warn_if_ties_measure_places(resolved.heuristic, resolved.ties, resolved.strategy)
    if resolved.all_solutions and STRATEGIES[resolved.strategy].around_best:
        resolved = resolved.changed(strategy="dfs")  # an enumeration has no best to search around
    is_instance = isinstance(problem, Problem)
    return family.adjust(problem, resolved) if family.adjust and is_instance else resolved


def _checked(name: str, about: Option, value: Any, family: Family) -> Any:
    if name == "heuristic":
        value = parse_heuristic(value)
        for part in leaves(value):
            if not callable(part):
                _chosen(f"a heuristic for {family.plural}", part, about.names_for(family.kind))
    elif name == "ties":
        split_ties(value)
    elif about.span:
        return _checked_number(name, value, *about.span)
    elif not about.names:
        if value not in (True, False):
            raise InputError(f"{name} must be True or False, not {value!r}")
        return bool(value)
    elif not (callable(value) and about.takes_function):
        return _chosen(name, value, about.names_for(family.kind))
    return value


def _chosen(what: str, value: Any, allowed: Iterable[str]) -> str:
    allowed = list(allowed)
    name = _SPELLINGS.get(value, value) if isinstance(value, str) else None
    if name in allowed:
        return name
    near = get_close_matches(name or "", allowed, n=1)
    hint = f". Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"{what} must be one of {', '.join(allowed)}; got {value!r}{hint}")


def _checked_number(name: str, value: Any, least: float, most: float, kind: type) -> float:
    is_number, whole = isinstance(value, numbers.Real) and not isinstance(value, bool), kind is int
    if not is_number or not least <= value <= most or (whole and value != int(value)):
        span = f" from {least}" if math.isfinite(least) else ""
        span += f" to {most}" if most < LARGEST else ""
        raise InputError(f"{name} must be a {'whole ' * whole}number{span}, not {value!r}")
    return int(value) if whole or isinstance(value, numbers.Integral) else float(value)


def _plain(value: Any) -> Any:
    if isinstance(value, Combination):
        return str(value)
    return getattr(value, "__name__", type(value).__name__) if callable(value) else value
