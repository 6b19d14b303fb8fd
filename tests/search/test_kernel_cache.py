import os
import subprocess
import sys
from pathlib import Path

import pslib

CALLEE = """
from pslib.engine.kernel import helper

@helper
def step(number: int) -> int:
    return number + {}
"""
KERNEL = """
from pslib.callee import step
from pslib.engine.struct import Struct

class Total(Struct):
    value: int

def add(total: Total, number: int) -> int:
    return total.value + step(number)
"""
SCRIPT = """
import sys, pslib
pslib.__path__.append(sys.argv[1])
from pslib.engine.kernel import Hook, call
from pslib.caller import Total, add
print(call(Hook(add, Total(value=10)), 100))
"""


def test_compiling_is_announced_cached_and_redone_when_a_callee_changes(tmp_path):
    def run(increment):
        (tmp_path / "callee.py").write_text(CALLEE.format(increment))
        environment = os.environ | {"PYTHONPATH": str(Path(pslib.__file__).parent.parent)}
        command = [sys.executable, "-B", "-c", SCRIPT, tmp_path]
        done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
        return int(done.stdout), "compiling" in done.stderr

    (tmp_path / "caller.py").write_text(KERNEL)
    assert [run(1), run(1), run(2)] == [(111, True), (111, False), (112, True)]
