"""Time pslib.Solver and python-constraint's default solver on the same Problem objects.

    python tests/benchmarks/python_constraint.py [CASE ...] [--limit SECONDS]

Each time is that of getSolution or getSolutions, so it includes pslib's translation. The public
files are looked for where `pslib fetch` puts them, or in the folder that PSLIB_DATA names.
"""

import argparse
import itertools
import multiprocessing
import statistics
import time

import constraint

import pslib

OUR_REPEATS = 3


def queens(size=10):
    problem = constraint.Problem()
    problem.addVariables(range(size), range(size))
    for left, right in itertools.combinations(range(size), 2):
        problem.addConstraint(
            lambda a, b, gap=right - left: a != b and abs(a - b) != gap, (left, right)
        )
    return [problem]


def magic_squares():
    problem = constraint.Problem()
    problem.addVariables(range(16), range(1, 17))
    problem.addConstraint(constraint.AllDifferentConstraint())
    lines = [[0, 5, 10, 15], [3, 6, 9, 12]]
    lines += [list(range(4 * i, 4 * i + 4)) for i in range(4)]
    lines += [list(range(i, 16, 4)) for i in range(4)]
    for line in lines:
        problem.addConstraint(constraint.ExactSumConstraint(34), line)
    return [problem]


def latin_problem(clues, box=None):
    order, problem = len(clues), constraint.Problem()
    cells = list(itertools.product(range(order), repeat=2))
    for row, column in cells:
        clue = clues[row][column]
        problem.addVariable((row, column), [clue] if clue else range(1, order + 1))
    families = [lambda row, _: row, lambda _, column: column]
    if box:
        families.append(lambda row, column: row // box * box + column // box)
    for family, number in itertools.product(families, range(order)):
        members = [cell for cell in cells if family(*cell) == number]
        problem.addConstraint(constraint.AllDifferentConstraint(), members)
    return problem


def sudokus():
    lines = (pslib.datasets.public_folder() / "sudoku" / "top95.txt").read_text().split()
    grids = ([int(symbol) for symbol in line.replace(".", "0")] for line in lines)
    return [latin_problem([grid[i : i + 9] for i in range(0, 81, 9)], box=3) for grid in grids]


def quasigroup():
    return [latin_problem(pslib.datasets.load("qwh.order18.holes120").clues.tolist())]


CASES = {
    "queens": (queens, "getSolutions"),
    "magic": (magic_squares, "getSolutions"),
    "sudoku": (sudokus, "getSolution"),
    "qwh": (quasigroup, "getSolution"),
}


def timed(problem, method):
    start = time.perf_counter()
    answer = getattr(problem, method)()
    return time.perf_counter() - start, answer


def timed_in_child(problem, method, limit):
    """The default solver has no time limit, so it runs in a fork that can be ended."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sender.send(timed(problem, method))
    )
    child.start()
    outcome = receiver.recv() if receiver.poll(limit) else None
    child.kill()
    child.join()
    return outcome


def check(problem, ours, theirs):
    """Judge single answers by python-constraint's own constraints, and lists by each other."""
    if isinstance(ours, list):
        assert ours and (theirs is None or _ordered(ours) == _ordered(theirs))
        return
    for answer in [ours] if theirs is None else [ours, theirs]:
        assert all(answer[name] in domain for name, domain in problem._variables.items())
        assert all(rule(scope, problem._variables, answer) for rule, scope in problem._constraints)


def _ordered(solutions):
    return sorted(sorted(solution.items()) for solution in solutions)


def measure(problem, method, limit):
    """Seconds for pslib and for the default solver, and whether that ran out of time."""
    outcome = timed_in_child(problem, method, limit)
    problem.setSolver(pslib.Solver())
    getattr(problem, method)()  # loads the compiled kernels
    runs = [timed(problem, method) for _ in range(OUR_REPEATS)]
    check(problem, runs[0][1], outcome and outcome[1])
    ours = statistics.median(seconds for seconds, _ in runs)
    return ours, outcome[0] if outcome else limit, outcome is None


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--limit", type=float, default=120, help="seconds for one problem")
    arguments = parser.parse_args()
    print(f"{'case':<8}{'pslib s':>10}{'default s':>11}{'ratio':>9}{'least':>9}{'time-outs':>11}")
    ratios = []
    for name in arguments.cases or CASES:
        build, method = CASES[name]
        rows = [measure(problem, method, arguments.limit) for problem in build()]
        ours, theirs, timeouts = map(sum, zip(*rows, strict=True))
        least = min(row[1] / row[0] for row in rows)
        ratios.append(theirs / ours)
        print(f"{name:<8}{ours:>10.4f}{theirs:>11.2f}{ratios[-1]:>9.1f}{least:>9.1f}{timeouts:>11}")
    print(f"geometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
