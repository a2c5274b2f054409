//! The lab's program's side: it answers the node that started it.

use std::io::{self, stdin};
use std::os::fd::AsFd;
use std::sync::Arc;

use astrobed_bag::decode;
use astrobed_document::{Flaw, InputError};
use astrobed_messages::Request;
use astrobed_runtime::{ComponentId, Graph, Registry, Simulation, Tick};
use astrobed_scenario::Draft;

use super::protocol::{Answer, Call, Line, Messages, VERSION};

struct Server<'a> {
    registry: &'a Registry,
    hosted: Option<(Simulation, ComponentId)>,
}

/// Answers on standard input, which is a socket, until the node leaves.
pub fn serve(registry: &Registry) -> io::Result<()> {
    let (mut line, mut server) =
        (Line::new(stdin().as_fd().try_clone_to_owned()?.into()), Server { registry, hosted: None });
    while let Some(call) = line.receive()? {
        line.send(&server.answer(call).unwrap_or_else(|Flaw { path, cause }| Answer::Refusal { path, cause }))?;
    }
    Ok(())
}

fn refusal(cause: impl ToString) -> Flaw {
    Flaw::new("", cause.to_string())
}

impl Server<'_> {
    fn graph(&self, text: &str) -> Result<Arc<Graph>, Flaw> {
        Draft::parse(text, "the node's scenario")
            .and_then(|draft| Graph::of_draft(draft, self.registry))
            .map_err(InputError::into_flaw)
    }

    fn hosted(&mut self) -> Result<(&mut Simulation, ComponentId), Flaw> {
        self.hosted
            .as_mut()
            .map(|(simulation, component)| (simulation, *component))
            .ok_or_else(|| refusal("no component was started"))
    }

    fn answer(&mut self, call: Call) -> Result<Answer, Flaw> {
        Ok(match call {
            Call::Describe { version, .. } if version != VERSION => {
                return Err(refusal(format!(
                    "the program is built on astrobed {VERSION}, and the nodes are of {version}"
                )));
            }
            Call::Describe { scenario, .. } => Answer::Descriptions(self.graph(&scenario)?.descriptions()),
            Call::Start { scenario, component, pacing } => {
                let graph = self.graph(&scenario)?;
                let (mut simulation, found) = (Simulation::empty(&graph), graph.component(&component));
                let component = found.ok_or_else(|| refusal(format!("the scenario has no {component}")))?;
                simulation.set_pacing(pacing);
                simulation.host(component).map_err(InputError::into_flaw)?;
                self.hosted = Some((simulation, component));
                Answer::Done
            }
            Call::Retune { scenario } => {
                let (graph, (simulation, component)) = (self.graph(&scenario)?, self.hosted()?);
                simulation.retune(component, graph);
                Answer::Done
            }
            Call::Step { tick, inputs } => {
                let (simulation, component) = self.hosted()?;
                Answer::Outputs(step(simulation, component, tick, inputs).map_err(refusal)?)
            }
            Call::CollectPlan { wait } => {
                let (simulation, component) = self.hosted()?;
                Answer::HasPlan(simulation.collect_plan(component, wait))
            }
            Call::Request { goal } => {
                let (simulation, component) = self.hosted()?;
                let request = Request::from_message(
                    decode(&goal).map_err(refusal)?,
                    &simulation.graph().mission(component).layout,
                );
                Answer::GoalId(request.and_then(|request| simulation.request(component, request)).map_err(refusal)?)
            }
        })
    }
}

fn step(simulation: &mut Simulation, component: ComponentId, tick: Tick, inputs: Messages) -> Result<Messages, String> {
    let graph = simulation.graph().clone();
    if !simulation.repeat_tick(component, tick) {
        return Err("it is not awake in that phase".to_owned());
    }
    for (&topic, cdr) in graph[component].sources.iter().zip(inputs) {
        match cdr {
            Some(cdr) => simulation.bus_mut().decode(topic, &cdr)?,
            None => simulation.bus_mut().clear(topic),
        }
    }
    // The node puts the component's name and the time before the cause again.
    let opening = simulation.fault(component, "").to_string();
    simulation.step_component(component).map_err(|stop| stop.to_string().replacen(&opening, "", 1))?;
    let message = |topic| {
        let mut cdr = Vec::new();
        simulation.bus().stamp(topic).filter(|&stamp| stamp == tick.now)?;
        simulation.bus().encode(topic, &mut cdr);
        Some(cdr)
    };
    Ok(graph.output_ports(component).map(message).collect())
}
