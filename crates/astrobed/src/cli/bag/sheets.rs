//! Topics as CSV files. One pass finds each topic's columns, since arrays may grow, and a second writes the rows.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use astrobed_bag::{Channel, Definition, InTimeOrder, Inventory, Leaf};
use astrobed_document::as_text;
use astrobed_gnc::time::Nanos;
use nalgebra::{Quaternion, UnitQuaternion};

use crate::cli::terminal::{note, print};

/// Spreadsheets open no more columns than this.
const MOST_COLUMNS: usize = 16_384;
/// Rows wait in memory up to this many bytes, since a bag may have more topics than a process may have open files.
const MOST_WAITING: usize = 4 << 20;

struct Sheet {
    file: PathBuf,
    definition: Definition,
    /// The place of each field among those after the time.
    columns: HashMap<String, usize>,
    /// Those that get three more columns, after the fields: the path of each, and the places of its x, y, z and w.
    quaternions: Vec<(String, [usize; 4])>,
    /// Rows that are not yet in the file.
    waiting: Vec<u8>,
    is_begun: bool,
    rows: u64,
    damaged: u64,
}

impl Sheet {
    fn new(channel: &Channel, file: PathBuf) -> anyhow::Result<Self> {
        ensure!(channel.is_cdr, "its messages are not CDR");
        let definition = Definition::parse(&channel.kind).map_err(|cause| anyhow!(cause))?;
        Ok(Self {
            file,
            definition,
            columns: HashMap::new(),
            quaternions: Vec::new(),
            waiting: Vec::new(),
            is_begun: false,
            rows: 0,
            damaged: 0,
        })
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

    fn find_quaternions(&mut self) -> anyhow::Result<()> {
        let quaternion = |name: &String| {
            let path = name.strip_suffix('w').filter(|path| path.is_empty() || path.ends_with('.'))?;
            let [x, y, z, w] = ["x", "y", "z", "w"].map(|part| self.columns.get(&format!("{path}{part}")).copied());
            Some((path.to_owned(), [x?, y?, z?, w?]))
        };
        self.quaternions = self.columns.keys().filter_map(quaternion).collect();
        self.quaternions.sort_by_key(|(_, places)| *places);
        let count = self.columns.len() + 3 * self.quaternions.len();
        ensure!(count < MOST_COLUMNS, "{} would have over the limit of {MOST_COLUMNS} columns", self.file.display());
        Ok(())
    }

    fn begin(&mut self) -> io::Result<()> {
        File::create_new(&self.file)?;
        self.is_begun = true;
        let mut names: Vec<_> = self.columns.iter().collect();
        names.sort_by_key(|(_, place)| **place);
        let angles = |(path, _): &(String, _)| ["roll", "pitch", "yaw"].map(|angle| as_text(&format!("{path}{angle}")));
        let names = names.iter().map(|(name, _)| as_text(name)).chain(self.quaternions.iter().flat_map(angles));
        self.add(["time".to_owned()].into_iter().chain(names).collect())
    }

    fn add(&mut self, cells: Vec<String>) -> io::Result<()> {
        const ROW_BYTES: usize = 512;
        let mut writer = csv::WriterBuilder::new().buffer_capacity(ROW_BYTES).from_writer(&mut self.waiting);
        writer.write_record(cells)?;
        writer.flush()
    }

    fn flush(&mut self) -> anyhow::Result<()> {
        let rows = std::mem::take(&mut self.waiting);
        let written = File::options().append(true).open(&self.file).and_then(|mut file| file.write_all(&rows));
        written.with_context(|| self.file.display().to_string())
    }

    fn write(&mut self, stamp: i64, cdr: &[u8]) -> io::Result<()> {
        let mut cells = vec![String::new(); 1 + self.columns.len()];
        let (sign, nanos) = (if stamp < 0 { "-" } else { "" }, stamp.unsigned_abs());
        cells[0] = format!("{sign}{}.{:09}", nanos / 1_000_000_000, nanos % 1_000_000_000);
        let read = self.definition.walk(cdr, &mut |path, value| {
            if let Some(place) = self.columns.get(path) {
                cells[1 + place] = if let Leaf::Text(text) = &value { as_text(text) } else { value.to_string() };
            }
        });
        for (_, places) in &self.quaternions {
            cells.extend(roll_pitch_yaw(places.map(|place| cells[1 + place].parse().unwrap_or(f64::NAN))));
        }
        *if read.is_ok() { &mut self.rows } else { &mut self.damaged } += 1;
        read.map_or(Ok(()), |()| self.add(cells))
    }
}

/// About the fixed x, y and z axes in turn, as in ROS. The cells of what is no attitude stay empty.
fn roll_pitch_yaw(xyzw: [f64; 4]) -> [String; 3] {
    let attitude = UnitQuaternion::try_new(Quaternion::from(xyzw), 0.0).filter(|turn| turn.coords.sum().is_finite());
    attitude
        .map_or_else(Default::default, |turn| <[f64; 3]>::from(turn.euler_angles()).map(|angle| format!("{angle:?}")))
}

/// Writes the messages within `stamps` of each channel, or of those that are `named` if any is. It gives the exit status.
pub fn export(
    bag: &Path,
    inventory: &Inventory,
    named: &[usize],
    stamps: &RangeInclusive<Nanos>,
    has_angles: bool,
    out: &Path,
) -> anyhow::Result<u8> {
    let give_up_on = |channel: &Channel, error: anyhow::Error| {
        let cause = format!("{}: {}: {error}", bag.display(), channel.topic.escape_debug());
        ensure!(named.is_empty(), cause);
        note(format!("left out: {cause}"));
        Ok(())
    };
    let (mut sheets, mut files) = (BTreeMap::new(), BTreeSet::new());
    for (index, tally) in inventory.topics.iter().enumerate() {
        if named.contains(&index) || (named.is_empty() && tally.messages > 0) {
            match Sheet::new(&tally.channel, file_of(&tally.channel.topic, out, &mut files)?) {
                Ok(sheet) => sheets.extend([(index, sheet)]),
                Err(error) => give_up_on(&tally.channel, error)?,
            }
        }
    }
    let mut reader = InTimeOrder::of_channels(bag, inventory, |index| sheets.contains_key(&index))?;
    while let Some(record) = reader.next_record()? {
        if let Some(Err(error)) = sheets.get_mut(&record.index).map(|sheet| sheet.survey(record.data)) {
            give_up_on(record.channel, error)?;
            sheets.remove(&record.index);
        }
    }
    ensure!(!sheets.is_empty(), "{} has no topic that can be written as CSV", bag.display());
    if has_angles {
        sheets.values_mut().try_for_each(Sheet::find_quaternions)?;
    }
    fs::create_dir_all(out).with_context(|| out.display().to_string())?;
    if let Err(error) = write(bag, inventory, stamps, &mut sheets) {
        // Half a table would pass for a whole one, and stand in the way of the next try.
        sheets.values().filter(|sheet| sheet.is_begun).for_each(|sheet| drop(fs::remove_file(&sheet.file)));
        return Err(error);
    }
    for Sheet { file, rows, damaged, .. } in sheets.values() {
        let lost = if *damaged > 0 { format!("; {damaged} messages do not fit their type") } else { String::new() };
        print(format!("{}: {rows} rows{lost}", file.display()))?;
    }
    Ok(u8::from(sheets.values().any(|sheet| sheet.damaged > 0)))
}

fn file_of(topic: &str, folder: &Path, taken: &mut BTreeSet<PathBuf>) -> anyhow::Result<PathBuf> {
    let stem = super::file_stem(topic);
    let mut file = folder.join(format!("{stem}.csv"));
    if taken.contains(&file) {
        file = folder.join(format!("{stem}-{}.csv", taken.len()));
    }
    if file.exists() {
        bail!("{} exists already: choose another folder, or remove it", file.display());
    }
    taken.insert(file.clone());
    Ok(file)
}

fn write(
    bag: &Path,
    inventory: &Inventory,
    stamps: &RangeInclusive<Nanos>,
    sheets: &mut BTreeMap<usize, Sheet>,
) -> anyhow::Result<()> {
    sheets.values_mut().try_for_each(|sheet| sheet.begin().with_context(|| sheet.file.display().to_string()))?;
    let mut records = InTimeOrder::of_channels(bag, inventory, |index| sheets.contains_key(&index))?;
    // With many topics, each still gets a few rows for each time that its file is opened.
    let (mut waiting, most) = (0, MOST_WAITING.max(sheets.len() << 12));
    while let Some(record) = records.next_record()? {
        let Some(sheet) = sheets.get_mut(&record.index).filter(|_| stamps.contains(&record.stamp)) else { continue };
        let before = sheet.waiting.len();
        sheet.write(record.stamp, record.data)?;
        waiting += sheet.waiting.len() - before;
        if waiting > most {
            sheets.values_mut().try_for_each(Sheet::flush)?;
            waiting = 0;
        }
    }
    sheets.values_mut().try_for_each(Sheet::flush)
}
