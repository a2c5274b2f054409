//! What the flight software's nodes tell each other.

use astrobed_bag::msg::Time;
use astrobed_gnc::attitude::Reference;
use nalgebra::{Unit, UnitQuaternion, Vector3};

use crate::ros;
use crate::wire::*;
use astrobed_gnc::time::Nanos;

#[derive(Debug, Clone, PartialEq)]
pub struct NavigationState {
    /// When the values were measured.
    pub measured: Nanos,
    pub attitude: UnitQuaternion<f64>,
    /// In body axes.
    pub rate: Vector3<f64>,
    /// Of the body origin, inertial.
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    /// In body axes.
    pub sun_direction: Unit<Vector3<f64>>,
    pub wheel_speeds: Vec<f64>,
    /// Of the joints after the wheels.
    pub hinge_angles: Vec<f64>,
    pub hinge_rates: Vec<f64>,
}

impl NavigationState {
    /// As `clone_from`, whose derived form would allocate the lists anew.
    pub fn copy_from(&mut self, other: &Self) {
        let lists = [&mut self.wheel_speeds, &mut self.hinge_angles, &mut self.hinge_rates];
        let [mut wheel_speeds, mut hinge_angles, mut hinge_rates] = lists.map(std::mem::take);
        wheel_speeds.clone_from(&other.wheel_speeds);
        hinge_angles.clone_from(&other.hinge_angles);
        hinge_rates.clone_from(&other.hinge_rates);
        *self = Self { wheel_speeds, hinge_angles, hinge_rates, ..*other };
    }
}

impl Default for NavigationState {
    fn default() -> Self {
        Self {
            measured: 0,
            attitude: UnitQuaternion::identity(),
            rate: Vector3::zeros(),
            position: Vector3::zeros(),
            velocity: Vector3::zeros(),
            sun_direction: Vector3::x_axis(),
            wheel_speeds: Vec::new(),
            hinge_angles: Vec::new(),
            hinge_rates: Vec::new(),
        }
    }
}

impl Signal for NavigationState {
    type Message = ros::NavigationState;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, INERTIAL_FRAME),
            measured: Time::from_nanos(self.measured),
            attitude: attitude_out(&self.attitude),
            rate: vector_out(&self.rate),
            position: point_out(&self.position),
            velocity: vector_out(&self.velocity),
            sun_direction: vector_out(&self.sun_direction),
            wheel_speeds: copied(old.wheel_speeds, &self.wheel_speeds),
            hinge_angles: copied(old.hinge_angles, &self.hinge_angles),
            hinge_rates: copied(old.hinge_rates, &self.hinge_rates),
        }
    }

    fn from_message(message: Self::Message, layout: &Layout) -> Result<Self, String> {
        let hinges = layout.hinge_count();
        Ok(Self {
            measured: message.measured.nanos(),
            attitude: attitude_in("attitude", message.attitude)?,
            rate: vector_in("rate", message.rate)?,
            position: point_in("position", message.position)?,
            velocity: vector_in("velocity", message.velocity)?,
            sun_direction: direction_in("sun_direction", message.sun_direction)?,
            wheel_speeds: list_in("wheel_speeds", message.wheel_speeds, layout.wheel_count)?,
            hinge_angles: list_in("hinge_angles", message.hinge_angles, hinges)?,
            hinge_rates: list_in("hinge_rates", message.hinge_rates, hinges)?,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, layout: &Layout) -> bool {
        are_finite_vectors(&[self.rate, self.position, self.velocity])
            && is_unit_length(self.attitude.norm())
            && is_unit_length(self.sun_direction.norm())
            && are_lists_of(layout.wheel_count, &[&self.wheel_speeds])
            && are_lists_of(layout.hinge_count(), &[&self.hinge_angles, &self.hinge_rates])
    }

    fn blank(layout: &Layout) -> Self {
        let (wheel_speeds, hinge_angles) = (vec![0.0; layout.wheel_count], vec![0.0; layout.hinge_count()]);
        Self { wheel_speeds, hinge_rates: hinge_angles.clone(), hinge_angles, ..Self::default() }
    }
}

impl Signal for Reference {
    type Message = ros::AttitudeReference;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, INERTIAL_FRAME),
            attitude: attitude_out(&self.attitude),
            rate: vector_out(&self.rate),
            acceleration: vector_out(&self.acceleration),
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        Ok(Self {
            attitude: attitude_in("attitude", message.attitude)?,
            rate: vector_in("rate", message.rate)?,
            acceleration: vector_in("acceleration", message.acceleration)?,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.rate, self.acceleration]) && is_unit_length(self.attitude.norm())
    }
}

/// The sequencer's word on which phase holds next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Announcement {
    /// One past the last phase ends the run.
    pub index: usize,
    pub start: Nanos,
    /// The schedule is known for every stamp before this.
    pub settled_until: Nanos,
}

impl Signal for Announcement {
    type Message = ros::Phase;

    fn refill(&self, old: Self::Message, stamp: Nanos, layout: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, ""),
            index: self.index as u32,
            name: renamed(old.name, layout.phases.get(self.index).map_or("", String::as_str)),
            start: Time::from_nanos(self.start),
            settled_until: Time::from_nanos(self.settled_until),
        }
    }

    fn from_message(message: Self::Message, layout: &Layout) -> Result<Self, String> {
        let (index, start, settled_until) =
            (message.index as usize, message.start.nanos(), message.settled_until.nanos());
        if index > layout.phases.len() {
            return Err(format!("index is {index}, and the timeline has {} phases", layout.phases.len()));
        }
        if start < 0 || settled_until <= start.max(message.header.stamp.nanos()) {
            return Err("settled_until must be after both the stamp and start".to_owned());
        }
        Ok(Self { index, start, settled_until })
    }

    fn is_plainly_valid(&self, stamp: Nanos, layout: &Layout) -> bool {
        self.index <= layout.phases.len() && self.start >= 0 && self.settled_until > self.start.max(stamp)
    }
}
