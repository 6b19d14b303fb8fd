"""Settle what the gaps in a matrix mean, and question numbers that look like "no road".

All of it works a row at a time, so that a large matrix is never copied.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from pslib.errors import RowError, option_hint, shown, warn

_FORBID, _MIRROR, _KEEP = (option_hint("missing", way) for way in ("forbid", "mirror", "keep"))


def settle_gaps(
    matrix: np.ndarray,
    missing: str | float | None,
    labels: Sequence[Any] | None = None,
    origin: Literal["array", "file", "edges", "tsplib"] = "array",
) -> list[str]:
    """Replace each NaN in place, and say how. Among edges, NaN is an arc that is not listed."""
    is_file, is_list = origin == "file", origin == "edges"
    size, diagonal = len(matrix), np.nan_to_num(matrix.diagonal())
    np.fill_diagonal(matrix, np.inf)
    if matrix.min() > 0 and not isinstance(missing, float):
        return []  # the minimum is NaN if there is a gap
    pairs = size * (size - 1) // 2
    gaps = _in_each_half(matrix, np.isnan)
    # Published instances have true zeros, so only their negative numbers are questioned.
    zeros = [0, 0] if origin == "tsplib" else _in_each_half(matrix, lambda row: row == 0)
    is_triangle = sorted(gaps) == [0, pairs] and size > (1 if is_file else 2)
    is_half_zero = size > 2 and max(zeros) == pairs > min(zeros)
    if is_triangle and is_file:
        longest = max(row[np.isfinite(row)].max(initial=0) for row in matrix)
        if ((diagonal != 0) & (diagonal <= longest)).any():
            # It would pass for a triangle with a city fewer.
            raise RowError("a triangular matrix must include its diagonal of zeros")
    if is_half_zero and missing is None and not is_triangle:
        doubt = "one half of the matrix is all zeros, which is ambiguous"
        doubt += f": pass {_MIRROR} to copy the other half, or {_KEEP} to keep the zeros"
        if is_file:
            raise RowError(doubt)
        warn(doubt)
    mirrors = missing == "mirror" or (missing != "forbid" and is_triangle)
    if is_list and missing not in ("mirror", "forbid"):
        mirrors = _lists_each_pair_once(matrix, 2 * pairs - sum(gaps))
    elif any(gaps) and missing in (None, "keep") and not (is_triangle or is_list):
        row = next(at for at, row in enumerate(matrix) if np.isnan(row).any())
        arc = _arc(row, int(np.isnan(matrix[row]).argmax()), labels)
        cause = f"the distance {arc} is {'missing' if is_file else 'NaN'}: fill it in, or pass"
        ways = f"{_FORBID} to forbid such arcs or {_MIRROR} to use the distance the other way"
        raise RowError(f"{cause} {ways}", row)
    for at, row in enumerate(matrix if mirrors and is_half_zero and not is_triangle else ()):
        row[slice(at) if zeros[0] == pairs else slice(at + 1, None)] = np.nan
    mirrored = forbidden = 0
    for at, row in enumerate(matrix if mirrors else ()):
        lacking = np.isnan(row) & ~np.isnan(matrix[:, at])
        row[lacking], mirrored = matrix[lacking, at], mirrored + int(lacking.sum())
    for row in matrix:
        lacking = np.isnan(row) | (row == missing if isinstance(missing, float) else False)
        row[lacking], forbidden = np.inf, forbidden + int(lacking.sum())
    notes = [f"missing distances taken from the way back ({mirrored})"] * bool(mirrored)
    notes += [f"missing arcs forbidden ({forbidden})"] * bool(forbidden)
    if missing != "keep" and not isinstance(missing, float):
        notes += _question_markers(matrix, labels, any(zeros) and not is_half_zero)
    return notes


def _question_markers(matrix: np.ndarray, labels: Sequence[Any] | None, zeros: bool) -> list[str]:
    """Warn if one negative number stands among positive ones, or 0 between different places."""
    lowest, suspect = float(matrix.min()), None
    if -np.inf < lowest < 0 and all((row[row < 0] == lowest).all() for row in matrix):
        is_typical = set(f"{-lowest:.0f}") == {"9"} or lowest == -1
        suspect = divmod(int(matrix.argmin()), len(matrix)) if is_typical else None
    for at, row in enumerate(matrix if zeros and lowest == 0 else ()):
        other = int(row.argmin())
        # Two cities in one place are equally far from all the others.
        if row[other] == 0 and np.count_nonzero(row != matrix[other]) > 2:
            suspect = at, other
            break
    if suspect is None:
        return []
    doubt = f"{lowest:g} was read as a real distance, such as {_arc(*suspect, labels)}"
    hint = option_hint("missing", int(lowest))
    warn(f"{doubt}. If it means that there is no road, pass {hint}; if not, {_KEEP}")
    return [f"{lowest:g} taken as a distance"]


def _in_each_half(matrix: np.ndarray, test: Any) -> list[int]:
    """How many entries pass the test below the diagonal, and how many above."""
    counts = [(test(row[:at]).sum(), test(row[at + 1 :]).sum()) for at, row in enumerate(matrix)]
    return np.sum(counts, axis=0).tolist()


def _lists_each_pair_once(matrix: np.ndarray, arcs: int) -> bool:
    """Whether no pair of cities is listed both ways, so that each edge runs both ways.

    If some pairs are listed both ways and others not, the user is warned.
    """
    both = (~np.isnan(row[:at]) & ~np.isnan(matrix[:at, at]) for at, row in enumerate(matrix))
    twice = sum(map(np.count_nonzero, both))
    if 0 < 2 * twice < arcs:
        doubt = f"{arcs - 2 * twice} of {arcs - twice} pairs of cities are listed in one direction"
        advice = f"If they run both ways, pass {_MIRROR}; if not, {_FORBID}"
        warn(f"{doubt} only, and were read as one-way. {advice}")
    return not twice


def _arc(start: int, end: int, labels: Sequence[Any] | None) -> str:
    names = (shown(labels[city] if labels else city + 1) for city in (start, end))
    return "from city {} to city {}".format(*names)
