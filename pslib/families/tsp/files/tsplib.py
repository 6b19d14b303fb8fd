"""Read TSPLIB problems and tours.

The library is described in Reinelt, "TSPLIB - a Traveling Salesman Problem Library", ORSA Journal
on Computing 3, 1991.
"""

import os
import re
from contextlib import suppress
from itertools import accumulate, groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pslib.errors import LineError, check_size, naming, on_lines, shown
from pslib.families.tsp import MAX_CITIES
from pslib.families.tsp.files.gaps import settle_gaps
from pslib.families.tsp.files.tables import Cities
from pslib.families.tsp.metrics import METRICS, TSPLIB_METRICS, distance_matrix
from pslib.families.tsp.problem import TSP
from pslib.io.decoding import decode, file_bytes, unpacked
from pslib.io.numbers import Row, decimal_mark, number, whole_number
from pslib.io.options import ReadOptions
from pslib.io.windows import NOT_READ

_KEYWORDS = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT|"
    "NODE_COORD_TYPE|DISPLAY_DATA_TYPE"
)
_KEYWORD = re.compile(rf"({_KEYWORDS})(?:\s*[:=]|\s|$)\s*(.*)", re.IGNORECASE)
_FOREIGN_KEYWORD = re.compile(r"[A-Z_]+\s*:", re.IGNORECASE)
_SECTION = re.compile(r"([A-Z_]+_SECTION)\b\s*:?(.*)", re.IGNORECASE)
_SECTIONS = ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "EDGE_DATA", "FIXED_EDGES", "TOUR")
_TRIANGLES = ("UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG")
_LAYOUTS = ("FULL_MATRIX", *(f"{half}_{way}" for way in ("ROW", "COL") for half in _TRIANGLES))
_UNUSUAL_CHARACTER = re.compile(r"[^0-9.eE+\s-]")

Entry = tuple[int, int]  # a node, and the line that it is on


class _Section(NamedTuple):
    """The lines of data under one heading, kept whole because a matrix can be large."""

    name: str
    line: int
    lines: list[tuple[int, str]]

    @property
    def last_line(self) -> int:
        return self.lines[-1][0] if self.lines else self.line

    def rows(self) -> list[Row]:
        """The words of each line. A comma separates only before a space, as it may be decimal."""
        split = ((line, re.sub(r";|,(?!\S)", " ", text).split()) for line, text in self.lines)
        return [Row(line, words) for line, words in split if words]

    def entries(self) -> list[Entry]:
        what = f"an entry of {self.name}"
        return [(whole_number(w, line, what), line) for line, words in self.rows() for w in words]


class _Parts:
    """A file's keywords, each with its line and value, and its sections.

    Lines above the first keyword are a title, and EOF ends the file.
    """

    def __init__(self, text: str) -> None:
        self.keywords: dict[str, tuple[int, str]] = {}
        self.sections: dict[str, _Section] = {}
        self.comments: list[str] = []
        self.last_line, section = 1, None
        for line, content in enumerate(map(str.strip, text.split("\n")), 1):
            if not content or content[0] in "#%":
                continue
            self.last_line = line
            if section and not content[0].isalpha():
                section.lines.append((line, content))
            elif content.upper().rstrip(".;,") == "EOF":
                break
            # TSPLIB's own alb4000.hcp writes FIXED_EDGES without _SECTION.
            elif found := _SECTION.fullmatch(re.sub(r"^FIXED_EDGES\b", r"\g<0>_SECTION", content)):
                section = _Section(found[1].upper(), line, [(line, found[2])] if found[2] else [])
                if first := self.sections.get(section.name):
                    raise LineError(f"{section.name} appears again, after line {first.line}", line)
                self.sections[section.name] = section
            elif found := _KEYWORD.fullmatch(content):
                self._set_keyword(found[1].upper(), found[2], line)
                section = None
            elif section:
                section.lines.append((line, content))
            elif self.keywords.keys() - {"NAME"} and not _FOREIGN_KEYWORD.match(content):
                raise LineError(f"{shown(content)} is neither a keyword nor in a section", line)

    def _set_keyword(self, keyword: str, value: str, line: int) -> None:
        earlier_line, earlier = self.keywords.get(keyword, (line, value))
        if keyword == "COMMENT":
            self.comments.append(value)
        elif keyword == "NAME" or earlier.upper() == value.upper():
            self.keywords[keyword] = line, value
        else:
            cause = f"{keyword} is {shown(value)} here, but {shown(earlier)} on line {earlier_line}"
            raise LineError(cause, line)

    def word(self, keyword: str) -> str:
        """The first word of a keyword's value in capitals, or "" if there is none."""
        return "".join(self.keywords.get(keyword, (0, ""))[1].upper().split()[:1]).rstrip(";,")

    def line(self, keyword: str) -> int:
        """The line of a keyword or, if it is missing, the line before which it was due."""
        due = min((section.line for section in self.sections.values()), default=self.last_line)
        return self.keywords[keyword][0] if keyword in self.keywords else due

    def section(self, name: str) -> _Section:
        """A section that must be there."""
        if name not in self.sections:
            raise LineError(f"the file ends with no {name}", self.last_line)
        return self.sections[name]

    def dimension(self) -> int:
        """The number of cities, checked against the limit."""
        line = self.line("DIMENSION")
        if self.word("DIMENSION"):
            stated = re.match(r"[0-9]+(?: [0-9]+)+|\S+", self.keywords["DIMENSION"][1].rstrip(";,"))
            size = whole_number(stated[0] if stated else "", line, "DIMENSION")
        elif "NODE_COORD_SECTION" in self.sections:
            size = len(self.sections["NODE_COORD_SECTION"].rows())
        else:
            raise LineError("DIMENSION is missing", line)
        with on_lines([line]):
            check_size(size, MAX_CITIES, "DIMENSION")
        return size


def read_tsplib(text: str, options: ReadOptions, name: str) -> TSP:
    """Read a TSP, ATSP or HCP file."""
    parts = _Parts(text)
    _check_supported(parts)
    size, metric = parts.dimension(), options.metric or _weight_type(parts)
    placed = parts.sections.get("NODE_COORD_SECTION")
    nodes = _numbering(placed.rows() if placed else [], size)
    cities, lines = Cities(notes=[f"TSPLIB {parts.word('TYPE')}".strip(), f"metric {metric}"]), [1]
    if metric == "EXPLICIT":
        cities.distances, lines = _matrix(parts, size, options)
        cities.notes[1] = f"distances as {parts.word('EDGE_WEIGHT_FORMAT') or 'FULL_MATRIX'}"
        cities.notes += settle_gaps(cities.distances, options.missing, origin="tsplib")
    elif metric == "UNIT":
        cities.distances, cities.notes[1] = np.ones((size, size)), "every edge has length 1"
    else:
        section, cities.metric = parts.section("NODE_COORD_SECTION"), metric
        cities.points, lines = _points(section, size, METRICS[metric].dimensions, options)
    drawn = parts.sections.get("DISPLAY_DATA_SECTION") or placed
    if cities.points is None and drawn and drawn.lines:
        cities.points = _points(drawn, size, (2, 3), options)[0]
    with on_lines(lines):
        if "EDGE_DATA_SECTION" in parts.sections or metric == "UNIT":
            if cities.distances is None:
                assert cities.points is not None
                cities.distances = distance_matrix(cities.points, metric)
            np.putmask(cities.distances, ~_listed_edges(parts, nodes), np.inf)
            cities.notes.append("unlisted edges forbidden")
        fixed = _edges(parts.sections.get("FIXED_EDGES_SECTION", _Section("", 0, [])), nodes)
        problem = TSP(
            cities,
            labels=nodes if nodes.start == 0 else None,
            fixed_edges=[(start + 1, end + 1) for start, end in fixed],
            name=re.sub(r"\.(a?tsp|hcp)$", "", parts.keywords.get("NAME", (0, ""))[1]) or name,
            comment="\n".join(parts.comments),
        )
    _check_direction(problem, parts, lines)
    return problem


def read_tour(path: str | os.PathLike[str]) -> list[int]:
    """Read a tour from a TSPLIB file.

    Parameters
    ----------
    path : path
        A file with one tour in its TOUR_SECTION, such as "gr24.opt.tour", gzipped or not.

    Returns
    -------
    list of int
        Each city number from 1 once, in the order of the tour.

    Raises
    ------
    InputError
        Naming the file, the line and the cause.
    """
    with naming(os.fspath(path)):
        parts = _Parts(decode(unpacked(file_bytes(Path(path).expanduser())), None)[0])
        section = parts.section("TOUR_SECTION")
        entries = section.entries()
        while entries and entries[-1][0] == -1:
            entries.pop()
        if ends := [line for node, line in entries if node == -1]:
            raise LineError("a second tour follows this -1: keep one tour in a file", ends[0])
        size = parts.dimension() if "DIMENSION" in parts.keywords else max(len(entries), 1)
        if len(entries) == size + 1 and entries[0][0] == entries[-1][0]:
            entries.pop()
        return [position + 1 for position in _each_once(entries, range(1, size + 1), section)]


def _check_supported(parts: _Parts) -> None:
    kind, line = parts.word("TYPE"), parts.line("TYPE")
    if kind == "TOUR":
        raise LineError("this is a tour, not a problem: read it with pslib.io.read_tour", line)
    if kind.endswith("TW") or "TIME_WINDOW_SECTION" in parts.sections:
        raise LineError(NOT_READ, line)
    if kind not in ("", "TSP", "ATSP", "HCP"):
        raise LineError(f"TYPE {shown(kind)} is not supported: use TSP, ATSP or HCP", line)
    for name, section in parts.sections.items():
        if name.removesuffix("_SECTION") not in _SECTIONS:
            raise LineError(f"{name} is not supported", section.line)


def _weight_type(parts: _Parts) -> str:
    """A TSPLIB metric, EXPLICIT for a matrix, or UNIT for a graph without weights."""
    kind, line = parts.word("EDGE_WEIGHT_TYPE"), parts.line("EDGE_WEIGHT_TYPE")
    weights = parts.sections.get("EDGE_WEIGHT_SECTION")
    if kind == "EXPLICIT" or (weights and not kind):
        return "EXPLICIT"
    if not kind and (parts.word("TYPE") == "HCP" or parts.sections.keys() == {"EDGE_DATA_SECTION"}):
        return "UNIT"
    if kind not in TSPLIB_METRICS:
        cause = f"{shown(kind)} is not supported" if kind else "is missing"
        choices = f"use EXPLICIT, {', '.join(TSPLIB_METRICS)}, or pass metric=... (--metric)"
        raise LineError(f"EDGE_WEIGHT_TYPE {cause}: {choices}", line)
    if weights and weights.lines:
        cause = f"EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE EXPLICIT, but line {line} says {kind}"
        raise LineError(cause, weights.line)
    return kind


def _numbering(rows: list[Row], size: int) -> range:
    """The numbers of the nodes: from 1, or from 0 as in some files from other programs."""
    listed = {row.cells[0] for row in rows}
    return range(size) if "0" in listed and str(len(rows)) not in listed else range(1, size + 1)


def _position(node: int, line: int, nodes: range) -> int:
    if node not in nodes:
        span = f"{nodes[0]} to {nodes[-1]}, as DIMENSION is {len(nodes)}"
        raise LineError(f"node {shown(node)} is outside {span}", line)
    return nodes.index(node)


def _each_once(entries: list[Entry], nodes: range, section: _Section) -> list[int]:
    """The positions from 0 of entries, which must name every node once."""
    lines: dict[int, int] = {}
    for node, line in entries:
        position = _position(node, line, nodes)
        if position in lines:
            raise LineError(f"duplicate node {node}, first listed on line {lines[position]}", line)
        lines[position] = line
    if absent := [node for position, node in enumerate(nodes) if position not in lines]:
        cause = f"{section.name} ends after {len(lines)} of {len(nodes)} nodes"
        raise LineError(f"{cause}: node {absent[0]} is missing", section.last_line)
    return list(lines)


def _points(
    section: _Section, size: int, dimensions: tuple[int, ...], options: ReadOptions
) -> tuple[np.ndarray, list[int]]:
    """The coordinates of each node, and the line that each is on."""
    rows = section.rows()
    found = len(rows[0].cells) - 1 if rows else 0
    count = found if found in dimensions else dimensions[0]
    for line, words in rows:
        if len(words) != count + 1:
            cause = f"expected a node and {count} coordinates, but found {shown(' '.join(words))}"
            raise LineError(cause, line)
    entries = [(whole_number(words[0], line, "the node"), line) for line, words in rows]
    positions = _each_once(entries, _numbering(rows, size), section)
    rows = [row for _, row in sorted(zip(positions, rows, strict=True))]
    mark = decimal_mark(rows, " ", options.decimal)
    points = [
        [number(word, mark, line, f"a coordinate of node {words[0]}") for word in words[1:]]
        for line, words in rows
    ]
    return np.array(points), [row.line for row in rows]


def _weights(section: _Section, options: ReadOptions) -> list[tuple[int, np.ndarray]]:
    """The numbers on each line. Most files need no more than Python's own `float`."""
    if options.decimal != "," and not any(_UNUSUAL_CHARACTER.search(t) for _, t in section.lines):
        with suppress(ValueError):
            lines = [(line, np.array(text.split(), dtype=float)) for line, text in section.lines]
            if not any(np.isinf(values).any() for _, values in lines):
                return lines
    rows = section.rows()
    mark = decimal_mark(rows, " ", options.decimal)
    return [
        (line, np.array([number(word, mark, line, "a weight") for word in words]))
        for line, words in rows
    ]


def _listed_columns(layout: str, row: int, size: int) -> range:
    """As the matrix is symmetric, a triangle listed by columns is the opposite one by rows."""
    if layout == "FULL_MATRIX":
        return range(size)
    is_upper, diagonal = layout.startswith("UPPER") == layout.endswith("ROW"), int("DIAG" in layout)
    return range(row + 1 - diagonal, size) if is_upper else range(row + diagonal)


def _matrix(parts: _Parts, size: int, options: ReadOptions) -> tuple[np.ndarray, list[int]]:
    """The distances, and the line on which each row starts."""
    section = parts.section("EDGE_WEIGHT_SECTION")
    weights = _weights(section, options)
    ends = [0, *accumulate(len(values) for _, values in weights)]
    lines = [section.line, *(line for line, _ in weights), section.last_line]
    layout = parts.word("EDGE_WEIGHT_FORMAT") or ("FULL_MATRIX" if ends[-1] == size**2 else "")
    if layout not in _LAYOUTS:
        cause = f"{shown(layout)} is no matrix layout" if layout else "is missing"
        line = parts.line("EDGE_WEIGHT_FORMAT")
        raise LineError(f"EDGE_WEIGHT_FORMAT {cause}: use {', '.join(_LAYOUTS)}", line)
    spans = [_listed_columns(layout, row, size) for row in range(size)]
    starts = [0, *accumulate(map(len, spans))]
    start_lines = [lines[found] for found in np.searchsorted(ends, starts, side="right")]
    if ends[-1] != starts[-1]:
        fault = "is truncated" if ends[-1] < starts[-1] else "is too long"
        needs = f"{layout} with DIMENSION {size} needs {starts[-1]} weights"
        raise LineError(f"the matrix {fault}: {needs}, but there are {ends[-1]}", start_lines[-1])
    listed = np.concatenate([np.empty(0), *(values for _, values in weights)])
    matrix = np.zeros((size, size))
    for row, (span, start) in enumerate(zip(spans, starts, strict=False)):
        matrix[row, span.start : span.stop] = listed[start : start + len(span)]
        if layout != "FULL_MATRIX":
            matrix[span.start : span.stop, row] = listed[start : start + len(span)]
    return matrix, start_lines


def _edges(section: _Section, nodes: range, is_adjacency: bool = False) -> list[tuple[int, int]]:
    """Pairs of positions from 0. Between -1s stand pairs of nodes, or one and its neighbours."""
    edges = []
    for is_end, entries in groupby(section.entries(), lambda entry: entry[0] == -1):
        run = [] if is_end else [(_position(node, line, nodes), line) for node, line in entries]
        if is_adjacency:
            edges += [(run[0][0], end) for end, _ in run[1:]]
            continue
        if len(run) % 2:
            raise LineError(f"an edge in {section.name} has only one end", run[-1][1])
        for (start, _), (end, line) in zip(run[::2], run[1::2], strict=True):
            if start == end:
                raise LineError(f"an edge joins node {nodes[start]} to itself", line)
            edges.append((start, end))
    return edges


def _listed_edges(parts: _Parts, nodes: range) -> np.ndarray:
    """Which arcs exist, for a graph that is not complete."""
    section, layout = parts.section("EDGE_DATA_SECTION"), parts.word("EDGE_DATA_FORMAT")
    if layout not in ("EDGE_LIST", "ADJ_LIST"):
        cause = "EDGE_DATA_SECTION needs EDGE_DATA_FORMAT EDGE_LIST or ADJ_LIST"
        raise LineError(cause, section.line)
    listed = np.zeros((len(nodes), len(nodes)), dtype=bool)
    for edge in _edges(section, nodes, is_adjacency=layout == "ADJ_LIST"):
        listed[edge] = True
    return listed if parts.word("TYPE") == "ATSP" else listed | listed.T


def _check_direction(problem: TSP, parts: _Parts, lines: list[int]) -> None:
    """Refuse a file whose TYPE does not agree with the symmetry of its distances."""
    if parts.word("TYPE") == "TSP" and not problem.symmetric:
        distances = problem.distances
        row, column = divmod(int(np.argmax(distances != distances.T)), problem.size)
        cause = f"TYPE TSP means symmetric, but node {row + 1} to {column + 1} is "
        cause += f"{distances[row, column]:g} and the way back is {distances[column, row]:g}"
        raise LineError(f"{cause}: correct one, or write TYPE: ATSP", lines[row])
    if parts.word("TYPE") == "ATSP" and problem.symmetric and len(problem.fixed_edges) > 1:
        cause = "FIXED_EDGES_SECTION cannot keep its directions, as the distances are symmetric"
        advice = "write TYPE: TSP to fix the edges without a direction"
        raise LineError(f"{cause}: {advice}", parts.section("FIXED_EDGES_SECTION").line)
