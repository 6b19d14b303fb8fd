"""Seeded property: a data frame reads the same whichever way pandas, R or a GIS tool saves it."""

import csv
from itertools import permutations
from random import Random

import numpy as np
import pandas as pd
import pytest

from pslib import TSP
from pslib.io import read_bytes

pytestmark = pytest.mark.filterwarnings("error::pslib.errors.InputWarning")

NAMES = [["Ash", "Bay", "New Cove", "Dale", "Elm"], list("ABCDE"), [101, 205, 33, 47, 58]]
OTHER_COLUMNS = {
    "remarks": ["", "ok", "see note"],
    "demand": range(10),
    "country": ["DE"],
    "date": ["2024-01-02"],
}
AS_R = {"quoting": csv.QUOTE_NONNUMERIC}
WAYS = {
    "pandas": {},
    "without index": {"index": False},
    "tabs": {"sep": "\t"},
    "write.csv": AS_R,
    "write.table": AS_R | {"sep": " ", "index_label": False},
}


def points(random, names):
    return np.array([[round(random.uniform(-60, 60), 2) for _ in "xy"] for _ in names])


def axes(random, names):
    xy, headings = points(random, names), random.choice([("X", "Y"), ("Easting", "Northing")])
    return dict(zip(headings, xy.T, strict=True)) | {"name": names}, TSP(coordinates=xy).distances


def shapes(random, names):
    xy = points(random, names)
    columns = {"geometry": [f"POINT ({x} {y})" for x, y in xy], "City": names}
    return columns, TSP(coordinates=xy).distances


def edges(random, names):
    lengths = {pair: random.randint(10, 99) for pair in permutations(names, 2)}
    starts, ends = zip(*lengths, strict=True)
    return {"source": starts, "target": ends, "cost": list(lengths.values())}, [*lengths.values()]


def finite(distances):
    return sorted(length for length in np.ravel(distances) if length < np.inf)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("make", [axes, shapes, edges])
def test_columns_in_any_order_among_others(make, way):
    for seed in range(60):
        random = Random(seed)
        columns, distances = make(random, random.choice(NAMES)[: random.randint(3, 5)])
        frame = pd.DataFrame(columns)
        for other in random.sample(list(OTHER_COLUMNS), random.randint(0, 2)):
            frame[other] = random.choices(OTHER_COLUMNS[other], k=len(frame))
        frame = frame[random.sample(list(frame), frame.shape[1])]
        if way.startswith("write"):
            frame.index = [str(row + 1) for row in frame.index]
        problem = read_bytes(frame.to_csv(**WAYS[way]).encode(), "a.csv")
        assert finite(problem.distances) == pytest.approx(finite(distances)), seed
