//! Components, their ports, the schedule and the simulation. Nothing here knows a component by name, or knows of ROS.
//!
//! A [`Registry`] holds types of [`Component`]. With a scenario it gives a [`Graph`], in which every port is resolved to
//! a topic. A [`Simulation`] walks that graph's [`Schedule`] and steps the components on one [`Bus`].

mod bus;
mod component;
mod configured;
pub mod cpu_time;
mod faults;
mod graph;
mod interpreter;
mod job;
pub mod lines;
mod parameters;
mod ports;
mod registry;
mod schedule;
mod setup;
mod simulation;
mod step;
mod stepper;
mod stop;
mod tuning;
mod wiring;

pub use bus::Bus;
pub use component::{Component, DynComponent, NoSettings};
pub use graph::Graph;
pub use interpreter::{Interpreter, PYTHON_ARGUMENTS, Script};
pub use job::Job;
pub use parameters::Parameter;
pub use ports::{Input, Output, Ports, Stage};
pub use registry::{Descriptions, OtherProgram, Registry};
pub use schedule::Schedule;
pub use setup::{Erased, Setup, Truth};
pub use simulation::{Simulation, Snapshot};
pub use step::{Pacing, Step, Tick};
pub use stop::{Stop, ask_also, interruption};
pub use tuning::Tuned;
pub use wiring::{ComponentId, ComponentInfo, TopicIndex, TopicInfo};
