//! The Rust items that the manual of 0.1.0 names are still there, under the one crate.

use astrobed::gnc::control::{Modulator, PulseLimits};
use astrobed::gnc::slew::{Method, WaypointTable, polynomial};
use astrobed::{Scenario, gnc, plant};

#[test]
fn the_items_of_the_first_manual_compile_and_work() {
    let configuration: plant::Configuration = Scenario::load("pointing").unwrap().missions[0].vehicle.configuration();
    assert_eq!(configuration.mass(), 2500.0);
    assert!(gnc::radiation::pressure(1361.0, 1.5e11) > 0.0);
    assert!(Method::ALL.iter().any(|method| matches!(method, Method::Polynomial { .. })));
    assert!(Method::ALL.iter().any(|method| matches!(method, Method::Grid { .. })));
    let _: fn(PulseLimits) -> Modulator = Modulator::new;
    let _: Option<WaypointTable> = None;
    let _ = polynomial::plan_at_any_phase;
}
