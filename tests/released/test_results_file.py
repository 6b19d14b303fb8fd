"""A results file that release 1051a04 wrote opens whole, and can be added to."""

import io
import shutil
from pathlib import Path

import pandas as pd

import pslib
from pslib.experiments import read_results

FROZEN = Path(__file__).with_name("frozen")
RESULTS = FROZEN / "results-v1.jsonl"


def assert_released_rows(runs):
    released = pd.read_csv(FROZEN / "results-v1.csv")
    as_saved = pd.read_csv(io.StringIO(runs.to_csv(index=False)))
    pd.testing.assert_frame_equal(as_saved[released.columns], released, check_dtype=False)


def test_it_reads_as_it_did():
    assert_released_rows(read_results(RESULTS))


def test_a_sweep_into_it_keeps_its_rows(tmp_path):
    copy, stored = shutil.copy(RESULTS, tmp_path), len(read_results(RESULTS))
    cities = pslib.generate.tsp(15, seed=1)
    runs = pslib.compare(cities, node_limit=[20, 30], results=copy, workers=1, progress=False)
    assert runs.nodes.tolist() == [20, 21]
    assert set(runs.instance_hash) < set(read_results(RESULTS).instance_hash)
    assert Path(copy).read_bytes().startswith(RESULTS.read_bytes())
    extended = read_results(copy)
    assert len(extended) > stored
    assert_released_rows(extended.head(stored))
