//! The messages of a bag that bear on a fit.

use std::path::Path;

use anyhow::{Context, anyhow};
use astrobed_bag::{Reader, Record, decode};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::ros::ActuatorCommand;
use astrobed_messages::{JointStates, Kind, Odometry, Payload, Throttles, Topic};
use astrobed_results::{RecordedRun, qualified};
use astrobed_scenario::Mission;
use astrobed_scenario::table::Table;
use astrobed_table::recorded_pose;
use nalgebra::Isometry3;

/// Each list is in the order of its stamps.
#[derive(Default)]
pub struct Messages {
    pub odometry: Vec<(Nanos, Odometry)>,
    pub joint_states: Vec<(Nanos, JointStates)>,
    pub throttles: Vec<(Nanos, Throttles)>,
    /// The last packet of each command that a table took while it was armed.
    pub packets: Vec<ActuatorCommand>,
    /// The body's poses as the cameras saw them, with the cameras' own stamps, in the order of arrival.
    pub frames: Vec<(i64, Isometry3<f64>)>,
}

impl Messages {
    /// Those stamped after `until` are left out.
    pub fn read(bag: &Path, run: &RecordedRun, mission: &Mission, until: Nanos) -> anyhow::Result<Self> {
        let (mut reader, mut messages) = (Reader::open(bag)?, Self::default());
        while let Some(record) = reader.next_record()? {
            if record.stamp <= until {
                let place = || format!("{} at {} s", record.channel.topic, seconds(record.stamp));
                messages.take(&record, run, mission).with_context(place)?;
            }
        }
        // The last may be braking already.
        messages.packets.pop();
        Ok(messages)
    }

    fn take(&mut self, record: &Record, run: &RecordedRun, mission: &Mission) -> anyhow::Result<()> {
        let is_of_cameras = |table: &&Table| record.channel.topic == qualified(&run.namespace, table.pose_topic());
        if let Some(table) = mission.table.as_ref().filter(is_of_cameras) {
            self.frames.extend(recorded_pose(table, &record.channel.kind.name, record.data));
        }
        let Some(topic) = run.relative(&record.channel.topic) else { return Ok(()) };
        if topic == Topic::Odometry.name() {
            push(&mut self.odometry, Kind::Odometry, record, mission)?;
        } else if topic == Topic::JointStates.name() {
            push(&mut self.joint_states, Kind::JointStates, record, mission)?;
        } else if topic == Topic::Throttles.name() {
            push(&mut self.throttles, Kind::Throttles, record, mission)?;
        } else if mission.table.as_ref().is_some_and(|table| topic == table.actuator_topic()) {
            self.take_packet(decode(record.data)?);
        }
        Ok(())
    }

    /// A command may come as two topics, so its first packet need not have its duties yet.
    fn take_packet(&mut self, packet: ActuatorCommand) {
        let stamp = packet.header.stamp.nanos();
        // Before the first command, and in a valve check, packets answer no pose.
        if packet.armed && (packet.measured.nanos() != 0 || stamp != 0) {
            self.packets.pop_if(|last| last.header.stamp.nanos() == stamp);
            let is_later = self.packets.last().is_none_or(|last| last.header.stamp.nanos() < stamp);
            self.packets.extend(is_later.then_some(packet));
        }
    }
}

fn push<T: Payload + Clone>(
    list: &mut Vec<(Nanos, T)>,
    kind: Kind,
    record: &Record,
    mission: &Mission,
) -> anyhow::Result<()> {
    let value = kind.decode(&mission.layout, record.data).map_err(|cause| anyhow!(cause))?;
    let is_later = list.last().is_none_or(|(last, _)| *last < record.stamp);
    list.extend(T::inside(&value).filter(|_| is_later).map(|value| (record.stamp, value.clone())));
    Ok(())
}
