"""Decide what a table says about cities, and in which columns. Files and DataFrames share this."""

import re
from dataclasses import dataclass, field, replace

from pslib.errors import InputError, warn
from pslib.io.layout import counts_up, mostly_shared
from pslib.io.numbers import POINT, is_word, size_of
from pslib.io.options import ReadOptions
from pslib.io.table import Sheet, StoredTable

_HEADINGS = {
    "x": "x easting east xcoord coordx",
    "y": "y northing north ycoord coordy",
    "z": "z zcoord coordz",
    "latitude": "latitude lat breite breitengrad latitud",
    "longitude": "longitude lon long lng länge längengrad longitud",
    "origin": "from origin orig source src start input von",
    "destination": "to destination dest target dst end nach",
    "distance": "distance dist km miles meters metres length cost weight",
    "time": "duration time minutes seconds",
    "total": "total",
    # Best first, for a table that has several.
    "name": "name cityname city town place location label site stop",
    "id": "node id cityid nodeid no nr number fid objectid index unnamed0 code zip",
}
_AXES = ("x", "y", "z", "latitude", "longitude")
_FILLER = {"coord", "coords", "coordinate", "pos", "position", "deg", "degrees", "km", "m"}


@dataclass
class Plan:
    """A matrix, cities or edges, with the columns of their numbers and of their names."""

    kind: str
    values: list[int]
    names: list[int] = field(default_factory=list)
    # Whether the headings show the kind: by naming axes or ends, or by repeating the row labels.
    is_headed: bool = False
    geographic: bool = False


def plan_for(table: Sheet, kind: str | None, options: ReadOptions) -> Plan:
    """The first of these that fits: a labelled matrix, edges, named axes, the shape alone."""
    chosen = table.find(options.columns) if options.columns else []
    columns = chosen or table.used
    numeric = [at for at in columns if at not in table.worded and at != table.index]
    is_matrix = kind != "cities" and _is_plain_matrix(table, numeric)
    ids = [] if is_matrix else _ids(table, kind, bool(chosen))
    ids += [at for at in table.used if at == table.index]
    values = [at for at in numeric if chosen or at not in ids]
    if kind in (None, "matrix") and (plan := _labelled(table, values, ids)):
        return plan
    may_be_edges = kind == "edges" or not (kind or is_matrix or _has_axes(table, numeric))
    if may_be_edges and (plan := _edges(table, columns, bool(chosen), bool(kind))):
        return plan
    shapes = [at for at in chosen or table.worded if POINT.fullmatch(table.cell(0, at))]
    others = [at for at in chosen + table.used if at not in shapes + values * bool(chosen)]
    names = _names(table, others, ids)
    if kind == "cities" or not (kind or is_matrix):
        if axes := _axes(table, columns, options) or _axes(table, columns, options, in_part=True):
            return replace(axes, names=[at for at in names if at not in axes.values])
        if shapes:
            return Plan("cities", shapes[:1], names, is_headed=True)
    if len(values) != len(table):
        values = [at for at in values if at in table.used]
    # A small triangle with nothing on its diagonal is narrow too, but starts with gaps.
    is_narrow = len(table) != len(values) in (2, 3) and any(table.cell(0, at) for at in values)
    is_named_pair = len(values) == 2 and names not in ([], [table.index])
    is_named_pair &= not has_filler_diagonal(table, values)
    is_points = is_narrow or len(chosen) == 2 or is_named_pair
    return Plan(kind or ("cities" if is_points else "matrix"), values, names)


def has_filler_diagonal(table: Sheet, columns: list[int]) -> bool:
    """Whether the diagonal is all gaps, zeros or one number too large to be a symbol."""
    cells = (table.cell(row, at) for row, at in zip(range(len(table)), columns, strict=False))
    diagonal = set(map(size_of, cells))
    return len(diagonal) == 1 and not 0 < min(diagonal) <= len(table)


def _is_plain_matrix(table: Sheet, columns: list[int]) -> bool:
    """Whether all the numbers make one matrix, whatever its labels happen to say."""
    if not len(columns) == len(table) > 2 or (table.header and not table.headings[columns[0]]):
        return False
    return has_filler_diagonal(table, columns) and (len(table) > 3 or not _has_axes(table, columns))


def _words(heading: str) -> list[str]:
    """Split "stopLat (deg)" into stop and lat."""
    spaced = re.sub(r"\(.*?\)|\[.*?\]|(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _headed(table: Sheet, columns: list[int], meaning: str, in_part: bool = False) -> list[int]:
    """The columns whose heading means this or, with `in_part`, has a word that does."""
    found = []
    spellings = _HEADINGS[meaning].split()
    for at in columns:
        words = _words(table.headings[at])
        key = "".join(word for word in words if word not in _FILLER)
        if ranks := [spellings.index(w) for w in [key, *words * in_part] if w in spellings]:
            found.append((min(ranks) if meaning in ("name", "id") else 0, at))
    return [at for _, at in sorted(found)]


def _ids(table: Sheet, kind: str | None, chosen: bool) -> list[int]:
    """The columns that identify the rows, rather than measure something."""
    ids = _headed(table, table.used, "id")
    ids += [at for at in table.used if _words(table.headings[at])[-1:] == ["id"] and at not in ids]
    numeric = [at for at in table.used if at not in table.worded]
    if isinstance(table, StoredTable) or not numeric:
        return ids
    if table.header:
        ids += [at for at in numeric[1:] if not table.headings[at] and counts_up(table.column(at))]
    first, count = numeric[0], len(numeric)
    is_unheaded = table.header and first == table.used[0] and not table.headings[first]
    leaves_points = count in (3, 4) and (len(table) > count or kind == "cities")
    may_count = not ids and (leaves_points or chosen or count == len(table) + 1)
    return ids + [first] * bool(is_unheaded or (may_count and counts_up(table.column(first))))


def _names(table: Sheet, columns: list[int], ids: list[int]) -> list[int]:
    """A column headed as names, else the first of distinct words, else an id, if there is one."""
    named = [at for at in _headed(table, columns, "name") if any(table.sample(at))]
    texts = sorted((at for at in columns if at in table.worded), key=lambda at: at != table.index)
    texts = _headed(table, texts, "name", in_part=True) + texts
    ids = [at for at in ids if at in columns]
    for at in named[:1] + (texts + ids if not named else [a for a in ids if table.headings[a]]):
        cells = table.column(at)
        if all(cells) and len(set(cells)) == len(cells):
            return [at]
    # Faulty names are reported, unless the column may hold something else.
    return (named or texts * (table.header is None and not ids))[:1]


def _labelled(table: Sheet, values: list[int], ids: list[int]) -> Plan | None:
    """The plan for a matrix whose headings repeat a column of labels, if the table is one."""
    if not table.header or len(table) >= len(table.headings) or not table.used:
        return None
    for at in dict.fromkeys([*table.worded[:3], *table.worded[-2:], *ids, table.used[0]]):
        labels = table.column(at)
        others = [other for other in table.used if other not in (at, table.index)]
        headings = [table.headings[other] for other in others]
        is_data = at in values and len(values) == len(table)
        only_counts = counts_up(headings) and not set(labels) <= set(headings)
        may_be_labels = len(labels) <= len(others) and not (is_data or only_counts)
        if may_be_labels and mostly_shared(labels, headings):
            known = {label.casefold() for label in labels}
            matched = [other for other in others if table.headings[other].casefold() in known]
            rest = [other for other in values if other != at and other not in matched]
            if len(matched) == len(labels):
                # Any other numbers after the labels may be the distances of a lost row.
                rest = [other for other in rest if any(table.sample(other))]
                rest = [other for other in rest if not other < at < matched[0]]
            return Plan("matrix", sorted(matched + rest), [at], is_headed=True)
    return None


def _edges(table: Sheet, columns: list[int], is_chosen: bool, is_asked: bool) -> Plan | None:
    """The plan for a list of edges, if it was asked for or the table looks like one."""
    starts, ends = (_headed(table, columns, end, in_part=True) for end in ("origin", "destination"))
    is_headed = bool(starts and ends and starts[0] != ends[0])
    own = [at for at in columns if at != table.index and (table.headings[at] or not table.header)]
    own = [at for at in own if is_chosen or at not in _headed(table, [at], "id")]
    texts = [at for at in own if at in table.worded]
    pair = [starts[0], ends[0]] if is_headed else texts[:2] if len(texts) > 1 else own[:2]
    if is_chosen and len(columns) == 3 and not is_headed:
        pair = columns[:2]
    rest = [at for at in own if at not in pair + table.worded + starts + ends]
    if len(pair) < 2 or not (is_asked or is_headed or _are_ends(table, pair, rest, is_chosen)):
        if is_asked:
            raise InputError("a list of edges needs two columns for their ends")
        return None
    known = _headed(table, rest, "distance", True) or _headed(table, rest, "time", True)
    lengths = _headed(table, known, "total", True) or known or rest
    if len(lengths) > 1:
        cause = "it is ambiguous which column holds the distances: name it after the two ends"
        cause += f", as in {table.hint([*pair, lengths[0]])}"
        if not known:
            raise InputError(cause)
        warn(cause)
    return Plan("edges", lengths[:1], pair, is_headed)


def _are_ends(table: Sheet, pair: list[int], rest: list[int], chosen: bool) -> bool:
    """The two ends of edges name the same cities, each more than once."""
    starts, ends = map(table.column, pair)
    overlap = 2 * len(set(starts) & set(ends)) >= min(len(set(starts)), len(set(ends)))
    if not (overlap and all(starts + ends) and rest and starts != ends):
        return False
    if all(map(is_word, starts[:20])):
        return len(rest) != len(table) and (len(rest) == 1 or len(set(starts)) < len(starts))
    if chosen or len(rest) != 1 or not all(map(str.isdecimal, starts + ends)):
        return False
    arcs = dict(zip(zip(starts, ends, strict=True), table.column(rest[0]), strict=True))
    has_loop = any(start == end and size_of(length) for (start, end), length in arcs.items())
    return max(3, len({*starts, *ends})) < len(table) == len(arcs) and not has_loop


def _has_axes(table: Sheet, columns: list[int]) -> bool:
    once = {axis for axis in _AXES if len(_headed(table, columns, axis, in_part=True)) == 1}
    return once >= {"x", "y"} or once >= {"latitude", "longitude"}


def _axes(
    table: Sheet, columns: list[int], options: ReadOptions, in_part: bool = False
) -> Plan | None:
    """The plan for cities, if headings name x and y, or latitude and longitude."""
    columns = [at for at in columns if not (in_part and at in table.worded)]
    x, y, z, north, east = (_headed(table, columns, axis, in_part) for axis in _AXES)
    is_on_globe = options.metric == "great-circle"
    if x and y and north and east and not options.metric:
        cause = "there are both x, y and latitude, longitude columns"
        raise InputError(f"{cause}: choose the axes, as in {table.hint(north + east)}")
    if x and y and not options.columns and not (north and east and is_on_globe):
        axes = [y, x] if is_on_globe else [x, y, z]  # on a map, x runs east
    elif north and east:
        axes = [north, east]
    else:
        return None
    values = [found[0] for found in axes if found]
    for found in axes:
        if len(found) > 1:
            cause = f"columns {' and '.join(map(table.named, found[:2]))} give the same coordinate"
            raise InputError(f"{cause}: choose the axes, as in {table.hint(values)}")
    return Plan("cities", values, is_headed=True, geographic=axes[0] is north)
