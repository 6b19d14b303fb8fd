"""The options of a search, their presets, and their checks."""

import math
import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Any

from pslib.errors import InputError
from pslib.heuristics.combinations import Combination, HeuristicSpec, leaves, parse_heuristic
from pslib.heuristics.registry import HEURISTICS, heuristic_names
from pslib.propagation.alldifferent import STRENGTHS
from pslib.search.strategies import STRATEGIES
from pslib.search.ties import parse_ties
from pslib.search.variable_orders import VARIABLE_ORDERS
from pslib.subproblems import subproblem_names
from pslib.tours.relaxation import programme_fits

__all__ = ["PRESETS", "Options", "choices", "resolve"]


@dataclass(frozen=True)
class Options:
    """Every setting of one search. docs/api.md explains each."""

    preset: str = "paper"
    branching: str = "partitioning"
    strategy: str = "lds"
    variable_order: str | Callable[..., Any] = "smallest-domain"
    heuristic: HeuristicSpec = "lex"
    noise: float = 0.0
    ties: str = "exact"
    tie_break: str = "ascending"
    discrepancy_cost: str = "values"
    binary: bool = False
    propagation: str = "arc"
    channelling: bool = False
    warm_start: bool = False
    additive_bound: bool = False
    subproblem: str | Callable[..., Any] = "dfs"
    beam_width: int = 16
    frontier_limit: int = 1_000_000
    restart_fails: int = 100
    all_solutions: bool = False
    target: float | None = None
    time_limit: float | None = None
    node_limit: int | None = None
    fail_limit: int | None = None
    discrepancy_limit: int | None = None
    seed: int = 0

    def as_dict(self) -> dict[str, Any]:
        """The options as plain data, with functions and combinations by name."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    @property
    def on_edges(self) -> bool:
        """Whether the heuristic branches on a TSP's edges and not on its successors."""
        return isinstance(self.heuristic, str) and HEURISTICS[self.heuristic].on_edges


#: What each preset changes in the defaults of `Options`, by kind of problem.
PRESETS: dict[str, dict[str, dict[str, Any]]] = {
    "paper": {
        "latin": {"heuristic": "occurrences"},
        "tsp": {"heuristic": "reduced-cost"},
        "csp": {"heuristic": "lex"},
    },
    "fast": {
        "latin": {
            "heuristic": "belief",
            "variable_order": "guided",
            "branching": "labelling",
            "strategy": "dfs+restarts",
            "restart_fails": 20,
            "binary": True,
            "channelling": True,
        },
        "tsp": {
            "heuristic": "held-karp",
            "variable_order": "guided",
            "branching": "labelling",
            "strategy": "dfs",
            "warm_start": True,
        },
        "csp": {
            "heuristic": "cost",
            "variable_order": "dom-wdeg",
            "branching": "labelling",
            "strategy": "dfs",
        },
    },
}

_SPELLINGS = {"labeling": "labelling", "dom/wdeg": "dom-wdeg"}
_ONLY_FOR = {"channelling": "latin", "warm_start": "tsp", "additive_bound": "tsp"}
_KIND_NAMES = {"latin": "Latin squares", "tsp": "the TSP", "csp": "python-constraint problems"}
_SWITCHES = ("binary", "all_solutions", *_ONLY_FOR)
_LARGEST = 2**62
# The least and the largest value, and whether it must be whole.
_RANGES = {
    "noise": (0, 1, False),
    "beam_width": (1, _LARGEST, True),
    "frontier_limit": (1, 10**8, True),
    "restart_fails": (1, 10**12, True),
    "target": (-math.inf, math.inf, False),
    "time_limit": (0, math.inf, False),
    "node_limit": (0, _LARGEST, True),
    "fail_limit": (0, _LARGEST, True),
    "discrepancy_limit": (0, _LARGEST, True),
    "seed": (0, 2**64, True),
}


def choices(problem: Any) -> dict[str, list[str]]:
    """The names that each option with a fixed list accepts for this problem."""
    kind = _kind(problem)
    return {
        "preset": list(PRESETS),
        "branching": ["labelling", "partitioning"],
        "strategy": list(STRATEGIES),
        "variable_order": list(VARIABLE_ORDERS),
        "heuristic": heuristic_names(kind),
        "tie_break": ["ascending", "random"],
        "discrepancy_cost": ["values", "groups"],
        "propagation": list(STRENGTHS),
        "subproblem": subproblem_names(kind),
    }


def resolve(problem: Any, preset: str | None = "paper", **options: Any) -> Options:
    """Lay `options` over a preset and check them. An option given as None keeps the preset's."""
    kind, menus = _kind(problem), choices(problem)
    preset = _chosen("preset", preset or "paper", menus["preset"])
    for name in options:
        _chosen("an option", name, [field.name for field in fields(Options)])
    given = {name: value for name, value in options.items() if value is not None}
    values = PRESETS[preset][kind] | given
    checked = {name: _checked(name, value, kind, menus) for name, value in values.items()}
    resolved = _check_together(Options(preset=preset, **checked))
    if resolved.on_edges and not programme_fits(problem.distances, problem.symmetric):
        return replace(resolved, heuristic="reduced-cost")
    return resolved


def _kind(problem: Any) -> str:
    return getattr(problem, "kind", "csp")


def _checked(name: str, value: Any, kind: str, menus: dict[str, list[str]]) -> Any:
    if name == "heuristic":
        return _checked_heuristic(parse_heuristic(value), kind, menus[name])
    if name == "ties":
        parse_ties(value)
    elif name in _RANGES:
        return _checked_number(name, value)
    elif name in _SWITCHES:
        if value not in (True, False):
            raise InputError(f"{name} must be True or False, not {value!r}")
        if value and _ONLY_FOR.get(name, kind) != kind:
            raise InputError(f"{name} is an option for {_KIND_NAMES[_ONLY_FOR[name]]} only")
        return bool(value)
    elif not (callable(value) and name in ("variable_order", "subproblem")):
        return _chosen(name, value, menus[name])
    return value


def _chosen(what: str, value: Any, allowed: Iterable[str]) -> str:
    allowed = list(allowed)
    name = _SPELLINGS.get(value, value) if isinstance(value, str) else None
    if name in allowed:
        return name
    near = get_close_matches(name or "", allowed, n=1)
    hint = f". Did you mean {near[0]!r}?" if near else ""
    raise InputError(f"{what} must be one of {', '.join(allowed)}; got {value!r}{hint}")


def _checked_heuristic(spec: HeuristicSpec, kind: str, names: list[str]) -> HeuristicSpec:
    for name in leaves(spec):
        if not callable(name):
            _chosen(f"a heuristic for {_KIND_NAMES[kind]}", name, names)
            if HEURISTICS[name].on_edges and isinstance(spec, Combination):
                raise InputError(f"{name} ranks edges, not successors, so it cannot be combined")
    return spec


def _checked_number(name: str, value: Any) -> float:
    least, most, whole = _RANGES[name]
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not least <= value <= most or (whole and value != int(value)):
        span = f" from {least}" if math.isfinite(least) else ""
        span += f" to {most}" if most < _LARGEST else ""
        raise InputError(f"{name} must be a {'whole ' * whole}number{span}, not {value!r}")
    return int(value) if whole or isinstance(value, numbers.Integral) else float(value)


def _check_together(options: Options) -> Options:
    if options.on_edges and options.all_solutions:
        raise InputError(
            f"heuristic {options.heuristic} searches for a best tour only: "
            "choose another heuristic for all_solutions"
        )
    return options


def _plain(value: Any) -> Any:
    if isinstance(value, Combination):
        return str(value)
    return getattr(value, "__name__", type(value).__name__) if callable(value) else value
