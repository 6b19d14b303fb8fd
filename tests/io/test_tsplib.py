import csv
import gzip
import itertools
import math
import tracemalloc
from random import Random

import numpy as np
import pytest

import pslib
from pslib import InputError
from pslib.io import read_bytes, read_text, read_tour

POINTS = (
    "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 3 0\n"
)
MATRIX = (
    "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n0 5 3\n5 0 4\n3 4 0\n"
)


@pytest.mark.parametrize(
    ("name", "length"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)]
)
def test_published_length_of_the_tour_in_order(public_data, name, length):
    problem = pslib.read(public_data / "tsplib" / f"{name}.tsp")
    assert problem.length(range(1, problem.size + 1)) == length


def test_every_public_file_reads_and_its_optimal_tour_has_the_published_length(public_data):
    with (public_data / "tsplib" / "optima.csv").open() as file:
        published = {row["name"]: row for row in csv.DictReader(file)}
    tours = 0
    for path in (public_data / "tsplib").glob("*tsp"):
        problem = pslib.read(path)
        assert problem.integral and problem.symmetric == (path.suffix == ".tsp")
        assert bool(problem.fixed_edges) == ("FIXED_EDGES" in path.read_text())
        if (tour := path.with_suffix(".opt.tour")).exists():
            assert problem.length(read_tour(tour)) == int(published[path.stem]["optimum"])
            tours += 1
    assert tours >= 20


def nint(value):
    return int(value + 0.5)


def gaps(a, b):
    return [abs(x - y) for x, y in zip(a, b, strict=True)]


def att(a, b):
    exact = math.sqrt(sum(gap**2 for gap in gaps(a, b)) / 10)
    return nint(exact) + (nint(exact) < exact)


def geom(a, b):
    (north, east), (other_north, other_east) = np.radians([a, b])
    haversine = (
        math.sin((north - other_north) / 2) ** 2
        + math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    )
    return int(6378388 * 2 * math.asin(math.sqrt(haversine)) + 1)


def xray(a, b, speeds):
    phi, chi, two_theta = gaps(a, b)
    turns = min(phi, abs(phi - 360)), chi, two_theta
    return nint(100 * max(turn / speed for turn, speed in zip(turns, speeds, strict=True)))


FORMULAS = {
    **dict.fromkeys(["EUC_2D", "EUC_3D"], lambda a, b: nint(math.dist(a, b))),
    **dict.fromkeys(["MAN_2D", "MAN_3D"], lambda a, b: nint(sum(gaps(a, b)))),
    **dict.fromkeys(["MAX_2D", "MAX_3D"], lambda a, b: max(map(nint, gaps(a, b)))),
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "ATT": att,
    "GEOM": geom,
    "XRAY1": lambda a, b: xray(a, b, (1, 1, 1)),
    "XRAY2": lambda a, b: xray(a, b, (1.25, 1.5, 1.15)),
}


@pytest.mark.parametrize("kind", FORMULAS)
def test_weight_types_follow_their_definitions(kind):
    random = Random(kind)
    limits = (170, 85, 85) if "XRAY" in kind else (85,) * (3 if "3D" in kind else 2)
    points = [[random.randint(-2 * top, 2 * top) / 2 for top in limits] for _ in range(25)]
    lines = [f"{node} {' '.join(map(str, point))}" for node, point in enumerate(points, 1)]
    random.shuffle(lines)
    heading = f"DIMENSION : 25\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n"
    distances = read_text(heading + "\n".join(lines)).distances
    for i, j in itertools.permutations(range(25), 2):
        assert distances[i, j] == FORMULAS[kind](points[i], points[j])


@pytest.mark.parametrize("order", ["ROW", "COL"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("half", ["UPPER", "LOWER"])
@pytest.mark.parametrize("size", [1, 2, 6])
def test_triangular_layouts(size, half, diagonal, order):
    matrix = np.random.default_rng(size).integers(1, 999, (size, size))
    matrix += matrix.T
    cells = [(i, j) if order == "ROW" else (j, i) for i in range(size) for j in range(size)]
    kept = [(i, j) for i, j in cells if (diagonal if i == j else (i < j) == (half == "UPPER"))]
    problem = read_text(
        f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {half}{diagonal}_{order}\nEDGE_WEIGHT_SECTION\n"
        + "".join(f"{matrix[cell]}{' ' if at % 4 else chr(10)}" for at, cell in enumerate(kept))
    )
    assert np.array_equal(problem.distances, np.where(np.eye(size), np.inf, matrix))


def test_fixed_edges_display_data_and_names():
    extra = "FIXED_EDGES_SECTION\n1 3\n-1\nDISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 7\nEOF\nrubbish"
    text = f"NAME : <b>a</b>.tsp\nCOMMENT: one\nCOMMENT: two: 2\n{MATRIX}{extra}"
    problem = read_bytes(gzip.compress(text.encode()), "other.tsp.gz")
    assert (problem.name, problem.comment) == ("<b>a</b>", "one\ntwo: 2")
    assert problem.fixed_edges == ((1, 3),)
    assert problem.coordinates[2].tolist() == [2, 7]


@pytest.mark.parametrize(
    ("layout", "edges"), [("EDGE_LIST", "1 2\n3 2\n-1"), ("ADJ_LIST", "2 1 3 -1\n-1")]
)
def test_an_edge_that_is_not_listed_is_forbidden(layout, edges):
    problem = read_text(f"EDGE_DATA_FORMAT: {layout}\n{POINTS}EDGE_DATA_SECTION\n{edges}")
    assert problem.symmetric and problem.distances[0].tolist() == [math.inf, 5, math.inf]


def test_nodes_numbered_from_zero_keep_their_numbers():
    assert read_text(POINTS.replace("3 3 0", "0 3 0")).named([1, 2, 3]) == [0, 1, 2]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (POINTS, "TSP", "CVRP", "line 1: TYPE 'CVRP' is not supported"),
        (POINTS, "TSP", "TOUR", "line 1: this is a tour"),
        (MATRIX, "DIMENSION: 3\n", "", "line 4: DIMENSION is missing"),
        (POINTS, ": 3", ": three", "line 2: DIMENSION is 'three'"),
        (POINTS, ": 3", ": 0", "line 2: DIMENSION must be at least 1"),
        (POINTS, ": 3", ": 3\nDIMENSION: 4", "line 3: DIMENSION is '4' here, but '3' on line 2"),
        (POINTS, ": 3", ": 4", "line 7: NODE_COORD_SECTION ends after 3 of 4 nodes"),
        (POINTS, ": 3", ": 2", "line 7: node 3 is outside 1 to 2"),
        (POINTS, "EUC_2D", "SPECIAL", "line 3: EDGE_WEIGHT_TYPE 'SPECIAL' is not supported"),
        (POINTS, "NODE_COORD_SECTION\n", "", "line 4: '1 0 0' is neither a keyword nor"),
        (POINTS, "2 3 4", "1 3 4", "line 6: duplicate node 1, first listed on line 5"),
        (POINTS, "2 3 4", "2 NaN 4", "line 6: a coordinate of node 2 is 'NaN'"),
        (POINTS, "2 3 4", "2 3", "line 6: expected a node and 2 coordinates"),
        (POINTS, "3 3 0", "3 3 0\nFIXED_EDGES_SECTION\n1 9", "line 9: node 9 is outside"),
        (POINTS, "3 3 0", "3 3 0\nFIXED_EDGES_SECTION\n1 -1", "line 9: an edge .* only one end"),
        (POINTS, "3 3 0", "3 3 0\nDEPOT_SECTION", "line 8: DEPOT_SECTION is not supported"),
        (MATRIX, "3 4 0", "3", "line 8: the matrix is truncated: .* 9 weights, but there are 7"),
        (MATRIX, "FULL_MATRIX", "UPPER_ROW", "line 7: the matrix is too long"),
        (MATRIX, "FULL_MATRIX", "FUNCTION", "line 4: EDGE_WEIGHT_FORMAT 'FUNCTION' is no matrix"),
        (MATRIX, "5 0 4", "5 0 nan", "line 7: a weight is 'nan'"),
        (MATRIX, "5 0 4", "5 0 1e999", "line 7: a weight is '1e999'"),
        (MATRIX, "5 0 4", "5 0 6", "line 7: TYPE TSP means symmetric, but node 2 to 3 is 6"),
    ],
)
def test_a_malformed_file_names_line_and_cause(text, old, new, message):
    with pytest.raises(InputError, match=f"^bad.tsp, {message}"):
        read_bytes(text.replace(old, new).encode(), "bad.tsp")


@pytest.mark.parametrize("text", [POINTS, MATRIX])
@pytest.mark.parametrize(("size", "cause"), [(10**9, "above the limit"), (5000, "ends|truncated")])
def test_a_large_dimension_is_refused_before_allocating(text, size, cause):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read_text(text.replace(": 3", f": {size}"))
        assert tracemalloc.get_traced_memory()[1] < 5 * 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("1 2 2 -1", "line 3: duplicate node 2"),
        ("1\n2\n-1", "line 5: TOUR_SECTION ends after 2 of 3"),
        ("1 2 3 -1\n3 2 1 -1", "line 3: a second tour"),
    ],
)
def test_malformed_tours(tmp_path, nodes, message):
    (tmp_path / "a.tour").write_text(f"DIMENSION: 3\nTOUR_SECTION\n{nodes}")
    with pytest.raises(InputError, match=f"a.tour, {message}"):
        read_tour(tmp_path / "a.tour")
