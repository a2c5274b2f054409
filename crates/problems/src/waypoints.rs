//! Another planner's slew, as a table of timed waypoints. Calaon 2024, 7.5.1.

use std::path::Path;

use astrobed_gnc::attitude::from_mrp;
use astrobed_gnc::slew::{Motion, WaypointTable};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use astrobed_document::units::Measure;
use astrobed_document::{InputError, Table, read_text};

/// This is also the order of a table without a header.
const WITH_MRPS: [&str; 10] = ["t", "s1", "s2", "s3", "wx", "wy", "wz", "ax", "ay", "az"];
const WITH_QUATERNIONS: [&str; 11] = ["t", "qx", "qy", "qz", "qw", "wx", "wy", "wz", "ax", "ay", "az"];
/// A quaternion whose length is farther from 1 is a mistake, not a rounding.
const LENGTH_TOLERANCE: f64 = 1e-3;
/// Its square is still finite.
const LARGEST: f64 = 1e100;

/// Two waypoints or more. Their times are counted from the first.
pub fn load(path: &Path) -> Result<WaypointTable, InputError> {
    let text = read_text(path)?;
    let table = Table::parse(&text, &path.display().to_string(), WITH_MRPS.len())?;
    let has_quaternions = table.has_column("qx") || table.has_column("qw");
    let mut waypoints: Vec<(f64, Motion)> = Vec::new();
    for (line, numbers) in in_si(&table, if has_quaternions { &WITH_QUATERNIONS } else { &WITH_MRPS })? {
        if let Some(huge) = numbers.iter().find(|number| number.abs() > LARGEST) {
            return Err(table.error(line, "", format!("{huge:e} is over the limit of {LARGEST:e}")));
        }
        let (time, (attitude, motion)) = (numbers[0], numbers[1..].split_at(numbers.len() - 7));
        if let Some((before, _)) =
            waypoints.last().filter(|(before, _)| before - waypoints[0].0 >= time - waypoints[0].0)
        {
            return Err(table.error(line, "t", format!("must rise, and goes from {before} to {time}")));
        }
        let attitude = match *attitude {
            [x, y, z, w] => match UnitQuaternion::new_and_get(Quaternion::new(w, x, y, z)) {
                (attitude, length) if (length - 1.0).abs() <= LENGTH_TOLERANCE => attitude,
                (_, length) => {
                    return Err(table.error(line, "", format!("the quaternion's length is {length}, not 1")));
                }
            },
            _ => from_mrp(&Vector3::from_column_slice(attitude)),
        };
        let [rate, acceleration] = [&motion[..3], &motion[3..]].map(Vector3::from_column_slice);
        waypoints.push((time, Motion { attitude, rate, acceleration }));
    }
    let [(begins, _), _, ..] = waypoints[..] else {
        return Err(InputError::about(path.display(), "needs at least two waypoints"));
    };
    Ok(WaypointTable(waypoints.into_iter().map(|(time, motion)| (time - begins, motion)).collect()))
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
