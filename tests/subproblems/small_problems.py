"""Small seeded problems, and their solutions by brute force."""

import itertools

import numpy as np

import pslib

STRATEGIES = ["dfs", "lds", "lds-early", "dds", "restarts", "best-first", "beam"]


def random_tsp(seed, cities=None):
    """Symmetric or not, whole or real, at several scales, with forbidden arcs and fixed edges."""
    rng = np.random.default_rng(seed)
    cities = cities or int(rng.integers(4, 8))
    distances = rng.integers(-3, 20, (cities, cities)).astype(float)
    distances = [distances, distances + 1e11, distances * 1e-7 * np.pi][rng.integers(3)]
    distances[rng.random(distances.shape) < 0.1] = rng.choice([np.inf, 1e12])
    if rng.random() < 0.5:
        distances = np.triu(distances) + np.triu(distances).T
    edges = [rng.choice(cities, 2, replace=False) + 1] if cities > 1 and seed % 3 == 0 else []
    return pslib.TSP(distances, fixed_edges=edges)


def all_tours(problem):
    tours = ([1, *rest] for rest in itertools.permutations(range(2, problem.size + 1)))
    return [tour for tour in tours if _is_tour(problem, tour)]


def _is_tour(problem, tour):
    try:
        problem.check(tour)
    except pslib.InputError:
        return False
    return True


def random_square(seed, order=5, clues=11):
    """Clues that do not clash, which need not have a completion."""
    rng, rows = np.random.default_rng(seed), np.zeros((order, order), dtype=int)
    while np.count_nonzero(rows) < clues:
        row, column, symbol = rng.integers(order, size=3)
        if symbol + 1 not in rows[row] and symbol + 1 not in rows[:, column]:
            rows[row, column] = symbol + 1
    return pslib.LatinSquare(rows)


def all_squares(problem):
    squares, lines = [[]], np.array(list(itertools.permutations(range(1, problem.order + 1))))
    for clues in problem.clues:
        fitting = lines[((lines == clues) | (clues == 0)).all(axis=1)].tolist()
        squares = [
            [*square, line]
            for square in squares
            for line in fitting
            if not any(map(int.__eq__, itertools.chain(*square), line * len(square)))
        ]
    return squares
