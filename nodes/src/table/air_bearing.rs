//! `air_bearing`: a table in the plant's place. One thread takes messages, keeps the rules and sends packets.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use astrobed_bag::Message;
use astrobed_bag::msg::JointState;
use astrobed_gnc::time::Nanos;
use astrobed_lockstep::{Inbox, LONGEST_WAIT, Link, Participant, StallTimer, Turn};
use astrobed_messages::ros::{NodeStatus, Pace};
use astrobed_messages::{JointStates, Kind, Layout, Payload};
use astrobed_runtime::Pacing;
use astrobed_runtime::Stop;
use astrobed_runtime::cpu_time::process_cpu_seconds;
use astrobed_table::desk::Outcome;
use astrobed_table::port::Port;
use astrobed_table::safety::{Request, State};
use astrobed_table::{Bridge, table_of};
use r2r::QosProfile;

use super::operator::Services;
use super::outputs::Outputs;
use super::partners::Partners;
use super::sensors::Sensors;
use super::{BRIDGE, since};
use crate::component::{connect, outlive};
use crate::every::Every;
use crate::link::RosLink;
use crate::member::Member;
use crate::wire::{Inlet, PACE_TOPIC};

/// Bounds how late a time-out is noticed, or a pulse begun after a valve's gap.
const LONGEST_SPIN: Duration = Duration::from_millis(4);
/// Bounds how late a pose is noticed whose message does not end a spin.
const POLLING_SPIN: Duration = Duration::from_millis(1);
/// A burst of frames is taken whole before the next step, but a flood cannot hold it up.
const MOST_FRAMES: usize = 64;
const PROMPT_PERIOD: Duration = Duration::from_secs(3);

struct AirBearing<'a> {
    link: &'a mut RosLink,
    participant: Participant,
    /// With its vehicle's, if there are several.
    name: String,
    vehicle: usize,
    bridge: Bridge,
    sensors: Sensors,
    partners: Partners,
    wheels: Option<Inlet>,
    services: Services,
    outputs: Outputs,
    layout: Layout,
    began: Instant,
    suspended: Arc<AtomicBool>,
    /// Whether the last step was late, so that the next may be due already.
    is_behind: bool,
}

pub fn run(member: &mut Member) -> anyhow::Result<u8> {
    let outcome = serve(member);
    let Member { id, link, options, .. } = member;
    let prefix = &options.graph.mission(*id).prefix;
    // A launch outlives one of several bridges, so the recorder must be told to end the run, and why.
    if let Err(error) = &outcome
        && !prefix.is_empty()
        && error.downcast_ref() != Some(&Stop::Interrupted)
    {
        link.report(NodeStatus { error: format!("{prefix}{BRIDGE}: {error:#}"), ..options.status(*id) })?;
        // The recorder may be slower to start than this node is to fail.
        let (mut inbox, mut timer) = (Inbox::default(), StallTimer::of_node(options.stall_timeout));
        while link.publishers(PACE_TOPIC)?.is_empty() && !timer.has_run_out() {
            link.receive(LONGEST_WAIT, &mut inbox)?;
        }
        outlive(link, PACE_TOPIC, &mut inbox).ok();
    }
    outcome
}

fn serve(Member { id, link, options, background, .. }: &mut Member) -> anyhow::Result<u8> {
    let (graph, mission) = (&options.graph, options.graph.mission(*id));
    let (vehicle, name) = (graph[*id].vehicle, format!("{}{BRIDGE}", mission.prefix));
    let (table, _) = table_of(mission).map_err(anyhow::Error::msg)?;
    anyhow::ensure!(options.pacing == Pacing::RealTime, "a table cannot wait for a step: set lockstep to false");
    let listen = |topic: &str| Inlet::new(&mut link.node, topic, JointState::NAME, QosProfile::sensor_data());
    let mut node = AirBearing {
        bridge: Bridge::new(graph, vehicle).map_err(anyhow::Error::msg)?,
        wheels: table.wheel_topic().map(listen).transpose()?,
        participant: Participant::new(*id, graph, options.pacing, options.stall_timeout),
        sensors: Sensors::new(mission, table),
        partners: Partners::new(link, vehicle)?,
        services: Services::new(link, vehicle)?,
        outputs: Outputs::new(link, table, &name)?,
        layout: mission.layout.clone(),
        began: Instant::now(),
        suspended: background.catch_suspension()?,
        is_behind: false,
        name,
        vehicle,
        link,
    };
    connect(node.link, StallTimer::of_node(options.stall_timeout), &mut node.participant.inbox)?;
    crate::priority::stay_in_memory();
    // The others are armed with it, so none of them may be real.
    let mut tables = graph.scenario.missions.iter().flat_map(|mission| &mission.table);
    let arms_itself = tables.all(|table| table.hardware.is_none() && table.emulator.auto_arm);
    let ending = node.fly(options.status(*id), arms_itself.then(|| StallTimer::of_node(options.stall_timeout)));
    let now = since(node.began);
    node.bridge.disarm(now);
    node.drive(now)?;
    ending?;
    outlive(node.link, PACE_TOPIC, &mut node.participant.inbox)?;
    Ok(0)
}

impl AirBearing<'_> {
    fn fly(&mut self, status: NodeStatus, auto_arm: Option<StallTimer>) -> Result<(), Stop> {
        self.link.report(NodeStatus { holding: true, ..status.clone() })?;
        self.await_arming(auto_arm)?;
        if let Some(bias) = self.bridge.imu_biases(since(self.began)) {
            let (rate, force) = (bias.rate.map(f64::to_degrees), bias.specific_force);
            tracing::info!(
                "{}: the IMU's biases are {:.3?} deg/s and {:.3?} m/s²",
                self.name,
                rate.as_slice(),
                force.as_slice()
            );
        }
        self.link.report(status.clone())?;
        let cpu_before = process_cpu_seconds();
        // A recorder that ends the run early releases its nodes.
        while self.participant.inbox.permitted_steps() != Pace::RELEASED {
            let has_measured = self.attend()?;
            let (tick, lead) = match self.participant.poll_turn(has_measured) {
                Turn::NotYet => continue,
                Turn::Step(tick, lead) => (tick, lead),
                Turn::Over => break,
            };
            if tick.is_last {
                self.link.report(NodeStatus { holding: true, ..status.clone() })?;
            }
            let mut step = self.participant.simulation.begin_step(self.participant.component);
            self.bridge.step(since(self.began), lead, &mut step);
            self.participant.publish(self.link)?;
            self.is_behind = -lead > LONGEST_SPIN.as_nanos() as Nanos;
        }
        let cpu_seconds = process_cpu_seconds() - cpu_before;
        self.link.report(NodeStatus { holding: true, ..status.clone() })?;
        self.bridge.finish(since(self.began));
        while self.bridge.state().is_live() {
            self.attend()?;
        }
        let warnings: Vec<_> = self.bridge.warnings().map(|warning| format!("{}: {warning}", self.name)).collect();
        self.link.report(NodeStatus { finished: true, cpu_seconds, error: warnings.join("\n"), ..status })
    }

    /// With `auto_arm`, it gives up when that is spent. An operator may take any time.
    fn await_arming(&mut self, mut auto_arm: Option<StallTimer>) -> Result<(), Stop> {
        let mut prompts = Every::new(PROMPT_PERIOD);
        prompts.restart();
        while self.bridge.state() != State::Armed {
            self.attend()?;
            if self.participant.inbox.clock().is_some() {
                tracing::warn!("{}: joins a run under way, disarmed", self.name);
                break;
            }
            // Another vehicle may have been armed first, and this one with it.
            auto_arm.take_if(|_| self.services.were_called || self.bridge.state() == State::Armed);
            match (self.obstacle(), auto_arm.as_mut().map(StallTimer::has_run_out)) {
                (None, Some(_)) => self.bridge.request(since(self.began), Request::Arm).map_err(Stop::Fault)?,
                (Some(cause), Some(true)) => {
                    return Err(Stop::Fault(format!("the emulated table cannot be armed: {cause}")));
                }
                (Some(cause), None) if prompts.is_due() => {
                    tracing::info!("{}: cannot be armed yet: {cause}", self.name)
                }
                (None, None) if self.bridge.state() != State::Armed && prompts.is_due() => {
                    tracing::info!("{}: ready; `astrobed table arm` starts", self.name)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// What stands in the way of arming.
    fn obstacle(&self) -> Option<String> {
        let unlinked = unlinked(&self.sensors, self.outputs.port.as_ref());
        obstacle(unlinked, &self.participant, &self.bridge, since(self.began))
    }

    /// Waits for a message and acts on it. Gives whether a pose of the vehicle came.
    fn attend(&mut self) -> Result<bool, Stop> {
        self.sensors.connect(self.link)?;
        let spin = if self.sensors.must_be_polled() { POLLING_SPIN } else { LONGEST_SPIN };
        let mut wait = if std::mem::take(&mut self.is_behind) { Duration::ZERO } else { spin };
        let mut has_measured = false;
        for _ in 0..MOST_FRAMES {
            self.link.receive(std::mem::take(&mut wait), &mut self.participant.inbox)?;
            self.take_reports();
            let health = &mut self.participant.inbox.health;
            let Some(is_pose) = self.sensors.show(since(self.began), &mut self.bridge, health) else { break };
            has_measured |= is_pose;
        }
        let now = since(self.began);
        self.take_feedback(now);
        self.take_commands(now)?;
        self.take_requests(now);
        self.drive(now)?;
        Ok(has_measured)
    }

    fn take_reports(&mut self) {
        while let Some((vehicle, report)) = self.partners.take() {
            let request = self.bridge.hear_partner(since(self.began), vehicle, report);
            self.services.were_called |= request.is_some_and(|request| request != Request::Arm);
        }
    }

    fn take_requests(&mut self, now: Nanos) {
        let Self { services, sensors, participant, bridge, outputs, .. } = self;
        if !bridge.state().is_live() {
            services.conclude_check(|| outcome_of_check(bridge));
        }
        services.answer(|request| {
            let unlinked = unlinked(sensors, outputs.port.as_ref());
            let refusal = match request {
                Request::Arm => obstacle(unlinked, participant, bridge, now),
                Request::Check => unlinked,
                _ => None,
            };
            refusal.map_or_else(|| bridge.request(now, request), Err)
        });
        if self.suspended.swap(false, Ordering::Relaxed) {
            // Nor may an emulated table arm itself behind a suspended launch.
            services.were_called = true;
            bridge.suspend(now);
        }
    }

    fn take_feedback(&mut self, now: Nanos) {
        let mut buffer = [0; 1024];
        if let Some(port) = &mut self.outputs.port {
            self.bridge.hear(now, port.receive(&mut buffer, Duration::ZERO));
        }
        while let Some(cdr) = self.wheels.as_mut().and_then(Inlet::take_cdr) {
            match Kind::JointStates.decode(&self.layout, &cdr) {
                Ok(value) => JointStates::inside(&value)
                    .into_iter()
                    .for_each(|joints| self.bridge.measure_wheels(now, joints.rates.clone())),
                Err(cause) => self.participant.inbox.health.reject("wheel_topic", &cause),
            }
        }
    }

    fn take_commands(&mut self, now: Nanos) -> Result<(), Stop> {
        let rejected = self.participant.inbox.health.rejected;
        self.participant.take_arrivals()?;
        let health = &mut self.participant.inbox.health;
        if let Some(cause) = health.last_rejection.as_ref().filter(|_| health.rejected > rejected) {
            self.bridge.refuse_command(now, cause);
        }
        let simulation = &mut self.participant.simulation;
        health.overruns +=
            u64::from(simulation.as_plant_receives(self.vehicle, |bus| self.bridge.take_commands(now, bus)));
        Ok(())
    }

    fn drive(&mut self, now: Nanos) -> Result<(), Stop> {
        let Self { sensors, partners, participant, bridge, outputs, .. } = self;
        let Some(output) = bridge.update(now) else { return Ok(()) };
        outputs.send(output)?;
        let stamp = participant.inbox.health.now;
        let unlinked = unlinked(sensors, outputs.port.as_ref());
        partners.send(|| bridge.report(now, unlinked.clone().or_else(|| unready(participant))))?;
        outputs.show(stamp, bridge.state(), bridge.breaches(), || obstacle(unlinked, participant, bridge, now))?;
        let health = &mut participant.inbox.health;
        (health.counts, health.alarm) = (bridge.counts(), all_breaches(bridge));
        Ok(())
    }
}

fn all_breaches(bridge: &Bridge) -> Option<String> {
    bridge.breaches().iter().map(ToString::to_string).reduce(|earlier, later| format!("{earlier}; then {later}"))
}

fn outcome_of_check(bridge: &Bridge) -> Outcome {
    let lines = bridge
        .findings()
        .iter()
        .flat_map(|findings| &findings.lines)
        .fold(String::new(), |all, line| all + line + "\n");
    match (all_breaches(bridge), bridge.findings()) {
        (None, Some(_)) => Ok(lines + "each valve acts as its thruster should"),
        (None, None) => Err("the run ended first".to_owned()),
        (Some(breaches), _) => Err(format!("{breaches}\n{lines}").trim_end().to_owned()),
    }
}

fn unlinked(sensors: &Sensors, port: Option<&Port>) -> Option<String> {
    sensors.missing().map(|topic| format!("no node publishes {topic}")).or_else(|| port?.obstacle())
}

fn obstacle(unlinked: Option<String>, participant: &Participant, bridge: &Bridge, now: Nanos) -> Option<String> {
    if bridge.state() == State::Armed {
        return None;
    }
    unlinked.or_else(|| bridge.check_armable(now).err()).or_else(|| unready(participant))
}

fn unready(participant: &Participant) -> Option<String> {
    (!participant.inbox.has_recorder()).then(|| "the other nodes are not ready".to_owned())
}
