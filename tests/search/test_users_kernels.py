"""Kernels that users write: in a notebook's cells, in a string, and with postponed annotations."""

import subprocess
import sys

import nbclient
import nbformat
import pytest
from numba.core.errors import TypingError

import pslib
from pslib.engine.bits import bits_in
from pslib.engine.kernel import INTERPRETED, Hook, call, helper
from pslib.engine.struct import Ints, Struct
from pslib.heuristics.ranking import Ranking
from pslib.heuristics.registry import HEURISTICS, Heuristic
from pslib.search.node import Node

FUTURE = "from __future__ import annotations\n"
IMPORTS = """
from pslib.engine.kernel import Hook, call, helper, inline
from pslib.engine.struct import Ints, Struct
"""
STRUCTS = """
class Inner(Struct):
    {}
class Outer(Struct):
    inner: Inner
    numbers: Ints
"""
# A long helper is compiled on its own, and a short one into its caller.
LONG_HELPER = "@helper\ndef long(n: int) -> int:\n" + "    n += 1\n" * 50 + "    return n + {}\n"
KERNEL = """
@inline
def scaled(n):
    return factor * n
@helper
def short(inner: Inner) -> int:
    return scaled(inner.value)
def kernel(outer: Outer, n: int) -> int:
    return short(outer.inner) + long(n) + outer.numbers[0]
"""
CHECK = "assert call(Hook(kernel, Outer(inner=Inner(value=7), numbers=[1000])), 0) == {}\n"
FIRST = [IMPORTS, STRUCTS.format("value: int"), "factor = 1\n", LONG_HELPER.format(0), KERNEL]
EDITS = [
    CHECK.format(1057),
    "factor = 2\n",
    CHECK.format(1064),
    LONG_HELPER.format(100),
    CHECK.format(1164),
    "@inline\ndef scaled(n):\n    return -n\n",
    CHECK.format(1143),
    STRUCTS.format("value: int"),
    CHECK.format(1143),
    STRUCTS.format("other: float; value: int"),
    KERNEL.replace("+ long", "- long"),
    CHECK.format(864),
]


def test_cells_can_be_edited_and_run_again():
    cells = [nbformat.v4.new_code_cell(code) for code in [*FIRST, *EDITS]]
    nbclient.execute(nbformat.v4.new_notebook(cells=cells))


@pytest.mark.parametrize("opening", ["", FUTURE], ids=["plain", "future"])
def test_so_can_strings_given_to_exec(opening):
    namespace = {}
    for code in [*FIRST, *EDITS]:
        exec(opening + code, namespace)
    exec(STRUCTS.format("value: float"), namespace)
    with pytest.raises(TypeError, match="run the definitions that use it again"):
        exec(CHECK.format(864), namespace)


def test_a_kernel_runs_from_the_command_line():
    program = "".join([FUTURE, *FIRST, EDITS[0]])
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


class Buffers(Struct):
    old: Ints
    new: Ints


class Holder(Struct):
    one: Buffers
    other: Buffers


def swap_arrays(holder: Holder, _: int) -> int:
    holder.one.old, holder.one.new = holder.one.new, holder.one.old
    return 0


@helper
def replace(holder: Holder) -> None:
    holder.one = holder.other


def replace_in_a_helper(holder: Holder, _: int) -> int:
    replace(holder)
    return 0


@pytest.mark.skipif(INTERPRETED, reason="nothing is compiled")
@pytest.mark.parametrize("kernel", [swap_arrays, replace_in_a_helper])
def test_assigning_an_array_or_a_struct_is_refused(kernel):
    with pytest.raises(TypingError, match=r"a kernel cannot assign the field '(old|one)'"):
        Hook(kernel, Holder())


def test_a_missing_annotation_is_named():
    def careless(holder: Holder, _: int):
        return 0

    with pytest.raises(TypeError, match="careless needs annotations"):
        Hook(careless, Holder())


def by_value(node: Node, _: int) -> int:
    for i in range(node.size):
        node.ranks[i] = node.values[i]
    return 0


def all_tied(node: Node, _: int) -> int:
    for i in range(node.size):
        node.ranks[i] = 0
    return 0


def test_a_results_file_knows_that_a_registered_kernel_was_edited(tmp_path, monkeypatch):
    square, path, counts = pslib.LatinSquare([[0] * 5] * 5), tmp_path / "runs.jsonl", []
    for kernel in (by_value, all_tied, by_value):
        entry = Heuristic(lambda model, node, kernel=kernel: Ranking(Hook(kernel, node)))
        monkeypatch.setitem(HEURISTICS, "own", entry)
        runs = pslib.compare([square], heuristic="own", seeds=2, results=path, progress=False)
        assert runs.nodes.tolist() == [pslib.solve(square, heuristic="own").nodes] * 2
        counts.append(runs.nodes[0])
    assert counts[0] != counts[1] and len(path.read_text().splitlines()) == 4


def weighted_positions(word):
    total = 0
    for position in bits_in(word):
        if position % 5 == 2:
            continue
        total = 3 * total % 1_000_003 + position
    return total


def sum_up_a_word(holder: Holder, word: int) -> int:
    return weighted_positions(word)


@pytest.mark.parametrize("word", [0, 1, 0b101100, -1, -(2**63), 2**62 + 129])
def test_a_plain_function_needs_no_mark_and_can_loop_over_bits(word):
    positions = [i for i, digit in enumerate(reversed(f"{word % 2**64:b}")) if digit == "1"]
    expected = 0
    for position in (one for one in positions if one % 5 != 2):
        expected = 3 * expected % 1_000_003 + position
    assert list(bits_in(word)) == positions
    assert call(Hook(sum_up_a_word, Holder()), word) == expected
