"""The TSP with time windows. It is FlatZinc, which can say that the times are no decisions."""

from itertools import accumulate, pairwise
from typing import Any

from pslib.errors import InputError
from pslib.families.draws import Dice, distance, permutation, size
from pslib.io import read_bytes


def tsp_with_time_windows(cities: int = 14, seed: int = 0, slack: int = 200) -> Any:
    """Find a shortest tour that leaves city 1 at time 0, and visits each other city in its window.

    Travel takes as long as its distance, and waiting is free. A window reaches up to `slack` either
    side of the visit in a hidden tour, so there is always a solution. A solution has the `length`,
    and a list `next` of the city that follows each city, counted from 1.

    Parameters
    ----------
    cities : int
        From 2 to 100.
    seed : int
        The same seed gives the same instance on every machine.
    slack : int
        Less makes the windows tighter.

    Returns
    -------
    FlatZinc
    """
    cities, slack = size(cities, 100, "the number of cities"), size(slack, 100_000, "the slack")
    if cities < 2:
        raise InputError("a tour needs at least 2 cities")
    dice = Dice(seed)
    places = dice.places(cities)
    legs = [[distance(one, other) for other in places] for one in places]
    hidden = [0, *(1 + permutation(cities - 1, dice.draw)).tolist()]
    visits = accumulate(legs[one][other] for one, other in pairwise(hidden))
    windows = {0: (0, 0)} | {
        city: (max(0, time - dice.roll(0, slack)), time + dice.roll(0, slack))
        for city, time in zip(hidden[1:], visits, strict=True)
    }
    problem = read_bytes(_flatzinc(legs, windows).encode(), "windows.fzn")
    problem._set(name=f"TSP with time windows {cities}, seed {seed}")
    return problem


def _flatzinc(legs: list[list[int]], windows: dict[int, tuple[int, int]]) -> str:
    count, longest = len(legs), max(map(max, legs))
    end = max(latest for _, latest in windows.values()) + longest
    variables, constraints = [], []
    for i, row in enumerate(legs):
        variables += [f"var 1..{count}: next{i}", f"var 0..{longest}: leg{i}"]
        variables += [f"var {windows[i][0]}..{windows[i][1]}: time{i}", f"var 0..{end}: then{i}"]
        constraints += [
            f"array_int_element(next{i}, {row}, leg{i})",
            f"array_var_int_element(next{i}, arrivals, then{i})",
            f"int_lin_le([1, 1, -1], [time{i}, leg{i}, then{i}], 0)",
        ]
    nexts, lengths = (", ".join(f"{name}{i}" for i in range(count)) for name in ("next", "leg"))
    times = ", ".join(f"time{i}" for i in range(1, count))
    items = [
        *variables,
        f"var 0..{count * longest}: length :: output_var",
        f"array [1..{count}] of var int: next :: output_array([1..{count}]) = [{nexts}]",
        f"array [1..{count}] of var int: arrivals = [{end}, {times}]",
        *(f"constraint {one}" for one in constraints),
        "constraint pslib_circuit(next, 1)",
        f"constraint int_lin_eq({[1] * count + [-1]}, [{lengths}, length], 0)",
        "solve :: int_search(next, first_fail, indomain_min, complete) minimize length",
    ]
    return "".join(f"{item};\n" for item in items)
