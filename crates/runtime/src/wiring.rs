//! Resolves every port to a topic, and refuses wiring that cannot work.

use std::collections::BTreeMap;
use std::ops::Range;

use astrobed_document::{Flaw, InputError, nearest};
use astrobed_gnc::time::Nanos;
use astrobed_messages::{Kind, Layout, Topic};
use astrobed_scenario::{Scenario, Subject, is_topic_name, python_class};

use crate::configured::Configured;
use crate::ports::Port;

/// A component's place in the order in which a tick steps them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ComponentId(pub(crate) usize);

/// A topic's place on the bus. Topics are in the order in which a tick publishes them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TopicIndex(pub(crate) usize);

impl TopicIndex {
    /// It is below [`Graph::slot_count`](crate::Graph::slot_count).
    #[inline]
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct ComponentInfo {
    /// It has its vehicle's prefix.
    pub name: String,
    pub vehicle: usize,
    /// There is one for each phase of its vehicle, unless it sleeps then.
    pub periods: Vec<Option<Nanos>>,
    /// The topic of each input port.
    pub sources: Vec<TopicIndex>,
    pub(crate) outputs: Range<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct TopicInfo {
    /// It is relative to the run's namespace, and so has a vehicle's prefix.
    pub name: String,
    pub kind: Kind,
    /// The vehicle that it is about, whose joints its messages name.
    pub vehicle: usize,
    /// Which of that vehicle's standard topics it is, if any.
    pub standard: Option<Topic>,
    /// An optional input may have none, and a script may then write it.
    pub(crate) publisher: Option<ComponentId>,
    /// For each phase of its publisher's vehicle, whether it has messages.
    pub(crate) awake: Vec<bool>,
}

impl TopicInfo {
    pub(crate) fn is_published(&self) -> bool {
        self.awake.contains(&true)
    }
}

pub(crate) struct Wiring {
    pub components: Vec<ComponentInfo>,
    pub topics: Vec<TopicInfo>,
    /// It leaves out outputs that are never awake.
    pub by_name: BTreeMap<String, TopicIndex>,
}

pub(crate) fn wire(scenario: &Scenario, components: &[Configured]) -> Result<Wiring, InputError> {
    let vehicles =
        scenario.missions.iter().enumerate().map(|(index, mission)| (mission.prefix.as_str(), index)).collect();
    let wiring = Wiring { components: Vec::new(), topics: Vec::new(), by_name: BTreeMap::new() };
    let mut wirer = Wirer { scenario, components, vehicles, wiring };
    components.iter().try_for_each(|component| wirer.check_names(component))?;
    wirer.add_outputs();
    wirer.name_outputs(|port| port.with_input.is_none())?;
    wirer.follow_inputs();
    wirer.name_outputs(|port| port.with_input.is_some())?;
    (0..components.len()).try_for_each(|index| wirer.connect_inputs(index))?;
    Ok(wirer.wiring)
}

struct Wirer<'a> {
    scenario: &'a Scenario,
    components: &'a [Configured],
    /// By their prefixes.
    vehicles: BTreeMap<&'a str, usize>,
    wiring: Wiring,
}

impl<'a> Wirer<'a> {
    /// The full name of a port's topic, once it is remapped.
    fn name_of(&self, component: &Configured, port: &Port) -> String {
        let name = component.entry.remap.get(&port.topic).unwrap_or(&port.topic);
        let prefix = &self.scenario.missions[component.vehicle].prefix;
        name.strip_prefix('/').map_or_else(|| format!("{prefix}{name}"), str::to_owned)
    }

    /// An error that is placed at the port's `remap` if it has one, and else at the component.
    fn error(&self, component: &Configured, port: &Port, cause: String) -> InputError {
        let is_remapped = component.entry.remap.contains_key(&port.topic);
        component
            .entry
            .error(Flaw::new(if is_remapped { format!("remap.{}", port.topic) } else { String::new() }, cause))
    }

    fn check_names(&self, component: &Configured) -> Result<(), InputError> {
        let ports = || component.declaration.inputs.iter().chain(&component.declaration.outputs);
        if let Some(key) = component.entry.remap.keys().find(|key| ports().all(|port| port.topic != **key)) {
            let advice = nearest(key, ports().map(|port| port.topic.as_str()));
            return Err(component
                .entry
                .error(Flaw::new(format!("remap.{key}"), format!("is none of its ports; {advice}"))));
        }
        for port in ports() {
            let name = self.name_of(component, port);
            if !is_topic_name(&name) {
                return Err(self.error(
                    component,
                    port,
                    format!("declares `{name}`, which is no name for a ROS topic"),
                ));
            }
            if is_reserved(self.split(&name).map_or(&name, |(_, local)| local)) {
                return Err(self.error(component, port, format!("cannot use {name}, which astrobed keeps for itself")));
            }
        }
        Ok(())
    }

    /// The vehicle whose prefix a name has, and the rest of the name.
    fn split<'n>(&self, name: &'n str) -> Option<(usize, &'n str)> {
        let first_part = name.find('/').map_or(0, |slash| slash + 1);
        [0, first_part].into_iter().find_map(|length| Some((*self.vehicles.get(&name[..length])?, &name[length..])))
    }

    fn topic(
        &self,
        component: &Configured,
        port: &Port,
        publisher: Option<ComponentId>,
        awake: Vec<bool>,
    ) -> TopicInfo {
        let name = self.name_of(component, port);
        let owner = self.split(&name).map(|(vehicle, local)| (vehicle, Topic::named(local)));
        let (vehicle, standard) = owner.unwrap_or((component.vehicle, None));
        TopicInfo { name, kind: port.kind, vehicle, standard, publisher, awake }
    }

    fn add_outputs(&mut self) {
        let mut readers = BTreeMap::<_, Vec<_>>::new();
        for component in self.components {
            for port in &component.declaration.inputs {
                readers.entry(self.name_of(component, port)).or_default().push(Some((component.vehicle, port)));
            }
        }
        for check in &self.scenario.checks {
            if let Subject::Field { topic, .. } = &check.subject {
                readers.entry(topic.clone()).or_default().push(None);
            }
        }
        for (index, component) in self.components.iter().enumerate() {
            let first = self.wiring.topics.len();
            for port in &component.declaration.outputs {
                let readers = readers.get(&self.name_of(component, port)).map_or(&[][..], Vec::as_slice);
                // Another vehicle's phases say nothing about this one's, and a check reads in all of them.
                let reads = |reader: &Option<(usize, &Port)>, phase| match reader {
                    Some((vehicle, input)) if *vehicle == component.vehicle => input.is_used_in(phase),
                    Some((_, input)) => !input.phases.is_empty(),
                    None => true,
                };
                let is_awake = |(phase, period): (usize, &Option<Nanos>)| {
                    period.is_some()
                        && port.is_used_in(phase)
                        && (!port.only_if_read || readers.iter().any(|reader| reads(reader, phase)))
                };
                let awake = component.periods.iter().enumerate().map(is_awake).collect();
                self.wiring.topics.push(self.topic(component, port, Some(ComponentId(index)), awake));
            }
            self.wiring.components.push(ComponentInfo {
                name: format!("{}{}", self.scenario.missions[component.vehicle].prefix, component.entry.name),
                vehicle: component.vehicle,
                periods: component.periods.clone(),
                sources: Vec::new(),
                outputs: first..self.wiring.topics.len(),
            });
        }
    }

    /// Every output port, with its component and its place on the bus.
    fn outputs(&self) -> impl Iterator<Item = (usize, (&'a Configured, &'a Port))> + use<'a> {
        let ports = |component: &'a Configured| component.declaration.outputs.iter().map(move |port| (component, port));
        self.components.iter().flat_map(ports).enumerate()
    }

    fn name_outputs(&mut self, wanted: fn(&Port) -> bool) -> Result<(), InputError> {
        for (place, (component, port)) in self.outputs().filter(|(_, (_, port))| wanted(port)) {
            let topic @ TopicInfo { name, kind, .. } = &self.wiring.topics[place];
            if !topic.is_published() {
                continue;
            }
            if let Some(usual) = topic.standard.map(Topic::kind).filter(|usual| usual != kind) {
                return Err(self.error(
                    component,
                    port,
                    format!("writes {name} as {kind:?}, and that topic carries {usual:?}"),
                ));
            }
            self.check_layout(component, port, topic)?;
            if let Some(first) =
                self.wiring.by_name.insert(name.clone(), TopicIndex(place)).and_then(|first| self.publisher(first))
            {
                // The one to blame is the one that the user added, which seldom has its type's name.
                let is_added = |it: &Configured| it.entry.name != it.entry.type_name;
                let (blamed, other) =
                    if is_added(first) && !is_added(component) { (first, component) } else { (component, first) };
                let (other, origin) = (&other.entry.name, &other.entry.keys.origin);
                let cause = format!(
                    "writes {name}, and so does `{other}` ({origin}). A topic has one writer: `remap` one of them, or set one to null"
                );
                return Err(self.error(blamed, port, cause));
            }
        }
        Ok(())
    }

    fn publisher(&self, topic: TopicIndex) -> Option<&'a Configured> {
        Some(&self.components[self.wiring.topics[topic.0].publisher?.0])
    }

    /// Whether a topic has messages while a component is in one of its phases.
    fn is_awake_for(&self, topic: TopicIndex, component: &Configured, phase: usize) -> bool {
        self.publisher(topic)
            .is_some_and(|publisher| publisher.vehicle != component.vehicle || self.wiring.topics[topic.0].awake[phase])
    }

    /// Puts to sleep the outputs that follow an input which sleeps.
    fn follow_inputs(&mut self) {
        for (place, (component, port)) in self.outputs() {
            let Some(input) = port.with_input.and_then(|input| component.declaration.inputs.get(input)) else {
                continue;
            };
            let source = self.wiring.by_name.get(&self.name_of(component, input)).copied();
            for phase in 0..component.periods.len() {
                self.wiring.topics[place].awake[phase] &=
                    source.is_some_and(|source| self.is_awake_for(source, component, phase));
            }
        }
    }

    fn connect_inputs(&mut self, index: usize) -> Result<(), InputError> {
        let component = &self.components[index];
        for port in &component.declaration.inputs {
            let (name, next) = (self.name_of(component, port), TopicIndex(self.wiring.topics.len()));
            let source = *self.wiring.by_name.entry(name).or_insert(next);
            if source == next {
                self.wiring.topics.push(self.topic(component, port, None, Vec::new()));
            }
            self.check_presence(component, port, source)?;
            self.check_fit(ComponentId(index), port, source)?;
            self.wiring.components[index].sources.push(source);
        }
        Ok(())
    }

    fn check_presence(&self, component: &Configured, port: &Port, source: TopicIndex) -> Result<(), InputError> {
        let (TopicInfo { name, kind, .. }, mission) =
            (&self.wiring.topics[source.0], &self.scenario.missions[component.vehicle]);
        let publisher = self.publisher(source);
        let lasts = kind.outlasts_sleep() && publisher.is_some();
        let mut required = port.required_in.iter().filter(|&&phase| phase < mission.phases.len());
        let lacking = required.find(|&&phase| !lasts && !self.is_awake_for(source, component, phase));
        let is_remapped = component.entry.remap.contains_key(&port.topic);
        if let Some((_, flaw)) = port.complaints.iter().find(|(phase, _)| Some(phase) == lacking && !is_remapped) {
            return Err(self.scenario.error(&mission.path_of(&flaw.path), &flaw.cause));
        }
        let cause = match (publisher, lacking) {
            (Some(publisher), Some(&phase)) => {
                format!(
                    "reads {name}, which `{}` does not write in the phase {}",
                    publisher.entry.name, mission.phases[phase].name
                )
            }
            (None, _) if lacking.is_some() || is_remapped => {
                let written = self.wiring.topics.iter().filter(|topic| topic.is_published());
                format!(
                    "reads {name}, which no component writes; {}",
                    nearest(name, written.map(|topic| topic.name.as_str()))
                )
            }
            _ => return Ok(()),
        };
        Err(self.error(component, port, cause))
    }

    fn check_fit(&self, reader: ComponentId, port: &Port, source: TopicIndex) -> Result<(), InputError> {
        let (component, topic @ TopicInfo { name, kind, .. }) =
            (&self.components[reader.0], &self.wiring.topics[source.0]);
        let cause = match self.publisher(source) {
            Some(writer) if *kind != port.kind => {
                format!("reads {name} as {:?}, and `{}` writes it as {kind:?}", port.kind, writer.entry.name)
            }
            None if *kind != port.kind => {
                format!("reads {name} as {:?}, and another component reads it as {kind:?}", port.kind)
            }
            _ if topic.publisher == Some(reader) => {
                format!("reads {name}, which it writes itself: `remap` renames both, so declare two names")
            }
            Some(writer) if writer.declaration.stage.is_truth() && !component.declaration.reads_truth => {
                let flag =
                    if python_class(&component.entry.type_name).is_some() { "reads_truth" } else { "READS_TRUTH" };
                format!("reads {name}, which is the truth, and its type does not declare {flag}")
            }
            _ => return self.check_layout(component, port, topic),
        };
        Err(self.error(component, port, cause))
    }

    /// A built-in component takes the lengths of a message's lists from its own vehicle.
    fn check_layout(&self, component: &Configured, port: &Port, topic: &TopicInfo) -> Result<(), InputError> {
        let [own, other] = [component.vehicle, topic.vehicle].map(|vehicle| &self.scenario.missions[vehicle]);
        let blank = |layout: &Layout| topic.kind.blank(layout);
        let is_flight_software = component.is_built_in() && component.declaration.stage != crate::ports::Stage::World;
        if is_flight_software && component.vehicle != topic.vehicle && blank(&own.layout) != blank(&other.layout) {
            let cause = format!(
                "cannot use {}, because {} has other joints or thrusters than {}",
                topic.name, other.name, own.name
            );
            return Err(self.error(component, port, cause));
        }
        Ok(())
    }
}

/// Whether a bag or the nodes use this name for something that is no component's.
fn is_reserved(name: &str) -> bool {
    let is_ours =
        ["scenario", "summary", "tf", "tf_static", "clock", "diagnostics", "rosout", "markers", "robot_description"]
            .contains(&name);
    is_ours || ["sync/", "table/", "emulator/"].iter().any(|start| name.starts_with(start))
}
