"""Random tables, and the many ways in which people and programs save them."""

import csv
import io
from dataclasses import dataclass

import numpy as np
import openpyxl

import pslib

NAMES = ["Zürich", "São Paulo", "Den Haag", "Malmö", "St. John's", "Köln", "Åre", "Lyon", "Bath"]
TITLES = ["My problem", "Trip planned in 2024", "Données: version 2", "Week 12"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@dataclass
class Sample:
    """Cells, and the content that reading them must give."""

    cells: list
    numbers: np.ndarray
    names: tuple | None = None

    def matches(self, problem):
        if problem.kind == "latin":
            found, names = problem.clues, problem.symbols
        else:
            found, names = np.where(np.eye(problem.size), 0, problem.distances), problem.labels
        is_same_kind = (problem.kind == "latin") == (self.numbers.dtype.kind == "i")
        is_same_shape = is_same_kind and found.shape == self.numbers.shape
        return is_same_shape and np.allclose(found, self.numbers) and names == self.names


def city_list(random):
    names = random.sample(NAMES, random.randint(1, len(NAMES)))
    points = np.array([[random.randint(-9999, 99999) / 4 for _ in "xy"] for _ in names])
    case = random.choice([str.lower, str.upper, str.title])
    rows = [[name, *point] for name, point in zip(names, points.tolist(), strict=True)]
    order = random.sample(range(3), 3)
    cells = [[row[at] for at in order] for row in [list(map(case, ["name", "x", "y"])), *rows]]
    return Sample(cells, np.linalg.norm(points[:, None] - points, axis=2), tuple(names))


def distance_matrix(random):
    size, scale = random.randint(3, 8), random.choice([1, 4])
    matrix = np.array([random.sample(range(50, 9000), size) for _ in range(size)]) / scale
    shape = random.choice(["asymmetric", "symmetric", "lower"])
    if shape != "asymmetric":
        matrix = np.maximum(matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    labels = random.choice(["none", "both", "rows", "columns", "numbers"])
    cells = matrix.tolist()
    filler = 0 if shape == "lower" or labels == "numbers" else random.choice([0, "-", None])
    for at, row in enumerate(cells):
        row[at] = filler
        if shape == "lower":
            row[at + 1 :] = [None] * (size - at - 1)
    names = list(range(size)) if labels == "numbers" else random.sample(NAMES, size)
    if labels in ("both", "rows", "numbers"):
        cells = [[name, *row] for name, row in zip(names, cells, strict=True)]
    if labels in ("both", "numbers"):
        cells.insert(0, [random.choice([None, "From/To"]), *names])
    if labels == "columns":
        cells.insert(0, names)
    return Sample(cells, matrix, None if labels == "none" else tuple(names))


def grid(random, sparse=False):
    """Unless it is sparse, a grid shows every symbol and has a clue in each row and column."""
    while True:
        order = random.randint(2 if sparse else 4, 7)
        holes = random.randint(1, order**2 if sparse else order**2 // 2)
        clues = pslib.generate.latin_square(order, holes, seed=random.randrange(20)).clues
        is_spread = clues.any(axis=0).all() and clues.any(axis=1).all() and clues.trace()
        if sparse or (is_spread and len(np.unique(clues)) == order + 1):
            break
    symbols = random.choice([None, None, tuple("ABCDEFG"[:order]), tuple("abcdefg"[:order])])
    if not sparse and random.random() < 0.2:
        symbols = tuple(["blue", "green", "grey", "pink", "red", "teal", "white"][:order])
    if not clues.any():
        symbols = None
    marks = [random.choice([None, None, ".", "_", 0]), *(symbols or range(1, order + 1))]
    return Sample([[marks[clue] for clue in row] for row in clues], clues, symbols)


def save(cells, random):
    """Return the bytes and name of a file that holds the cells."""
    title = [[random.choice(TITLES)], *[[]] * random.randint(0, 1)] * random.randint(0, 1)
    if random.random() < 0.15:
        return workbook({"Data": title + cells}), "table.xlsx"
    delimiter = random.choice(",;\t")
    mark = random.choice(".,") if delimiter != "," else "."
    if title and random.random() < 0.5:
        title[0] = title[0] + [None] * (len(cells[0]) - 1)
    rows = [[_spell(cell, mark) for cell in row] for row in title + cells]
    for _ in range(random.randint(0, 2)):
        rows.insert(random.randint(0, len(rows)), [])
    text = io.StringIO()
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = random.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(random.choice(ENCODINGS)), random.choice(["t.csv", "T.TXT"])


def _spell(cell, mark):
    return str(cell).removesuffix(".0").replace(".", mark) if isinstance(cell, float) else cell


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
