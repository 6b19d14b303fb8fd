"""Recorded searches as the bytes that `assets/search.js` reads.

The bytes are gzipped. Inside are the length of a JSON header in 8 bytes, the header, and then
little-endian arrays, each at a multiple of 8. The header describes each search and its arrays.
"""

import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from pslib.engine.bits import unpack
from pslib.errors import shortened
from pslib.plots.searches import recorded_trace, title_of
from pslib.plots.wording import variable_text
from pslib.solving.recording import BY_BOUND, VISIT, Outcome, Tables
from pslib.solving.result import Result
from pslib.solving.trace import Trace

#: A search's changes to domains and its ranks may take so many entries. Later nodes are left out.
MAX_ENTRIES = 8_000_000
MAX_GRID_SIDE = 50
NAME_WIDTH = 40
_WHOLE_TYPES = (np.uint8, np.int16, np.uint16, np.int32, np.uint32)


def pack(results: Sequence[Result]) -> bytes:
    """Everything that the viewer shows of these runs."""
    searches, blocks, offset = [], [], 0
    for result in results:
        trace, places = recorded_trace(result), {}
        variables = [trace.variable(index) for index in range(len(trace.tables.first.words))]
        value_names, values, names_of = _value_names(trace, result.problem)
        arrays = _arrays(trace.tables) | {"names_of": names_of, "zeros": _zeros(trace)}
        reasons, arrays["reason"] = _reasons(trace, len(arrays["parent"]))
        for name, array in arrays.items():
            array = _narrowed(array)
            places[name] = array.dtype.name, offset, len(array)
            blocks.append(_padded(array.tobytes()))
            offset += len(blocks[-1])
        variable_names = [variable_text(result.problem, variable) for variable in variables]
        names = {"variables": variable_names, "value_names": value_names}
        grid = variables if variables and all(map(_is_place, variables)) else None
        layout = {"grid": grid, "words": trace.tables.first.words.shape[1]}
        if backdrop := result.problem.family.backdrop:
            layout |= backdrop(result.problem, variables, values)
        searches.append(_facts(result) | names | layout | reasons | {"arrays": places})
    header = _padded(json.dumps(searches).encode())
    content = b"".join([len(header).to_bytes(8, "little"), header, *blocks])
    return gzip.compress(content, 1, mtime=0)


def _facts(result: Result) -> dict[str, Any]:
    """What the viewer says of a run above its tree."""
    outcome = [result.status if result.status != "limit" else "stopped early"]
    if result.objective is not None:
        outcome.append(f"objective {float(result.objective):,.10g}")
    if result.discrepancy is not None:
        outcome.append(f"discrepancy {result.discrepancy}")
    return {
        "title": title_of(result),
        "branching": result.options.branching,
        "ending": ", ".join(outcome),
        "nodes": result.nodes,
        "fails": result.fails,
    }


def _arrays(tables: Tables) -> dict[str, np.ndarray]:
    """A trace's arrays by name, for as many nodes as `MAX_ENTRIES` allows."""
    ranked_ends = np.maximum.accumulate(tables.visits["ranked_end"])
    size = max(1, int((tables.visits["end"] + ranked_ends <= MAX_ENTRIES).sum()))
    visits = tables.visits[:size]
    cells, values = visits["end"][-1], ranked_ends[size - 1]
    # A script's bit operations take 32 bits, so words travel in halves.
    low, high = np.ascontiguousarray(tables.bits[:cells], "<i8").view("<u4").reshape(-1, 2).T
    return {name: visits[name] for name in VISIT.names or ()} | {
        "initial": np.ascontiguousarray(tables.first.words, "<i8").view("<u4").ravel(),
        "intervals": tables.first.intervals,
        "wide": tables.first.wide,
        "cells": tables.cells[:cells],
        "low": low,
        "high": high,
        "values": tables.values[:values],
        "groups": tables.groups[:values],
        "ranks": tables.ranks[:values],
    }


def _reasons(trace: Trace, size: int) -> tuple[dict[str, Any], np.ndarray]:
    """The different reasons for fails, their constraints' variables, and each node's reason."""
    visits, places = trace.tables.visits[:size], np.zeros(size, int)
    fails = np.flatnonzero(visits["outcome"] == Outcome.FAIL)
    fields = ("culprit", "emptied", "bound", "best")
    keys = np.column_stack([visits[name][fails] for name in fields])
    keys[keys[:, 0] != BY_BOUND, 2:] = 0
    _, firsts, places[fails] = np.unique(keys, return_index=True, return_inverse=True, axis=0)
    sentences = [str(trace.failure(node)) for node in fails[firsts].tolist()]
    scopes = {one: trace.culprit(one)[1] for one in np.unique(visits["culprit"]).tolist()}
    return {"reasons": sentences, "scopes": scopes}, places


def _narrowed(array: np.ndarray) -> np.ndarray:
    """The same numbers in the smallest type that holds them."""
    if array.dtype.kind == "f":
        with np.errstate(over="ignore"):
            single = array.astype("<f4")
        return single if np.array_equal(single, array) else array.astype("<f8")
    least, most = int(array.min(initial=0)), int(array.max(initial=0))
    fitting = (t for t in _WHOLE_TYPES if np.iinfo(t).min <= least and most <= np.iinfo(t).max)
    return array.astype(np.dtype(next(fitting, np.float64)).newbyteorder("<"))


def _padded(data: bytes) -> bytes:
    return data + b" " * (-len(data) % 8)


def _value_names(trace: Trace, problem: Any) -> tuple[list[Any], list[Any], np.ndarray]:
    """Names and values by number, and which of them each variable uses. Neighbours may share."""
    initial, _, wide = trace.tables.first
    shared: list[dict[int, Any]] = [{}]
    names: list[dict[int, str]] = [{}]
    names_of = np.zeros(len(initial), int)
    for index, domain in enumerate(initial):
        if wide[index]:
            continue
        numbers, variable = unpack(domain).nonzero()[0].tolist(), trace.variable(index)
        own = {n: trace.value(index, n) for n in numbers}
        if not all(_is_same(shared[-1].get(n, value), value) for n, value in own.items()):
            shared.append({})
            names.append({})
        for n in own.keys() - shared[-1].keys():
            names[-1][n] = shortened(problem.value_name(variable, own[n]), NAME_WIDTH)
        shared[-1] |= own
        names_of[index] = len(shared) - 1
    return names, shared, names_of


def _zeros(trace: Trace) -> np.ndarray:
    """The value numbered 0 of each wide variable, whose values have no names but count up."""
    wide = trace.tables.first.wide.tolist()
    return np.array([trace.value(index, 0) if one else 0 for index, one in enumerate(wide)], int)


def _is_same(one: Any, other: Any) -> bool:
    return one is other or (type(one) is type(other) is int and one == other)


def _is_place(variable: Any) -> bool:
    """Variables named by pairs of small whole numbers are shown in rows and columns."""
    is_pair = isinstance(variable, tuple) and len(variable) == 2
    return is_pair and all(type(n) is int and 0 <= n <= MAX_GRID_SIDE for n in variable)
