import itertools
from collections import Counter

import numpy as np
import pytest
from scipy.stats import binomtest, chisquare

from pslib import InputError, generate


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("order", [1, 2, 3, 7])
def test_any_number_of_holes_is_punched_in_one_full_square(order, balanced):
    before = full = generate.latin_square(order, 0, balanced, seed=3).clues
    assert all(sorted(line) == list(range(1, order + 1)) for line in [*full, *full.T])
    for holes in range(order**2 + 1):
        clues = generate.latin_square(order, holes, balanced, seed=3).clues
        assert (clues == 0).sum() == holes
        assert ((clues == 0) | (clues == before)).all()
        if balanced:
            assert all(np.ptp((clues == 0).sum(axis)) <= 1 for axis in (0, 1))
        before = clues


def two_by_two_subsquares(square):
    pairs = list(itertools.combinations(range(len(square)), 2))
    return sum(
        square[a][c] == square[b][d] and square[a][d] == square[b][c]
        for (a, b), (c, d) in itertools.product(pairs, pairs)
    )


def test_squares_of_order_four_are_uniform():
    squares = [generate.latin_square(4, 0, seed=seed).clues.tolist() for seed in range(3000)]
    counts = list(Counter(map(str, squares)).values())
    assert chisquare(counts + [0] * (576 - len(counts))).pvalue > 0.01
    # No shuffle of the cyclic square gives the 144 squares of the other class.
    other_class = sum(two_by_two_subsquares(square) == 12 for square in squares)
    assert binomtest(other_class, len(squares), 144 / 576).pvalue > 0.01


def test_a_large_square_is_far_from_the_cyclic_one():
    # A random square has about n²/4 of them; a cyclic square of odd order has none.
    assert 110 < two_by_two_subsquares(generate.latin_square(25, 0).clues.tolist()) < 200


@pytest.mark.parametrize("layout", generate.LAYOUTS)
@pytest.mark.parametrize("cities", [1, 2, 10, 200])
def test_cities_are_distinct_and_depend_on_the_seed_alone(layout, cities):
    first, again, other = (generate.tsp(cities, layout, seed).coordinates for seed in (1, 1, -1))
    assert len(np.unique(first, axis=0)) == cities
    assert np.array_equal(first, again)
    assert cities < 3 or not np.array_equal(first, other)


def test_layouts_differ_as_their_names_say():
    nearest = {name: generate.tsp(100, name).distances.min(axis=1) for name in generate.LAYOUTS}
    assert nearest["clustered"].mean() < nearest["uniform"].mean() / 2
    assert set(nearest["grid"]) == {100}


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (generate.latin_square, (3, 10), "0 to 9 holes"),
        (generate.latin_square, (3, 0.4), "holes must be a whole number"),
        (generate.latin_square, (10**9, 0), "above the limit"),
        (generate.tsp, (0,), "at least 1"),
        (generate.tsp, (10**9,), "above the limit"),
        (generate.tsp, (5, "ring"), "unknown layout"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
