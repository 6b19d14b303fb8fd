"""Recognise the columns of a list of cities by their headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pslib.errors import InputError
from pslib.problems.base import shown

_AXES = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "z": ("z",),
    "latitude": ("latitude", "lat", "breite", "breitengrad", "latitud"),
    "longitude": ("longitude", "lon", "long", "lng", "länge", "längengrad", "longitud"),
}
# Best first, for a table that has several.
_NAMES = ("name", "cityname", "city", "town", "place", "location", "label", "site", "stop")
_NUMBERINGS = ("node", "id", "cityid", "nodeid", "no", "nr", "number")
_FILLER = {"coord", "coords", "coordinate", "pos", "position", "deg", "degrees", "km", "m"}


@dataclass(frozen=True)
class CityColumns:
    """Positions of the columns that describe a city."""

    axes: tuple[int, ...]
    geographic: bool = False
    name: int | None = None
    number: int | None = None

    def names(self, columns: Sequence[Sequence[Any]]) -> Sequence[Any] | None:
        """The name column, else the first of distinct words, else the numbering, if any."""
        if self.name is not None and any(str(cell) for cell in columns[self.name]):
            return columns[self.name]
        for position, column in enumerate(columns):
            if position not in self.axes and _are_distinct_words(column):
                return column
        return None if self.number is None else columns[self.number]


def _are_distinct_words(values: Sequence[Any]) -> bool:
    words = {value for value in values if isinstance(value, str) and re.search(r"[^\W\d]", value)}
    return len(words) == len(values)


def heading_key(heading: object) -> str:
    """Reduce a heading such as "X coordinate (km)" to "x"."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", str(heading)[:200].casefold())
    return "".join(word for word in re.findall(r"[^\W_]+", bare) if word not in _FILLER)


def city_columns(headings: Sequence[object]) -> CityColumns | None:
    """Find the coordinate columns and the name column, or None if this is no list of cities."""
    keys = [heading_key(heading) for heading in headings]
    found = {
        axis: [column for column, key in enumerate(keys) if key in spellings]
        for axis, spellings in _AXES.items()
    }
    planar = bool(found["x"] and found["y"])
    geographic = bool(found["latitude"] and found["longitude"])
    if not planar and not geographic:
        return None
    if planar and geographic:
        raise InputError("there are both x, y and latitude, longitude columns: keep one pair")
    axes = [found[axis] for axis in (("latitude", "longitude") if geographic else "xyz")]
    for columns in axes:
        if len(columns) > 1:
            first, second = (shown(headings[column]) for column in columns[:2])
            raise InputError(f"columns {first} and {second} give the same coordinate: keep one")
    name, number = (
        next((keys.index(key) for key in spellings if key in keys), None)
        for spellings in (_NAMES, _NUMBERINGS)
    )
    return CityColumns(tuple(columns[0] for columns in axes if columns), geographic, name, number)
