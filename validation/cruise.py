"""Calaon's chapter 5, the week of Calaon, Kiner, Allard and Schaub, and the momentum-balance estimator."""

import csv
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from rosbags.highlevel import AnyReader

from .claims import Claim, Kind, Summary, results, settings, simulate

DUMPING_GAIN = 2.5e-4
# The scenarios have the 1e-3 of Basilisk's example.
THESIS_ARRAY_GAIN = 5e-5
# Within this share, a figure counts as the paper's own.
CLOSE = 0.05
RUNS = 500
# A swing through zero counts once a wheel is this fast (rad/s) on the other side.
SWING = 5.0
STEADY_CENTER = "the same noise and gate, with no propellant used"


def rpm(rate: float) -> str:
    return f"{rate * 30 / math.pi:,.0f} rpm"


def mm(length: float) -> str:
    return f"{1e3 * length:.3g} mm"


def known_center() -> Iterator[Claim]:
    for scenario, check, what, paper in (
        ("cruise_aligned", "wheels_at_rest", "5.2.1: wheels after the slew", "back to zero within an hour"),
        ("cruise_undumped", "wheels_loaded", "5.2.2: wheels after 3 days, undumped", "loaded by sunlight"),
        ("cruise_dumping", "wheels_at_rest", "5.2.3: wheels from 3 h to 3 days, dumped", "do not spin up"),
    ):
        run = simulate(scenario)
        yield Claim(what, paper, rpm(run[check]), Kind.QUALITATIVE, run.passed)


def swirl() -> Iterator[Claim]:
    def shed(run: Summary) -> str:
        return f"{run['swirl_loads_wheels']:.1f} N m s at 1.5 days, {run['arrays_shed_it']:.1f} at 3"

    slow = f"timeline.1.components.attitude_reference.arrays.dumping_gain={THESIS_ARRAY_GAIN}"
    run = simulate("cruise_swirl", slow)
    falls = run["arrays_shed_it"] < run["swirl_loads_wheels"]
    yield Claim("5.2.4: swirl momentum, at the thesis' gain", "falls from 1.5 days", shed(run), Kind.QUALITATIVE, falls)
    turned = math.degrees(run["one_array_turned"])
    agrees = math.isclose(turned, 30, rel_tol=CLOSE)
    reason = "it has not settled: it turns back as the momentum falls, and passes 30° on the way"
    yield Claim("5.2.4: the turned array", "30°", f"{turned:.0f}°", Kind.NUMBER, agrees, reason)
    days = (1.6, 2, 2.5)
    watches = [
        f"checks.day_{10 * day:.0f}={{metric: array_incidence, below: 90 deg, to: {day} days, last: 0}}" for day in days
    ]
    run = simulate("cruise_swirl", slow, *watches)
    angles = [math.degrees(run[f"day_{10 * day:.0f}"]) for day in days]
    what, ours = "5.2.4: that array after 1.6, 2 and 2.5 days", ", ".join(f"{angle:.1f}°" for angle in angles)
    yield Claim(what, "30°", ours, Kind.EXPERIMENT, angles[0] > 30 > angles[-1])
    run = simulate("cruise_swirl")
    yield Claim("5.2.4: swirl momentum, at 20 times that gain", "is shed", shed(run), Kind.FITTED, run.passed)


def swings(integral_gain: float) -> int:
    """How often the first wheel swings through zero after the opening slew."""
    change = f"components.platform_reference.integral_gain={integral_gain}"
    with results("sim", "cruise_integral", *settings(change)) as folder, AnyReader([folder / "bag"]) as reader:
        joints = [connection for connection in reader.connections if connection.topic == "/truth/joint_states"]
        later = reader.messages(joints, start=3600 * 10**9)
        states: list[Any] = [reader.deserialize(data, connection.msgtype) for connection, _, data in later]
    # Opposite wheels differ by the momentum across the thrust, which is all that the gimbal can shed.
    signs = [speed > 0 for state in states if abs(speed := state.velocity[0] - state.velocity[2]) > SWING]
    return sum(before != after for before, after in pairwise(signs))


def integral_feedback() -> Iterator[Claim]:
    run = simulate("cruise_integral")
    ours = f"over {rpm(run['wheels_load_first'])} from 2 to 6 h, {rpm(run['wheels_at_rest'])} at 3 days"
    yield Claim("5.3.1: wheels under integral feedback", "grow fast, then fall", ours, Kind.QUALITATIVE, run.passed)
    for gain, paper, kind, reason in (
        (3e-9, "underdamped", Kind.QUALITATIVE, "the thesis' own gains give a damping ratio above 1"),
        (5e-8, "not run; it rings if that ratio is the cause", Kind.EXPERIMENT, ""),
    ):
        damping, count = DUMPING_GAIN / (2 * math.sqrt(gain)), swings(gain)
        ours = f"damping ratio {damping:.2f}; swings through zero: {count}"
        yield Claim(f"5.3.1: κ_I = {gain:g}", paper, ours, kind, count > 0, reason)


def least_squares() -> Iterator[Claim]:
    run = simulate("cruise_no_sunlight")
    ours = mm(run["found_after_two_updates"])
    yield Claim("5.3.2: error after two updates", "0.1 mm", ours, Kind.BOUND, run.passed)
    run = simulate("cruise")
    yield Claim("5.3.3: wheels from 3 h on", "almost zero", rpm(run["wheels_at_rest"]), Kind.QUALITATIVE, run.passed)
    bias, unexplained = run["estimate_biased"], run["bias_as_predicted"]
    ours, agrees = f"{mm(bias)}, within {mm(unexplained)} of it", run.passed and unexplained < CLOSE * bias
    yield Claim("5.3.3: bias across the thrust", "eq. 4.51", ours, Kind.NUMBER, agrees)
    run = simulate("cruise_misfire")
    ours = f"{mm(run['estimate_biased'])}; {rpm(run['wheels_at_rest'])}"
    yield Claim("5.3.4: misfire's error; wheels", "over 10 cm; they settle", ours, Kind.BOUND, run.passed)


def week() -> Iterator[Claim]:
    for scenario, what, paper in (("week_undumped", "undumped", "over 2,000"), ("week_dumping", "dumped", "under 500")):
        run = simulate(scenario)
        yield Claim(f"the week, {what}", f"{paper} rpm", rpm(run["wheel_speed"]), Kind.FITTED, run.passed)


def claims() -> Iterator[Claim]:
    for part in (known_center, swirl, integral_feedback, least_squares, week):
        yield from part()


def monte_carlo() -> Iterator[Claim]:
    # Its limit always holds, so it measures without changing the count of runs that pass.
    throughout = "checks.shade_throughout={metric: shade_angle, above: 0, to: 6 h}"
    with results("campaign", "cruise_dispersed", "--runs", str(RUNS), *settings(throughout)) as folder:
        rows = list(csv.DictReader((folder / "runs.csv").read_text().splitlines()))
    for check, when, kind, reason in (
        ("shade_throughout", "through the first 6 h", Kind.BOUND, "saturated wheels can lose the attitude for a while"),
        ("cold_face_in_shade", "at the end alone", Kind.LOOSENED, ""),
    ):
        angles = [math.degrees(float(row[check])) for row in rows]
        shaded = sum(angle > 90 for angle in angles)
        what, ours = f"5.4: cold face over 90° from the Sun, {when}", f"{shaded} of {RUNS}; at least {min(angles):.0f}°"
        yield Claim(what, "all runs", ours, kind, shaded == RUNS, reason)
    worst = min(rows, key=lambda row: float(row["shade_throughout"]))["run"]
    unlimited = [f"vehicle.wheels.{wheel}.max_speed=60000 rpm" for wheel in range(4)]
    with results("sim", "cruise_dispersed", "--run", worst, "--no-record", *settings(throughout, *unlimited)) as folder:
        least = math.degrees(Summary(folder)["shade_throughout"])
    what = f"5.4: the worst of them, run {worst}, with wheels that do not saturate"
    yield Claim(what, "over 90°", f"at least {least:.0f}°", Kind.EXPERIMENT, least > 90)
    passed = sum(row["passed"] == "true" for row in rows)
    yield Claim("5.4: runs that pass our checks", "not given", f"{passed} of {RUNS}", Kind.SELF_MADE, passed == RUNS)


def estimators() -> Iterator[Claim]:
    """The thesis' estimator beside ours, in the same run. The claim of a tenfold gain is our own."""
    checks = [
        f"checks.{name}={{metric: center_of_mass_{name}, below: 1, last: 6 h}}" for name in ("error", "cross_error")
    ]
    surfaces = {"hub.surface": (0.336, 0.139)} | {f"arrays.{index}.front": (0.16, 0.16) for index in (0, 1)}
    brighter = [f"vehicle.{face}={{specular: {1.1 * s}, diffuse: {1.1 * d}}}" for face, (s, d) in surfaces.items()]
    nominal = "believed_vehicle={hub: {surface: {specular: 0.336, diffuse: 0.139}}, arrays: [%s, %s]}"
    array = (
        "{{hinge: [{0}0.75, 0, 0.45], axis: [{0}1, 0, 0], normal: [0, 1, 0], mass: 85, center_of_mass: [{0}3.75, 0, 0],"
        " inertia: [250, 500, 250], area: 41.419, front: {{specular: 0.16, diffuse: 0.16}}, back: {{diffuse: 0.56}}}}"
    )
    noise = "navigation noise and a drifting centre"
    # Noise keeps the thesis' gate of 1e-6 shut, so there a fair rival has a wider one.
    cases = [
        ("exact model", "cruise_balance", [], 1e-6),
        (
            "reflectivities 10 % wrong",
            "cruise_balance",
            [*brighter, nominal % (array.format(""), array.format("-"))],
            1e-6,
        ),
        (f"{noise}; the gate at 1e-4", "cruise_noisy", [], 1e-4),
        (f"{noise}; the gate at 3e-5, the best tried", "cruise_noisy", [], 3e-5),
        (STEADY_CENTER, "cruise_noisy", ["vehicle.gimbal.thruster.specific_impulse=1e9"], 3e-5),
    ]
    for what, scenario, changes, gate in cases:
        theirs, ours = (
            simulate(scenario, *checks, *changes, f"components.cm_estimator={{mode: {mode}, threshold: {gate}}}")
            for mode in ("steady_state", "momentum_balance")
        )
        shown = [f"{mm(run['error'])} ({mm(run['cross_error'])})" for run in (theirs, ours)]
        tenfold = all(ours[name] < theirs[name] / 10 for name in ("error", "cross_error"))
        gain = f"{shown[1]}: {theirs['error'] / ours['error']:.3g} times better"
        reason = "along the thrust it cannot see the centre drift" if what.startswith(noise) else ""
        kind = Kind.EXPERIMENT if what == STEADY_CENTER else Kind.SELF_MADE
        yield Claim(f"ten times better: {what}", shown[0], gain, kind, tenfold, reason)
