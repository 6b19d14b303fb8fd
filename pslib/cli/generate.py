"""Write a seeded random Latin square or TSP."""

import argparse
import sys

from pslib import generate
from pslib.io.writing import problem_text, write
from pslib.problems.latin import LatinSquare
from pslib.problems.tsp import TSP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add a sub-command for each kind of problem."""
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)
    latin = kinds.add_parser("latin", help="a partial Latin square that has a completion")
    latin.add_argument("--order", type=int, required=True, help="the number of rows")
    latin.add_argument("--holes", type=int, required=True, help="the number of empty cells")
    latin.add_argument(
        "--balanced", action="store_true", help="spread the holes evenly over rows and columns"
    )
    tsp = kinds.add_parser("tsp", help="cities in the plane, with rounded distances")
    tsp.add_argument("--cities", type=int, required=True, help="the number of cities")
    tsp.add_argument(
        "--layout", choices=generate.LAYOUTS, default="uniform", help="default: %(default)s"
    )
    for kind, suffixes in ((latin, ".pls, .dzn, .json, .txt or .csv"), (tsp, ".tsp or .csv")):
        kind.add_argument("--seed", type=int, default=0, help="default: %(default)s")
        kind.add_argument(
            "-o", "--out", metavar="FILE", help=f"a {suffixes} file (default: standard output)"
        )


def run(arguments: argparse.Namespace) -> int:
    """Generate one instance."""
    problem = _generate(arguments)
    if arguments.out in (None, "-"):
        sys.stdout.write(problem_text(problem, ".tsp" if problem.kind == "tsp" else ".pls"))
    else:
        write(problem, arguments.out)
    return 0


def _generate(arguments: argparse.Namespace) -> TSP | LatinSquare:
    seed = arguments.seed
    if arguments.kind == "tsp":
        return generate.tsp(arguments.cities, arguments.layout, seed)
    return generate.latin_square(arguments.order, arguments.holes, arguments.balanced, seed)
