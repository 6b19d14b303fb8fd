"""The options that settle what a file leaves open."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from pslib.errors import InputError, shown, whole


def _option(meaning: str, *choices: str) -> Any:
    return field(default=None, metadata={"help": meaning, "choices": choices})


@dataclass(frozen=True)
class ReadOptions:
    """Each option is None until the user sets it, and is also a flag of the command."""

    format: str | None = _option(
        "the file's format, if neither name nor content shows it",
        *("tsplib", "pls", "dzn", "json", "table", "mzn", "fzn"),
    )
    kind: str | None = _option(
        "what a table holds; tsp means matrix, cities or edges",
        *("latin", "tsp", "matrix", "cities", "edges", "job-shop"),
    )
    hole: str | int | None = _option("the mark of a hole in a square, such as 0 or x")
    symbols: str | Sequence[str | int] | None = _option(
        "the symbols of a square, such as 0..8, A..F or red,green,blue"
    )
    order: int | None = _option("the order of a square whose outer rows or columns are empty")
    metric: str | None = _option(
        "distance between coordinates: euclidean, manhattan, maximum, great-circle "
        "or a TSPLIB type such as EUC_2D"
    )
    missing: str | float | None = _option(
        "forbid the arc of an empty cell, mirror the opposite cell, keep -1 and 0 as distances, "
        "or the number that means no road"
    )
    decimal: str | None = _option("the decimal mark: . or ,", ".", ",")
    delimiter: str | None = _option("what separates cells: one character, tab or space")
    encoding: str | None = _option("the text encoding, such as cp1250")
    sheet: str | int | None = _option("the sheet of a workbook, by name or by number from 1")
    header: int | bool | None = _option("the line that heads a table's columns, from 1, or none")
    columns: Sequence[str | int] | None = _option(
        "the columns to read, by heading or by number from 1, such as x,y or from,to,km or 2..6"
    )
    data: str | Sequence[Any] | Mapping[str, Any] | None = _option(
        "a .dzn or .json file with the parameters of a MiniZinc model"
    )

    def any_of(self, names: Sequence[str]) -> bool:
        """Whether the user has set one of these options."""
        return any(getattr(self, name) is not None for name in names)


def read_options(given: dict[str, Any]) -> ReadOptions:
    """Check the keyword arguments of a reader."""
    choices = {option.name: option.metadata["choices"] for option in fields(ReadOptions)}
    values = {name: value for name, value in given.items() if value is not None}
    for name, value in values.items():
        if name not in choices:
            raise InputError(f"unknown reader option {name!r}: choose from {', '.join(choices)}")
        if choices[name] and value not in choices[name]:
            listed = ", ".join(map(repr, choices[name]))
            raise InputError(f"{name} must be one of {listed}, not {shown(value)}")
        if name in _CLEANERS:
            values[name] = _CLEANERS[name](value)
    return ReadOptions(**values)


def _delimiter(value: Any) -> str:
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(str(value), str(value))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"delimiter must be one character, 'tab' or 'space', not {shown(value)}")
    return delimiter


def _missing(value: Any) -> str | float:
    if isinstance(value, str) and value in ("forbid", "mirror", "keep"):
        return value
    if re.fullmatch(r"-?[0-9]+(\.[0-9]*)?(e[-+]?[0-9]+)?", str(value)):
        return float(value)
    raise InputError(f"missing must be 'forbid', 'mirror', 'keep' or a number, not {shown(value)}")


def _header(value: Any) -> int | bool:
    """True means the first row after any title."""
    word = str(value).lower()
    if word in ("none", "no", "false", "yes", "true"):
        return word in ("yes", "true")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", word):
        raise InputError(f"header must be a line number from 1, or 'none', not {shown(value)}")
    return int(word)


def _columns(value: Any) -> tuple[Any, ...]:
    is_list = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(value if is_list else str(value).split(","))


_CLEANERS: dict[str, Any] = {"order": partial(whole, what="order"), "delimiter": _delimiter}
_CLEANERS |= {"encoding": str, "missing": _missing, "header": _header, "columns": _columns}
