"""Give a flattened model back the outputs that MiniZinc has fixed, merged or renamed."""

import re
from typing import Any

from pslib.families.csp.flatzinc.flattening import Flattened
from pslib.families.csp.flatzinc.syntax import Array, Program

_DEFINITION = re.compile(r"^(?:array \[[^]\n]*\] of )?(?:int|bool): ('[^']+'|\w+) = (.*);$", re.M)
_LIST = re.compile(r"(?:array\dd\(((?:-?\d+\.\.-?\d+, ?)+))?\[([-\w, ]*)\]\)?")


def restore_outputs(program: Program, flattened: Flattened) -> None:
    """An output of another type, such as a tuple, is left as the integers that stand for it."""
    known = {"true": True, "false": False} | program.outputs
    definitions = {
        name.strip("'"): text for name, text in _DEFINITION.findall(flattened.output_model)
    }
    restored = {}
    for name in flattened.outputs:
        value = known[name] if name in program.outputs else _value(name, known, definitions)
        if value is not None:
            restored[name] = value
    if len(restored) < len(flattened.outputs):
        taken = set(map(id, restored.values()))
        restored |= {name: one for name, one in program.outputs.items() if id(one) not in taken}
    program.outputs = restored


def _value(text: str, known: dict[str, Any], definitions: dict[str, str]) -> Any:
    text = text.strip("' ")
    if text in known:
        return known[text]
    if re.fullmatch(r"-?\d+", text):
        return int(text)
    if text in definitions:
        return _value(definitions[text], known, definitions)
    if not (listed := _LIST.fullmatch(text)):
        return None
    array = Array(_value(word, known, definitions) for word in listed[2].split(",") if word)
    ends = [int(end) for end in re.findall(r"-?\d+", listed[1] or f"1..{len(array)}")]
    array.shape = tuple(zip(ends[::2], ends[1::2], strict=True))
    return None if None in array else array
