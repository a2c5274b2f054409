//! The safety rules on the vehicle's motion.

use astrobed_document::units::Unit;
use astrobed_gnc::attitude::tilt;
use astrobed_gnc::mocap::{Acceleration, Kinematics};
use astrobed_scenario::Bearing;
use astrobed_scenario::table::{Fence, Table};
use astrobed_sim::plant::Motion;
use nalgebra::Vector3;

use crate::brake::Brake;
use crate::safety::{Breach, Rule};

/// Far more than a floor or a well-placed marker shows (rad).
pub const WORST_LEVEL: f64 = 5.0_f64.to_radians();
/// To be armed, a vehicle must be within this share of its speed limits.
const AT_REST: f64 = 0.25;
/// From a breach to valves that are really shut (s).
const SHUTTING_TIME: f64 = 0.05;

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

    /// Where it is going: `thrust` goes on until the valves shut, and then it must have room to stop.
    pub fn check_ahead(&self, motion: &Motion, thrust: &Acceleration, brake: &Brake) -> Result<(), Breach> {
        self.check(motion)?;
        self.check_fence(&brake.stopping_point(motion), "would stop")?;
        let (velocity, rate) = (thrust.linear * SHUTTING_TIME, thrust.angular * SHUTTING_TIME);
        self.check_speeds(&Motion { velocity: motion.velocity + velocity, rate: motion.rate + rate, ..*motion }, 1.0)
    }

    /// Where it is.
    pub fn check(&self, motion: &Motion) -> Result<(), Breach> {
        self.check_fence(&motion.position, "is")?;
        if let Bearing::Spherical { max_tilt } = self.bearing {
            let lean = tilt(&motion.attitude);
            Rule::Tilt.require(lean <= max_tilt.0, || format!("it leans {}", Unit::DEGREE.show(lean)))?;
        }
        self.check_speeds(motion, 1.0)
    }

    fn check_fence(&self, point: &Vector3<f64>, verb: &str) -> Result<(), Breach> {
        let Some(Fence { min, max }) = self.table.fence else { return Ok(()) };
        let beyond = |axis: usize| (min[axis].0 - point[axis]).max(point[axis] - max[axis].0);
        Rule::Fence.require(beyond(0) <= 0.0 && beyond(1) <= 0.0, || {
            let is_far = (0..2).any(|axis| beyond(axis) > 0.5 * (max[axis].0 - min[axis].0));
            let hint = if is_far { "; check the scale of motion capture, which must be metres" } else { "" };
            format!("it {verb} at ({:.3}, {:.3}) m{hint}", point.x, point.y)
        })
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
            rule.require(speed <= limit, || format!("it reaches {}, over {}", unit.show(speed), unit.show(limit)))
        })
    }
}
