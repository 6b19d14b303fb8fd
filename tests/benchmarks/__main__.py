"""Run pslib and its peers in turn, one thread each, check every answer, and print ratios.

    python -m tests.benchmarks [SUITE ...]

It needs the public data (`pslib fetch`, or PSLIB_DATA) and a machine that is otherwise idle.
"""

import os
import sys

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[_name] = "1"  # before NumPy loads


def main():
    from pslib.solving.warm_up import compile_all
    from tests.benchmarks import (
        footprint,
        good_answers,
        heuristics,
        minizinc,
        minizinc_corpus,
        minizinc_unseen,
        own_heuristics,
        races,
        tree_viewer,
    )

    suites = {
        "same-tree": races.same_tree,
        "fresh-squares": races.fresh_squares,
        "csplib": races.csplib,
        "qwh": races.qwh,
        "tsp": races.tsplib,
        "generated": races.generated,
        "large-tsp": races.large_tsp,
        "table1": races.table_1,
        "additive": races.additive_bound,
        "minizinc": minizinc.race,
        "minizinc-unseen": minizinc_unseen.race,
        "flatzinc-reading": minizinc.reading,
        "minizinc-corpus": minizinc_corpus.corpus,
        "tree-viewer": tree_viewer.main,
        "reduced-cost": heuristics.gains,
        "general-fast": heuristics.preset_fast,
        "own-heuristics": own_heuristics.node_times,
        "good-answers": good_answers.models,
        "good-answers-unseen": good_answers.unseen_models,
        "job-shops": good_answers.shops,
        "memory": footprint.memory,
        "limits": footprint.limits,
        "start-up": footprint.start_up,
    }
    chosen = sys.argv[1:] or list(suites)
    if unknown := set(chosen) - set(suites):
        sys.exit(f"no suite {', '.join(sorted(unknown))}: choose from {', '.join(suites)}")
    compile_all()
    for name in chosen:
        print(f"\n== {name}: {suites[name].__doc__}", flush=True)
        suites[name]()


if __name__ == "__main__":
    main()
