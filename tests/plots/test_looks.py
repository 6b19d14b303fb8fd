"""Pictures on a light page and a dark one, legends, and the chart of a race."""

import io
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

import pslib
from pslib import plots
from pslib.plots.history import draw_history
from pslib.plots.stacking import stacked

WHITE, DARK = (255, 255, 255), (17, 17, 17)


def on_page(figure, page):
    picture = Image.open(io.BytesIO(figure._repr_png_())).convert("RGBA")
    return np.array(Image.alpha_composite(Image.new("RGBA", picture.size, page), picture))[..., :3]


def contrast(one, other):
    """As the Web Content Accessibility Guidelines define it."""
    shares = np.array([one, other]) / 255
    linear = np.where(shares < 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
    low, high = sorted(linear @ (0.2126, 0.7152, 0.0722) + 0.05)
    return high / low


@pytest.mark.parametrize("page", [WHITE, DARK])
def test_paper_takes_the_pages_colour_ink_stands_out_and_the_branchings_keep_theirs(page):
    colours = ["white", "black", *plots.COLOURS.values()]
    figure, (ax,) = plots.new_figure(size=(4, 1))
    ax.imshow([[to_rgb(colour) for colour in colours]], aspect="auto")
    ax.set_axis_off()
    paper, ink, *branchings = on_page(figure, page)[50, 50::100]
    assert tuple(paper) == page
    assert contrast(ink, page) > 4
    assert np.array(branchings) / 255 == pytest.approx(
        np.array([to_rgb(colour) for colour in colours[2:]]), abs=0.02
    )


def test_a_square_keeps_its_dark_symbols_on_light_cells():
    figure = plots.plot_square(pslib.LatinSquare([[1, 2], [2, 1]]))
    light, dark = (on_page(figure, page)[30:-30, 30:-30] for page in (WHITE, DARK))
    assert (light == dark).all() and light.min() < 70


def test_a_long_legend_covers_no_curve():
    runs = pd.DataFrame(
        {"instance": fails, "branching": branching, "propagation": strength, "fails": fails}
        for branching in plots.COLOURS
        for strength in ("forward", "bounds", "arc")
        for fails in (1, 10, 100)
    ).assign(status="solved", seed=0)
    figure = plots.plot_distribution(runs, "fails", by=["branching", "propagation"])
    figure.canvas.draw()
    legend = figure.axes[0].get_legend().get_window_extent()
    assert figure.axes[0].bbox.x1 < legend.x0 < legend.x1 <= figure.bbox.x1


def race(problem, **options):
    return [pslib.solve(problem, branching=branching, **options) for branching in plots.COLOURS]


def test_the_chart_puts_the_same_optimum_at_one_height_and_the_quicker_search_further_left():
    chart = ElementTree.fromstring(draw_history(race(pslib.generate.tsp(14, seed=2))))
    assert chart.get("aria-label") == "best length against nodes visited"
    labelling, partitioning = chart.findall("{*}circle")
    assert labelling.get("cy") == partitioning.get("cy")
    assert float(partitioning.get("cx")) < float(labelling.get("cx"))


@pytest.mark.parametrize(
    ("problem", "options", "measure"),
    [
        (pslib.LatinSquare([[0] * 4] * 4), {}, "depth reached"),
        (pslib.generate.tsp(9), {"node_limit": 0}, "depth reached"),
        (pslib.generate.tsp(9), {"warm_start": True}, "best length"),
        (pslib.TSP(np.zeros((4, 4))), {}, "best length"),
    ],
)
def test_the_chart_shows_what_there_is(problem, options, measure):
    chart = draw_history(race(problem, **options))
    assert f'aria-label="{measure} against' in chart and "nan" not in chart
    assert chart.count("<circle") == 2


def test_panels_stack_in_a_copy_that_repeats_the_shared_axis():
    figure, axes = plots.new_figure(3, sharey=True)
    axes[0].set_ylabel("fails")
    axes[0].plot([1, 2], label="labelling")
    figure.legend(loc="outside lower center")
    narrow = stacked(figure)
    narrow.draw_without_rendering()
    boxes = [ax.get_position() for ax in narrow.axes]
    assert all(upper.y0 > lower.y1 for upper, lower in pairwise(boxes))
    assert all(ax.get_ylabel() == "fails" and ax.get_yticklabels() for ax in narrow.axes)
    assert [text.get_text() for text in narrow.legends[0].texts] == ["labelling"]
    assert stacked(plots.new_figure(rows=2)[0]) is None
    assert figure.axes[0].get_position().x1 < figure.axes[1].get_position().x0


def test_trees_have_a_stacked_form_with_the_same_words():
    runs = [pslib.solve(pslib.generate.tsp(6), strategy=s, record=50) for s in ("dfs", "lds")]
    picture = plots.draw_searches(*runs, with_domains=True)
    wide, narrow = map(ElementTree.fromstring, (str(picture), str(picture.stacked)))
    assert 2 * float(narrow.get("width")) == float(wide.get("width"))
    assert list(narrow.itertext()) == list(wide.itertext())
