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
    """Holes start without their lines' clues, which spares the default solver much search."""
    order, problem = len(clues), constraint.Problem()
    cells = list(itertools.product(range(order), repeat=2))
    families = [lambda row, _: row, lambda _, column: column]
    if box:
        families.append(lambda row, column: row // box * box + column // box)
    lines = [
        [cell for cell in cells if family(*cell) == number]
        for family, number in itertools.product(families, range(order))
    ]
    for row, column in cells:
        seen = {clues[r][c] for line in lines if (row, column) in line for r, c in line}
        free = [symbol for symbol in range(1, order + 1) if symbol not in seen]
        problem.addVariable((row, column), [clues[row][column]] if clues[row][column] else free)
    for line in lines:
        problem.addConstraint(constraint.AllDifferentConstraint(), line)
    return problem


def sudokus():
    lines = (pslib.datasets.public_folder() / "sudoku" / "top95.txt").read_text().split()
    grids = ([int(symbol) for symbol in line.replace(".", "0")] for line in lines)
    return [latin_problem([grid[i : i + 9] for i in range(0, 81, 9)], box=3) for grid in grids]


def quasigroup():
    return [latin_problem(pslib.datasets.load("qwh.order18.holes120").clues.tolist())]


def money():
    """SEND + MORE = MONEY as one function, which is too large for a table."""
    problem = constraint.Problem()
    problem.addVariables("sendory", range(10))
    problem.addVariable("m", [1])
    problem.addConstraint(constraint.AllDifferentConstraint())
    problem.addConstraint(
        lambda s, e, n, d, o, r, y, m: (
            1000 * (s + m) + 100 * (e + o) + 10 * (n + r) + d + e
            == 10000 * m + 1000 * o + 100 * n + 10 * e + y
        )
    )
    return [problem]


class Peaceful(constraint.Constraint):
    """Two queens, as a user's class."""

    def __call__(self, variables, domains, assignments, forwardcheck=False):
        left, right = variables
        if left in assignments and right in assignments:
            return abs(assignments[left] - assignments[right]) not in (0, right - left)
        return not forwardcheck or self.forwardCheck(variables, domains, assignments)


def queens_by_class(size=9):
    problem = constraint.Problem()
    problem.addVariables(range(size), range(size))
    for pair in itertools.combinations(range(size), 2):
        problem.addConstraint(Peaceful(), pair)
    return [problem]


def unconstrained():
    problem = constraint.Problem()
    problem.addVariables(range(5), range(10))
    return [problem]


CASES = {
    "queens": (queens, "getSolutions"),
    "magic": (magic_squares, "getSolutions"),
    "sudoku": (sudokus, "getSolution"),
    "qwh": (quasigroup, "getSolution"),
}
#: Run only when named: models whose time goes to Python's side, in calls or in solutions.
IN_PYTHON = {
    "money": (money, "getSolutions"),
    "class": (queens_by_class, "getSolutions"),
    "free": (unconstrained, "getSolutions"),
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
    """Judge solutions by python-constraint's own constraints, and lists by each other too."""
    found, domains = ours if isinstance(ours, list) else [ours], problem._variables
    assert len({tuple(answer.values()) for answer in found}) == len(found) > 0
    for answer in found:
        assert all(answer[name] in domain for name, domain in domains.items())
        for rule, scope in problem._constraints:
            assert rule(scope or list(domains), domains, answer)
    if isinstance(theirs, list):
        assert _ordered(ours) == _ordered(theirs)
    return len(found)


def _ordered(solutions):
    return sorted(sorted(solution.items()) for solution in solutions)


def measure(problem, method, limit):
    """Seconds for pslib and for the default solver, whether that timed out, and the solutions."""
    outcome = timed_in_child(problem, method, limit)
    problem.setSolver(pslib.Solver())
    getattr(problem, method)()  # loads the compiled kernels
    runs = [timed(problem, method) for _ in range(OUR_REPEATS)]
    found = check(problem, runs[0][1], outcome and outcome[1])
    ours = statistics.median(seconds for seconds, _ in runs)
    return ours, outcome[0] if outcome else limit, outcome is None, found


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES | IN_PYTHON))
    parser.add_argument("--limit", type=float, default=120, help="seconds for one problem")
    arguments = parser.parse_args()
    headings = ("case", "solutions", "pslib s", "default s", "ratio", "least ratio", "time-outs")
    print(*(f"{heading:>11}" for heading in headings))
    ratios = []
    for name in arguments.cases or CASES:
        build, method = (CASES | IN_PYTHON)[name]
        rows = [measure(problem, method, arguments.limit) for problem in build()]
        ours, theirs, timeouts, found = map(sum, zip(*rows, strict=True))
        least = min(row[1] / row[0] for row in rows)
        ratios.append(theirs / ours)
        figures = (f"{figure:.4g}" for figure in (ours, theirs, ratios[-1], least))
        print(*(f"{cell:>11}" for cell in (name, found, *figures, timeouts)), flush=True)
    print(f"geometric mean of the ratios: {statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
