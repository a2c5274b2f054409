//! What `--out` may name. A suffix promises a format, so one that the command does not write is refused.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

/// That of `.parquet`. What follows the dot in a temporary name is longer, and in `gain_0.5` it is no word.
const LONGEST_SUFFIX: usize = 7;
const FORMATS: &str =
    "bag csv db3 gz h5 hdf5 htm html json mat mcap npy npz parquet pdf png svg tar tsv txt xls xlsx xml zip";

fn suffix(path: &Path) -> Option<&str> {
    let is_format = |suffix: &&str| {
        suffix.len() <= LONGEST_SUFFIX
            && suffix.starts_with(|first: char| first.is_ascii_alphabetic())
            && suffix.chars().all(|letter| letter.is_ascii_alphanumeric())
    };
    let names_folder = path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/");
    path.extension()?.to_str().filter(is_format).filter(|_| !names_folder)
}

fn folder_unless(refuses: fn(&str) -> bool) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| match suffix(&path).filter(|suffix| refuses(suffix)) {
        Some(suffix) => Err(format!(
            "this command fills a folder, and writes no .{suffix} file: leave the suffix out, or end the name with /"
        )),
        None => Ok(path),
    })
}

/// Parses the folder of a command that converts, where any suffix asks for a format.
pub fn folder() -> impl TypedValueParser<Value = PathBuf> {
    folder_unless(|_| true)
}

/// Runs are often named like `slew.fast`.
pub fn results_folder() -> impl TypedValueParser<Value = PathBuf> {
    folder_unless(|suffix| FORMATS.split(' ').any(|format| format.eq_ignore_ascii_case(suffix)))
}

pub fn yaml_file() -> impl TypedValueParser<Value = PathBuf> {
    let is_yaml = |suffix: &str| ["yaml", "yml"].iter().any(|known| known.eq_ignore_ascii_case(suffix));
    PathBufValueParser::new().try_map(move |path| match suffix(&path).filter(|suffix| !is_yaml(suffix)) {
        Some(suffix) => Err(format!("a vehicle is written as YAML, and not as .{suffix}: end the name with .yaml")),
        None => Ok(path),
    })
}

pub fn csv_file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match suffix(&path).filter(|suffix| !suffix.eq_ignore_ascii_case("csv")) {
        Some(suffix) => Err(format!("a plan is written as CSV, and not as .{suffix}: end the name with .csv")),
        None => Ok(path),
    })
}
