//! Attitude references: where the body should point.

mod aim;
mod hill;
mod rate_limit;
mod roll;
mod sun;

pub use aim::LineOfSight;
pub use hill::hill_reference;
pub use roll::{PointingAxes, Priority};
pub use sun::{SunPointing, sun_incidence};
