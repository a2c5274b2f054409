//! Rendezvous, and approaches that miss the target if thrust is lost. Drifts are worked out here by Kepler's equation.

use astrobed_gnc::position::{Frame, coast};
use astrobed_gnc::time::seconds;
use astrobed_messages::{DockingStage, Progress, VehicleBus};
use nalgebra::{Matrix2, Vector2, Vector3};

use crate::support::*;

const ROUTE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/rendezvous.yaml");
const GRAVITY: f64 = 3.986_004_418e14;
/// Of Envisat's keep-out.
const REACH: f64 = 10.45;

/// The inertial states of the vehicle and of the target.
type Pair = [[Vector3<f64>; 2]; 2];

fn pair(bus: VehicleBus) -> Pair {
    [*bus.odometry().unwrap(), bus.target_odometry().unwrap().0].map(|body| [body.position, body.velocity()])
}

/// The least distance within `horizon` seconds of coasting.
fn nearest(pair: &Pair, horizon: f64) -> f64 {
    let (mut time, mut least) = (0.0, f64::INFINITY);
    while time < horizon {
        let [own, target] = pair.map(|state| coast(state, GRAVITY, time));
        let distance = (own[0] - target[0]).norm();
        (least, time) = (least.min(distance), time + (0.05 * distance / (own[1] - target[1]).norm()).clamp(0.1, 60.0));
    }
    least
}

#[test]
fn from_two_kilometres_it_docks_on_little_more_than_two_impulses() {
    let far = [
        "duration=2 h",
        "start.orbit.inclination=0",
        "target={position: [0, 2 km, 0], velocity: [-2.076, 0, 0], rate: [0, 0, 0.5 deg/s]}",
        "components.docking_guidance.latest_arrival=70 min",
        "checks.fuel.below=0.4",
    ];
    let (graph, mut flown, mut arrival) = (scenario("envisat", &far), 0.0, None);
    fly_with(&graph, &[], |tick, view| {
        if view.bus.docking_status().unwrap().progress == Progress::Planning {
            arrival.get_or_insert(seconds(tick.now));
        }
        flown += f64::from(arrival.is_none()) * 0.1 * view.bus.docking_path().unwrap().acceleration.norm();
    });

    // Clohessy and Wiltshire's transfer from rest 2 km behind to rest at the target, in the same time.
    let rate = (GRAVITY / (7.178e6 * 7.178e6 * 7.178e6)).sqrt();
    let (turn, (sine, cosine)) = (rate * arrival.unwrap(), libm::sincos(rate * arrival.unwrap()));
    let effect = Matrix2::new(sine, 2.0 - 2.0 * cosine, 2.0 * cosine - 2.0, 4.0 * sine - 3.0 * turn) / rate;
    let two_impulses = 2.0 * (effect.try_inverse().unwrap() * Vector2::new(0.0, 2e3)).norm();
    println!("{flown} m/s, beside {two_impulses}");
    assert!((0.9..1.15).contains(&(flown / two_impulses)));
    let summary = summary(&graph);
    assert!(summary.passed, "{summary}");
}

#[test]
fn a_route_holds_and_inspects_and_no_loss_of_thrust_on_it_ends_in_a_hit() {
    let (graph, mut moments, mut burning) = (scenario(ROUTE, &[]), Vec::new(), Vec::new());
    fly_with(&graph, &[], |tick, view| {
        if tick.phase == 0 {
            moments.push(pair(view.bus));
            burning.extend((view.bus.docking_path().unwrap().acceleration.norm() > 1e-3).then(|| pair(view.bus)));
        }
    });
    let places: Vec<_> = moments.iter().map(|[own, target]| Frame::hill(*target).local(&own[0], &own[1])[0]).collect();
    let held = places.iter().filter(|place| (*place - Vector3::new(0.0, -500.0, 50.0)).norm() < 20.0).count();
    assert!(held >= 300, "{held} s");
    // Over the last revolution it keeps 40 m from the target's track, and passes both ahead and behind.
    let round = &places[places.len() - 6050..];
    assert!(round.iter().all(|place| (place.xz().norm() - 40.0).abs() < 4.0));
    assert!([-1.0, 1.0].iter().all(|side| round.iter().any(|place| side * place.y > 75.0)));

    let mut dice = Dice::new(1);
    let cuts = (0..100).map(|_| moments[dice.below(moments.len())]).chain(burning);
    let least = cuts.map(|cut| nearest(&cut, 6000.0)).fold(f64::INFINITY, f64::min);
    println!("{least} m");
    assert!(least > REACH);
    let summary = summary(&graph);
    assert!(summary.passed, "{summary}");
}

#[test]
fn a_route_that_cannot_be_flown_safely_is_refused() {
    let free = [
        "environment.central_body=none",
        "start={orbit: null, from_target: null}",
        "target.position=[0, 900, 0]",
        "duration=15 min",
    ];
    let error = |route: &str| {
        let route = format!(
            "timeline=[{{name: rendezvous, guidance: rendezvous, route: [{route}], until: {{finished: true}}}}]"
        );
        summary(&scenario(ROUTE, &[&free[..], &[&route]].concat())).error
    };
    assert_mentions(error("{hold: [0, -50, 0], within: 10 min}").unwrap(), &["route.0", "misses the target"]);
    assert_mentions(error("{hold: [30, -50, 0], within: 1 min}").unwrap(), &["route.0", "within its time"]);
    assert_eq!(error("{hold: [30, -50, 0], within: 10 min}"), None);
    for (change, words) in [
        ("timeline.0.route=[]", "timeline.0.route: is missing"),
        ("timeline.0.route.1.hold=[1, 1, 1]", "timeline.0.route.1: needs exactly one of"),
        ("timeline.0.route.0.within=2 days", "timeline.0.route.0.within"),
        ("timeline.0.guidance=dock", "needs `guidance: rendezvous`"),
    ] {
        assert_mentions(try_scenario(ROUTE, &[change]).unwrap_err(), &[words]);
    }
}

#[test]
fn a_fail_safe_approach_misses_its_sphere_from_any_moment_and_a_plain_one_does_not() {
    let least = |setting: &str| {
        // The port faces away, so the cheapest way leads close past the target.
        let slow = "target={hover_point: [0, 0, 12], rate: [0.1 deg/s, 0, 1 deg/s], position: [10, -15, 45]}";
        let graph = scenario("envisat", &[slow, "components.docking_guidance.replan_period=5 s", setting]);
        let mut least = f64::INFINITY;
        let last = fly_with(&graph, &[], |_, view| {
            if view.bus.docking_status().unwrap().stage == Some(DockingStage::Approach) {
                least = least.min(nearest(&pair(view.bus), 60.0));
            }
        });
        assert_eq!(last.vehicle(0).docking_status().unwrap().progress, Progress::Done);
        println!("{setting}: {least} m");
        least
    };
    assert!(least("components.docking_guidance.fail_safe={radius: 11, horizon: 60 s}") > REACH);
    assert!(least("components.docking_guidance.fail_safe=null") < REACH);
}
