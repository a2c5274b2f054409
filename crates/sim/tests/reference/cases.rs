//! Reads a set, runs each case and judges its errors.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use nalgebra::{Matrix3, Quaternion, Unit, UnitQuaternion, Vector3};
use serde::Deserialize;
use serde::de::DeserializeOwned;

#[derive(Deserialize)]
struct Case<Input, Expected> {
    input: Input,
    expected: Expected,
}

/// Fails unless the set has cases, and every named error that `errors` gives for each is within `tolerance`.
pub fn check<Input: DeserializeOwned, Expected: DeserializeOwned, const N: usize>(
    set: &str,
    tolerance: f64,
    errors: impl Fn(Input, Expected) -> [(&'static str, f64); N],
) {
    let path = folder().join(format!("{set}.jsonl"));
    let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()));
    let (mut count, mut worst, mut failures) = (0, 0.0, Vec::new());
    let mut all = Vec::new();
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        let place = format!("{}:{number}", path.display());
        let Case { input, expected } = serde_json::from_str(line).unwrap_or_else(|error| panic!("{place}: {error}"));
        for (quantity, error) in errors(input, expected) {
            worst = worse(worst, error);
            all.push(error);
            if error.is_nan() || error > tolerance {
                failures.push(format!("{place}: {quantity} is off by {error:.1e}"));
            }
        }
        count += 1;
    }
    assert!(count > 0, "{} has no cases", path.display());
    all.sort_by(f64::total_cmp);
    let median = all[all.len() / 2];
    // Not `println!`, whose output the test harness hides on success.
    let summary =
        format!("{set}: {count} cases, worst error {worst:.1e}, median {median:.1e}, tolerance {tolerance:.0e}\n");
    io::stdout().write_all(summary.as_bytes()).unwrap();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Another folder of cases may be older than a set, so one that it lacks is skipped, with a word.
pub fn check_if_present<Input: DeserializeOwned, Expected: DeserializeOwned, const N: usize>(
    set: &str,
    tolerance: f64,
    errors: impl Fn(Input, Expected) -> [(&'static str, f64); N],
) {
    let (name, own) = (format!("{set}.jsonl"), Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/reference"));
    if folder().join(&name).exists() || folder().canonicalize().ok() == own.canonicalize().ok() {
        return check(set, tolerance, errors);
    }
    let notice = format!("{set}: SKIPPED, since {} has no {name}\n", folder().display());
    io::stdout().write_all(notice.as_bytes()).unwrap();
}

/// A relative path counts from the repository's root, since Cargo runs tests in the crate's own folder.
fn folder() -> PathBuf {
    let named = env::var_os("ASTROBED_REFERENCE_DIR").filter(|name| !name.is_empty());
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(named.unwrap_or_else(|| "tests/reference".into()))
}

/// Unlike `f64::max`, this keeps a NaN.
fn worse(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

/// The largest difference in any component.
pub fn difference(actual: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(actual.len(), expected.len(), "the case expects another number of values");
    actual.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, worse)
}

pub fn quaternion(xyzw: [f64; 4]) -> UnitQuaternion<f64> {
    UnitQuaternion::new_normalize(Quaternion::from(xyzw))
}

pub fn direction(xyz: [f64; 3]) -> Unit<Vector3<f64>> {
    Unit::new_normalize(xyz.into())
}

pub fn matrix(rows: [[f64; 3]; 3]) -> Matrix3<f64> {
    Matrix3::from_row_slice(rows.as_flattened())
}
