"""On a problem without constraints, the real engine visits the leaves as the model says."""

import random

import constraint
import pytest

import pslib
from pslib import theory
from pslib.theory.theorem import random_tree

TREES = [
    [[0.9, 0.1], [0.4, 0.4, 0.2]],
    [[0.5, 0.5], [0.6, 0.2, 0.2], [1 / 3] * 3, [0.7, 0.3]],
    *(random_tree(random.Random(seed), max_depth=4, max_width=4) for seed in range(6)),
]


@pytest.mark.parametrize("discrepancy_cost", ["values", "groups", "ties"])
@pytest.mark.parametrize("strategy", ["dfs", "lds", "lds-early", "dds"])
@pytest.mark.parametrize("branching", ["labelling", "partitioning"])
def test_the_engine_visits_leaves_in_the_models_order(branching, strategy, discrepancy_cost):
    how = {"branching": branching, "strategy": strategy, "discrepancy_cost": discrepancy_cost}
    for tree in TREES:
        problem = constraint.Problem()
        for variable, level in enumerate(tree):
            problem.addVariable(variable, range(len(level)))
        result = pslib.solve(
            problem,
            variable_order="input",
            heuristic=lambda node, variable, value, tree=tree: -float(tree[variable][value]),
            all_solutions=True,
            **how,
        )
        leaves = theory.visit_order(tree, **how)
        visited = [tuple(found[x] for x in range(len(tree))) for found in result.solutions]
        assert visited == [leaf.values for leaf in leaves]
        waves = [wave.number for wave in result.waves for _ in range(wave.solutions)]
        assert waves == [leaf.wave for leaf in leaves]
