//! A run's true orbits and attitudes as CCSDS ephemeris messages, in their keyword form.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail, ensure};
use astrobed_bag::{InTimeOrder, Inventory, decode, msg};
use astrobed_gnc::time::Nanos;
use astrobed_messages::Topic;
use astrobed_results::RecordedRun;
use astrobed_scenario::{CentralBody, Date};
use jiff::{SignedDuration, Timestamp};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use crate::cli::terminal::print;

const KILOMETRE: f64 = 1e3;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Orbit,
    Attitude,
}

/// The file of one vehicle or target.
struct Ephemeris {
    kind: Kind,
    channel: usize,
    name: String,
    file: PathBuf,
}

/// What all of a run's bodies share.
struct World {
    epoch: Date,
    center: CentralBody,
}

/// Writes the messages within `stamps` of each body's true motion, or of those that are `named` if any is.
pub fn export(
    kind: Kind,
    (bag, inventory, run): (&Path, &Inventory, &RecordedRun),
    named: &[usize],
    stamps: &RangeInclusive<Nanos>,
    out: &Path,
) -> anyhow::Result<()> {
    let environment = &run.graph.scenario.missions[0].environment;
    let undated = || anyhow!("{}: its scenario has no `epoch`, which a CCSDS file needs", bag.display());
    let world = World { epoch: environment.epoch().ok_or_else(undated)?, center: environment.central_body };
    ensure!(
        kind == Kind::Attitude || world.center != CentralBody::None,
        "{}: its scenario has no central body, so it has no orbit",
        bag.display()
    );
    let mut ephemerides = ephemerides(kind, inventory, run, out);
    if let Some(&other) = named.iter().find(|&&channel| ephemerides.iter().all(|known| known.channel != channel)) {
        bail!("{} is not the true odometry of a vehicle or a target", inventory.topics[other].channel.topic);
    }
    ephemerides.retain(|ephemeris| named.is_empty() || named.contains(&ephemeris.channel));
    if let Some(taken) = ephemerides.iter().find(|ephemeris| ephemeris.file.exists()) {
        bail!("{} exists already: choose another folder, or remove it", taken.file.display());
    }
    let mut has_written = false;
    for ephemeris in &ephemerides {
        let each_state = |take: &mut dyn FnMut(Nanos, &[u8]) -> anyhow::Result<()>| {
            let mut records = InTimeOrder::of_channels(bag, inventory, |index| index == ephemeris.channel)?;
            while let Some(record) = records.next_record()? {
                if record.index == ephemeris.channel && stamps.contains(&record.stamp) {
                    take(record.stamp, record.data)?;
                }
            }
            anyhow::Ok(())
        };
        let (mut span, mut count) = (None, 0);
        each_state(&mut |stamp, _| {
            (span, count) = (Some([span.map_or(stamp, |[first, _]: [Nanos; 2]| first), stamp]), count + 1);
            Ok(())
        })?;
        let Some(span) = span else { continue };
        fs::create_dir_all(out).with_context(|| out.display().to_string())?;
        let name = || ephemeris.file.display().to_string();
        let mut file = BufWriter::new(File::create_new(&ephemeris.file).with_context(name)?);
        let mut write = || {
            file.write_all(ephemeris.header(&world, span)?.as_bytes())?;
            each_state(&mut |stamp, cdr| {
                Ok(writeln!(file, "{} {}", world.date(stamp)?, kind.values(&decode(cdr)?)?)?)
            })?;
            file.write_all(if kind == Kind::Attitude { b"DATA_STOP\n" } else { b"" })?;
            anyhow::Ok(file.flush()?)
        };
        // Half an ephemeris would pass for a whole one.
        write().inspect_err(|_| drop(fs::remove_file(&ephemeris.file))).with_context(name)?;
        print(format!("{}: {count} states", name()))?;
        has_written = true;
    }
    ensure!(has_written, "{} has no true odometry in that time", bag.display());
    Ok(())
}

fn ephemerides(kind: Kind, inventory: &Inventory, run: &RecordedRun, out: &Path) -> Vec<Ephemeris> {
    let (mut all, suffix) = (Vec::new(), if kind == Kind::Orbit { "oem" } else { "aem" });
    for mission in &run.graph.scenario.missions {
        for (topic, role) in [(Topic::Odometry, ""), (Topic::TargetOdometry, " target")] {
            let topic = format!("{}{}{}", run.namespace, mission.prefix, topic.name());
            // A value is one line of ASCII.
            let name = format!("{:.60}{role}", mission.name).replace(|c: char| !(' '..='~').contains(&c), "_");
            let file = out.join(format!("{}.{suffix}", super::file_stem(&topic)));
            all.extend(inventory.find(&topic).next().map(|channel| Ephemeris { kind, channel, name, file }));
        }
    }
    all
}

impl World {
    fn date(&self, stamp: Nanos) -> anyhow::Result<String> {
        let date = self.epoch.0.checked_add(SignedDuration::from_nanos(stamp))?;
        Ok(date.strftime("%Y-%m-%dT%H:%M:%S.%6f").to_string())
    }
}

impl Ephemeris {
    fn header(&self, world: &World, [first, last]: [Nanos; 2]) -> anyhow::Result<String> {
        let (center, frame) = match world.center {
            CentralBody::Earth => ("CENTER_NAME = EARTH\n", "GCRF"),
            CentralBody::Sun => ("CENTER_NAME = SUN\n", "ICRF"),
            CentralBody::None => ("", "ICRF"),
        };
        let (version, frames, data) = match self.kind {
            Kind::Orbit => ("OEM_VERS = 2.0", format!("REF_FRAME = {frame}"), "META_STOP\n"),
            Kind::Attitude => (
                "AEM_VERS = 1.0",
                format!("REF_FRAME_A = {frame}\nREF_FRAME_B = SC_BODY_1\nATTITUDE_DIR = A2B"),
                "ATTITUDE_TYPE = QUATERNION\nQUATERNION_TYPE = LAST\nMETA_STOP\n\nDATA_START",
            ),
        };
        let (now, name) = (Timestamp::now().strftime("%Y-%m-%dT%H:%M:%S"), &self.name);
        let (start, stop) = (world.date(first)?, world.date(last)?);
        Ok(format!(
            "CCSDS_{version}\nCREATION_DATE = {now}\nORIGINATOR = astrobed\n\n\
             META_START\nOBJECT_NAME = {name}\nOBJECT_ID = UNKNOWN\n{center}{frames}\n\
             TIME_SYSTEM = UTC\nSTART_TIME = {start}\nSTOP_TIME = {stop}\n{data}\n"
        ))
    }
}

impl Kind {
    /// The standard allows a number 16 digits.
    fn values(self, state: &msg::Odometry) -> anyhow::Result<String> {
        let (pose, velocity) = (&state.pose.pose, &state.twist.twist.linear);
        let (place, turn) = (&pose.position, &pose.orientation);
        let attitude = UnitQuaternion::new_normalize(Quaternion::new(turn.w, turn.x, turn.y, turn.z));
        let velocity = attitude * Vector3::new(velocity.x, velocity.y, velocity.z);
        let values = match self {
            Self::Orbit => {
                [place.x, place.y, place.z, velocity.x, velocity.y, velocity.z].map(|si| si / KILOMETRE).into()
            }
            // The turn from frame A to frame B has the numbers of ours, which takes body vectors into inertial axes.
            Self::Attitude => attitude.coords.as_slice().to_vec(),
        };
        ensure!(values.iter().all(|value| value.is_finite()), "a recorded state is not finite");
        Ok(values.iter().map(|value| format!("{value:.15e}")).collect::<Vec<_>>().join(" "))
    }
}
