//! Scenario and vehicle files: everything that decides a run, checked once so that the rest can trust it.
//!
//! A [`Draft`] is a file with all that it extends. Checking it gives a [`Scenario`], which holds one [`Mission`] for each
//! vehicle. A component's own settings stay text here, because only a registry knows their types.

mod aim;
mod bearing;
mod checks;
mod coasting;
mod components;
mod cones;
mod course;
mod date;
mod dispersion;
mod draft;
mod environment;
mod faults;
mod file;
mod gazebo;
mod imu;
mod load;
mod magnetics;
mod measures;
mod metric;
mod mission;
mod orbit_files;
mod overlay;
mod path_file;
mod placement;
mod python_type;
mod resolve;
mod route;
mod scenario;
pub mod schema;
pub mod shipped;
mod site;
pub mod slew_file;
mod spacing;
mod start;
mod statistic;
pub mod table;
mod target;
mod timeline;
pub mod vehicle;

pub use aim::{Aim, GroundTarget};
pub use bearing::Bearing;
pub use checks::{Bound, Check, Subject};
pub use components::{COMMON_KEYS, ComponentEntry, PLANT, RECORDER, is_topic_name};
pub use cones::Cones;
pub use date::Date;
pub use dispersion::Draws;
pub use draft::Draft;
pub use environment::{CentralBody, Environment};
pub use faults::{Defect, Fault, Part};
pub use load::{FORMAT_VERSION, Kind, load_vehicle, parse_vehicle};
pub use metric::Metric;
pub use mission::{Beliefs, Mission};
pub use python_type::python_class;
pub use scenario::Scenario;
pub use site::Site;
pub use spacing::Spacing;
pub use start::Start;
pub use statistic::Statistic;
pub use target::Target;
pub use timeline::{Condition, Guidance, Phase};
pub use vehicle::Vehicle;
