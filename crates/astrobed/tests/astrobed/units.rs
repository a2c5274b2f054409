//! Units as data sheets write them. The sizes that are expected come from the units' definitions.

use std::f64::consts::PI;

use astrobed_document::Node;
use astrobed_document::units::*;
use astrobed_gnc::time::SECOND;
use astrobed_problems::{sizing, slew};
use astrobed_results::RecordedRun;
use astrobed_scenario::Mission;
use serde::de::DeserializeOwned;

use crate::support::*;

const DEGREE: f64 = PI / 180.0;

fn read<T: DeserializeOwned + Into<f64>>(text: &str) -> Result<f64, String> {
    let node = Node::new(astrobed_document::Value::Scalar(text.to_owned()), "text");
    node.read::<T>().map(Into::into).map_err(|error| error.to_string())
}

/// `spellings` are parted by `|`.
#[track_caller]
fn assert_reads<T: DeserializeOwned + Into<f64>>(si: f64, spellings: &str) {
    for text in spellings.split('|') {
        let value = read::<T>(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!((value / si - 1.0).abs() < 1e-8, "{text} is {value}, not {si}");
    }
}

#[track_caller]
fn assert_refuses<T: DeserializeOwned + Into<f64>>(cause: &str, spellings: &str) {
    for text in spellings.split('|') {
        assert_mentions(read::<T>(text).expect_err(text), &[cause]);
    }
}

#[test]
fn every_usual_spelling_has_its_size() {
    assert_reads::<Mass>(2.5, "2.5|2.5 kg|2.5kg|2.5 Kg|2.5 KG|2500 g|2.5e6 mg|2.5 kilograms|0.0025 t|5.51155655 lb");
    assert_reads::<Thrust>(0.02, "0.02 N|20 mN|20mN|2e4 uN|2e4 µN|2e4 μN|2e-5 kN|0.02 kg m/s^2|0.00449617886 lbf");
    assert_reads::<Torque>(0.2, "0.2 Nm|0.2 N m|0.2 N·m|0.2 N⋅m|0.2 N*m|0.2 N-m|0.2 N.m|0.2 N × m|0.2\u{a0}N\u{2009}m");
    assert_reads::<Torque>(-0.2, "-200 mNm|−200 mN m|-200 mN-m|-200 Nmm|-20 Ncm|-20 N cm|-1.77014916 in-lbf");
    assert_reads::<Momentum>(
        0.03,
        "0.03 Nms|0.03 N m s|0.03 N·m·s|0.03 N-m-s|30 mNms|30 mNm s|0.03 Nm-sec|0.03 kg m²/s",
    );
    assert_reads::<MomentOfInertia>(0.16, "0.16 kg m^2|0.16 kg m²|0.16 kgm2|0.16 kg*m**2|0.16 kg-m2|0.16 kg.m^2");
    assert_reads::<MomentOfInertia>(1e-4, "1000 g cm^2|1000 gcm²|1 kgcm2|100 kg mm2|1e5 gmm^2|0.1 g m2|1e-4 N m s^2");
    assert_reads::<Angle>(
        0.5 * DEGREE,
        "0.5 deg|0.5°|0.5 º|0.5 Degrees|30 arcmin|30'|1800 arcsec|1800″|1800\"|500 mdeg",
    );
    assert_reads::<Angle>(1e-3, "1 mrad|1000 urad|1e-3 radians|206264.806 mas|206.264806 arc-sec");
    assert_reads::<Rate>(DEGREE, "1 deg/s|1°/s|1 °/sec|1 dps|3600 deg/h|3600 deg/hr|3600°/hour|1 deg s^-1|1 deg·s⁻¹");
    assert_reads::<Rate>(DEGREE, "60 deg/min|1 deg / s|1 degrees per second|3600 arcsec/s|1 deg s^(-1)|1 deg s-1");
    assert_reads::<WheelRate>(200.0 * PI, "6000 rpm|6000 RPM|6000RPM|6 krpm|6000 rev/min|6000 r/min|100 rps|100 rev/s");
    assert_reads::<Velocity>(7500.0, "7.5 km/s|7500 m s-1|27000 km/h|7.5e5 cm/s");
    assert_reads::<Period>(0.1, "10 Hz|10Hz|10 hz|0.01 kHz|100 ms|100 msec|1e5 us|0.1 seconds");
    assert_reads::<Span>(7200.0, "2 h|2 hr|2 hours|120 min|120 mins");
    assert_reads::<Damping>(3.0, "3 N m s/rad|3 Nms/rad|3 N m s|3 N m/(rad/s)|0.314159265 Nm/rpm");
    assert_reads::<Stiffness>(1.0 / DEGREE, "1 N m/deg|57.29577951 Nm/rad");
    assert_reads::<Dipole>(0.2, "0.2 A m²|0.2 Am2|200 mA·m^2|0.2 J/T");
    assert_reads::<MagneticField>(2e-5, "20 uT|20000 nT|0.2 G|200 mG|0.2 gauss");
    assert_reads::<Irradiance>(1361.0, "1361 W/m²|1361 W m^-2|1.361 kW/m2|136.1 mW/cm2");
    assert_reads::<PerSecond>(0.5, "0.5 1/s|0.5/s|0.5 s^-1|30 /min");
    assert_reads::<AttitudeIntegralGain>(2.0, "2 1/(N m s²)|2 /N m s^2|2 (N m)^-1 s^-2");
    assert_reads::<AngleRandomWalk>(
        DEGREE / 400.0,
        "0.15 deg/sqrt(h)|0.15°/√h|0.15 deg/rt-hr|0.15 deg/h^0.5|0.15 deg h^-0.5|0.0025 °/s/√Hz|2.5 mdps/sqrt(Hz)|9 deg/h/rtHz",
    );
    assert_reads::<RateRandomWalk>(DEGREE / 216_000.0, "1 deg/h/sqrt(h)|1 °/h/√h|1 deg/h^1.5|1 deg/hr^(3/2)");
    assert_reads::<Fraction>(0.8, "80 %|80%");
    assert_reads::<SpecificEnergy>(625.0, "625|625 Wh/kg|2.25 MJ/kg");
}

#[test]
fn a_unit_of_another_dimension_is_refused() {
    assert_refuses::<Torque>("cannot be in", "200 mN|1 nm|1 N|1 N/m|1 Nms|1 kg m|1 Nm/rad");
    assert_refuses::<Momentum>("cannot be in", "1 N ms|1 Nm|1 Ns");
    assert_refuses::<Mass>("cannot be in", "1 N|1 m|1 G|1 kg m^2|1 %");
    assert_refuses::<Velocity>("cannot be in", "1 ms-1|1 km|1 m/s2|1 deg/s");
    assert_refuses::<WheelRate>("give rad/s or deg/s or rpm", "100 Hz|100/s|100 deg");
    assert_refuses::<PositiveSpan>("cannot be in", "10 Hz|10 m");
    assert_refuses::<Period>("or Hz", "10 rpm|10 rad/s");
    assert_refuses::<AngleRandomWalk>("deg/sqrt(h)", "1 deg/h|1 deg|1 deg/sqrt(Hz)|1 deg/h/sqrt(h)");
    assert_refuses::<Positive>("give a bare number", "1 deg|1 rad|1 kg");
    assert_refuses::<Period>("must be from", "0 Hz|-10 Hz|2 MHz");
}

#[test]
fn what_is_no_unit_is_refused() {
    let texts = "1 000 kg|1 kgs2x|2 kg^|2 kg/|2 (kg|2 kg)|2 1|2 kg 3|1 kg 200 g|2 kg^99|2 ((kg))|2 NM|2 kg*|2 √√kg|2 √";
    assert_refuses::<Mass>("is no unit", texts);
    assert_refuses::<Mass>("finite number", "kg|1e400 kg|1e308 t|1.2.3 kg|inf|");
}

#[test]
fn no_key_takes_a_dimension_only_as_a_bare_number() {
    let plain = ["Positive", "NonNegative"].map(|name| format!("#/definitions/{name}\""));
    // A path takes its units from the header of its file, and its rows are stored in SI.
    // An OMM's mean motion is in the revolutions a day that its standard fixes.
    let dimensionless = "eccentricity relative_sigma threshold exponent fade_error slowing_error root_gain dumping_gain path \
        gate drag_coefficient mean_motion";
    let schema = astrobed::registry().schema().clone();
    let groups =
        schema["definitions"].as_object().unwrap().values().filter_map(|group| group["properties"].as_object());
    let mut seen = 0;
    for (key, property) in groups.flatten().map(|(key, property)| (key, property.to_string())) {
        let is_plain = plain.iter().any(|name| property.contains(name)) || property.contains("[eE]");
        assert!(!is_plain || dimensionless.split(' ').any(|known| known == key), "{key}");
        seen += usize::from(is_plain);
    }
    assert!(seen >= 8);
}

#[test]
fn a_data_sheets_units_fly_as_the_same_values_in_si() {
    let end = |changes: &[&str]| trace(&short(changes)).pop().unwrap().1.vehicle(0).odometry().unwrap().rate;
    let si = end(&[
        "vehicle.hub={mass: 12, inertia: [[0.2, 0.01, 0], [0.01, 0.3, 0], [0, 0, 0.4]]}",
        "vehicle.wheels.0={inertia: 2e-4, max_torque: 0.004, max_speed: 628.3185307}",
        "components={period: 0.125, controller: {attitude_gain: 0.02, rate_gain: 0.05}}",
        "environment.disturbance.torque=[0, 0, 0.001]",
    ]);
    let written = end(&[
        "vehicle.hub={mass: 12000 g, inertia: [[0.2 kg m², 100 kg cm^2, 0], [10 g m2, 0.3, 0], [0, 0, 0.4 kgm2]]}",
        "vehicle.wheels.0={inertia: 2000 gcm2, max_torque: 4 mNm, max_speed: 6000 RPM}",
        "components={period: 8 Hz, controller: {attitude_gain: 20 mN·m, rate_gain: 50 mNms}}",
        "environment.disturbance.torque=[0, 0, 1 mN m]",
    ]);
    assert!(si.norm() > 0.01 && (written - si).norm() < 1e-9, "{written} against {si}");
    let error = try_scenario("wheels_only", &["vehicle.hub.inertia=[1, 1 kg, 1]"]).unwrap_err();
    assert_mentions(error, &["vehicle.hub.inertia.1: cannot be in kg"]);
}

/// A scenario, a change to it, and the unit that was likely meant.
const NOT_RADIANS: [(&str, &str, &str); 9] = [
    ("envisat", "start.orbit.inclination=98", "deg"),
    ("envisat", "start.orbit.inclination=5", "deg"),
    ("envisat", "start.orbit.true_anomaly=-110", "deg"),
    ("envisat", "target.rate.1=7", "deg/s"),
    ("envisat", "checks.lined_up.below=5", "deg"),
    ("table_docking", "table.max_rate=45", "deg/s"),
    ("table_docking", "checks.turns_slowly.below=25", "deg/s"),
    ("slew", "vehicle.wheels.2.max_speed=6000", "rpm"),
    ("slew", "checks.wheels_in_range.below=5500", "rpm"),
];

#[test]
fn a_bare_number_that_cannot_be_radians_is_refused_with_the_way_out() {
    for (base, change, likely) in NOT_RADIANS {
        let (key, number) = change.split_once('=').unwrap();
        let error = try_scenario(base, &[change]).unwrap_err();
        assert_mentions(error, &[&format!("{key}: a bare number is in rad"), &format!("`{number} {likely}`")]);
        scenario(base, &[&format!("{change} {likely}")]);
    }
    scenario("envisat", &["start.orbit={inclination: 3.1416, true_anomaly: 6.2832}", "target.rate=[0, 6, 0]"]);
    scenario("wheels_only", &["start.rate=[0, 0, 5]", "checks.spin={metric: rate, below: 5.5}"]);
}

#[test]
fn a_bare_limit_that_judges_next_to_nothing_is_warned_of() {
    let warnings = |check: &str| summary(&short(&[&format!("checks.c={{metric: {check}}}")])).warnings;
    assert_mentions(&warnings("attitude_error, below: 2")[0], &["checks.c.below", "114.6 deg"]);
    assert_mentions(&warnings("wheel_speed, below: 1000")[0], &["checks.c.below", "`1000 rpm`"]);
    for check in ["attitude_error, below: 2 rad", "attitude_error, below: 0.5", "wheel_speed, below: 600"] {
        assert_eq!(warnings(check), [""; 0]);
    }
}

#[test]
fn a_bag_that_holds_such_numbers_opens_with_the_meaning_that_they_had() {
    use astrobed_bag::{MessageType, Writer, encode, msg::Text};
    let stored = |text: String| {
        let (folder, mut cdr) = (tempfile::tempdir().unwrap(), Vec::new());
        let mut writer = Writer::create(&folder.path().join("bag")).unwrap();
        let topic = writer.add_topic("/scenario", &MessageType::of::<Text>(), true).unwrap();
        encode(&Text { data: text }, &mut cdr);
        writer.write(topic, 0, &cdr).unwrap();
        writer.finish().unwrap();
        RecordedRun::require(&folder.path().join("bag"), &astrobed::registry()).unwrap().graph
    };
    for (base, change, likely) in NOT_RADIANS {
        let (number, si) = (change.split_once('=').unwrap().1, if likely == "deg" { "rad" } else { "rad/s" });
        let meant = scenario(base, &[&format!("{change} {si}")]).text();
        assert_eq!(stored(meant.replace(&format!("{number} {si}"), number)).text(), meant);
    }
    let text = scenario("envisat", &["dispersions={vehicle.hub.mass: {sigma: 5 g}}"]).text();
    assert_eq!(stored(text.replace("5 g", "5 mm")).scenario.name, "envisat");
}

fn dispersed(base: &str, changes: &[&str], run: u64) -> Mission {
    Mission::clone(mission(&checked(scenario(base, changes).dispersed(run).unwrap().0).unwrap()))
}

#[test]
fn a_dispersion_takes_the_units_of_its_key() {
    let drawn = |sizes| dispersed("wheels_only", &[sizes], 3).vehicle;
    let si = drawn("dispersions={vehicle.hub.mass: {sigma: 0.5}, vehicle.wheels.*.max_torque: {uniform: [0.1, 0.3]}}");
    let written = drawn(
        "dispersions={vehicle.hub.mass: {sigma: 500 g}, vehicle.wheels.*.max_torque: {uniform: [100 mNm, 0.3 Nm]}}",
    );
    assert_eq!((written.hub.mass, written.wheels[1].max_torque), (si.hub.mass, si.wheels[1].max_torque));

    let steady = ["components.period=4 Hz", "dispersions={components.period: {relative_sigma: 0}}"];
    assert_eq!(dispersed("wheels_only", &steady, 0).phases[0].plant_period, SECOND / 4);

    for (dispersion, cause) in [
        ("vehicle.hub.mass: {sigma: 5 mm}", "cannot be in mm"),
        ("vehicle.wheels.*.axis: {spread: 1 deg}", "cannot be in deg"),
        ("components.period: {sigma: 1 Hz}", "cannot be in Hz"),
        ("start.orbit.true_anomaly: {uniform: [0, 360]}", "`360 deg`"),
    ] {
        let error = try_scenario("pointing", &[&format!("dispersions={{{dispersion}}}")]).unwrap_err();
        assert_mentions(error, &["dispersions.", cause]);
    }
}

#[test]
fn a_draw_is_never_taken_for_a_mistake_of_units() {
    let changes = ["dispersions={start.orbit.true_anomaly: {uniform: [400 deg, 700 deg]}}"];
    let anomaly = dispersed("pointing", &changes, 0).start.orbit.unwrap().true_anomaly.0;
    assert!((400.0..700.0).contains(&anomaly.to_degrees()));
}

#[test]
fn problems_take_units() {
    let tree = |text: &str| Node::parse(text, "problem").unwrap();
    let ends = "start: {attitude: [0, 0, 0, 1]}\ngoal: {attitude: [0, 0, 1, 0]}\nobjective: time\n";
    let wheels = "wheels: [&w {axis: [1, 0, 0], momentum: -5 mNms, max_momentum: 0.03 N m s, max_torque: 2 mNm},
        {<<: *w, axis: [0, 1, 0]}, {<<: *w, axis: [0, 0, 1]}]";
    let problem = slew::read(&tree(&format!("{ends}inertia: [20 g m2, 0.03, 0.04]\ntorque_limit: 4 mNm\n{wheels}")));
    let problem = problem.unwrap();
    assert_eq!((problem.inertia.m11, problem.torque_limit.z, problem.wheels[2].momentum), (0.02, 0.004, -0.005));
    let error = slew::read(&tree(&format!("{ends}inertia: [1, 1, 1]\nrate_limit: 5"))).unwrap_err();
    assert_mentions(error, &["rate_limit: ", "`5 deg/s`"]);

    let si = include_str!("../../../../config/problems/detumbling_module.yaml");
    let written = [("2.0e-5", "20 uT"), ("5240", "5.24 g/cm³"), ("0.084", "84 ohm/km"), ("1070", "1.07 kWh/L")];
    let written = written.iter().fold(si.to_owned(), |text, (bare, with_unit)| text.replace(bare, with_unit));
    let [si, written] = [si, &written].map(|text| sizing::read(&tree(text)).unwrap().remove(0));
    assert!(
        (written.mass / si.mass - 1.0).abs() < 1e-6 && (written.battery_volume / si.battery_volume - 1.0).abs() < 1e-6
    );
}
