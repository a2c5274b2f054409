//! The motion-capture filter, on a closed-form motion with each fault of real systems, and on real recordings.

use std::io::Write;

use astrobed_gnc::mocap::{Blindness, Frame, Kinematics, MocapFilter, Tuning};
use nalgebra::{Isometry3, Quaternion, Translation3, UnitQuaternion, Vector3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const TUNING: Tuning = Tuning {
    position_sigma: 1e-3,
    attitude_sigma: 1.75e-3,
    latency: 0.0,
    stale_after: 0.1,
    body_in_marker: Isometry3 {
        rotation: UnitQuaternion::new_unchecked(Quaternion::new(1.0, 0.0, 0.0, 0.0)),
        translation: Translation3::new(0.0, 0.0, 0.0),
    },
    is_pinned: false,
};
const PERIOD: f64 = 0.004;
const EPOCH: i64 = 1_700_000_000_000_000_000;

/// A circle at 0.3 m/s, while tumbling at 0.5 rad/s through 90° of pitch.
fn truth(time: f64) -> Kinematics {
    let (sin, cos) = libm::sincos(0.3 * time);
    let rate = Vector3::new(0.0, 0.5, 0.0);
    Kinematics {
        position: Vector3::new(cos, sin, 0.0),
        velocity: Vector3::new(-sin, cos, 0.0) * 0.3,
        attitude: UnitQuaternion::from_scaled_axis(rate * time),
        rate,
    }
}

fn stamp(time: f64) -> i64 {
    EPOCH + (time * 1e9) as i64
}

/// Thirty seconds of noisy frames, whose quaternions have either sign.
fn frames() -> Vec<Frame> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let frame = |index: u32| {
        let time = f64::from(index) * PERIOD;
        let mut noise = |sigma: f64| Vector3::from_fn(|_, _| random.random_range(-1.0..1.0) * sigma * 3f64.sqrt());
        let position = truth(time).position + noise(TUNING.position_sigma);
        let attitude = truth(time).attitude * UnitQuaternion::from_scaled_axis(noise(TUNING.attitude_sigma));
        let attitude = UnitQuaternion::new_unchecked(*attitude * if random.random() { 1.0 } else { -1.0 });
        Frame { stamp: stamp(time), arrival: time, pose: Isometry3::from_parts(position.into(), attitude) }
    };
    (0..7500).map(frame).collect()
}

/// Asserts that there is an estimate after every frame but the first second's, and that none has a spike.
#[track_caller]
fn assert_smooth(frames: &[Frame]) -> MocapFilter {
    let mut filter = MocapFilter::new(TUNING);
    for frame in frames {
        filter.update(*frame);
        if frame.arrival > 1.0 {
            let (found, truth) = (filter.estimate(frame.arrival, 0.0).unwrap(), truth(frame.arrival));
            let errors = ((found.velocity - truth.velocity).norm(), (found.rate - truth.rate).norm());
            // A plain difference of these frames errs by 0.6 m/s and 1 rad/s.
            assert!(errors.0 < 0.05 && errors.1 < 0.08, "{errors:?} at {} s", frame.arrival);
        }
    }
    filter
}

#[test]
fn sign_flips_and_two_tumbles_make_no_spike() {
    assert_eq!(assert_smooth(&frames()).counts().outliers, 0);
}

#[test]
fn bursts_make_no_spike_whatever_the_stamps() {
    let stampings: [fn(&Frame) -> i64; 4] = [|frame| frame.stamp, |frame| stamp(frame.arrival), |_| 0, |_| EPOCH];
    for (stamping, size) in stampings.into_iter().flat_map(|stamping| [2, 4, 10].map(|size| (stamping, size))) {
        let mut frames = frames();
        for burst in frames.chunks_mut(size) {
            let last = burst[burst.len() - 1].arrival;
            for (index, frame) in burst.iter_mut().enumerate() {
                frame.arrival = last + 1e-4 * index as f64;
                frame.stamp = stamping(frame);
            }
        }
        assert_smooth(&frames);
    }
}

#[test]
fn a_step_of_the_senders_clock_is_no_gap() {
    for step in [-5_000_000_000, 3_600_000_000_000] {
        let mut frames = frames();
        frames[3000..].iter_mut().for_each(|frame| frame.stamp += step);
        assert_smooth(&frames);
    }
}

#[test]
fn one_frame_jumps_are_dropped_and_counted() {
    let mut frames = frames();
    for (index, degrees) in [(1000, 90.0_f64), (2000, 180.0), (3000, 5.0)] {
        frames[index].pose.rotation *= UnitQuaternion::from_scaled_axis(Vector3::z() * degrees.to_radians());
    }
    frames[4000].pose.translation.x += 0.05;
    assert_eq!(assert_smooth(&frames).counts().outliers, 4);
}

/// How the filter is blind at 10.1 s and a frame, when `spoil` has been done to the frames from 10 s on.
fn blindness(spoil: impl Fn(Frame, &Frame) -> Option<Frame>) -> Option<Blindness> {
    let (frames, mut filter) = (frames(), MocapFilter::new(TUNING));
    frames[..=2500].iter().for_each(|frame| filter.update(*frame));
    frames[2501..2525].iter().filter_map(|frame| spoil(*frame, &frames[2500])).for_each(|frame| filter.update(frame));
    assert!(filter.estimate(10.098, 0.0).is_ok());
    filter.estimate(10.102, 0.0).err()
}

#[test]
fn a_gap_a_freeze_a_backlog_and_a_lasting_jump_each_end_the_estimate() {
    let half_turn = UnitQuaternion::from_scaled_axis(Vector3::z() * std::f64::consts::PI);
    assert_eq!(blindness(|frame, _| Some(frame)), None);
    assert_eq!(blindness(|_, _| None), Some(Blindness::Silent));
    assert_eq!(blindness(|frame, last| Some(Frame { pose: last.pose, ..frame })), Some(Blindness::Frozen));
    let half_frozen = |frame: Frame, last: &Frame| Isometry3::from_parts(last.pose.translation, frame.pose.rotation);
    assert_eq!(
        blindness(|frame, last| Some(Frame { pose: half_frozen(frame, last), ..frame })),
        Some(Blindness::Frozen)
    );
    assert_eq!(blindness(|frame, _| Some(Frame { pose: frame.pose * half_turn, ..frame })), Some(Blindness::Jumping));
    let held_up = |frame: Frame, _: &Frame| (frame.arrival < 10.005).then_some(Frame { arrival: 10.09, ..frame });
    let (frames, mut filter) = (frames(), MocapFilter::new(TUNING));
    frames[..=2500].iter().copied().chain(held_up(frames[2501], &frames[0])).for_each(|frame| filter.update(frame));
    assert_eq!(filter.estimate(10.11, 0.0), Err(Blindness::Silent));
}

#[test]
fn after_a_gap_of_360_ms_it_settles_before_it_speaks() {
    let mut filter = MocapFilter::new(TUNING);
    for frame in frames().into_iter().filter(|frame| !(10.0..10.36).contains(&frame.arrival)) {
        filter.update(frame);
        match filter.estimate(frame.arrival, 0.0) {
            Ok(found) => assert!((found.velocity - truth(frame.arrival).velocity).norm() < 0.05),
            Err(cause) => assert!(cause == Blindness::Settling && frame.arrival % 10.36 < 0.31),
        }
    }
    assert_eq!(filter.counts().gaps, 1);
}

/// The rows of a recording in the folder beside the project.
fn recording(name: &str) -> Option<Vec<Vec<f64>>> {
    let folder = std::env::var("ASTROBED_RECORDINGS_DIR")
        .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/recordings").to_owned());
    let Ok(text) = std::fs::read_to_string(format!("{folder}/mocap/{name}")) else {
        // Past the test harness, which hides what a passing test prints.
        std::io::stderr().write_all(format!("SKIPPED: there is no {folder}/mocap/{name}\n").as_bytes()).unwrap();
        return None;
    };
    let row = |line: &str| line.split([',', ' ']).map(|cell| cell.trim().parse().unwrap()).collect();
    Some(text.lines().filter(|line| !line.starts_with('#')).map(row).collect())
}

fn recorded_frame(time: f64, position: &[f64], attitude: [f64; 4]) -> Frame {
    let attitude = UnitQuaternion::new_normalize(Quaternion::from(attitude));
    let pose = Isometry3::from_parts(Vector3::from_row_slice(position).into(), attitude);
    Frame { stamp: stamp(time), arrival: time, pose }
}

#[test]
fn velocity_on_euroc_is_within_5_cm_a_second_of_its_own() {
    let Some(rows) = recording("euroc_v1_02.csv") else { return };
    let (mut filter, mut squares) = (MocapFilter::new(TUNING), Vec::new());
    for row in &rows {
        let time = (row[0] - rows[0][0]) * 1e-9;
        filter.update(recorded_frame(time, &row[1..4], [row[5], row[6], row[7], row[4]]));
        if time > 0.31 {
            let velocity = filter.estimate(time, 0.0).unwrap().velocity;
            squares.push((velocity - Vector3::from_row_slice(&row[8..11])).norm_squared());
        }
    }
    let error = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    println!("EuRoC: {error:.4} m/s RMS, {:?}", filter.counts());
    assert!(error < 0.05);
}

#[test]
fn on_tum_every_gap_is_reported_and_no_sign_flip_makes_a_spike() {
    let Some(rows) = recording("tum_fr2_desk.txt") else { return };
    let (mut filter, mut unflipped) = (MocapFilter::new(TUNING), MocapFilter::new(TUNING));
    let (mut gaps, mut flips, mut fastest) = (0, 0, 0.0_f64);
    for (before, row) in rows.iter().zip(&rows[1..]) {
        let time = row[0] - rows[0][0];
        if row[0] - before[0] > TUNING.stale_after {
            assert_eq!(filter.estimate(time, 0.0), Err(Blindness::Silent), "the gap before {time} s");
            gaps += 1;
        }
        flips += i32::from((4..8).map(|part| before[part] * row[part]).sum::<f64>() < 0.0);
        let attitude = [row[4], row[5], row[6], row[7]];
        filter.update(recorded_frame(time, &row[1..4], attitude));
        unflipped.update(recorded_frame(
            time,
            &row[1..4],
            attitude.map(|part| if flips % 2 == 0 { part } else { -part }),
        ));
        if let Ok(found) = filter.estimate(time, 0.0) {
            assert!((found.rate - unflipped.estimate(time, 0.0).unwrap().rate).norm() < 1e-6, "at {time} s");
            fastest = fastest.max(found.rate.norm());
        }
    }
    println!("TUM: {gaps} gaps, {flips} flips, at most {fastest:.2} rad/s, {:?}", filter.counts());
    assert_eq!((gaps, filter.counts().gaps, flips), (27, 27, 29));
}
