"""Have MiniZinc turn a model and its data into FlatZinc, and a solution into the model's output."""

import re
from collections.abc import Sequence
from functools import cache
from tempfile import TemporaryDirectory

from pslib.errors import InputError, warn
from pslib.families.csp.flatzinc.compiler import Compiler, Text
from pslib.families.csp.flatzinc.data import About, Parameters, as_dzn
from pslib.families.csp.flatzinc.model_text import declarations, keeping_enum_names
from pslib.families.csp.flatzinc.outputs import can_be_held, requests
from pslib.io import decoding

_COMPOUND = ("tuple", "record")  # whose fields only the description of all types has


def flatten(model: Text, data: Sequence[Text | Parameters]) -> tuple[str, dict[str, About], str]:
    """The FlatZinc, the outputs, and the output model if that shows more than their values do."""
    declared = declarations(model.text, model.path)
    with TemporaryDirectory(prefix="pslib-") as folder:
        compiler = Compiler(folder, f"flattening {model.name}")

        @cache
        def types() -> dict[str, About]:
            found = compiler.describe([model], "--model-types-only")["var_types"]["vars"]
            return {name.strip("'"): about for name, about in found.items()}

        texts = [one if isinstance(one, Text) else as_dzn(one, types(), declared) for one in data]
        interface = compiler.describe([model, *texts], "--model-interface-only")
        listed = {name.strip("'"): about for name, about in interface["output"].items()}
        listed |= {n: types()[n] for n, about in listed.items() if about["type"] in _COMPOUND}
        outputs = {
            name: about
            for name, about in listed.items()
            if can_be_held(about) and "output_only" not in declared.get(name, "")
        }
        if any(text.startswith("enum ") for text in declared.values()):
            model = model._replace(text=keeping_enum_names(model.text))
        asking = Text("the model's outputs.mzn", requests(outputs))
        flatzinc, output_model = _compiled(compiler, [model, *texts, asking])
    has_enums, left_out = "_toString_" in output_model, len(outputs) < len(listed)
    says_more = interface["has_output_item"] or has_enums or left_out
    return flatzinc, outputs, output_model if says_more else ""


def _compiled(compiler: Compiler, texts: list[Text]) -> list[str]:
    """The FlatZinc and the output model."""
    paths = compiler.folder / "flat.fzn", compiler.folder / "flat.ozn"
    _, remarks = compiler.run(texts, "-c", "--fzn", str(paths[0]), "--ozn", str(paths[1]))
    if remarks:
        warn(f"MiniZinc says: {remarks}")
    try:
        return [decoding.file_bytes(path).decode(errors="replace") for path in paths]
    except InputError as error:
        raise InputError(f"its FlatZinc: {error}") from None


def own_output(output_model: str, assignments: str) -> str:
    """What a model prints for a solution, which is given as a solver reports it."""
    with TemporaryDirectory(prefix="pslib-") as folder:
        compiler = Compiler(folder, "writing the output")
        # MiniZinc may define a function twice, and 2.6 names some in a way that it cannot read.
        items = dict.fromkeys(re.sub(r"'\\(\d+@)", r"'_\1", output_model).split("\n"))
        (path := compiler.folder / "model.ozn").write_text("\n".join(items), encoding="utf-8")
        flags = ["--ozn-file", str(path), "--soln-sep", ""]
        named = {str(path): Text("the model's output", "")}
        printed, _ = compiler.call(flags, named, assignments + "\n")
    return printed.rstrip()
