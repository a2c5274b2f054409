"""`astrobed identify`, and our simulator beside a table's bag."""

import pytest
from launches import launched
from outside_tables import assert_delay_holds, fit, prediction


@pytest.fixture(scope="module")
def simulated(astrobed, tmp_path_factory):
    results = tmp_path_factory.mktemp("identify") / "results"
    assert astrobed("sim", "table_identify", "--out", results).returncode == 0
    return results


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
