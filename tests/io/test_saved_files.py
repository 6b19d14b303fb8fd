"""Seeded properties: a file is read correctly however it was saved, or refused, never misread."""

import re
from random import Random

import pytest

import pslib
from pslib import InputError
from pslib.io import read_bytes, read_text
from pslib.io.writing import problem_text
from tests.io.saved_files import ENCODINGS, city_list, distance_matrix, grid, save

pytestmark = pytest.mark.filterwarnings("ignore:.*Windows-1252")

SQUARE, CITIES = pslib.generate.latin_square(5, 9), pslib.generate.tsp(6)
ONE_WAY = pslib.TSP([[0, 1.5, 20], [3, 0, 4.25], [5, 60, 0]])
FILES = [
    *[(SQUARE, suffix) for suffix in (".pls", ".dzn", ".json", ".txt", ".csv")],
    *[(CITIES, ".tsp"), (CITIES, ".csv"), (ONE_WAY, ".atsp")],
]
CHANGES = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "padding": lambda text: text.replace("\n", "  \n "),
    "capitals": str.upper,
    "small letters": str.lower,
    "no last line end": str.rstrip,
    "code block": lambda text: f"```\n{text}```\n",
    "title": lambda text: text if text[0] == "{" else f"Données de Zoë, 2024\n\n{text}",
    "semicolons": lambda text: (
        text
        if text[0] in "{%"
        else re.sub(r"(?<=\d)\.(?=\d)", ",", re.sub(r"(?<=\d) +(?=[-\d])|,", ";", text))
    ),
}


@pytest.mark.parametrize("make", [city_list, distance_matrix, grid])
def test_a_table_reads_the_same_however_it_is_saved(make):
    for seed in range(200):
        random = Random(seed)
        sample = make(random)
        assert sample.matches(read_bytes(*save(sample.cells, random))), seed


def test_a_sparse_grid_in_csv_is_right_or_called_ambiguous():
    for seed in range(500):
        random = Random(seed)
        sample = grid(random, sparse=True)
        data, filename = save(sample.cells, random)
        if filename.endswith(".xlsx") or not sample.numbers.any():
            continue
        try:
            assert sample.matches(read_bytes(data, filename)), seed
        except InputError as error:
            assert re.search(r"ambiguous.*\(--(kind|order|hole) ", str(error)), seed


@pytest.mark.parametrize("make", [city_list, distance_matrix])
def test_a_spoilt_number_is_never_read_past(make):
    for seed in range(200):
        random = Random(seed)
        sample = make(random)
        row, column = random.choice(
            [
                (row, column)
                for row, cells in enumerate(sample.cells)
                for column, cell in enumerate(cells)
                if isinstance(cell, float)
            ]
        )
        sample.cells[row][column] = random.choice(["NaN", "n/a", "#DIV/0!", "12 km", "1.2.3"])
        with pytest.raises(InputError, match=r"(line|row) \d+: "):
            read_bytes(*save(sample.cells, random))


def test_a_matrix_without_its_last_row_is_refused():
    for seed in range(200):
        random = Random(seed)
        sample = distance_matrix(random)
        is_triangle = sample.cells[-2][-1] is None
        if len(sample.numbers) > 3 and not is_triangle:
            with pytest.raises(InputError, match=r"(line|row) \d+: "):
                read_bytes(*save(sample.cells[:-1], random))


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("problem", "suffix"), FILES)
def test_every_format_survives_how_people_save_it(problem, suffix, change):
    text = CHANGES[change](problem_text(problem, suffix))
    for encoding in ENCODINGS:
        found = read_bytes(text.encode(encoding), f"file{suffix.upper()}")
        assert found.fingerprint() == problem.fingerprint(), encoding
    assert read_text(text).fingerprint() == problem.fingerprint()


@pytest.mark.parametrize(("problem", "suffix"), FILES)
def test_damage_raises_nothing_but_one_line_naming_file_and_line(problem, suffix):
    random, refused = Random(suffix), 0
    insertions = [*'\n,;"|[]{}:-.0 x\t#', "", "", "1e999", "9" * 30, "nan", "EOF", "é"]
    for _ in range(400):
        text = problem_text(problem, suffix)
        for _ in range(random.randint(1, 3)):
            start = random.randrange(len(text) + 1)
            stop = start + random.choice([0, 0, 1, 3, 20, 999])
            text = text[:start] + random.choice(insertions) + text[stop:]
        try:
            read_bytes(text.encode(), f"damaged{suffix}")
        except InputError as error:
            assert re.fullmatch(rf"damaged\{suffix}, line \d+: .+", str(error)), text
            refused += 1
    assert refused > 100
