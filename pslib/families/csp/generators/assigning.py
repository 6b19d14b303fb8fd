"""Give each item one of several places, or take it or leave it: python-constraint models."""

from collections.abc import Collection, Hashable, Mapping
from itertools import combinations
from typing import Any

from pslib.families.csp.python_constraint.constraint_package import constraint
from pslib.families.csp.python_constraint.problem import CSP
from pslib.families.draws import Dice, distance, size


def generalised_assignment(jobs: int = 25, machines: int = 5, seed: int = 0) -> CSP:
    """Give each job a machine, within the machines' capacities, at least cost.

    On each machine a job has its own cost, from 1 to 99, and its own load, from 2 to 9. A machine
    can take 85% of an even share of its loads, and at least its load under a hidden plan, so there
    is always a solution. Variable "job3" is the machine of job 3, counted from 0.

    Parameters
    ----------
    jobs, machines : int
        At most 500 and 50.
    seed : int
        The same seed gives the same instance on every machine.

    Returns
    -------
    CSP
    """
    jobs = size(jobs, 500, "the number of jobs")
    machines = size(machines, 50, "the number of machines")
    dice, model = Dice(seed), constraint.Problem()
    costs = {f"job{job}": dice.costs(machines) for job in range(jobs)}
    model.addVariables(costs, range(machines))
    loads = [dice.row(jobs, 2, 9) for _ in range(machines)]
    planned = [0] * machines
    for job in range(jobs):
        _, machine = min((planned[m] + 3 * loads[m][job], m) for m in range(machines))
        planned[machine] += loads[machine][job]
    for machine, row in enumerate(loads):
        capacity = max(planned[machine], 85 * sum(row) // (100 * machines))
        limit_load(model, dict(zip(costs, row, strict=True)), [machine], capacity)
    return CSP(model, minimise=costs, name=f"generalised assignment {jobs}x{machines}, seed {seed}")


def cheapest_latin_square(order: int = 6, seed: int = 0) -> CSP:
    """Fill an empty Latin square, where each symbol has a cost from 1 to 99 in each cell.

    A variable is a cell (row, column). Rows, columns and symbols count from 0.

    Parameters
    ----------
    order : int
        The side of the square, at most 30.
    seed : int
        The same seed gives the same instance on every machine.

    Returns
    -------
    CSP
    """
    lines = range(size(order, 30, "the order"))
    dice, model = Dice(seed), constraint.Problem()
    costs = {(row, column): dice.costs(len(lines)) for row in lines for column in lines}
    model.addVariables(costs, lines)
    for line in lines:
        model.addConstraint(constraint.AllDifferentConstraint(), [(line, i) for i in lines])
        model.addConstraint(constraint.AllDifferentConstraint(), [(i, line) for i in lines])
    return CSP(model, minimise=costs, name=f"cheapest Latin square {len(lines)}, seed {seed}")


def facility_location(customers: int = 16, sites: int = 6, seed: int = 0) -> CSP:
    """Open sites, and serve each customer from one of them, at least rent plus distance.

    A customer needs 1 to 5 units. A site costs 30 to 90, and can supply 1.6 times an even share of
    the demand, or more if there would otherwise be no solution. Variable "customer3" is a site,
    counted from 0, and "site2" is "open" or "closed".

    Parameters
    ----------
    customers, sites : int
        At most 200 and 50.
    seed : int
        The same seed gives the same instance on every machine.

    Returns
    -------
    CSP
    """
    customers = size(customers, 200, "the number of customers")
    sites = size(sites, 50, "the number of sites")
    dice, model = Dice(seed), constraint.Problem()
    depots, costs = dice.places(sites), dict[str, dict[Hashable, int]]()
    for customer, place in enumerate(dice.places(customers)):
        costs[f"customer{customer}"] = {i: distance(place, depot) for i, depot in enumerate(depots)}
    model.addVariables(costs, range(sites))
    demands: dict[Hashable, int] = {customer: dice.roll(1, 5) for customer in costs}
    total = sum(demands.values())
    capacity = max(16 * total // (10 * sites), total // sites + 5)
    for number in range(sites):
        site, clash = f"site{number}", [number, "closed"]
        model.addVariable(site, ["closed", "open"])
        costs[site] = {"closed": 0, "open": dice.roll(30, 90)}
        limit_load(model, demands | {site: capacity}, clash, capacity)
        for served in demands:  # implied, but it tightens a linear relaxation
            limit_load(model, {served: 1, site: 1}, clash, 1)
    return CSP(model, minimise=costs, name=f"facility location {customers}x{sites}, seed {seed}")


def timetable(exams: int = 32, periods: int = 6, seed: int = 0) -> CSP:
    """Give each exam a period, which costs 1 to 99, so that no student has two exams at once.

    There are as many students as exams. Each takes up to four, which differ in a hidden timetable,
    so there is always a solution. Variable "exam3" is the period of exam 3, counted from 0.

    Parameters
    ----------
    exams, periods : int
        At most 1,000 and 50.
    seed : int
        The same seed gives the same instance on every machine.

    Returns
    -------
    CSP
    """
    exams = size(exams, 1000, "the number of exams")
    periods = size(periods, 50, "the number of periods")
    dice, model = Dice(seed), constraint.Problem()
    costs = {f"exam{exam}": dice.costs(periods) for exam in range(exams)}
    model.addVariables(costs, range(periods))
    for _ in range(exams):
        taken = {exam % periods: f"exam{exam}" for exam in dice.row(4, 0, exams - 1)}
        if len(taken) > 1:
            model.addConstraint(constraint.AllDifferentConstraint(), list(taken.values()))
    return CSP(model, minimise=costs, name=f"timetable {exams}x{periods}, seed {seed}")


def graph_colouring(vertices: int = 70, colours: int = 5, seed: int = 0, degree: int = 13) -> CSP:
    """Colour a random graph so that neighbours differ. There is no objective.

    A vertex has about `degree` neighbours. They differ from it in a hidden colouring, so there is
    always a solution. Vertices and colours count from 0.

    Parameters
    ----------
    vertices, colours : int
        At most 1,000 and 50.
    seed : int
        The same seed gives the same instance on every machine.
    degree : int
        The mean number of neighbours.

    Returns
    -------
    CSP
    """
    vertices = size(vertices, 1000, "the number of vertices")
    colours, degree = size(colours, 50, "the number of colours"), size(degree, 1000, "the degree")
    dice, model = Dice(seed), constraint.Problem()
    model.addVariables(range(vertices), range(colours))
    hidden = dice.row(vertices, 0, colours - 1)
    pairs = [(a, b) for a, b in combinations(range(vertices), 2) if hidden[a] != hidden[b]]
    for pair in pairs:
        if dice.draw() * 2 * len(pairs) < degree * vertices:
            model.addConstraint(constraint.AllDifferentConstraint(), pair)
    return CSP(model, name=f"graph colouring {vertices}x{colours}, seed {seed}")


def knapsack(items: int = 24, resources: int = 4, seed: int = 0) -> CSP:
    """Choose the most valuable items that use at most half of each resource's total demand.

    An item uses 1 to 99 of each resource, and is worth its mean use plus 1 to 50. Variable "item3"
    is 1 if item 3 is taken, and otherwise 0.

    Parameters
    ----------
    items, resources : int
        At most 1,000 and 50.
    seed : int
        The same seed gives the same instance on every machine.

    Returns
    -------
    CSP
    """
    items = size(items, 1000, "the number of items")
    resources = size(resources, 50, "the number of resources")
    dice, model = Dice(seed), constraint.Problem()
    names = [f"item{item}" for item in range(items)]
    model.addVariables(names, [0, 1])
    uses = [dice.row(items, 1, 99) for _ in range(resources)]
    for row in uses:
        model.addConstraint(constraint.MaxSumConstraint(sum(row) // 2, row), names)
    worth = {
        name: sum(row[item] for row in uses) // resources + dice.roll(1, 50)
        for item, name in enumerate(names)
    }
    return CSP(model, maximise=worth, name=f"knapsack {items}x{resources}, seed {seed}")


def limit_load(
    model: Any, weights: Mapping[Hashable, int], values: Collection[Hashable], capacity: int
) -> None:
    """The variables that take one of `values` weigh no more than `capacity` together.

    A variable is counted once for each unit of its weight. That needs no helper variables, on
    which the search would branch too.
    """
    units = [variable for variable, weight in weights.items() for _ in range(weight)]
    if len(units) > capacity:
        elsewhere = constraint.SomeNotInSetConstraint(frozenset(values), len(units) - capacity)
        model.addConstraint(elsewhere, units)
