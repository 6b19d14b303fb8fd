"""Public MiniZinc models under their own search annotations, beside Gecode."""

import os
import random
import time
import tracemalloc
import warnings
from statistics import geometric_mean, median

import pslib
from pslib import datasets
from pslib.io import read_bytes
from tests.benchmarks.minizinc_gecode import flattened, gecode
from tests.benchmarks.races import row

TIME_LIMIT = 60


def instances():
    """The model and data files of each. MINIZINC_ONLY keeps those whose path contains it."""
    folder = datasets.public_folder() / "minizinc"
    if not folder.is_dir():
        raise SystemExit("This needs the public models: run `pslib fetch minizinc`.")
    for model in sorted(folder.glob("*/*.mzn")):
        for data in sorted(model.parent.rglob("*.dzn")) or [None]:
            if os.environ.get("MINIZINC_ONLY", "") in str((data or model).relative_to(folder)):
                yield model, data


def race():
    """preset model against Gecode with its native globals; the median of 3 runs each"""
    row("instance", "answer", "fails", "Gecode fails", "pslib s", "Gecode s", "ratio")
    ratios, runs = [], range(int(os.environ.get("MINIZINC_RUNS", 3)))
    for model, data in instances():
        with warnings.catch_warnings(action="ignore"):
            problem = pslib.read(model, data=data)
        flatzinc = flattened([model, data] if data else [model])
        pairs = [
            (pslib.solve(problem, "model", time_limit=TIME_LIMIT), gecode(flatzinc, TIME_LIMIT))
            for _ in runs
        ]
        for ours, theirs in pairs:
            assert (ours.status, ours.objective) == theirs[:2], (problem, ours, theirs)
        seconds = [median(one.seconds for one in side) for side in zip(*pairs, strict=True)]
        ratios.append(seconds[1] / seconds[0])
        name = f"{model.parent.name}/{(data or model).stem}"[-28:]
        answer = ours.status if ours.objective is None else ours.objective
        row(name, answer, ours.fails, theirs.fails, *seconds, ratios[-1])
    row(f"geometric mean of {len(ratios)}", *[""] * 5, geometric_mean(ratios))
    row("least", *[""] * 5, min(ratios))


def reading():
    """reading FlatZinc: processor time, and the most memory that Python held"""
    row("constraints", "megabytes", "seconds", "peak MB")
    for size in (10_000, 100_000):
        rng, lines = random.Random(0), []
        for i in range(size // 2):
            lines += [f"var 0..99: x{i} :: output_var;", f"var bool: b{i} :: is_defined_var;"]
        for i in range(size // 2):
            j, k, m = rng.sample(range(size // 2), 3)
            terms = f"[1,-1,2],[x{j},x{k},x{m}]"
            lines += [f"constraint int_lin_le_reif({terms},7,b{i}):: defines_var(b{i});"]
            lines += [f"constraint bool_clause([b{j},b{k}],[b{m}]);"]
        content = "\n".join([*lines, "solve satisfy;"]).encode()
        start = time.process_time()
        read_bytes(content, "large.fzn")
        seconds = time.process_time() - start
        tracemalloc.start()
        read_bytes(content, "large.fzn")
        row(size, len(content) / 1e6, seconds, tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
