//! A bag's poses and pulses, on one clock.

use std::path::Path;

use anyhow::{Context, ensure};
use astrobed_gnc::attitude::{wrap_angle, yaw};
use astrobed_gnc::identification::{Flight, PlanarPose};
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{Odometry, Topic};
use astrobed_results::RecordedRun;
use astrobed_scenario::Vehicle;
use astrobed_scenario::table::Mocap;
use nalgebra::Vector2;

use crate::messages::Messages;
use crate::pulses::{Command, modulated, throttled};

/// A frame further than this many standard deviations from the table's own filter is a wrong solution.
const GATE: f64 = 15.0;
/// The most by which a frame's time may differ from the filter's idea of it (s).
const TIMING_ERROR: f64 = 0.05;
/// The cameras' stamps are used if the commands' times by them stray less than this from the run's.
const CLOCK_AGREEMENT: Nanos = SECOND / 20;
/// A filter's error lasts for many frames, so its poses count for this many times the cameras' noise.
const FILTERED_NOISE: f64 = 5.0;

/// Where a flight's poses are from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PoseSource {
    /// A simulated plant's true motion.
    Truth,
    Cameras,
    /// A table's filter, which leans on the believed vehicle.
    Filter,
}

pub struct Recording {
    pub flight: Flight,
    pub source: PoseSource,
    /// The vehicle that the flight software knew.
    pub believed: Vehicle,
    /// As it was weighed.
    pub mass: f64,
    /// When a table took control away, if that was before the run's end (s).
    pub cut_short_at: Option<f64>,
}

impl Recording {
    pub fn read(bag: &Path, run: &RecordedRun, mass: f64) -> anyhow::Result<Self> {
        Self::of(bag, run, mass).with_context(|| bag.display().to_string())
    }

    fn of(bag: &Path, run: &RecordedRun, mass: f64) -> anyhow::Result<Self> {
        let mission = run.graph.scenario.only_mission("identify")?;
        let believed = mission.believed.vehicle.clone();
        ensure!(mission.environment.is_flat_floor(), "its run was not on a flat floor; fly table_identify");
        ensure!(believed.planar().strongest() > 0.0, "its vehicle has no thruster that pushes along the floor");
        ensure!(
            mission.phases.iter().all(|phase| phase.record_period.is_none()),
            "it is thinned, and a fit needs every command: record the run with components.recorder.period=null"
        );
        let armed_until = run.armed_until(bag, 0)?;
        ensure!(armed_until != Some(0), "its table was never armed, so no command moved the vehicle");
        let messages = Messages::read(bag, run, mission, armed_until.unwrap_or(Nanos::MAX))?;
        ensure!(!messages.odometry.is_empty(), "it holds no poses on {}", Topic::Odometry.name());

        let mocap = mission.table.as_ref().map(|table| &table.mocap).filter(|_| armed_until.is_some());
        let (mut flight, source) = match mocap {
            Some(mocap) => on_table(&messages, &believed, mocap),
            None => (simulated(&messages, &believed), PoseSource::Truth),
        };
        let commands = mission.table.as_ref().filter(|_| mocap.is_some()).map(|table| table.actuator_topic());
        ensure!(
            flight.pulses.iter().any(|pulses| !pulses.is_empty()),
            "it holds no command on {} that fires a thruster; fly table_identify",
            commands.unwrap_or(Topic::Throttles.name())
        );
        add_wheel_momentum(&mut flight.poses, &messages, &believed, mass);
        let cut_short_at = armed_until.filter(|until| *until < mission.duration - SECOND).map(seconds);
        Ok(Self { flight, source, believed, mass, cut_short_at })
    }
}

fn simulated(messages: &Messages, vehicle: &Vehicle) -> Flight {
    let stamps: Vec<_> = messages.throttles.iter().map(|(stamp, _)| *stamp).collect();
    let commands = messages.throttles.iter().zip(periods(&stamps));
    let commands: Vec<_> =
        commands.map(|((time, throttles), period)| Command { time: *time, period, throttles: &throttles.0 }).collect();
    let pulses = vehicle.thrusters.iter().enumerate().map(|(index, thruster)| match thruster.is_on_off() {
        true => modulated(index, thruster, &commands),
        false => throttled(index, &commands),
    });
    Flight { poses: published_poses(messages), pulses: pulses.collect(), least_sigmas: [0.0; 2] }
}

/// A table obeys a command as soon as it comes, which is just after the frame that it answers. So the cameras' clock
/// times the valves better than the run's does.
fn on_table(messages: &Messages, vehicle: &Vehicle, mocap: &Mocap) -> (Flight, PoseSource) {
    let packets = messages.packets.iter().filter(|packet| packet.duties.len() == vehicle.thrusters.len());
    let stamps: Vec<_> = packets.clone().map(|packet| packet.header.stamp.nanos()).collect();
    let answered: Vec<_> =
        packets.clone().map(|packet| packet.measured.nanos().saturating_add(mocap.latency.0)).collect();
    let filtered = published_poses(messages);
    let seen = clock_offset(&stamps, &answered).map(|offset| (offset, seen_poses(messages, offset, &filtered, mocap)));
    let (poses, times, source, least_sigmas) = match seen.filter(|(_, seen)| 10 * seen.len() > filtered.len()) {
        Some((offset, seen)) => {
            let time = |(&stamp, answered): (&Nanos, &i64)| {
                answered.saturating_sub(offset).clamp(stamp - CLOCK_AGREEMENT, stamp + CLOCK_AGREEMENT)
            };
            (seen, stamps.iter().zip(&answered).map(time).collect(), PoseSource::Cameras, [0.0; 2])
        }
        None => {
            let sigmas = [mocap.position_sigma.0, mocap.attitude_sigma.0].map(|sigma| FILTERED_NOISE * sigma);
            (filtered, stamps.clone(), PoseSource::Filter, sigmas)
        }
    };
    let mut commands: Vec<Command> = Vec::new();
    for ((packet, time), period) in packets.zip::<Vec<Nanos>>(times).zip(periods(&stamps)) {
        let time = commands.last().map_or(time, |last| time.max(last.time));
        commands.push(Command { time, period, throttles: &packet.duties });
    }
    let pulses = vehicle.thrusters.iter().enumerate().map(|(index, thruster)| modulated(index, thruster, &commands));
    (Flight { poses, pulses: pulses.collect(), least_sigmas }, source)
}

/// Each command's period, as the median of the intervals about it, since a command may be lost.
fn periods(stamps: &[Nanos]) -> impl Iterator<Item = Nanos> {
    (0..stamps.len()).map(|index| {
        let near = &stamps[index.saturating_sub(2)..stamps.len().min(index + 4)];
        median(near.array_windows().map(|[earlier, later]| later - earlier)).unwrap_or_default()
    })
}

fn median(values: impl Iterator<Item = i64>) -> Option<i64> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

/// What the cameras' clock shows at the run's time 0, unless it does not keep time with the run.
fn clock_offset(stamps: &[Nanos], answered: &[i64]) -> Option<i64> {
    let offsets = || stamps.iter().zip(answered).map(|(stamp, answered)| answered.saturating_sub(*stamp));
    let offset = median(offsets())?;
    let agreeing = offsets().filter(|other| other.abs_diff(offset) < CLOCK_AGREEMENT as u64).count();
    (10 * agreeing >= 9 * stamps.len()).then_some(offset)
}

fn published_poses(messages: &Messages) -> Vec<PlanarPose> {
    let mut turned = 0.0;
    let pose = |(stamp, odometry): &(Nanos, Odometry)| {
        turned += wrap_angle(yaw(&odometry.attitude) - turned);
        PlanarPose { time: seconds(*stamp), position: odometry.position.xy(), yaw: turned, wheel_momentum: 0.0 }
    };
    messages.odometry.iter().map(pose).collect()
}

/// The cameras' frames within the flight, without repeats, and without those that the table's filter contradicts.
fn seen_poses(messages: &Messages, offset: i64, filtered: &[PlanarPose], mocap: &Mocap) -> Vec<PlanarPose> {
    let mut poses: Vec<PlanarPose> = Vec::new();
    for (stamp, frame) in &messages.frames {
        let (time, position): (_, Vector2<f64>) =
            (seconds(stamp.saturating_sub(offset)), frame.translation.vector.xy());
        let next = filtered.partition_point(|pose| pose.time < time);
        let Some((near, (_, motion))) = filtered.get(next).zip(messages.odometry.get(next)) else { continue };
        let turn = wrap_angle(yaw(&frame.rotation) - near.yaw);
        let is_plausible = near.time - time < TIMING_ERROR
            && (position - near.position).norm()
                < GATE * mocap.position_sigma.0 + TIMING_ERROR * motion.body_velocity.norm()
            && turn.abs() < GATE * mocap.attitude_sigma.0 + TIMING_ERROR * motion.rate.norm();
        if is_plausible && poses.last().is_none_or(|last| last.time < time && last.position != position) {
            poses.push(PlanarPose { time, position, yaw: near.yaw + turn, wheel_momentum: 0.0 });
        }
    }
    poses
}

fn add_wheel_momentum(poses: &mut [PlanarPose], messages: &Messages, vehicle: &Vehicle, mass: f64) {
    let (wheels, states) = (&vehicle.wheels, &messages.joint_states);
    for pose in poses {
        let next = states.partition_point(|(stamp, _)| seconds(*stamp) < pose.time);
        let speeds = states.get(next).or(states.last()).into_iter().flat_map(|(_, joints)| &joints.rates);
        pose.wheel_momentum =
            wheels.iter().zip(speeds).map(|(wheel, speed)| wheel.inertia.0 * wheel.axis.0.z * speed / mass).sum();
    }
}
