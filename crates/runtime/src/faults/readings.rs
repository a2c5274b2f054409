//! What a frozen or biased sensor publishes.

use astrobed_document::units::{Measure, Quantity};
use astrobed_messages::{Slot, Value};
use astrobed_scenario::{Defect, Fault, Part};

use crate::graph::Graph;
use crate::step::Tick;
use crate::wiring::{ComponentId, TopicIndex};

#[derive(Clone)]
pub(super) struct Readings {
    /// Each is added to the first output.
    biases: Vec<(Fault, Vec<f64>)>,
    freezes: Vec<Fault>,
    /// Each has the value at which it is frozen.
    outputs: Vec<(TopicIndex, Option<Value>)>,
}

impl Readings {
    pub fn of(graph: &Graph, sensor: ComponentId) -> Option<Self> {
        let (mut biases, mut freezes) = (Vec::new(), Vec::new());
        let part = Part::Sensor(graph.local_name(sensor).to_owned());
        for fault in graph.mission(sensor).faults.iter().filter(|fault| fault.part == part) {
            match &fault.defect {
                Defect::Biased(given) => biases.extend(bias(graph, sensor, given).map(|bias| (fault.clone(), bias))),
                Defect::Frozen => freezes.push(fault.clone()),
                _ => {}
            }
        }
        let outputs = graph.outputs_of(sensor).into_iter().map(|topic| (topic, None)).collect();
        (biases.len() + freezes.len() > 0).then_some(Self { biases, freezes, outputs })
    }

    pub fn distort(&mut self, tick: &Tick, slots: &mut [Slot]) {
        let is_active = |fault: &Fault| fault.is_active(tick.now, (tick.phase, tick.phase_start));
        let is_frozen = self.freezes.iter().any(is_active);
        for (port, (topic, frozen)) in self.outputs.iter_mut().enumerate() {
            let slot = &mut slots[topic.0];
            if slot.stamp != Some(tick.now) {
                continue;
            }
            for (_, bias) in self.biases.iter().filter(|(fault, _)| port == 0 && is_active(fault)) {
                slot.value.add_bias(bias);
            }
            match frozen {
                _ if !is_frozen => *frozen = None,
                Some(value) => slot.value.clone_from(value),
                None => *frozen = Some(slot.value.clone()),
            }
        }
    }
}

/// The bias in SI units, if it fits the sensor's first output.
pub(super) fn bias(graph: &Graph, sensor: ComponentId, given: &[Quantity]) -> Result<Vec<f64>, String> {
    let topic = *graph.outputs_of(sensor).first().ok_or("has nothing to act on: the sensor publishes nothing")?;
    let (name, blank) = (&graph[topic].name, graph[topic].kind.blank(graph.layout(topic)));
    let shape = blank.bias_shape().ok_or_else(|| format!("cannot be added to {name}"))?;
    if let Some(count) = shape.count.filter(|&count| count != given.len()) {
        return Err(format!("needs {count} numbers for {name}, and has {}", given.len()));
    }
    given.iter().map(|it| shape.unit.map_or(Ok(it.value), |unit| Measure::of(unit).read(it))).collect()
}
