//! `astrobed report`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use astrobed_bag::Inventory;
use astrobed_results::write_new_by;
use astrobed_runtime::Registry;
use clap::Args;

use crate::cli::bag::{as_bad_input, located, warn_of};

#[derive(Args)]
pub struct Arguments {
    /// A bag, one of its files, or the results folder that holds it
    #[arg(value_parser = located)]
    bag: PathBuf,
    /// A second bag, to lay the first over
    #[arg(value_parser = located)]
    other: Option<PathBuf>,
    /// Show the poses or odometry on this topic, or on /tf:FRAME; repeatable [default for another tool's bag: all]
    #[arg(long)]
    topic: Vec<String>,
    /// The folder for report.html [default: a free name, beside one of our runs' bags or else here]
    #[arg(long, value_name = "DIR", value_parser = crate::cli::out_path::folder())]
    out: Option<PathBuf>,
}

pub fn run(Arguments { bag, other, topic, out }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    let file = match out {
        Some(folder) => folder.join("report.html"),
        None => free_name(bag.parent().filter(|_| bag.ends_with("bag")).unwrap_or(Path::new(""))),
    };
    ensure!(!file.exists(), "{} exists already: choose another folder, or remove it", file.display());
    let page = astrobed_report::page_of(bag, other.as_deref(), topic, registry).map_err(as_bad_input)?;
    for bag in [bag].into_iter().chain(other) {
        warn_of(bag, &Inventory::take(bag)?);
    }
    let written =
        out.as_ref().map_or(Ok(()), fs::create_dir_all).and_then(|()| write_new_by(&file, |out| page.write(out)));
    written.with_context(|| file.display().to_string())?;
    crate::cli::terminal::print(format!("report: {}", file.display()))?;
    Ok(0)
}

fn free_name(folder: &Path) -> PathBuf {
    let (mut file, mut copy) = (folder.join("report.html"), 1);
    while file.exists() {
        copy += 1;
        file = folder.join(format!("report-{copy}.html"));
    }
    file
}
