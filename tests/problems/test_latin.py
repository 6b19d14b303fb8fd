import pickle

import numpy as np
import pandas as pd
import pytest

from pslib import InputError, LatinSquare

CLUES = [[1, 0, 0], [0, 3, 0], [0, 0, 0]]
SOLUTION = [[1, 2, 3], [2, 3, 1], [3, 1, 2]]


@pytest.mark.parametrize(
    ("square", "first_row"),
    [
        (LatinSquare(CLUES), [1, 2, 3]),
        (LatinSquare(pd.DataFrame(CLUES).replace(0, np.nan)), [1, 2, 3]),
        (LatinSquare(pd.DataFrame(CLUES, dtype="Int64").replace(0, pd.NA)), [1, 2, 3]),
        (LatinSquare(np.array(CLUES) - 1), [0, 1, 2]),
        (LatinSquare(["A..", ". C .", "..."]), ["A", "B", "C"]),
        (LatinSquare(["1xx", "x3x", "xxx"], hole="x"), [1, 2, 3]),
        (LatinSquare(["z..", ".x.", "..."], symbols="zyx"), ["z", "y", "x"]),
        (LatinSquare([[0, None, None], [None, 2, None], [None] * 3], symbols=range(3)), [0, 1, 2]),
        (LatinSquare(CLUES, symbols=["red", "green", "blue"]), ["red", "green", "blue"]),
    ],
)
def test_every_spelling_gives_the_same_clues(square, first_row):
    assert (square.clues.tolist(), square.order, square.holes) == (CLUES, 3, 7)
    assert square.named(SOLUTION)[0] == first_row
    assert square.fingerprint() == LatinSquare(CLUES).fingerprint()


def test_in_an_array_of_numbers_zero_is_always_a_hole():
    assert LatinSquare([[0, 1], [1, 0]]).holes == 2
    assert LatinSquare([[0]]).holes == 1


def test_a_square_cannot_change_even_after_pickling():
    square = pickle.loads(pickle.dumps(LatinSquare(CLUES)))
    with pytest.raises(ValueError, match="read-only"):
        square.clues[0, 1] = 2
    assert square.fingerprint() != LatinSquare(SOLUTION).fingerprint()


@pytest.mark.parametrize(
    ("clues", "message"),
    [
        ([], "at least 1"),
        ([1, 2], "list of rows"),
        ([[1, 2], [2]], "row 2 has 1 cells"),
        ([[1, 0], [0, 3]], "3 at row 2, column 2 is neither a hole nor"),
        ([[1, 0], [0, 1.5]], "'1.5' at row 2, column 2"),
        (["A.A", "...", "..."], "'A' is at both row 1, column 1 and row 1, column 3"),
        (["Q..", ".R.", "..."], "has 3 symbols, but this grid has 2"),
        (["aA..", "bB..", "....", "...."], "List them all with symbols="),
        (np.broadcast_to(0, (10**6, 10**6)), "above the limit of 256"),
    ],
)
def test_bad_clues_name_their_cause(clues, message):
    with pytest.raises(InputError, match=message):
        LatinSquare(clues)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (CLUES, "row 1, column 2 holds 0"),
        (SOLUTION[::-1], "row 1, column 1 holds 3, but its clue is 1"),
        ([*SOLUTION[:2], [3, 2, 1]], "cells clash"),
        ([[1]], "order 1, not 3"),
    ],
)
def test_check_accepts_only_a_completion(rows, message):
    LatinSquare(CLUES).check(SOLUTION)
    with pytest.raises(InputError, match=message):
        LatinSquare(CLUES).check(rows)
