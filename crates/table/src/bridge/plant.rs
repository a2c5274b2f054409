//! The bridge as the run sees it: a plant's topics out, and commands in.

use std::collections::VecDeque;

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{Odometry, TargetOdometry, Topic, VehicleBus};
use astrobed_runtime::Step;
use astrobed_scenario::Vehicle;
use astrobed_sim::plant::Motion;

use super::{Bridge, Target};
use crate::safety::{Breach, Rule, State};

/// How much longer a topic's first command may take, since ROS cannot say when a user's node has found its inputs.
/// Until then nothing is driven.
const DISCOVERY: Nanos = 5 * SECOND;

/// The controller's commands, and whether they keep coming.
pub(super) struct Commands {
    timeout: Nanos,
    /// Each topic that the vehicle needs, its latest stamp, and when that came.
    topics: Vec<(Topic, Option<Nanos>, Nanos)>,
    /// `None` before the run, and while the controller sleeps.
    period: Option<Nanos>,
    /// The stamps that a fresh command may bear, each with the cameras' stamp on its pose.
    recent: VecDeque<(Nanos, i64)>,
    pub answered: (Nanos, i64),
}

impl Commands {
    pub fn new(vehicle: &Vehicle, timeout: Nanos) -> Self {
        let needed = [(Topic::Throttles, vehicle.thrusters.len()), (Topic::JointTorques, vehicle.wheels.len())];
        let topics = needed.into_iter().filter(|(_, count)| *count > 0).map(|(topic, _)| (topic, None, 0)).collect();
        Self { timeout, topics, period: None, recent: VecDeque::new(), answered: (0, 0) }
    }

    pub fn check(&self, now: Nanos) -> Result<(), Breach> {
        self.topics.iter().try_for_each(|(topic, latest, came)| {
            let timeout = self.timeout + if latest.is_none() { DISCOVERY } else { 0 };
            Rule::CommandTimeout.require(self.period.is_none() || now - came <= timeout, || {
                format!("nothing fresh on {} for {} s", topic.name(), seconds(timeout))
            })
        })
    }
}

impl Bridge {
    /// Publishes the plant's topics for a stamp that is `lead` after `now`. Of what it cannot see, it says nothing.
    pub fn step(&mut self, now: Nanos, lead: Nanos, step: &mut Step) {
        let ports = self.ports;
        self.expect_commands(now, step);
        let Ok(motion) = self.vehicle.motion(now, lead) else { return };
        ports.mark(&self.mission.faults, step);
        *step.publish(ports.odometry) = Odometry::of(&motion);
        match &mut self.target {
            // A virtual target must not take on the noise in the vehicle's velocity.
            Target::Virtual(flight) => flight.step(&ports, step, &Motion { velocity: Default::default(), ..motion }),
            Target::Tracked(tracker) => {
                if let Ok(target) = tracker.motion(now, lead) {
                    *step.publish(ports.target_odometry) = TargetOdometry(Odometry::of(&target));
                }
            }
        }
        for (angle, speed) in self.wheel_angles.iter_mut().zip(&self.wheel_speeds) {
            *angle = astrobed_gnc::attitude::wrap_angle(*angle + speed * step.elapsed);
        }
        let joints = step.publish(ports.joint_states);
        joints.angles.clone_from(&self.wheel_angles);
        joints.rates.clone_from(&self.wheel_speeds);
        joints.torques.clone_from(&self.drive.command.wheel_torques);
        step.publish(ports.propulsion).thrusts = self.drive.thrusts();
    }

    /// Takes whatever commands on the bus are new. One that answers a pose older than the time-out is not fresh.
    ///
    /// Gives whether one was late: that is, it came when the next was already due.
    pub fn take_commands(&mut self, now: Nanos, bus: VehicleBus) -> bool {
        let (commands, mut is_late) = (&mut self.commands, false);
        let Some(period) = commands.period else { return false };
        for (topic, latest, came) in &mut commands.topics {
            let new = bus.stamp(*topic).filter(|&stamp| Some(stamp) > *latest);
            let Some(&answered) = new.and_then(|new| commands.recent.iter().rfind(|(stamp, _)| *stamp <= new)) else {
                continue;
            };
            (*latest, *came, commands.answered) = (new, now, answered);
            is_late |= commands.recent.back().is_some_and(|(stamp, _)| stamp - answered.0 >= period);
            match (self.state, *topic, bus.throttles(), bus.joint_torques()) {
                (State::Armed, Topic::Throttles, Some(duties), _) => self.drive.command_valves(now, &duties.0, period),
                (State::Armed, Topic::JointTorques, _, Some(torques)) => self.drive.command_wheels(&torques.0),
                _ => continue,
            }
            self.next_packet = now;
        }
        is_late
    }

    fn expect_commands(&mut self, now: Nanos, step: &Step) {
        let commands = &mut self.commands;
        let period = step.period_of(self.ports.throttles).or(step.period_of(self.ports.joint_torques));
        match (std::mem::replace(&mut commands.period, period), period) {
            (None, Some(_)) => commands.topics.iter_mut().for_each(|(_, _, came)| *came = now),
            (Some(_), None) if self.state == State::Armed => self.drive.shut(now),
            _ => {}
        }
        commands.recent.push_back((step.now, self.vehicle.stamp));
        while commands.recent.front().is_some_and(|(stamp, _)| step.now - stamp > commands.timeout) {
            commands.recent.pop_front();
        }
    }
}
