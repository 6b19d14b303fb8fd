import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import pslib
from pslib.families.csp.drawing import plot_assignment
from pslib.families.latin.drawing import plot_square
from pslib.families.tsp.drawing import plot_tour
from pslib.families.tsp.positions import city_positions
from pslib.plots.style import png

INF = np.inf
AWKWARD = {
    "one city": [[0]],
    "two cities": [[0, 3], [4, 0]],
    "all equal": np.ones((5, 5)),
    "all zero": np.zeros((4, 4)),
    "twins": [[0, 0, 5, 5], [0, 0, 5, 5], [5, 5, 0, 0], [5, 5, 0, 0]],
    "negative": [[0, -3, 2], [-1, 0, 7], [2, -9, 0]],
    "islands": [[0, 1, INF, INF], [1, 0, INF, INF], [INF, INF, 0, 2], [INF, INF, 2, 0]],
    "no arcs": np.full((3, 3), INF),
}


def test_a_map_is_recovered_from_its_distances():
    points = np.array([(0, 0), (9, 1), (4, 7), (2, 3), (8, 8), (5, 0)])
    drawn = pdist(city_positions(pslib.TSP(squareform(pdist(points)))))
    assert drawn / drawn.max() == pytest.approx(pdist(points) / pdist(points).max())


@pytest.mark.parametrize("distances", AWKWARD.values(), ids=AWKWARD)
def test_every_city_gets_a_place_of_its_own(distances):
    points = city_positions(pslib.TSP(distances))
    assert np.isfinite(points).all()
    assert len(np.unique(points.round(6), axis=0)) == len(distances)


def test_the_line_follows_the_tour_and_closes():
    problem = pslib.TSP(coordinates=[(0, 0), (1, 0), (1, 1), (0, 1)])
    (line,) = plot_tour(problem, [1, 3, 2, 4]).axes[0].lines
    assert line.get_xydata().tolist() == [[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]


def test_only_filled_cells_get_a_symbol():
    square = pslib.LatinSquare([[1, 0, 0], [0, 0, 1], [0, 0, 0]])
    symbols = plot_square(square).axes[0].collections[-1]
    assert symbols.get_offsets().tolist() == [[0, 0], [2, 1]]


def test_an_assignment_marks_the_chosen_values():
    figure = plot_assignment({"a": [3, 1], "b": [2, 3]}, {"a": 1, "b": 3})
    assert figure.axes[0].collections[-1].get_offsets().tolist() == [[0, 0], [1, 2]]


def test_names_that_look_like_formulas_are_drawn_as_text():
    names = [r"$\bad{$", "=1+1", "x" * 500]
    figures = [
        plot_tour(pslib.TSP(np.ones((3, 3)), labels=names), [1, 2, 3]),
        plot_square(pslib.LatinSquare([names, [None] * 3, [None] * 3])),
        plot_assignment(dict.fromkeys(names, names), dict(zip(names, names, strict=True))),
    ]
    assert all(png(figure).startswith(b"\x89PNG") for figure in figures)


@pytest.mark.filterwarnings("error")
def test_a_name_that_the_font_lacks_gives_way_to_its_number():
    figure = plot_tour(pslib.TSP(np.ones((3, 3)), labels=["Łódź", "東京", "Αθήνα"]), [2, 3, 1])
    assert [text.get_text() for text in figure.axes[0].texts] == ["#2", "Αθήνα", "Łódź"]
    assert png(figure)
