//! The product against independent reference data: one module a set. `tests/reference/README.md` describes the sets.

mod array_reference;
mod articulated_dynamics;
mod attitude_reference;
mod cases;
mod cm_estimator;
mod dynamics;
mod mrp_feedback;
mod platform_reference;
mod sensors;
mod srp;
