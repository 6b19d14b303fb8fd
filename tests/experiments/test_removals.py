import pytest

import pslib
from pslib.experiments.removals import removals

PROBLEMS = [pslib.generate.tsp(70, seed=1), pslib.generate.latin_square(10, 70, seed=1)]


@pytest.mark.parametrize("problem", PROBLEMS, ids=["tsp", "latin"])
@pytest.mark.parametrize("strategy", ["lds", "best-first"])
def test_the_counts_are_those_of_the_traces_own_domains(problem, strategy):
    result = pslib.solve(problem, strategy=strategy, node_limit=150, record=150)
    trace, rows = result.trace, removals(result)
    assert len(rows) == sum(node.parent is not None for node in trace.nodes)
    assert rows.removed.sum() > 0
    for row in rows.iloc[::7].itertuples():
        node, lost, after = (
            trace.node(row.Index),
            trace.removed(row.Index),
            trace.domains(row.Index),
        )
        sizes = [len(domain) for domain in trace.domains(node.parent).values() if len(domain) > 1]
        assert (row.inside, row.failed) == (node.inside, node.outcome == "fail")
        assert row.domain_size == pytest.approx(sum(sizes) / len(sizes))
        if not row.failed:
            assert row.removed == sum(map(len, lost.values()))
            assert row.fixed == sum(len(after[variable]) == 1 for variable in lost)


def test_a_result_without_a_trace_is_refused():
    with pytest.raises(pslib.InputError, match="record=N"):
        removals(pslib.solve(PROBLEMS[1]))
