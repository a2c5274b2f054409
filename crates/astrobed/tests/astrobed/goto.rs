//! Going to a goal, through waypoints and along a timed path. Places are read from the plant's truth, not from our metrics.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use astrobed_gnc::position::coast;
use astrobed_gnc::time::seconds;
use astrobed_messages::Odometry;
use astrobed_runtime::{Graph, Simulation};
use nalgebra::{Vector2, Vector3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// From the middle of ATMOS's box to a corner of it.
pub const REACH: f64 = 0.2122;
/// As much as `table_docking` tells its filter to expect.
pub const NOISE: &str = "components.navigation={position: {sigma: 1 mm}, velocity: {sigma: 0.004}, attitude: {sigma: 0.1 deg}, rate: {sigma: 0.2 deg/s}}";

/// The square's table with one phase, no obstacle and no check.
pub fn on_table(phase: &str, changes: &[&str]) -> Result<Arc<Graph>, astrobed_document::InputError> {
    let timeline = format!("timeline=[{{name: go, guidance: goto, {phase}}}]");
    try_scenario(
        "table_square",
        &[&[&*timeline, "checks=null", "obstacles=null", "start.position=[0, 0, 0]"], changes].concat(),
    )
}

pub fn truth(simulation: &Simulation) -> Odometry {
    *simulation.read("truth/odometry").unwrap().unwrap()
}

pub fn flight(scenario: &Arc<Graph>) -> Vec<(f64, Odometry)> {
    let mut flown = Vec::new();
    watch_run(scenario, |simulation| flown.push((seconds(simulation.time()), truth(simulation))));
    flown
}

fn yaw(state: &Odometry) -> f64 {
    state.attitude.scaled_axis().z
}

fn with_path(rows: &str, changes: &[&str]) -> Result<Arc<Graph>, astrobed_document::InputError> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("path.csv");
    std::fs::write(&file, rows).unwrap();
    on_table(&format!("path: {}, until: {{finished: true}}", file.display()), changes)
}

/// Once round in 40 s, from the origin, and facing along it.
fn circle(time: f64) -> (Vector2<f64>, f64) {
    let angle = TAU * time.clamp(0.0, 40.0) / 40.0;
    (Vector2::new(libm::sin(angle), 1.0 - libm::cos(angle)) * 0.5, angle)
}

fn circle_rows() -> String {
    let row = |index: u32| {
        let (time, (place, angle)) = (0.25 * f64::from(index), circle(0.25 * f64::from(index)));
        format!("{time},{},{},{}\n", place.x, place.y, angle.to_degrees())
    };
    (0..=160).map(row).fold("t,x,y,yaw [deg]\n".to_owned(), |text, row| text + &row)
}

#[test]
fn every_shipped_table_vehicle_flies_the_square_untuned_under_either_law() {
    for vehicle in ["atmos", "stanford_free_flyer", "reacsa"] {
        for law in ["mrp", "pd", "mpc"] {
            let (vehicle, law) = (format!("vehicle={vehicle}"), format!("components.controller.law={law}"));
            let result = summary(&scenario("table_square", &[&vehicle, &law, "obstacles.0.radius=0.2", NOISE]));
            assert!(result.passed, "{vehicle} {law}: {:?} {:?}", result.error, result.checks);
        }
    }
}

#[test]
fn random_vehicles_cross_random_tables_untuned_and_touch_nothing() {
    let mut crossed = 0;
    for seed in 0..40 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |least: f64, most: f64| random.random_range(least..most);
        let (mass, goal, turn) = (draw(6.0, 60.0), Vector2::new(draw(1.3, 1.95), draw(-1.95, 1.95)), draw(-3.0, 3.0));
        let obstacles: Vec<_> =
            (0..5).map(|_| (Vector2::new(draw(-0.9, 0.7), draw(-1.8, 1.8)), draw(0.05, 0.3))).collect();
        let listed: Vec<_> = obstacles
            .iter()
            .map(|(at, radius)| format!("{{centre: [{}, {}, 0], radius: {radius}}}", at.x, at.y))
            .collect();
        let changes = [
            format!("obstacles=[{}]", listed.join(", ")),
            format!("start={{position: [-1.7, {}, 0], velocity: [0, {}, 0]}}", draw(-1.0, 1.0), draw(-0.05, 0.05)),
            format!(
                "vehicle.hub={{mass: {mass}, inertia: [1, 1, {}], center_of_mass: [{}, 0, 0]}}",
                draw(0.1, 1.5),
                draw(-0.03, 0.03)
            ),
            format!("believed_vehicle.hub.mass={}", mass * draw(0.8, 1.2)),
            format!("components.period={}", [0.05, 0.1, 0.15][seed as usize % 3]),
            format!("components.controller.law={}", if seed % 8 == 0 { "mpc" } else { "mrp" }),
        ];
        let phase = format!(
            "goal: {{position: [{}, {}, 0], yaw: {turn}}}, until: {{finished: true, held_for: 8}}",
            goal.x, goal.y
        );
        let flown = flight(&on_table(&phase, &changes.each_ref().map(String::as_str)).unwrap());
        let (_, end) = flown[flown.len() - 1];
        assert!((end.position.xy() - goal).norm() < 0.01 && (yaw(&end) - turn).abs() < 0.017, "{seed}: {end:?}");
        for (time, state) in &flown {
            let gap =
                obstacles.iter().map(|(at, radius)| (state.position.xy() - at).norm() - radius).fold(9.0, f64::min);
            assert!(
                gap > REACH && state.position.amax() < 2.0 && state.velocity().norm() < 0.3,
                "{seed} at {time}: {state:?}"
            );
        }
        let (start, line) = (flown[0].1.position.xy(), (goal - flown[0].1.position.xy()).normalize());
        crossed += usize::from(obstacles.iter().any(|(at, radius)| line.perp(&(at - start)).abs() < radius + REACH));
    }
    assert!(crossed > 20, "only {crossed} tables had anything in the way");
}

#[test]
fn the_vehicle_stops_at_each_waypoint_for_its_hold() {
    let phase =
        "waypoints: [[0.5, 0, 0], {position: [0.5, 0.5, 0], yaw: 90 deg, hold: 5}, {yaw: 0}], until: {finished: true}";
    let flown = flight(&on_table(phase, &[]).unwrap());
    let time_at = |x: f64, y: f64, turn: f64| {
        let is_there = |state: &Odometry| {
            (state.position.xy() - Vector2::new(x, y)).norm() < 0.01
                && (yaw(state) - turn).abs() < 0.017
                && state.velocity().norm() < 0.01
        };
        0.01 * flown.iter().filter(|(_, state)| is_there(state)).count() as f64
    };
    let stays = [time_at(0.5, 0.0, 0.0), time_at(0.5, 0.5, FRAC_PI_2), time_at(0.5, 0.5, 0.0)];
    assert!(stays[0] > 0.0 && (5.0..8.0).contains(&stays[1]) && stays[2] > 0.0, "{stays:?}");
}

#[test]
fn with_no_goal_it_stops_and_holds_against_a_slope() {
    let changes = ["start.velocity=[0.1, 0, 0]", "start.rate=[0, 0, 0.3]", "environment.bearing.floor_tilt=[5e-4, 0]"];
    let flown = flight(&on_table("duration: 60", &changes).unwrap());
    let (middle, end) = (flown[3000].1, flown[6000].1);
    assert!((end.position - middle.position).norm() < 2e-3 && end.position.norm() < 0.1, "{middle:?} {end:?}");
}

#[test]
fn a_timed_path_is_flown_on_time_and_travels_with_the_scenario() {
    let scenario = with_path(&circle_rows(), &[]).unwrap();
    let flown = flight(&scenario);
    for (time, state) in flown.iter().filter(|(time, _)| *time < 40.0) {
        let (place, angle) = circle(*time);
        let (miss, twist) =
            ((state.position.xy() - place).norm(), astrobed_gnc::attitude::wrap_angle(yaw(state) - angle));
        // It starts and ends at full speed, which no vehicle can.
        assert!(
            miss < if (8.0..38.0).contains(time) { 0.005 } else { 0.04 } && twist.abs() < 0.06,
            "{time}: {miss} {twist}"
        );
    }
    let stored = checked(astrobed_scenario::Draft::parse(&scenario.text(), "stored").unwrap()).unwrap();
    assert_eq!(flight(&stored), flown);
}

#[test]
fn a_timed_path_that_starts_elsewhere_is_flown_to_first() {
    let flown =
        flight(&with_path("t,x,y\n0,1,0\n10,1,1\n", &["obstacles=[{center: [0.5, 0, 0], radius: 0.1}]"]).unwrap());
    assert!(flown.iter().all(|(_, state)| (state.position.xy() - Vector2::new(0.5, 0.0)).norm() > 0.1 + REACH));
    let passes = |y: f64| flown.iter().find(|(_, state)| state.position.x > 0.99 && state.position.y > y).unwrap().0;
    assert!((passes(0.8) - passes(0.3) - 5.0).abs() < 0.1);
}

#[test]
fn a_path_saved_by_a_spreadsheet_is_the_same_path() {
    let course = |rows| mission(&with_path(rows, &[]).unwrap()).phases[0].course.clone();
    for rows in [
        "0,0,0\n10,0.5,0.25\n",
        "t,x,y,remarks\n0,0,0,start\n10,0.5,0.25,\n",
        "\u{feff}My path\r\nTime;Y;X\r\n0;0;0\r\n10;0,25;0,5\r\n",
        "t\tx\ty\ns\tcm\tcm\n0\t0\t0\n10\t50\t25",
    ] {
        assert_eq!(course(rows), course("t,x,y,z\n0,0,0,0\n10,0.5,0.25,0\n"), "{rows:?}");
    }
}

#[test]
fn a_path_that_cannot_be_flown_is_refused_at_its_line() {
    for (rows, words) in [
        ("t,x,y\n0,0,0\n10,1,0\n11,1.5,0\n", &["path.csv:3", "0.500 m/s"][..]),
        ("t,x,y\n0,0,0\n10,1,0\n20,2.5,0\n", &["path.csv:3", "fence"]),
        ("t,x,y\n0,0,0\n5,0,0\n25,0,1.9\n", &["path.csv:3", "obstacle"]),
        ("t,x,y\n0,0,0\n4,1,0\n8,0,0\n", &["path.csv", "faster than the thrusters"]),
        ("t,x,y\n0,0,0\n10,1,0\n10,1,0\n", &["path.csv:4", "must rise"]),
        ("t,x,y\n1700000000,0,0\n1700000010,1,0\n", &["path.csv:2", "phase's start"]),
        ("t,x,y,yaw\n0,0,0,0\n10,1,0,90\n", &["path.csv:3", "yaw [deg]"]),
        ("t,x,y,heading\n0,0,0,0\n10,1,0,1\n", &["path.csv:1", "heading", "no column"]),
        ("t,x [cm],y\n0,0,0\n10,1,1\n", &["path.csv:1", "y", "no unit"]),
        ("t,x,y,z\n0,0,0,0\n10,1,0,1\n", &["path.csv:3", "z = 0"]),
        ("0,0,0,0\n10,1,0,1\n", &["path.csv:1", "header"]),
        ("t,x,y\n0,0,0\n", &["from 2"]),
    ] {
        assert_mentions(with_path(rows, &["obstacles=[{centre: [0, 1, 0], radius: 0.1}]"]).unwrap_err(), words);
    }
}

#[test]
fn a_goal_that_cannot_be_held_is_refused_before_the_run() {
    let obstacle = "obstacles=[{centre: [1, 0, 0], radius: 0.2}]";
    let dead = ["vehicle.thrusters.0.thrust=0", "vehicle.thrusters.2.thrust=0"];
    for (phase, changes, words) in [
        ("goal: {position: [2.5, 0, 0]}", &[][..], &["timeline.0.goal", "fence"][..]),
        ("waypoints: [[0, 1, 0], [0.7, 0, 0]]", &[obstacle], &["timeline.0.waypoints.1", "0.112 m too near"]),
        ("waypoints: [[0, 1]]", &[], &["timeline.0.waypoints.0", "[x, y, z]"]),
        ("waypoints: [{postion: [0, 1, 0]}]", &[], &["timeline.0.waypoints.0", "position"]),
        ("waypoints: []", &[], &["timeline.0.waypoints", "from 1"]),
        ("goal: {position: [1, 0, 0.5]}", &[], &["goal.position", "z = 0"]),
        ("goal: {attitude: [1, 0, 0, 0]}", &[], &["goal.attitude", "about z"]),
        ("goal: {yaw: 90}", &[], &["goal.yaw", "90 deg"]),
        ("goal: {yaw: 1}, waypoints: [[0, 0, 0]]", &[], &["waypoints", "cannot go with `goal`"]),
        ("path: nowhere.csv", &[], &["no file nowhere.csv"]),
        ("until: {finished: true}", &[], &["until.finished", "goal"]),
        ("goal: {yaw: 1}", &dead, &["timeline.0.guidance", "push every way"]),
    ] {
        assert_mentions(on_table(phase, changes).unwrap_err(), words);
    }
}

#[test]
fn a_run_that_touches_an_obstacle_or_falls_short_never_passes() {
    let near = "checks={there: {metric: position_error, below: 5 cm, last: 0}}";
    let wall = "obstacles=[{centre: [1, -1, 0], radius: 0.8}, {centre: [1, 1, 0], radius: 0.8}]";
    let rammed = ["start.velocity=[0.25, 0, 0]", "obstacles=[{centre: [0.35, 0, 0], radius: 0.1}]"];
    for (phase, changes, words) in [
        ("goal: {position: [1.5, 0, 0]}, duration: 5", &[near][..], "ended before its course"),
        ("goal: {position: [1.9, 0, 0]}", &[wall], "no way to it"),
        ("duration: 10", &rammed, "touched an obstacle"),
    ] {
        let result = summary(&on_table(phase, changes).unwrap());
        assert!(!result.passed, "{phase}");
        assert_mentions(result.error.unwrap(), &[words]);
    }
}

#[test]
fn the_metrics_are_those_of_a_closed_form() {
    // Unpowered on a level floor, it slides past an obstacle while guidance holds a place.
    let changes = [
        "environment.bearing.floor_tilt=[0, 0]",
        "start.velocity=[0.1, 0, 0]",
        "components.controller.open_loop={}",
        "obstacles=[{centre: [0.1, 0.5, 0], radius: 0.2}]",
        "checks={a: {metric: speed, below: 1}, b: {metric: obstacle_clearance, above: 0}, c: {metric: position_error, below: 1}}",
    ];
    let values: Vec<_> =
        summary(&on_table("duration: 2", &changes).unwrap()).checks.iter().map(|it| it.value.unwrap()).collect();
    let braking_distance = 0.1 * 0.1 / (2.0 * 0.7 * 2.8 / 17.8);
    for (value, expected) in values.iter().zip([0.1, 0.5 - 0.2 - 0.15, 0.2 - braking_distance]) {
        assert!((value - expected).abs() < 1e-3, "{values:?}");
    }
}

#[test]
fn a_small_obstacle_hardly_slows_a_long_move() {
    let timeline = "[{name: go, guidance: goto, goal: {position: [0, 30, 0]}, until: {finished: true}}]";
    let [free, blocked] = ["obstacles=null", "obstacles=[{centre: [0, 15, 0], radius: 0.2}]"]
        .map(|obstacles| summary(&in_orbit(timeline, &[ALONE[0], ALONE[1], obstacles])));
    assert!(blocked.passed && blocked.simulated_seconds < 1.25 * free.simulated_seconds, "{free:?} {blocked:?}");
}

/// Envisat's chaser, with a timeline of its own and exact navigation.
fn in_orbit(timeline: &str, changes: &[&str]) -> Arc<Graph> {
    let bare = ["checks=null", "dispersions=null", "components.navigation=null", "components.controller=null"];
    let timeline = format!("timeline={timeline}");
    scenario("envisat", &[&bare[..], &["components.controller={law: mrp}", &timeline], changes].concat())
}

/// From `origin`: up, along the track, and along the orbit's normal.
fn in_hill_frame(position: &Vector3<f64>, origin: &Odometry) -> Vector3<f64> {
    let (up, normal) = (origin.position.normalize(), origin.position.cross(&origin.velocity()).normalize());
    Vector3::from([up, normal.cross(&up), normal].map(|axis| axis.dot(&(position - origin.position))))
}

const ALONE: [&str; 2] = ["target=null", "components.docking_guidance=null"];

#[test]
fn coasting_in_closed_form_is_the_plants_own_orbit() {
    for speed in [7452.0, 9000.0, 10538.6, 13000.0] {
        let start = format!("start={{orbit: null, position: [7178000, 0, 0], velocity: [100, {speed}, 50]}}");
        let changes =
            [&ALONE[..], &[&start, "components.controller=null", "components.period=1", "duration=2 h"]].concat();
        let flown = flight(&in_orbit("[{name: coast, guidance: hold}]", &changes));
        for (time, state) in flown.iter().step_by(240) {
            let [position, velocity] = coast([flown[0].1.position, flown[0].1.velocity()], 3.986_004_418e14, *time);
            assert!(
                (position - state.position).norm() < 1e-3 && (velocity - state.velocity()).norm() < 1e-6,
                "{speed} {time}"
            );
        }
    }
}

#[test]
fn with_oblateness_a_goal_still_counts_from_a_point_that_coasts() {
    let changes = [&ALONE[..], &["environment.oblateness=true", "epoch=2027-03-20"]].concat();
    let idle = flight(&in_orbit("[{name: coast, guidance: hold, duration: 300}]", &changes));
    let flown =
        flight(&in_orbit("[{name: go, guidance: goto, goal: {position: [5, -3, 2]}, duration: 300}]", &changes));
    // By then a point that ignored J2 would be some 400 m away.
    let place = in_hill_frame(&flown[flown.len() - 1].1.position, &idle[flown.len() - 1].1);
    assert!((place - Vector3::new(5.0, -3.0, 2.0)).norm() < 0.05, "{place}");
}

#[test]
fn in_orbit_a_goal_counts_from_the_point_that_coasts_from_the_start() {
    let idle = flight(&in_orbit("[{name: coast, guidance: hold, duration: 200}]", &ALONE));
    let timeline =
        "[{name: go, guidance: goto, goal: {position: [20, -10, 5], attitude: [0.5, 0.5, 0.5, 0.5]}, duration: 200}]";
    for law in ["components.controller.law=mrp", "components.controller.law=mpc"] {
        let obstacle = "obstacles=[{centre: [10, -5, 2.5], radius: 3}]";
        let flown = flight(&in_orbit(timeline, &[&ALONE[..], &[obstacle, law]].concat()));
        let places: Vec<_> =
            flown.iter().zip(&idle).map(|((_, own), (_, origin))| in_hill_frame(&own.position, origin)).collect();
        assert!(places.iter().all(|place| (place - Vector3::new(10.0, -5.0, 2.5)).norm() > 3.69), "{law}");
        assert!((places[2000] - Vector3::new(20.0, -10.0, 5.0)).norm() < 0.01, "{law}: {}", places[2000]);
        assert!((flown[2000].1.attitude.coords.abs().add_scalar(-0.5)).norm() < 0.01, "{law}");
    }
}

#[test]
fn beside_a_target_a_goal_counts_from_it_and_the_way_there_goes_round_it() {
    let timeline = "[{name: round, guidance: goto, goal: {position: [20, -4, 25]}, until: {finished: true, held_for: 10}, \
                    components: {docking_guidance: {awake: false}}}, {name: dock, guidance: dock, until: {finished: true}}]";
    let checks = "checks={there: {metric: position_error, below: 1 cm, phase: round, last: 0}, \
                  docked: {metric: docking_distance, below: 1 cm, last: 0}, followed: {metric: position_error, below: 0.2, phase: dock}}";
    let (scenario, mut places) = (in_orbit(timeline, &[checks]), Vec::new());
    watch_run(&scenario, |simulation| {
        let target = simulation.bus().vehicle(0).target_odometry().unwrap().0;
        places.extend(
            (simulation.schedule().tick(0).phase == 0).then(|| in_hill_frame(&truth(simulation).position, &target)),
        );
    });
    let nearest = places.iter().map(Vector3::norm).fold(f64::INFINITY, f64::min);
    assert!((10.44..13.0).contains(&nearest), "{nearest}");
    assert!((places[places.len() - 1] - Vector3::new(20.0, -4.0, 25.0)).norm() < 0.01);
    let result = summary(&scenario);
    assert!(result.passed, "{:?}", result.checks);
}

#[test]
fn docking_keeps_to_the_fence_the_speed_limit_and_the_obstacles() {
    // The hover point is on the target's far side.
    let usual = [
        "start.position=[-1.6, -0.1, 0]",
        "target={position: [1.6, 0.1, 0], rate: [0, 0, 0]}",
        "components.docking_guidance.latest_arrival=30",
    ];
    type Rule = fn(&Odometry) -> bool;
    let keeps: [(&str, Rule); 3] = [
        ("obstacles=[{centre: [-0.9, -0.35, 0], radius: 0.1}]", |it| {
            (it.position.xy() - Vector2::new(-0.9, -0.35)).norm() > 0.1 + REACH
        }),
        ("table.fence.min=[-2, -0.5]", |it| it.position.y > -0.5),
        ("table.max_speed=0.11", |it| it.velocity().norm() < 0.105),
    ];
    let free = flight(&scenario("table_docking", &usual));
    for (limit, is_kept) in keeps {
        let bound = scenario("table_docking", &[&usual[..], &[limit]].concat());
        let result = summary(&bound);
        assert!(result.passed, "{limit}: {:?}", result.error);
        assert!(flight(&bound).iter().all(|(_, state)| is_kept(state)), "{limit}");
        assert!(!free.iter().all(|(_, state)| is_kept(state)), "{limit} binds nothing");
    }
}

#[test]
fn a_docking_that_the_limits_forbid_is_refused_and_not_flown() {
    let result = summary(&scenario("table_docking", &["table.max_speed=0.02"]));
    assert!(result.breaches.is_empty(), "{:?}", result.breaches);
    assert_mentions(result.error.unwrap(), &["speed limit"]);
}
