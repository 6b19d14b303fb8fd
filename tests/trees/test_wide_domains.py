"""Traces of variables that are kept as bounds, or that have too many values to list."""

import pickle

import pytest

import pslib
from pslib.solving.spans import Span, how_many
from tests.trees.budget import DOMAINS, Budget


def ends(value):
    return (value.low, value.high) if isinstance(value, Span) else (value, value)


def joined(values):
    """As ranges that do not touch."""
    ranges = []
    for low, high in sorted(map(ends, values)):
        assert not ranges or low > ranges[-1][1]
        ranges.append((ranges.pop()[0] if ranges and ranges[-1][1] == low - 1 else low, high))
    return ranges


@pytest.mark.parametrize("strategy", ["dfs", "lds", "best-first"])
def test_recorded_domains_are_the_stores_and_every_value_is_accounted_for(strategy):
    options = {"strategy": strategy, "all_solutions": True, "ties": "best:50%", "node_limit": 150}
    search = pslib.Search(Budget(), record=150, **options)
    store = search._driver.model.store
    while not search.done:  # each pause comes before the next node is entered
        trace = search.run(nodes=1).trace
        for index, values in enumerate(trace.domains(len(trace.nodes) - 1).values()):
            assert how_many(values) == store.sizes[index]
            assert ends(values[0])[0] == store.low[index]
            assert ends(values[-1])[1] == store.high[index]

    trace = pickle.loads(pickle.dumps(trace))
    for node in trace.nodes:
        after, removed = trace.domains(node.id), trace.removed(node.id)
        before = {name: [Span(*one) for one in ranges] for name, ranges in DOMAINS.items()}
        if node.parent is not None:
            before = trace.domains(node.parent) | {node.variable: node.values}
        for name in DOMAINS:
            assert joined(before[name]) == joined([*after[name], *removed.get(name, ())])
        if groups := trace.groups(node.id):
            ranked = [value for group in groups[1] for value, _ in group]
            assert joined(ranked) == joined(after[groups[0]])
    assert {"holey", "interval"} <= {node.variable for node in trace.nodes}


def test_a_still_picture_writes_a_stretch_as_its_ends():
    picture = pslib.plots.draw_searches(pslib.solve(Budget(), record=9), step=1, with_domains=True)
    assert "100..130" in picture
