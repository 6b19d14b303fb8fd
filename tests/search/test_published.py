"""Values that others measured."""

import pytest

import pslib

GECODE_FAILS = {
    "qwh/qwh.order30.holes316.pls": 31084,
    "qwh/qwh.order30.holes320.pls": 1160,
    "csplib/qwh-o30-h374-01.dzn": 35896,
    "csplib/qwh-o30-h374-13.dzn": 17495,
    "csplib/qwh-o30-h375-13.dzn": 15792,
}
TABLE_1 = {
    "gr17": 2085,
    "gr21": 2707,
    "gr24": 1272,
    "fri26": 937,
    "bayg29": 1610,
    "bays29": 2020,
    "dantzig42": 699,
    "swiss42": 1273,
    "hk48": 11461,
    "brazil58": 25395,
}


@pytest.mark.parametrize(("file", "fails"), GECODE_FAILS.items())
def test_same_fails_as_gecode(public_data, file, fails):
    problem = pslib.read(public_data / "latin" / file)
    result = pslib.solve(problem, branching="labelling", strategy="dfs", heuristic="lex")
    problem.check(result.solution)
    assert result.fails == fails


@pytest.mark.parametrize(("name", "optimum"), TABLE_1.items())
def test_paper_preset_reaches_table_1_optima(public_data, name, optimum):
    problem = pslib.read(public_data / "tsplib" / f"{name}.tsp")
    result = pslib.solve(problem, target=optimum, node_limit=100_000)
    assert (result.status, problem.length(result.solution)) == ("solved", optimum)
    assert 0.99 * optimum < result.bound <= optimum


@pytest.mark.parametrize(
    ("file", "optimum"),
    [("hk48.tsp", 11461), ("st70.tsp", 675), ("br17.atsp", 39), ("ftv44.atsp", 1613)],
)
def test_fast_preset_proves_known_optima(public_data, file, optimum):
    result = pslib.solve(pslib.read(public_data / "tsplib" / file), "fast")
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_published_small_squares(public_data, preset):
    def count(number):
        problem = pslib.read(public_data / "latin" / "small" / f"quasigroup{number}.txt")
        return len(pslib.solve(problem, preset, all_solutions=True).solutions)

    assert [count(1), count(3), count(8)] == [1, 2, 0]


@pytest.mark.parametrize(("order", "squares"), [(1, 1), (2, 2), (3, 12), (4, 576)])
def test_number_of_latin_squares(order, squares):
    empty = pslib.LatinSquare([[0] * order] * order)
    assert sum(1 for _ in pslib.solutions(empty)) == squares
