"""Write a seeded random instance."""

import argparse
import inspect
import sys

from pslib.family import FAMILIES
from pslib.io.writing import problem_text, write


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add a sub-command for each family, with a flag for each parameter of its generator."""
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)
    for family in FAMILIES.values():
        if not (family.generator and family.files):
            continue
        command = kinds.add_parser(family.kind, help=family.noun)
        parameters = inspect.signature(family.generator.function).parameters
        for name, text in {**family.generator.flags, "seed": "names the instance"}.items():
            kind, default = parameters[name].annotation, parameters[name].default
            if kind is bool:
                command.add_argument(f"--{name}", action="store_true", help=text)
            elif default is inspect.Parameter.empty:
                command.add_argument(f"--{name}", type=kind, required=True, help=text)
            else:
                text += f" (default: {default})"
                command.add_argument(f"--{name}", type=kind, default=default, help=text)
        text = f"a {', '.join(family.files.WRITERS)} file (default: standard output)"
        command.add_argument("-o", "--out", metavar="FILE", help=text)


def run(arguments: argparse.Namespace) -> None:
    """Generate one instance."""
    family = FAMILIES[arguments.kind]
    assert family.generator is not None
    given = {name: getattr(arguments, name) for name in (*family.generator.flags, "seed")}
    problem = family.generator.function(**given)
    if arguments.out in (None, "-"):
        sys.stdout.write(problem_text(problem, next(iter(family.files.WRITERS))))
    else:
        write(problem, arguments.out)
