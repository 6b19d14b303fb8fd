import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from pslib.families.latin.model import post_channel
from pslib.families.tsp.assignment import Assignment
from pslib.families.tsp.subtours import post_fixed_edges, post_no_subtour
from pslib.propagation.alldifferent import post_alldifferent
from pslib.propagation.network import Scopes
from tests.propagation.harness import Propagation, check

CITIES = 5


def is_tour(successors):
    city, seen = 0, set()
    while city not in seen:
        seen.add(city)
        city = successors[city]
    return city == 0 and len(seen) == len(successors)


def successor_domains(rng, cities=CITIES):
    others = [[j for j in range(cities) if j != i] for i in range(cities)]
    return [set(rng.choice(row, rng.integers(2, cities), replace=False).tolist()) for row in others]


def post_circuit(network):
    post_alldifferent(network, Scopes.of([range(CITIES)]), "forward")
    post_no_subtour(network, CITIES)


@pytest.mark.parametrize("seed", range(30))
def test_subtour_elimination(seed):
    rng = np.random.default_rng(seed)
    check(successor_domains(rng), post_circuit, is_tour, rng)


@pytest.mark.parametrize("seed", range(20))
def test_fixed_edge(seed):
    rng = np.random.default_rng(seed)

    def post(network):
        post_fixed_edges(network, np.array([[1, 3]]))

    check(successor_domains(rng), post, lambda next_: next_[1] == 3 or next_[3] == 1, rng)


def check_keeps_every_tour_within_the_cutoff(seed, post_bound):
    """Under any cuts. `post_bound` gets a number from 0 to 1 for each, to make its multipliers."""
    rng = np.random.default_rng(seed)
    distances = rng.integers(0, 20, (CITIES, CITIES)).astype(float)
    cutoff = rng.integers(30, 60) + 0.5
    cuts = np.array([rng.permutation(CITIES) < size for size in (2, 2, 3)])

    def post(network):
        post_circuit(network)
        post_bound(network, distances, cuts, rng.random(3))
        network.store.cutoff = cutoff

    def is_short_tour(successors):
        return is_tour(successors) and distances[range(CITIES), successors].sum() <= cutoff

    check(successor_domains(rng), post, is_short_tour, rng)


@pytest.mark.parametrize("seed", range(40))
def test_reduced_cost_filtering_keeps_every_tour_within_the_cutoff(seed):
    def post_bound(network, distances, cuts, shares):
        relaxation = Assignment(network.store, distances)
        relaxation.price_in(distances, cuts, shares * 5)
        relaxation.post(network)

    check_keeps_every_tour_within_the_cutoff(seed, post_bound)


@pytest.mark.parametrize("cities", [6, 40, 130])
def test_assignment_bound_equals_scipy(cities):
    rng = np.random.default_rng(cities)
    distances = rng.random((cities, cities)) * 100
    domains = [
        domain | {(i + 1) % cities} for i, domain in enumerate(successor_domains(rng, cities))
    ]
    propagation = Propagation(
        domains,
        lambda network: Assignment(network.store, distances).post(network),
    )
    assert propagation.run() == domains
    costs = np.where(
        [[j in domain for j in range(cities)] for domain in domains], distances, np.inf
    )
    assert propagation.store.bound == pytest.approx(costs[linear_sum_assignment(costs)].sum())


@pytest.mark.parametrize("seed", range(10))
def test_channel_links_a_permutation_to_its_inverse(seed):
    def post(network):
        post_alldifferent(network, Scopes.of([range(3)]), "forward")
        post_channel(network, np.arange(6), np.repeat([0, 1], 3), np.tile(np.arange(3), 2))

    def are_inverse(values):
        return all(values[3 + values[i]] == i for i in range(3))

    check([{0, 1, 2}] * 6, post, are_inverse, np.random.default_rng(seed))
