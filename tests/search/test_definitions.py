"""Branchings, strategies and tie rules do what docs/concepts.md says."""

import itertools
from collections import Counter

import constraint
import pytest

import pslib
from pslib.heuristics import lexicographic, pareto, weighted
from pslib.search.waves import luby
from pslib.subproblems import complete
from tests.oracles import random_square, random_tsp


def unconstrained(*sizes):
    problem = constraint.Problem()
    for variable, size in enumerate(sizes):
        problem.addVariable(variable, range(size))
    return problem


def by_table(*ranks):
    return lambda node, variable, value: ranks[value]


def root_children(size, **options):
    """The (values, discrepancy) of each child of the root, for one variable."""
    result = pslib.solve(
        unconstrained(size), strategy="dfs", all_solutions=True, record=100, **options
    )
    return [(node.values, node.discrepancy) for node in result.trace.nodes if node.depth == 1]


def groups(ranks, **options):
    return [
        values for values, _ in root_children(len(ranks), heuristic=by_table(*ranks), **options)
    ]


def test_labelling_takes_best_rank_first_and_ties_in_value_order():
    children = root_children(4, branching="labelling", heuristic=by_table(2, 1, 0, 1))
    assert children == [((2,), 0), ((1,), 1), ((3,), 2), ((0,), 3)]


@pytest.mark.parametrize(("cost", "expected"), [("values", [0, 2, 5]), ("groups", [0, 1, 2])])
def test_a_group_costs_what_comes_before_it(cost, expected):
    children = root_children(6, heuristic=by_table(1, 0, 1, 0, 1, 7), discrepancy_cost=cost)
    assert children == list(zip([(1, 3), (0, 2, 4), (5,)], expected, strict=True))


def test_binary_branching_sets_the_first_child_against_the_rest():
    assert groups([1, 0, 0, 2], binary=True) == [(1, 2), (0, 3)]
    assert groups([1, 0, 0, 2], binary=True, branching="labelling") == [(1,), (0, 2, 3)]


@pytest.mark.parametrize(
    ("ties", "ranks", "expected"),
    [
        ("within:1", [0, 1, 2, 3, 5], [(0, 1), (2, 3), (4,)]),
        ("within:0.2", [0.1, 0.1 + 0.2, 0.31], [(0, 1), (2,)]),
        ("within:10%", [100, 110, 111, 122, 123], [(0, 1), (2, 3), (4,)]),
        ("within:10%", [-100, -90, -89], [(0, 1), (2,)]),
        ("within:50%", [0, 0, 1e-9], [(0, 1), (2,)]),
        ("within:5%", [1, float("inf"), float("inf")], [(0,), (1, 2)]),
        ("best:40%", [0, 1, 2, 3, 4], [(0, 1), (2, 3, 4)]),
        ("best:30%", [0, 1, 1, 3, 4], [(0, 1, 2), (3, 4)]),
        ("best:0%", [0, 1, 2], [(0,), (1, 2)]),
        ("threshold:5", [4, 5, 6, 9], [(0, 1), (2, 3)]),
        ("threshold:-1", [4, 5], [(0, 1)]),
    ],
)
def test_tie_rules(ties, ranks, expected):
    assert groups(ranks, ties=ties) == expected


def test_combinations():
    first, second = by_table(0, 0, 1, 2, 2), by_table(5, 3, 1, 1, 9)

    def combined(heuristic):
        return [values for values, _ in root_children(5, heuristic=heuristic)]

    assert combined(lexicographic(first, second)) == [(1,), (0,), (2,), (3,), (4,)]
    assert combined(weighted({first: 2, second: 1})) == [(1, 2), (0, 3), (4,)]
    assert combined(pareto(first, second)) == [(1, 2), (0, 3), (4,)]
    assert combined(lexicographic(pareto(first, second), "lex")) == [(1,), (2,), (0,), (3,), (4,)]


def test_random_tie_breaking_shuffles_only_inside_ties():
    def order(seed):
        return tuple(groups([0, 0, 0, 1, 1], branching="labelling", tie_break="random", seed=seed))

    orders = {order(seed) for seed in range(80)}
    assert len(orders) == 6 * 2
    assert all(set(found[:3]) == {(0,), (1,), (2,)} for found in orders)


def leaves(sizes, **options):
    found = pslib.solutions(unconstrained(*sizes), variable_order="input", **options)
    return [tuple(solution.values()) for solution in found]


def test_the_order_of_leaves():
    sizes = (3, 2, 3)
    every = list(itertools.product(*map(range, sizes)))

    def last_discrepancy(leaf):
        return max((depth for depth, child in enumerate(leaf, 1) if child), default=0)

    def early(leaf):
        return sum(leaf), [(child - 1) % size for child, size in zip(leaf, sizes, strict=True)]

    assert leaves(sizes, strategy="dfs") == every
    assert leaves(sizes, strategy="lds") == sorted(every, key=sum)
    assert leaves(sizes, strategy="lds-early") == sorted(every, key=early)
    assert leaves(sizes, strategy="dds") == sorted(every, key=last_discrepancy)
    assert list(map(sum, leaves(sizes, strategy="best-first"))) == sorted(map(sum, every))
    within_two = [leaf for leaf in every if sum(leaf) <= 2]
    assert leaves(sizes, strategy="dfs", discrepancy_limit=2) == within_two


@pytest.mark.parametrize("strategy", ["lds", "lds-early", "dds", "best-first"])
def test_each_subproblem_of_a_steady_tree_is_visited_once(strategy):
    visits = Counter()

    @complete
    def note(node):
        visits[tuple(node.domains.values())] += 1

    heuristic = by_table(0, 0, 1, 1, 2, 2)
    pslib.solve(unconstrained(6, 6, 6), strategy=strategy, heuristic=heuristic, subproblem=note)
    assert visits == Counter(itertools.product([(0, 1), (2, 3), (4, 5)], repeat=3))


@pytest.mark.parametrize("strategy", ["dfs", "lds", "dds"])
def test_without_ties_both_branchings_build_the_same_tree(strategy):
    def tree(branching):
        options = {"heuristic": "random", "strategy": strategy, "all_solutions": True}
        return pslib.solve(
            random_square(0, clues=6), branching=branching, record=10**4, **options
        ).trace.nodes

    assert len(tree("labelling")) > 10
    assert tree("labelling") == tree("partitioning")


def test_a_cut_branch_is_no_fail_and_no_proof():
    result = pslib.solve(unconstrained(3, 3), discrepancy_limit=1, all_solutions=True)
    assert (result.status, result.stopped_by, result.fails) == ("limit", "discrepancy", 0)
    assert [wave.solutions for wave in result.waves] == [1, 2]


def test_a_solution_reports_the_discrepancy_of_its_subproblem():
    def solve_late(node):
        return {0: 3, 1: 1} if 3 in node.domain(0) and 1 in node.domain(1) else None

    free = unconstrained(4, 4)
    result = pslib.solve(free, heuristic=by_table(0, 0, 1, 1), subproblem=solve_late)
    assert (result.discrepancy, result.mean_tie_size) == (2, 2)


def test_a_target_only_stops_the_search():
    problem = random_tsp(101, cities=14, fixed_edges=False)
    proof = pslib.solve(problem, heuristic="nearest", record=10**5)
    stopped = pslib.solve(problem, heuristic="nearest", record=10**5, target=proof.objective)
    assert (stopped.status, stopped.objective) == ("solved", proof.objective)
    steps = [
        [(node.variable, node.values, node.outcome) for node in result.trace.nodes]
        for result in (stopped, proof)
    ]
    assert steps[0] == steps[1][: stopped.nodes]
    unreachable = pslib.solve(problem, heuristic="nearest", target=proof.objective - 1)
    assert (unreachable.status, unreachable.nodes) == ("optimal", proof.nodes)


def test_occurrences_count_the_current_square_or_the_clues():
    problem = pslib.generate.latin_square(9, 50, seed=3)

    def current(node, hole, symbol):
        return -(problem.clues == symbol).sum() - list(node.fixed.values()).count(symbol)

    def clues(node, hole, symbol):
        return -(problem.clues == symbol).sum()

    def tree(heuristic):
        options = {"all_solutions": True, "node_limit": 300, "record": 300}
        return pslib.solve(problem, heuristic=heuristic, **options).trace.nodes

    assert tree("occurrences") == tree(current) != tree(clues) == tree("clue-occurrences")


def test_regret_is_the_same_compiled_or_in_python():
    problem = pslib.generate.tsp(12, seed=4)

    def tree(heuristic):
        return pslib.solve(problem, heuristic=heuristic, variable_order="regret", record=200).trace

    def distance(node, city, successor):
        return problem.distances[city - 1, successor - 1]

    compiled = tree("nearest")
    assert compiled.nodes == tree(distance).nodes
    lengths = {
        city: sorted(distance(None, city, successor) for successor in domain)
        for city, domain in compiled.domains(0).items()
    }
    assert compiled.nodes[1].variable == max(lengths, key=lambda c: lengths[c][1] - lengths[c][0])


def test_a_beam_searches_its_width_at_each_depth():
    options = {"strategy": "beam", "beam_width": 2, "all_solutions": True, "record": 100}
    result = pslib.solve(unconstrained(3, 3, 3), **options)
    assert Counter(node.depth for node in result.trace.nodes) == {0: 1, 1: 2, 2: 2, 3: 2}
    assert (result.status, result.stopped_by) == ("limit", "beam")


def test_restarts_follow_the_luby_sequence():
    assert [luby(i) for i in range(15)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
    square = pslib.generate.latin_square(25, 260, balanced=True)
    options = {"strategy": "restarts", "restart_fails": 3, "propagation": "forward"}
    result = pslib.solve(square, fail_limit=36, **options)
    assert [wave.fails for wave in result.waves] == [3, 3, 6, 3, 3, 6, 12]
