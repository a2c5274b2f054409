//! A scenario as the world that the bridge steps.

use anyhow::Context;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_scenario::{CentralBody, Mission};
use astrobed_sim::plant::Motion;
use nalgebra::{Isometry3, UnitQuaternion};
use siphasher::sip::SipHasher13;

use crate::bodies::{self, Body};
use crate::names::MODEL;
use crate::sdf::{self, Bridged};
use crate::{acknowledgements, unmodelled};

/// A force lasts one step, and a paused server looks for the next once a millisecond. This leaves room for real time.
const LONGEST_STEP: Nanos = SECOND / 200;

pub struct World {
    pub(crate) bodies: Vec<Body>,
    /// Divides every period of the plant.
    pub(crate) step: Nanos,
    /// The hub's, and the joints' angles: one step short of the scenario's start, for the step that sets it moving.
    pub(crate) pose: Isometry3<f64>,
    pub(crate) angles: Vec<f64>,
}

impl World {
    /// Refuses, by name, whatever Gazebo cannot model.
    pub fn of(mission: &Mission) -> anyhow::Result<Self> {
        unmodelled::refuse(mission)?;
        let Mission { vehicle, start, phases, .. } = mission;
        let common = phases.iter().map(|phase| phase.plant_period).fold(0, greatest_common_divisor);
        let step = (1..=LONGEST_STEP.min(common)).rev().find(|step| common % step == 0).unwrap_or(1);
        anyhow::ensure!(
            step == common || step >= LONGEST_STEP / 10,
            "{}: components.dynamics.period: {} s is no whole number of Gazebo's steps; round it to milliseconds",
            mission.name,
            seconds(common)
        );

        let (motion, (angles, rates)) = (start_in_world(mission), start.joints(vehicle));
        let back = -seconds(step);
        Ok(Self {
            bodies: bodies::of(vehicle).with_context(|| format!("{}: vehicle", mission.name))?,
            step,
            pose: Isometry3::from_parts(
                (motion.position + motion.velocity * back).into(),
                motion.attitude * UnitQuaternion::from_scaled_axis(motion.rate * back),
            ),
            angles: angles.iter().zip(rates).map(|(angle, rate)| angle + rate * back).collect(),
        })
    }

    pub fn sdf(&self) -> String {
        self.with_systems(&acknowledgements::systems(&self.bodies, &self.digest()))
    }

    /// Tells this world from another scenario's. It is SipHash-1-3 with a key of zeros, as in every world exported so far.
    pub(crate) fn digest(&self) -> String {
        format!("{:016x}", SipHasher13::new().hash(self.with_systems("").as_bytes()))
    }

    fn with_systems(&self, systems: &str) -> String {
        let bridged = Bridged { step: seconds(self.step), pose: self.pose, angles: &self.angles, systems };
        sdf::world(MODEL, &self.bodies, Some(bridged))
    }
}

/// In orbit the world falls with the vehicle, from where that starts.
pub fn start_in_world(Mission { environment, start, .. }: &Mission) -> Motion {
    let motion = start.motion(environment.central_body);
    match environment.central_body {
        CentralBody::None => motion,
        _ => Motion { attitude: motion.attitude, rate: motion.rate, ..Motion::default() },
    }
}

fn greatest_common_divisor(a: Nanos, b: Nanos) -> Nanos {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
