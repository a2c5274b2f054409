//! What `air_bearing` sends: packets, the same on a topic, and its state of safety.

use std::time::Duration;

use astrobed_bag::Message;
use astrobed_bag::msg::{Header, Time};
use astrobed_gnc::time::Nanos;
use astrobed_messages::ros::{ActuatorCommand, SafetyStatus};
use astrobed_runtime::Stop;
use astrobed_scenario::table::{SAFETY_TOPIC, Table};
use astrobed_table::Output;
use astrobed_table::packet::{Kind, Packet};
use astrobed_table::port::{End, Port};
use astrobed_table::safety::{Breach, State};
use r2r::QosProfile;

use crate::every::Every;
use crate::link::RosLink;
use crate::wire::{Outlet, latched};

const STATUS_PERIOD: Duration = Duration::from_secs(1);

pub struct Outputs {
    /// The node's, for its log.
    name: String,
    pub port: Option<Port>,
    actuators: Outlet,
    safety: Outlet,
    /// As last sent.
    shown: (State, Vec<Breach>),
    statuses: Every,
}

fn header(stamp: Nanos) -> Header {
    Header { stamp: Time::from_nanos(stamp), frame_id: String::new() }
}

impl Outputs {
    pub fn new(link: &mut RosLink, table: &Table, name: &str) -> anyhow::Result<Self> {
        let port = match &table.hardware {
            Some(hardware) => Port::to_hardware(hardware).map_err(anyhow::Error::msg)?,
            None => {
                Some(Port::local(End::Bridge, &super::run_name(&link.node.namespace()?)).map_err(anyhow::Error::msg)?)
            }
        };
        // A command that had to be sent again would be too old to obey.
        let fleeting = QosProfile::default().best_effort();
        Ok(Self {
            name: name.to_owned(),
            port,
            actuators: Outlet::new(&mut link.node, table.actuator_topic(), ActuatorCommand::NAME, fleeting)?,
            safety: Outlet::new(&mut link.node, SAFETY_TOPIC, SafetyStatus::NAME, latched(16))?,
            shown: Default::default(),
            statuses: Every::new(STATUS_PERIOD),
        })
    }

    pub fn send(&mut self, Output { packet, duties, stamp, measured }: Output) -> Result<(), Stop> {
        self.port.iter_mut().for_each(|port| port.send(&packet.encode(Kind::Command)));
        let Packet { sequence, armed, open_for, wheels: wheel_torques } = packet;
        let (header, measured) = (header(stamp), Time::from_nanos(measured));
        self.actuators.send(&ActuatorCommand { header, sequence, measured, armed, duties, open_for, wheel_torques })
    }

    /// `obstacle` says what stands in the way of arming.
    pub fn show(
        &mut self,
        stamp: Nanos,
        state: State,
        breaches: &[Breach],
        obstacle: impl FnOnce() -> Option<String>,
    ) -> Result<(), Stop> {
        let has_changed = (state, breaches) != (self.shown.0, &self.shown.1[..]);
        if !has_changed && !self.statuses.is_due() {
            return Ok(());
        }
        let (code, word) = match state {
            State::Disarmed => (SafetyStatus::DISARMED, "disarmed"),
            State::Armed => (SafetyStatus::ARMED, "armed"),
            State::Checking => (SafetyStatus::ARMED, "checking its valves"),
            State::Braking => (SafetyStatus::BRAKING, "braking"),
            State::Stopped => (SafetyStatus::STOPPED, "stopped"),
        };
        let status =
            |rule: &str, cause| SafetyStatus { header: header(stamp), state: code, rule: rule.to_owned(), cause };
        let known = std::iter::zip(breaches, &self.shown.1).take_while(|(now, before)| now == before).count();
        self.shown = (state, breaches.to_vec());
        // Each new breach gets a message, and the last is repeated.
        for breach in &breaches[known.min(breaches.len().saturating_sub(1))..] {
            if has_changed {
                tracing::warn!("{}: {word} ({breach})", self.name);
            }
            self.safety.send(&status(breach.rule.name(), breach.cause.clone()))?;
        }
        if !breaches.is_empty() {
            return Ok(());
        }
        if has_changed {
            tracing::info!("{}: {word}", self.name);
        }
        self.safety.send(&status("", obstacle().unwrap_or_default()))
    }
}
