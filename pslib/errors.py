"""The errors and warnings that pslib raises on purpose."""

import sys
import warnings


class InputError(ValueError):
    """A file, problem or option that pslib cannot use. The message names the cause."""


class AmbiguousKindError(InputError):
    """A table that could hold several kinds of problem. The option `kind` settles it."""


class InputWarning(UserWarning):
    """Input that pslib used, but may have misread. The message names the option that settles it."""


def warn(message: str) -> None:
    """Issue an InputWarning that points at the user's own call."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("pslib.", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
