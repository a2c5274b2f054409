//! How much a body's raw positions scatter, which shows a wrong unit even while it stands still.

use std::collections::VecDeque;

use astrobed_document::units::Unit;
use nalgebra::Vector3;

use crate::safety::{Breach, Rule};

const FRAMES: usize = 25;
/// The median length of a second difference of three-axis noise, in standard deviations: √6 times 1.54.
const MEDIAN_DIFFERENCE: f64 = 3.77;
/// Times the stated noise. The filter drops frames from 15.
const NOISIEST: f64 = 10.0;
/// No camera is steadier than this (m), unless the stated noise says so.
const STEADIEST: f64 = 1e-6;

pub struct Scatter {
    sigma: f64,
    positions: VecDeque<Vector3<f64>>,
}

impl Scatter {
    pub fn new(sigma: f64) -> Self {
        Self { sigma, positions: VecDeque::new() }
    }

    pub fn see(&mut self, position: Vector3<f64>) {
        // A repeat is another rule's.
        if !self.positions.contains(&position) {
            self.positions.truncate(FRAMES - 1);
            self.positions.push_front(position);
        }
    }

    pub fn check(&self) -> Result<(), Breach> {
        if self.positions.len() < FRAMES {
            return Ok(());
        }
        // Second differences hide a steady drift, and their median hides outliers and lost frames.
        let at = |index: usize| self.positions[index];
        let mut differences: Vec<_> =
            (2..FRAMES).map(|last| (at(last) - 2.0 * at(last - 1) + at(last - 2)).norm()).collect();
        differences.sort_by(f64::total_cmp);
        let scatter = differences[differences.len() / 2] / MEDIAN_DIFFERENCE;
        // A driver that smooths its poses has small differences, but still wanders.
        let range = self.positions.iter().map(|position| (position - at(0)).amax()).fold(0.0, f64::max);
        let is_possible = scatter <= NOISIEST * self.sigma && range >= (2.0 * STEADIEST).min(0.01 * self.sigma);
        Rule::MocapScale.require(is_possible, || {
            format!(
                "its positions scatter by {}, and mocap.position_sigma is {}; check their scale, which must be metres",
                Unit::MILLIMETRE.show(scatter),
                Unit::MILLIMETRE.show(self.sigma)
            )
        })
    }
}
