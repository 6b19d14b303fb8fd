"""The two items that fill most files, as MiniZinc writes them, each read by a single pattern.

That is three times as fast as taking their tokens one by one. Anything else, and any fault, is
left to the parser.
"""

import re

from pslib.families.csp.flatzinc.syntax import Call, Statement
from pslib.families.csp.flatzinc.tokens import Symbols
from pslib.propagation.constraints import Range

_NAME, _NUMBER = r"[A-Za-z_]\w*+", r"-?[0-9]{1,18}"
_WORD = r"-?\w++"
_ARGUMENT = rf"{_WORD}|\[(?:{_WORD}(?:,{_WORD})*+)?\]"
_MARKS = rf"((?: ?:: ?{_NAME}(?:\(\w++\))?)*+);"
_VARIABLE = re.compile(rf"var (?:bool|({_NUMBER})\.\.({_NUMBER})): ({_NAME}){_MARKS}", re.ASCII)
_CONSTRAINT = re.compile(
    rf"constraint ({_NAME})\(((?:{_ARGUMENT})(?:,(?:{_ARGUMENT}))*+)\){_MARKS}", re.ASCII
)
_PIECES, _MARK = re.compile(r"([-\w]+)|\[([^]]*)\]"), re.compile(r":: ?(\w++)(?!\()")


def usual_variable(item: str) -> tuple[str, list[Range] | None, list[str]] | None:
    """Its name, its domain unless it is Boolean, and the names of its annotations."""
    if not (found := _VARIABLE.fullmatch(item)):
        return None
    low, high, name, marks = found.groups()
    domain = None if low is None else [(int(low), int(high))] * (int(low) <= int(high))
    return name, domain, _MARK.findall(marks)


def usual_constraint(item: str, symbols: Symbols, line: int) -> Statement | None:
    """Annotations with an argument, such as defines_var(x), are of no account and are left out."""
    if not (found := _CONSTRAINT.fullmatch(item)):
        return None
    name, text, marks = found.groups()
    value_of = symbols.__getitem__
    try:
        arguments = [
            value_of(word) if word else list(map(value_of, words.split(","))) if words else []
            for word, words in _PIECES.findall(text)
        ]
    except (KeyError, ValueError):
        return None
    return Statement(name, arguments, [Call(mark, []) for mark in _MARK.findall(marks)], line)
