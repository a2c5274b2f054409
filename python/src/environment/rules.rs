//! What all episodes of an environment share.

use std::sync::Arc;

use astrobed_document::InputError;
use astrobed_gnc::time::Nanos;
use astrobed_messages::Topic;
use astrobed_runtime::{Bus, ComponentId, Graph, TopicIndex};

use super::actuators::Actuators;
use super::task::Task;
use crate::fields::{self, Datum, Field};

pub enum Observation {
    Task(Task, Vec<TopicIndex>),
    Fields(Vec<(TopicIndex, &'static Field)>),
}

pub struct Rules {
    /// It lasts a period longer than the scenario, since navigation does not step at a run's closing stamp.
    pub nominal: Arc<Graph>,
    pub end: Nanos,
    /// The component whose commands the action replaces.
    pub controller: ComponentId,
    pub actuators: Actuators,
    pub observation: Observation,
}

impl Rules {
    /// The agent flies the first vehicle. Each of `observed` is `TOPIC.FIELD`, and there are none if there is a task.
    pub fn new(
        graph: &Graph,
        task: Option<Task>,
        observed: &[String],
        actuators: Option<&[String]>,
    ) -> Result<Self, InputError> {
        let refuse = |cause: String| InputError::about(&graph.scenario.name, cause);
        let actuators = Actuators::new(graph, actuators).map_err(refuse)?;
        let commands: Vec<_> = actuators.topics().collect();
        let controller = match commands[..] {
            [first, ref rest @ ..] if rest.iter().all(|&other| graph.publisher(other) == graph.publisher(first)) => {
                graph.publisher(first)
            }
            _ => {
                return Err(refuse(
                    "needs one controller that commands the actuators, for the agent to overrule".into(),
                ));
            }
        };
        let standard = |&topic: &Topic| {
            graph.standard(0, topic).ok_or_else(|| refuse(format!("has no {}, which the task observes", topic.name())))
        };
        let observation = match task {
            Some(task) => Observation::Task(task, task.topics().iter().map(standard).collect::<Result<_, _>>()?),
            None => Observation::Fields(
                observed.iter().map(|name| field_named(graph, name)).collect::<Result<_, _>>().map_err(refuse)?,
            ),
        };
        let (end, period) = (graph.scenario.duration, graph[controller].periods.iter().flatten().max());
        let longer = astrobed_gnc::time::seconds(end + period.copied().unwrap_or_default());
        let nominal = graph.changed(&[format!("duration={longer:?} s")], "the environment")?;
        Ok(Self { nominal, end, controller, actuators, observation })
    }

    pub fn task(&self) -> Option<&Task> {
        match &self.observation {
            Observation::Task(task, _) => Some(task),
            Observation::Fields(_) => None,
        }
    }

    /// Adds the observation to `out`. A topic that sleeps is seen as it last was.
    pub fn observe(&self, bus: &Bus, out: &mut Vec<f64>) {
        match &self.observation {
            Observation::Task(task, topics) => {
                task.observe(topics.iter().map(|&topic| &bus.slot(topic).value), out)
                    .expect("standard topics have their types");
            }
            Observation::Fields(fields) => {
                for (topic, field) in fields {
                    match (field.get)(&bus.slot(*topic).value) {
                        Datum::List(numbers) => out.extend_from_slice(&numbers),
                        Datum::Number(number) => out.push(number),
                        Datum::Flag(flag) => out.push(flag.into()),
                        Datum::Integer(integer) => out.push(integer as f64),
                        Datum::Time(time) => out.push(astrobed_gnc::time::seconds(time)),
                        Datum::Text(_) => {}
                    }
                }
            }
        }
    }
}

fn field_named(graph: &Graph, name: &str) -> Result<(TopicIndex, &'static Field), String> {
    let form = || format!("observe: expected TOPIC.FIELD, such as navigation/state.rate, found `{name}`");
    let (topic, field) = name.trim_start_matches('/').split_once('.').ok_or_else(form)?;
    let index = graph.topic(topic).ok_or_else(|| format!("observe: {}", graph.unknown_topic(topic)))?;
    let kind = graph[index].kind;
    let found =
        fields::find(kind, field).ok_or_else(|| format!("observe: {topic} {}", fields::unknown(kind, field)))?;
    match (found.get)(&kind.blank(graph.layout(index))) {
        Datum::Text(_) => Err(format!("observe: {name} is text")),
        _ => Ok((index, found)),
    }
}
