"""Read and write problems and solutions."""

from pslib.lazy import lazy_names

# Loaded on first use, as the families' readers import this package.
_HOMES = {
    "frame_csv": "spreadsheet",
    "read": "reading",
    "read_bytes": "reading",
    "read_text": "reading",
    "read_tour": "pslib.families.tsp.files.reading",
    "solution_csv": "writing",
    "write": "writing",
    "write_solution": "writing",
}

__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
