"""Cut FlatZinc into items, and those into tokens. Each pattern takes linear time on any text."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NoReturn

from pslib.checks import shown
from pslib.errors import InputError
from pslib.io.options import LineError
from pslib.propagation.constraints import HUGE

NAME = re.compile(r"[^\W\d]\w*|'[^'\n]+'")

_COMMENT = r"%[^\n]*+|/\*.*?(?:\*/|\Z)"
_QUOTED = r""" "(?:[^"\\\n]|\\[^\n])*+"?|'[^'\n]*+'? """.strip()
_SPACE = rf"\s*+(?:(?:{_COMMENT})\s*+)*+"
_ITEM = re.compile(rf"""{_SPACE}((?:[^;%/"']++|{_COMMENT}|{_QUOTED}|/)*+;?)""", re.DOTALL)
# A list of plain names and integers is one token, which halves the time for most files.
_NUMBER = r"-?[0-9]++(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?(?!\w)"
_TOKEN = re.compile(
    rf"{_SPACE}([(),;]|{_NUMBER}|-?\w++|::|\[[-\w, ]++\]|\.\.|{_QUOTED}|.|\Z)", re.DOTALL
)
_INTEGER = re.compile(r"-?(?:([0-9]+)|0x[0-9a-fA-F]+|0o[0-7]+)")
_FLOAT = re.compile(_NUMBER)
_LONGEST_INTEGER = 100  # characters


class Symbols(dict[str, Any]):
    """The value of each declared name, and of each number once it has been looked up."""

    def __init__(self) -> None:
        super().__init__({"true": True, "false": False, "infinity": HUGE, "-infinity": -HUGE})

    def __missing__(self, word: str) -> Any:
        if integer := _INTEGER.fullmatch(word):
            value = HUGE if len(word) > _LONGEST_INTEGER else int(word, 10 if integer[1] else 0)
            if abs(value) >= HUGE:
                raise InputError(f"{shown(word)} is too large: the limit is 2^62 either way")
            return self.setdefault(word, value)
        if _FLOAT.fullmatch(word):
            return float(word)
        raise KeyError(word)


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

    def expect(self, token: str) -> None:
        if (found := self.left.pop()) != token:
            self.unexpected(found, repr(token))

    def name(self) -> str:
        if not NAME.fullmatch(found := self.left.pop()):
            self.unexpected(found, "a name")
        return found

    def unexpected(self, found: str, wanted: str) -> NoReturn:
        self.fail(f"expected {wanted}, but {f'found {shown(found)}' if found else 'the file ends'}")

    def fail(self, cause: str) -> NoReturn:
        """Raise an error on the line of the token last taken."""
        taken = islice(_TOKEN.finditer(self._text, *self._span), self._count - len(self.left))
        place = max((token.start(1) for token in taken if token[1]), default=self._span[0])
        raise LineError(cause, self.line + self._text.count("\n", self._span[0], place)) from None
