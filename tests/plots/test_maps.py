"""Latitudes and longitudes on the page, and names that keep clear of each other."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import pslib
from pslib.families.tsp.positions import city_positions
from pslib.plots import plot_tour

REGIONS = {
    "the date line": [(-18, 178), (-14, -172), (-21, -175), (-22, 166)],
    "the north pole": [(90, 0), (82, -62), (78, 16), (81, 170)],
    "the south pole": [(-78, 167), (-80, -80), (-85, 10), (-78, 107)],
    "the far north": [(69.6, 19), (64, -22), (60, 11), (65, 25)],
    "a town": [(52.379, 4.9), (52.36, 4.885), (52.366, 4.916)],
}
AWKWARD = {
    "one place": [(10, 10)],
    "twins": [(10, 10), (10, 10)],
    "opposites": [(0, 0), (0, 180)],
    "both poles": [(90, 0), (-90, 0), (0, 0)],
    "the world": [(51, 0), (36, 140), (-34, 151), (-12, -77), (-34, 18)],
}


def on_globe(places, **more):
    return pslib.TSP(coordinates=places, metric="great-circle", **more)


def drawn(problem):
    figure = plot_tour(problem, range(1, problem.size + 1))
    figure.canvas.draw()
    return figure.axes[0]


@pytest.mark.parametrize("places", REGIONS.values(), ids=REGIONS)
def test_a_regions_map_keeps_its_kilometres(places):
    problem = on_globe(places)
    true = squareform(problem.distances, checks=False)
    assert pdist(city_positions(problem)) == pytest.approx(true, rel=0.01)

    ax = drawn(problem)
    (bar,) = [line for line in ax.lines if line is not ax.lines[0]]
    length, unit = ax.texts[0].get_text().replace(",", "").split()
    assert np.ptp(bar.get_xdata()) == pytest.approx(float(length) * {"km": 1, "m": 1e-3}[unit])
    route = np.linalg.norm(np.diff(ax.lines[0].get_xydata(), axis=0), axis=1).sum()
    assert route == pytest.approx(problem.length(range(1, problem.size + 1)), rel=0.01)


def test_north_is_up_and_east_is_right_across_the_date_line():
    west, east, north = city_positions(on_globe([(0, 179), (0, -179), (2, 180)]))
    assert west[0] < north[0] < east[0] and north[1] > max(west[1], east[1])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("places", AWKWARD.values(), ids=AWKWARD)
def test_any_places_can_be_drawn(places):
    assert np.isfinite(drawn(on_globe(places)).lines[0].get_xydata()).all()


@pytest.mark.parametrize("seed", range(3))
def test_no_label_covers_another_or_a_city(seed):
    places = np.random.default_rng(seed).normal((50, 5), (3, 4), (20, 2))
    problem = on_globe(places, labels=[f"Town no. {number}" for number in range(20)])
    ax = drawn(problem)
    shown = [text for text in ax.texts if text.get_visible()]
    boxes = [text.get_window_extent() for text in shown]
    assert sum(text.get_text().startswith("Town") for text in shown) >= 18
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    cities = ax.transData.transform(city_positions(problem))
    assert not any(box.count_contains(cities) for box in boxes)
