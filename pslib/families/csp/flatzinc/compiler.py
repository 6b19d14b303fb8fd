"""Find and run the `minizinc` program."""

import json
import os
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pslib.errors import InputError
from pslib.families.csp.flatzinc.configuration import configuration
from pslib.processes import Wait

INSTALLING = (
    "a .mzn file needs the program minizinc, which is neither on the PATH nor in its usual folder. "
    "Install it from https://www.minizinc.org/downloads, with `sudo apt install minizinc` or with "
    "`brew install minizinc`. A .fzn file needs no program"
)
#: Where MiniZinc's installers and Homebrew put the program, without always adding to the PATH.
USUAL_FOLDERS = {
    "win32": (
        "$ProgramFiles/MiniZinc",
        "$ProgramFiles/MiniZinc IDE (bundled)",
        "$LOCALAPPDATA/Programs/MiniZinc",
    ),
    "darwin": (
        "/Applications/MiniZincIDE.app/Contents/Resources",
        "~/Applications/MiniZincIDE.app/Contents/Resources",
        "/opt/homebrew/bin",
        "/usr/local/bin",
    ),
    "linux": ("/snap/bin",),
}
_LONGEST_MESSAGE = 2000


class Text(NamedTuple):
    """A model or its data. One with a path may include the files beside it."""

    name: str
    text: str
    path: Path | None = None
    lines: tuple[str, ...] = ()  # what messages call each line, if pslib wrote them

    def place(self, found: re.Match[str]) -> str:
        """What a message calls a path to this text, which a position and its line may follow."""
        line = int(found[2] or 0)
        return self.lines[line - 1] if 0 < line <= len(self.lines) else self.name + (found[1] or "")


def find_minizinc() -> str:
    usual = (os.path.expanduser(os.path.expandvars(f)) for f in USUAL_FOLDERS.get(sys.platform, ()))
    program = shutil.which("minizinc") or shutil.which("minizinc", path=os.pathsep.join(usual))
    if program is None:
        raise InputError(INSTALLING)
    return program


class Compiler:
    """Runs MiniZinc, with its files in a folder. `work` is what a waiting user is told it does."""

    def __init__(self, folder: str, work: str) -> None:
        self.folder, self._program = Path(folder).resolve(), find_minizinc()
        self._wait = Wait(f"MiniZinc is {work}")

    def run(self, texts: Sequence[Text], *flags: str) -> tuple[str, str]:
        """What MiniZinc prints about a model and further files, and its remarks."""
        (solver := self.folder / "pslib.msc").write_text(configuration(sys.executable), "utf-8")
        placed = {str(self._placed(text, number)): text for number, text in enumerate(texts)}
        arguments = ["--solver", str(solver), *placed, *flags]
        if (own := texts[0].path) and str(own.resolve()) not in placed:
            arguments += ["-I", str(own.resolve().parent)]
        return self.call(arguments, placed)

    def describe(self, texts: Sequence[Text], flag: str) -> Any:
        return json.loads(self.run(texts, flag)[0])

    def _placed(self, source: Text, number: int) -> Path:
        """A file that MiniZinc can read: the user's own if it is plain UTF-8, or else a copy."""
        content = source.text.encode(errors="replace")
        own = source.path.resolve() if source.path else None
        if own and own.suffix == ".mzn" and own.is_file() and own.read_bytes() == content:
            return own
        is_data = number and not source.name.endswith(".mzn")
        (copy := self.folder / f"input{number}{'.dzn' if is_data else '.mzn'}").write_bytes(content)
        return copy

    def call(
        self, arguments: list[str], texts: Mapping[str, Text], given: str = ""
    ) -> tuple[str, str]:
        """What MiniZinc prints, and its remarks with the user's own names for the texts' paths."""
        try:
            done = self._wait.run([self._program, *arguments], given)
        except OSError as error:
            raise InputError(f"cannot run {self._program}: {error.strerror}") from None
        remarks = re.sub(r"\n\s*\n", "\n", done.stderr).strip()
        for path, source in texts.items():
            remarks = re.sub(rf"{re.escape(path)}(:(\d+)[-.\d]*)?", source.place, remarks)
        if len(remarks) > _LONGEST_MESSAGE:  # an error follows any warnings
            remarks = f"{remarks[: _LONGEST_MESSAGE // 2]}\n…\n{remarks[-_LONGEST_MESSAGE // 2 :]}"
        if done.returncode:
            raise InputError(f"MiniZinc stopped:\n{remarks or f'exit status {done.returncode}'}")
        return done.stdout, remarks
