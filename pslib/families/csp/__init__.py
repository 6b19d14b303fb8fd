"""General models: any variables and constraints."""

from functools import partial

from pslib.families.family import Family, later

_later = partial(later, __name__)

FAMILY = Family(
    kind="csp",
    title="Constraint problem",
    noun="a python-constraint problem",
    plural="python-constraint problems",
    model=_later("model:CSPModel"),
    heuristics=_later("search:HEURISTICS"),
    presets={
        "paper": {"heuristic": "lex"},
        "fast": {
            "heuristic": "cost",
            "variable_order": "dom-wdeg",
            "branching": "labelling",
            "strategy": "dfs",
        },
    },
    adopt=_later("problem:adopt"),
    draw=_later("drawing:draw"),
)
