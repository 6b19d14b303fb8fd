"""`diagnose`: measure and race as many instances as there is time for."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from pslib.diagnosis.measuring import TIE_RULES, Budget, Measured, measure
from pslib.diagnosis.racing import Race, race
from pslib.diagnosis.report import Diagnosis
from pslib.errors import InputError, take_objective
from pslib.experiments.plan import named_problems, target_of
from pslib.options import resolve

TIME_LIMIT = 20
#: An instance may take this share of the time, even if some later ones are then left out.
LEAST_SHARE = 1 / 10


def diagnose(
    problems: Any,
    heuristic: Any = None,
    time_limit: float = TIME_LIMIT,
    *,
    ties: str | Iterable[str] = TIE_RULES,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
    minimise: Any = None,
    maximise: Any = None,
    **options: Any,
) -> Diagnosis:
    """Measure how large and how trustworthy a heuristic's ties are, and say whether to partition.

    For each instance it finds a solution, follows the path to it under each tie rule, and then
    races partitioning against labelling to a solution as good, under several variable orders.
    The verdict sets the best of one side against the best of the other.

    Parameters
    ----------
    problems
        As for `pslib.compare`. A verdict needs six or more instances, of a kind and size that
        can be solved in about a tenth of a second.
    heuristic
        As for `pslib.solve`. By default, the preset's.
    time_limit
        Seconds for everything but compiling. Instances that there is no time for are left out.
    ties
        The tie rules to try.
    progress
        Called with the instances done and their total.
    stop
        Setting this event, like Ctrl-C, ends the work. The instances done by then are reported.
    minimise, maximise
        The objective, for python-constraint problems. `minimize` and `maximize` mean the same.
    **options
        Other options of `pslib.solve`, one value each. `target` gives known optima, as in
        `pslib.compare`, and saves the time of proving them. With a `variable_order`, no other
        order is raced.

    Returns
    -------
    Diagnosis
        The verdict, the call of `solve` to use, and the evidence. It prints as a report.

    Raises
    ------
    InputError
        If an option does not suit a problem, or is `branching` or `all_solutions`.

    Examples
    --------
    >>> tours = [pslib.generate.tsp(20, seed=seed) for seed in range(12)]
    >>> pslib.diagnose(tours, heuristic="reduced-cost").verdict
    'partition'
    """
    for name in options.keys() & {"branching", "all_solutions"}:
        raise InputError(f"diagnose races both branchings to one solution, so it takes no {name}")
    objective = take_objective(options, minimise=minimise, maximise=maximise)
    named = named_problems(problems, **objective)
    target = options.pop("target", None)
    options = {n: v for n, v in {"heuristic": heuristic, **options}.items() if v is not None}
    rules = list(ties) if isinstance(ties, Iterable) and not isinstance(ties, str) else [ties]
    if not rules or None in rules or time_limit is None:
        raise InputError("diagnose needs a time limit, and at least one tie rule")
    for problem in named.values():  # bad options are refused before any time is spent
        for rule in rules:
            resolve(problem, **options, ties=rule, time_limit=time_limit)
    budget = Budget(time_limit, stop)
    measured: dict[str, Measured | None] = {}
    races: dict[str, Race] = {}
    with suppress(KeyboardInterrupt):
        for done, (name, problem) in enumerate(named.items()):
            if progress:
                progress(done, len(named))
            share = max(budget.left / (len(named) - done), LEAST_SHARE * time_limit)
            if not budget.left or budget.left < share / 2:
                break
            own = Budget(min(share, budget.left), stop)
            chosen = resolve(problem, **options, target=target_of(target, name, problem))
            measured[name] = found = measure(problem, chosen, rules, own.part(1 / 2))
            if found:
                goal = {"target": found.solution.objective}
                races[name] = race(problem, options | goal, rules, own)
    return Diagnosis(named, options, list(objective), measured, races)
