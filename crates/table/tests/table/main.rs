//! The bridge and the emulator joined in simulated time, so that every case repeats. tests/ has them as processes.

mod bodies;
mod faults;
mod guidance;
mod imu;
mod packet;
mod pair;
mod pair_rig;
mod rig;
mod safety;
mod slow_valves;
mod tracking;
mod valve_check;
mod wrong_builds;
