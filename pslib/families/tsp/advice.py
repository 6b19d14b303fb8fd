"""What to tell the user beside a TSP's result."""

from pslib.errors import option_hint, shortened
from pslib.solving.result import Result

_FAST = option_hint("preset", "fast")


def advice(result: Result) -> str | None:
    """What would help a search that stopped at a limit."""
    options, length, bound = result.options, result.objective, result.bound
    if options.all_solutions:
        return None
    if not options.warm_start:
        lack = "No tour was found" if length is None else "This tour may be far from the shortest"
        return (
            f"{lack}. For a good tour at once, and a proof much sooner, pass {_FAST}. "
            "To keep this search, add warm_start=True (--warm-start)."
        )
    if length is None:
        return (
            "No tour was found, even by local search. Raise the limit, and check that the "
            "forbidden arcs and fixed edges leave a tour."
        )
    has_gap = bound is not None and length > 0
    gap = f"No tour is over {(length - bound) / length:.1%} shorter. " if bound and has_gap else ""
    more = "A higher limit" if options.preset == "fast" else f"A search with {_FAST}"
    return f"{gap}{more} may shorten the tour, or prove it optimal."


def remarks(result: Result) -> list[str]:
    """Notes to show with a result: the tour in the cities' names, and if the map is made up."""
    problem, notes = result.problem, []
    if result.solution is not None and problem.labels:
        names = (shortened(name, 24) for name in result.named_solution)
        notes.append(shortened(" → ".join(names), 240))
    if problem.coordinates is None:
        notes.append("There are no coordinates, so the map only suggests the distances.")
    return notes
