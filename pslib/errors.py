"""The errors that pslib raises on purpose."""


class InputError(ValueError):
    """A file, problem or option that pslib cannot use. The message names the cause."""
