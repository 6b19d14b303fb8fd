"""Completing a partial Latin square.

`problem`, `symbols` and `files` hold what users give. `model` is the paper's model, `heuristics`
ranks its values, and `subproblems` searches what partitioning leaves.
"""

from pslib.family import Family, Option, later

MAX_ORDER = 256

_later = later(__name__)

FAMILY = Family(
    kind="latin",
    title="Latin square",
    noun="a Latin square",
    plural="Latin squares",
    model=_later("model:LatinModel"),
    heuristics=_later("heuristics:HEURISTICS"),
    solvers=_later("subproblems:SOLVERS"),
    presets={
        "paper": {"heuristic": "occurrences"},
        "fast": {
            "heuristic": "belief",
            "variable_order": "guided",
            "branching": "labelling",
            "strategy": "dfs+restarts",
            "restart_fails": 20,
            "binary": True,
            "channelling": True,
        },
    },
    own_options={
        "channelling": Option(
            False,
            "Place symbols too",
            "Channelling: also reason about the column in which each row gets each symbol.",
            "Propagation",
        )
    },
    generator=_later("generator:GENERATOR"),
    files=_later("files.reading"),
    public_set="latin",
    source=_later("files.writing:python_source"),
    draw=_later("drawing:plot_square"),
    draw_groups=_later("drawing:draw_groups"),
    draw_domains=_later("domains:draw_candidates"),
    tie_widths=[f"within:{occurrences}" for occurrences in (1, 2, 3, 5, 8)],
    backdrop=_later("domains:clues"),
)
