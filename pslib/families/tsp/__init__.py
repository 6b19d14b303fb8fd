"""The travelling salesman problem.

`problem` and `files` hold what users give. `model` has the two models, `heuristics` ranks their
values, and `subproblems` searches what partitioning leaves. The bounds are in `assignment`,
`repricing` and `subtour_lp`; tours are kept whole by `subtours` and `strong_circuit`; `warm_start`
and `local_search` find good ones.
"""

from pslib.family import Family, Option, later

MAX_CITIES = 5_000
# The length of any tour then stays below 2**53, so sums of whole distances are exact.
MAX_DISTANCE = 1e12

_later = later(__name__)

FAMILY = Family(
    kind="tsp",
    title="Travelling salesman",
    noun="a TSP",
    plural="the TSP",
    model=_later("model:build_model"),
    heuristics=_later("heuristics:HEURISTICS"),
    solvers=_later("subproblems:SOLVERS"),
    presets={
        "paper": {"heuristic": "reduced-cost"},
        "fast": {
            "heuristic": "held-karp",
            "variable_order": "guided",
            "branching": "labelling",
            "strategy": "dfs",
            "warm_start": True,
        },
    },
    own_options={
        "warm_start": Option(
            False,
            "Quick first solution",
            "Start from a good solution, found by local search.",
            "Search",
            finds_solutions=True,
        ),
        "additive_bound": Option(
            False,
            "Skip hopeless waves",
            "End once an additive bound on reduced costs shows that no later wave can do better.",
            "Propagation",
        ),
        "strong_circuit": Option(
            False,
            "Reason about edges",
            "Strong circuit filtering: a tour takes two edges at each city, "
            "and leaves no part out.",
            "Propagation",
        ),
    },
    adjust=_later("model:adjusted"),
    advice=_later("advice:advice"),
    remarks=_later("advice:remarks"),
    generator=_later("generator:GENERATOR"),
    files=_later("files.reading"),
    public_set="tsplib",
    source=_later("files.writing:python_source"),
    draw=_later("drawing:plot_tour"),
    draw_groups=_later("drawing:draw_groups"),
    draw_domains=_later("domains:draw_arcs"),
    tie_widths=[f"best:{share}%" for share in (10, 15, 20, 30, 50, 100)],
    backdrop=_later("domains:city_map"),
)
