"""Read and write problems and solutions."""

from pslib.io.reading import read, read_bytes, read_text, read_tour
from pslib.io.spreadsheet import frame_csv
from pslib.io.writing import solution_csv, write, write_solution

__all__ = [
    "frame_csv",
    "read",
    "read_bytes",
    "read_text",
    "read_tour",
    "solution_csv",
    "write",
    "write_solution",
]
