"""Search trees to walk through, in the browser."""

from pslib.lazy import lazy_names

_HOMES = {"TreeViewer": "widget", "record_plain": "plain_runs"}

__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
