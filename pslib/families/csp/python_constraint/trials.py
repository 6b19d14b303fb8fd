"""Call users' functions on tuples that may be part of no solution."""

from collections.abc import Generator, Hashable, Iterable, Mapping
from time import perf_counter
from typing import Any

from pslib.families.csp.python_constraint.rules import Rule, Scoped
from pslib.search.model import STEP_SECONDS

_SLOW_CALL = 1e-4
# Errors that, if no call escapes them, are a slip in the function and not in its arguments.
_SLIPS = (TypeError, NameError, AttributeError)

#: Exceptions held back until it is clear that no other constraint excludes their tuple, which
#: meanwhile counts as allowed. One may come with a partial assignment that raised it, where the
#: full ones may not.
Doubts = dict[Rule, tuple[Exception, Mapping[Hashable, Any] | None]]


def settle(doubts: Doubts, solution: dict[Hashable, Any]) -> None:
    """Raise any exception that this solution provokes."""
    for rule, (error, cause) in doubts.items():
        extends = cause is not None and all(solution.get(k) is v for k, v in cause.items())
        if not rule.holds(solution) or extends:
            raise error


def trial(
    one: Scoped, variables: list[int], tuples: Iterable[Any], doubts: Doubts, may_give_up: bool
) -> Generator[None, None, list[bool] | None]:
    """A rule's verdict on each tuple of values for the variables. None if its test is too slow."""
    rule, test = one.rule, one.test_on(variables)
    verdicts, errors, strikes = [], 0, 0
    before = perf_counter()
    pause_at = before + STEP_SECONDS
    for values in tuples:
        try:
            verdicts.append(bool(test(*values)))
        except Exception as error:
            doubts[rule], errors = (error, None), errors + 1
            verdicts.append(True)
        now = perf_counter()
        if now - before > _SLOW_CALL:
            # It takes many slow calls, so that a busy machine does not change the search.
            strikes += 3 if now - before > STEP_SECONDS else 1
            if may_give_up and strikes >= 8 + len(verdicts) // 50:
                doubts.pop(rule, None)
                return None
        if now > pause_at:
            yield
            now = perf_counter()
            pause_at = now + STEP_SECONDS
        before = now
    if errors == len(verdicts) > 1 and isinstance(doubts[rule][0], _SLIPS):
        raise doubts[rule][0]
    return verdicts
