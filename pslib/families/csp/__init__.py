"""General models: any variables and constraints."""

from pslib.family import Family, later

_later = later(__name__)

FAMILY = Family(
    kind="csp",
    title="Constraint problem",
    noun="a MiniZinc or python-constraint problem",
    plural="general models",
    model=_later("model:GeneralModel"),
    heuristics=_later("search:HEURISTICS"),
    solvers=_later("relaxation.mip:SOLVERS"),
    presets={
        "paper": {"heuristic": "lex"},
        "fast": {
            "heuristic": "auto",
            "variable_order": "regret-wdeg",
            "branching": "labelling",
            "strategy": "dfs+lns",
        },
        "model": {
            "heuristic": "model",
            "variable_order": "guided",
            "branching": "labelling",
            "strategy": "dfs",
            "binary": True,
        },
    },
    adopt=_later("python_constraint.problem:adopt"),
    advice=_later("advice:advice"),
    files=_later("flatzinc.reading"),
    draw=_later("drawing:draw"),
    draw_groups=_later("drawing:draw_groups"),
)
