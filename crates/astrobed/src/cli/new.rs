//! `astrobed new`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use astrobed_document::{nearest, read_text};
use astrobed_gazebo::{Imported, import};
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
    /// The shipped scenario, vehicle or problem to copy, such as slew or vehicles/hub; or a URDF or SDF file
    #[arg(long, value_name = "NAME|FILE", default_value = "pointing")]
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
    let file = if file.extension().is_some() { file.clone() } else { file.with_extension("yaml") };
    let (text, what, notes) = match shipped(from) {
        Ok(text) => (text, format!("a copy of {from}"), Vec::new()),
        Err(_) if Path::new(from).exists() || Path::new(from).extension().is_some() => {
            let Imported { yaml, notes } = import(&read_text(Path::new(from))?, from)?;
            (yaml, format!("the vehicle of {from}"), notes)
        }
        Err(error) => return Err(error),
    };
    ensure!(!file.exists(), "{} exists already: choose another name, or remove it", file.display());
    write_new(&file, &text).with_context(|| file.display().to_string())?;
    notes.iter().try_for_each(|note| print(format!("  {note}")))?;
    print(format!("{} is {what}; `astrobed check` validates it after you edit it", file.display()))?;
    Ok(0)
}

fn shipped(from: &str) -> anyhow::Result<String> {
    let (folder, name) = from.split_once('/').map_or((None, from), |(folder, name)| (Some(folder), name));
    let mut shelves = SHELVES.into_iter().filter(|shelf| folder.is_none_or(|folder| folder == shelf.folder));
    let advice = || nearest(name, SHELVES.into_iter().flat_map(Shelf::names));
    let text = shelves
        .find_map(|shelf| shelf.text(name))
        .with_context(|| format!("--from: `{from}` is not shipped; {}", advice()))?;
    // The schema's path counts from the shipped file.
    Ok(text.split_inclusive('\n').filter(|line| !line.starts_with("# yaml-language-server")).collect())
}
