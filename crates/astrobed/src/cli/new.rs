//! `astrobed new`.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use astrobed_document::nearest;
use astrobed_results::write_new;
use astrobed_scenario::shipped::{PROBLEMS, SCENARIOS, Shelf, VEHICLES};
use clap::Args;

use crate::cli::terminal::print;

const SHELVES: [Shelf; 3] = [SCENARIOS, VEHICLES, PROBLEMS];

#[derive(Args)]
pub struct Arguments {
    /// The file to write; .yaml is added to a bare name
    #[arg(required_unless_present = "list")]
    file: Option<PathBuf>,
    /// The shipped scenario, vehicle or problem to copy, such as slew or vehicles/hub
    #[arg(long, value_name = "NAME", default_value = "pointing")]
    from: String,
    /// Print the shipped names
    #[arg(long, exclusive = true)]
    list: bool,
}

pub fn run(Arguments { file, from, .. }: &Arguments) -> anyhow::Result<u8> {
    let Some(file) = file else {
        let lines = SHELVES.map(|shelf| format!("{}:\n  {}", shelf.folder, shelf.names().join("\n  ")));
        print(lines.join("\n"))?;
        return Ok(0);
    };
    let (folder, name) = from.split_once('/').map_or((None, &**from), |(folder, name)| (Some(folder), name));
    let mut shelves = SHELVES.into_iter().filter(|shelf| folder.is_none_or(|folder| folder == shelf.folder));
    let advice = || nearest(name, SHELVES.into_iter().flat_map(Shelf::names));
    let text = shelves
        .find_map(|shelf| shelf.text(name))
        .with_context(|| format!("--from: `{from}` is not shipped; {}", advice()))?;

    let file = if file.extension().is_some() { file.clone() } else { file.with_extension("yaml") };
    ensure!(!file.exists(), "{} exists already: choose another name, or remove it", file.display());
    // The schema's path counts from the shipped file.
    let own: String = text.split_inclusive('\n').filter(|line| !line.starts_with("# yaml-language-server")).collect();
    write_new(&file, &own).with_context(|| file.display().to_string())?;
    print(format!("{} is a copy of {from}; `astrobed check` validates it after you edit it", file.display()))?;
    Ok(0)
}
