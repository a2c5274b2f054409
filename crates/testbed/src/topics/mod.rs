//! The topics between components: who publishes and reads each, and the bus that holds their latest values.
//!
//! A value on the bus holds exactly what its message does, so it makes no difference whether it crossed a wire.

mod cruise;
mod docking;
mod flight;
mod goal;
mod magnetics;
pub mod messages;
mod plant;
mod wire;

use astrobed_bag::{MessageType, decode, encode};
use astrobed_gnc::attitude::Reference;

pub use cruise::{ArrayReference, CenterOfMass, ControlStatus, PlatformReference};
pub use docking::{TARGET_FRAME, TargetOdometry, TargetState, TranslationReference};
pub use flight::{Announcement, NavigationState};
pub use goal::{Goal, GuidanceStatus, Progress, Task};
pub use magnetics::{Dipole, MagneticField};
pub use plant::{JointStates, JointTorques, Odometry, Propulsion, Throttles, transform};
use wire::Signal;
pub use wire::{BODY_FRAME, INERTIAL_FRAME, Layout, pose_in, pose_out, stamp_of};

use crate::components::Role;
use crate::scenario::Scenario;
use crate::time::Nanos;

/// A topic's latest value. It is empty until the first, and while its publisher sleeps or is overdue.
#[derive(Debug, Clone, Default)]
pub struct Slot<T> {
    value: T,
    stamp: Option<Nanos>,
}

impl<T> Slot<T> {
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.stamp.map(|_| &self.value)
    }

    /// Stamps the slot and lends its old value to be overwritten, which reuses its memory.
    #[inline]
    pub fn publish(&mut self, stamp: Nanos) -> &mut T {
        self.stamp = Some(stamp);
        &mut self.value
    }
}

macro_rules! topics {
    ($(#[doc = $doc:literal] $topic:ident($field:ident: $value:ty) $name:literal: $publisher:ident => $($reader:ident),*;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Topic {
            $(#[doc = $doc] $topic),*
        }

        #[derive(Debug, Clone, Default)]
        pub struct Bus {
            $(#[doc = $doc] pub $field: Slot<$value>),*
        }

        impl Topic {
            pub const COUNT: usize = [$($name),*].len();
            /// In the order in which a tick publishes them.
            pub const ALL: [Self; Self::COUNT] = [$(Self::$topic),*];

            /// Relative to the nodes' namespace.
            pub fn name(self) -> &'static str {
                match self { $(Self::$topic => $name),* }
            }

            #[inline]
            pub fn publisher(self) -> Role {
                match self { $(Self::$topic => Role::$publisher),* }
            }

            /// The recorder reads every topic, and every node the announcements.
            pub fn is_read_by(self, role: Role) -> bool {
                let readers: &[Role] = match self { $(Self::$topic => &[$(Role::$reader),*]),* };
                role != self.publisher() && (role == Role::Recorder || self == Self::Phase || readers.contains(&role))
            }

            pub fn message_type(self) -> MessageType {
                match self { $(Self::$topic => MessageType::of::<<$value as Signal>::Message>()),* }
            }
        }

        impl Bus {
            #[inline]
            pub fn stamp(&self, topic: Topic) -> Option<Nanos> {
                match topic { $(Topic::$topic => self.$field.stamp),* }
            }

            pub fn clear(&mut self, topic: Topic) {
                match topic { $(Topic::$topic => self.$field.stamp = None),* }
            }

            /// Replaces `out` with the topic's value as CDR.
            pub fn encode(&self, topic: Topic, layout: &Layout, out: &mut Vec<u8>) {
                let stamp = self.stamp(topic).unwrap_or_default();
                match topic { $(Topic::$topic => encode(&self.$field.value.to_message(stamp, layout), out)),* }
            }

            /// Takes a message as the topic's value, or says what is wrong with it and keeps the old one.
            pub fn decode(&mut self, topic: Topic, layout: &Layout, cdr: &[u8]) -> Result<(), String> {
                let stamp = stamp_of(cdr)?;
                match topic {$(
                    Topic::$topic => {
                        let value = Signal::from_message(decode(cdr).map_err(|error| error.to_string())?, layout)?;
                        *self.$field.publish(stamp) = value;
                    }
                )*}
                Ok(())
            }
        }
    };
}

topics! {
    /// The body frame's true motion.
    Odometry(odometry: Odometry) "truth/odometry": Dynamics => Navigation;
    /// Each joint's true angle, rate and motor torque.
    JointStates(joint_states: JointStates) "truth/joint_states": Dynamics => Navigation;
    /// The true thrusts, and the propellant left.
    Propulsion(propulsion: Propulsion) "truth/propulsion": Dynamics => ;
    /// The target's true motion.
    TargetOdometry(target_odometry: TargetOdometry) "target/truth/odometry": Dynamics => Navigation;
    /// The true magnetic field.
    TrueField(true_field: MagneticField) "truth/magnetic_field": Dynamics => Navigation;
    /// What the flight software knows of its vehicle.
    Navigation(navigation: NavigationState) "navigation/state":
        Navigation => PlatformReference, AttitudeReference, SlewPlanner, DockingGuidance, Sequencer, Controller, CmEstimator;
    /// What it sees of the target.
    Target(target: TargetState) "navigation/target": Navigation => DockingGuidance;
    /// What the magnetometer reads.
    MeasuredField(measured_field: MagneticField) "navigation/magnetic_field": Navigation => Controller;
    /// The gimbal's angles and the throttle.
    Platform(platform: PlatformReference) "reference/platform": PlatformReference => AttitudeReference, Controller;
    /// The attitude that `attitude_reference` proposes.
    Pointing(pointing: Reference) "guidance/pointing": AttitudeReference => Sequencer;
    /// The arrays' angles.
    Arrays(arrays: ArrayReference) "reference/arrays": AttitudeReference => Controller;
    /// The attitude that `slew_planner` proposes.
    Slew(slew: Reference) "guidance/slew": SlewPlanner => Sequencer;
    /// How `slew_planner` stands with its goal.
    SlewStatus(slew_status: GuidanceStatus) "slew_planner/status": SlewPlanner => Sequencer;
    /// The attitude that `docking_guidance` proposes.
    DockingAttitude(docking_attitude: Reference) "guidance/docking_attitude": DockingGuidance => Sequencer;
    /// The path that it proposes.
    DockingPath(docking_path: TranslationReference) "guidance/docking_path": DockingGuidance => Sequencer;
    /// How it stands with its goal.
    DockingStatus(docking_status: GuidanceStatus) "docking_guidance/status": DockingGuidance => Sequencer;
    /// The attitude of the guidance in charge.
    Reference(reference: Reference) "reference/attitude": Sequencer => Controller;
    /// The path of the guidance in charge.
    Translation(translation: TranslationReference) "reference/translation": Sequencer => Controller;
    /// What the planners are to do.
    Goal(goal: Goal) "sequencer/goal": Sequencer => SlewPlanner, DockingGuidance;
    /// Which phase holds next.
    Phase(phase: Announcement) "sequencer/phase": Sequencer => ;
    /// Each joint's motor torque.
    JointTorques(joint_torques: JointTorques) "command/joint_torques": Controller => Dynamics;
    /// Each thruster's throttle.
    Throttles(throttles: Throttles) "command/throttles": Controller => Dynamics, DockingGuidance, CmEstimator;
    /// The magnetorquers' dipole.
    Dipole(dipole: Dipole) "command/dipole": Controller => Dynamics;
    /// The attitude loop's errors and integral.
    ControlStatus(control_status: ControlStatus) "controller/status": Controller => CmEstimator;
    /// Where the centre of mass is thought to be.
    CenterOfMass(center_of_mass: CenterOfMass) "estimate/center_of_mass":
        CmEstimator => PlatformReference, AttitudeReference, DockingGuidance, Controller;
}

impl Topic {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|topic| topic.name() == name)
    }

    /// The topics that a scenario has.
    pub fn of(scenario: &Scenario) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|topic| topic.is_in(scenario))
    }

    pub fn read_by(role: Role, scenario: &Scenario) -> Vec<Self> {
        Self::of(scenario).filter(|topic| topic.is_read_by(role)).collect()
    }

    pub fn published_by(role: Role, scenario: &Scenario) -> Vec<Self> {
        Self::of(scenario).filter(|topic| topic.publisher() == role).collect()
    }

    pub(crate) fn is_in(self, scenario: &Scenario) -> bool {
        (0..scenario.phases.len()).any(|phase| self.is_awake(scenario, phase))
    }

    /// Whether its last value stays true, and so on the bus, while its publisher sleeps.
    pub(crate) fn outlasts_sleep(self) -> bool {
        self == Self::CenterOfMass
    }

    /// Whether it has messages in a phase: its publisher is awake, and there is something to say.
    pub(crate) fn is_awake(self, scenario: &Scenario, phase: usize) -> bool {
        let components = &scenario.phases[phase].components;
        let is_awake = |role| components.period_of(role).is_some();
        let has_field = scenario.environment.geomagnetic_field.is_some();
        let is_needed = match self {
            Self::Propulsion | Self::Throttles => scenario.vehicle.thruster_count() > 0,
            Self::TargetOdometry | Self::Target => scenario.target.is_some() && phase >= scenario.target_phase,
            Self::Goal => is_awake(Role::SlewPlanner) || is_awake(Role::DockingGuidance),
            Self::Translation => is_awake(Role::DockingGuidance),
            Self::TrueField | Self::MeasuredField => has_field,
            Self::Dipole => has_field && scenario.vehicle.magnetorquers.rods().count() > 0,
            Self::Arrays => !scenario.vehicle.arrays.is_empty(),
            Self::ControlStatus => components.reads_control_status(),
            _ => true,
        };
        is_needed && is_awake(self.publisher())
    }
}
