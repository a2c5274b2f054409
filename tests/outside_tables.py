"""A simulated table that shares no code with ours, and the identification of the vehicle on it."""

import json
import os
import socket
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from launches import ROOT
from tables import table

PROGRAM = Path(os.environ.get("ASTROBED_OUTSIDE_TABLE", ROOT.parent / "shared" / "tools" / "outside_table.py"))
needs_outside_table = pytest.mark.skipif(not PROGRAM.exists(), reason=f"SKIPPED: THE OUTSIDE TABLE IS NOT AT {PROGRAM}")


@dataclass(frozen=True)
class Build:
    """What the outside table truly is, in SI units."""

    mass: float
    inertia: float
    thrusts: tuple[float, ...]
    lag: float
    slope: tuple[float, float]

    def options(self) -> list[str]:
        thrusts, slope = (",".join(map(str, values)) for values in (self.thrusts, self.slope))
        given = {"mass": self.mass, "inertia": self.inertia, "thrust": thrusts, "lag": self.lag, "slope": slope}
        return [f"--{name}={value}" for name, value in given.items()]


# `atmos` says 17.8 kg, 0.315 kg m² and 1.4 N. The emulator's valves lag by 10 ms, and the scenarios' floor pulls with
# 3e-4 m/s² along x and against y.
OFF_BY_20_PERCENT = Build(
    mass=21.36,
    inertia=0.252,
    thrusts=(1.68, 1.12, 1.55, 1.25, 1.12, 1.68, 1.33, 1.47),
    lag=0.012,
    slope=(3.6e-4, -2.4e-4),
)


def spare_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as spare:
        spare.bind(("127.0.0.1", 0))
        return spare.getsockname()[1]


@contextmanager
def outside_table(folder, *options):
    """Gives the lab, its launch, and a function that ends the table and says what truly happened on it."""
    port = spare_port()
    hardware = {"mocap_topic": "/mocap/flyer/pose", "udp": f"127.0.0.1:{port}"}
    with table(folder, "table_docking", table={"mocap": {"latency": "2 ms"}, "hardware": hardware}) as lab:
        floor = lab.start_script(PROGRAM, "--port", str(port), *options, stdout=subprocess.PIPE)

        def truth():
            floor.terminate()
            found = json.loads(floor.communicate()[0].splitlines()[-1])
            print(options, found)
            assert found["top_speed"] < 0.3
            assert found["furthest_while_armed"] < 2
            return found

        yield lab, lab.launch(), truth


def fit(astrobed, results: Path, mass: float) -> tuple[Path, dict]:
    """Gives the fitted vehicle's file, which is written beside the results, and the findings."""
    file = results.with_name("fitted.yaml")
    result = astrobed("identify", results, "--mass", mass, "--out", file, "--json")
    assert result.returncode == 0, result.stdout + result.stderr
    return file, json.loads(result.stdout)


def prediction(astrobed, results, *changes):
    result = astrobed("replay", results, "--rerun", "dynamics", "--json", *(f"--set={change}" for change in changes))
    assert result.returncode == 1, result.stderr
    return json.loads(result.stdout)["prediction"]


def assert_delay_holds(findings, lag):
    """On a table the delay includes the controller's own time, which is at most half its period."""
    assert lag - 0.004 < findings["valve_delay"]["value"] < lag + 0.05
