//! Sizing a detumbling module from a file.

use astrobed_document::{InputError, Node};
use astrobed_gnc::detumble::sizing::Design;
use astrobed_problems::sizing;

use crate::support::assert_mentions;

fn designs(changes: &str) -> Result<Vec<Design>, InputError> {
    let mut tree = Node::parse(include_str!("../../../../config/problems/detumbling_module.yaml"), "module.yaml")?;
    tree.merge(Node::parse(changes, "changes.yaml")?);
    sizing::read(&tree)
}

#[test]
fn the_shipped_module_is_caubets() {
    let Design { rod, battery_volume, mass, .. } = designs("{dipoles: [], durations: [19.5 days]}").unwrap()[0];
    for (ours, published) in [(rod.dipole, 400.0), (rod.power, 4.8), (rod.voltage, 18.7), (mass, 20.7)] {
        assert!((ours / published - 1.0).abs() < 0.01, "{ours} is not {published}");
    }
    assert_eq!((battery_volume * 1e3).round(), 2.0);
}

#[test]
fn no_power_in_a_sweep_beats_the_best() {
    let best = designs("dipoles: [250]").unwrap()[0];
    let powers = [0.2, 0.99, 1.01, 5.0].map(|share| share * best.rod.power);
    let swept = designs(&format!("{{dipoles: [250], powers: {powers:?}}}")).unwrap();
    assert_eq!(swept.iter().filter(|design| design.mass > best.mass).count(), powers.len());
}

#[test]
fn a_module_that_cannot_be_is_refused() {
    for (change, cause) in [
        ("dipoles: []", "dipoles: is missing"),
        ("field: 0", "field: must be above 0"),
        ("core: {slenderness: 1}", "core.slenderness: must be at least 5"),
        ("wire: {diameter: 0}", "wire.diameter: must be above 0"),
        ("dipoles: [1.0e-310]", "dipoles: no finite design"),
    ] {
        assert_mentions(designs(change).unwrap_err(), &["changes.yaml:1", cause]);
    }
}
