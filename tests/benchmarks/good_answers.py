"""The best answer after five seconds on one core, beside Chuffed's and CP-SAT's.

MINIZINC_BENCHMARKS names a checkout of MiniZinc/minizinc-benchmarks. GOOD_ANSWERS names a CSV file
of its instances, with the columns family, model, data, goal (min or max) and chuffed, which is
Chuffed's answer or empty.

For the unseen models, CHUFFED names Chuffed's solver configuration (.msc), with the full path of
its executable. MINIZINC_CHALLENGE and MINIZINC_FLATTENED are as in `minizinc_unseen`.
"""

import csv
import json
import math
import os
import subprocess
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from statistics import fmean

import pslib
from pslib import datasets
from tests.benchmarks.minizinc_corpus import PATIENCE, flatten
from tests.benchmarks.minizinc_gecode import objectives_in, run, showing_objective
from tests.benchmarks.minizinc_unseen import new_families
from tests.benchmarks.races import row

SECONDS, SEEDS = 5, range(3)
UNPROVED = {"ta11": 1361, "ta41": 2018}  # JSPLIB's upper bounds


def checked_run(problem, seed):
    """`solve` checks its last solution against every constraint before it returns."""
    result = pslib.solve(problem, "fast", time_limit=SECONDS, seed=seed)
    assert result.seconds < SECONDS + 1
    return result


def against_chuffed(instances, seeds):
    """Each instance is a name, a problem and Chuffed's answer or None. A star marks a proof."""
    tallies = [Counter() for _ in seeds]
    row("model", "Chuffed", *(f"seed {seed}" for seed in seeds))
    for name, problem, answer in instances:
        sign, cells = problem.formulation().objective.sign, []
        theirs = math.inf if answer is None else sign * answer
        for seed, tally in zip(seeds, tallies, strict=True):
            result = checked_run(problem, seed)
            ours = math.inf if result.solution is None else sign * result.objective
            is_proof = result.status == "optimal"
            assert ours <= theirs or result.status == "limit"
            tally["better" if ours < theirs else "worse" if ours > theirs else "equal"] += 1
            tally.update(proved=is_proof, none=ours == math.inf)
            cells.append(f"{result.objective}{'*' * is_proof}")
        row(name, str(answer), *cells)
    for name in ("better", "equal", "worse", "none", "proved"):
        row(name, "", *(tally[name] for tally in tallies))


def recorded_answers():
    folder = Path(os.environ["MINIZINC_BENCHMARKS"])
    with open(os.environ["GOOD_ANSWERS"], newline="") as file:
        for one in csv.DictReader(file):
            with warnings.catch_warnings(action="ignore"):
                problem = pslib.read(folder / one["model"], data=folder / one["data"])
            yield one["family"], problem, int(one["chuffed"]) if one["chuffed"] else None


def models():
    """Preset fast against Chuffed's recorded answers."""
    against_chuffed(recorded_answers(), SEEDS)


def chuffed_answer(files, flatzinc):
    """The better of free search and of free search that follows its best solution."""
    solver = Path(os.environ["CHUFFED"])
    if not flatzinc.exists():
        flags = "-c --output-mode dzn --no-output-ozn --fzn"
        run("minizinc", "--solver", solver, *flags.split(), flatzinc, *files, seconds=PATIENCE)
    goal, text = showing_objective(flatzinc.read_text())
    shown = flatzinc.with_suffix(".goal.fzn")
    shown.write_text(text)
    command = json.loads(solver.read_text())["executable"], "-f", "-t", str(1000 * SECONDS)
    printed = "".join(run(*command, *more, shown, seconds=PATIENCE) for more in ([], ["--sbps"]))
    return (min if goal == "minimize" else max)(objectives_in(printed), default=None)


def fresh_answers(folder):
    for name, attempts in new_families(Path(os.environ["MINIZINC_CHALLENGE"])).items():
        if not (files := flatten(attempts, folder / name)):
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                problem = pslib.read(folder / f"{name}.fzn")
            if problem.optimises:
                yield name, problem, chuffed_answer(files, folder / f"{name}.chuffed.fzn")
        except (pslib.InputError, subprocess.SubprocessError) as error:
            row(name, f"left out: {str(error)[-80:]!r}")


def unseen_models():
    """Preset fast against Chuffed, on families that played no part in tuning the neighbourhoods."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(os.environ.get("MINIZINC_FLATTENED") or scratch)
        against_chuffed(fresh_answers(folder), SEEDS[:1])


def cp_sat_makespan(shop, seed):
    from ortools.sat.python import cp_model

    model, solver, machines = cp_model.CpModel(), cp_model.CpSolver(), {}
    makespan, starts = model.new_int_var(0, shop.horizon(), "makespan"), {}
    for job, operations in enumerate(shop.jobs):
        end = 0
        for step, (machine, duration) in enumerate(operations):
            start = starts[f"job{job}_{step}"] = model.new_int_var(0, shop.horizon(), "")
            machines.setdefault(machine, []).append(
                model.new_fixed_size_interval_var(start, duration, "")
            )
            model.add(start >= end)
            end = start + duration
        model.add(makespan >= end)
    for tasks in machines.values():
        model.add_no_overlap(tasks)
    model.minimize(makespan)
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    solver.parameters.catch_sigint_signal, solver.parameters.max_time_in_seconds = False, SECONDS
    assert solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    shop.check({name: solver.value(one) for name, one in (starts | {"makespan": makespan}).items()})
    return solver.value(makespan)


def shops():
    """Preset fast and CP-SAT on the public job shops: per cent above the best known makespan."""
    ours, theirs = [], []
    row("shop", "size", "best known", *(f"seed {seed}" for seed in SEEDS), "pslib %", "CP-SAT %")
    for path in sorted((datasets.public_folder() / "jobshop").glob("*.txt")):
        shop, best = pslib.read(path), datasets.optimum(path.stem) or UNPROVED[path.stem]
        results = [checked_run(shop, seed) for seed in SEEDS]
        for result in results:
            shop.check(result.solution)
        ours.append(fmean(100 * (result.objective / best - 1) for result in results))
        theirs.append(fmean(100 * (cp_sat_makespan(shop, seed) / best - 1) for seed in SEEDS))
        cells = (f"{one.objective}{'*' * (one.status == 'optimal')}" for one in results)
        row(path.stem, f"{len(shop.jobs)}x{len(shop.jobs[0])}", best, *cells, ours[-1], theirs[-1])
    row("mean", *[""] * (2 + len(SEEDS)), fmean(ours), fmean(theirs))
