import random
import re
import subprocess
import sys

import pytest

import pslib
from pslib.io import read_bytes

MODEL = """predicate fzn_all_different_int(array [int] of var int: x);
int: n = 0x3;
float: unused = 1.5e3;
set of int: odd = {1, 3, 5};
array [1..3] of int: weights = [1, -2, 0o3];
var 1..3: x :: output_var;
var {1, 3, 7}: y;
var int: z :: output_var :: is_defined_var;
var bool: b :: output_var;
var bool: t :: output_var = true;
array [1..4] of var int: grid :: output_array([0..1, 1..2]) = [x, y, 4, z];
constraint int_lin_eq(weights, [x, y, z], -1) :: defines_var(z) :: mzn_path("a;\\"%(");
constraint set_in(y, odd);
constraint int_le_reif(grid[1], 1, b);
constraint int_lin_le([1,0],[x,z],n):: domain:: defines_var(x);
constraint bool_clause([t,b],[]);
solve :: restart_geometric(1.5, 10) :: int_search(grid, first_fail, indomain_max, complete) satisfy;
"""
SOLUTIONS = [
    {"x": 2, "z": 1, "b": False, "t": True, "grid": [[2, 3], [4, 1]]},
    {"x": 1, "z": 0, "b": True, "t": True, "grid": [[1, 1], [4, 0]]},
]
TOKENS = re.findall(r'"(?:\\.|[^"])*"|1\.5\w*|::|\.\.|-?\w+|\S', MODEL)


def read(text):
    return read_bytes(text.encode(), "m.fzn")


def test_every_kind_of_item_is_read():
    found = list(pslib.solutions(read(MODEL), "model"))
    assert sorted(found, key=lambda one: -one["x"]) == SOLUTIONS
    assert {type(one[name]) for one in found for name in "bt"} == {bool}


def test_spaces_and_comments_change_nothing():
    gaps = [" ", "\n", "\t ", "\r\n", ' % a; "comment\n', " /* [one;\n % more */ "]
    rng, expected = random.Random(0), read(MODEL).fingerprint()
    for _ in range(100):
        assert read("".join(rng.choice(gaps) + one for one in TOKENS)).fingerprint() == expected


@pytest.mark.filterwarnings("ignore::pslib.errors.InputWarning")
def test_a_damaged_file_is_read_or_refused_with_its_line():
    rng, refused = random.Random(1), 0
    pool = [*TOKENS, "-", "'", '"', "/*", "infinity", "array2d", "9" * 5000, "[]", "{}", "1.0", "é"]
    for _ in range(3000):
        tokens = TOKENS.copy()
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(tokens))
            tokens[place : place + rng.randrange(3)] = rng.sample(pool, rng.randrange(3))
        text = " ".join(tokens[: rng.choice([None] * 9 + [place + 1])]).replace(" ; ", ";\n")
        try:
            read(text)
        except pslib.InputError as error:
            line = int(re.match(r"m\.fzn, line (\d+): \S", str(error))[1])
            assert 1 <= line <= text.count("\n") + 1, text
            refused += 1
    assert 2000 < refused < 3000


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("constraint float_le(1.0, 2.0);", "float_le is a float constraint"),
        ("var set of int: s;", "s must be declared as a set of at most 10,000 values"),
        ("array [1..0] of var int: a :: output_array([1..1000000000, 1..0]) = [];", "100,000 rows"),
        ("constraint set_card(0..10000, x);", "needs a set of at most 10,000 values"),
        ("constraint gecode_table(x);", "unknown predicate 'gecode_table'"),
        ("constraint int_le(x);", "int_le takes 2 arguments, not 1"),
        ("constraint int_le(x, y);", "'y' is not declared"),
        ("constraint int_le(x, 1.5);", "int_le: argument 2 needs an integer, not the float 1.5"),
        ("constraint bool_eq(x, true);", "argument 1 needs a Boolean, not the integer variable x"),
        ("constraint int_lin_le([x], [x], 1);", "argument 1 needs an integer constant"),
        ("constraint int_lin_le([1, 2], [x], 1);", "must be of one length, not 2 and 1"),
        ("constraint int_lin_le([1,,2], [x, x], 1);", "expected a value, but found ','"),
        ("constraint fzn_table_int([x, x], [1, 2, 3]);", "3 values make no rows for 2 variables"),
        ("constraint fzn_regular([x], 1, 1, [2], 1, {1});", "states must lie from 1 to 1"),
        ("constraint int_le(x 1);", "expected ',' or ')', but found '1'"),
        ("constraint int_lin_le([1 2], [x, x], 1);", "expected ',' or ']', but found '2'"),
        ("constraint int_lin_le([1,2],[x,y],1);", "'y' is not declared"),
        ("constraint int_le(x, 1) constraint", "expected ';', but found 'constraint'"),
        (f"constraint int_le(x, {2**62});", "too large"),
        ("var 1..2: x;", "'x' is declared twice"),
        ("int: n;", "the parameter n has no value"),
        ("bool: n = 1;", "n needs a Boolean, not 1"),
        ("array [1..999999999999] of var int: a = [x];", "a list of 999999999999 items"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "need 2 items"),
        ("var int: y :: " + "f(" * 5000 + ")" * 5000 + ";", "nested more than 100 deep"),
        ("constraint int_le(" + "[" * 5000, "nested more than 100 deep"),
        ("output [];", "expected a declaration, constraint or solve item, but found 'output'"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_names_the_file_the_line_and_the_cause(item, cause):
    with pytest.raises(pslib.InputError, match=rf"^m\.fzn, line 3: .*{re.escape(cause)}"):
        read(f"% a comment\nvar 1..3: x;\n{item}\nsolve satisfy;\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var 1..3: x;\nvar 1..3: y;\n", "line 2: the file ends without a solve item"),
        ("solve satisfy;\nsolve satisfy;", "line 2: nothing may follow"),
        ("var 1..3: x;\nconstraint int_le(x,\n\n", "line 2: expected a value, but the file ends"),
        ("array [1..2] of int: a = [1,\n2,\nq];", "line 3: 'q' is not declared"),
        ("solve :: int_search([q], input_order, indomain) satisfy;", "declared variables, not q"),
        ("solve minimize 1.5;", "line 1: the objective must be an integer"),
    ],
)
def test_errors_in_the_whole(text, message):
    with pytest.raises(pslib.InputError, match=message):
        read(text)


def test_reading_loads_no_compiler(tmp_path):
    (path := tmp_path / "m.fzn").write_text(MODEL)
    code = f"import sys, pslib; pslib.read({str(path)!r}); assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [("var 0.0..1.5: f;", "f is a float variable"), ('{"variables": {}}', "FlatZinc in JSON")],
)
def test_what_pslib_cannot_solve_is_named(text, message):
    with pytest.raises(pslib.InputError, match=message):
        read(text)
