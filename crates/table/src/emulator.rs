//! A table that takes actuator packets and gives motion capture and an IMU's readings, and nothing else.

use std::collections::VecDeque;

use astrobed_components::ActuatorFaults;
use astrobed_document::units::Span;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::Announcement;
use astrobed_scenario::Mission;
use astrobed_scenario::table::{Table, TargetSource};
use astrobed_sim::plant::{Inputs, Motion, Plant};
use astrobed_sim::random::Stream;
use nalgebra::{Isometry3, Vector3};

use crate::imu::ImuModel;
use crate::packet::{Kind, Packet};
use crate::pose::{Body, Mounting, pose_stamped};
use crate::receiver::Receiver;

const STEP: Nanos = SECOND / 1000;

/// A frame of one body.
#[derive(Debug, Clone)]
pub struct Shot {
    pub body: Body,
    due: Nanos,
    pose: Isometry3<f64>,
}

impl Shot {
    /// As a `PoseStamped`.
    pub fn message(&self, stamp: i64) -> Vec<u8> {
        pose_stamped(stamp, &self.pose)
    }
}

/// What only an emulator can know.
#[derive(Debug, Clone, PartialEq)]
pub struct Truth {
    pub motion: Motion,
    /// Of the packet in force.
    pub sequence: u32,
    pub armed: bool,
    /// Bit n is set if valve n has been open since the truth was last taken.
    pub open_valves: u32,
    /// The largest.
    pub wheel_torque: f64,
    pub discarded_bytes: u64,
}

pub struct Emulator {
    table: Table,
    plant: Plant,
    target: Option<Plant>,
    receiver: Receiver,
    time: Nanos,
    /// Until then the vehicle is held, as by a hand.
    first_armed: Option<Nanos>,
    /// When each valve shuts, as the valves have it, and then the changes that are on their way to them.
    closing_times: VecDeque<(Nanos, Vec<Nanos>)>,
    throttles: Vec<f64>,
    open_valves: u32,
    next_exposure: Nanos,
    poses: [Isometry3<f64>; 2],
    shots: VecDeque<Shot>,
    noise: Stream,
    imu: Option<ImuModel>,
    faults: Option<ActuatorFaults>,
    /// The index and start of the present phase, and of the last that was announced.
    phases: [(usize, Nanos); 2],
}

impl Emulator {
    pub fn new(mission: &Mission) -> Result<Self, String> {
        let Mission { name, vehicle, environment, start, .. } = mission;
        let (table, _) = crate::table_of(mission)?;
        let (motion, (angles, rates)) = (start.motion(environment.central_body), start.joints(vehicle));
        if motion.velocity.norm() + motion.rate.norm() > 0.0 {
            return Err(format!("{name}: start.velocity and start.rate must be zero: a table is armed at rest"));
        }
        let target = mission.target.as_ref().filter(|_| table.target == TargetSource::Tracked);
        Ok(Self {
            table: table.clone(),
            plant: Plant::new(&vehicle.plant(), &environment.surroundings(), &motion, &angles, &rates),
            target: target.map(|target| target.plant(environment, &motion)),
            receiver: Receiver::new(vehicle),
            time: 0,
            first_armed: None,
            closing_times: VecDeque::from([(0, vec![0; vehicle.thrusters.len()])]),
            throttles: vec![0.0; vehicle.thrusters.len()],
            open_valves: 0,
            next_exposure: 0,
            poses: Default::default(),
            shots: VecDeque::new(),
            noise: Stream::new(mission.seed, "emulator/mocap"),
            imu: ImuModel::new(mission, &motion),
            faults: ActuatorFaults::new(mission),
            phases: Default::default(),
        })
    }

    /// Takes bytes that have come at `now`, and gives the answer to any packet among them.
    pub fn hear(&mut self, now: Nanos, bytes: &[u8]) -> Option<Vec<u8>> {
        self.advance(now);
        bytes.iter().filter(|&&byte| self.receiver.take(now, byte)).last()?;
        self.closing_times.push_back((now, self.receiver.closing_times().collect()));
        let Packet { sequence, armed, .. } = self.receiver.packet;
        self.first_armed = self.first_armed.or(armed.then_some(now));
        let wheels = self.plant.joint_rates().to_vec();
        Some(Packet { sequence, armed, open_for: Vec::new(), wheels }.encode(Kind::Status))
    }

    /// Tells it of the run's phases, by which faults may be timed.
    pub fn announce(&mut self, next: &Announcement) {
        self.phases[1] = (next.index, next.start);
    }

    /// A frame that is due for publishing at `now`.
    pub fn shot(&mut self, now: Nanos) -> Option<Shot> {
        self.advance(now);
        self.shots.front().filter(|shot| shot.due <= now)?;
        self.shots.pop_front()
    }

    /// A `sensor_msgs/Imu` that is due for publishing at `now`, stamped by a clock that read `epoch` at 0.
    pub fn imu_message(&mut self, now: Nanos, epoch: i64) -> Option<Vec<u8>> {
        self.advance(now);
        self.imu.as_mut()?.take(now, epoch)
    }

    /// When there is next something to do.
    pub fn next_event(&self) -> Nanos {
        let reading = self.imu.as_ref().and_then(|imu| Some(imu.readings.front()?.0));
        self.shots.front().map(|shot| shot.due).into_iter().chain(reading).fold(self.next_measurement(), Nanos::min)
    }

    fn next_measurement(&self) -> Nanos {
        self.imu.as_ref().map_or(self.next_exposure, |imu| imu.next_reading.min(self.next_exposure))
    }

    fn has_come(&self, after_arming: Option<Span>) -> bool {
        after_arming.zip(self.first_armed).is_some_and(|(after, armed)| self.time >= armed + after.0)
    }

    pub fn take_truth(&mut self) -> Truth {
        let packet = &self.receiver.packet;
        Truth {
            motion: self.plant.motion(),
            sequence: packet.sequence,
            armed: packet.armed,
            open_valves: std::mem::take(&mut self.open_valves),
            wheel_torque: packet.wheels.iter().fold(0.0, |largest, torque| torque.abs().max(largest)),
            discarded_bytes: self.receiver.parser.discarded,
        }
    }

    fn advance(&mut self, now: Nanos) {
        loop {
            let end = (self.time + STEP).min(self.next_measurement());
            if end > now {
                return;
            }
            self.move_until(end);
            if end == self.next_exposure {
                self.expose();
            }
            let is_cut = self.has_come(self.table.emulator.imu.cut_after);
            if let Some(imu) = self.imu.as_mut().filter(|imu| end == imu.next_reading) {
                imu.measure(&self.plant.motion(), is_cut);
            }
        }
    }

    fn move_until(&mut self, end: Nanos) {
        let (lag, step) = (self.table.emulator.valve_lag.0, end - self.time);
        let from = std::mem::replace(&mut self.time, end) - lag;
        self.receiver.keep_timeout(end);
        if step == 0 {
            return;
        }
        while self.closing_times.get(1).is_some_and(|(since, _)| *since <= from) {
            self.closing_times.pop_front();
        }
        self.throttles.fill(0.0);
        for (index, (since, closing_times)) in self.closing_times.iter().enumerate() {
            let until = self.closing_times.get(index + 1).map_or(Nanos::MAX, |(next, _)| *next).min(from + step);
            for (valve, (throttle, closes)) in self.throttles.iter_mut().zip(closing_times).enumerate() {
                let open = (until.min(*closes) - from.max(*since)).max(0);
                *throttle += open as f64 / step as f64;
                self.open_valves |= u32::from(open > 0) << valve;
            }
        }
        if let Some(armed) = self.first_armed {
            let (joint_torques, throttles) = (&self.receiver.packet.wheels[..], &self.throttles[..]);
            let mut inputs = Inputs { joint_torques, throttles, ..Inputs::default() };
            if let Some(faults) = &mut self.faults {
                // The run begins when the table is armed.
                let now = end - step - armed;
                self.phases[0] = self.phases[usize::from(self.phases[1].1 <= now)];
                faults.follow(now, self.phases[0]);
                self.plant.hinder_wheels(faults.frictions());
                (inputs.joint_torques, inputs.throttles) = faults.apply(inputs.joint_torques, inputs.throttles);
            }
            self.plant.step(&inputs, seconds(step));
        }
        self.target.iter_mut().for_each(|target| target.step(&Inputs::default(), seconds(step)));
    }

    fn expose(&mut self) {
        let (mocap, settings) = (&self.table.mocap, &self.table.emulator);
        self.next_exposure += settings.period.0;
        let cut_until = settings.cut_after.zip(settings.cut_for).map(|(after, length)| Span(after.0 + length.0));
        let is_cut = self.has_come(settings.cut_after) && !self.has_come(cut_until);
        let is_frozen = self.has_come(settings.freeze_after);
        let bodies =
            [(Body::Vehicle, &self.plant)].into_iter().chain(self.target.iter().map(|plant| (Body::Target, plant)));
        for ((body, plant), pose) in bodies.zip(&mut self.poses) {
            let mut noise = |sigma: f64| Vector3::from_fn(|_, _| sigma * self.noise.normal());
            let error = Isometry3::new(noise(mocap.position_sigma.0), noise(mocap.attitude_sigma.0));
            if !is_frozen {
                let Motion { position, attitude, .. } = plant.motion();
                *pose = Mounting::new(mocap, body).seen_pose(&Isometry3::from_parts(position.into(), attitude)) * error;
            }
            if self.noise.uniform() >= settings.dropout.0 && !is_cut {
                self.shots.push_back(Shot { body, due: self.time + settings.delay.0, pose: *pose });
            }
        }
    }
}
