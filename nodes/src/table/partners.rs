//! The reports that the bridges of several vehicles send each other, as JSON.

use astrobed_bag::Message;
use astrobed_bag::msg::Text;
use astrobed_runtime::Stop;
use astrobed_table::Report;
use r2r::QosProfile;

use crate::link::RosLink;
use crate::wire::{Inlet, Outlet};

const TOPIC: &str = "sync/table";

pub struct Partners {
    /// There is none for a vehicle that is alone.
    outlet: Option<Outlet>,
    inlets: Vec<(usize, Inlet)>,
}

impl Partners {
    pub fn new(link: &mut RosLink, own: usize) -> anyhow::Result<Self> {
        // Only the latest is wanted, or a node that was held up would take an old one for news.
        let (graph, latest) = (link.graph.clone(), || QosProfile::default().best_effort().keep_last(1));
        let mut inlets = Vec::new();
        for (vehicle, mission) in graph.scenario.missions.iter().enumerate().filter(|(vehicle, _)| *vehicle != own) {
            inlets.push((vehicle, link.listen(&mission.topic(TOPIC), Text::NAME, latest())?));
        }
        let outlet = (!inlets.is_empty()).then(|| Outlet::new(&mut link.node, TOPIC, Text::NAME, latest()));
        Ok(Self { outlet: outlet.transpose()?, inlets })
    }

    pub fn send(&self, report: impl FnOnce() -> Report) -> Result<(), Stop> {
        let Some(outlet) = &self.outlet else { return Ok(()) };
        outlet.send(&Text { data: serde_json::to_string(&report()).expect("a report is plain data") })
    }

    /// A report with its vehicle's index. One that cannot be read counts as silence.
    pub fn take(&mut self) -> Option<(usize, Report)> {
        self.inlets
            .iter_mut()
            .find_map(|(vehicle, inlet)| Some((*vehicle, serde_json::from_str(&inlet.take::<Text>()?.data).ok()?)))
    }
}
