"""Values and calls as Python source."""

import ast
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

LINE_WIDTH = 96


def literal(value: Any) -> str:
    """A value as source. An object without a literal form becomes its text."""
    if isinstance(value, str):
        return f'"{value}"' if re.fullmatch(r"[\w :%.,-]*", value) else repr(value)
    if (type(value) in (int, float) and math.isfinite(value)) or is_literal(value):
        return repr(value)
    return 'float("inf")' if value == float("inf") else repr(str(value))


def is_literal(value: Any) -> bool:
    """Whether a value's repr is source that gives it back."""
    try:
        return bool(ast.literal_eval(repr(value)) == value)
    except (ValueError, SyntaxError):
        return False


def call(function: str, /, *arguments: str, **keywords: str) -> str:
    """A call of expressions: on as few lines as its width allows."""
    parts = [*arguments, *(f"{name}={source}" for name, source in keywords.items())]
    joined = ", ".join(parts)
    if len(joined) < LINE_WIDTH and "\n" not in joined:
        fits = len(function) + len(joined) < LINE_WIDTH
        return f"{function}({joined})" if fits else f"{function}(\n    {joined}\n)"
    body = textwrap.indent("".join(f"{part},\n" for part in parts), "    ")
    return f"{function}(\n{body})"


def listed(values: Sequence[Any]) -> str:
    """A list of values as source, on one line."""
    return f"[{', '.join(map(literal, values))}]"


def rows_of(rows: Sequence[Sequence[Any]]) -> str:
    """A list of lists as source, with a line for each."""
    return "[\n" + "".join(f"    {listed(row)},\n" for row in rows) + "]"
