"""Writes the reference sets of the orbit and the sky into a folder, in a few minutes.

pip install bsk==2.12.1 ppigrf==2.2.0 pyerfa==2.0.1.5 sgp4==2.25
python scripts/reference/orbits.py FOLDER
"""

import json
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from importlib.resources import files
from pathlib import Path

import numpy as np
import sky
from Basilisk.utilities import orbitalMotion
from flight import GRAVITY, RADIUS, SOLAR_FLUX, Flight, Keys
from sgp4.io import compute_checksum

Case = tuple[Keys, Keys]
# Degrees of inclination and of the ascending node, with an altitude (m), an eccentricity and an epoch.
Orbit = tuple[float, float, float, float, str]

DAY = 86400
EQUINOX = "2027-03-20T12:00:00"
BOX = {
    "mass": 4.0,
    "inertia": [0.045, 0.04, 0.012],
    "shape": {"size": [0.1, 0.12, 0.34], "center": [0.004, -0.003, 0.02]},
}
LOW_ORBITS = [
    (51.6, 30, 420e3, 0.0005, EQUINOX),
    (97.5, 200, 530e3, 0.001, "2024-07-04T03:20:00"),
    (28.5, 110, 900e3, 0.07, "2003-11-23T18:00:00"),
    (63.4, 300, 700e3, 0.02, "2049-01-05T00:00:00"),
    (5.0, 0, 300e3, 0.0, "2035-09-09T09:09:09"),
]
# The Sun is 66 degrees from this orbit's plane, so the vehicle passes through the penumbra and misses the umbra.
GRAZING = (90.0, 66, 550e3, 0.0, EQUINOX)
GEOSTATIONARY = (0.0, 100, 35786e3, 0.0, EQUINOX)
# The Sun's disc shows by these shares at the edges of the penumbra and in its middle.
SHARES = [0.999, 0.5, 0.001]


def coast(orbit: Orbit, duration: float, period: float, **environment: object) -> Keys:
    inclination, node, altitude, eccentricity, epoch = orbit
    elements = orbitalMotion.ClassicElements()
    elements.a, elements.e = RADIUS + altitude, eccentricity
    elements.i, elements.Omega, elements.omega, elements.f = np.radians([inclination, node, 20, 15])
    position, velocity = orbitalMotion.elem2rv(GRAVITY, elements)
    return {
        "epoch": epoch,
        "duration": duration,
        "vehicle": {"hub": BOX},
        "environment": {"central_body": "earth", **environment},
        "start": {"position": position.tolist(), "velocity": velocity.tolist(), "rate": [0, 0, 0]},
        "components": {"period": period},
    }


def oblateness() -> Iterator[Case]:
    for orbit in LOW_ORBITS:
        keys = coast(orbit, DAY, 1.0, oblateness=True)
        yield keys, Flight(keys, 1.0).run(600).end()
    del keys["epoch"]
    keys["start"] = coast(LOW_ORBITS[0], DAY, 1.0)["start"]
    yield keys, Flight(keys, 1.0).run(DAY).end()


def eclipses() -> Iterator[Case]:
    for orbit in [*LOW_ORBITS, GRAZING, GEOSTATIONARY]:
        duration, step = (20000, 0.5) if orbit is GEOSTATIONARY else (6600, 0.1)
        keys = coast(orbit, duration, step, oblateness=True)
        light, crossings = Flight(keys, step).run(10).illumination, []
        for share in SHARES:
            before = np.flatnonzero((light[:-1] > share) != (light[1:] > share))
            times = step * (before + (share - light[before]) / (light[before + 1] - light[before]))
            crossings.append({"illumination": share, "times": times.tolist()})
        yield keys, {"crossings": crossings}


def disturbances() -> Iterator[Case]:
    """One load at a time. Each case also has where the vehicle would end without it."""
    # Basilisk's altitude is above a sphere, so the air thins with height only where the orbit is on the equator.
    thinning = {"altitude": 300e3, "density": 2.4e-11, "scale_height": 54e3}
    uniform = {"altitude": 420e3, "density": 3e-12, "scale_height": 1e12}
    station, polar, equatorial = LOW_ORBITS[0], LOW_ORBITS[1], (0.0, 0, 320e3, 0.004, EQUINOX)
    lit = {"hub": BOX | {"surface": {"specular": 0.3, "diffuse": 0.2}}}
    loads: list[tuple[Orbit, float, Keys, Keys]] = [
        (station, 1800, {"gravity_gradient": True}, {}),
        (equatorial, 1800, {"drag": True, "atmosphere": thinning}, {"drag_coefficient": 2.2}),
        (station, 1800, {"drag": True, "atmosphere": uniform}, {"drag_coefficient": 2.6}),
        (polar, 1800, {"drag": True, "atmosphere": uniform}, {"drag_coefficient": 2.2}),
        (station, 5400, {"solar_flux": SOLAR_FLUX}, lit),
        (polar, 600, {"geomagnetic_field": {}}, {"residual_dipole": [0.002, -0.003, 0.004]}),
    ]
    for orbit, duration, environment, vehicle in loads:
        keys, step, fields = coast(orbit, duration, 0.1, oblateness=True), 0.1, None
        keys["start"]["rate"] = [0.002, -0.003, 0.001]
        free = Flight(keys, step).run(10)
        keys["environment"] |= environment
        keys["vehicle"] |= vehicle
        if "residual_dipole" in vehicle:
            middles = 0.5 * (free.position[1:] + free.position[:-1])
            dates = [
                datetime.fromisoformat(keys["epoch"]) + timedelta(seconds=step * (n + 0.5)) for n in range(len(middles))
            ]
            fields = sky.magnetic_field(dates, middles)
        yield (
            keys,
            {"with": Flight(keys, step).run(10 if fields is None else step, fields).end(), "without": free.end()},
        )


def sun_and_earth() -> Iterator[Case]:
    first, count = datetime(2000, 1, 1), 300
    for index in range(count + 1):
        date = first + timedelta(seconds=round((datetime(2051, 1, 1) - first).total_seconds() * index / count))
        later = date + timedelta(days=1)
        expected = {"sun": sky.sun(later).round().tolist(), "earth_axes": sky.to_earth_fixed(later).round(10).tolist()}
        yield {"epoch": date.isoformat(), "time": DAY}, expected


def sgp4() -> Iterator[Case]:
    """The first, the middle and the last vector of each satellite in Vallado's verification run."""
    lines = [line[:69] for line in files("sgp4").joinpath("SGP4-VER.TLE").read_text().splitlines() if line[0] in "12"]
    blocks = files("sgp4").joinpath("tcppver.out").read_text().split("xx")[1:]
    for first, second, block in zip(lines[::2], lines[1::2], blocks, strict=True):
        # The sets that are made to provoke errors have wrong checksums.
        if any(compute_checksum(line) != int(line[68]) for line in (first, second)):
            continue
        year = int(first[18:20])
        epoch = datetime(year + (1900 if year >= 57 else 2000), 1, 1) + timedelta(days=float(first[20:32]) - 1)
        rows = [[float(word) for word in row.split()[:7]] for row in block.splitlines() if len(row.split()) >= 7]
        # A start under the surface is refused.
        rows = [row for row in rows if np.linalg.norm(row[1:4]) * 1e3 > RADIUS]
        for minutes, *state in (rows[0], rows[len(rows) // 2], rows[-1]):
            date = epoch + timedelta(minutes=minutes)
            position, velocity = 1e3 * np.reshape(state, (2, 3)) @ sky.from_teme(date).T
            keys = {"epoch": date.isoformat(), "start": {"tle": [first, second]}}
            yield keys, {"position": position.tolist(), "velocity": velocity.tolist()}


if __name__ == "__main__":
    for cases in (sun_and_earth, sgp4, disturbances, eclipses, oblateness):
        text = "".join(json.dumps({"input": keys, "expected": expected}) + "\n" for keys, expected in cases())
        Path(sys.argv[1], f"{cases.__name__}.jsonl").write_text(text)
