//! What stands between a controller and a table.

mod guard;
mod operator;
mod plant;
mod senses;

use std::collections::VecDeque;
use std::sync::Arc;

use astrobed_components::{PlantPorts, TargetFlight};
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_runtime::Graph;
use astrobed_scenario::Mission;
use astrobed_scenario::table::{Serial, TargetSource};

use crate::agreement::Agreement;
use crate::brake::{Brake, Braking};
use crate::drive::Drive;
use crate::limits::Limits;
use crate::packet::{Kind, Packet, Parser};
use crate::partners::Partners;
use crate::pose::Body;
use crate::safety::{Breach, Request, State};
use crate::tracker::Tracker;
use crate::trail::Trail;
use crate::valve_check::{Findings, ValveCheck};
use plant::Commands;
use senses::ImuRecord;

/// The longest time between packets: a fifth of the receiver's time-out.
const HEARTBEAT: Nanos = SECOND / 50;
/// A wait between two updates that only a stall of this process can explain.
const HELD_UP: Nanos = SECOND / 20;

#[derive(Debug, Clone, PartialEq)]
pub struct Command {
    pub duties: Vec<f64>,
    pub wheel_torques: Vec<f64>,
}

impl Command {
    pub(crate) fn idle(valves: usize, wheels: usize) -> Self {
        Self { duties: vec![0.0; valves], wheel_torques: vec![0.0; wheels] }
    }
}

/// What is to go to the actuators now.
#[derive(Debug, Clone)]
pub struct Output {
    pub packet: Packet,
    pub duties: Vec<f64>,
    /// Of the latest command.
    pub stamp: Nanos,
    /// The cameras' stamp on the pose that it answers.
    pub measured: i64,
}

/// Where the actuators' feedback comes from.
enum Feedback {
    Receiver(Parser),
    WheelTopic,
    None,
}

enum Target {
    Tracked(Box<Tracker>),
    Virtual(Box<TargetFlight>),
}

pub struct Bridge {
    mission: Arc<Mission>,
    ports: PlantPorts,
    vehicle: Tracker,
    target: Target,
    imu_record: ImuRecord,
    partners: Partners,
    /// The latest request that an operator made here and that is for the partners too, and their count.
    order: Option<(u64, Request)>,
    limits: Limits,
    brake: Brake,
    braking: Braking,
    drive: Drive,
    trail: Trail,
    agreement: Agreement,
    check: Option<ValveCheck>,
    findings: Option<Findings>,
    commands: Commands,
    feedback: Feedback,
    /// When it last came, and when the receiver last agreed on being armed.
    heard: Option<Nanos>,
    agreed: Nanos,
    wheel_speeds: Vec<f64>,
    wheel_angles: Vec<f64>,
    state: State,
    breaches: Vec<Breach>,
    /// A breach which shows that the table is not as its files say.
    doubt: Option<Breach>,
    last_update: Nanos,
    /// When the latest long wait between two updates ended, and its length.
    held_up: Option<(Nanos, Nanos)>,
    is_over: bool,
    next_brake: Nanos,
    next_packet: Nanos,
    sequence: u32,
    /// The sequence and time of each packet that may still be answered.
    sent: VecDeque<(u32, Nanos)>,
}

/// Each command may come as two topics, and each may make a packet.
fn check_baud(serial: &Serial, graph: &Graph, vehicle: usize) -> Result<(), String> {
    const BITS_A_BYTE: f64 = 10.0;
    let mission = &graph.scenario.missions[vehicle];
    let rate = graph.command_periods(vehicle).map(|period| 2.0 / seconds(period)).fold(0.0, f64::max)
        + 1.0 / seconds(HEARTBEAT);
    let needed = (BITS_A_BYTE * rate * Parser::new(Kind::Command, &mission.vehicle).packet_length() as f64).ceil();
    if f64::from(serial.baud) < needed {
        return Err(format!(
            "{}: table.hardware.serial.baud is {}, and the packets need {needed}",
            mission.name, serial.baud
        ));
    }
    Ok(())
}

impl Bridge {
    /// For the scenario's vehicle of this `index`.
    pub fn new(graph: &Graph, index: usize) -> Result<Self, String> {
        crate::check_sharing(&graph.scenario)?;
        let mission = &graph.scenario.missions[index];
        let ((table, bearing), vehicle) = (crate::table_of(mission)?, &mission.believed.vehicle);
        table
            .hardware
            .iter()
            .flat_map(|hardware| &hardware.serial)
            .try_for_each(|serial| check_baud(serial, graph, index))?;
        let feedback = match &table.hardware {
            Some(hardware) if hardware.wheel_topic.is_some() => Feedback::WheelTopic,
            Some(hardware) if hardware.serial.is_none() && hardware.udp.is_none() => Feedback::None,
            _ => Feedback::Receiver(Parser::new(Kind::Status, vehicle)),
        };
        Ok(Self {
            mission: mission.clone(),
            ports: PlantPorts::of(graph, index)?,
            vehicle: Tracker::new(table, Body::Vehicle, bearing),
            target: match table.target {
                TargetSource::Tracked => Target::Tracked(Box::new(Tracker::new(table, Body::Target, bearing))),
                TargetSource::Virtual => Target::Virtual(Box::new(TargetFlight::new(mission))),
            },
            imu_record: ImuRecord::default(),
            partners: Partners::new(graph, index)?,
            order: None,
            limits: Limits::new(table, bearing),
            brake: Brake::of(graph, index)?,
            braking: Braking::default(),
            drive: Drive::new(vehicle, bearing),
            trail: Trail::new(vehicle.configuration().center_of_mass()),
            agreement: Agreement::new(table, bearing, vehicle),
            check: None,
            findings: None,
            commands: Commands::new(
                vehicle,
                table.command_timeout(graph.command_periods(index).max().unwrap_or_default()),
            ),
            feedback,
            heard: None,
            agreed: 0,
            wheel_speeds: vec![0.0; vehicle.wheels.len()],
            wheel_angles: vec![0.0; vehicle.wheels.len()],
            state: State::Disarmed,
            breaches: Vec::new(),
            doubt: None,
            last_update: 0,
            held_up: None,
            is_over: false,
            next_brake: 0,
            next_packet: 0,
            sequence: 0,
            sent: VecDeque::new(),
        })
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// What took control away since it was last armed, and then whatever else went wrong.
    pub fn breaches(&self) -> &[Breach] {
        &self.breaches
    }

    /// Takes bytes from the receiver.
    pub fn hear(&mut self, now: Nanos, bytes: &[u8]) {
        let Feedback::Receiver(parser) = &mut self.feedback else { return };
        let Some(status) = bytes.iter().filter_map(|&byte| parser.take(byte)).last() else { return };
        // A link that queues packets is as bad as one that loses them.
        let Some(&(_, sent)) = self.sent.iter().rfind(|(sequence, _)| *sequence == status.sequence) else { return };
        if status.armed == self.state.is_live() {
            self.agreed = now;
        }
        self.measure_wheels(sent, status.wheels);
    }

    /// One speed for each wheel.
    pub fn measure_wheels(&mut self, now: Nanos, speeds: Vec<f64>) {
        (self.heard, self.wheel_speeds) = (Some(now), speeds);
    }

    /// Keeps the rules, and gives what is to be sent. Call it after any message, and every few milliseconds without.
    pub fn update(&mut self, now: Nanos) -> Option<Output> {
        self.look_back(now);
        self.follow_imu(now);
        self.guard(now);
        let is_news = self.drive.update(now, &self.wheel_speeds);
        let open = self.drive.open_for.iter().map(|&open_for| f64::from(open_for > 0.0));
        let effort = self.vehicle.motion(now, 0).map(|motion| self.drive.effort(open, &motion, &self.wheel_speeds));
        self.vehicle.filter.accelerate(seconds(now), effort.unwrap_or_default().acceleration());
        if !is_news && now < self.next_packet {
            return None;
        }
        (self.next_packet, self.sequence) = (now + HEARTBEAT, self.sequence.wrapping_add(1));
        self.sent.retain(|(_, sent)| now - sent <= guard::FEEDBACK_TIMEOUT);
        self.sent.push_back((self.sequence, now));
        let Command { duties, wheel_torques: wheels } = self.drive.command.clone();
        let (sequence, open_for) = (self.sequence, self.drive.open_for.clone());
        let (stamp, measured) = self.commands.answered;
        Some(Output {
            packet: Packet { sequence, armed: self.state.is_live(), open_for, wheels },
            duties,
            stamp,
            measured,
        })
    }

    /// Notes what the actuators have done since the last update.
    fn look_back(&mut self, now: Nanos) {
        let interval = now - std::mem::replace(&mut self.last_update, now);
        if interval > HELD_UP {
            self.held_up = Some((now, interval));
        }
        if !self.state.is_live() || interval <= 0 {
            return;
        }
        let Ok(motion) = self.vehicle.motion(now, 0) else { return };
        let open_times = self.drive.open_times(seconds(interval));
        let shares = open_times.iter().map(|open| open / seconds(interval));
        self.trail.extend(seconds(now), &self.drive.effort(shares, &motion, &self.wheel_speeds));
        self.check.iter_mut().for_each(|check| check.count(&open_times));
    }
}
