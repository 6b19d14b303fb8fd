"""Cut FlatZinc into items, and those into tokens. Each pattern takes linear time on any text."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pslib.errors import InputError, shown
from pslib.families.csp.flatzinc.syntax import Call
from pslib.propagation.constraints import HUGE

NAME = re.compile(r"[^\W\d]\w*|'[^'\n]+'")
COMMENT = r"%[^\n]*+|/\*.*?(?:\*/|\Z)"

_QUOTED = r""" "(?:[^"\\\n]|\\[^\n])*+"?|'[^'\n]*+'? """.strip()
_SPACE = rf"\s*+(?:(?:{COMMENT})\s*+)*+"
_ITEM = re.compile(rf"""{_SPACE}((?:[^;%/"']++|{COMMENT}|{_QUOTED}|/)*+;?)""", re.DOTALL)
_NUMBER = r"-?[0-9]++(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?(?!\w)"
_WORD = r"-?\w++"
# A list of plain names and integers is one token, which halves the time for most files.
_LIST = rf"\[ *+{_WORD}(?: *+, *+{_WORD})*+ *+\]"
_TOKEN = re.compile(
    rf"{_SPACE}([(),;]|{_NUMBER}|{_WORD}|::|{_LIST}|\.\.|{_QUOTED}|.|\Z)", re.DOTALL
)
_INTEGER = re.compile(r"-?(?:([0-9]+)|0x[0-9a-fA-F]+|0o[0-7]+)")
_FLOAT = re.compile(_NUMBER)
_LONGEST_INTEGER = 100  # characters

# The two items that fill most files, as MiniZinc writes them. To read each by a single pattern is
# three times as fast as taking its tokens one by one.
_NAME, _END = r"[A-Za-z_]\w*+", r"-?[0-9]{1,18}"
_ARGUMENT = rf"{_WORD}|\[(?:{_WORD}(?:,{_WORD})*+)?\]"
_MARKS = rf"((?: ?:: ?{_NAME}(?:\(\w++\))?)*+);"
USUAL_VARIABLE = re.compile(rf"var (?:bool|({_END})\.\.({_END})): ({_NAME}){_MARKS}", re.ASCII)
USUAL_CONSTRAINT = re.compile(
    rf"constraint ({_NAME})\(((?:{_ARGUMENT})(?:,(?:{_ARGUMENT}))*+)\){_MARKS}", re.ASCII
)
PIECE = re.compile(r"([-\w]+)|\[([^]]*)\]")  # of their arguments: a word, or a list of them
MARK = re.compile(r":: ?(\w++)(?!\()")  # others, such as defines_var(x), are of no account


class Symbols(dict[str, Any]):
    """The value of each declared name, and of each number once it has been looked up."""

    in_annotation = False  # where a name needs no declaration

    def __missing__(self, word: str) -> Any:
        if integer := _INTEGER.fullmatch(word):
            value = HUGE if len(word) > _LONGEST_INTEGER else int(word, 10 if integer[1] else 0)
            if abs(value) >= HUGE:
                raise InputError(f"{shown(word)} is too large: the limit is 2^62 either way")
            return self.setdefault(word, value)
        if _FLOAT.fullmatch(word):
            return float(word)
        if not NAME.fullmatch(word):
            raise unexpected(word, "a value")
        if not self.in_annotation:
            raise InputError(f"{shown(word)} is not declared")
        return Call(word, [])


class Tokens:
    """One item after another. `left` holds its tokens, the next last. The final one is empty."""

    def __init__(self, text: str) -> None:
        self.left: list[str] = []
        self.line = 1  # on which the item starts
        self._text, self._span, self._count = text, (0, 0), 0

    def items(self) -> Iterator[str]:
        for item in _ITEM.finditer(self._text):
            start, end = item.span(1)
            if start < end:
                self.line += self._text.count("\n", self._span[0], start)
                self._span, self._count, self.left = (start, end), 0, []
                yield item[1]

    def cut(self) -> None:
        """Cut the item in hand into tokens."""
        self.left = _TOKEN.findall(self._text, *self._span)[::-1]
        self._count = len(self.left)

    def skip(self, token: str) -> bool:
        """Take the next token if it is this one."""
        return self.left[-1] == token and bool(self.left.pop())

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            if (found := self.left.pop()) != token:
                raise unexpected(found, repr(token))

    def name(self) -> str:
        if not NAME.fullmatch(found := self.left.pop()):
            raise unexpected(found, "a name")
        return found

    def line_reached(self) -> int:
        """That of the token last taken."""
        taken = islice(_TOKEN.finditer(self._text, *self._span), self._count - len(self.left))
        place = max((token.start(1) for token in taken if token[1]), default=self._span[0])
        return self.line + self._text.count("\n", self._span[0], place)


def unexpected(found: str, wanted: str) -> InputError:
    instead = f"found {shown(found)}" if found else "the file ends"
    return InputError(f"expected {wanted}, but {instead}")
