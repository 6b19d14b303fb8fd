"""How much faster a sweep is on all cores than on one: python -m tests.benchmarks.sweep"""

import time

import pslib


def timed_sweep(squares, workers):
    start = time.perf_counter()
    branchings = ["labelling", "partitioning"]
    runs = pslib.compare(
        squares, branching=branchings, node_limit=50_000, workers=workers, progress=False
    )
    return time.perf_counter() - start, list(runs.fails)


def main():
    squares = [pslib.generate.latin_square(27, 280, True, seed) for seed in range(40)]
    timed_sweep(squares[:1], workers=1)
    alone, expected = timed_sweep(squares, workers=1)
    print(f"one core: {alone:.1f} s for {len(expected)} runs")
    for workers in ("that have to start", "that are already running"):
        together, fails = timed_sweep(squares, workers=None)
        assert fails == expected
        print(f"all cores, with workers {workers}: {together:.1f} s, {alone / together:.2f}x")


if __name__ == "__main__":
    main()
