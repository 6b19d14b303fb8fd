"""Brute force, and the small random problems it can handle."""

import itertools
import math
from fractions import Fraction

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


def extreme_tsp(seed, cities=7, fixed_edges=True):
    """Few roads and a big-M for the rest; whole, decimal, tiny, zero or negative distances.

    There may be no tour without an M, and a fixed edge may be an M or forbidden.
    """
    rng = np.random.default_rng(seed)
    shape, heights = (cities, cities), rng.integers(0, 50, cities) / 10
    distances = [
        rng.integers(1, 100, shape),
        rng.uniform(0, 0.02, shape).round(5),
        rng.uniform(1, 5, shape).round(1),
        rng.random(shape) * 10.0 ** rng.choice([-250, -30, -12, -7, 11]),
        rng.choice([0, 0, 0.1, 0.7], shape),
        rng.uniform(-5, 5, shape).round(1),
        10.0 ** rng.uniform(-12, 12, shape),
        rng.integers(1, 20, shape) + rng.choice([1e6 + 0.5, 1e9, 1e11]),
        heights[:, None] - heights + rng.choice([0, 0, 0.3], shape),
    ][rng.integers(9)].astype(float)
    roads = rng.random(shape) < rng.choice([1.5 / cities, 3 / cities, 0.8])
    if rng.random() < 0.6:
        ring = rng.permutation(cities)
        roads[ring, np.roll(ring, 1)] = roads[np.roll(ring, 1), ring] = True
    distances[~roads] = rng.choice([1e6, 1e8, 1e9, 1e10, 1e12, 1e12, np.inf])
    distances[rng.random(shape) < rng.choice([0, 0, 0, 0.05])] = rng.choice([np.inf, -1e12, 0])
    if rng.random() < 0.5:
        distances = np.triu(distances) + np.triu(distances).T
    count = rng.choice([0, 0, 0, 1, 2]) if fixed_edges else 0
    edges = [rng.choice(cities, 2, replace=False) + 1 for _ in range(count)]
    return pslib.TSP(distances, fixed_edges=edges, missing="keep")


def exact_shortest_length(problem):
    """The dynamic programme in exact arithmetic, rounded once. None if there is no tour."""
    unit, size = 1 << 1074, problem.size  # every float is a whole multiple of 1 / unit
    bonus = unit << 60  # for a fixed edge: more than any tour's length
    fixed = {(i - 1, j - 1) for i, j in problem.fixed_edges}
    fixed |= {(j, i) for i, j in fixed if problem.symmetric}
    arcs = [{} for _ in range(size)]
    for i, j in np.argwhere(np.isfinite(problem.distances)).tolist():
        arcs[i][j] = int(Fraction(problem.distances[i, j]) * unit) - bonus * ((i, j) in fixed)
    paths = {(0, 0): 0}  # by the cities entered and the last of them
    for step in range(1, size + 1):
        longer = {}
        for (entered, last), length in paths.items():
            for city, distance in arcs[last].items():
                if not entered >> city & 1 and (city == 0) == (step == size):
                    key = entered | 1 << city, city
                    longer[key] = min(longer.get(key, math.inf), length + distance)
        paths = longer
    lengths = [length + bonus * len(problem.fixed_edges) for length in paths.values()]
    return lengths[0] / unit if lengths and lengths[0] < bonus // 2 else None


def as_rows(solutions):
    return sorted(tuple(map(tuple, square)) for square in solutions)
