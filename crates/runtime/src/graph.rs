//! A scenario's components and topics, checked and wired.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::ops::Index;
use std::sync::Arc;

use astrobed_document::{Flaw, InputError, nearest};
use astrobed_gnc::time::Nanos;
use astrobed_messages::{Layout, Topic};
use astrobed_scenario::{Check, Draft, Draws, Metric, Mission, PLANT, RECORDER, Scenario, Subject, python_class};

use crate::component::{DynComponent, unerased};
use crate::configured::{Configured, Neighbours, configure, unknown_type};
use crate::faults;
use crate::interpreter::Script;
use crate::parameters::Parameter;
use crate::ports::Stage;
use crate::registry::{Code, Description, Descriptions, Registry};
use crate::setup::Setup;
use crate::wiring::{ComponentId, ComponentInfo, TopicIndex, TopicInfo, Wiring, wire};

/// A scenario's components and topics, with every port resolved.
///
/// The recorder counts as the last component. It is due at every tick, and reads every topic.
pub struct Graph {
    pub scenario: Scenario,
    pub registry: Registry,
    configured: Vec<Configured>,
    neighbours: Neighbours,
    wiring: Wiring,
    pub(crate) vehicles: Vec<VehicleWiring>,
}

pub(crate) struct VehicleWiring {
    pub plant: ComponentId,
    pub announcements: TopicIndex,
    /// The place of each of its standard topics on the bus.
    pub places: [usize; Topic::COUNT],
    pub components: Vec<ComponentId>,
}

impl Debug for Graph {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Graph").field("components", &self.wiring.components).finish_non_exhaustive()
    }
}

impl Index<ComponentId> for Graph {
    type Output = ComponentInfo;

    #[inline]
    fn index(&self, component: ComponentId) -> &ComponentInfo {
        &self.wiring.components[component.0]
    }
}

impl Index<TopicIndex> for Graph {
    type Output = TopicInfo;

    #[inline]
    fn index(&self, topic: TopicIndex) -> &TopicInfo {
        &self.wiring.topics[topic.0]
    }
}

impl Graph {
    /// Reads every component's settings, and refuses what cannot run.
    pub fn new(scenario: Scenario, registry: &Registry) -> Result<Arc<Self>, InputError> {
        let (configured, neighbours) = configure(&scenario, registry)?;
        let mut wiring = wire(&scenario, &configured)?;
        let vehicles = vehicles(&scenario, &configured, &wiring)?;
        let periods = scenario.missions[0].phases.iter().map(|phase| Some(phase.plant_period)).collect();
        wiring.components.push(ComponentInfo {
            name: RECORDER.to_owned(),
            vehicle: 0,
            periods,
            sources: Vec::new(),
            outputs: 0..0,
        });
        let graph = Self { scenario, registry: registry.clone(), configured, neighbours, wiring, vehicles };
        graph
            .scenario
            .missions
            .iter()
            .enumerate()
            .try_for_each(|(vehicle, mission)| graph.check_table(vehicle, mission))?;
        for (vehicle, mission) in graph.scenario.missions.iter().enumerate() {
            for (index, fault) in mission.faults.iter().enumerate() {
                let checked = faults::check(&graph, vehicle, fault);
                let checked = checked.map_err(|flaw| flaw.under(&mission.path_of(&format!("faults.{index}"))));
                checked.map_err(|flaw| graph.scenario.error(&flaw.path, flaw.cause))?;
            }
        }
        for check in &graph.scenario.checks {
            graph
                .check_subject(check)
                .map_err(|flaw| flaw.under(&check.path))
                .map_err(|flaw| graph.scenario.error(&flaw.path, flaw.cause))?;
        }
        // Only a program that has a component's type knows the units of its settings.
        if graph.scenario.has_dispersions() && graph.configured.iter().all(Configured::is_here) {
            graph.dispersed(0)?;
        }
        Ok(Arc::new(graph))
    }

    /// As [`Self::new`], from a scenario that is not yet checked.
    pub fn of_draft(draft: Draft, registry: &Registry) -> Result<Arc<Self>, InputError> {
        Self::new(Scenario::new(draft)?, registry)
    }

    /// As [`Self::of_draft`], for a scenario that has been run. What an earlier release took, and this one would refuse as
    /// a likely mistake of units, keeps the meaning that it had in that run.
    pub fn of_stored(draft: Draft, registry: &Registry) -> Result<Arc<Self>, InputError> {
        let draft = draft.with_units_spelt_out(registry.schema());
        // A dispersion may be in a unit of the wrong kind, and nothing that is stored needs new draws.
        Self::of_draft(draft.clone(), registry).or_else(|_| Self::of_draft(draft.without_dispersions(), registry))
    }

    /// One run of the scenario's campaign, and the values that were drawn for it.
    pub fn dispersed(&self, run: u64) -> Result<(Draft, Draws), InputError> {
        self.scenario.dispersed(run, self.registry.schema())
    }

    /// The scenario as one file, which any program can open, whether or not it has the components' types.
    pub fn text(&self) -> String {
        let own_types = self.configured.iter().zip(&self.wiring.components).filter(|(it, _)| !it.is_built_in());
        let ports: BTreeMap<_, _> = own_types.map(|(it, info)| (&info.name, &it.declaration)).collect();
        let ports = (!ports.is_empty()).then(|| serde_json::to_string(&ports).expect("a declaration is plain data"));
        self.scenario.text() + &ports.map(|json| format!("ports: {json}\n")).unwrap_or_default()
    }

    /// What another program needs to know of the components whose types are not built in.
    pub fn descriptions(&self) -> Descriptions {
        let describe = |id: ComponentId| {
            let phases = [None].into_iter().chain((0..self[id].periods.len()).map(Some));
            let parameters = phases.map(|phase| self.parameters(id, phase)).collect();
            (self[id].name.clone(), Description { declaration: self.configured[id.0].declaration.clone(), parameters })
        };
        Descriptions(self.components().filter(|&id| !self.is_built_in(id)).map(describe).collect())
    }

    /// Every component but the recorder.
    pub fn components(&self) -> impl Iterator<Item = ComponentId> + use<> {
        (0..self.configured.len()).map(ComponentId)
    }

    pub fn recorder(&self) -> ComponentId {
        ComponentId(self.configured.len())
    }

    /// Finds a component, or the recorder, by its full name.
    pub fn component(&self, name: &str) -> Option<ComponentId> {
        self.wiring.components.iter().position(|info| info.name == name).map(ComponentId)
    }

    pub fn plant(&self, vehicle: usize) -> ComponentId {
        self.vehicles[vehicle].plant
    }

    pub fn is_plant(&self, component: ComponentId) -> bool {
        self.plant(self[component].vehicle) == component
    }

    /// The component that announces a vehicle's phases.
    pub fn sequencer(&self, vehicle: usize) -> ComponentId {
        self.publisher(self.vehicles[vehicle].announcements)
    }

    pub fn is_sequencer(&self, component: ComponentId) -> bool {
        self.sequencer(self[component].vehicle) == component
    }

    /// Whether in lock-step it waits for the recorder's leave. The sequencer holds back a user's plant, which does not.
    pub fn keeps_pace(&self, component: ComponentId) -> bool {
        self.is_plant(component) || self.is_sequencer(component)
    }

    /// The name of a topic's publisher.
    pub fn publisher_name(&self, topic: TopicIndex) -> &str {
        &self[self.publisher(topic)].name
    }

    pub fn is_built_in(&self, component: ComponentId) -> bool {
        self.configured.get(component.0).is_none_or(Configured::is_built_in)
    }

    /// Whether its type is a class in a Python file.
    pub fn is_python(&self, component: ComponentId) -> bool {
        self.configured.get(component.0).is_some_and(|it| python_class(&it.entry.type_name).is_some())
    }

    /// Whether every component is built in and has its usual topics, as in the wiring that our own tests cover.
    pub(crate) fn is_usual(&self) -> bool {
        self.configured.iter().all(|it| it.is_built_in() && it.entry.remap.is_empty())
    }

    /// The recorder has none.
    pub(crate) fn stage(&self, component: ComponentId) -> Option<Stage> {
        self.configured.get(component.0).map(|it| it.declaration.stage)
    }

    /// Whether it steps at the run's closing stamp too.
    pub fn publishes_truth(&self, component: ComponentId) -> bool {
        self.configured[component.0].declaration.stage.is_truth()
    }

    pub fn mission(&self, component: ComponentId) -> &Arc<Mission> {
        &self.scenario.missions[self[component].vehicle]
    }

    /// The component's key under `components`.
    pub fn local_name(&self, component: ComponentId) -> &str {
        self.configured.get(component.0).map_or(RECORDER, |it| &it.entry.name)
    }

    /// The topics that ever have a message.
    pub fn topics(&self) -> impl Iterator<Item = TopicIndex> {
        (0..self.slot_count()).map(TopicIndex).filter(|&topic| self[topic].is_published())
    }

    pub fn slot_count(&self) -> usize {
        self.wiring.topics.len()
    }

    /// Finds one of [`Self::topics`] by its full name.
    pub fn topic(&self, name: &str) -> Option<TopicIndex> {
        self.slot(name).filter(|&topic| self[topic].is_published())
    }

    /// As [`Self::topic`], but it also finds an input that no component writes.
    pub fn slot(&self, name: &str) -> Option<TopicIndex> {
        self.wiring.by_name.get(name).copied()
    }

    /// Says that there is no such topic, and which one may have been meant.
    pub fn unknown_topic(&self, name: &str) -> String {
        format!(
            "`{name}` is no topic of this scenario; {}",
            nearest(name, self.topics().map(|topic| self[topic].name.as_str()))
        )
    }

    /// One of a vehicle's standard topics, if it ever has a message.
    pub fn standard(&self, vehicle: usize, topic: Topic) -> Option<TopicIndex> {
        let place = self.vehicles[vehicle].places[topic as usize];
        self.wiring.topics.get(place).filter(|info| info.is_published()).map(|_| TopicIndex(place))
    }

    /// The publisher of one of [`Self::topics`].
    #[inline]
    pub fn publisher(&self, topic: TopicIndex) -> ComponentId {
        self[topic].publisher.unwrap_or_else(|| self.recorder())
    }

    /// Whether a topic has messages in a phase of its publisher's vehicle.
    #[inline]
    pub fn is_awake_in(&self, topic: TopicIndex, phase: usize) -> bool {
        self[topic].awake.get(phase) == Some(&true)
    }

    pub fn layout(&self, topic: TopicIndex) -> &Layout {
        &self.scenario.missions[self[topic].vehicle].layout
    }

    /// Whether it is the topic on which a vehicle's phases are announced.
    #[inline]
    pub fn is_announcement(&self, topic: TopicIndex) -> bool {
        self[topic].standard == Some(Topic::Phase)
    }

    /// What a component's node must hear: its inputs in the order of their ports, then every vehicle's announcements.
    pub fn inputs_of(&self, component: ComponentId) -> Vec<TopicIndex> {
        if component == self.recorder() {
            return self.topics().collect();
        }
        let announcements = self.vehicles.iter().map(|vehicle| vehicle.announcements);
        let mut inputs = Vec::new();
        for topic in self[component].sources.iter().copied().chain(announcements) {
            if self[topic].is_published() && self.publisher(topic) != component && !inputs.contains(&topic) {
                inputs.push(topic);
            }
        }
        inputs
    }

    /// The inputs that a component takes from any node, because no component writes them.
    pub fn outside_inputs_of(&self, component: ComponentId) -> Vec<TopicIndex> {
        let ports = self.configured.get(component.0).into_iter().flat_map(|it| &it.declaration.inputs);
        let is_open = |topic: TopicIndex| {
            !self[topic].is_published()
                && self[topic].standard.is_some_and(|topic| Topic::FROM_OUTSIDE.contains(&topic))
        };
        let used = ports.zip(&self[component].sources).filter(|(port, _)| !port.phases.is_empty());
        used.map(|(_, &topic)| topic).filter(|&topic| is_open(topic)).collect()
    }

    pub fn outputs_of(&self, component: ComponentId) -> Vec<TopicIndex> {
        self.output_ports(component).filter(|&topic| self[topic].is_published()).collect()
    }

    /// The topic of each output port, whether or not it ever has a message.
    pub fn output_ports(&self, component: ComponentId) -> impl Iterator<Item = TopicIndex> + use<> {
        self[component].outputs.clone().map(TopicIndex)
    }

    /// The longest time between two commands to a vehicle's valves or motors, in each phase that has any.
    pub fn command_periods(&self, vehicle: usize) -> impl Iterator<Item = Nanos> {
        let commands =
            [Topic::Throttles, Topic::JointTorques].into_iter().filter_map(move |topic| self.standard(vehicle, topic));
        commands.flat_map(|topic| self[self.publisher(topic)].periods.iter().flatten().copied())
    }

    /// What the scenario would need for a metric of one of its vehicles to have a value, if it lacks anything.
    pub fn lack(&self, metric: Metric, vehicle: usize) -> Option<&'static str> {
        let is_alone = metric == Metric::Separation && self.vehicles.len() == 1;
        let unwritten = metric.needed_topic().filter(|&(topic, _)| self.standard(vehicle, topic).is_none());
        (metric.lack(&self.scenario.missions[vehicle]))
            .or(unwritten.map(|(_, need)| need))
            .or(is_alone.then_some("vehicles"))
    }

    /// A component's settings as a flat list, with their values in a phase or else before any phase's changes.
    pub fn parameters(&self, component: ComponentId, phase: Option<usize>) -> Vec<Parameter> {
        let Some(it) = self.configured.get(component.0) else { return Vec::new() };
        let settings = phase.map_or(&it.base_settings, |phase| &it.settings[phase]).as_ref();
        match it.code {
            Code::Registered(known) => {
                self.registry.parameters(known.name, &settings.map(known.values).unwrap_or_default())
            }
            Code::Python => (settings.or(it.settings.iter().flatten().next()))
                .map_or_else(Vec::new, |script| unerased::<Script>(script).parameters.clone()),
            Code::Absent => {
                it.described_parameters.get(phase.map_or(0, |phase| phase + 1)).cloned().unwrap_or_default()
            }
        }
    }

    /// The ports that a component declared in its first phase, if they are of this type.
    pub fn ports<P: Any + Copy>(&self, component: ComponentId) -> Option<P> {
        self.configured.get(component.0)?.ports.iter().flatten().next()?.downcast_ref().copied()
    }

    /// Refuses a component whose type only another program has.
    pub fn require_type(&self, component: ComponentId) -> Result<(), InputError> {
        let lacking = self.configured.get(component.0).filter(|it| !it.is_here());
        lacking.map_or(Ok(()), |it| Err(unknown_type(&it.entry, &self.registry)))
    }

    /// Makes a component as a run starts with it.
    pub(crate) fn build(&self, component: ComponentId) -> Result<Box<dyn DynComponent>, InputError> {
        let it = &self.configured[component.0];
        let first = (0..it.ports.len())
            .find_map(|phase| Some((phase, it.settings[phase].as_ref()?, it.ports[phase].as_ref()?)));
        let (phase, settings, ports) = first.ok_or_else(|| unknown_type(&it.entry, &self.registry))?;
        let setup = self.setup(component, phase);
        if let Code::Registered(known) = it.code {
            return Ok((known.build)([it.base_settings.as_ref().unwrap_or(settings), ports], &setup));
        }
        let script: &Script = unerased(settings);
        let layouts = self.output_ports(component).map(|topic| self.layout(topic).clone()).collect();
        (script.build)(script, &setup, layouts).map_err(|cause| it.entry.error(Flaw::new("", cause)))
    }

    /// Gives a component the settings and the ports of a phase.
    pub(crate) fn configure(&self, id: ComponentId, component: &mut dyn DynComponent, phase: usize) {
        let it = &self.configured[id.0];
        let configuration = it.settings[phase].as_ref().zip(it.ports[phase].as_ref());
        component.configure(configuration.map(Into::into), &self.setup(id, phase));
    }

    fn setup(&self, component: ComponentId, phase: usize) -> Setup<'_> {
        let it = &self.configured[component.0];
        it.setup(&self.scenario, phase, &self.neighbours[it.vehicle][phase])
    }

    /// Whether both have the same components, periods and topics in every phase.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.wiring.components == other.wiring.components && self.wiring.topics == other.wiring.topics
    }

    fn check_table(&self, vehicle: usize, mission: &Mission) -> Result<(), InputError> {
        let period = self.command_periods(vehicle).max().unwrap_or_default();
        let checked = mission.table.iter().try_for_each(|table| table.check_command_period(period));
        checked.map_err(|cause| self.scenario.error(&mission.path_of("table.command_timeout"), cause))
    }

    fn check_subject(&self, check: &Check) -> Result<(), Flaw> {
        match &check.subject {
            Subject::Metric(metric) => self
                .lack(*metric, check.vehicle)
                .map_or(Ok(()), |lack| Err(Flaw::new("metric", format!("needs {lack}")))),
            Subject::Separation(_) => Ok(()),
            Subject::Field { topic: name, field } => {
                let topic = self.topic(name).ok_or_else(|| Flaw::new("topic", self.unknown_topic(name)))?;
                let (kind, layout) = (self[topic].kind, self.layout(topic));
                let path = kind.field(field).ok_or_else(|| {
                    let advice = nearest(field, kind.field_names().iter().map(String::as_str));
                    Flaw::new("field", format!("`{field}` is no number in {name}; {advice}"))
                })?;
                let is_there = kind.has_open_lists() || kind.blank(layout).number(&path, 0, layout).is_some();
                is_there.then_some(()).ok_or_else(|| {
                    Flaw::new("field", format!("`{field}` is past the end of its list in {name}, counted from 0"))
                })
            }
        }
    }
}

/// Finds what the schedule needs of each vehicle: its plant, and the announcements of its phases.
fn vehicles(scenario: &Scenario, configured: &[Configured], wiring: &Wiring) -> Result<Vec<VehicleWiring>, InputError> {
    let count = scenario.missions.len();
    let (mut places, mut components) = (vec![[usize::MAX; Topic::COUNT]; count], vec![Vec::new(); count]);
    for &TopicIndex(place) in wiring.by_name.values() {
        let TopicInfo { vehicle, standard, .. } = wiring.topics[place];
        standard.into_iter().for_each(|topic| places[vehicle][topic as usize] = place);
    }
    configured.iter().enumerate().for_each(|(index, it)| components[it.vehicle].push(ComponentId(index)));
    let wire = |(vehicle, (places, components)): (usize, ([usize; Topic::COUNT], Vec<ComponentId>))| {
        let mission = &scenario.missions[vehicle];
        let refuse = |cause: String| scenario.error(&mission.path_of("components"), cause);
        let is_plant = |it: &Configured| it.entry.name == PLANT && it.declaration.stage == Stage::Plant;
        let plant = components.iter().copied().find(|id| is_plant(&configured[id.0]));
        let plant = plant.ok_or_else(|| refuse(format!("needs `{PLANT}` to be of a type whose stage is Plant")))?;
        let announcements = TopicIndex(places[Topic::Phase as usize]);
        let is_own = |info: &TopicInfo| info.publisher.is_some_and(|publisher| components.contains(&publisher));
        match wiring.topics.get(announcements.0) {
            Some(info) if is_own(info) && !info.awake.contains(&false) => {
                Ok(VehicleWiring { plant, announcements, places, components })
            }
            _ => Err(refuse(format!("needs one of them to write {} in every phase", Topic::Phase.name()))),
        }
    };
    places.into_iter().zip(components).enumerate().map(wire).collect()
}
