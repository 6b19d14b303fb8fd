"""pslib as a MiniZinc solver."""

import itertools
import signal
import subprocess
import sys

import pytest

from pslib.cli import main

PAIR = """var 1..2: a; var 1..2: b; var bool: t :: output_var = true;
array [1..2] of var int: x :: output_array([0..0, 1..2]) = [a, b];
constraint int_ne(a, b);
solve :: int_search(x, input_order, indomain_min, complete) {};"""
FIRST, SECOND = (
    f"t = true;\nx = array2d(0..0, 1..2, {x});\n{'-' * 10}\n" for x in ([1, 2], [2, 1])
)
COMPLETE = "=" * 10 + "\n"


def pigeons(count, goal):
    """So many in one hole fewer is hopeless, but only search can tell."""
    lines = [f"var 1..{count}: p{i};" for i in range(count)]
    lines.append(f"var 1..{count - (goal == 'satisfy')}: most :: output_var;")
    lines += [f"constraint int_le(p{i}, most);" for i in range(count)]
    pairs = itertools.combinations(range(count), 2)
    lines += [f"constraint int_ne(p{i}, p{j});" for i, j in pairs]
    return "\n".join([*lines, f"solve {goal};"])


@pytest.fixture
def solved(tmp_path, capsys):
    def run(text, flags=""):
        (tmp_path / "m.fzn").write_text(text)
        assert main(["minizinc", *flags.split(), str(tmp_path / "m.fzn")]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("goal", "flags", "expected"),
    [
        ("satisfy", "", FIRST),
        ("satisfy", "-i", FIRST),
        ("satisfy", "-a", FIRST + SECOND + COMPLETE),
        ("satisfy", "-a -n 1", FIRST),
        ("satisfy", "-n 2", FIRST + SECOND),
        ("satisfy", "-n 3 -r -5", FIRST + SECOND + COMPLETE),
        ("maximize a", "", SECOND + COMPLETE),
        ("maximize a", "-a", FIRST + SECOND + COMPLETE),
        ("maximize a", "-i -t 600000", FIRST + SECOND + COMPLETE),
        ("maximize a", "-n 1", FIRST),
        ("maximize a", "-a -f", SECOND + COMPLETE),
        ("maximize a", "-a --heuristic cost", SECOND + COMPLETE),
        (
            "maximize a",
            "--branching partitioning --strategy lds --ties within:1",
            SECOND + COMPLETE,
        ),
    ],
)
def test_the_output_protocol(solved, goal, flags, expected):
    assert solved(PAIR.format(goal), flags) == expected


def test_no_solution_and_no_answer(solved):
    assert solved(pigeons(3, "satisfy")) == "=====UNSATISFIABLE=====\n"
    assert solved(pigeons(20, "satisfy"), "-t 100") == "=====UNKNOWN=====\n"


def test_statistics(solved):
    lines = solved(PAIR.format("maximize a"), "-s").splitlines()
    assert {"%%%mzn-stat: objective=2", "%%%mzn-stat: nodes=3"} < set(lines)
    assert lines[-1] == "%%%mzn-stat-end"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_so_far(tmp_path, capsys, monkeypatch, number):
    from pslib.solving.run import Search

    step = Search._step

    def signalling(search):
        if search._driver.incumbent.best:
            signal.raise_signal(number)
        return step(search)

    monkeypatch.setattr(Search, "_step", signalling)
    (tmp_path / "m.fzn").write_text(pigeons(20, "minimize most"))
    before = signal.getsignal(number)
    assert main(["minizinc", str(tmp_path / "m.fzn")]) == 0
    assert capsys.readouterr().out == "most = 20;\n----------\n"
    assert signal.getsignal(number) == before


@pytest.mark.skipif(sys.platform != "linux", reason="it moves the home folder as Linux allows")
def test_minizinc_runs_pslib(minizinc, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a cache"))
    (model := tmp_path / "m.mzn").write_text("""include "alldifferent.mzn";
        enum Colour = {red, blue}; array[0..1] of var Colour: c; constraint alldifferent(c);
        output ["\\(c[0]) then \\(c[1])"];""")
    assert main(["minizinc"]) == 0
    (path,) = capsys.readouterr().out.splitlines()
    assert main(["minizinc", "--register"]) == 0
    for solver, flags in ((path, "-a"), ("pslib", "-n 5 -f -r 3 --ties within:1 --strategy lds")):
        command = ["minizinc", "--solver", solver, *flags.split(), model]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        assert output == f"red then blue\n{'-' * 10}\nblue then red\n{'-' * 10}\n{COMPLETE}"
