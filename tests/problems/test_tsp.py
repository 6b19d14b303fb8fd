import math
import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from pslib import TSP, InputError

INF = math.inf
MATRIX = [[0, 5, 3], [5, 0, 4], [3, 4, 0]]
POINTS = [[0, 0], [3, 4], [3, 0]]
NAMES = ["a", "b", "c"]


def triangle(kind=nx.Graph, **options):
    graph = kind()
    graph.add_weighted_edges_from([("a", "b", 5), ("b", "c", 4), ("c", "a", 3)], **options)
    return graph


@pytest.mark.parametrize(
    "problem",
    [
        TSP(MATRIX, labels=np.array(NAMES)),
        TSP(coordinates=POINTS, labels=NAMES),
        TSP(coordinates=dict(zip(NAMES, POINTS, strict=True))),
        TSP(pd.DataFrame(MATRIX, index=NAMES, columns=NAMES)),
        TSP(pd.DataFrame(MATRIX, index=NAMES, columns=NAMES)[["c", "a", "b"]]),
        TSP(pd.DataFrame(MATRIX, index=NAMES, columns=NAMES).reset_index()),
        TSP(pd.DataFrame(MATRIX, columns=NAMES)),
        TSP(pd.DataFrame(POINTS, index=NAMES, columns=["X", "Y"])),
        TSP(pd.DataFrame(POINTS, columns=["x", "y"]).assign(id=[7, 8, 9], Ort=NAMES)),
        TSP(triangle()),
        TSP(triangle(weight="km"), weight="km"),
    ],
)
def test_every_source_gives_the_same_problem(problem):
    assert problem.distances.tolist() == [[INF, 5, 3], [5, INF, 4], [3, 4, INF]]
    assert problem.symmetric and problem.integral
    assert problem.named([3, 1, 2]) == ["c", "a", "b"]
    assert problem.fingerprint() == TSP(MATRIX).fingerprint()


def test_a_missing_edge_is_forbidden():
    problem = TSP(triangle(nx.DiGraph))
    assert not problem.symmetric
    assert (problem.length([1, 2, 3]), problem.length([3, 2, 1])) == (12, INF)
    with pytest.raises(InputError, match="forbidden arc from city 'c' to city 'b'"):
        problem.check([3, 2, 1])
    assert TSP(nx.cycle_graph(4)).distances[0].tolist() == [INF, 1, INF, 1]


def test_parallel_edges_and_positions_of_a_graph():
    graph = triangle(nx.MultiGraph)
    graph.add_weighted_edges_from([("b", "a", 2), ("a", "b", 9), ("a", "a", 1)])
    nx.set_node_attributes(graph, dict(zip(NAMES, POINTS, strict=True)), "pos")
    assert TSP(graph).distances[0].tolist() == [INF, 2, 3]
    assert TSP(graph).coordinates.tolist() == POINTS


def test_a_map_is_drawn_with_north_up():
    problem = TSP(pd.DataFrame({"lat": [0, 0], "lon": [10, -170]}))
    assert problem.distances[0, 1] == pytest.approx(math.pi * 6371.0088)
    assert problem.coordinates.tolist() == [[10, 0], [-170, 0]]


def test_lengths_with_one_or_two_cities_and_real_distances():
    TSP([[7]]).check([1])
    assert TSP(coordinates=[[1, 2]]).length([1]) == 0
    assert repr(TSP([[0, 2], [3, 0]]).length([2, 1])) == "5"
    assert TSP([[math.nan, 0.25], [-1, None]]).length([1, 2]) == -0.75


def test_fixed_edges_have_a_direction_only_if_distances_have():
    square = TSP(np.ones((4, 4)), fixed_edges=[(3, 1), (1, 3)])
    assert square.fixed_edges == ((3, 1),)
    assert square.fingerprint() != TSP(np.ones((4, 4))).fingerprint()
    square.check([1, 3, 2, 4])
    one_way = TSP(np.arange(16).reshape(4, 4), fixed_edges=[(3, 1)])
    for problem, tour in [(square, [1, 2, 3, 4]), (one_way, [1, 3, 2, 4])]:
        with pytest.raises(InputError, match="leaves out the fixed edge from city 3 to city 1"):
            problem.check(tour)


def test_a_problem_cannot_change_even_after_pickling():
    source = np.array(MATRIX, dtype=float)
    problem = pickle.loads(pickle.dumps(TSP(source)))
    assert source.tolist() == MATRIX
    with pytest.raises(ValueError, match="read-only"):
        problem.distances[0, 1] = 1
    with pytest.raises(AttributeError):
        problem.size = 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs distances or coordinates"),
        ({"distances": []}, "at least 1"),
        ({"distances": "a.tsp"}, "use pslib.read"),
        ({"distances": POINTS}, r"not 3 by 2: for points, use TSP\(coordinates"),
        ({"distances": [[0, 1], [1]]}, "all of one length"),
        ({"distances": [[0, math.nan], [1, 0]]}, "from city 1 to city 2 is NaN"),
        ({"distances": [[0, 1], [-INF, 0]]}, "from city 2 to city 1 is -inf"),
        ({"distances": [[0, 1e18], [1, 0]]}, "or inf to forbid it"),
        ({"distances": np.broadcast_to(1, (10**6, 10**6))}, "above the limit of 5000"),
        ({"distances": triangle(weight="km")}, "name the attribute with weight="),
        ({"distances": pd.DataFrame(MATRIX, index=NAMES, columns=[*"abd"])}, "'c' has no column"),
        ({"distances": MATRIX, "labels": "aba"}, "duplicate city name 'a'"),
        ({"distances": MATRIX, "labels": "ab"}, "3 city names are needed"),
        ({"distances": MATRIX, "fixed_edges": [(0, 1)]}, "no city number from 1 to 3"),
        ({"distances": MATRIX, "coordinates": POINTS[:2]}, "coordinates for 2"),
        ({"coordinates": [[0, 0], [1, math.nan]]}, "city 2 is missing, NaN or infinite"),
        ({"coordinates": [[0, 0], [1e200, 0]]}, "too large"),
        ({"coordinates": POINTS, "metric": "EUC_3D"}, "needs 3 coordinates"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        TSP(**arguments)


@pytest.mark.parametrize("tour", [[1, 2], [1, 2, 2], [0, 1, 2], [1, 2.5, 3], NAMES, None])
def test_what_is_no_tour_has_no_length(tour):
    with pytest.raises(InputError, match="tour"):
        TSP(MATRIX).length(tour)


@pytest.mark.parametrize("wrap", [np.asarray, pd.DataFrame, np.ma.masked_array])
def test_a_matrix_is_copied_once(wrap):
    source = wrap(np.random.default_rng(0).integers(1, 1000, (600, 600)))
    tracemalloc.start()
    try:
        problem = TSP(source)
        assert tracemalloc.get_traced_memory()[1] < 1.4 * problem.distances.nbytes
    finally:
        tracemalloc.stop()
