"""Download public benchmark instances and check their hashes."""

import argparse

from pslib import datasets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `pslib.datasets.fetch`."""
    text = "sets (tsplib, latin, latin/qwh, sudoku, jobshop, minizinc) or instances (hk48)"
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{text}; default: all")
    text = "default: $PSLIB_DATA, or else your cache folder"
    parser.add_argument("--folder", metavar="DIR", help=text)
    parser.add_argument("--mirror", metavar="URL", help="default: $PSLIB_MIRROR, or else GitHub")


def run(arguments: argparse.Namespace) -> None:
    """Fetch the files, and print the folder that holds them."""
    from tqdm import tqdm

    with tqdm(unit="file", leave=False, disable=None) as bar:

        def advance(_done: int, total: int, _file: str) -> None:
            bar.total = total
            bar.update()

        folder = datasets.fetch(
            arguments.names, folder=arguments.folder, mirror=arguments.mirror, progress=advance
        )
    print(folder)
