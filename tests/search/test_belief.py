"""Belief propagation leaves out a square that is too large for one step of the search."""

import numpy as np
import pytest

import pslib


@pytest.mark.parametrize(("order", "rank"), [(10, 1 - 1 / 10), (127, 1)])
def test_an_empty_squares_symbols_are_equally_likely_unless_there_are_too_many(order, rank):
    square = pslib.LatinSquare(np.zeros((order, order), int))
    result = pslib.solve(square, heuristic="belief", node_limit=2, record=2)
    _, groups = result.trace.groups(0)
    assert [found for group in groups for _, found in group] == pytest.approx([rank] * order)
