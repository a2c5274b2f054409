//! The inputs and outputs that a component declares.

use std::marker::PhantomData;

use astrobed_document::Flaw;
use astrobed_messages::{Kind, Payload};
use serde::{Deserialize, Serialize};

use crate::interpreter::Script;

/// When a component steps within a tick. An input from an earlier stage is this tick's, and one from a later stage is
/// that of its publisher's last step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    /// Moves a vehicle on. What it publishes is the truth.
    Plant,
    /// Follows from the new state of every plant. What it publishes is the truth too.
    World,
    /// Measures, and estimates the state.
    Navigation,
    /// Proposes references.
    Guidance,
    /// Chooses among them.
    Sequencing,
    /// Commands the actuators.
    Control,
    /// Learns from what was commanded.
    Estimation,
}

impl Stage {
    pub(crate) fn is_truth(self) -> bool {
        self <= Self::World
    }
}

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<T>(pub(crate) usize, PhantomData<fn() -> T>);

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}
    };
}

handle! {
    /// A declared input, by which a step reads it.
    Input
}
handle! {
    /// A declared output, by which a step publishes it.
    Output
}

/// What a component declared over all phases. A bag holds it for a type that is not built in.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Declaration {
    pub(crate) stage: Stage,
    pub(crate) reads_truth: bool,
    pub(crate) inputs: Vec<Port>,
    pub(crate) outputs: Vec<Port>,
    /// A hash of a Python class's source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) source: Option<String>,
}

impl Declaration {
    pub(crate) fn without_ports(stage: Stage, reads_truth: bool) -> Self {
        Self { stage, reads_truth, inputs: Vec::new(), outputs: Vec::new(), source: None }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Port {
    pub topic: String,
    #[serde(rename = "type")]
    pub kind: Kind,
    /// The phases in which it is read or written, in order.
    pub phases: Vec<usize>,
    /// Those in which an input must have a publisher.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub required_in: Vec<usize>,
    /// An output that sleeps unless something reads it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub only_if_read: bool,
    /// An output that sleeps while the input of this index does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub with_input: Option<usize>,
    /// What to say, for a phase, if a required input has no publisher.
    #[serde(skip)]
    pub complaints: Vec<(usize, Flaw)>,
}

impl Port {
    pub fn is_used_in(&self, phase: usize) -> bool {
        self.phases.binary_search(&phase).is_ok()
    }
}

/// Takes a component's declarations for one phase. A topic's name is relative to the component's vehicle, unless it
/// begins with a slash and another vehicle's name.
pub struct Ports<'a> {
    pub(crate) declaration: &'a mut Declaration,
    pub(crate) phase: usize,
    pub(crate) refusal: Option<Flaw>,
}

impl Ports<'_> {
    /// An input that some component must write. A scenario in which none does is refused.
    pub fn input<T: Payload>(&mut self, topic: impl AsRef<str>) -> Input<T> {
        let input = self.optional_input(topic);
        self.declaration.inputs[input.0].required_in.push(self.phase);
        input
    }

    /// An input that the component can do without.
    pub fn optional_input<T: Payload>(&mut self, topic: impl AsRef<str>) -> Input<T> {
        self.input_if(true, topic)
    }

    /// An optional input that is of use in this phase only if `is_read`.
    pub fn input_if<T: Payload>(&mut self, is_read: bool, topic: impl AsRef<str>) -> Input<T> {
        Input(
            declare(&mut self.declaration.inputs, T::KIND, topic.as_ref(), is_read.then_some(self.phase)),
            PhantomData,
        )
    }

    /// Makes an optional input a required one in this phase. The flaw's path counts from the vehicle's keys.
    pub fn require<T>(&mut self, input: Input<T>, otherwise: Flaw) {
        let port = &mut self.declaration.inputs[input.0];
        port.required_in.push(self.phase);
        port.complaints.push((self.phase, otherwise));
    }

    /// Refuses the scenario for what it asks outside the component's own settings. The path counts from the vehicle's keys.
    pub fn refuse(&mut self, flaw: Flaw) {
        self.refusal.get_or_insert(flaw);
    }

    /// An output that every step publishes.
    pub fn output<T: Payload>(&mut self, topic: impl AsRef<str>) -> Output<T> {
        self.output_if(true, topic)
    }

    /// An output that sleeps in this phase unless `is_written`.
    pub fn output_if<T: Payload>(&mut self, is_written: bool, topic: impl AsRef<str>) -> Output<T> {
        Output(
            declare(&mut self.declaration.outputs, T::KIND, topic.as_ref(), is_written.then_some(self.phase)),
            PhantomData,
        )
    }

    /// An output that sleeps unless a component or a check reads it.
    pub fn output_if_read<T: Payload>(&mut self, topic: impl AsRef<str>) -> Output<T> {
        let output = self.output(topic);
        self.declaration.outputs[output.0].only_if_read = true;
        output
    }

    /// An output that sleeps while an input does.
    pub fn output_with<T: Payload, U>(&mut self, input: Input<U>, topic: impl AsRef<str>) -> Output<T> {
        let output = self.output(topic);
        self.declaration.outputs[output.0].with_input = Some(input.0);
        output
    }

    /// Declares a class's ports in the order of its lists, with the required inputs first.
    pub(crate) fn declare_all(&mut self, script: &Script) {
        let Declaration { inputs, outputs, source, .. } = self.declaration;
        for (topic, kind) in &script.inputs {
            let index = declare(inputs, *kind, topic, Some(self.phase));
            inputs[index].required_in.push(self.phase);
        }
        for (ports, declared) in [(inputs, &script.optional_inputs), (outputs, &script.outputs)] {
            for (topic, kind) in declared {
                declare(ports, *kind, topic, Some(self.phase));
            }
        }
        *source = Some(script.digest.clone());
    }
}

/// Gives the port's index, which is the same in every phase that declares it.
fn declare(ports: &mut Vec<Port>, kind: Kind, topic: &str, used_in: Option<usize>) -> usize {
    let index = ports.iter().position(|port| port.topic == topic && port.kind == kind).unwrap_or_else(|| {
        ports.push(Port {
            topic: topic.to_owned(),
            kind,
            phases: Vec::new(),
            required_in: Vec::new(),
            only_if_read: false,
            with_input: None,
            complaints: Vec::new(),
        });
        ports.len() - 1
    });
    ports[index].phases.extend(used_in);
    index
}
