"""Python source that rebuilds a problem and repeats a search."""

import ast
import keyword
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from pslib.heuristics.combinations import Combination
from pslib.problems.latin import LatinSquare
from pslib.problems.tsp import TSP
from pslib.solving.result import Result

# A matrix of more cities is referred to by name: it would weigh down every redraw.
MAX_SPELLED_CITIES = 180
LINE_WIDTH = 96


class Names:
    """The user's own names for objects that cannot be spelled out, such as functions."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self._namespace = namespace
        self.missing: dict[int, str] = {}

    def of(self, thing: Any, role: str) -> str:
        """The variable that holds `thing`; failing that, a name for the user to define."""
        for name, value in list(self._namespace.items()):
            if value is thing and not name.startswith("_"):
                return name
        own = getattr(thing, "__name__", "")
        made_up = own if own.isidentifier() and not keyword.iskeyword(own) else f"your_{role}"
        if made_up in self.missing.values():
            made_up += str(len(self.missing) + 1)
        return self.missing.setdefault(id(thing), made_up)

    def problem(self, problem: Any, objective: Mapping[str, Any]) -> str:
        """A problem that the user gave, with its objective."""
        name = self.of(problem, "problem")
        goals = {
            goal: literal(value) if is_literal(value) else self.of(value, "objective")
            for goal, value in objective.items()
        }
        return call("pslib.CSP", name, **goals) if goals else name

    def source(self, value: Any, role: str) -> str:
        """An option's value as an expression."""
        if isinstance(value, Combination):
            parts = [self.source(part, role) for part in value.parts]
            if not value.weights:
                return f"pslib.heuristics.{value.how}({', '.join(parts)})"
            # The same heuristic twice would be one key of the dictionary.
            totals = dict.fromkeys(parts, 0.0)
            for part, weight in zip(parts, value.weights, strict=True):
                totals[part] += weight
            weights = ", ".join(f"{part}: {float(weight)}" for part, weight in totals.items())
            return f"pslib.heuristics.weighted({{{weights}}})"
        return self.of(value, role) if callable(value) else literal(value)


def literal(value: Any) -> str:
    """A value as source. An object without a literal form becomes its text."""
    if type(value) in (int, float) and math.isfinite(value):
        return repr(value)
    if isinstance(value, str):
        return f'"{value}"' if re.fullmatch(r"[\w :%.,-]*", value) else repr(value)
    if is_literal(value):
        return repr(value)
    return 'float("inf")' if value == float("inf") else repr(str(value))


def is_literal(value: Any) -> bool:
    """Whether a value's repr is source that gives it back."""
    try:
        return bool(ast.literal_eval(repr(value)) == value)
    except (ValueError, SyntaxError):
        return False


def call(function: str, *arguments: str, **keywords: str) -> str:
    """A call of expressions: on as few lines as its width allows."""
    parts = [*arguments, *(f"{name}={source}" for name, source in keywords.items())]
    joined = ", ".join(parts)
    if len(joined) < LINE_WIDTH and "\n" not in joined:
        fits = len(function) + len(joined) < LINE_WIDTH
        return f"{function}({joined})" if fits else f"{function}(\n    {joined}\n)"
    body = textwrap.indent("".join(f"{part},\n" for part in parts), "    ")
    return f"{function}(\n{body})"


def problem_source(problem: Any) -> str | None:
    """An expression that builds the problem; None if it holds functions or is too large."""
    if isinstance(problem, LatinSquare):
        extra = {"symbols": _list(problem.symbols)} if problem.symbols else {}
        rows = problem.named(problem.clues.tolist()) if extra else problem.clues.tolist()
        return call("pslib.LatinSquare", _rows(rows), **extra, name=literal(problem.name))
    return _tsp_source(problem) if isinstance(problem, TSP) else None


def _tsp_source(problem: TSP) -> str | None:
    keywords = {}
    if problem._formula:
        metric, points = problem._formula
        keywords = {"coordinates": _list(points.tolist()), "metric": literal(metric)}
    elif problem.size <= MAX_SPELLED_CITIES:
        distances = problem.distances.tolist()
        for city, row in enumerate(distances):
            row[city] = 0
        keywords["distances"] = _rows(distances)
        if problem.coordinates is not None:
            keywords["coordinates"] = _list(problem.coordinates.tolist())
    else:
        return None
    for name in ("labels", "fixed_edges"):
        if values := getattr(problem, name):
            keywords[name] = _list(values)
    return call("pslib.TSP", **keywords, name=literal(problem.name))


def _list(values: Sequence[Any]) -> str:
    return f"[{', '.join(map(literal, values))}]"


def _rows(rows: Sequence[Sequence[Any]]) -> str:
    return "[\n" + "".join(f"    {_list(row)},\n" for row in rows) + "]"


def script(
    problem: str, options: Mapping[str, Any], results: Sequence[Result], names: Names
) -> str:
    """The statements that repeat `results`, given the problem's source."""
    lines = [f"problem = {problem}"] if problem != "problem" else []
    for result in results:
        branching = result.options.branching
        chosen = {"branching": branching, **options}
        if result.stopped_by == "stop" and not result.nodes:
            chosen["time_limit"] = round(result.seconds, 2)
        elif result.stopped_by in ("time", "stop") and result.nodes:
            lines.append("# The run was cut short; the node limit stops it at the same point.")
            chosen = {name: value for name, value in chosen.items() if name != "time_limit"}
            chosen["node_limit"] = result.nodes
        sources = {name: names.source(value, name) for name, value in chosen.items()}
        lines.append(call(f"{branching} = pslib.solve", "problem", **sources))
    if names.missing:
        needed = ", ".join(names.missing.values())
        lines.insert(0, f"# First define what you gave to explore without a variable: {needed}")
    return "\n".join(["import pslib", "", *lines])
