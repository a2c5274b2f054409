//! The testbed, through its public interface.

mod bad_messages;
mod bearings;
mod bridged;
mod campaign;
mod closed_loop;
mod cruise;
mod detumbling;
mod docking;
mod files;
mod golden;
mod in_process;
mod judge;
mod lockstep;
mod manual;
mod navigation;
mod recorder;
mod schedule;
mod schema;
mod sizing;
mod slews;
mod spherical_table;
mod support;
mod table_docking;
mod units;
mod verdicts;
mod waypoints;
