//! The Rust side of the system plug-in, which runs inside Gazebo's server. `gazebo/astrobed.h` is its interface.

mod corrections;
mod engine;
mod flight;
mod linkage;
mod placement;
mod run;
mod service;

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use engine::Engine;
use service::Service;

#[expect(unsafe_code, reason = "the plug-in calls it by name")]
#[unsafe(no_mangle)]
extern "C" fn astrobed_open() -> Option<Box<Service>> {
    Service::open().map(Box::new)
}

#[expect(unsafe_code, reason = "the plug-in calls it by name")]
#[unsafe(no_mangle)]
extern "C" fn astrobed_update(service: &mut Service, plant: *mut c_void, is_paused: bool, step: i64) {
    let engine = Engine::new(plant);
    // A fault of ours must not take the user's server with it.
    if catch_unwind(AssertUnwindSafe(|| service.update(&engine, is_paused, step))).is_err() {
        service.fail(&engine, "astrobed's plug-in has failed: see what Gazebo printed");
    }
}

#[expect(unsafe_code, reason = "the plug-in calls it by name")]
#[unsafe(no_mangle)]
extern "C" fn astrobed_reset(service: &mut Service, plant: *mut c_void) {
    service.fail(&Engine::new(plant), "Gazebo's world was reset during the run");
}

#[expect(unsafe_code, reason = "the plug-in calls it by name")]
#[unsafe(no_mangle)]
extern "C" fn astrobed_close(_: Option<Box<Service>>) {}
