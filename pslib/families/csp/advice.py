"""What would help a general model's search that stopped at a limit."""

from pslib.errors import option_hint
from pslib.search.strategies import STRATEGIES
from pslib.solving.result import Result

_PRESETS = {
    "fast": "to search around the best solution as well",
    "model": "to follow the model's search annotations",
}


def advice(result: Result) -> str | None:
    options = result.options
    if result.stopped_by not in ("time", "nodes", "fails") or options.all_solutions:
        return None
    others = [
        f"pass {option_hint('preset', name)} {purpose}"
        for name, purpose in _PRESETS.items()
        if name != options.preset
    ]
    own = "The paper's method is seldom the quickest. " * (options.preset == "paper")
    seed = " or another seed" * STRATEGIES[options.strategy].around_best
    return f"{own}Try a longer limit{seed}, or {', or '.join(others)}."
