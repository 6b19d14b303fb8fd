"""`optimal`, `infeasible` and bounds are true over the whole range of costs."""

import itertools
import math
import random
from functools import cache

import constraint
import numpy as np
import pytest

import pslib
from pslib.families.latin.model import LatinModel
from pslib.families.tsp.model import SuccessorModel
from tests.oracles import exact_shortest_length, extreme_tsp

WHOLE_PROBLEM = {"ties": "best:100%", "heuristic": "lex"}
WAYS = {
    "fast": {"preset": "fast"},
    "fast, cold": {"preset": "fast", "warm_start": False},
    "paper": {},
    "paper, warm": {"warm_start": True, "additive_bound": True},
    "mip": {"subproblem": "mip", **WHOLE_PROBLEM},
    "local search": {"subproblem": "local-search", **WHOLE_PROBLEM},
}
ENGINE_WAYS = list(WAYS)[:4]


@cache
def extreme_case(seed):
    problem = extreme_tsp(seed, cities=4 + seed % 6)
    return problem, exact_shortest_length(problem)


def allowed_gap(optimum, costs):
    sizes = np.abs(costs[np.isfinite(costs) & (costs != 0)])
    return 1.01e-9 * max(abs(optimum), sizes.min(initial=1)) if (sizes % 1).any() else 0


@pytest.mark.parametrize("way", WAYS)
def test_tours_with_extreme_distances(way):
    for seed in range(300 if way in ENGINE_WAYS else 80):
        problem, optimum = extreme_case(seed)
        result = pslib.solve(problem, time_limit=60, **WAYS[way])
        if result.status == "limit":
            assert way not in ENGINE_WAYS and result.stopped_by == "incomplete", seed
        else:
            assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        if optimum is None:
            assert result.solution is None, seed
        else:  # the bound of an optimal result is its objective
            assert result.bound <= optimum + allowed_gap(optimum, problem.distances), seed


@pytest.mark.parametrize("way", ENGINE_WAYS)
@pytest.mark.parametrize("big", [1e6, 1e9, 1e12])
def test_a_big_m_that_no_tour_needs_is_as_good_as_a_missing_road(way, big):
    for seed in range(6):
        rng, ring = np.random.default_rng(seed), np.roll(np.eye(20, dtype=bool), 1, axis=1)
        distances = rng.uniform(0, 0.02, ring.shape).round(5)
        distances[(rng.random(ring.shape) > 0.15) & ~ring] = np.inf
        if seed % 2:
            distances = np.minimum(distances, distances.T)
        expected = pslib.solve(pslib.TSP(distances)).objective
        result = pslib.solve(pslib.TSP(np.minimum(distances, big)), node_limit=20_000, **WAYS[way])
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-9))


@pytest.mark.parametrize("way", ENGINE_WAYS)
@pytest.mark.parametrize("one_way", [False, True])
def test_a_forbidden_fixed_edge_leaves_no_tour(way, one_way):
    distances = np.ones((5, 5))
    distances[0, 2], distances[2, 0] = np.inf, 1 if one_way else np.inf
    result = pslib.solve(pslib.TSP(distances, fixed_edges=[(1, 3)]), **WAYS[way])
    assert (result.status, result.solution) == ("infeasible", None)


@pytest.mark.parametrize("way", [*ENGINE_WAYS, "mip"])
@pytest.mark.parametrize("cancelling", [False, True])
def test_a_tour_of_length_zero_is_proved(way, cancelling):
    rng = np.random.default_rng(0)
    heights = rng.integers(0, 50, 25) / 10 * cancelling
    distances = np.round(rng.choice([0, 0.3], (25, 25)) + heights[:, None] - heights, 1)
    problem = pslib.TSP(distances, missing="keep")
    result = pslib.solve(problem, node_limit=5000, **WAYS[way])
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-13))


@pytest.mark.parametrize("preset", ["paper", "fast"])
@pytest.mark.parametrize("least", [[0], [0.5, -0.5], [0.1, 0.2, -0.3]])
@pytest.mark.parametrize(("goal", "sign"), [("minimise", 1), ("maximise", -1)])
def test_an_objective_of_zero_is_proved(preset, least, goal, sign):
    problem = constraint.Problem()
    problem.addVariables(range(30), [0, 1, 2])
    costs = {
        variable: {0: sign * cost, 1: sign * cost, 2: sign * (cost + 0.5)}
        for variable, cost in zip(range(30), itertools.cycle(least))
    }
    result = pslib.solve(problem, preset, node_limit=1000, **{goal: costs})
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-13))


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_objectives_with_extreme_costs(preset):
    problem = constraint.Problem()
    problem.addVariables(range(5), range(5))
    problem.addConstraint(constraint.AllDifferentConstraint())
    for seed in range(150):
        rng = random.Random(seed)
        unit, big = rng.choice([1, 1e-5, 0.1, 1e-30]), rng.choice([10**6, 10**12, 10**17])
        shifts = rng.choice([[0] * 5, [big, 0, 0, -big, 0], [0, big, 0, 0, 0]])
        costs = [
            [shift + unit * rng.randrange(9) + big * (rng.random() < 0.2) for _ in range(5)]
            for shift in shifts
        ]
        terms = {variable: dict(enumerate(row)) for variable, row in enumerate(costs)}
        csp = pslib.CSP(problem, minimise=terms)
        optimum = min(csp.objective(dict(enumerate(p))) for p in itertools.permutations(range(5)))
        result = pslib.solve(csp, preset)
        assert result.status == "optimal", seed
        assert result.objective - optimum <= allowed_gap(optimum, np.array(costs, float)), seed


def test_geo_distances_use_the_pi_of_tsplib():
    """The exact pi moves about one distance in 600, by a kilometre."""

    def radians(degrees_and_minutes):
        minutes, degrees = math.modf(degrees_and_minutes)
        return 3.141592 * (degrees + 5 * minutes / 3) / 180

    points = np.random.default_rng(0).uniform([-80, -179], [80, 179], (150, 2)).round(2)
    distances = pslib.TSP(coordinates=points, metric="GEO").distances
    places = [tuple(map(radians, point)) for point in points.tolist()]
    for (i, (north, east)), (j, (up, across)) in itertools.combinations(enumerate(places), 2):
        cosine = math.sin(north) * math.sin(up)
        cosine += math.cos(north) * math.cos(up) * math.cos(east - across)
        assert distances[i, j] == int(6378.388 * math.acos(cosine) + 1)


def test_a_wrong_solution_is_an_error_and_never_a_status(monkeypatch):
    monkeypatch.setattr(SuccessorModel, "decode", lambda model, values: [1, 2, 2, 3, 4])
    monkeypatch.setattr(LatinModel, "decode", lambda model, values: [[1, 2], [1, 2]])
    posting = "pslib.families.csp.python_constraint.formulating.post_alldifferent"
    monkeypatch.setattr(posting, lambda *arguments: None)
    differing = constraint.Problem()
    differing.addVariables("abc", range(3))
    differing.addConstraint(constraint.AllDifferentConstraint())
    for problem in (pslib.generate.tsp(5), pslib.LatinSquare([[0, 0], [0, 0]]), differing):
        search = pslib.Search(problem)
        with pytest.raises(RuntimeError, match="bug in pslib"):
            search.run()
        assert (search.result.status, search.result.solution) == ("limit", None)


def test_an_enumeration_checks_only_its_first_solution(monkeypatch):
    checked = []
    monkeypatch.setattr(LatinModel, "verify", lambda model, square: checked.append(square))
    result = pslib.solve(pslib.LatinSquare([[0] * 3] * 3), all_solutions=True)
    assert checked == result.solutions[:1]


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_tsp_too_large_for_the_programme_is_searched_on_successors(monkeypatch, preset):
    monkeypatch.setattr("pslib.families.tsp.subtour_lp.propagator.MOST_EDGES", 0)
    monkeypatch.setattr("pslib.families.tsp.arrays._BLOCK_ENTRIES", 20)
    monkeypatch.setattr("pslib.families.tsp.warm_start._MANY_CITIES", 0)
    for seed in range(40):
        problem, optimum = extreme_case(seed)
        result = pslib.solve(problem, preset)
        if optimum is not None:
            assert (result.status, result.options.heuristic) == ("optimal", "reduced-cost")
            assert result.objective <= optimum + allowed_gap(optimum, problem.distances)
