from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from pslib.plots.folding import TOP, Forest


@st.composite
def forests(draw):
    size = draw(st.integers(1, 70))
    steps_back = [draw(st.integers(1, 6)) for _ in range(size)]
    parents = [TOP if back > node else node - back for node, back in enumerate(steps_back)]
    return parents, draw(st.lists(st.integers(0, size - 1), min_size=1, max_size=2))


def ancestors(parents, node):
    return [] if parents[node] == TOP else [parents[node], *ancestors(parents, parents[node])]


@settings(max_examples=80, deadline=None, derandomize=True)
@given(forests(), st.integers(2, 12), st.integers(4, 12))
def test_folding_fits_and_loses_no_node(forest, columns, rows):
    parents, anchors = forest
    folded = Forest(parents).fold(anchors, columns, rows)
    assert set(anchors) <= folded.place.keys()
    assert folded.columns <= columns and folded.rows <= rows
    assert len(set(folded.place.values())) == len(folded.place)
    keepers = {
        node: next((up for up in ancestors(parents, node) if up in folded.place), TOP)
        for node in range(len(parents))
    }
    assert folded.parent == {node: keepers[node] for node in folded.place}
    assert folded.hidden == Counter(at for node, at in keepers.items() if node not in folded.place)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(forests())
def test_a_tree_that_fits_is_not_folded(forest):
    parents, anchors = forest
    assert Forest(parents).fold(anchors, 70, 70).hidden == {}
