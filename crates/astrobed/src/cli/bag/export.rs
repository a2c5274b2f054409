//! `astrobed bag export`.

use std::path::PathBuf;

use anyhow::ensure;
use astrobed_bag::Inventory;
use astrobed_document::units::{Quantity, Span};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_results::RecordedRun;
use astrobed_runtime::Registry;
use clap::{Args, ValueEnum};

use super::ccsds::{self, Kind};
use super::sheets;

#[derive(Args)]
pub struct Arguments {
    /// A bag, one of its files, or the results folder that holds it
    #[arg(value_parser = super::located)]
    bag: PathBuf,
    /// A topic to write; repeatable [default: all that can be]
    #[arg(long)]
    topic: Vec<String>,
    /// The folder for the files
    #[arg(long, value_name = "DIR", value_parser = crate::cli::out_path::folder())]
    out: PathBuf,
    /// What to write
    #[arg(long, value_enum, default_value = "csv")]
    format: Format,
    /// Leave out what is earlier than this after the bag's start, such as 90 or "10 min"
    #[arg(long, value_name = "TIME", value_parser = time)]
    from: Option<Nanos>,
    /// Leave out what is later than this after the bag's start
    #[arg(long, value_name = "TIME", value_parser = time)]
    to: Option<Nanos>,
    /// In CSV, add each quaternion's roll, pitch and yaw, in radians
    #[arg(long)]
    rpy: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A table for each topic
    Csv,
    /// A CCSDS orbit ephemeris for each vehicle and target
    Oem,
    /// A CCSDS attitude ephemeris for each vehicle and target
    Aem,
}

fn time(text: &str) -> Result<Nanos, String> {
    Span::try_from(Quantity::try_from(text.to_owned())?).map(|span| span.0)
}

pub fn run(
    Arguments { bag, topic, out, format, from, to, rpy }: &Arguments,
    registry: &Registry,
) -> anyhow::Result<u8> {
    let inventory = Inventory::take(bag)?;
    let named = super::channels(bag, &inventory, topic)?;
    ensure!(from.zip(*to).is_none_or(|(from, to)| from <= to), "--from is after --to");
    let length = inventory.duration();
    ensure!(
        from.is_none_or(|from| from <= length),
        "--from is past the end of {}, at {} s",
        bag.display(),
        seconds(length)
    );
    let stamp = |time: Nanos| inventory.span.map_or(0, |(start, _)| start).saturating_add(time);
    let stamps = from.map_or(Nanos::MIN, stamp)..=to.map_or(Nanos::MAX, stamp);
    let as_ccsds = |kind| {
        ensure!(!rpy, "--rpy goes with --format csv only");
        let run = RecordedRun::require(bag, registry).map_err(super::as_bad_input)?;
        ccsds::export(kind, (bag, &inventory, &run), &named, &stamps, out).map(|()| 0)
    };
    let status = match format {
        Format::Csv => sheets::export(bag, &inventory, &named, &stamps, *rpy, out),
        Format::Oem => as_ccsds(Kind::Orbit),
        Format::Aem => as_ccsds(Kind::Attitude),
    }?;
    super::warn_of(bag, &inventory);
    Ok(status)
}
