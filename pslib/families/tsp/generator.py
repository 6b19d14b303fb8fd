"""Seeded random cities in the plane."""

import math
from collections.abc import Callable
from random import Random

from pslib.errors import InputError, shown, whole
from pslib.families.draws import Draw, permutation, size
from pslib.families.tsp import MAX_CITIES
from pslib.families.tsp.problem import TSP
from pslib.family import Generator, Slider

Point = tuple[float, float]

_SIDE = 1000
_GRID_STEP = 100


def tsp(cities: int, layout: str = "uniform", seed: int = 0) -> TSP:
    """Place cities at whole coordinates, with Euclidean distances rounded as in TSPLIB.

    Parameters
    ----------
    cities : int
        How many, from 1 to 5,000. No two are in the same place.
    layout : {"uniform", "clustered", "grid"}
        Anywhere in a square of side 1,000; around a few centres in it; or on a lattice of step
        100, where many distances tie.
    seed : int
        The same arguments always give the same cities.

    Returns
    -------
    TSP
        A symmetric problem with a name such as "uniform-n20-s0".
    """
    cities, seed = size(cities, MAX_CITIES, "the number of cities"), whole(seed, "seed")
    if layout not in LAYOUTS:
        raise InputError(f"unknown layout {shown(layout)}: choose from {', '.join(LAYOUTS)}")
    return TSP(
        coordinates=LAYOUTS[layout](cities, Random(f"{layout} {seed}").random),
        metric="EUC_2D",
        name=f"{layout}-n{cities}-s{seed}",
        comment=f"{cities} cities in a {layout} layout, seed {seed}",
    )


def _distinct_points(count: int, sample: Callable[[], Point]) -> list[Point]:
    points: dict[Point, None] = {}
    while len(points) < count:
        x, y = sample()
        if 0 <= x <= _SIDE and 0 <= y <= _SIDE:
            points[round(x), round(y)] = None
    return list(points)


def _uniform(cities: int, draw: Draw) -> list[Point]:
    return _distinct_points(cities, lambda: (_SIDE * draw(), _SIDE * draw()))


def _clustered(cities: int, draw: Draw) -> list[Point]:
    count = max(2, round(math.sqrt(cities / 2)))
    centres = [[_SIDE * (0.1 + 0.8 * draw()) for _ in "xy"] for _ in range(count)]
    spread = 0.08 * _SIDE / math.sqrt(count)

    def near_a_centre() -> Point:
        x, y = centres[int(draw() * count)]
        radius, angle = spread * math.sqrt(-2 * math.log(1 - draw())), math.tau * draw()
        return x + radius * math.cos(angle), y + radius * math.sin(angle)

    return _distinct_points(cities, near_a_centre)


def _grid(cities: int, draw: Draw) -> list[Point]:
    """The seed picks the lattice points that stay empty, and the numbering of the others."""
    columns = math.isqrt(cities - 1) + 1
    rows = math.ceil(cities / columns)
    places = permutation(rows * columns, draw)[:cities].tolist()
    return [(_GRID_STEP * (place % columns), _GRID_STEP * (place // columns)) for place in places]


LAYOUTS = {"uniform": _uniform, "clustered": _clustered, "grid": _grid}

_SIZE = Slider("Cities", "How many cities the tour must visit.", 4, 100, 25, (10, 15, 20, 25))
GENERATOR = Generator(
    tsp,
    sliders={"size": _SIZE},
    variants=tuple(LAYOUTS),
    arguments=lambda variant, size: {"cities": size, "layout": variant},
    flags={"cities": "the number of cities", "layout": ", ".join(LAYOUTS)},
)
