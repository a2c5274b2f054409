"""`astrobed identify`, and our simulator beside a table's bag."""

import json
import statistics

import pytest
from launches import launched
from outside_tables import OFF_BY_20_PERCENT, fit, fly_identification, needs_outside_table
from ruamel.yaml import YAML

GRAVITY = 9.80665


@pytest.fixture(scope="module")
def simulated(astrobed, tmp_path_factory):
    results = tmp_path_factory.mktemp("identify") / "results"
    assert astrobed("sim", "table_identify", "--out", results).returncode == 0
    return results


def prediction(astrobed, results, *changes):
    result = astrobed("replay", results, "--rerun", "dynamics", "--json", *(f"--set={change}" for change in changes))
    assert result.returncode == 1, result.stderr
    return json.loads(result.stdout)["prediction"]


def assert_delay_holds(findings, lag):
    """On a table the delay includes the controller's own time, which is at most half its period."""
    assert lag - 0.004 < findings["valve_delay"]["value"] < lag + 0.05


@pytest.mark.real_time
@needs_outside_table
def test_the_outside_tables_thrusts_and_inertia_are_found_within_3_percent(astrobed, tmp_path):
    build = OFF_BY_20_PERCENT
    results, truth = fly_identification(tmp_path, build)
    file, findings = fit(astrobed, results, build.mass)
    vehicle = YAML(typ="safe").load(file)
    errors = [abs(found["thrust"] / real - 1) for found, real in zip(vehicle["thrusters"], build.thrusts, strict=True)]
    inertia_error = abs(vehicle["hub"]["inertia"][2] / build.inertia - 1)
    tilt = [axis["value"] for axis in findings["floor_tilt"]]
    before = prediction(astrobed, results)
    after = prediction(astrobed, results, f"vehicle={file}", f"environment.bearing.floor_tilt={tilt}")
    print(file.read_text(), before, after, sep="\n")
    print(f"thrust: median {statistics.median(errors):.2%}, worst {max(errors):.2%}; inertia: {inertia_error:.2%}")

    assert max(*errors, inertia_error) < 0.03
    assert findings["notes"] == []
    assert_delay_holds(findings, build.lag)
    assert [GRAVITY * tilt[1], -GRAVITY * tilt[0]] == pytest.approx(build.slope, abs=1e-4)
    assert truth["top_speed"] < 0.15
    assert truth["furthest_while_armed"] < 1.3
    for error in ("position_error", "attitude_error"):
        assert after[error]["median"] < before[error]["median"] / 2


@pytest.mark.real_time
def test_an_emulated_table_is_identified_through_turned_axes_and_a_marker(astrobed, tmp_path):
    changes = [
        "vehicle.hub.center_of_mass=[0.02, -0.01, 0]",
        "believed_vehicle.hub={center_of_mass: [0, 0, 0], inertia: [0.5, 0.5, 0.36]}",
        "table.mocap={up_axis: y, marker: {position: [0.1, 0, 0.2], attitude: [0, 0, 1, 0]}}",
    ]
    arguments = ["--plant", "air_bearing", "--duration", 25, "namespace:=lab", *(f"--set={each}" for each in changes)]
    with launched(tmp_path / "results", "table_identify", *arguments) as launch:
        status, text = launch.finish()
    assert status == 0, text
    _, findings = fit(astrobed, tmp_path / "results", 17.8)
    print(findings)
    assert findings["inertia"]["value"] == pytest.approx(0.315, rel=0.03)
    assert [axis["value"] for axis in findings["center_of_mass"]] == pytest.approx([0.02, -0.01], abs=0.004)
    assert_delay_holds(findings, 0.01)
    assert prediction(astrobed, tmp_path / "results")["position_error"]["median"] < 0.01


def test_the_fitted_file_passes_the_check_docks_and_is_never_overwritten(astrobed, simulated, tmp_path):
    file = tmp_path / "vehicles" / "mine.yaml"
    result = astrobed("identify", simulated, "--mass", "17800 g", "--out", file.with_suffix(""))
    assert (result.returncode, "environment.bearing.floor_tilt: [3.1" in result.stdout) == (0, True), result.stdout
    assert "valid vehicle: 17.8 kg" in astrobed("check", file).stdout
    assert astrobed("sim", "table_docking", f"--set=vehicle={file}", "--out", tmp_path / "docking").returncode == 0
    written = file.read_text()
    again = astrobed("identify", simulated, "--mass", 20, "--out", file)
    assert (again.returncode, "exists already" in again.stderr, file.read_text()) == (2, True, written)


@pytest.mark.parametrize(
    ("mass", "words"),
    [("0", "above 0"), ("-3", "above 0"), ("nan", "--mass"), ("heavy", "heavy"), ("17.8 m", "kg"), ("17,8", "--mass")],
)
def test_a_bad_mass_is_refused(astrobed, simulated, tmp_path, mass, words):
    result = astrobed("identify", simulated, "--mass", mass, "--out", tmp_path / "mine.yaml")
    assert (result.returncode, words in result.stderr, list(tmp_path.iterdir())) == (2, True, []), result.stderr


@pytest.mark.parametrize(
    ("flight", "status", "words"),
    [
        (None, 2, "results"),
        (["pointing", "--duration=10"], 2, "not on a flat floor"),
        (["table_identify", "--set=components.recorder.period=1"], 2, "thinned"),
        (["table_identify", "--set=components.controller={type: controller, open_loop: {}}"], 2, "no command"),
        (["table_identify", "--duration=0.05"], 2, "no command"),
        (["table_identify", "--duration=0.12"], 1, "no file is written"),
    ],
)
def test_a_bag_that_tells_nothing_gives_no_file(astrobed, tmp_path, flight, status, words):
    if flight:
        astrobed("sim", *flight, "--out", tmp_path / "results")
    result = astrobed("identify", tmp_path / "results", "--mass", 17.8, "--out", tmp_path / "mine.yaml")
    assert (result.returncode, words in result.stderr) == (status, True), result.stdout + result.stderr
    assert not (tmp_path / "mine.yaml").exists()
