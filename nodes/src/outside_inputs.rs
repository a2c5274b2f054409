//! Commands that any node may send at any time, such as RViz's goal or a joystick's velocity.
//!
//! Their stamps are of other clocks, so each counts from the step that takes it.

use std::time::Duration;

use astrobed_gnc::time::Nanos;
use astrobed_lockstep::{Participant, StepLogger};
use astrobed_results::qualified;
use astrobed_runtime::{ComponentId, Graph, Stop, TopicIndex};
use r2r::QosProfile;

use crate::every::Every;
use crate::input::Publisher;
use crate::link::{RosLink, Tap};

const SURVEY_PERIOD: Duration = Duration::from_millis(100);

struct OutsideInput {
    topic: TopicIndex,
    /// The subscription and its type, which is that of the first publisher that fits. ROS gives a topic only one.
    tap: Option<(Tap, String)>,
    is_reliable: bool,
    /// What it last warned of, so that a stream of bad messages makes one line.
    complaint: String,
}

pub struct OutsideInputs {
    inputs: Vec<OutsideInput>,
    surveys: Every,
    last_phase: Option<usize>,
}

impl OutsideInputs {
    pub fn new(graph: &Graph, component: ComponentId) -> Self {
        let input = |topic| OutsideInput { topic, tap: None, is_reliable: true, complaint: String::new() };
        let inputs = graph.outside_inputs_of(component).into_iter().map(input).collect();
        Self { inputs, surveys: Every::new(SURVEY_PERIOD), last_phase: None }
    }

    /// Puts the latest message of each on the bus, before a step. What came before the step's phase is dropped.
    pub fn take(
        &mut self,
        link: &mut RosLink,
        participant: &mut Participant,
        logger: &mut StepLogger,
        (phase, now): (usize, Nanos),
    ) -> Result<(), Stop> {
        let (graph, has_slept) =
            (link.graph.clone(), self.last_phase.replace(phase).is_none_or(|last| last + 1 < phase));
        let surveys = !self.inputs.is_empty() && self.surveys.is_due();
        for input in &mut self.inputs {
            if surveys {
                input.survey(link)?;
            }
            let Some((tap, type_name)) = &input.tap else { continue };
            let Some(cdr) = link.drain_cdr(*tap).last().filter(|_| !has_slept) else { continue };
            let (kind, layout) = (graph[input.topic].kind, graph.layout(input.topic));
            let is_bare = kind.bare_type_name() == Some(type_name);
            let value = if is_bare { kind.decode_bare(layout, &cdr) } else { kind.decode(layout, &cdr) };
            if let Err(cause) =
                value.and_then(|value| logger.give(&mut participant.simulation, input.topic, value, now))
            {
                participant.inbox.health.reject(&graph[input.topic].name, &cause);
                input.complain(format!("a message on {} is ignored: {cause}", graph[input.topic].name));
            }
        }
        Ok(())
    }
}

impl OutsideInput {
    fn survey(&mut self, link: &mut RosLink) -> Result<(), Stop> {
        let graph = link.graph.clone();
        let (name, kind) = (&graph[self.topic].name, graph[self.topic].kind);
        for publisher in link.publishers(name)? {
            let types: Vec<_> = match &self.tap {
                Some((_, chosen)) => vec![chosen.clone()],
                None => {
                    [kind.message_type().name].into_iter().chain(kind.bare_type_name().map(str::to_owned)).collect()
                }
            };
            if !types.contains(&publisher.type_name) {
                let Publisher { node, type_name, .. } = &publisher;
                self.complain(format!(
                    "{node} is not heard: it sends {name} as {type_name}, and not {}",
                    types.join(" or ")
                ));
            } else if self.tap.is_none() || (self.is_reliable && !publisher.is_reliable()) {
                // It is volatile, so that a command from before the run is never obeyed.
                self.is_reliable = publisher.is_reliable();
                let qos = if self.is_reliable { QosProfile::default() } else { QosProfile::default().best_effort() };
                let (topic, earlier) = (qualified(&link.namespace, name), self.tap.take().map(|(tap, _)| tap));
                self.tap = Some((link.retap(earlier, &topic, &publisher.type_name, qos)?, publisher.type_name));
            }
        }
        Ok(())
    }

    fn complain(&mut self, complaint: String) {
        if complaint != self.complaint {
            tracing::warn!("{complaint}");
            self.complaint = complaint;
        }
    }
}
