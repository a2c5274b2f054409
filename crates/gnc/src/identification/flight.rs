//! What a fit is given: a record of a flight, and what was believed of the vehicle before it.

use nalgebra::{Vector2, Vector3};

/// A measurement of the body frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlanarPose {
    pub time: f64,
    pub position: Vector2<f64>,
    /// It runs on through whole turns.
    pub yaw: f64,
    /// About z and relative to the hub, for each kilogram of the vehicle (m²/s).
    pub wheel_momentum: f64,
}

/// A time in which a thruster is told to give a steady share of its thrust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    pub start: f64,
    pub end: f64,
    pub throttle: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Flight {
    /// Their times rise.
    pub poses: Vec<PlanarPose>,
    /// Each thruster's, in the order of time and with no overlap.
    pub pulses: Vec<Vec<Pulse>>,
    /// The least error to allow each position and each yaw, for poses that are smoother than they are true.
    pub least_sigmas: [f64; 2],
}

/// In body axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlanarThruster {
    /// From the body origin.
    pub position: Vector2<f64>,
    /// Its force over the vehicle's mass.
    pub acceleration: Vector2<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlanarVehicle {
    /// About z through the centre of mass, with the wheels locked, over the mass (m²).
    pub inertia_per_mass: f64,
    pub center_of_mass: Vector2<f64>,
    pub thrusters: Vec<PlanarThruster>,
    /// By how much thrust follows its command, on average.
    pub valve_delay: f64,
}

impl PlanarVehicle {
    /// What a thruster does at full throttle: the acceleration along x and y in body axes, and about z.
    pub fn response(&self, thruster: usize) -> Vector3<f64> {
        let PlanarThruster { position, acceleration } = self.thrusters[thruster];
        acceleration.push((position - self.center_of_mass).perp(&acceleration) / self.inertia_per_mass)
    }

    /// The largest acceleration that one thruster gives.
    pub fn strongest(&self) -> f64 {
        self.thrusters.iter().map(|thruster| thruster.acceleration.norm()).fold(0.0, f64::max)
    }
}

impl Flight {
    pub fn duration(&self) -> f64 {
        self.poses.first().zip(self.poses.last()).map_or(0.0, |(first, last)| last.time - first.time)
    }

    /// The time at full throttle that would give the impulse of all a thruster's pulses.
    pub fn open_time(&self, thruster: usize) -> f64 {
        self.pulses[thruster].iter().map(|pulse| pulse.throttle * (pulse.end - pulse.start)).sum()
    }
}
