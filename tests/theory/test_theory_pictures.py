from fractions import Fraction

import pytest

from pslib import InputError, plots, theory, widgets


def test_figure_1_lists_order_and_success_under_each_leaf():
    figure = plots.plot_model_trees([[0.9, 0.1], [0.4, 0.4, 0.2]], ["lds"])
    labelling, partitioning = (" ".join(text.get_text() for text in ax.texts) for ax in figure.axes)
    assert "1 2 4 3 5 6 cumulative 0.360 0.720 0.940 0.760 0.980 1.000" in labelling
    assert "1 2 5 3 4 6 cumulative 0.360 0.720 0.980 0.760 0.800 1.000" in partitioning
    with pytest.raises(InputError, match="at most 24"):
        plots.plot_model_trees(theory.tied_tree(depth=5))


def test_the_sliders_start_at_figure_2_and_their_call_repeats_the_curve():
    explorer = widgets.explore_model()
    assert "partitioning 0.639" in explorer.wait().html
    view = explorer.set(depth=6, width=2, tie_size=5, placement="random", leaves=30).wait()
    *setup, last = view.call.splitlines()
    namespace = {}
    exec("\n".join(setup), namespace)
    assert list(eval(last, namespace)) == list(view.value["lds"][1])


@pytest.mark.parametrize(
    "typed", ["9/10 1/10 / 2/5 2/5 1/5", "[[.9, .1], [.4, .4, .2]]", ".1,.9; .2 .4 .4"]
)
def test_a_typed_tree_is_checked(typed):
    assert widgets.explore_theorem(typed).wait().value.shortfall == Fraction(7, 50)


def test_a_mistyped_tree_is_explained():
    explorer = widgets.explore_theorem("0.9 0.2")
    assert explorer.wait() is None
    assert "sum to 1.1" in explorer.picture.value
