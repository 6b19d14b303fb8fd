"""pslib declares what it imports, and notices when another package overwrites one of them."""

import ast
import os
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = {canonicalize_name(r.name): r for r in map(Requirement, PROJECT["dependencies"])}


def imported_packages():
    for path in (ROOT / "pslib").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_imported_package_is_declared():
    providers = packages_distributions()
    outside = set(imported_packages()) - sys.stdlib_module_names - {"pslib"}
    assert {"numba", "bs4"} <= outside
    undeclared = {
        name
        for name in outside
        if DECLARED.keys().isdisjoint(map(canonicalize_name, providers.get(name, [])))
    }
    assert not undeclared


@pytest.mark.parametrize(
    ("name", "works", "fails"),
    [
        ("nbconvert", "7.16.5", "7.16.4"),
        ("pandas", "2.2.2", "2.2.1"),
        ("ipykernel", "7.1.0", "7.0.1"),
        ("numba", "0.62.1", "1.0"),
    ],
)
def test_versions_that_do_not_work_are_excluded(name, works, fails):
    assert works in DECLARED[name].specifier and fails not in DECLARED[name].specifier


# The older package is one file, which replaces the newer one's __init__.py.
OLDER = "".join(f"class {name}: _getArgs = len\n" for name in ("Constraint", "Domain", "Problem"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(OLDER + "class Solver: pass", "has overwritten"), ("", "missing or incomplete")],
    ids=["overwritten", "removed again"],
)
def test_the_older_python_constraint_is_detected(tmp_path, content, cause):
    (tmp_path / "constraint.py").write_text(content)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [tmp_path, ROOT]))}
    command = [sys.executable, "-c", "import pslib; pslib.CSP"]
    said = subprocess.run(command, capture_output=True, text=True, env=environment).stderr
    assert cause in said and "pip install --force-reinstall python-constraint2" in said
