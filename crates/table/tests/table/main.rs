//! The bridge and the emulator joined in simulated time, so that every case repeats. tests/ has them as processes.

mod guidance;
mod packet;
mod rig;
mod safety;
mod tracking;
mod valve_check;
mod wrong_builds;
