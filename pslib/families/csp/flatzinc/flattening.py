"""Have the `minizinc` program turn a model and its data into FlatZinc."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from pslib.checks import shown
from pslib.errors import InputError, warn
from pslib.families.csp.flatzinc.configuration import configuration
from pslib.io import decoding

INSTALLING = (
    "a .mzn file needs the program minizinc, which is not on the PATH. Install it from "
    "https://www.minizinc.org/downloads, with `sudo apt install minizinc` or with "
    "`brew install minizinc`. A .fzn file needs no program"
)
_PARAMETERS = "(the parameters).json"
_LONGEST_MESSAGE = 2000


class Text(NamedTuple):
    """A model or its data. One with a path may include the files beside it."""

    name: str
    text: str
    path: Path | None = None

    @property
    def stem(self) -> str:
        return "" if self.name == _PARAMETERS else PurePath(self.name).stem


class Flattened(NamedTuple):
    flatzinc: str
    output_model: str  # which defines the outputs that the FlatZinc no longer has
    outputs: list[str]


def data_texts(data: Any) -> list[Text]:
    """From a path, a dict of parameters, a (file name, bytes) pair, or a list of those."""
    if isinstance(data, Mapping):
        return [Text(_PARAMETERS, _as_json(data))]
    if isinstance(data, tuple) and len(data) == 2 and isinstance(data[1], bytes):
        return [_decoded(str(data[0]), data[1])]
    if isinstance(data, str | os.PathLike):
        return [_decoded(os.fspath(data), None)]
    if isinstance(data, list | tuple):
        return [text for one in data for text in data_texts(one)]
    raise InputError(f"data must be a file, a dict or a list of them, not {shown(data)}")


def _decoded(name: str, content: bytes | None) -> Text:
    plain = name.removesuffix(".gz")
    if PurePath(plain).suffix.lower() not in (".dzn", ".json"):
        raise InputError(f"data must be in a .dzn or .json file, or a dict, not in {shown(name)}")
    try:
        content = decoding.file_bytes(Path(name).expanduser()) if content is None else content
        return Text(plain, decoding.decode(decoding.unpacked(content), None)[0])
    except InputError as error:
        raise InputError(f"its data {name}: {error}") from None


def _as_json(parameters: Mapping[str, Any]) -> str:
    def convert(value: Any) -> Any:
        if isinstance(value, range) and value.step == 1 and value:
            return {"set": [[value[0], value[-1]]]}
        if isinstance(value, range | set | frozenset):
            return {"set": sorted(value)}
        if hasattr(value, "to_numpy"):
            return value.to_numpy()
        if hasattr(value, "tolist"):
            return value.tolist()
        raise TypeError(f"MiniZinc has no values of type {type(value).__name__}")

    lines = []
    for name, value in parameters.items():
        try:
            text = json.dumps(value, default=convert, allow_nan=False, ensure_ascii=False)
        except (TypeError, ValueError) as error:
            raise InputError(f"parameter {shown(name)}: {error}") from None
        lines.append(f"{json.dumps(str(name))}: {text}")
    return "{" + ",\n".join(lines) + "}\n"


def flatten(model: Text, data: Sequence[Text]) -> Flattened:
    program = shutil.which("minizinc")
    if program is None:
        raise InputError(INSTALLING)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        solver, flat, output = (folder / name for name in ("pslib.msc", "flat.fzn", "flat.ozn"))
        solver.write_text(configuration(), encoding="utf-8")
        texts = {_placed(one, folder / f"input{i}"): one for i, one in enumerate([model, *data])}
        names = {str(path): one.name for path, one in texts.items()}
        command = [program, "--solver", str(solver), "--output-mode", "dzn", *names]
        if model.path and not names.keys() & {str(model.path.resolve())}:
            command += ["-I", str(model.path.resolve().parent)]
        _, remarks = _run([*command, "-c", "--fzn", str(flat), "--ozn", str(output)], names)
        if remarks:
            warn(f"MiniZinc says: {remarks}")
        interface, _ = _run([*command, "--model-interface-only"], names)
        try:
            flatzinc, output_model = (
                decoding.file_bytes(path).decode(errors="replace") for path in (flat, output)
            )
        except InputError as error:
            raise InputError(f"its FlatZinc: {error}") from None
    return Flattened(flatzinc, output_model, list(json.loads(interface)["output"]))


def _placed(source: Text, stem: Path) -> Path:
    """A file that MiniZinc can read: the user's own if it is plain UTF-8, or else a copy."""
    suffix = PurePath(source.name).suffix.lower()
    content = source.text.encode(errors="replace")
    own = source.path.resolve() if source.path else None
    if own and own.suffix == ".mzn" and own.is_file() and own.read_bytes() == content:
        return own
    copy = stem.with_suffix(suffix if suffix in (".dzn", ".json") else ".mzn")
    copy.write_bytes(content)
    return copy


def _run(command: list[str], names: Mapping[str, str]) -> tuple[str, str]:
    """What MiniZinc prints, and its remarks with the user's own names for the files."""
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}") from None
    remarks = re.sub(r"\n\s*\n", "\n", done.stderr).strip()
    for path, name in names.items():
        remarks = remarks.replace(path, name)
    if len(remarks) > _LONGEST_MESSAGE:  # an error follows any warnings
        remarks = f"{remarks[: _LONGEST_MESSAGE // 2]}\n…\n{remarks[-_LONGEST_MESSAGE // 2 :]}"
    if done.returncode:
        raise InputError(f"MiniZinc stopped:\n{remarks or f'exit status {done.returncode}'}")
    return done.stdout, remarks
