import csv
import io
import math
from pathlib import Path

import pandas as pd
import pytest

import pslib
from pslib import TSP, InputError, LatinSquare, generate
from pslib.io import frame_csv, read_tour, solution_csv, write, write_solution

FORMULAS = ["=1+1", "+cmd", "-2+3", "@SUM(A1)"]
TSPS = [
    *(generate.tsp(cities) for cities in (1, 2, 3, 9)),
    TSP(coordinates=[[0.1, 2], [3, 4e-9], [5, 6]], labels=["Köln", "a, b", "=x"]),
    TSP(
        coordinates=[[48.5, 2.2], [41.54, 12.3]], metric="GEO", name="two\nlines", comment="a\nEOF"
    ),
    TSP([[0, math.inf, -1], [2, 0, 3.125], [4, 5, 0]], labels=[30, 10, 20]),
    TSP([[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
]
SQUARES = [
    *(generate.latin_square(n, holes) for n in (1, 2, 3, 7) for holes in (0, n, n * n)),
    LatinSquare([[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
    LatinSquare([[-1, 1, -1], [1, -1, -1], [-1, -1, -1]], symbols=range(3)),
    LatinSquare([["light blue", None], [None, None]], symbols=["light blue", "red"]),
]


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


@pytest.mark.parametrize("suffix", [".tsp", ".csv"])
@pytest.mark.parametrize("problem", TSPS, ids=range(len(TSPS)))
def test_a_tsp_reads_back_exactly(tmp_path, problem, suffix):
    write(problem, tmp_path / f"a{suffix}")
    found = pslib.read(tmp_path / f"a{suffix}")
    assert found.fingerprint() == problem.fingerprint()
    assert found.labels == (problem.labels if suffix == ".csv" else None)


@pytest.mark.parametrize("suffix", [".pls", ".dzn", ".json", ".txt", ".csv"])
def test_a_square_reads_back_exactly(tmp_path, suffix):
    for square in SQUARES:
        write(square, tmp_path / f"a{suffix}")
        # A table does not show the symbols that are in no clue.
        symbols = square.symbols if suffix in (".txt", ".csv") else None
        found = pslib.read(tmp_path / f"a{suffix}", symbols=symbols)
        assert found.fingerprint() == square.fingerprint()


def test_fixed_edges_are_kept_or_refused(tmp_path):
    problem = TSP(generate.tsp(5).distances, fixed_edges=[(4, 2)])
    write(problem, tmp_path / "a.tsp")
    assert pslib.read(tmp_path / "a.tsp").fixed_edges == ((4, 2),)
    with pytest.raises(InputError, match="cannot hold fixed edges"):
        write(problem, tmp_path / "a.csv")


def test_solutions_come_back_in_the_users_names(tmp_path):
    problem = TSP(coordinates={"Ulm": (0, 0), "=A1": (3, 4), "Gera": (3, 0)})
    write_solution(problem, [1, 3, 2], tmp_path / "a.tour")
    assert read_tour(tmp_path / "a.tour") == [1, 3, 2]
    stops = rows_of(solution_csv(problem, [1, 3, 2]))[1:]
    assert stops == [["1", "Ulm", "3"], ["2", "Gera", "4"], ["3", "'=A1", "5"]]
    square = LatinSquare(["a.", ".."])
    assert solution_csv(square, [[1, 2], [2, 1]]) == "a,b\nb,a\n"
    write_solution(square, [[1, 2], [2, 1]], tmp_path / "a.pls")
    assert (tmp_path / "a.pls").read_text().split() == ["order", "2", "0", "1", "1", "0"]


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    path, problem = tmp_path / "a.tour", generate.tsp(3)
    path.write_text("old")
    for solution, cause in [(None, "no solution"), ([1, 1, 2], "repeats a city")]:
        with pytest.raises(InputError, match=cause):
            write_solution(problem, solution, path)
    with pytest.raises(InputError, match=r"can be written as \.tsp"):
        write(problem, path)
    monkeypatch.setattr(Path, "replace", disk_full)
    with pytest.raises(InputError, match="no space left"):
        write_solution(problem, [1, 2, 3], path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_no_cell_heading_or_label_of_a_frame_runs_as_a_formula():
    frame = pd.DataFrame({"=h": FORMULAS, "n": [-1.5, None, 2, 1e-9]}, index=FORMULAS)
    headings, *rows = rows_of(frame_csv(frame))
    assert headings == ["index", "'=h", "n"]
    assert [row[:2] for row in rows] == [[f"'{text}"] * 2 for text in FORMULAS]
    assert [row[2] for row in rows] == ["-1.5", "", "2.0", "1e-09"]
    tricky = pd.DataFrame({"a": [" =1", "\t=1", "x\r=1", "x;=1"]})
    assert frame_csv(tricky) == 'a\n\' =1\n"\'\t=1"\n"x\r=1"\n"x;=1"\n'
