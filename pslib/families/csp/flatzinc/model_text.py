"""The little that pslib reads in a model's text, and changes in it, because MiniZinc will not."""

import re
from collections.abc import Iterator
from pathlib import Path

from pslib.families.csp.flatzinc.tokens import COMMENT

_NO_CODE = re.compile(rf'{COMMENT}|"(?:[^"\\\n]|\\.)*+"?', re.DOTALL)
_DECLARED = re.compile(r"(?:\benum\s|(?<!:):(?!:))\s*+('[^']+'|\w+)\s*+(?:::[^=]*+)?(?:=|\Z)")
_MARK = re.compile(rf"""{COMMENT}|'[^'\n]*+'|::\s*+"|["()]|\bshow2d\b""", re.DOTALL)
_STRETCH = re.compile(r'((?:[^"\\\n]|\\[^(\n])*+)(\\\(|"?)')  # of a string, and what ends it


def declarations(text: str, path: Path | None) -> dict[str, str]:
    """By name, each declaration as it is written, with its index sets and annotations."""
    items = (item for code in _code(text, path, set()) for item in code.split(";"))
    heads = filter(None, map(_DECLARED.search, items))
    return {head[1].strip("'"): " ".join(head.string[: head.end()].split()) for head in heads}


def _code(text: str, path: Path | None, seen: set[Path]) -> Iterator[str]:
    """That of a file and of those beside it that it includes, without comments and strings."""
    for name in re.findall(r'\binclude\s*"([^"\n]+)"', text):
        if path and (other := (path.parent / name).resolve()) not in seen and other.is_file():
            seen.add(other)
            yield from _code(other.read_text("utf-8", errors="replace"), other, seen)
    yield _NO_CODE.sub(" ", text)


def keeping_enum_names(text: str) -> str:
    """The same model, with each \\(x) in a string spelled as show(x), and pslib's own show2d.

    In an output model that is written to a file, the originals print enumerated values as numbers.
    """
    pieces, place = [], 0
    brackets: list[str] = []  # those that are open: "(", or what opened the string that they are in
    while mark := _MARK.search(text, place):
        pieces.append(text[place : mark.start()])
        token, place = mark[0], mark.end()
        opening = brackets.pop() if token == ")" and brackets else token
        if token == "(":
            brackets.append(token)
        elif opening.endswith('"') and opening[0] in ':"':
            stretch = _STRETCH.match(text, place)
            assert stretch is not None
            place, goes_on = stretch.end(), stretch[2] == "\\("
            brackets += [opening] * goes_on
            is_kept = opening != '"' or (token == '"' and not goes_on)  # annotations need literals
            start, end = '("' if token == '"' else ') ++ "', '" ++ show(' if goes_on else '")'
            token = token + stretch[0] if is_kept else start + stretch[1] + end
        pieces.append("pslib_show2d" if token == "show2d" else token)
    return "".join([*pieces, text[place:]])
