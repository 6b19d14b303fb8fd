"""The global constraints against their plain predicates, and the consistency that each claims."""

import itertools
import random

import pytest

from pslib.engine.store import narrow, remove
from pslib.propagation import constraints as c
from pslib.propagation import no_overlap, posting
from pslib.propagation.integers import IntegerModel, ranges_of
from tests.propagation.integer_harness import POOLS, Case, fixpoint, posted, solutions

SEEDS = 20


def picks(case, size):
    if case.rng.random() < 0.5 and size <= len(case.integers):
        return case.rng.sample(case.integers, size)
    return [case.integer() for _ in range(size)]


def table(case):
    variables = picks(case, case.rng.choice([0, 1, 2, 2, 2, 3, 4]))
    choices = [case.domains[variable] * 4 + case.pool for variable in variables]
    rows = [
        tuple(map(case.rng.choice, choices)) for _ in range(case.rng.choice([0, 3, 9, 64, 150]))
    ]
    return case.added(c.Table(variables, rows))


def automaton(rng, variables, values, states):
    pairs = [pair for pair in itertools.product(range(states), values) if rng.random() < 0.8]
    transitions = [(state, value, rng.randrange(states)) for state, value in pairs]
    accepting = rng.sample(range(states), rng.randint(states // 3, states))
    return c.Regular(variables, transitions, rng.randrange(states), accepting)


def regular(case):
    variables, states = picks(case, case.rng.randint(0, 5)), case.rng.choice([1, 3, 63, 64, 130])
    return case.added(automaton(case.rng, variables, case.pool, states))


def nodes(case, size, first):
    """New variables whose domains hold most nodes, and some values of the pool."""
    for _ in range(size):
        values = [first + node for node in range(size) if case.rng.random() < 0.85]
        case.domains.append(sorted({*values, case.rng.choice(case.pool)}))
        case.model.variable(ranges_of(case.domains[-1]))
    made = list(range(len(case.domains) - size, len(case.domains)))
    return [case.rng.choice(made) if case.rng.random() < 0.05 else one for one in made]


def first_node(case):
    return min(case.rng.choice(case.pool), 2**62 - 9)


def inverse(case):
    size, there, back = case.rng.randint(0, 3), first_node(case), first_node(case)
    forward = nodes(case, size, back)
    if case.rng.random() < 0.2:
        return case.added(c.Inverse(forward, forward, back, back))
    backward = nodes(case, size - (size > 0 and case.rng.random() < 0.1), there)
    return case.added(c.Inverse(forward, backward, there, back))


def circuit(case):
    first = first_node(case)
    return case.added(c.Circuit(nodes(case, case.rng.randint(0, 5), first), first))


def cumulative(case):
    size = case.rng.randint(0, 4)
    columns = [picks(case, size) for _ in range(3)]
    return case.added(c.Cumulative(*columns, case.integer()))


def disjunctive(case):
    size = case.rng.randint(0, 4)
    return case.added(c.NoOverlap(picks(case, size), picks(case, size), case.rng.random() < 0.5))


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize("kind", [table, regular, cumulative, disjunctive])
def test_a_global_has_the_solutions_of_its_predicate(kind, pool):
    for seed in range(SEEDS):
        case = Case(seed, pool, booleans=1)
        case.check([kind(case) for _ in range(1 + (seed % 4 == 0))])


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize("bits", [True, False])
@pytest.mark.parametrize("kind", [inverse, circuit])
def test_a_permutation_has_the_solutions_of_its_predicate(kind, bits, pool, monkeypatch):
    if not bits:
        monkeypatch.setattr(posting, "FEW_VALUES", 2)
        monkeypatch.setattr(posting, "MOST_BITS", 2)
    for seed in range(SEEDS // 2):
        case = Case(seed, pool, integers=0, booleans=0)
        case.check([kind(case)])


def schedule(seed, scale):
    """Tasks with tight windows, mostly of fixed sizes, for the rules on sets of tasks."""
    case = Case(seed, "small", integers=0, booleans=0)
    rng = case.rng

    def variable(low, spread, factor=scale):
        case.domains.append([factor * value for value in range(low, low + spread + 1)])
        return case.model.variable(ranges_of(case.domains[-1]))

    starts = [variable(rng.randint(-6, 1), rng.randint(0, 5)) for _ in range(4)]
    durations = [variable(rng.randint(0, 4), rng.random() < 0.15) for _ in starts]
    demands = [variable(rng.randint(0, 3), rng.random() < 0.1) for _ in starts]
    return case, starts, durations, demands, variable(rng.randint(3, 4), rng.random() < 0.2)


@pytest.mark.parametrize("scale", [1, 10**9, 2**62 // 7])
def test_tight_schedules(scale):
    for seed in range(SEEDS):
        case, starts, durations, demands, capacity = schedule(seed, scale)
        if seed % 2:
            case.check([case.added(c.Cumulative(starts, durations, demands, capacity))])
        else:
            case.check([case.added(c.NoOverlap(starts, durations, strict=seed % 4 == 0))])


def assert_arc_consistent(model, constraint, rng):
    """Along a random dive, exactly the values of solutions are left."""
    network, variables = posted(model), range(len(constraint.variables))
    store = network.store
    while True:
        before = itertools.product(*map(store.values, variables))
        supports = [values for values in before if constraint.holds(values)]
        assert fixpoint(network) == bool(supports)
        left = [store.values(variable) for variable in variables]
        assert not supports or left == [sorted(set(one)) for one in zip(*supports, strict=True)]
        if len(set(supports)) <= 1:
            return
        variable = rng.choice([variable for variable in variables if len(left[variable]) > 1])
        remove(store, variable, rng.choice(left[variable]))


@pytest.mark.parametrize("values", [[0, 1, 2, 3], [-65, 0, 63, 64], [-3000, 1, 2, 5000]])
def test_table_and_regular_are_arc_consistent(values):
    for seed in range(16):
        rng, model = random.Random(seed), IntegerModel()
        variables = [model.variable(ranges_of(values)) for _ in range(4)]
        rows = rng.sample(list(itertools.product(values, repeat=4)), rng.choice([5, 30, 140]))
        words = automaton(rng, variables, values, rng.choice([2, 5, 70]))
        model.add(constraint := words if seed % 2 else c.Table(variables, rows))
        assert_arc_consistent(model, constraint, rng)


def bounds_after(windows, constraint_on):
    """The bounds of the starts after propagation, or None on a fail."""
    model = IntegerModel()
    starts = [model.variable([window]) for window in windows]
    model.add(constraint_on(starts, lambda sizes: list(map(model.constant, sizes))))
    network = posted(model)
    store = network.store
    return [(store.low[v], store.high[v]) for v in starts] if fixpoint(network) else None


@pytest.mark.parametrize("unit", [1, 10**9])
@pytest.mark.parametrize(
    ("windows", "durations", "last"),
    [
        ([(0, 5), (0, 5), (0, 5)], [3, 3, 3], None),
        ([(0, 14), (1, 17), (14, 30)], [11, 10, 5], (21, 30)),
        ([(5, 10), (5, 10), (13, 17), (4, 26)], [3, 3, 5, 4], (11, 26)),
        ([(0, 14), (1, 17), (4, 18)], [11, 10, 2], (4, 15)),
    ],
    ids=["overload", "detectable precedences", "edge finding", "not last"],
)
def test_each_rule_of_no_overlap_in_both_directions(windows, durations, last, unit):
    lengths = [unit * duration for duration in durations]
    forwards = [(unit * low, unit * high) for low, high in windows]

    def mirrored(bounds):
        return [(-high - d, -low - d) for (low, high), d in zip(bounds, lengths, strict=True)]

    def machine(starts, constants):
        return c.NoOverlap(starts, constants(lengths))

    found, backwards = bounds_after(forwards, machine), bounds_after(mirrored(forwards), machine)
    assert (found and found[-1]) == (last and (unit * last[0], unit * last[1]))
    assert found == (backwards and mirrored(backwards))


def test_a_task_jumps_over_the_profile_whatever_the_horizon():
    far = 10**9

    def resource(starts, constants):
        lengths, demands = constants([far, far, far, 5]), constants([1, 1, 2, 2])
        return c.Cumulative(starts, lengths, demands, *constants([3]))

    windows = [(0, 0), (3, 3), (4 * far, 4 * far), (0, 5 * far - 1)]
    assert bounds_after(windows, resource)[-1] == (far, 4 * far - 5)


def test_sizes_and_capacity_follow_the_profile():
    model = IntegerModel()
    duration, demand, capacity = (model.variable([(low, 9)]) for low in (2, 1, 0))
    zero, one, two, six, nine = map(model.constant, (0, 1, 2, 6, 9))
    model.add(c.Cumulative([zero, one, six], [duration, two, one], [demand, two, nine], capacity))
    network = posted(model)
    assert fixpoint(network)
    assert network.store.high[[duration, demand]].tolist() == [6, 7]
    assert network.store.low[capacity] == 9


def test_a_long_machine_refuses_an_overlap_of_distant_tasks():
    size = 3 * no_overlap.NEIGHBOURS

    def machine(starts, constants):
        return c.NoOverlap(starts, constants([5] + [0] * size), strict=True)

    assert bounds_after([(0, 0)] * size + [(2, 2)], machine) is None
    assert bounds_after([(0, 0)] * size + [(2, 9)], machine)[-1] == (5, 9)


@pytest.mark.parametrize("size", [6, 150])
def test_a_circuit_needs_a_way_out_of_each_part(size):
    model, half = IntegerModel(), size // 2
    successors = [model.variable([(-3, size - 4)]) for _ in range(size)]
    model.add(c.Circuit(successors, first=-3))
    network = posted(model)
    for variable in successors[half:]:
        assert fixpoint(network)
        narrow(network.store, variable, half - 3, size)
    assert not fixpoint(network)


def test_unbounded_successors_make_every_tour():
    model = IntegerModel()
    successors, predecessors = ([model.variable() for _ in range(5)] for _ in range(2))
    model.add(c.Circuit(successors))
    model.add(c.Inverse(successors, predecessors))
    assert len(set(solutions(model, 5))) == 24


def test_large_tables_add_one_word_to_a_node():
    model, rows = IntegerModel(), list(itertools.product(range(12), repeat=4))
    for _ in range(20):
        model.add(c.Table([model.variable([(0, 11)]) for _ in range(4)], rows))
    assert posted(model).store.memory_size == 1
