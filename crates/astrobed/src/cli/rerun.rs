//! `astrobed replay --rerun`.

use std::path::{Path, PathBuf};

use astrobed_document::nearest;
use astrobed_rerun::BagCopy;
use astrobed_results::{Folder, RecordedRun};
use astrobed_runtime::{ComponentId, Graph, Registry, Stop};
use clap::Args;

use crate::cli::bag::as_bad_input;

#[derive(Args)]
#[group(id = "again")]
pub struct Options {
    /// Feed this node's component its recorded inputs, without ROS, and compare its outputs with the recorded ones
    #[arg(long, value_name = "NODE", conflicts_with = "playing")]
    pub rerun: Option<String>,
    /// Change one of the node's parameters, such as rate_gain=300, or any value of the scenario; repeatable
    #[arg(long, value_name = "KEY=VALUE", requires = "rerun")]
    set: Vec<String>,
    /// Print the comparison as JSON
    #[arg(long, requires = "rerun")]
    json: bool,
    /// Write the bag there, with the new outputs in place of the recorded ones
    #[arg(long, value_name = "DIR", value_parser = crate::cli::out_path::results_folder(), requires = "rerun")]
    out: Option<PathBuf>,
}

pub fn run(
    bag: &Path,
    name: &str,
    Options { set, json, out, .. }: &Options,
    registry: &Registry,
) -> anyhow::Result<u8> {
    out.as_deref().map(Folder::refuse_if_used).transpose()?;
    let compare = || -> Result<_, Stop> {
        let mut run = RecordedRun::require(bag, registry)?;
        let component = component_named(name, &run.graph)?;
        crate::cli::python::load_for(&mut run, component, registry).map_err(Stop::fault)?;
        let mut copy =
            out.as_ref().map(|folder| BagCopy::new(bag, &run, component, set, &folder.join("bag"))).transpose()?;
        let comparison = astrobed_rerun::run(bag, &run, component, set, &mut |topic, stamp, cdr| {
            copy.as_mut().map_or(Ok(()), |copy| copy.record(topic, stamp, cdr))
        })?;
        copy.map(BagCopy::finish).transpose()?;
        Ok(comparison)
    };
    let comparison = compare().map_err(as_bad_input)?;
    let text = if *json { serde_json::to_string_pretty(&comparison)? } else { comparison.to_string() };
    crate::cli::terminal::print(text)?;
    Ok(u8::from(!comparison.identical))
}

/// One of a recorded run's components, by its full name.
pub fn component_named(name: &str, graph: &Graph) -> Result<ComponentId, Stop> {
    graph.component(name.trim_start_matches('/')).filter(|&found| found != graph.recorder()).ok_or_else(|| {
        let advice = nearest(name, graph.components().map(|component| graph[component].name.as_str()));
        Stop::Fault(format!("the run had no {name}; {advice}"))
    })
}
