//! A docking port: a face that the vehicle bounces off, and a latch that draws it in and holds it.
//!
//! Both are loads that are held over a step, found so that the two bodies move as the port allows by that step's end.
//! They are equal and opposite, so they keep the momentum, and any engine can apply them.

use astrobed_gnc::attitude::{angle_between, shortest_rotation};
use nalgebra::{Matrix3, Matrix6, Unit, UnitQuaternion, Vector3, Vector6};

use crate::plant::{Configuration, Load, Motion};

/// The share of its closing speed with which a vehicle bounces.
const RESTITUTION: f64 = 0.5;
/// The shares of the latch's slip, and of its offset, that one step takes out. The first is under 1 since a hub with
/// loose links gives way more than the rigid body that it is taken for.
const GRIP: f64 = 0.7;
const PULL: f64 = 0.2;
/// How fast the latch draws the vehicle in (m/s) and lines it up (rad/s).
const RETRACTION: (f64, f64) = (0.01, 0.25_f64.to_radians());

/// Within this distance (m) and angle (rad) of its seat, the vehicle counts as drawn in.
const SEATED: (f64, f64) = (5e-4, 5e-4);

/// The most of each, at contact, with which the latch still catches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Envelope {
    /// From the port's axis.
    pub offset: f64,
    pub speed: f64,
    pub angle: f64,
    pub rate: f64,
}

/// Its points are those of the vehicle's centre of mass, in the target's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    pub docking_point: Vector3<f64>,
    pub outwards: Unit<Vector3<f64>>,
    /// The face is a disc of this radius, which stands out from the docking point by the stroke.
    pub radius: f64,
    pub stroke: f64,
    pub envelope: Envelope,
    /// In the vehicle's axes.
    pub docking_axis: Unit<Vector3<f64>>,
}

/// One of the two, as a step begins.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub motion: Motion,
    pub configuration: &'a Configuration,
    /// What else will act on it over the step, as far as that is known.
    pub load: Load,
}

#[derive(Clone, Debug)]
pub struct Contact {
    port: Port,
    /// Once latched, it turns the vehicle's vectors into the target's.
    seat: Option<UnitQuaternion<f64>>,
    is_seated: bool,
    bounces: u32,
    was_touching: bool,
}

/// The vehicle's centre of mass and its turning, as the target sees them. All is in the target's axes.
struct Relative {
    attitude: UnitQuaternion<f64>,
    position: Vector3<f64>,
    /// The velocity and then the rate.
    slip: Vector6<f64>,
    /// How fast that changes without the port.
    drift: Vector6<f64>,
    /// How it changes for an impulse and a couple on the vehicle, with their opposites on the target.
    mobility: Matrix6<f64>,
}

fn stacked(top: &Vector3<f64>, bottom: &Vector3<f64>) -> Vector6<f64> {
    Vector6::from_iterator(top.iter().chain(bottom).copied())
}

fn halves(both: &Vector6<f64>) -> [Vector3<f64>; 2] {
    [0, 3].map(|first| both.fixed_rows::<3>(first).into())
}

impl Body<'_> {
    /// The inertial position and velocity of its centre of mass.
    fn center(&self) -> [Vector3<f64>; 2] {
        let (Motion { position, velocity, attitude, rate }, center) =
            (self.motion, self.configuration.center_of_mass());
        [position + attitude * center, velocity + attitude * rate.cross(&center)]
    }

    /// Its inverse inertia and its angular acceleration, in its own axes.
    fn turning(&self) -> (Matrix3<f64>, Vector3<f64>) {
        let (inertia, rate) = (self.configuration.inertia(), self.motion.rate);
        let inverse = inertia.try_inverse().unwrap_or_default();
        (inverse, inverse * (self.load.torque - rate.cross(&(inertia * rate))))
    }
}

impl Relative {
    fn new(vehicle: &Body, target: &Body) -> Self {
        let (to_target, spin) = (target.motion.attitude.inverse(), target.motion.rate);
        let (attitude, [own, other]) = (to_target * vehicle.motion.attitude, [vehicle, target].map(Body::center));
        let position = to_target * (own[0] - other[0]);
        let velocity = to_target * (own[1] - other[1]) - spin.cross(&position);
        let rate = attitude * vehicle.motion.rate - spin;

        let ((own_inverse, own_turning), (inverse, turning)) = (vehicle.turning(), target.turning());
        let [own_give, give] = [vehicle, target].map(|body| 1.0 / body.configuration.mass());
        let carried = turning.cross(&position) + spin.cross(&(spin.cross(&position) + 2.0 * velocity));
        let pushed = attitude * vehicle.load.force * own_give - target.load.force * give;

        let (lever, turn) = (position.cross_matrix(), attitude.to_rotation_matrix());
        let mut mobility = Matrix6::zeros();
        let blocks = [
            Matrix3::identity() * (own_give + give) - lever * inverse * lever,
            -lever * inverse,
            inverse * lever,
            turn * own_inverse * turn.inverse() + inverse,
        ];
        for (index, block) in blocks.iter().enumerate() {
            mobility.fixed_view_mut::<3, 3>(3 * (index / 2), 3 * (index % 2)).copy_from(block);
        }
        let drift = stacked(&(pushed - carried), &(attitude * own_turning - turning - spin.cross(&rate)));
        Self { attitude, position, slip: stacked(&velocity, &rate), drift, mobility }
    }
}

impl Contact {
    pub fn new(port: Port) -> Self {
        Self { port, seat: None, is_seated: false, bounces: 0, was_touching: false }
    }

    pub fn is_latched(&self) -> bool {
        self.seat.is_some()
    }

    /// Whether the latch has drawn the vehicle in.
    pub fn is_seated(&self) -> bool {
        self.is_seated
    }

    pub fn bounces(&self) -> u32 {
        self.bounces
    }

    /// The port's loads on the vehicle and on the target over a step of `dt`, if they touch.
    pub fn loads(&mut self, vehicle: &Body, target: &Body, dt: f64) -> Option<[Load; 2]> {
        let relative = Relative::new(vehicle, target);
        let touches = self.seat.is_none() && self.touches(&relative, dt);
        if touches && self.catches(&relative) {
            let facing = relative.attitude * self.port.docking_axis;
            self.seat = Some(shortest_rotation(&facing, &-self.port.outwards) * relative.attitude);
        }
        let is_new_touch = !std::mem::replace(&mut self.was_touching, touches) && touches;
        self.bounces += u32::from(is_new_touch && self.seat.is_none());
        let impulse = match self.seat {
            Some(seat) => self.holding(&relative, &seat, dt)?,
            None if touches => self.bouncing(&relative, dt),
            None => return None,
        };

        // Each body holds its load in its own axes, so the two are matched where they will be half-way through the step.
        let ([force, couple], [velocity, rate]) = (halves(&(impulse / dt)), halves(&relative.slip));
        let to_vehicle = (UnitQuaternion::from_scaled_axis(rate * (0.5 * dt)) * relative.attitude).inverse();
        let lever = relative.position + velocity * (0.5 * dt);
        Some([
            Load { force: to_vehicle * force, torque: to_vehicle * couple },
            Load { force: -force, torque: -couple - lever.cross(&force) },
        ])
    }

    /// The height above the face, and the distance from the axis.
    fn over_face(&self, position: &Vector3<f64>) -> (f64, f64) {
        let (offset, outwards) = (position - self.port.docking_point, &self.port.outwards);
        (outwards.dot(&offset) - self.port.stroke, outwards.cross(&offset).norm())
    }

    /// Whether it would be behind the face by the step's end. One that is far behind it has come another way.
    fn touches(&self, relative: &Relative, dt: f64) -> bool {
        let ((height, offset), [velocity, _]) = (self.over_face(&relative.position), halves(&relative.slip));
        let next = height + self.port.outwards.dot(&velocity) * dt;
        offset < self.port.radius && next < 0.0 && height > -self.port.radius
    }

    fn catches(&self, relative: &Relative) -> bool {
        let (Port { envelope, outwards, docking_axis, .. }, [velocity, rate]) = (&self.port, halves(&relative.slip));
        self.over_face(&relative.position).1 <= envelope.offset
            && velocity.norm() <= envelope.speed
            && angle_between(&(relative.attitude * docking_axis), &-*outwards) <= envelope.angle
            && rate.norm() <= envelope.rate
    }

    /// The face is smooth, and only ever pushes.
    fn bouncing(&self, relative: &Relative, dt: f64) -> Vector6<f64> {
        let normal = stacked(&self.port.outwards, &Vector3::zeros());
        let rising = normal.dot(&relative.slip);
        let change = -RESTITUTION * rising.min(0.0) - rising - normal.dot(&relative.drift) * dt;
        normal * (change.max(0.0) / normal.dot(&(relative.mobility * normal)))
    }

    fn holding(&mut self, relative: &Relative, seat: &UnitQuaternion<f64>, dt: f64) -> Option<Vector6<f64>> {
        let (offset, turn) = (self.port.docking_point - relative.position, seat * relative.attitude.inverse());
        self.is_seated |= offset.norm() < SEATED.0 && turn.scaled_axis().norm() < SEATED.1;
        let drawing = (offset * (PULL / dt)).cap_magnitude(RETRACTION.0);
        let wanted = stacked(&drawing, &(turn.scaled_axis() * (PULL / dt)).cap_magnitude(RETRACTION.1));
        Some(relative.mobility.cholesky()?.solve(&((wanted - relative.slip) * GRIP - relative.drift * dt)))
    }
}
