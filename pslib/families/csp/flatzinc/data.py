"""Write a model's parameters, given in Python or JSON, as the .dzn text that means the same.

MiniZinc's own reader of JSON cuts integers to 32 bits, skips unknown names and refills arrays.
"""

import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from functools import partial
from itertools import groupby, product, zip_longest
from numbers import Real
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from pslib.errors import InputError, is_whole, plain, shown, warn
from pslib.families.csp.flatzinc.compiler import Text
from pslib.io import decoding
from pslib.propagation.integers import ranges_of

About = dict[str, Any]  # a type, as MiniZinc describes it

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"})
_WANTED = {"int": "a whole number", "float": "a number", "bool": "True or False"}


class Parameters(NamedTuple):
    name: str  # of their file, if they have one
    values: Mapping[Any, Any]


def data_sources(data: Any) -> list[Text | Parameters]:
    """From a path, a dict of parameters, a (file name, bytes) pair, or a list of those."""
    if isinstance(data, Mapping):
        return [Parameters("", data)]
    if isinstance(data, tuple) and len(data) == 2 and isinstance(data[1], bytes):
        return [_decoded(str(data[0]), data[1])]
    if isinstance(data, str | os.PathLike):
        return [_decoded(os.fspath(data), None)]
    if isinstance(data, list | tuple):
        return [source for one in data for source in data_sources(one)]
    raise InputError(f"data must be a file, a dict or a list of them, not {shown(data)}")


def _decoded(name: str, content: bytes | None) -> Text | Parameters:
    unzipped = name.removesuffix(".gz")
    if (suffix := PurePath(unzipped).suffix.lower()) not in (".dzn", ".json"):
        raise InputError(f"data must be in a .dzn or .json file, or a dict, not in {shown(name)}")
    try:
        content = decoding.file_bytes(Path(name).expanduser()) if content is None else content
        text = decoding.decode(decoding.unpacked(content), None)[0]
        return Text(unzipped, text) if suffix == ".dzn" else Parameters(unzipped, _json(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"its data {name}: {error}") from None


def _json(text: str) -> dict[str, Any]:
    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        names = [name for name, _ in pairs]
        if len(set(names)) < len(names):
            raise InputError(f"{shown(max(names, key=names.count))} is given twice")
        return dict(pairs)

    if not isinstance(values := json.loads(text, object_pairs_hook=distinct), dict):
        raise InputError("it must be an object, with a value for each parameter's name")
    return values


def as_dzn(parameters: Parameters, types: Mapping[str, About], declared: Mapping[str, str]) -> Text:
    """A line for each parameter. As in MiniZinc's JSON, a name that starts with _ is a remark."""
    lines = {}
    for name, value in parameters.values.items():
        caption = f"parameter {shown(name)}" + f" in {parameters.name}" * bool(parameters.name)
        if name in types:
            try:
                text = _Writer(caption).value(value, types[name], declared.get(name, ""))
                lines[caption] = f"{identifier(name)} = {text};"
            except InputError as error:
                raise InputError(f"{caption}: {error}") from None
        elif not str(name).startswith("_"):
            near = [known for known in types if known.lower() == str(name).lower()]
            near += get_close_matches(str(name), types, n=1)
            hint = f". Did you mean {near[0]!r}?" if near else ""
            raise InputError(f"the model has no {caption}{hint}")
    return Text(parameters.name or "the parameters", "\n".join(lines.values()), None, tuple(lines))


def item_type(array: About) -> About:
    """MiniZinc describes an array in an array as a tuple that holds it."""
    fields = array.get("field_types")
    if isinstance(fields, list) and len(fields) == 1 and "dim" in fields[0]:
        return fields[0]
    return {key: entry for key, entry in array.items() if key != "dim"}


def identifier(name: Any) -> str:
    """In quotes, so that no name is taken for code."""
    if not isinstance(name, str) or not re.fullmatch(r"[^'\n\r\0]+", name):
        raise InputError(f"{shown(name)} cannot be a name in MiniZinc")
    return f"'{name}'"


class _Writer(NamedTuple):
    """Writes one parameter's value."""

    caption: str

    def value(self, value: Any, about: About, declaration: str = "") -> str:
        value, kind = plain(value), about["type"]
        if declaration.startswith("enum "):
            return _enumeration(value)
        if "dim" in about:
            return self._array(value, about, _index_sets(declaration))
        if value is None or (about.get("optional") and str(value) in ("nan", "<NA>")):
            return "<>"
        if about.get("set"):
            return _set(value, partial(self.value, about=about | {"set": False}))
        if kind in ("tuple", "record"):
            return self._compound(value, about["field_types"])
        if isinstance(value, str) and kind == "string":
            return f'"{value.translate(_ESCAPES)}"'
        if "enum_type" in about:
            return _member(value, identifier(about["enum_type"].strip("'")))
        return _number(value, kind)

    def _compound(self, value: Any, types: list[About] | dict[str, About]) -> str:
        if isinstance(types, list):
            if len(items := _listed(value, "a tuple")) != len(types):
                raise InputError(f"it needs tuples of {len(types)} values, not {shown(value)}")
            return f"({''.join(f'{text},' for text in map(self.value, items, types))})"
        if not isinstance(value, Mapping) or value.keys() != types.keys():
            raise InputError(f"it needs dicts with the keys {', '.join(types)}, not {shown(value)}")
        fields = (f"{identifier(name)}: {self.value(value[name], types[name])}" for name in types)
        return f"({', '.join(fields)})"

    def _array(self, value: Any, about: About, declared: list[str]) -> str:
        """Its items, laid on the declared index sets once MiniZinc has compared their sizes."""
        dimensions, members = about["dim"], list[list[str]]()
        if hasattr(value, "axes"):
            value, members = self._by_label(value, about)
        items, lengths = _flattened(value, dimensions)
        inner = item_type(about)
        texts = [self.value(item, inner) for item in items]
        declared = declared if len(declared) == dimensions else about["dims"]
        if len(lengths) < dimensions:
            if "int" in declared:
                raise InputError(f"it needs an array of {dimensions} dimensions")
            warn(f"{self.caption} has too few dimensions, and fills its array row by row")
            return _laid_on(declared, texts)
        sizes = zip(declared, lengths, strict=True)
        sets = [f"1..{length}" if one == "int" else one for one, length in sizes]
        array = _indexed(sets, lengths, members, texts) if any(members) else _laid_on(sets, texts)
        wanted, given = f"[card({'), card('.join(sets)})]", " × ".join(map(str, lengths))
        needed = f'join(" × ", [show(pslib_size) | pslib_size in {wanted}])'
        complaint = f'"it has {given} values, and the model needs " ++ {needed}'
        return f"assert({wanted} = {lengths}, {complaint}, {array})" if items else array

    def _by_label(self, table: Any, about: About) -> tuple[Any, list[list[str]]]:
        """The rows of a Series or DataFrame, and for each enumerated axis its members' names."""
        members: list[list[str]] = []
        for axis, index_type in enumerate(about["dims"][: table.ndim]):
            labels = table.axes[axis].tolist()
            are_names = index_type != "int" and all(isinstance(one, str) for one in labels)
            members.append(list(map(identifier, labels)) if are_names else [])
            if all(map(is_whole, labels)) and len(ranges_of(labels)) < 2:
                table = table.sort_index(axis=axis, kind="stable")
            elif not are_names:
                warn(
                    f"{self.caption} is taken in its own order, as its labels {shown(labels)} are "
                    "not the model's indices. If that is right, pass its .to_numpy()"
                )
        if about["type"] == "record" and table.ndim > about["dim"]:
            return table.to_dict("records"), members
        return table.to_numpy(object), members


def _laid_on(sets: list[str], texts: list[str]) -> str:
    return f"array{len(sets)}d({', '.join(sets)}, [{', '.join(texts)}])"


def _indexed(
    sets: list[str], lengths: list[int], members: list[list[str]], texts: list[str]
) -> str:
    """Each item with its index. An axis without members' names counts up from its first."""
    axes = [
        names or [f"min({one}) + {step}" for step in range(length)]
        for one, length, names in zip_longest(sets, lengths, members)
    ]
    indices = (f"({', '.join(index)})" for index in product(*axes))
    return f"[{', '.join(map('{}: {}'.format, indices, texts))}]"


def _index_sets(declaration: str) -> list[str]:
    """Those in an array's declaration. Empty if they are not plain to see."""
    found = re.match(r"array ?\[(.*?)\] ?of\b", declaration)
    sets, depth = [""], 0
    for character in found[1] if found else "":
        depth += (character in "([{") - (character in ")]}")
        sets.append("" if character == "," and not depth else sets.pop() + character)
    return [one.strip() for one in sets if one.strip()]


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _listed(value: Any, wanted: str) -> list[Any]:
    if not _is_list(value := value.tolist() if hasattr(value, "tolist") else value):
        raise InputError(f"it needs {wanted}, not {shown(value)}")
    if isinstance(value, set | frozenset):
        return sorted(value, key=lambda one: (0, one) if isinstance(one, Real) else (1, str(one)))
    return list(value)


def _flattened(value: Any, dimensions: int) -> tuple[list[Any], list[int]]:
    """The items of nested lists, and the length of each level that they have."""
    items = _listed(value, "a list")
    lengths = [len(items)]
    while len(lengths) < dimensions and all(map(_is_list, items)):
        rows = [_listed(row, "a list") for row in items]
        if len(sizes := sorted(set(map(len, rows)))) > 1:
            raise InputError(f"it has rows of {sizes[0]} and of {sizes[-1]} values")
        items = [item for row in rows for item in row]
        lengths.append(sizes[0] if sizes else 0)
    return items, lengths


def _number(value: Any, kind: str) -> str:
    is_number = isinstance(value, Real | Decimal) and value == value
    if isinstance(value, bool) and kind in _WANTED:
        return str(value).lower()
    if is_number and kind in ("int", "float") and abs(value) == math.inf:
        return "infinity" if value > 0 else "-infinity"
    if is_number and kind == "float" and abs(value) <= sys.float_info.max:
        return repr(float(value))
    if is_number and kind == "int" and value == int(value):
        return str(int(value))
    raise InputError(f"it needs {_WANTED.get(kind, f'a value of type {kind}')}, not {shown(value)}")


def _member(value: Any, enum: str) -> str:
    """A name or, as in MiniZinc's JSON, {"e": name}, {"c": constructor, "e": ...} or {"i": n}."""
    if not isinstance(value, Mapping) or "e" not in value:
        return identifier(value)
    if "i" in value:
        return f"to_enum({enum}, {_number(value['i'], 'int')})"
    inner = _number(value["e"], "int") if is_whole(value["e"]) else _member(value["e"], enum)
    return f"{identifier(value['c'])}({inner})" if "c" in value else inner


def _enumeration(value: Any) -> str:
    """Names, or as in MiniZinc's JSON a constructor on another enum or on a range of integers."""
    parts, given = list[str](), value.get("set") if isinstance(value, Mapping) else value
    for is_made, run in groupby(_listed(given, "a list of names"), _is_constructor):
        texts = [_constructed(one) if is_made else _member(one, "") for one in run]
        parts += texts if is_made else [f"{{{', '.join(texts)}}}"]
    return " ++ ".join(parts) or "{}"


def _is_constructor(value: Any) -> bool:
    return isinstance(value, Mapping) and value.keys() == {"c", "e"}


def _constructed(made: Mapping[str, Any]) -> str:
    base = made["e"]
    text = identifier(base) if isinstance(base, str) else _set(base, partial(_number, kind="int"))
    return f"{identifier(made['c'])}({text})"


def _set(value: Any, written: Callable[[Any], str]) -> str:
    """As in MiniZinc's JSON, {"set": [...]} may hold pairs, each of which is a range."""
    if isinstance(value, range) and value.step == 1 and value:
        value = {"set": [[value[0], value[-1]]]}
    singles, ranges = [], []
    is_json = isinstance(value, Mapping) and value.keys() == {"set"}
    for item in _listed(value["set"] if is_json else value, "a set"):
        if is_json and isinstance(item, list) and len(item) == 2:
            ranges.append("({}..{})".format(*map(written, item)))
        else:
            singles.append(written(item))
    return " union ".join(ranges + [f"{{{', '.join(singles)}}}"] * bool(singles or not ranges))
