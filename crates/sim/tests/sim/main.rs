//! The physics and the sensor errors against closed forms, conservation laws and statistics.

mod batch;
mod bearings;
mod closed_loop;
mod configuration;
mod drag;
mod magnetics;
mod noise;
mod orbit;
mod overflow;
mod random_tree;
mod rigid_body;
mod sunlight;
mod thrusters;
mod totals;
mod trees;
mod vehicles;
mod wheels;
