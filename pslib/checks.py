"""Checking what users give."""

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

from pslib.errors import InputError, RowError, plain, shown


def is_whole(value: Any) -> bool:
    """Whether a value is a number without a fraction. True and False do not count."""
    return isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0


def whole(value: Any, what: str) -> int:
    """An argument as an int. If it is no whole number, the error calls it `what`."""
    if not is_whole(value):
        raise InputError(f"{what} must be a whole number, not {shown(value)}")
    return int(value)


def is_frame(value: object) -> bool:
    """Recognise a DataFrame without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def check_size(size: int, limit: int, what: str) -> None:
    """Refuse an order or a number of cities before anything of that size is allocated."""
    if size < 1:
        raise InputError(f"{what} must be at least 1, not {size}")
    if size > limit:
        raise InputError(f"{what} is {shown(size)}, above the limit of {limit}")


def distinct_names(names: Iterable[Hashable], count: int, what: str) -> tuple[Any, ...]:
    """Check that there are `count` names and that none is repeated."""
    try:
        listed = tuple(map(plain, names))
        set(listed)
    except TypeError:
        raise InputError(f"the {what}s must be a list of names or numbers") from None
    if len(listed) != count:
        raise InputError(f"{count} {what}s are needed, but {len(listed)} are given")
    seen = set()
    for position, name in enumerate(listed):
        if name in seen:
            raise RowError(f"duplicate {what} {shown(name)}", position)
        seen.add(name)
    return listed


def take_objective(options: dict[str, Any], **named: Any) -> dict[str, Any]:
    """Take `minimise` and `maximise`, in either spelling, out of `options` and `named`.

    Returns those that are given, in the spelling with an s.
    """
    goals = {}
    for goal, other in (("minimise", "minimize"), ("maximise", "maximize")):
        spelt = options.pop(goal, named.get(goal)), options.pop(other, None)
        given = [objective for objective in spelt if objective is not None]
        if len(given) > 1:
            raise InputError(f"give {goal} or {other}, not both")
        if given:
            goals[goal] = given[0]
    return goals
