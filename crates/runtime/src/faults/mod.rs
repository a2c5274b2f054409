//! Faults of sensors and topics. They act round a component's step, wherever that runs, so every way to run has them.

mod readings;
mod reception;

use astrobed_document::{Flaw, ensure, nearest};
use astrobed_messages::Slot;
use astrobed_scenario::{Defect, Fault, Part};

use crate::graph::Graph;
use crate::ports::Stage;
use crate::step::Tick;
use crate::wiring::{ComponentId, TopicIndex};
use readings::Readings;
use reception::Reception;

/// Those that bear on one component.
#[derive(Clone)]
pub(crate) struct Faults {
    receptions: Vec<Reception>,
    readings: Option<Readings>,
}

impl Faults {
    pub fn of(graph: &Graph, component: ComponentId) -> Option<Box<Self>> {
        let (vehicle, mission) = (graph[component].vehicle, graph.mission(component));
        if mission.faults.is_empty() {
            return None;
        }
        let on = |topic: TopicIndex| {
            let disturbs = |fault: &&Fault| disturbed_topics(graph, vehicle, fault).contains(&topic);
            let faults: Vec<_> = mission.faults.iter().filter(disturbs).cloned().collect();
            (!faults.is_empty()).then(|| Reception::new(graph, component, topic, faults))
        };
        let receptions: Vec<_> = graph.inputs_of(component).into_iter().filter_map(on).collect();
        let readings = Readings::of(graph, component);
        (!receptions.is_empty() || readings.is_some()).then(|| Box::new(Self { receptions, readings }))
    }

    /// Shows `reader` the slots with each disturbed input as it has arrived by this tick.
    pub fn receive<T>(&mut self, tick: &Tick, slots: &mut [Slot], reader: impl FnOnce(&mut [Slot]) -> T) -> T {
        for reception in &mut self.receptions {
            reception.follow(tick, slots);
            reception.swap(slots);
        }
        let outcome = reader(slots);
        self.receptions.iter_mut().for_each(|reception| reception.swap(slots));
        outcome
    }

    pub fn withholds_an_input(&self) -> bool {
        self.receptions.iter().any(Reception::is_absent)
    }

    /// Call it after the component's step.
    pub fn distort(&mut self, tick: &Tick, slots: &mut [Slot]) {
        self.readings.iter_mut().for_each(|readings| readings.distort(tick, slots));
    }
}

fn sensor(graph: &Graph, vehicle: usize, name: &str) -> Option<ComponentId> {
    let found = graph.component(&graph.scenario.missions[vehicle].topic(name));
    found.filter(|&component| graph.stage(component) == Some(Stage::Navigation))
}

fn topic(graph: &Graph, vehicle: usize, name: &str) -> Option<TopicIndex> {
    graph.topic(graph.scenario.missions[vehicle].topic(name).trim_start_matches('/'))
}

/// Those whose messages the fault delays or loses.
fn disturbed_topics(graph: &Graph, vehicle: usize, fault: &Fault) -> Vec<TopicIndex> {
    match (&fault.part, &fault.defect) {
        (Part::Topic(name), _) => topic(graph, vehicle, name).into_iter().collect(),
        (Part::Sensor(name), Defect::Silent) => {
            sensor(graph, vehicle, name).into_iter().flat_map(|sensor| graph.outputs_of(sensor)).collect()
        }
        _ => Vec::new(),
    }
}

/// Refuses a fault that would have no effect. The flaw's path is from its entry.
pub(crate) fn check(graph: &Graph, vehicle: usize, fault: &Fault) -> Result<(), Flaw> {
    let own = || graph.components().filter(|&component| graph[component].vehicle == vehicle);
    match &fault.part {
        Part::Wheel(_) | Part::Thruster(_) => {
            let is_ours = graph.is_built_in(graph.plant(vehicle));
            ensure!(is_ours, "", "needs the built-in plant, which is what breaks wheels and thrusters");
        }
        Part::Sensor(name) => {
            let sensors = own().filter(|&it| graph.stage(it) == Some(Stage::Navigation)).map(|it| graph.local_name(it));
            let unknown = || format!("`{name}` is no component that measures; {}", nearest(name, sensors));
            let sensor = sensor(graph, vehicle, name).ok_or_else(|| Flaw::new("sensor", unknown()))?;
            if let Defect::Biased(bias) = &fault.defect {
                readings::bias(graph, sensor, bias).map_err(|cause| Flaw::new("bias", cause))?;
            }
        }
        Part::Topic(name) => {
            let topic = topic(graph, vehicle, name).ok_or_else(|| Flaw::new("topic", graph.unknown_topic(name)))?;
            ensure!(!graph.is_announcement(topic), "topic", "cannot be disturbed, since the schedule rests on it");
            let is_read = own().any(|component| graph.inputs_of(component).contains(&topic));
            ensure!(is_read, "topic", "is read by none of the vehicle's components, so the fault would do nothing");
        }
    }
    Ok(())
}
