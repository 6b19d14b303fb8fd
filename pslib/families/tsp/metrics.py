"""Distances between points: the everyday metrics and those of TSPLIB.

TSPLIB is described in Reinelt, "TSPLIB - a Traveling Salesman Problem Library", ORSA Journal on
Computing 3, 1991.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pslib.errors import InputError, RowError, option_hint, shown, warn

EARTH_MEAN_RADIUS_KM = 6371.0088
# TSPLIB's published optima depend on these two constants as they stand.
TSPLIB_RADIUS_KM = 6378.388
TSPLIB_PI = 3.141592

Formula = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Metric(NamedTuple):
    """A formula from one point and many others to their distances."""

    formula: Formula
    dimensions: tuple[int, ...] = (2,)
    # Set when points are (latitude, longitude): turns them into decimal degrees.
    to_degrees: Callable[[np.ndarray], np.ndarray] | None = None
    unit: str = ""


def _norm(order: float) -> Formula:
    return lambda point, others: np.linalg.norm(others - point, order, axis=1)


_manhattan, _euclidean, _maximum = _norm(1), _norm(2), _norm(np.inf)


def _rounded(formula: Formula) -> Formula:
    # TSPLIB rounds halves up; np.rint would round them to even.
    return lambda point, others: np.floor(formula(point, others) + 0.5)


def _ceiling(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.ceil(_euclidean(point, others))


def _pseudo_euclidean(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.ceil(np.sqrt(np.square(others - point).sum(axis=1) / 10))


def _central_angle(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The arctangent form, which is accurate for both close and opposite points."""
    north, others_north = np.radians(point[0]), np.radians(others[:, 0])
    east = np.radians(others[:, 1] - point[1])
    towards = np.cos(others_north) * np.cos(east)
    along = np.cos(north) * np.sin(others_north) - np.sin(north) * towards
    cosine = np.sin(north) * np.sin(others_north) + np.cos(north) * towards
    return np.arctan2(np.hypot(np.cos(others_north) * np.sin(east), along), cosine)


def _great_circle(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    return EARTH_MEAN_RADIUS_KM * _central_angle(point, others)


def _geom(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.floor(1000 * TSPLIB_RADIUS_KM * _central_angle(point, others) + 1)


def _minutes_to_degrees(points: np.ndarray) -> np.ndarray:
    """Decimal degrees from TSPLIB's DDD.MM, in which the fraction counts minutes."""
    degrees = np.trunc(points)
    return degrees + 5 * (points - degrees) / 3


def _geo(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    north, east = TSPLIB_PI * _minutes_to_degrees(point) / 180
    others_north, others_east = (TSPLIB_PI * _minutes_to_degrees(others) / 180).T
    across = np.cos(east - others_east)
    apart, together = np.cos(north - others_north), np.cos(north + others_north)
    cosine = 0.5 * ((1 + across) * apart - (1 - across) * together)
    return np.floor(TSPLIB_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _crystallography(*motor_speeds: float) -> Formula:
    """Time for a diffractometer to turn through three angles, the first of which wraps round."""

    def hundredths(point: np.ndarray, others: np.ndarray) -> np.ndarray:
        turns = np.abs(others - point)
        turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - 360))
        return 100 * (turns / motor_speeds).max(axis=1)

    return _rounded(hundredths)


TSPLIB_METRICS = {
    "EUC_2D": Metric(_rounded(_euclidean)),
    "EUC_3D": Metric(_rounded(_euclidean), (3,)),
    "MAN_2D": Metric(_rounded(_manhattan)),
    "MAN_3D": Metric(_rounded(_manhattan), (3,)),
    "MAX_2D": Metric(_rounded(_maximum)),
    "MAX_3D": Metric(_rounded(_maximum), (3,)),
    "CEIL_2D": Metric(_ceiling),
    "ATT": Metric(_pseudo_euclidean),
    "GEO": Metric(_geo, to_degrees=_minutes_to_degrees, unit="km"),
    "GEOM": Metric(_geom, to_degrees=np.asarray, unit="m"),
    "XRAY1": Metric(_crystallography(1, 1, 1), (3,)),
    "XRAY2": Metric(_crystallography(1.25, 1.5, 1.15), (3,)),
}
METRICS = {
    "euclidean": Metric(_euclidean, (2, 3)),
    "manhattan": Metric(_manhattan, (2, 3)),
    "maximum": Metric(_maximum, (2, 3)),
    "great-circle": Metric(_great_circle, to_degrees=np.asarray, unit="km"),
    **TSPLIB_METRICS,
}
_UNROUNDED = {"EUC": "euclidean", "CEIL": "euclidean", "MAN": "manhattan", "MAX": "maximum"}


def metric_name(name: str) -> str:
    """The key in METRICS for a name in any letter case."""
    for known in METRICS:
        if known.lower() == str(name).lower():
            return known
    raise InputError(f"unknown metric {shown(name)}: choose from {', '.join(METRICS)}")


def distance_matrix(points: np.ndarray, name: str) -> np.ndarray:
    """All distances, a row at a time: that needs no large temporary and is exactly symmetric."""
    _check_points(points, name)
    distances = np.zeros((len(points), len(points)))
    with np.errstate(over="ignore"):
        for city, point in enumerate(points[:-1]):
            later = slice(city + 1, None)
            row = METRICS[name].formula(point, points[later])
            if not np.isfinite(row).all():
                raise RowError(f"the distances from city {city + 1} are too large", city)
            distances[city, later] = distances[later, city] = row
    return distances


def question_rounding(points: np.ndarray, name: str, distances: np.ndarray) -> None:
    """Warn if fractional points lie so close that a whole-number metric loses their distances."""
    exact = _UNROUNDED.get(name.partition("_")[0])
    if exact and (points % 1).any():
        real = METRICS[exact].formula(points[0], points[1:])
        if np.abs(distances[0, 1:] - real).sum() > 0.1 * real.sum():
            warn(
                f"{name} rounds distances to whole numbers, and these are so short that rounding "
                "removes much of them: scale the coordinates, or pass "
                f"{option_hint('metric', exact)}"
            )


def drawing_positions(points: np.ndarray, name: str) -> np.ndarray:
    """Points as (x, y) on the page, so that a map has north at the top."""
    to_degrees = METRICS[name].to_degrees
    return np.ascontiguousarray(to_degrees(points)[:, ::-1] if to_degrees else points[:, :2])


def _check_points(points: np.ndarray, name: str) -> None:
    dimensions = METRICS[name].dimensions
    if points.shape[1] not in dimensions:
        needed = " or ".join(map(str, dimensions))
        raise InputError(f"metric {name} needs {needed} coordinates a city, not {points.shape[1]}")
    if name != "great-circle":
        return
    for city, (latitude, longitude) in enumerate(points):
        if abs(latitude) > 90:
            cause = f"latitude {latitude:g} is outside -90 to 90: are the columns swapped?"
            raise RowError(cause, city)
        if abs(longitude) > 360:
            raise RowError(f"longitude {longitude:g} is outside -360 to 360", city)
