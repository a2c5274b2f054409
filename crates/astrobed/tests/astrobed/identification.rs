//! `table_identify` on our own plant, through a bag to a vehicle file.

use astrobed_gnc::attitude::wrap_angle;
use astrobed_identify::{Figure, Findings, Recording, vehicle_file};
use astrobed_results::{Judge, RecordedRun, Recorder};
use astrobed_scenario::{Vehicle, load_vehicle, parse_vehicle};
use astrobed_sim::random::Stream;
use nalgebra::{UnitQuaternion, Vector2, Vector3};

use crate::support::*;

struct Identified {
    truth: Vehicle,
    findings: Findings,
    /// The file that was written, as it reads back.
    fitted: Vehicle,
    /// The largest shares of the fence, the speed limit and the rate limit that the flight used.
    used: Vector3<f64>,
}

/// The bag's poses are given the default noise of a table's cameras.
fn identified(changes: &[String]) -> Identified {
    let scenario = scenario("table_identify", &changes.iter().map(String::as_str).collect::<Vec<_>>());
    let (folder, mission) = (tempfile::tempdir().unwrap(), mission(&scenario));
    let (bag, table) = (folder.path().join("bag"), mission.table.as_ref().unwrap());
    let limits = Vector3::new(table.fence.unwrap().max[0].0, table.max_speed.unwrap().0, table.max_rate.0);
    let (mut recorder, mut used) = (Recorder::create(&bag, &scenario, None).unwrap(), Vector3::zeros());
    watch_run(&scenario, |simulation| {
        recorder.record_tick(simulation).unwrap();
        let truth = *simulation.bus().vehicle(0).odometry().unwrap();
        let motion = Vector3::new(truth.position.amax(), truth.body_velocity.norm(), truth.rate.norm());
        used = used.sup(&motion.component_div(&limits));
    });
    recorder.finish(&Judge::new(&simulation(&scenario)).summary(&Ok(()), None)).unwrap();

    let run = RecordedRun::require(&bag, &astrobed::registry()).unwrap();
    let mut recording = Recording::read(&bag, &run, mission.vehicle.hub.mass.0).unwrap();
    let mut noise = Stream::new(mission.seed, "cameras");
    for pose in &mut recording.flight.poses {
        pose.position += Vector2::from_fn(|_, _| table.mocap.position_sigma.0 * noise.normal());
        pose.yaw += table.mocap.attitude_sigma.0 * noise.normal();
    }
    let findings = Findings::of(&recording);
    let text = vehicle_file(&findings, &recording.believed, &run.graph.text()).unwrap();
    Identified { truth: mission.vehicle.clone(), findings, fitted: parse_vehicle(&text, "fitted").unwrap(), used }
}

fn changed(changes: &[&str]) -> Identified {
    identified(&changes.iter().map(|&change| change.to_owned()).collect::<Vec<_>>())
}

/// A shipped vehicle as it is believed, and up to 20 % from that in truth. Gives its lag and its floor's tilt too.
fn dispersed(name: &str, seed: u64) -> (Vec<String>, f64, [f64; 2]) {
    let (believed, mut draws) = (load_vehicle(name).unwrap(), Stream::new(seed, name));
    let mut within = |size: f64| size * (2.0 * draws.uniform() - 1.0);
    let (hub, lag, tilt) = (&believed.hub, 0.02 + within(0.015), [within(1.5e-4), within(1.5e-4)]);
    let moments = |scale: f64| format!("{:?}", (hub.inertia.0.diagonal() * scale).as_slice());
    let mut changes = vec![
        format!("vehicle={name}"),
        format!("seed={seed}"),
        format!("environment.bearing.floor_tilt={tilt:?}"),
        format!("believed_vehicle.hub={{mass: {}, inertia: {}, center_of_mass: [0, 0, 0]}}", hub.mass.0, moments(1.0)),
        format!("vehicle.hub.mass={}", hub.mass.0 * (1.0 + within(0.2))),
        format!("vehicle.hub.inertia={}", moments(1.0 + within(0.2))),
        format!("vehicle.hub.center_of_mass=[{}, {}, 0]", within(0.015), within(0.015)),
    ];
    let file = astrobed_document::Node::parse(astrobed_scenario::shipped::VEHICLES.text(name).unwrap(), name).unwrap();
    changes.push(format!("believed_vehicle.thrusters={}", file.get("thrusters").unwrap().to_flow()));
    for (index, thruster) in believed.thrusters.iter().enumerate() {
        let direction = UnitQuaternion::from_scaled_axis(Vector3::z() * within(0.07)) * *thruster.direction.0;
        let (thrust, direction) = (thruster.thrust.0 * (1.0 + within(0.2)), direction.as_slice());
        changes.push(format!(
            "vehicle.thrusters.{index}={{thrust: {thrust}, direction: {direction:?}, start_lag: {lag:.4} s}}"
        ));
    }
    (changes, lag, tilt)
}

#[test]
fn shipped_vehicles_that_are_20_percent_off_are_found_within_3_percent_and_the_stated_uncertainties() {
    let (mut scores, mut errors, mut most_used) = (Vec::new(), [Vec::new(), Vec::new()], Vector3::zeros());
    for (name, seed) in
        ["atmos", "stanford_free_flyer", "reacsa"].into_iter().flat_map(|name| (0..4).map(move |seed| (name, seed)))
    {
        let (changes, lag, tilt) = dispersed(name, seed);
        let Identified { truth, findings, fitted, used } = identified(&changes);
        most_used = most_used.sup(&used);
        assert_eq!(findings.notes, [""; 0], "{name} {seed}");
        let mut score = |found: Figure, error: f64| {
            assert!(error.abs() < 4.5 * found.sigma, "{name} {seed}: {found:?} is off by {error}");
            scores.push(error / found.sigma);
        };
        let mut compare = |found: Figure, truth: f64| score(found, wrap_angle(found.value - truth));
        for (index, (found, thruster)) in findings.thrusters.iter().zip(&truth.thrusters).enumerate() {
            compare(found.thrust.unwrap(), thruster.thrust.0);
            compare(found.direction.unwrap(), libm::atan2(thruster.direction.0.y, thruster.direction.0.x));
            errors[0].push((fitted.thrusters[index].thrust.0 / thruster.thrust.0 - 1.0).abs());
            let [written, real] = [&fitted, &truth].map(|vehicle| vehicle.planar().response(index));
            assert!((written.z / real.z - 1.0).abs() < 0.01, "{name} {seed}: {written:?} for {real:?}");
        }
        compare(findings.inertia.unwrap(), truth.hub.inertia.0.m33);
        compare(findings.valve_delay.unwrap(), lag);
        compare(findings.drag.unwrap(), 0.0);
        for (axis, tilt) in tilt.into_iter().enumerate() {
            compare(findings.center_of_mass.unwrap()[axis], truth.hub.center_of_mass.get()[axis]);
            compare(findings.floor_tilt.unwrap()[axis], tilt);
        }
        errors[1].push((fitted.hub.inertia.0.m33 / truth.hub.inertia.0.m33 - 1.0).abs());
        assert_eq!(fitted.hub.mass.0, truth.hub.mass.0);
    }
    let errors = errors.map(|mut errors| {
        errors.sort_by(f64::total_cmp);
        [errors[errors.len() / 2], errors[errors.len() - 1]]
    });
    let rms = (scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64).sqrt();
    println!(
        "thrust and inertia, median and worst: {errors:.4?}; RMS of {rms:.2} sigma; of the limits: {most_used:.2?}"
    );
    assert!(errors.iter().all(|[_, worst]| *worst < 0.03) && (0.5..1.5).contains(&rms) && most_used.max() < 0.75);
}

#[test]
fn the_flight_keeps_within_a_small_fence_and_low_limits() {
    let table = "table={fence: {min: [-0.3, -0.3], max: [0.3, 0.3]}, max_speed: 0.08 m/s, max_rate: 15 deg/s}";
    let (mut changes, ..) = dispersed("atmos", 7);
    changes.extend([table.to_owned(), "start.position=[0.2, -0.2, 0]".to_owned()]);
    let Identified { findings, used, .. } = identified(&changes);
    assert!(used.max() < 0.8, "{used:?}");
    assert!(findings.thrusters.iter().all(|thruster| thruster.thrust.is_some()), "{findings}");
}

#[test]
fn a_dead_thruster_is_named_and_written_with_no_thrust() {
    let shipped =
        astrobed_document::Node::parse(astrobed_scenario::shipped::VEHICLES.text("atmos").unwrap(), "atmos").unwrap();
    let believed = format!("believed_vehicle.thrusters={}", shipped.get("thrusters").unwrap().to_flow());
    let Identified { findings, fitted, used, .. } = changed(&[&believed, "vehicle.thrusters.5.thrust=0"]);
    assert_mentions(&findings, &["Thruster 5 is dead"]);
    assert_eq!((findings.notes.len(), fitted.thrusters[5].thrust.0), (1, 0.0), "{findings}");
    assert!((fitted.hub.inertia.0.m33 / 0.315 - 1.0).abs() < 0.03 && used.max() < 0.75);
}

#[test]
fn a_short_flight_names_what_it_cannot_tell_and_leaves_that_as_it_was_believed() {
    let Identified { findings, fitted, truth, .. } = changed(&["duration=3.5"]);
    let idle: Vec<_> = (0..8).filter(|&index| findings.thrusters[index].open_time == 0.0).collect();
    assert!(idle.len() >= 3, "{findings}");
    for index in idle {
        assert_mentions(&findings, &[&format!("Thruster {index} never fired")]);
        assert_eq!(fitted.planar().thrusters[index], truth.planar().thrusters[index]);
    }
    assert_mentions(&findings, &["too short"]);
}

#[test]
fn thrusters_that_never_fire_apart_are_not_told() {
    let phase = |name, throttles| {
        format!(
            "{{name: {name}, guidance: hold, duration: 2, components: {{controller: {{open_loop: {{throttles: {throttles}}}}}}}}}"
        )
    };
    let phases = [
        phase("out", "[0.5, 0, 0.5, 0, 0, 0, 0, 0]"),
        phase("coast", "[0, 0, 0, 0, 0, 0, 0, 0]"),
        phase("back", "[0, 0.5, 0, 0.5, 0, 0, 0, 0]"),
    ];
    let timeline = format!("timeline=[{}]", phases.join(", "));
    let Identified { findings, .. } = changed(&["components.controller={type: controller, open_loop: {}}", &timeline]);
    assert_mentions(&findings, &["Thruster 0 cannot be told from thruster 2", "Thruster 4 never fired", "the inertia"]);
    assert!(!findings.tells_any_thrust());
}

#[test]
fn a_vehicle_that_cannot_be_excited_is_refused() {
    for (change, expected) in
        [("table=null", "the limits of a `table`"), ("vehicle.thrusters=[]", "has nothing to fire")]
    {
        assert_mentions(try_scenario("table_identify", &[change]).unwrap_err(), &["components.controller", expected]);
    }
}
