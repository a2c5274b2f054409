//! `astrobed replay --rerun`.

use std::path::{Path, PathBuf};

use astrobed_testbed::Stop;
use astrobed_testbed::components::Role;
use astrobed_testbed::rerun::{self, Tape};
use astrobed_testbed::results::{Folder, Preamble};
use clap::Args;

use crate::bag::as_bad_input;
use crate::replay::role;

#[derive(Args)]
#[group(id = "again")]
pub struct Options {
    /// Feed this node's component its recorded inputs, without ROS, and compare its outputs with the recorded ones
    #[arg(long, value_name = "NODE", value_parser = role, conflicts_with = "playing")]
    pub rerun: Option<Role>,
    /// Change one of the node's parameters, such as rate_gain=300, or any value of the scenario; repeatable
    #[arg(long, value_name = "KEY=VALUE", requires = "rerun")]
    set: Vec<String>,
    /// Print the comparison as JSON
    #[arg(long, requires = "rerun")]
    json: bool,
    /// Write the bag there, with the new outputs in place of the recorded ones
    #[arg(long, value_name = "DIR", value_parser = crate::out_path::results_folder(), requires = "rerun")]
    out: Option<PathBuf>,
}

pub fn run(bag: &Path, role: Role, Options { set, json, out, .. }: &Options) -> anyhow::Result<u8> {
    out.as_deref().map(Folder::refuse_if_used).transpose()?;
    let compare = || -> Result<_, Stop> {
        let run = Preamble::require(bag)?;
        let mut tape = out.as_ref().map(|folder| Tape::new(bag, &run, role, set, &folder.join("bag"))).transpose()?;
        let comparison = rerun::run(bag, &run, role, set, &mut |topic, stamp, cdr| {
            tape.as_mut().map_or(Ok(()), |tape| tape.record(topic, stamp, cdr))
        })?;
        tape.map(Tape::finish).transpose()?;
        Ok(comparison)
    };
    let comparison = compare().map_err(as_bad_input)?;
    let text = if *json { serde_json::to_string_pretty(&comparison)? } else { comparison.to_string() };
    crate::terminal::print(text)?;
    Ok(u8::from(!comparison.identical))
}
