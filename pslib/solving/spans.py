"""Stretches of whole numbers, which stand in a trace for domains too wide to list."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pslib.engine.struct import Ints

Run = tuple[int, int]  # the first and the last


@dataclass(frozen=True)
class Span:
    """The values from `low` to `high`, both included."""

    low: int
    high: int

    def __str__(self) -> str:
        return f"{self.low}..{self.high}"


def how_many(values: Iterable[Any]) -> int:
    return sum(value.high - value.low + 1 if isinstance(value, Span) else 1 for value in values)


def runs_in(words: Ints) -> list[Run]:
    """The runs of consecutive numbers in a set of bits."""
    digits = f"{int.from_bytes(words.astype('<i8').tobytes(), 'little'):b}"[::-1]
    return [(run.start(), run.end() - 1) for run in re.finditer("1+", digits)]


def clipped(runs: Iterable[Run], least: float, most: float) -> list[Run]:
    """What lies of the runs between two limits."""
    cut = ((max(first, least), min(last, most)) for first, last in runs)
    return [(int(first), int(last)) for first, last in cut if first <= last]
