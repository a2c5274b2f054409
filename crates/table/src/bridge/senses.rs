//! The cameras' and the IMU's messages, and what is told of them afterwards.

use astrobed_gnc::mocap::Reading;
use astrobed_gnc::time::Nanos;

use super::{Bridge, Target};
use crate::pose::{Body, PoseType};
use crate::safety::State;

/// What the IMU did while the actuators were live.
#[derive(Default)]
pub(super) struct ImuRecord {
    is_in_dropout: bool,
    dropouts: u64,
    /// The first.
    fault: Option<String>,
}

impl Bridge {
    /// Takes a message from motion capture, or says what is wrong with it.
    pub fn see(&mut self, now: Nanos, body: Body, kind: PoseType, cdr: &[u8]) -> Result<(), String> {
        let is_live = self.state.is_live();
        match (body, &mut self.target) {
            (Body::Vehicle, _) => {
                let sighting = self.vehicle.see(now, kind, cdr, is_live)?.filter(|_| is_live);
                sighting.into_iter().for_each(|sighting| self.trail.see(sighting));
                Ok(())
            }
            (Body::Target, Target::Tracked(target)) => target.see(now, kind, cdr, is_live).map(drop),
            (Body::Target, Target::Virtual(_)) => Err("the target is virtual".to_owned()),
        }
    }

    /// Takes a `sensor_msgs/Imu`, or says what is wrong with it.
    pub fn sense(&mut self, now: Nanos, cdr: &[u8]) -> Result<(), String> {
        self.vehicle.sense(now, cdr)
    }

    /// The estimated biases of an IMU that is in use.
    pub fn imu_biases(&self, now: Nanos) -> Option<Reading> {
        self.vehicle.check_imu(now).ok().flatten()
    }

    /// For `/diagnostics`.
    pub fn counts(&self) -> Vec<(&'static str, u64)> {
        let (counts, dropouts) = (self.vehicle.filter.counts(), self.imu_record.dropouts);
        let of_imu = self.mission.table.iter().flat_map(|table| &table.imu).map(|_| ("dropouts", dropouts));
        [("frames", counts.frames), ("outliers", counts.outliers), ("gaps", counts.gaps)]
            .into_iter()
            .chain(of_imu)
            .collect()
    }

    /// What broke no rule, but whoever reads the run's results should know.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let ImuRecord { dropouts, fault, .. } = &self.imu_record;
        let times = if *dropouts == 1 { "once".to_owned() } else { format!("{dropouts} times") };
        let dropouts = (*dropouts > 0).then(|| format!("the cameras dropped out {times}, and the IMU stood in"));
        let is_real = self.mission.table.iter().any(|table| table.hardware.is_some());
        let unbroken = (is_real && self.mission.faults.iter().any(|fault| fault.is_of_actuator())).then(|| {
            "only table_emulator breaks wheels and thrusters, so on hardware those faults did nothing".to_owned()
        });
        dropouts
            .into_iter()
            .chain(fault.as_ref().map(|fault| format!("it flew on the cameras alone: {fault}")))
            .chain(unbroken)
    }

    pub(super) fn follow_imu(&mut self, now: Nanos) {
        let (record, is_live) = (&mut self.imu_record, self.state.is_live());
        let was_in_dropout = std::mem::replace(&mut record.is_in_dropout, is_live && self.vehicle.is_in_dropout(now));
        record.dropouts += u64::from(record.is_in_dropout && !was_in_dropout);
        if self.state == State::Armed && record.fault.is_none() {
            record.fault = self.vehicle.check_imu(now).err().map(|breach| breach.cause);
        }
    }
}
