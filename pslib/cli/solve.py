"""Solve a TSP or a Latin square."""

import argparse
import atexit
import gc
import json
import sys
from typing import Any

from pslib.cli.reading import add_reader_arguments, read_problem
from pslib.io import write_solution

# Option name: the type of its flag's value (bool for a switch), its placeholder, and its help.
_FLAGS: dict[str, tuple[Any, str | None, str]] = {
    "preset": (str, "paper|fast", "the paper's set-up (the default), or the fastest measured"),
    "branching": (str, "labelling|partitioning", "a child for each value, or for each tie"),
    "strategy": (str, "NAME", "dfs, lds, lds-early, dds, restarts, best-first or beam"),
    "heuristic": (str, "NAME", "the value heuristic, or a combination such as 'pareto(a, b)'"),
    "target": (float, "N", "stop at a tour this short"),
    "time_limit": (float, "S", "stop after so many seconds"),
    "seed": (int, "N", "for every random choice"),
    "variable_order": (str, "NAME", "input, smallest-domain, dom-wdeg, regret or guided"),
    "ties": (str, "RULE", "exact, within:N, within:N%%, best:N%% or threshold:N"),
    "tie_break": (str, "ascending|random", "the order of tied values"),
    "noise": (float, "P", "the chance that a node's ranks are dealt to the wrong values"),
    "discrepancy_cost": (str, "values|groups", "what a child's discrepancy counts"),
    "binary": (bool, None, "branch on the first child against all the rest"),
    "propagation": (str, "forward|bounds|arc", "the strength of alldifferent"),
    "channelling": (bool, None, "Latin squares: also match each symbol's rows to columns"),
    "warm_start": (bool, None, "TSP: find a first tour by local search"),
    "additive_bound": (bool, None, "TSP: end when reduced costs rule out all later waves"),
    "subproblem": (str, "NAME", "dfs, partition, local-search or mip"),
    "beam_width": (int, "N", "nodes that a beam searches at each depth"),
    "frontier_limit": (int, "N", "nodes that best-first or beam search may keep"),
    "restart_fails": (int, "N", "the unit of the Luby sequence"),
    "all_solutions": (bool, None, "find every solution"),
    "node_limit": (int, "N", "stop after so many nodes"),
    "fail_limit": (int, "N", "stop after so many fails"),
    "discrepancy_limit": (int, "N", "cut off paths with more discrepancies"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("-o", "--out", metavar="FILE", help="also write the solution to a file")
    group = parser.add_argument_group("search", "Each option overrides the preset.")
    for name, (kind, placeholder, text) in _FLAGS.items():
        flag = "--" + name.replace("_", "-")
        if kind is bool:
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            group.add_argument(flag, type=kind, metavar=placeholder, help=text)
    add_reader_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    problem = read_problem(arguments)
    print(f"Read as {problem.reading}", file=sys.stderr if arguments.json else None, flush=True)
    # Python's last collection would walk all of Numba's objects, for a quarter of a second.
    atexit.register(gc.freeze)
    from pslib.solving.run import solve

    result = solve(problem, **{name: getattr(arguments, name) for name in _FLAGS})
    print(json.dumps(_as_json(result), default=str) if arguments.json else result)
    if arguments.out and result.solution is not None:
        write_solution(problem, result.solution, arguments.out)
    return 0


def _as_json(result: Any) -> dict[str, Any]:
    answer = result.to_dict()
    if result.options.all_solutions:
        answer["solutions"] = result.solutions
    return answer
