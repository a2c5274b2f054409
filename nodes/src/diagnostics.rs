//! A node's health, on `/diagnostics`.

use std::time::Duration;

use astrobed_bag::Message;
use astrobed_bag::msg::{Byte, DiagnosticArray, DiagnosticStatus, Header, KeyValue, Time};
use astrobed_lockstep::Health;
use astrobed_runtime::Stop;
use r2r::{Node, QosProfile};

use crate::every::Every;
use crate::input::Input;
use crate::wire::{DIAGNOSTICS_TOPIC, Outlet, fault};

const PERIOD: Duration = Duration::from_secs(1);
const OK: Byte = Byte(0);
const WARN: Byte = Byte(1);
const ERROR: Byte = Byte(2);

pub struct Diagnostics {
    outlet: Outlet,
    node: String,
    reports: Every,
    /// As last reported, to tell what is new.
    reported: Health,
    /// Something that is over, for the next report.
    notice: Option<String>,
}

impl Diagnostics {
    pub fn new(node: &mut Node) -> Result<Self, Stop> {
        Ok(Self {
            outlet: Outlet::new(node, DIAGNOSTICS_TOPIC, DiagnosticArray::NAME, QosProfile::default())?,
            node: node.fully_qualified_name().map_err(fault)?,
            reports: Every::new(PERIOD),
            reported: Health::default(),
            notice: None,
        })
    }

    pub fn announce(&mut self, notice: String) {
        tracing::warn!("{}: {notice}", self.node);
        self.notice = Some(notice);
    }

    pub fn report_if_due(&mut self, health: &Health, inputs: &[Input]) -> Result<(), Stop> {
        if !self.reports.is_due() {
            return Ok(());
        }
        let (level, message) = match (&health.alarm, self.trouble(health, inputs)) {
            (Some(alarm), _) => (ERROR, alarm.clone()),
            (None, Some(trouble)) => (WARN, trouble),
            (None, None) => (OK, "ok".to_owned()),
        };
        let counts = [("steps", health.steps), ("overruns", health.overruns), ("rejected", health.rejected)];
        let pair = |&(key, count): &(&str, u64)| KeyValue { key: key.to_owned(), value: count.to_string() };
        let values = counts.iter().chain(&health.counts).map(pair).collect();
        let status = DiagnosticStatus { level, name: self.node.clone(), message, hardware_id: String::new(), values };
        self.reported = health.clone();
        let header = Header { stamp: Time::from_nanos(health.now), frame_id: String::new() };
        self.outlet.send(&DiagnosticArray { header, status: vec![status] })
    }

    fn trouble(&mut self, health: &Health, inputs: &[Input]) -> Option<String> {
        let stalled = health.awaited.filter(|_| health.steps == self.reported.steps);
        let silent =
            inputs.iter().filter(|input| stalled == Some(input.topic) || health.overdue.contains(&input.topic));
        let silent: Vec<_> = silent.map(Input::describe).collect();
        let rejection = health.last_rejection.as_ref().filter(|_| health.rejected > self.reported.rejected);
        let troubles = [
            self.notice.take(),
            rejection.map(|cause| format!("rejected a message on {cause}")),
            (!silent.is_empty()).then(|| format!("waiting for {}", silent.join(", "))),
            (health.overruns > self.reported.overruns).then(|| "steps are late".to_owned()),
        ];
        troubles.into_iter().flatten().reduce(|all, next| format!("{all}; {next}"))
    }
}
