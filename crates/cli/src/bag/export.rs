//! `astrobed bag export`. One pass finds each topic's columns, since arrays may grow, and a second writes the rows.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use astrobed_bag::{Channel, Definition, Ending, Inventory, Leaf, Reader};
use astrobed_testbed::document::as_text;
use clap::Args;

/// As many as spreadsheets open.
const MOST_COLUMNS: usize = 16_384;
const LONGEST_NAME: usize = 200;
/// Fewer than a process may have open.
const MOST_OPEN_FILES: usize = 200;

#[derive(Args)]
pub struct Arguments {
    /// A bag, one of its files, or the results folder that holds it
    #[arg(value_parser = super::located)]
    bag: PathBuf,
    /// A topic to write; repeatable [default: all that can be]
    #[arg(long)]
    topic: Vec<String>,
    /// The folder for the files
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

struct Sheet {
    file: PathBuf,
    definition: Definition,
    /// The place of each field among those after the time.
    columns: HashMap<String, usize>,
    rows: u64,
    damaged: u64,
}

impl Sheet {
    fn new(channel: &Channel, file: PathBuf) -> anyhow::Result<Self> {
        ensure!(channel.is_cdr, "its messages are not CDR");
        let definition = Definition::parse(&channel.kind).map_err(|cause| anyhow!(cause))?;
        Ok(Self { file, definition, columns: HashMap::new(), rows: 0, damaged: 0 })
    }

    fn survey(&mut self, cdr: &[u8]) -> anyhow::Result<()> {
        let (known, columns) = (self.columns.len(), &mut self.columns);
        let read = self.definition.walk(cdr, &mut |path, _| {
            if columns.len() < MOST_COLUMNS && !columns.contains_key(path) {
                columns.insert(path.to_owned(), columns.len());
            }
        });
        if read.is_err() {
            columns.retain(|_, place| *place < known);
        }
        ensure!(columns.len() < MOST_COLUMNS, "it has over the limit of {MOST_COLUMNS} columns");
        Ok(())
    }

    fn begin(&self) -> anyhow::Result<csv::Writer<File>> {
        let mut names: Vec<_> = self.columns.iter().collect();
        names.sort_by_key(|(_, place)| **place);
        let mut writer = csv::Writer::from_writer(File::create_new(&self.file)?);
        writer.write_record(["time".to_owned()].into_iter().chain(names.iter().map(|(name, _)| as_text(name))))?;
        Ok(writer)
    }

    fn write(&mut self, writer: &mut csv::Writer<File>, stamp: i64, cdr: &[u8]) -> csv::Result<()> {
        let mut cells = vec![String::new(); 1 + self.columns.len()];
        let (sign, nanos) = (if stamp < 0 { "-" } else { "" }, stamp.unsigned_abs());
        cells[0] = format!("{sign}{}.{:09}", nanos / 1_000_000_000, nanos % 1_000_000_000);
        let read = self.definition.walk(cdr, &mut |path, value| {
            if let Some(place) = self.columns.get(path) {
                cells[1 + place] = if let Leaf::Text(text) = &value { as_text(text) } else { value.to_string() };
            }
        });
        *if read.is_ok() { &mut self.rows } else { &mut self.damaged } += 1;
        read.map_or(Ok(()), |()| writer.write_record(cells))
    }
}

pub fn run(Arguments { bag, topic, out }: &Arguments) -> anyhow::Result<u8> {
    let inventory = Inventory::take(bag)?;
    let named = super::channels(bag, &inventory, topic)?;
    let give_up_on = |channel: &Channel, error: anyhow::Error| {
        let cause = format!("{}: {}: {error}", bag.display(), channel.topic.escape_debug());
        ensure!(named.is_empty(), cause);
        eprintln!("astrobed: left out: {cause}");
        Ok(())
    };
    let mut sheets = BTreeMap::new();
    for (index, tally) in inventory.topics.iter().enumerate() {
        if named.contains(&index) || (named.is_empty() && tally.messages > 0) {
            match Sheet::new(&tally.channel, file_of(&tally.channel.topic, out, &sheets)?) {
                Ok(sheet) => sheets.extend([(index, sheet)]),
                Err(error) => give_up_on(&tally.channel, error)?,
            }
        }
    }
    let mut reader = Reader::open(bag)?;
    while let Some(record) = reader.next_record()? {
        if let Some(Err(error)) = sheets.get_mut(&record.index).map(|sheet| sheet.survey(record.data)) {
            give_up_on(record.channel, error)?;
            sheets.remove(&record.index);
        }
    }
    ensure!(!sheets.is_empty(), "{} has no topic that can be written as CSV", bag.display());
    fs::create_dir_all(out).with_context(|| out.display().to_string())?;
    let mut sheets: Vec<_> = sheets.into_iter().collect();
    sheets.chunks_mut(MOST_OPEN_FILES).try_for_each(|sheets| write(bag, sheets))?;
    for (_, Sheet { file, rows, damaged, .. }) in &sheets {
        let lost = if *damaged > 0 { format!("; {damaged} messages do not fit their type") } else { String::new() };
        println!("{}: {rows} rows{lost}", file.display());
    }
    if inventory.ending == Ending::CutShort {
        eprintln!("astrobed: {} is cut short, and what it holds was written", bag.display());
    }
    Ok(u8::from(sheets.iter().any(|(_, sheet)| sheet.damaged > 0)))
}

/// `/a/b` goes to `a.b.csv`. No topic's name can lead out of the folder.
fn file_of(topic: &str, folder: &Path, sheets: &BTreeMap<usize, Sheet>) -> anyhow::Result<PathBuf> {
    let part = |part: &str| part.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect::<String>();
    let mut stem = topic[1..].split('/').map(part).collect::<Vec<_>>().join(".");
    stem.truncate(LONGEST_NAME);
    let mut file = folder.join(format!("{stem}.csv"));
    if sheets.values().any(|sheet| sheet.file == file) {
        file = folder.join(format!("{stem}-{}.csv", sheets.len()));
    }
    if file.exists() {
        bail!("{} exists already: choose another folder, or remove it", file.display());
    }
    Ok(file)
}

/// `sheets` are in the order of their channels.
fn write(bag: &Path, sheets: &mut [(usize, Sheet)]) -> anyhow::Result<()> {
    let begin = |(_, sheet): &(usize, Sheet)| sheet.begin().with_context(|| sheet.file.display().to_string());
    let (mut writers, mut reader) = (sheets.iter().map(begin).collect::<Result<Vec<_>, _>>()?, Reader::open(bag)?);
    while let Some(record) = reader.next_record()? {
        if let Ok(place) = sheets.binary_search_by_key(&record.index, |(index, _)| *index) {
            let sheet = &mut sheets[place].1;
            sheet
                .write(&mut writers[place], record.stamp, record.data)
                .with_context(|| sheet.file.display().to_string())?;
        }
    }
    let mut open = writers.iter_mut().zip(sheets);
    open.try_for_each(|(writer, (_, sheet))| writer.flush().with_context(|| sheet.file.display().to_string()))
}
