"""The names, parameters and flags of release 1051a04. Nothing under frozen/ is ever edited."""

import inspect
import json
import pkgutil
import shlex
from pathlib import Path

import pytest

from pslib import cli

FROZEN = Path(__file__).with_name("frozen")
API = json.loads((FROZEN / "api-1051a04.json").read_text())
KEYWORD_ONLY = json.loads((FROZEN / "keyword-only.json").read_text())
COMMANDS = (FROZEN / "commands.txt").read_text().splitlines()
JSON_KEYS = {"status", "solution", "objective", "bound", "fails", "nodes", "discrepancy", "seconds"}


@pytest.mark.parametrize("name", API)
def test_a_released_name_keeps_its_parameters_in_order(name):
    thing, released = pkgutil.resolve_name(name), API[name]
    if not released:
        return
    parameters = inspect.signature(thing).parameters.values()
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    assert [p.name for p in named[: len(released)]] == released
    kept, added = named[: len(released)], named[len(released) :]
    assert {p.name for p in kept if p.kind is p.KEYWORD_ONLY} <= set(KEYWORD_ONLY.get(name, []))
    assert all(p.default is not p.empty for p in added)


@pytest.mark.parametrize("line", COMMANDS)
def test_released_flags_are_accepted(line):
    words = shlex.split(line)
    assert cli._parser(words).parse_args(words).command == words[0]


def test_the_released_commands_generate_and_solve(tmp_path, monkeypatch, capsys):
    def output(line):
        assert cli.main(shlex.split(line)) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    output("generate latin --order 30 --holes 340 --balanced -o square.pls")
    square = json.loads(output("solve square.pls --preset fast --json"))
    assert square.keys() >= JSON_KEYS and square["status"] == "solved"

    output("generate tsp --cities 15 --seed 1 --out cities.tsp")
    tour = json.loads(output("solve cities.tsp --branching labelling --json -o cities.tour"))
    assert tour.keys() >= JSON_KEYS and (tour["status"], tour["objective"]) == ("optimal", 3385)
    assert Path("cities.tour").exists()
    assert json.loads(output("solve cities.tsp --node-limit 20 --json"))["nodes"] == 20
    assert "table1" in output("study --list")
