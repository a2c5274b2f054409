//! The safety rules on the vehicle's motion.

use astrobed_gnc::attitude::tilt;
use astrobed_gnc::mocap::Kinematics;
use astrobed_sim::plant::Motion;
use astrobed_testbed::scenario::Bearing;
use astrobed_testbed::scenario::table::{Fence, Table};
use astrobed_testbed::scenario::units::Unit;
use nalgebra::Vector3;

use crate::brake::Brake;
use crate::safety::{Breach, Rule};

/// Far more than a floor or a well-placed marker shows (rad).
const WORST_LEVEL: f64 = 5.0_f64.to_radians();
/// To be armed, a vehicle must be within this share of its speed limits.
const AT_REST: f64 = 0.25;

pub struct Limits {
    table: Table,
    bearing: Bearing,
}

impl Limits {
    pub fn new(table: &Table, bearing: Bearing) -> Self {
        Self { table: table.clone(), bearing }
    }

    pub fn check_level(&self, measured: &Kinematics) -> Result<(), Breach> {
        let lean = tilt(&measured.attitude);
        Rule::NotLevel.require(lean <= WORST_LEVEL || !matches!(self.bearing, Bearing::Flat { .. }), || {
            format!("it seems to lean {}; check mocap.up_axis and mocap.marker", Unit::DEGREE.show(lean))
        })
    }

    pub fn check(&self, motion: &Motion, brake: &Brake) -> Result<(), Breach> {
        if let Some(Fence { min, max }) = self.table.fence {
            let inside = |point: &Vector3<f64>| (0..2).all(|axis| (min[axis].0..=max[axis].0).contains(&point[axis]));
            for (point, verb) in [(motion.position, "is"), (brake.stopping_point(motion), "would stop")] {
                Rule::Fence.require(inside(&point), || format!("it {verb} at ({:.3}, {:.3}) m", point.x, point.y))?;
            }
        }
        if let Bearing::Spherical { max_tilt } = self.bearing {
            let lean = tilt(&motion.attitude);
            Rule::Tilt.require(lean <= max_tilt.0, || format!("it leans {}", Unit::DEGREE.show(lean)))?;
        }
        self.check_speeds(motion, 1.0)
    }

    pub fn check_at_rest(&self, motion: &Motion) -> Result<(), Breach> {
        self.check_speeds(motion, AT_REST)
    }

    fn check_speeds(&self, motion: &Motion, share: f64) -> Result<(), Breach> {
        let max_speed = self.table.max_speed.map_or(f64::INFINITY, |speed| speed.0);
        let speeds = [
            (Rule::Speed, motion.velocity.norm(), share * max_speed, Unit::si("m/s")),
            (Rule::Rate, motion.rate.norm(), share * self.table.max_rate.0, Unit::DEGREE_PER_SECOND),
        ];
        speeds.into_iter().try_for_each(|(rule, speed, limit, unit)| {
            rule.require(speed <= limit, || format!("it moves at {}, over {}", unit.show(speed), unit.show(limit)))
        })
    }
}
