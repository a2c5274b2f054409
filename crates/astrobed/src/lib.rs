//! A testbed for spacecraft guidance and control.
//!
//! A [`Simulation`] runs a [`Scenario`], whose components are of the types in a [`Registry`]. A lab's own algorithm is one
//! more [`Component`]. A program that registers it and calls [`main`] has every command of `astrobed`, with that type:
//!
//! ```no_run
//! use astrobed::messages::{JointTorques, NavigationState};
//! use astrobed::{Component, Input, NoSettings, Output, Ports, Setup, Stage, Step};
//!
//! #[derive(Clone)]
//! struct Damper;
//!
//! impl Component for Damper {
//!     const TYPE: &'static str = "damper";
//!     const STAGE: Stage = Stage::Control;
//!     type Settings = NoSettings;
//!     type Ports = (Input<NavigationState>, Output<JointTorques>);
//!
//!     fn ports(_: &NoSettings, _: &Setup, ports: &mut Ports) -> Self::Ports {
//!         (ports.input("navigation/state"), ports.output("command/joint_torques"))
//!     }
//!
//!     fn new(_: &NoSettings, _: &Setup) -> Self {
//!         Self
//!     }
//!
//!     fn configure(&mut self, _: &NoSettings, _: &Setup) {}
//!
//!     fn step(&mut self, &(state, torques): &Self::Ports, step: &mut Step) -> Result<(), String> {
//!         let rate = step.get(state).map_or(0.0, |state| state.rate.z);
//!         step.publish(torques).0.fill(10.0 * rate);
//!         Ok(())
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     astrobed::main(astrobed::registry().with::<Damper>())
//! }
//! ```
//!
//! A script can also drive a simulation itself, and have it judged:
//!
//! ```
//! use astrobed::messages::Odometry;
//! use astrobed::time::SECOND;
//! use astrobed::{Judge, Scenario, Simulation};
//!
//! let mut simulation = Simulation::new(Scenario::load("pointing")?, &astrobed::registry())?;
//! simulation.run_until(60 * SECOND)?;
//! assert!(simulation.read::<Odometry>("truth/odometry")?.is_some_and(|truth| truth.rate.norm() < 0.01));
//!
//! simulation.reset(7)?;
//! let mut judge = Judge::new(&simulation);
//! let ending = simulation.run(|simulation| {
//!     judge.observe(simulation);
//!     Ok(())
//! });
//! assert!(judge.summary(&ending, None).passed);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod cli;

pub use astrobed_components::registry;
pub use astrobed_document::{Flaw, InputError, ensure, geometry, units};
/// Guidance and control algorithms, with no messages and no I/O.
pub use astrobed_gnc as gnc;
pub use astrobed_gnc::time;
pub use astrobed_results::{CheckResult, Judge, Summary};
pub use astrobed_runtime::{
    Component, Input, Job, NoSettings, Output, Pacing, Ports, Registry, Setup, Simulation, Snapshot, Stage, Step, Stop,
    Tick, Truth, lines,
};
pub use astrobed_scenario::{Beliefs, Draft, Mission, Phase, Scenario, Vehicle};
pub use astrobed_sim::plant;
pub use astrobed_sim::random::Stream;
pub use cli::{main, run_command};
pub use {nalgebra, schemars, serde};

/// The values that topics carry.
pub mod messages {
    pub use astrobed_messages::{
        Announcement, ArrayReference, CenterOfMass, ControlStatus, Dipole, DockingStage, Goal, GuidanceStatus, Imu,
        JointStates, JointTorques, MagneticField, NavigationState, Numbers, Odometry, Payload, PlatformReference,
        Progress, Propulsion, Reference, Request, TargetOdometry, TargetState, Task, Throttles, Topic,
        TranslationReference, Vector, WheelSpeeds,
    };
}
