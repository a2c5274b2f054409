"""The Sun, the Earth's attitude and its magnetic field, from ERFA and ppigrf. UT1 is UTC, and the pole stays put."""

from datetime import datetime

import erfa
import numpy as np
import ppigrf
from numpy.typing import NDArray

Array = NDArray[np.float64]
JulianDate = tuple[float, float]


def utc_and_tt(date: datetime) -> tuple[JulianDate, JulianDate]:
    second = date.second + 1e-6 * date.microsecond
    utc = erfa.dtf2d("UTC", date.year, date.month, date.day, date.hour, date.minute, second)
    return erfa.utcut1(*utc, 0.0), erfa.taitt(*erfa.utctai(*utc))


def sun(date: datetime) -> Array:
    """From the Earth's centre, in metres."""
    earth, _ = erfa.epv00(*utc_and_tt(date)[1])
    return np.array(-earth["p"] * erfa.DAU)


def to_earth_fixed(date: datetime) -> Array:
    utc, tt = utc_and_tt(date)
    return np.array(erfa.c2t06a(*tt, *utc, 0.0, 0.0))


def from_teme(date: datetime) -> Array:
    return np.array(to_earth_fixed(date).T @ erfa.rz(erfa.gmst82(*utc_and_tt(date)[0]), np.eye(3)))


def magnetic_field(dates: list[datetime], positions: Array) -> Array:
    """In tesla, with the coefficients of the first date. The positions and the fields are inertial."""
    turns = np.array([to_earth_fixed(date) for date in dates])
    fixed = np.einsum("nij,nj->ni", turns, positions)
    radius = np.linalg.norm(fixed, axis=1)
    up, longitude = fixed / radius[:, None], np.arctan2(fixed[:, 1], fixed[:, 0])
    east = np.stack([-np.sin(longitude), np.cos(longitude), 0 * longitude], axis=1)
    parts = ppigrf.igrf_gc(radius / 1e3, np.degrees(np.arccos(up[:, 2])), np.degrees(longitude), dates[0])
    field = sum(part.T * axis for part, axis in zip(parts, [up, np.cross(east, up), east], strict=True))
    return np.array(1e-9 * np.einsum("nji,nj->ni", turns, field))
