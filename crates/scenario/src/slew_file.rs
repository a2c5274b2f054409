//! Another planner's slew, as a table of timed waypoints. Calaon 2024, 7.5.1.

use std::path::Path;

use astrobed_gnc::attitude::from_mrp;
use astrobed_gnc::slew::{Motion, Trajectory, WaypointTable};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use astrobed_document::units::Measure;
use astrobed_document::{InputError, Origin, Table, read_text};

/// This is also the order of a table without a header.
const WITH_MRPS: [&str; 10] = ["t", "s1", "s2", "s3", "wx", "wy", "wz", "ax", "ay", "az"];
const WITH_QUATERNIONS: [&str; 11] = ["t", "qx", "qy", "qz", "qw", "wx", "wy", "wz", "ax", "ay", "az"];
/// A quaternion whose length is farther from 1 is a mistake, not a rounding.
const LENGTH_TOLERANCE: f64 = 1e-3;
/// Its square is still finite.
const LARGEST: f64 = 1e100;
/// The columns of the acceleration, which a table with a header may lack.
const ACCELERATIONS: usize = 3;

/// Two or more, with their times counted from the first.
#[derive(Debug, PartialEq)]
pub struct Waypoints {
    pub table: WaypointTable,
    has_accelerations: bool,
}

impl Waypoints {
    pub fn trajectory(&self) -> Trajectory {
        let join = if self.has_accelerations { Trajectory::through } else { Trajectory::through_rates };
        join(&self.table.0)
    }
}

pub fn load(path: &Path) -> Result<Waypoints, InputError> {
    let (lines, rows): (Vec<_>, Vec<_>) = rows(path)?.into_iter().unzip();
    waypoints(&rows).map_err(|(row, column, cause)| {
        let origin = Origin { source: path.display().to_string().into(), line: row.map(|row| lines[row]) };
        InputError::new(&origin, column, cause)
    })
}

/// Each row's line and its numbers in SI units, as [`waypoints`] takes them.
pub(crate) fn rows(path: &Path) -> Result<Vec<(usize, Vec<f64>)>, InputError> {
    let text = read_text(path)?;
    let table = Table::parse(&text, &path.display().to_string(), WITH_MRPS.len() - ACCELERATIONS)?;
    let has_quaternions = table.has_column("qx") || table.has_column("qw");
    let mut columns = if has_quaternions { &WITH_QUATERNIONS[..] } else { &WITH_MRPS };
    let (others, accelerations) = columns.split_at(columns.len() - ACCELERATIONS);
    if table.header().is_some() && !accelerations.iter().any(|column| table.has_column(column)) {
        columns = others;
    }
    let mut rows = in_si(&table, columns)?;
    // Parameters past the limit are left for `waypoints` to refuse.
    let is_bounded = |numbers: &[f64]| numbers.iter().all(|number| number.abs() <= LARGEST);
    for (_, numbers) in rows.iter_mut().filter(|(_, numbers)| !has_quaternions && is_bounded(numbers)) {
        let attitude = from_mrp(&Vector3::from_column_slice(&numbers[1..4]));
        numbers.splice(1..4, attitude.coords.iter().copied());
    }
    Ok(rows)
}

/// The row at fault if there is one, its column and the cause.
pub(crate) type BadRow = (Option<usize>, &'static str, String);

/// A row has the time, the quaternion and the rate, and may have the acceleration.
pub(crate) fn waypoints(rows: &[Vec<f64>]) -> Result<Waypoints, BadRow> {
    let mut waypoints: Vec<(f64, Motion)> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let (first, refuse) = (&rows[0], |column, cause| Err((Some(index), column, cause)));
        if let Some(huge) = row.iter().find(|number| number.abs() > LARGEST) {
            return refuse("", format!("{huge:e} is over the limit of {LARGEST:e}"));
        }
        let (&[time, x, y, z, w, wx, wy, wz], acceleration) = match row.split_first_chunk() {
            Some((motion, rest)) if row.len() == first.len() && [0, ACCELERATIONS].contains(&rest.len()) => {
                (motion, rest)
            }
            _ => {
                return refuse(
                    "",
                    "must be [t, qx, qy, qz, qw, wx, wy, wz], with ax, ay, az in all rows or none".into(),
                );
            }
        };
        if waypoints.last().is_some_and(|(before, _)| *before >= time - first[0]) {
            return refuse("t", format!("must rise, and goes from {} to {time}", rows[index - 1][0]));
        }
        let (attitude, length) = UnitQuaternion::new_and_get(Quaternion::new(w, x, y, z));
        if (length - 1.0).abs() > LENGTH_TOLERANCE {
            return refuse("", format!("the quaternion's length is {length}, not 1"));
        }
        let acceleration = Vector3::from_fn(|axis, _| acceleration.get(axis).copied().unwrap_or_default());
        waypoints.push((time - first[0], Motion { attitude, rate: Vector3::new(wx, wy, wz), acceleration }));
    }
    let [first, _, ..] = rows else { return Err((None, "", "needs at least two waypoints".to_owned())) };
    Ok(Waypoints { table: WaypointTable(waypoints), has_accelerations: first.len() == WITH_QUATERNIONS.len() })
}

fn measure_of(column: &str) -> Measure {
    match column {
        "t" => Measure::of("s"),
        "wx" | "wy" | "wz" => Measure::BODY_RATE,
        "ax" | "ay" | "az" => Measure::of("rad/s²"),
        _ => Measure::of(""),
    }
}

/// Each row's line, and its numbers in these columns.
fn in_si(table: &Table, columns: &[&str]) -> Result<Vec<(usize, Vec<f64>)>, InputError> {
    let units = table.unit_sizes(columns, measure_of)?;
    let all = || columns.iter().copied().zip(&units);
    // A spreadsheet may write one unit over three merged cells, and a rate in degrees hardly goes with one in radians.
    let is_angular = |column| measure_of(column).unit.starts_with("rad");
    if let Some((given, (line, _))) =
        all().find_map(|(column, unit)| Some(column).zip(unit.filter(|(_, size)| is_angular(column) && *size != 1.0)))
        && let Some((column, _)) = all().find(|(column, unit)| is_angular(column) && unit.is_none())
    {
        return Err(table.error(line, column, format!("has no unit, though {given} is not in SI units: write one")));
    }
    let mut rows = table.numbers(columns)?;
    for (line, numbers) in &mut rows {
        for (number, (column, unit)) in numbers.iter_mut().zip(all()) {
            let measure = measure_of(column);
            match unit {
                Some((_, size)) => *number *= size,
                None if measure.doubt(*number).is_some() => {
                    let cause = format!("is {number}, too fast for rad/s: put a row of units under the header");
                    return Err(table.error(*line, column, cause));
                }
                None => {}
            }
        }
    }
    Ok(rows)
}
