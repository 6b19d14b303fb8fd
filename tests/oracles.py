"""Brute force, and the small random problems it can handle."""

import itertools
import math

import numpy as np

import pslib


def latin_completions(problem):
    """Every completion, found row by row with no propagation."""
    order, clues = problem.order, problem.clues.tolist()
    squares = [()]
    for given in clues:
        rows = [
            row
            for row in itertools.permutations(range(1, order + 1))
            if all(clue in (0, symbol) for clue, symbol in zip(given, row, strict=True))
        ]
        squares = [
            (*square, row)
            for square in squares
            for row in rows
            if all(row[c] != above[c] for above in square for c in range(order))
        ]
    return sorted(squares)


def tours(problem):
    """The length of every tour from city 1 that uses no forbidden arc and every fixed edge."""
    lengths = {}
    for rest in itertools.permutations(range(2, problem.size + 1)):
        tour = (1, *rest)
        arcs = list(zip(tour, (*rest, 1), strict=True)) if rest else []
        length = math.fsum(problem.distances[i - 1, j - 1] for i, j in arcs)
        used = arcs + [(j, i) for i, j in arcs] if problem.symmetric else arcs
        if length < math.inf and all(edge in used for edge in problem.fixed_edges):
            lengths[tour] = length
    return lengths


def shortest_tour_length(problem):
    """Bellman's and Held and Karp's dynamic programme, for up to about 15 cities."""
    size = problem.size
    best = np.full((1 << size, size), np.inf)
    best[1, 0] = 0
    for visited in range(1, 1 << size, 2):
        onward = (best[visited][:, None] + problem.distances).min(axis=0)
        for city in range(1, size):
            if not visited >> city & 1:
                best[visited | 1 << city, city] = onward[city]
    return (best[-1] + problem.distances[:, 0]).min()


def random_square(seed, order=5, clues=8):
    """Clues that do not clash, but need not have a completion."""
    rng = np.random.default_rng(seed)
    grid = np.zeros((order, order), dtype=int)
    while np.count_nonzero(grid) < clues:
        row, column, symbol = rng.integers(order, size=3)
        if not grid[row, column] and symbol + 1 not in (*grid[row], *grid[:, column]):
            grid[row, column] = symbol + 1
    return pslib.LatinSquare(grid)


def random_tsp(seed, cities=7, fixed_edges=True):
    """Symmetric or not; many ties, real or negative costs; at times gaps and fixed edges."""
    rng = np.random.default_rng(seed)
    shape = (cities, cities)
    distances = [
        rng.integers(1, 6, shape),
        rng.integers(0, 1000, shape),
        rng.random(shape) * 10.0 ** rng.integers(-6, 7),
        rng.integers(-20, 20, shape),
    ][rng.integers(4)].astype(float)
    distances[rng.random(shape) < rng.choice([0, 0, 0.2, 0.5])] = np.inf
    if rng.random() < 0.5:
        distances = np.triu(distances) + np.triu(distances).T
    path = (rng.permutation(cities) + 1).tolist()
    count = rng.choice([0, 0, 1, 2]) if fixed_edges and cities > 3 else 0
    edges = [(i, j) for i, j in itertools.pairwise(path) if distances[i - 1, j - 1] < np.inf]
    return pslib.TSP(distances, fixed_edges=edges[::2][:count])


def as_rows(solutions):
    return sorted(tuple(map(tuple, square)) for square in solutions)
