"""The variables, values and decisions of a recorded search, in the user's own names."""

from typing import Any

from pslib.errors import shortened
from pslib.family import Problem
from pslib.solving.trace import TraceNode

_OUTCOMES = {
    "branch": "",
    "fail": "fails",
    "solution": "a solution",
    "skipped": "seen in an earlier wave",
    "delegated": "handed to the sub-problem solver",
}


def variable_text(problem: Problem, variable: Any, width: int = 24) -> str:
    """A variable's name, cut to a width."""
    return shortened(problem.variable_name(variable), width)


def short_values(problem: Problem, node: TraceNode) -> str:
    """The values of a decision in a few characters, to stand on an edge."""
    listed = ",".join(problem.value_name(node.variable, value) for value in node.values)
    if len(node.values) == 1:
        return shortened(listed, 6)
    return f"{{{listed}}}" if len(listed) <= 8 else f"{{{len(node.values)} tied}}"


def describe(problem: Problem, node: TraceNode) -> str:
    """A node's decision, discrepancy and outcome."""
    facts = [_decision(problem, node), f"discrepancy {node.discrepancy}"]
    facts += ["starts a sub-problem" * node.subproblem, _OUTCOMES[node.outcome]]
    return ", ".join(filter(None, facts))


def _decision(problem: Problem, node: TraceNode) -> str:
    if node.parent is None:
        return f"root of wave {node.wave}"
    variable = variable_text(problem, node.variable)
    values = shortened(", ".join(problem.value_name(node.variable, v) for v in node.values), 28)
    return f"{variable} ∈ {{{values}}}" if len(node.values) > 1 else f"{variable} = {values}"
