"""Each generator against its own description, by brute force on the data that it draws."""

from itertools import accumulate, pairwise, permutations, product

import pytest

import pslib
from pslib import generate
from pslib.families.csp.generators import routing
from pslib.families.csp.generators.assigning import limit_load
from pslib.families.csp.python_constraint.constraint_package import constraint

SMALL = {
    "cheapest_latin_square": (2,),
    "facility_location": (4, 2),
    "generalised_assignment": (5, 3),
    "graph_colouring": (6, 3),
    "knapsack": (7, 2),
    "timetable": (5, 3),
}
ALL = SMALL | {"tsp_with_time_windows": (5,)}


def solutions_of(problem):
    for values in product(*problem.domains.values()):
        solution = dict(zip(problem.domains, values, strict=True))
        try:
            problem.check(solution)
        except pslib.InputError:
            continue
        yield solution


@pytest.mark.parametrize("name", ALL)
def test_a_seed_names_one_instance(name):
    make = getattr(generate, name)
    first, again, other = (make(seed=seed).fingerprint() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("name", SMALL)
def test_there_is_a_solution_and_search_finds_the_best(name):
    for seed in range(4):
        problem = getattr(generate, name)(*SMALL[name], seed=seed)
        found, result = list(solutions_of(problem)), pslib.solve(problem, heuristic="cost")
        assert result.solution in found
        if problem.optimises:
            best = max if name == "knapsack" else min
            assert result.objective == best(map(problem.objective, found))


def test_a_load_is_the_weight_of_the_variables_that_take_the_values():
    weights, model = {"a": 2, "b": 3, "c": 4}, constraint.Problem()
    model.addVariables(weights, range(3))
    limit_load(model, weights, [0, 2], 5)
    loads = {
        row: sum(w for w, v in zip((2, 3, 4), row, strict=True) if v != 1)
        for row in product(range(3), repeat=3)
    }
    found = {tuple(solution.values()) for solution in pslib.solutions(model)}
    assert found == {row for row, load in loads.items() if load <= 5}


def test_no_customer_is_served_from_a_closed_site():
    for solution in solutions_of(generate.facility_location(3, 3)):
        assert all(solution[f"site{solution[f'customer{i}']}"] == "open" for i in range(3))


@pytest.mark.parametrize("seed", range(4))
def test_the_tour_is_the_shortest_that_keeps_the_windows(seed, monkeypatch):
    drawn, write = [], routing._flatzinc
    monkeypatch.setattr(routing, "_flatzinc", lambda *data: write(*(drawn.extend(data) or data)))
    result = pslib.solve(generate.tsp_with_time_windows(6, seed, slack=80), "model")
    legs, windows = drawn

    def arrival(time, arc):
        return max(time + legs[arc[0]][arc[1]], windows[arc[1]][0])

    lengths = []
    for order in permutations(range(1, 6)):
        tour = (0, *order)
        times = accumulate(pairwise(tour), arrival, initial=0)
        if all(time <= windows[city][1] for city, time in zip(tour, times, strict=True)):
            lengths.append(sum(legs[one][other] for one, other in pairwise((*tour, 0))))
    assert len(lengths) < 120 and result.objective == min(lengths)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("bad", [0, 2.5, "3", 10**9])
def test_a_bad_size_is_refused(name, bad):
    with pytest.raises(pslib.InputError, match=r"the (number|order)"):
        getattr(generate, name)(bad)
