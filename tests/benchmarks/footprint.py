"""Memory, reaction to limits, and start-up, each measured in a fresh process where it matters."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time

import numpy

import pslib
from pslib import datasets
from tests.benchmarks.races import public, row

#: Problems at the size limits, as source for a fresh process.
LARGEST = {
    "5,000 points": "pslib.TSP(coordinates=numpy.random.default_rng(0).random((5000, 2)))",
    "5,000 asymmetric": "pslib.TSP(numpy.random.default_rng(0).integers(1, 1000, (5000, 5000)))",
    "order 256": "pslib.LatinSquare(numpy.zeros((256, 256), int))",
}
PEAK_MEMORY = """
import resource, sys, numpy, pslib
result = pslib.solve(eval(sys.argv[1]), **eval(sys.argv[2]))
print(result.nodes, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def _peak(file, **options):
    source = LARGEST.get(file) or f"pslib.read({str(datasets.public_folder() / file)!r})"
    command = [sys.executable, "-c", PEAK_MEMORY, source, repr(options)]
    # Through a shell: a child of this large process would inherit its peak.
    wrapped = ["sh", "-c", '"$@"; true', "sh", *command]
    return subprocess.run(wrapped, capture_output=True, text=True, check=True).stdout.split()


def memory():
    """peak resident MB of a process that reads and solves"""
    row("run", "nodes", "MB", "nodes", "MB")
    for file in ("latin/qwh/qwh.order50.holes750.bal.pls", "tsplib/ch130.tsp"):
        for strategy in ("dfs", "lds", "dds"):
            short, long = (_peak(file, strategy=strategy, time_limit=limit) for limit in (0.4, 4))
            row(f"{file.rpartition('/')[2][:15]} {strategy}", *short, *long)
    for file in ("latin/qwh/qwh.order100.holes10000.pls", "tsplib/dsj1000.tsp"):
        for preset in ("paper", "fast"):
            row(
                f"{file.rpartition('/')[2][:15]} {preset}",
                *_peak(file, preset=preset, time_limit=8),
            )
    for name in LARGEST:
        for preset in ("paper", "fast"):
            row(f"{name} {preset}", *_peak(name, preset=preset, time_limit=60))


def limits():
    """the worst delay in seconds after a time limit, and after Ctrl-C, over several moments"""
    row("run", "time limit", "Ctrl-C", "solution in 1 s")
    problems = public("latin/qwh/*100.holes*") | public("latin/qwh/*750*") | public("tsplib/dsj*")
    problems |= {
        name: eval(source, {"numpy": numpy, "pslib": pslib}) for name, source in LARGEST.items()
    }
    for name, problem in problems.items():
        for preset in ("paper", "fast"):
            delays = [_delays(problem, preset, moment) for moment in (0.01, 0.3, 1, 2.5)]
            found = pslib.solve(problem, preset, time_limit=1).solution is not None
            row(f"{name[:20]} {preset}", *map(max, zip(*delays, strict=True)), str(found))


def _delays(problem, preset, moment):
    start = time.perf_counter()
    pslib.solve(problem, preset, time_limit=moment)
    middle = time.perf_counter()
    timer = threading.Timer(moment, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        pslib.solve(problem, preset)
        timer.cancel()
    except KeyboardInterrupt:
        print("Ctrl-C came while the model was being built")
    return middle - start - moment, time.perf_counter() - middle - moment


def start_up():
    """seconds from the start of `pslib solve` to its end, with an empty cache and then again"""
    row("run", "cold", "cached")
    for name in ("balanced-o20-h165-s1", "uniform-n30-s1"):
        for preset in ("paper", "fast"):
            row(f"{name} {preset}", *_cold_and_cached("pslib", "solve", name, "--preset", preset))
    row("every kernel", *_cold_and_cached("pslib.solving.warm_up"))


def _cold_and_cached(*arguments):
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            start, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
            command = [sys.executable, "-m", *arguments]
            subprocess.run(command, env=environment, capture_output=True, check=True)
            yield time.perf_counter() - start
