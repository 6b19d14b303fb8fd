"""Time to the answer, beside Gecode and CP-SAT."""

from statistics import geometric_mean, median

import numpy as np

import pslib
from pslib import datasets
from tests.benchmarks.peers import cp_sat, gecode
from tests.search.test_published import GECODE_FAILS, TABLE_1

TIME_LIMIT = 30


def public(pattern):
    paths = sorted(datasets.public_folder().glob(pattern))
    if not paths:
        raise SystemExit(
            "The benchmarks need the public data: run `pslib fetch` or set PSLIB_DATA."
        )
    return {path.stem: pslib.read(path) for path in paths}


def row(*cells):
    texts = [f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(f"{texts[0]:<28}", *(f"{text:>12}" for text in texts[1:]), flush=True)


def same_tree():
    """labelling, DFS and lex against Gecode; the median of 3 runs each"""
    row("instance", "fails", "pslib s", "Gecode s", "ratio", "copying s", "ratio")
    ratios = []
    for file, fails in GECODE_FAILS.items():
        ((name, square),) = public(f"latin/{file}").items()
        options = {"branching": "labelling", "strategy": "dfs", "heuristic": "lex"}
        runs = [(pslib.solve(square, **options), gecode(square), gecode(square, 1)) for _ in "123"]
        for answer in sum(runs, ()):
            square.check(answer.solution)
            assert answer.fails == fails
        ours, default, copying = (
            median(a.seconds for a in side) for side in zip(*runs, strict=True)
        )
        ratios.append((default / ours, copying / ours))
        row(name, fails, ours, default, default / ours, copying, copying / ours)
    default, copying = map(geometric_mean, zip(*ratios, strict=True))
    row("geometric mean", "", "", "", default, "", copying)


def against_cp_sat(problems):
    row("instance", "nodes", "pslib s", "CP-SAT s", "ratio")
    times, losses = [], []
    for name, problem in problems.items():
        ours, theirs = (
            pslib.solve(problem, "fast", time_limit=TIME_LIMIT),
            cp_sat(problem, TIME_LIMIT),
        )
        _check(name, problem, ours, theirs)
        finished = ours.status != "limit", theirs.finished
        seconds = [
            a.seconds if f else TIME_LIMIT for a, f in zip((ours, theirs), finished, strict=True)
        ]
        shown = [time if done else "time-out" for time, done in zip(seconds, finished, strict=True)]
        row(name, ours.nodes, *shown, seconds[1] / seconds[0])
        times.append(seconds)
        losses += [name] * (seconds[0] > seconds[1])
    ours, theirs = map(geometric_mean, zip(*times, strict=True))
    row("geometric mean", "", ours, theirs, theirs / ours)
    print("losses:", ", ".join(losses) or "none")


def _check(name, problem, ours, theirs):
    for answer in (ours, theirs):
        if answer.solution is not None:
            problem.check(answer.solution)
    assert ours.status != "infeasible"
    if problem.kind == "tsp":
        proved = [ours.objective] * (ours.status == "optimal")
        proved += [problem.length(theirs.solution)] if theirs.finished else []
        assert len({*proved, datasets.optimum(name)} - {None}) <= 1
        assert all(ours.bound <= optimum for optimum in proved)


def csplib():
    """preset fast against CP-SAT on the CSPLib squares"""
    against_cp_sat(public("latin/csplib/*.dzn"))


def fresh_squares():
    """preset fast against CP-SAT on 24 squares of order 30 that played no part in tuning"""
    sizes = [(holes, balanced) for holes in (320, 350, 375) for balanced in (True, False)]
    squares = [
        pslib.generate.latin_square(30, holes, balanced, seed=900_000 + 10 * holes + draw)
        for holes, balanced in sizes
        for draw in range(4)
    ]
    against_cp_sat({square.name: square for square in squares})


def qwh():
    """preset fast against CP-SAT on the qwh squares"""
    against_cp_sat(public("latin/qwh/*.pls"))


def tsplib():
    """preset fast against CP-SAT to proved optimality: symmetric to 105 cities, then asymmetric"""
    against_cp_sat({name: tsp for name, tsp in public("tsplib/*.tsp").items() if tsp.size <= 105})
    against_cp_sat(public("tsplib/*.atsp"))


def generated():
    """preset fast against CP-SAT on generated symmetric and asymmetric TSPs, then squares"""
    cases = [(size, layout) for layout in ("uniform", "clustered", "grid") for size in (45, 75, 99)]
    tours = {
        f"{layout}-{size}": pslib.generate.tsp(size, layout, seed=77) for size, layout in cases
    }
    whole = {name: pslib.TSP(tsp.distances.round()) for name, tsp in tours.items()}
    against_cp_sat(whole)
    rng = np.random.default_rng(77)
    against_cp_sat(
        {
            f"{name}-skewed": pslib.TSP(
                (tsp.distances * rng.uniform(1, 1.3, (tsp.size,) * 2)).round()
            )
            for name, tsp in whole.items()
            if tsp.size <= 75
        }
    )
    squares = [
        pslib.generate.latin_square(order, holes, balanced=balanced, seed=77)
        for order, holes in ((25, 250), (30, 340), (35, 430))
        for balanced in (True, False)
    ]
    against_cp_sat({square.name: square for square in squares})


def large_tsp():
    """preset fast with a 10 s limit, from 120 cities up; percentages from the optimum"""
    row("instance", "status", "seconds", "tour %", "bound %")
    for name, tsp in public("tsplib/*.tsp").items():
        if tsp.size > 105 and (optimum := datasets.optimum(name)):
            result = pslib.solve(tsp, "fast", time_limit=10)
            tsp.check(result.solution)
            assert result.bound <= optimum <= tsp.length(result.solution)
            gaps = (100 * (length / optimum - 1) for length in (result.objective, result.bound))
            row(name, result.status, result.seconds, *gaps)


def table_1():
    """preset paper, to the known optimum"""
    row("instance", "seconds", "fails", "discrepancy")
    for name, optimum in TABLE_1.items():
        result = pslib.solve(public(f"tsplib/{name}.tsp")[name], target=optimum)
        assert result.objective == optimum
        row(name, result.seconds, result.fails, result.discrepancy)


def additive_bound():
    """nodes to a proof with preset paper, without and with additive bounding"""
    problems = {name: public(f"tsplib/{name}.tsp")[name] for name in TABLE_1}
    problems |= {f"uniform-30-{seed}": pslib.generate.tsp(30, seed=seed) for seed in range(30)}
    row("set-up", "proofs", "helped", "mean ratio", "best ratio")
    for branching in ("partitioning", "labelling"):
        ratios = []
        for problem in problems.values():
            options = {"branching": branching, "node_limit": 300_000}
            plain, additive = (pslib.solve(problem, additive_bound=on, **options) for on in (0, 1))
            if plain.status == "optimal":
                assert (additive.status, additive.objective) == ("optimal", plain.objective)
                ratios.append(plain.nodes / additive.nodes)
        helped = sum(ratio > 1 for ratio in ratios)
        row(branching, len(ratios), helped, geometric_mean(ratios), max(ratios))
