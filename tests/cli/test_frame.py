import argparse
import io
import json
import subprocess
import sys

import pytest

import pslib
from pslib.cli import COMMANDS, main
from pslib.cli.solve import add_arguments, read_problem


def read_with(*words):
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    return read_problem(parser.parse_args(words))


def test_generate_prints_or_writes_the_seeded_instance(tmp_path, capsys):
    assert main(["generate", "latin", "--order=6", "--holes=9", "--balanced", "--seed=4"]) == 0
    printed = pslib.io.read_text(capsys.readouterr().out)
    assert printed.fingerprint() == pslib.generate.latin_square(6, 9, True, 4).fingerprint()
    path = tmp_path / "a.tsp"
    assert main(["generate", "tsp", "--cities", "7", "--layout", "grid", "-o", str(path)]) == 0
    assert pslib.read(path).fingerprint() == pslib.generate.tsp(7, "grid").fingerprint()


def test_bad_input_gives_one_message_and_status_two():
    command = [sys.executable, "-m", "pslib", "generate", "latin", "--order", "2", "--holes", "5"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "pslib: a square of order 2 has 0 to 4 holes, not 5\n"


def test_help_lists_every_command(capsys):
    assert main([]) == 0
    listed = capsys.readouterr().out
    assert all(f"    {command} " in listed for command in COMMANDS)


def test_the_flag_that_a_message_names_settles_the_ambiguity(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("0,,\n,1,\n,,2")
    with pytest.raises(pslib.InputError, match=r"--hole 0.*--symbols 0\.\.2"):
        read_with(str(path))
    assert read_with(str(path), "--hole", "0").holes == 7
    assert read_with(str(path), "--symbols", "0..2").holes == 6


def test_a_file_may_be_an_instances_name_or_standard_input(monkeypatch):
    assert read_with("uniform-n12-s1").size == 12
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"x,y\n0,0\n3,4")))
    assert read_with("-").length([1, 2]) == 10


def test_reading_loads_no_heavy_library():
    script = (
        "import sys, pslib.cli, pslib.datasets;"
        "[*map(pslib.read, pslib.datasets.bundled().values())];"
        "print(*{'pandas', 'networkx', 'openpyxl', 'pooch', 'scipy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_the_command_says_how_it_read_and_keeps_json_apart(tmp_path, capsys):
    path = tmp_path / "a.csv"
    path.write_text("0,12,-1\n12,0,19\n29,19,0")
    assert main(["solve", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["objective"] == 30
    assert err.startswith("pslib: warning: -1 was read") and "\nRead as a distance matrix" in err
    assert main(["solve", str(path), "--missing", "-1", "--header=none", "--columns=1..3"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("Read as a distance matrix; no header") and "60" in out and not err
