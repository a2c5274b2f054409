//! The part of `controller` that follows a path, and shares force and torque among the hub's thrusters.

use astrobed_gnc::control::authority::{weakest_force, weakest_thruster_torque};
use astrobed_gnc::control::{PulseAllocator, ThrusterAllocator, ThrusterModel};
use astrobed_gnc::health::Condition;
use nalgebra::{UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::units::{PerSecond, PerSecondCubed, PerSecondSquared};
use astrobed_gnc::time::Nanos;
use astrobed_messages::TranslationReference;
use astrobed_scenario::{Beliefs, Vehicle};

use crate::fault_monitor::condition;

/// The thrusters' levers are worked out again once the estimated centre of mass has moved this far (m).
const CENTER_TOLERANCE: f64 = 1e-3;
/// The most that the integral may ask for, as a share of the strongest thruster, so that it cannot wind up.
const INTEGRAL_SHARE: f64 = 0.5;
/// Of the gains that are worked out from the vehicle. The second is the integral's pace, as a share of the bandwidth.
pub const DAMPING_RATIO: f64 = 0.9;
const INTEGRAL_PACE: f64 = 0.2;

#[derive(Debug, Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TranslationGains {
    /// Acceleration for each metre of error, 1/s².
    position_gain: PerSecondSquared,
    /// Acceleration for each m/s of error, 1/s.
    velocity_gain: PerSecond,
    /// Acceleration for each metre and second of error, 1/s³. It takes up a steady pull, such as a floor's slope.
    #[serde(default)]
    integral_gain: PerSecondCubed,
}

impl TranslationGains {
    /// A well-damped loop of this bandwidth (rad/s), with an integral several times slower.
    pub fn of_bandwidth(bandwidth: f64) -> Self {
        Self {
            position_gain: PerSecondSquared(bandwidth * bandwidth),
            velocity_gain: PerSecond(2.0 * DAMPING_RATIO * bandwidth),
            integral_gain: PerSecondCubed(INTEGRAL_PACE * bandwidth * bandwidth * bandwidth),
        }
    }
}

#[derive(Clone)]
pub struct ThrustControl {
    vehicle: Vehicle,
    mass: f64,
    center: Vector3<f64>,
    is_on_floor: bool,
    /// The hub's thrusters, from `center`.
    thrusters: Vec<ThrusterModel>,
    /// Each one's, and whether it is done without.
    conditions: Vec<(Condition, bool)>,
    /// The force and the torque of those that are stuck open, which the others must cancel.
    leak: Option<[Vector3<f64>; 2]>,
    allocator: Allocator,
    period: f64,
    gains: TranslationGains,
    /// An inertial acceleration.
    integral: Vector3<f64>,
    integral_limit: f64,
    /// For each thruster, the throttle of its shortest pulse, and what it is owed from commands below that.
    pulses: Vec<(f64, f64)>,
}

#[derive(Clone)]
enum Allocator {
    Fine(ThrusterAllocator),
    /// For valves that must rest between pulses.
    Coarse(PulseAllocator),
}

fn allocator(vehicle: &Vehicle, thrusters: &[ThrusterModel]) -> Allocator {
    if vehicle.thrusters.iter().any(|thruster| thruster.min_gap.is_some()) {
        let limits = vehicle.thrusters.iter().map(|thruster| thruster.pulse_limits());
        Allocator::Coarse(PulseAllocator::new(thrusters, limits))
    } else {
        Allocator::Fine(ThrusterAllocator::new(thrusters))
    }
}

impl ThrustControl {
    /// `None` for a vehicle with no thrusters on its hub.
    pub fn new(believed: &Beliefs) -> Option<Self> {
        let (vehicle, center) = (&believed.vehicle, believed.center_of_mass);
        let mass = vehicle.configuration().mass();
        let strongest = vehicle.thrusters.iter().map(|thruster| thruster.thrust.0).fold(0.0, f64::max);
        let is_on_floor = believed.environment.is_flat_floor();
        let thrusters: Vec<_> = vehicle.thruster_models(&center, is_on_floor).collect();
        (!thrusters.is_empty()).then(|| Self {
            vehicle: vehicle.clone(),
            mass,
            center,
            is_on_floor,
            conditions: vec![(Condition::Sound, false); thrusters.len()],
            leak: None,
            allocator: allocator(vehicle, &thrusters),
            thrusters,
            period: 0.0,
            gains: TranslationGains::default(),
            integral: Vector3::zeros(),
            integral_limit: INTEGRAL_SHARE * strongest / mass,
            pulses: Vec::new(),
        })
    }

    pub fn configure(&mut self, gains: Option<TranslationGains>, period: f64) {
        // A hair over, so that rounding cannot leave a pulse just too short to fire.
        let shortest = |pulse: f64| (pulse / period * (1.0 + 1e-9)).min(1.0);
        self.pulses = self
            .vehicle
            .thrusters
            .iter()
            .map(|thruster| (shortest(thruster.min_pulse.map_or(0.0, Into::into)), 0.0))
            .collect();
        (self.gains, self.period) = (gains.unwrap_or_default(), period);
    }

    pub fn follow_center(&mut self, center: &Vector3<f64>) {
        if (center - self.center).norm() > CENTER_TOLERANCE {
            self.center = *center;
            self.remodel();
        }
    }

    /// Takes the fault monitor's numbers for all of the vehicle's thrusters.
    pub fn heed(&mut self, numbers: &[f64]) {
        if numbers.len() != self.vehicle.thruster_count() {
            return;
        }
        let first = numbers.len() - self.thrusters.len();
        for (index, heard) in numbers[first..].iter().map(|&number| condition(number)).enumerate() {
            if self.conditions[index].0 == heard {
                continue;
            }
            let before = self.reach();
            self.conditions[index] = (heard, heard != Condition::Sound);
            self.remodel();
            // What little a weak thruster gives is better than a direction with none.
            if heard == Condition::Failed && self.reach() != before {
                self.conditions[index].1 = false;
                self.remodel();
            }
        }
    }

    /// Whether the thrusters in use can push every way, and turn every way.
    fn reach(&self) -> [bool; 2] {
        [weakest_force, weakest_thruster_torque].map(|weakest| weakest(&self.thrusters, self.is_on_floor) > 0.0)
    }

    fn remodel(&mut self) {
        self.thrusters.clear();
        self.thrusters.extend(self.vehicle.thruster_models(&self.center, self.is_on_floor));
        self.leak = None;
        for (thruster, &(condition, is_unused)) in self.thrusters.iter_mut().zip(&self.conditions) {
            if condition == Condition::StuckOpen {
                let ([force, torque], leak) = (thruster.load(), self.leak.get_or_insert_default());
                *leak = [leak[0] + force, leak[1] + torque];
            }
            if is_unused {
                thruster.max_thrust = 0.0;
            }
        }
        match &mut self.allocator {
            Allocator::Fine(allocator) => allocator.relocate(&self.thrusters),
            Allocator::Coarse(allocator) => allocator.relocate(&self.thrusters),
        }
    }

    /// Fills the last of the vehicle's `throttles`, which are the hub's. `torque` is in body axes.
    pub fn drive(
        &mut self,
        now: Nanos,
        path: Option<&TranslationReference>,
        attitude: &UnitQuaternion<f64>,
        torque: &Vector3<f64>,
        throttles: &mut [f64],
    ) {
        let path = path.filter(|path| path.active);
        self.integral = path.filter(|_| self.gains.integral_gain.0 > 0.0).map_or_else(Vector3::zeros, |path| {
            let growth = (path.position - path.estimated_position) * (self.gains.integral_gain.0 * self.period);
            (self.integral + growth).cap_magnitude(self.integral_limit)
        });
        let acceleration = path.map_or_else(Vector3::zeros, |path| {
            path.acceleration
                + self.gains.position_gain.0 * (path.position - path.estimated_position)
                + self.gains.velocity_gain.0 * (path.velocity - path.estimated_velocity)
                + self.integral
        });
        self.exert(now, attitude.inverse_transform_vector(&(self.mass * acceleration)), torque, throttles);
    }

    /// As [`Self::drive`], for a force in body axes.
    pub fn exert(&mut self, now: Nanos, force: Vector3<f64>, torque: &Vector3<f64>, throttles: &mut [f64]) {
        let (mut force, torque) = self.leak.map_or((force, *torque), |leak| (force - leak[0], torque - leak[1]));
        if force == Vector3::zeros() && torque == Vector3::zeros() {
            return;
        }
        let throttles = self.of_hub(throttles);
        if self.is_on_floor {
            force.z = 0.0;
        }
        match &mut self.allocator {
            Allocator::Fine(allocator) => allocator.allocate(&force, &torque, throttles),
            Allocator::Coarse(allocator) => return allocator.allocate(now, self.period, [force, torque], throttles),
        }
        self.fit_to_valves(now, throttles);
    }

    pub fn models(&self) -> &[ThrusterModel] {
        &self.thrusters
    }

    /// The last of a vehicle's throttles.
    pub fn of_hub<'a>(&self, throttles: &'a mut [f64]) -> &'a mut [f64] {
        let first = throttles.len() - self.thrusters.len();
        &mut throttles[first..]
    }

    /// Turns the hub's throttles into those that its valves can give, and carries the difference over.
    pub fn fit_to_valves(&mut self, now: Nanos, throttles: &mut [f64]) {
        if let Allocator::Coarse(allocator) = &mut self.allocator {
            let mut load = [Vector3::zeros(); 2];
            for (thruster, throttle) in self.thrusters.iter().zip(&*throttles) {
                let force = thruster.direction.scale(thruster.max_thrust * throttle);
                load = [load[0] + force, load[1] + thruster.position.cross(&force)];
            }
            return allocator.allocate(now, self.period, load, throttles);
        }
        for (throttle, (shortest, owed)) in throttles.iter_mut().zip(&mut self.pulses) {
            let wanted = *throttle + *owed;
            *throttle = if wanted < *shortest { 0.0 } else { wanted.min(1.0) };
            *owed = wanted - *throttle;
        }
    }
}
