"""What `pslib.read` needs to know about MiniZinc and FlatZinc files."""

import re
from pathlib import PurePath
from typing import TYPE_CHECKING

from pslib.collector import collector_paused
from pslib.errors import InputError, LineError
from pslib.io.source import Source

if TYPE_CHECKING:
    from pslib.families.csp.flatzinc.problem import FlatZinc

FORMATS = "MiniZinc (.mzn, .fzn)"
EXAMPLE = "var 1..9: x; var 1..9: y;\nconstraint x * y = 24;\nsolve minimize x + y;"
PROMPT = "Upload or paste a MiniZinc model or FlatZinc. Upload data files with the model, or after."
KINDS, OPTIONS, SUFFIXES = (), ("data",), (".mzn", ".fzn")

# FlatZinc marks its outputs, which a model never does.
_FLAT = re.compile(r"::\s*+(?:output_var|output_array|var_is_introduced)\b|X_INTRODUCED_")


def owns(source: Source) -> bool:
    return _format(source) is not None


def read(source: Source) -> "FlatZinc":
    data = source.options.data
    if _format(source) == "fzn" and data is None:
        return read_flatzinc(source.text, source.name)
    if _format(source) != "mzn":
        raise InputError("only a MiniZinc model (.mzn) takes data")
    return _read_minizinc(source)


def read_flatzinc(text: str, name: str = "") -> "FlatZinc":
    from pslib.families.csp.flatzinc import parser, translation

    if text.lstrip().startswith("{"):
        raise InputError(
            "this is FlatZinc in JSON, and pslib reads only its text form. Give pslib the model, "
            'or flatten it again with `minizinc -c --solver "$(pslib minizinc)"`'
        )
    with collector_paused():
        return translation.translate(parser.parse(text), name)


def _read_minizinc(source: Source) -> "FlatZinc":
    from pslib.families.csp.flatzinc import data, flattening, outputs, parser, translation

    sources = [] if source.options.data is None else data.data_sources(source.options.data)
    model = data.Text(f"{source.name or 'model'}{source.suffix}", source.text, source.path)
    text, listed, output_model = flattening.flatten(model, sources)
    name = "-".join(filter(None, [source.name, *(PurePath(one.name).stem for one in sources)]))
    try:
        with collector_paused():
            program = parser.parse(text)
            outputs.restore_outputs(program, listed)
            return translation.translate(program, name, output_model)
    except LineError as error:  # in a file that the user never sees
        raise InputError(re.sub(r"X_INTRODUCED_\w*", "that MiniZinc made", str(error))) from None


def _format(source: Source) -> str | None:
    if source.options.format or source.sheet is not None:
        return source.options.format if source.options.format in ("mzn", "fzn") else None
    if source.suffix in SUFFIXES:
        return source.suffix[1:]
    if source.suffix == ".dzn" or source.foreign != "MiniZinc":
        return None
    return "fzn" if _FLAT.search(source.text) else "mzn"
