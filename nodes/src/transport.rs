//! Sets Fast DDS up for real time or for lock-step.
//!
//! Call these before any thread starts. Whatever the user has chosen for the middleware stays.
#![expect(unsafe_code, reason = "the middleware is set up through the environment alone")]

use std::env;
use std::ffi::{CStr, OsStr};
use std::fs::File;

use astrobed_launch::share_folder;

const TRANSPORTS: &str = "FASTDDS_BUILTIN_TRANSPORTS";
const PROFILES: &str = "FASTRTPS_DEFAULT_PROFILES_FILE";
const RANGE: &str = "ROS_AUTOMATIC_DISCOVERY_RANGE";
/// With any of these, the range means more than our profile says.
const OTHER_DISCOVERY: [&str; 3] = ["ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"];

/// A first message to another process through shared memory can put the sender to sleep for a third of a second, while
/// it checks that the other is alive. That outlasts a table's time-outs. Others reach a node that has only UDP by UDP,
/// so the lab's drivers are spared too.
pub fn avoid_shared_memory() {
    if !is_fast_dds() || is_set(TRANSPORTS) {
        return;
    }
    set(TRANSPORTS, "UDPv4".as_ref());

    // This range always adds shared memory, so a profile must take its place.
    let stays_here =
        env::var(RANGE).is_ok_and(|range| range == "LOCALHOST") && !OTHER_DISCOVERY.into_iter().any(is_set);
    let file = if stays_here { "config/real_time_localhost.xml" } else { "config/real_time.xml" };
    // With neither the range nor the profile, the node would reach the whole subnet.
    if use_profile(file) && stays_here {
        set(RANGE, "SYSTEM_DEFAULT".as_ref());
    }
}

/// It spares a trip back for each message. Humble's Fast DDS may not know the setting.
pub fn acknowledge_in_batches() {
    if is_fast_dds() && env::var_os("ROS_DISTRO").is_none_or(|name| name != "humble") {
        use_profile("config/lock_step.xml");
    }
}

/// Gives whether it is used.
fn use_profile(file: &str) -> bool {
    let profile = share_folder("astrobed").ok().map(|folder| folder.join(file));
    let profile = profile.filter(|path| !is_set(PROFILES) && File::open(path).is_ok());
    profile.map(|path| set(PROFILES, path.as_os_str())).is_some()
}

fn is_fast_dds() -> bool {
    // SAFETY: the middleware names itself with a static text, or with null if none can be loaded.
    let middleware = unsafe { r2r_rcl::rmw_get_implementation_identifier().as_ref().map(|name| CStr::from_ptr(name)) };
    middleware.is_some_and(|name| name.to_bytes().starts_with(b"rmw_fastrtps"))
}

fn is_set(name: &str) -> bool {
    env::var_os(name).is_some_and(|value| !value.is_empty() && value != "0")
}

fn set(name: &str, value: &OsStr) {
    // SAFETY: no other thread runs yet.
    unsafe { env::set_var(name, value) }
}
