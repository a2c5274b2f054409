use std::array;

use astrobed_gnc::radiation::ASTRONOMICAL_UNIT;
use astrobed_sim::plant::{Inputs, LANES, Oblateness, Plant, PlantBatch, Sunlight, Surroundings, Tank};
use nalgebra::Vector3;

use crate::random_tree::RandomTree;

/// Every lane gets the same structure with other numbers.
/// Only lane 1 has wheels that reach their limit, and its tank runs dry.
fn variant(seed: u64, lane: usize) -> (Plant, RandomTree) {
    let (mut tree, scale) = (RandomTree::new(seed).fitted(), 1.0 + 0.1 * lane as f64);
    tree.vehicle.links.iter_mut().for_each(|link| link.inertia *= scale);
    tree.angles.iter_mut().for_each(|angle| *angle *= scale);
    tree.vehicle.tank = Some(Tank { mass: if lane == 1 { 1e-5 } else { 2.0 }, position: Vector3::repeat(0.1 * scale) });
    tree.vehicle.thrusters.iter_mut().for_each(|thruster| thruster.specific_impulse = 50.0);
    if lane == 1 {
        tree.vehicle.wheels.iter_mut().for_each(|wheel| wheel.max_speed = 0.4);
    }
    let sunlight = Some(Sunlight { solar_flux: 1e6, sun_position: Vector3::new(0.3, scale, 0.0) * ASTRONOMICAL_UNIT });
    let oblateness = Some(Oblateness { moment: 0.01 * scale, pole: Vector3::y_axis() });
    (tree.plant(&Surroundings { gravitational_parameter: 1e-3, oblateness, sunlight, ..Surroundings::default() }), tree)
}

#[test]
fn each_plant_of_a_batch_moves_to_the_bit_as_it_would_alone() {
    for seed in 0..16 {
        let (mut plants, trees): (Vec<_>, Vec<_>) = (0..2 + seed as usize % 3).map(|lane| variant(seed, lane)).unzip();
        let (mut alone, mut batch) = (plants.clone(), PlantBatch::new(&plants.iter().collect::<Vec<_>>()).unwrap());
        let throttles = vec![0.7; trees[0].vehicle.thrusters.len()];
        let inputs = |lane: usize| Inputs {
            joint_torques: &trees[lane].torques,
            throttles: &throttles,
            force: Vector3::x() * lane as f64,
            torque: Vector3::y() * 0.1,
            sunlight: None,
        };
        for step in 0..300 {
            let mut each = plants.iter_mut();
            // Each has its own step, and the first leaves half way.
            let dt = |lane: usize| (lane > 0 || step < 150).then_some(0.01 + 0.002 * lane as f64);
            batch.step(&mut array::from_fn(|lane| Some((each.next()?, inputs(lane), dt(lane)?))));
            for (lane, plant) in alone.iter_mut().enumerate() {
                dt(lane).into_iter().for_each(|dt| plant.step(&inputs(lane), dt));
            }
        }
        for (ours, theirs) in plants.iter().zip(&alone) {
            assert_eq!(ours.motion(), theirs.motion(), "seed {seed}");
            let joints = [Plant::joint_angles, Plant::joint_rates, Plant::joint_torques, Plant::thrusts];
            assert_eq!(joints.map(|of| of(ours)), joints.map(|of| of(theirs)), "seed {seed}");
        }
    }
}

#[test]
fn plants_of_different_builds_make_no_batch() {
    let [three_links, four_links] = [2, 3].map(|seed| variant(seed, 0).0);
    assert!(PlantBatch::new(&[&three_links, &four_links]).is_none());
    assert!(PlantBatch::new(&[&three_links; LANES + 1]).is_none());
}
