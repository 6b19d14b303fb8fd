"""Give a flattened model back the outputs that MiniZinc has fixed, merged or renamed."""

import re
from typing import Any

from pslib.families.csp.flatzinc.flattening import Flattened
from pslib.families.csp.flatzinc.syntax import Array, Program

_DEFINITION = re.compile(
    r"^(?:array \[[^]\n]*\] of )?(opt )?(?:int|bool): ('[^']+'|\w+) = (.*);$", re.MULTILINE
)
_LIST = re.compile(r"(?:array\dd\(((?:-?\d+\.\.-?\d+, ?)+))?\[([-\w<>, ]*)\]\)?")
_OPTIONAL = re.compile(r"reverse_map_var_opt\w*\((\w+), ?(-?\w+)\)")  # whether it occurs; its value


def restore_outputs(program: Program, flattened: Flattened) -> None:
    """An optional x becomes x and occurs(x). A tuple is left as the integers that stand for it."""
    known = {"true": True, "false": False} | program.outputs
    found = _DEFINITION.findall(flattened.output_model)
    definitions = {name.strip("'"): text for _, name, text in found}
    optional = {name.strip("'") for is_optional, name, _ in found if is_optional}
    restored = {}
    for name in flattened.outputs:
        restored[name] = _value(name, known, definitions)
        if name in optional:
            restored[f"occurs({name})"] = _value(name, known, definitions, occurs=True)
    if None in restored.values():
        restored = {name: one for name, one in restored.items() if one is not None}
        taken = set(map(id, restored.values()))
        restored |= {name: one for name, one in program.outputs.items() if id(one) not in taken}
    program.outputs = restored


def _value(
    text: str, known: dict[str, Any], definitions: dict[str, str], occurs: bool = False
) -> Any:
    """What the text stands for or, with `occurs`, whether that is present. None if unknown."""
    text = text.strip("' ")
    if text == "<>":
        return False if occurs else 0
    if text in known:
        return True if occurs else known[text]
    if re.fullmatch(r"-?\d+", text):
        return True if occurs else int(text)
    if text in definitions:
        return _value(definitions[text], known, definitions, occurs)
    if parts := _OPTIONAL.fullmatch(text):
        return _value(parts[1 if occurs else 2], known, definitions)
    if not (listed := _LIST.fullmatch(text)):
        return None
    array = Array(_value(word, known, definitions, occurs) for word in listed[2].split(",") if word)
    ends = [int(end) for end in re.findall(r"-?\d+", listed[1] or f"1..{len(array)}")]
    array.shape = tuple(zip(ends[::2], ends[1::2], strict=True))
    return None if None in array else array
