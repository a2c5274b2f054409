//! A timed path in a CSV file, which is read into the scenario so that a bag needs no other file.

use std::path::Path;
use std::sync::Arc;

use astrobed_document::units::Measure;
use astrobed_document::{InputError, Node, Origin, Table, Value, nearest, read_text};
use nalgebra::{UnitQuaternion, Vector3};

use crate::course::MOST_POINTS;
use crate::overlay::VEHICLES;
use crate::python_type::children;
use crate::slew_file;

/// These are needed, and are all that a table without a header may have.
const NEEDED: [&str; 3] = ["t", "x", "y"];
const QUATERNION: [&str; 4] = ["qx", "qy", "qz", "qw"];
/// Derivatives follow from the poses, so these columns lose nothing by being passed over.
const DERIVED: [&str; 9] = ["vx", "vy", "vz", "ax", "ay", "az", "wx", "wy", "wz"];

/// Replaces each phase's `path` that names a file with its rows. It counts from the folder of the file that names it.
pub(crate) fn read_paths(keys: &mut Node) -> Result<(), InputError> {
    children(keys.get_mut(VEHICLES)).into_iter().try_for_each(read_paths)?;
    for phase in children(keys.get_mut("timeline")) {
        let is_slew = phase.get("guidance").and_then(Node::text) == Some("slew");
        let Some(written) = phase.get_mut("path") else { continue };
        let Some(name) = written.text() else { continue };
        let file = Path::new(&*written.origin.source).with_file_name(name);
        if !file.is_file() {
            return Err(InputError::new(&written.origin, "path", format!("there is no file {}", file.display())));
        }
        let (rows, source) = (if is_slew { slew_file::rows(&file) } else { rows(&file) }?, file.display().to_string());
        if rows.len() > MOST_POINTS {
            return Err(InputError::about(source, format!("has {} rows, and the limit is {MOST_POINTS}", rows.len())));
        }
        let source: Arc<str> = source.into();
        let row = |(line, numbers): (usize, Vec<f64>)| {
            let node = |value| Node { value, origin: Origin { source: source.clone(), line: Some(line) } };
            node(Value::List(numbers.iter().map(|number| node(Value::Scalar(format!("{number:?}")))).collect()))
        };
        written.value = Value::List(rows.into_iter().map(row).collect());
    }
    Ok(())
}

fn measure_of(column: &str) -> Measure {
    match column {
        "t" | "time" => Measure::of("s"),
        "x" | "y" | "z" => Measure::of("m"),
        "yaw" => Measure::ANGLE,
        _ => Measure::of(""),
    }
}

/// The time, x and y, and then those that the table has of z and of `yaw` or the quaternion.
fn columns(table: &Table) -> Result<Vec<&'static str>, InputError> {
    let mut columns = NEEDED.to_vec();
    if table.has_column("time") && !table.has_column("t") {
        columns[0] = "time";
    }
    columns.extend(table.has_column("z").then_some("z"));
    match QUATERNION.iter().any(|part| table.has_column(part)) {
        true => columns.extend(QUATERNION),
        false => columns.extend(table.has_column("yaw").then_some("yaw")),
    }
    let Some((line, names)) = table.header() else { return Ok(columns) };
    let is_known =
        |name: &&String| name.is_empty() || columns.contains(&name.as_str()) || DERIVED.contains(&name.as_str());
    // A column of remarks loses nothing either.
    match names.iter().find(|name| !is_known(name) && table.numbers(&[name]).is_ok()) {
        Some(name) if name == "yaw" => Err(table.error(line, name, "cannot go with a quaternion")),
        Some(name) => {
            let known = NEEDED.into_iter().chain(["z", "yaw"]).chain(QUATERNION);
            Err(table.error(line, name, format!("is no column of a path; {}", nearest(name, known))))
        }
        None => Ok(columns),
    }
}

fn rows(file: &Path) -> Result<Vec<(usize, Vec<f64>)>, InputError> {
    let (text, source) = (read_text(file)?, file.display().to_string());
    let table = Table::parse(&text, &source, NEEDED.len())?;
    let columns = columns(&table)?;
    let (units, rows) = (table.unit_sizes(&columns, measure_of)?, table.numbers(&columns)?);
    // A spreadsheet may write one unit over several merged cells.
    let lengths = || columns.iter().zip(&units).filter(|(column, _)| ["x", "y", "z"].contains(column));
    if let Some((given, (line, _))) =
        lengths().find_map(|(column, unit)| Some(column).zip(unit.filter(|unit| unit.1 != 1.0)))
        && let Some((bare, _)) = lengths().find(|(_, unit)| unit.is_none())
    {
        return Err(table.error(line, bare, format!("has no unit, though {given} is not in metres: write one")));
    }
    let row = |(line, mut numbers): (usize, Vec<f64>)| {
        for ((number, unit), column) in numbers.iter_mut().zip(&units).zip(&columns) {
            if unit.is_none() && measure_of(column).doubt(*number).is_some() {
                let cause =
                    format!("is {number}, which is large for radians: write `yaw [deg]` or `yaw [rad]` in the header");
                return Err(table.error(line, column, cause));
            }
            *number *= unit.map_or(1.0, |(_, size)| size);
        }
        if !columns.contains(&"z") {
            numbers.insert(NEEDED.len(), 0.0);
        }
        if let [_, _, _, _, yaw] = numbers[..] {
            numbers.pop();
            numbers.extend(&UnitQuaternion::from_scaled_axis(Vector3::z() * yaw).coords);
        }
        Ok((line, numbers))
    };
    rows.into_iter().map(row).collect()
}
