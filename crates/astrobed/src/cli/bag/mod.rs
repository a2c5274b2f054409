//! `astrobed bag`.

mod ccsds;
mod export;
mod info;
mod sheets;

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};
use astrobed_bag::Inventory;
use astrobed_document::nearest;
use astrobed_runtime::{Registry, Stop};
use clap::Subcommand;

use crate::cli::terminal::note;

#[derive(Subcommand)]
pub enum Arguments {
    /// Count a bag's messages, topic by topic
    Info(info::Arguments),
    /// Write topics as CSV, or orbits and attitudes as CCSDS files, a file for each
    Export(export::Arguments),
}

pub fn run(arguments: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    match arguments {
        Arguments::Info(arguments) => info::run(arguments),
        Arguments::Export(arguments) => export::run(arguments, registry),
    }
}

/// A run's results folder stands for the bag in it.
pub fn located(given: &str) -> Result<PathBuf, Infallible> {
    Ok(Some(Path::new(given).join("bag")).filter(|inner| inner.is_dir()).unwrap_or_else(|| given.into()))
}

/// A bag that cannot be read is bad input, not a failed run.
pub fn as_bad_input(stop: Stop) -> anyhow::Error {
    anyhow!("{stop}")
}

/// Tells of a cut, and of stamps from before the clock was set.
pub fn warn_of(bag: &Path, inventory: &Inventory) {
    inventory.warnings().iter().for_each(|warning| note(format!("warning: {}: {warning}", bag.display())));
}

/// The channels of the topics that the user named.
pub fn channels(bag: &Path, inventory: &Inventory, topics: &[String]) -> anyhow::Result<Vec<usize>> {
    for topic in topics {
        let advice = || nearest(topic, inventory.topics.iter().map(|tally| tally.channel.topic.as_str()));
        ensure!(inventory.find(topic).next().is_some(), "{} has no topic `{topic}`; {}", bag.display(), advice());
    }
    Ok(topics.iter().flat_map(|topic| inventory.find(topic)).collect())
}

/// `/a/b` goes to `a.b`. No topic's name can lead out of a folder.
fn file_stem(topic: &str) -> String {
    const LONGEST_NAME: usize = 200;
    let part = |part: &str| part.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect::<String>();
    let mut stem = topic[1..].split('/').map(part).collect::<Vec<_>>().join(".");
    stem.truncate(LONGEST_NAME);
    stem
}
