"""Python source that rebuilds a problem and repeats a search."""

import keyword
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from pslib.errors import plain
from pslib.heuristics.combinations import Combination
from pslib.io.python import call, is_literal, literal
from pslib.solving.result import Result


class Names:
    """The user's own names for objects that cannot be spelled out, such as functions."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self._namespace = namespace
        self.missing: dict[int, str] = {}
        #: The statements that the sources given so far need.
        self.imports = "import pslib"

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
        goals = {goal: self._argument(value, "objective") for goal, value in objective.items()}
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
        if isinstance(value, partial) and not any(one is value for one in self._namespace.values()):
            self.imports = "from functools import partial\n\nimport pslib"
            given = [self._argument(one, role) for one in (value.func, *value.args)]
            keywords = {name: self._argument(one, name) for name, one in value.keywords.items()}
            return call("partial", *given, **keywords)
        return self.of(value, role) if callable(value) else literal(value)

    def _argument(self, value: Any, role: str) -> str:
        """A value spelt out if it can be, and else by its name."""
        return literal(plain(value)) if is_literal(plain(value)) else self.of(value, role)


def problem_source(problem: Any) -> str | None:
    """An expression that builds the problem; None if it holds functions or is too large."""
    return problem.family.source(problem) if problem.family.source else None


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
            chosen.pop("time_limit", None)
            chosen["node_limit"] = result.nodes
        sources = {name: names.source(value, name) for name, value in chosen.items()}
        lines.append(call(f"{branching} = pslib.solve", "problem", **sources))
    if names.missing:
        needed = ", ".join(names.missing.values())
        lines.insert(0, f"# First define what you gave to explore without a variable: {needed}")
    return "\n".join([names.imports, "", *lines])
