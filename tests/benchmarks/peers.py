"""Gecode and OR-Tools CP-SAT on pslib's problems, one thread each."""

import itertools
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Answer(NamedTuple):
    seconds: float
    finished: bool
    solution: Any = None
    fails: int | None = None


@cache
def _gecode_driver():
    folder = tempfile.TemporaryDirectory()
    program, source = Path(folder.name, "driver"), Path(__file__).with_name("gecode_latin.cpp")
    libraries = [f"-lgecode{name}" for name in ("search", "minimodel", "int", "kernel", "support")]
    command = ["g++", "-O3", "-march=native", "-DNDEBUG", source, "-o", program, *libraries]
    if subprocess.run(command, check=False).returncode:
        raise SystemExit("The Gecode driver needs g++ and Debian's libgecode-dev.")
    return program, folder


def gecode(square, copy_distance=8):
    """`copy_distance` 8 is Gecode's default; with 1 it never recomputes a node."""
    text = " ".join(map(str, [square.order, *square.clues.ravel()]))
    command = [_gecode_driver()[0], str(copy_distance)]
    output = subprocess.run(command, input=text, text=True, capture_output=True, check=True)
    seconds, fails, *cells = output.stdout.split()
    rows = np.array(cells, dtype=int).reshape(-1, square.order).tolist()
    return Answer(float(seconds), True, rows or None, int(fails))


def cp_sat(problem, time_limit):
    """The time is the solver's alone: building the model in Python is left out."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False  # or it leaves Python without its handler
    solver.parameters.max_time_in_seconds = time_limit
    if problem.kind == "tsp":
        solver.parameters.linearization_level = 2
    read_solution = (_tour_model if problem.kind == "tsp" else _square_model)(model, problem)
    start = time.perf_counter()
    status = solver.solve(model)
    seconds = time.perf_counter() - start
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return Answer(seconds, finished, read_solution(solver) if found else None)


def _square_model(model, square):
    cells = [
        [model.new_int_var(clue or 1, clue or square.order, "") for clue in row]
        for row in square.clues.tolist()
    ]
    for line in (*cells, *zip(*cells, strict=True)):
        model.add_all_different(line)
    return lambda solver: [[solver.value(cell) for cell in row] for row in cells]


def _tour_model(model, tsp):
    pairs = itertools.permutations(range(tsp.size), 2)
    arcs = {arc: model.new_bool_var("") for arc in pairs if np.isfinite(tsp.distances[arc])}
    model.add_circuit([(*arc, used) for arc, used in arcs.items()])
    model.minimize(sum(int(tsp.distances[arc]) * used for arc, used in arcs.items()))

    def read_tour(solver):
        successor = dict(arc for arc, used in arcs.items() if solver.value(used))
        tour = [0]
        while len(tour) < tsp.size:
            tour.append(successor[tour[-1]])
        return [city + 1 for city in tour]

    return read_tour
