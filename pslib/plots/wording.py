"""The variables, values and decisions of a recorded search, in the user's own names."""

from typing import Any

from pslib.plots.solutions import shortened
from pslib.solving.result import Result
from pslib.solving.trace import TraceNode

_OUTCOMES = {
    "branch": "",
    "fail": "fails",
    "solution": "a solution",
    "skipped": "seen in an earlier wave",
    "delegated": "handed to the sub-problem solver",
}


class Wording:
    def __init__(self, result: Result) -> None:
        problem = result.problem
        self.kind = "edges" if result.options.on_edges else problem.kind
        self.names = getattr(problem, "symbols", None) or getattr(problem, "labels", None)

    def value(self, value: Any) -> str:
        if self.kind == "edges":
            return "in" if value else "out"
        return self.name(value)

    def name(self, number: Any) -> str:
        """A city or a symbol."""
        return str(self.names[number - 1] if self.names else number)

    def variable(self, variable: Any, width: int = 24) -> str:
        if self.kind == "latin":
            return "r{}c{}".format(*variable)
        if self.kind == "edges":
            return "–".join(shortened(self.name(city), width // 2) for city in variable)
        if self.kind == "tsp":
            return f"{shortened(self.name(variable), width)}→"
        return shortened(variable, width)

    def short_values(self, node: TraceNode) -> str:
        """The values of a decision in a few characters, to stand on an edge."""
        if len(node.values) == 1:
            return shortened(self.value(node.values[0]), 6)
        listed = ",".join(map(self.value, node.values))
        return f"{{{listed}}}" if len(listed) <= 8 else f"{{{len(node.values)} tied}}"

    def describe(self, node: TraceNode) -> str:
        """A node's decision, discrepancy and outcome."""
        facts = [self._decision(node), f"discrepancy {node.discrepancy}"]
        facts += ["starts a sub-problem" * node.subproblem, _OUTCOMES[node.outcome]]
        return ", ".join(filter(None, facts))

    def _decision(self, node: TraceNode) -> str:
        if node.parent is None:
            return f"root of wave {node.wave}"
        values = shortened(", ".join(map(self.value, node.values)), 28)
        several, variable = len(node.values) > 1, self.variable(node.variable)
        relation = " " if self.kind == "tsp" else " ∈ " if several else " = "
        return variable + relation + (f"{{{values}}}" if several else values)
