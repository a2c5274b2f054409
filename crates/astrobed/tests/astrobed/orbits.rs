//! Epochs, the ways to give an orbit, and a target in the vehicle's world.

use std::sync::Arc;

use astrobed_document::InputError;
use astrobed_messages::Odometry;
use astrobed_runtime::Graph;
use astrobed_scenario::Draft;
use astrobed_sim::plant::Motion;
use nalgebra::Vector3;

use crate::support::*;

pub const LOW_ORBIT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/low_orbit.yaml");
const TLE: &str = include_str!("../../../../tests/scenarios/low_orbit.tle");
const ALONE: [&str; 2] = ["target=null", "start.from_target=null"];
/// The same elements as the TLE's.
const OMM: [(&str, &str); 11] = [
    ("OBJECT_NAME", "MADE-UP SAT"),
    ("REF_FRAME", "TEME"),
    ("TIME_SYSTEM", "UTC"),
    ("EPOCH", "2027-03-20T12:00:00.000000"),
    ("MEAN_MOTION", "15.2"),
    ("ECCENTRICITY", ".0012"),
    ("INCLINATION", "97.4"),
    ("RA_OF_ASC_NODE", "170"),
    ("ARG_OF_PERICENTER", "80"),
    ("MEAN_ANOMALY", "280"),
    ("BSTAR", ".2E-3"),
];

fn alone(changes: &[&str]) -> Result<Arc<Graph>, InputError> {
    try_scenario(LOW_ORBIT, &[&ALONE, changes].concat())
}

/// The file is gone by the time that this returns.
fn from_file(key: &str, bytes: impl AsRef<[u8]>, changes: &[&str]) -> Result<Arc<Graph>, InputError> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("orbit.txt");
    std::fs::write(&file, bytes).unwrap();
    alone(&[&["start.tle=null", &format!("start.{key}={}", file.display())], changes].concat())
}

fn start(graph: &Graph) -> Motion {
    mission(graph).start.motion(mission(graph).environment.central_body)
}

/// The vehicle, and its target if it has one.
fn end(graph: &Arc<Graph>) -> (Odometry, Option<Odometry>) {
    let (_, bus) = trace(graph).pop().unwrap();
    (*bus.vehicle(0).odometry().unwrap(), bus.vehicle(0).target_odometry().map(|target| target.0))
}

fn keyword_omm() -> String {
    OMM.map(|(keyword, value)| format!("{keyword} = {value}\n")).concat()
}

/// The flight of `low_orbit`, with a state each minute.
fn oem() -> String {
    let mut text = "CCSDS_OEM_VERS = 2.0\nMETA_START\nCENTER_NAME = Earth\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n\
        META_STOP\nCOMMENT a = b\n"
        .to_owned();
    for (minute, (_, bus)) in trace(&alone(&[]).unwrap()).iter().step_by(120).enumerate() {
        let truth = bus.vehicle(0).odometry().unwrap();
        let numbers =
            truth.position.iter().chain(&truth.velocity()).map(|si| format!(" {}", si / 1e3)).collect::<String>();
        text += &format!("2027-079T12:{minute:02}:00.000{numbers}\n");
    }
    text + "COVARIANCE_START\nEPOCH = 2027-079T12:00:00\n3.3e-4\n4.6e-4 6.7e-4\nCOVARIANCE_STOP\n"
}

#[test]
fn a_tle_gives_the_epoch_and_every_form_of_its_elements_gives_the_same_start() {
    let expected = alone(&[]).unwrap();
    assert_eq!(mission(&expected).environment.epoch().unwrap().0.to_string(), "2027-03-20T12:00:00Z");
    let xml = OMM.map(|(keyword, value)| format!("<{keyword}>{value}</{keyword}>\n")).concat();
    let json = OMM.map(|(keyword, value)| format!("\"{keyword}\":\"{value}\"")).join(",");
    let csv = [OMM.map(|(keyword, _)| keyword).join(","), OMM.map(|(_, value)| value).join(",")].join("\r\n");
    let windows = format!("\u{feff}My satellite\r\n\r\n{}", TLE.replace('\n', " \r\n"));
    for (key, bytes) in [
        ("tle", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("omm", keyword_omm().replace("97.4", "97.4 [deg]").into_bytes()),
        ("omm", keyword_omm().replace("UTC", "TAI").replace("12:00:00", "12:00:37").into_bytes()),
        ("omm", format!("<?xml version=\"1.0\"?>\n<omm><data>{xml}</data></omm>").into_bytes()),
        ("omm", format!("[{{{json}}}]").into_bytes()),
        ("omm", csv.into_bytes()),
    ] {
        let read = from_file(key, &bytes, &[]).unwrap_or_else(|error| panic!("{error}"));
        assert!((start(&read).position - start(&expected).position).norm() < 2e-3, "{key}");
        assert_eq!(mission(&read).environment.epoch(), mission(&expected).environment.epoch());
    }
}

#[test]
fn the_stored_scenario_needs_no_orbit_file() {
    for (key, text) in [("tle", TLE.to_owned()), ("omm", keyword_omm()), ("oem", oem())] {
        let read = from_file(key, text, &["epoch=2027-03-20T12:04:30Z"]).unwrap();
        let stored = checked(Draft::parse(&read.scenario.text(), "the bag").unwrap()).unwrap();
        assert_eq!((start(&stored), stored.scenario.text()), (start(&read), read.scenario.text()));
    }
}

#[test]
fn an_oem_is_interpolated_to_the_epoch_or_else_gives_it() {
    let first = from_file("oem", oem(), &[]).unwrap();
    assert!((start(&first).position - start(&alone(&[]).unwrap()).position).norm() < 1e-6);
    for (epoch, duration) in [("12:00:20Z", 20), ("13:04:30+01:00", 270), ("12:10:00Z", 600)] {
        let read = start(&from_file("oem", oem(), &[&format!("epoch=2027-03-20T{epoch}")]).unwrap());
        let (flown, _) = end(&alone(&[&format!("duration={duration}")]).unwrap());
        assert!((read.position - flown.position).norm() < 0.01 && (read.velocity - flown.velocity()).norm() < 1e-4);
    }
}

#[test]
fn a_flawed_orbit_file_is_refused_with_its_name_and_the_cause() {
    let (omm, oem) = (keyword_omm(), oem());
    let sparse: String = oem.lines().take(9).map(|line| format!("{line}\n")).collect();
    for (key, text, words) in [
        ("tle", TLE.replace("97.4", "97.5"), "checksum"),
        ("tle", TLE.replace("97.4", "9é4"), "ASCII"),
        ("tle", TLE.repeat(3), "holds 3 element sets"),
        ("tle", omm.clone(), "is no two-line element set"),
        ("omm", omm.replace("TEME", "GCRF"), "orbit.txt:2: REF_FRAME: is `GCRF`, and must be TEME"),
        ("omm", omm.replace("15.2", "15,2"), "orbit.txt:5: MEAN_MOTION"),
        ("omm", omm.replace(".0012", "1.5"), "orbit.txt:6: start.omm.eccentricity"),
        ("omm", omm.replace(".0012", "1"), "gives no orbit"),
        ("omm", omm.replace("BSTAR", "BTERM"), "has no BSTAR"),
        ("omm", omm.repeat(2), "holds 2 element sets"),
        ("oem", oem.replace("EME2000", "ITRF-93"), "orbit.txt:4: REF_FRAME"),
        ("oem", oem.replace("Earth", "Mars"), "must be EARTH"),
        ("oem", oem.replace("UTC", "GPS").replace("2027-", "2016-"), "must be UTC for a date before 2017"),
        ("oem", oem.replace("12:03:00.000", "12:01:00.000"), "orbit.txt:11: EPOCH: is not after"),
        ("oem", oem.replace("12:03:00.000", "12:03:00.000 1"), "orbit.txt:11: has 8 values"),
        ("oem", oem.replace("2027-", "2026-"), "the run's epoch is 2027-03-20T12:00:30Z"),
        ("oem", sparse, "too far apart"),
        ("oem", String::new(), "holds no state"),
    ] {
        assert_mentions(from_file(key, text, &["epoch=2027-03-20T12:00:30Z"]).unwrap_err(), &["orbit.txt", words]);
    }
}

#[test]
fn keys_that_contradict_each_other_are_refused() {
    for (change, words) in [
        ("epoch=2027-02-30", "epoch: must be a date"),
        ("epoch=2031-01-01", "geomagnetic_field: needs an `epoch` of its own"),
        ("start.tle=nowhere.tle", "there is no file nowhere.tle"),
        ("start.velocity=[0, 1, 0]", "start.tle: cannot go with start.velocity"),
        ("environment.central_body=sun", "start.tle: needs `environment.central_body: earth`"),
        ("environment.sun_direction=[0, 1, 0]", "sun_direction: follows from the epoch"),
        ("target=null", "start.from_target: needs a `target`"),
        ("target.position=[1, 0, 0]", "target.position: cannot go with start.from_target"),
        ("start.from_target=null", "target.position: is missing"),
        ("target.shape=[]", "target.mass: needs a `shape`"),
        ("target.mass=null", "target.surface: needs `mass`"),
    ] {
        assert_mentions(try_scenario(LOW_ORBIT, &[change]).unwrap_err(), &[words]);
    }
    for key in ["oblateness", "drag"] {
        let error = try_scenario("wheels_only", &[&format!("environment.{key}=true")]).unwrap_err();
        assert_mentions(error, &[key, "needs `central_body: earth`"]);
    }
}

#[test]
fn old_elements_earn_a_warning() {
    assert_eq!(alone(&["epoch=2027-03-25"]).unwrap().scenario.doubts, [""; 0]);
    assert_mentions(&alone(&["epoch=2027-04-19T12:00"]).unwrap().scenario.doubts[0], &["start", "30 days"]);
}

#[test]
fn a_start_from_the_target_follows_hills_equations() {
    // From rest at a height x, a body drifts back by 12 π x in each revolution, and keeps its distance across the orbit.
    let period = std::f64::consts::TAU * (7e6_f64 * 7e6 * 7e6 / 3.986_004_418e14).sqrt();
    let graph = scenario(
        LOW_ORBIT,
        &[
            "environment={oblateness: false, drag: false, geomagnetic_field: null}",
            "start={tle: null, orbit: {semi_major_axis: 7000 km, inclination: 50 deg, true_anomaly: 1}}",
            "environment.solar_flux=0",
            "start.from_target.position=[1, -20, 3]",
            &format!("duration={period}"),
        ],
    );
    let (own, target) = end(&graph);
    let (target, offset) = (target.unwrap(), own.position - target.unwrap().position);
    let (up, normal) = (target.position.normalize(), target.position.cross(&target.velocity()).normalize());
    let place = Vector3::from([up, normal.cross(&up), normal].map(|axis| axis.dot(&offset)));
    assert!((place - Vector3::new(1.0, -20.0 - 12.0 * std::f64::consts::PI, 3.0)).norm() < 0.01, "{place}");
    assert!((target.position.norm() - 7e6).abs() < 1e-3);
}

#[test]
fn vehicles_share_one_epoch_and_one_may_start_from_another() {
    let pair = |changes: &[&str]| {
        let follower = "vehicles.follower={start: {tle: null, from_target: {position: [0, -20, 0]}}, target: {vehicle: \
            leader, keep_out: {radius: 1}, hover_point: [2, 0, 0], docking_point: [1, 0, 0], corridor_radius: 0.1}}";
        alone(&[&["vehicles.leader={}", follower], changes].concat())
    };
    let (both, single) = (pair(&[]).unwrap(), scenario(LOW_ORBIT, &[]));
    let follower = &both.scenario.missions[1];
    assert_eq!(follower.start.motion(follower.environment.central_body), start(&single));
    assert_eq!(follower.environment.epoch(), mission(&single).environment.epoch());
    for (change, words) in [
        ("vehicles.follower.epoch=2027-03-21", "vehicles.follower.epoch: is 2027-03-21T00:00:00Z, and that of leader"),
        ("vehicles.follower.environment.oblateness=false", "all vehicles need the same"),
        ("vehicles.follower.start.position=[7.0e+6, 0, 0]", "takes the orbit of target.vehicle"),
    ] {
        assert_mentions(pair(&[change]).unwrap_err(), &[words]);
    }
}

#[test]
fn a_target_feels_each_load_as_the_same_vehicle_does() {
    let twins = ["start.from_target.position=[0, 0, 0]", "vehicle.residual_dipole=[0, 0, 0]", "duration=1 h"];
    let (own, target) = end(&scenario(LOW_ORBIT, &twins));
    let target = target.unwrap();
    assert!((own.position - target.position).norm() < 1e-6 && own.attitude.angle_to(&target.attitude) < 1e-9);
    for load in ["oblateness=false", "drag=false", "gravity_gradient=false", "solar_flux=0"] {
        let (_, without) = end(&scenario(LOW_ORBIT, &[&twins[..], &[&format!("environment.{load}")]].concat()));
        assert!(without.unwrap().attitude.angle_to(&target.attitude) > 1e-4, "{load}");
    }
}

#[test]
fn docking_passes_its_checks_in_the_whole_world() {
    let world = "environment={oblateness: true, drag: true, gravity_gradient: true}";
    let summary = summary(&scenario("envisat", &["epoch=2027-03-20", world, "target.mass=7800"]));
    assert!(summary.passed, "{summary}");
}

#[test]
fn the_fields_own_epoch_then_dates_its_coefficients_alone() {
    let field = |epoch: &str| {
        let environment =
            mission(&alone(&[&format!("environment.geomagnetic_field.epoch={epoch}")]).unwrap()).environment.clone();
        environment.magnetic_field_model().unwrap().inertial(&Vector3::new(7e6, 0.0, 0.0), 0.0)
    };
    // In a quarter of a day the Earth turns far, and its field hardly changes.
    let change = (field("2027-03-20T18:00") - field("null")).norm() / field("null").norm();
    assert!(change > 0.0 && change < 1e-5, "{change}");
}

#[test]
fn the_rate_of_the_moving_suns_direction_is_its_change() {
    let (graph, velocity) = (alone(&[]).unwrap(), Vector3::new(0.0, 7e3, 0.0));
    let (environment, position) = (&mission(&graph).environment, start(&graph).position);
    let change = *environment.sun_direction(&(position + velocity), 1.0) - *environment.sun_direction(&position, 0.0);
    assert!((environment.sun_direction_rate(&position, &velocity, 0.0) - change).norm() < 1e-3 * change.norm());
}

#[test]
fn the_field_between_two_workings_of_its_model_is_within_a_nanotesla_of_it() {
    let graph = alone(&["components.period=0.3 s", "duration=100 min"]).unwrap();
    let model = mission(&graph).environment.magnetic_field_model().unwrap();
    watch_run(&graph, |simulation| {
        let (bus, time) = (simulation.bus().vehicle(0), astrobed_gnc::time::seconds(simulation.time()));
        let truth = bus.odometry().unwrap();
        assert!((truth.attitude * bus.true_field().unwrap().0 - model.inertial(&truth.position, time)).norm() < 1e-9);
    });
}
