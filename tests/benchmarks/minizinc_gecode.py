"""MiniZinc and Gecode as other programs: to race against, and to judge pslib's answers."""

import json
import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

INTS, CONSTANTS = "array[int] of var int", "array[int] of int"
# Debian's own library for Gecode does not work with its MiniZinc, so this stands in for it.
# By file: the predicate's parameters, Gecode's own predicate, and the call of that.
NATIVE = {
    "fzn_all_different_int": (f"{INTS}: x", f"native_all_different_int({INTS}: x)", "x"),
    "fzn_circuit": (f"{INTS}: x", f"gecode_circuit(int: o, {INTS}: x)", "min(index_set(x)), x"),
    "fzn_cumulative": (
        f"{INTS}: s, {INTS}: d, {INTS}: r, var int: b",
        f"cumulatives({INTS}: s, {INTS}: d, {INTS}: r, var int: b)",
        "s, d, r, b",
    ),
    "fzn_global_cardinality": (
        f"{INTS}: x, {CONSTANTS}: v, {INTS}: n",
        f"gecode_global_cardinality({INTS}: x, {CONSTANTS}: v, {INTS}: n)",
        "x, v, n",
    ),
    "fzn_inverse": (
        f"{INTS}: f, {INTS}: g",
        f"inverse_offsets({INTS}: f, int: a, {INTS}: g, int: b)",
        "f, min(index_set(g)), g, min(index_set(f))",
    ),
    "fzn_regular": (
        f"{INTS}: x, int: Q, int: S, array[int, int] of int: d, int: q, set of int: F",
        f"gecode_regular({INTS}: x, int: Q, int: S, {CONSTANTS}: d, int: q, set of int: F)",
        "x, Q, S, array1d(d), q, F",
    ),
    "fzn_table_int": (
        f"{INTS}: x, array[int, int] of int: t",
        f"gecode_table_int({INTS}: x, {CONSTANTS}: t)",
        "x, array1d(t)",
    ),
}
WRITTEN_OUT = {
    "fzn_disjunctive_strict": f"""
        predicate gecode_schedule_unary({INTS}: s, {CONSTANTS}: d);
        predicate fzn_disjunctive_strict({INTS}: s, {INTS}: d) =
          if is_fixed(d) then gecode_schedule_unary(s, fix(d))
          else forall(i, j in index_set(s) where i < j)
            (s[i] + d[i] <= s[j] \\/ s[j] + d[j] <= s[i]) endif;""",
    "fzn_global_cardinality_low_up": f"""
        include "fzn_global_cardinality.mzn";
        predicate fzn_global_cardinality_low_up(
            {INTS}: x, {CONSTANTS}: v, {CONSTANTS}: low, {CONSTANTS}: up) =
          fzn_global_cardinality(x, v, [let {{var low[i]..up[i]: n}} in n | i in index_set(v)]);""",
}


class Verdict(NamedTuple):
    status: str  # as in a Result
    objective: int | None
    seconds: float
    fails: int
    improvements: list[int]  # the objective of each solution, under the flag -a


@cache
def _solver(native):
    """A solver configuration: with Gecode's own globals, or with MiniZinc's decompositions."""
    folder = tempfile.TemporaryDirectory()
    library = Path(folder.name)
    for name, (parameters, own, arguments) in NATIVE.items() if native else ():
        call = f"{own.partition('(')[0]}({arguments})"
        text = f"predicate {own};\npredicate {name}({parameters}) = {call};\n"
        (library / f"{name}.mzn").write_text(text)
    for name, text in WRITTEN_OUT.items() if native else ():
        (library / f"{name}.mzn").write_text(text)
    fields = {"id": "peer", "name": "peer", "version": "1", "mznlib": folder.name}
    fields["executable"] = shutil.which("fzn-gecode")
    (library / "peer.msc").write_text(json.dumps(fields))
    return library / "peer.msc", folder


def run(*command, given=None, seconds=None):
    done = subprocess.run(command, input=given, text=True, capture_output=True, timeout=seconds)
    if done.returncode:
        raise subprocess.SubprocessError(done.stderr.strip()[-300:])
    return done.stdout


def flattened(files, native=True, seconds=None):
    """FlatZinc for Gecode. A later file may give values to the variables."""
    flags = "-c --output-fzn-to-stdout --no-output-ozn --output-mode dzn"
    command = ["minizinc", "--solver", _solver(native)[0], *flags.split()]
    text = run(*command, "--allow-multiple-assignments", *files, seconds=seconds)
    return text.replace("native_all_different_int", "all_different_int")


def showing_objective(flatzinc):
    """The word minimize or maximize, or None, and FlatZinc that prints its objective as GOAL."""
    if not (goal := re.search(r"(minimize|maximize) (\S+);\s*\Z", flatzinc[-200:])):
        return None, flatzinc
    first = re.search(r"(?m)^(constraint|solve) ", flatzinc).start()
    shown = f"var int: GOAL :: output_var = {goal[2]};\n"
    return goal[1], flatzinc[:first] + shown + flatzinc[first:]


def objectives_in(output):
    return list(map(int, re.findall(r"(?m)^GOAL = (-?\d+);", output)))


def gecode(flatzinc, time_limit, *flags):
    """The time is that of its search alone, without reading the file or posting constraints."""
    goal, flatzinc = showing_objective(flatzinc)
    limit = str(int(1000 * time_limit))
    output = run("fzn-gecode", "-s", "-time", limit, *flags, "-", given=flatzinc)
    figures = dict(re.findall(r"%%%mzn-stat: (\w+)=(\S+)", output))
    found = objectives_in(output)
    status = "limit"
    if "=UNSATISFIABLE=" in output:
        status = "infeasible"
    elif "=" * 10 in output or (not goal and "-" * 10 in output):
        status = "optimal" if goal else "solved"
    objective = found[-1] if found else None
    return Verdict(status, objective, float(figures["solveTime"]), int(figures["failures"]), found)
