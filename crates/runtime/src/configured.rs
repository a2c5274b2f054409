//! Each component of a vehicle, with its settings read and its ports declared for every phase.

use std::collections::BTreeMap;
use std::sync::Arc;

use astrobed_document::{Flaw, InputError, nearest};
use astrobed_gnc::time::Nanos;
use astrobed_scenario::{ComponentEntry, Mission, RECORDER, Scenario, python_class};

use crate::component::unerased;
use crate::parameters::Parameter;
use crate::ports::{Declaration, Ports};
use crate::registry::{Code, ComponentType, Description, Descriptions, Registry};
use crate::setup::{Erased, Setup, Truth};

pub(crate) struct Configured {
    pub vehicle: usize,
    /// Where it is first written.
    pub entry: ComponentEntry,
    pub code: Code,
    pub declaration: Declaration,
    /// These three have an item for each phase.
    pub periods: Vec<Option<Nanos>>,
    pub settings: Vec<Option<Erased>>,
    pub ports: Vec<Option<Erased>>,
    /// As they are before any phase's changes, unless only a phase has the component.
    pub base_settings: Option<Erased>,
    /// What the other program said of them.
    pub described_parameters: Vec<Vec<Parameter>>,
}

/// For each vehicle and each of its phases, the settings of the components that are awake.
pub(crate) type Neighbours = Vec<Vec<Vec<Erased>>>;

impl Configured {
    pub fn is_built_in(&self) -> bool {
        matches!(self.code, Code::Registered(known) if known.is_built_in)
    }

    /// Whether this program has its type.
    pub fn is_here(&self) -> bool {
        !matches!(self.code, Code::Absent)
    }

    pub fn setup<'a>(&'a self, scenario: &'a Scenario, phase: usize, neighbours: &'a [Erased]) -> Setup<'a> {
        let mission = &scenario.missions[self.vehicle];
        Setup {
            name: &self.entry.name,
            believed: &mission.believed,
            timeline: &mission.phases,
            phase,
            period: self.periods[phase].unwrap_or_default(),
            duration: mission.duration,
            seed: mission.seed,
            truth: self.declaration.reads_truth.then_some(Truth { scenario, mission }),
            neighbours,
        }
    }
}

/// Gives the components that are ever awake, in the order in which a tick steps them.
pub(crate) fn configure(scenario: &Scenario, registry: &Registry) -> Result<(Vec<Configured>, Neighbours), InputError> {
    let mut reader = Reader { scenario, registry, described: None };
    let (mut all, mut neighbours) = (Vec::new(), Vec::new());
    for (vehicle, mission) in scenario.missions.iter().enumerate() {
        let mut own = reader.read(vehicle, mission)?;
        own.retain(|component| component.periods.iter().any(Option::is_some));
        let awake_in = |phase: usize| {
            own.iter().filter_map(|component| component.periods[phase].and(component.settings[phase].clone())).collect()
        };
        let awake: Vec<Vec<Erased>> = (0..mission.phases.len()).map(awake_in).collect();
        for (phase, awake) in awake.iter().enumerate() {
            own.iter_mut().try_for_each(|component| declare(component, scenario, phase, awake))?;
        }
        all.extend(own);
        neighbours.push(awake);
    }
    // The sort is stable, so components with names of their own keep the file's order.
    let usual_place = |name: &str| registry.names().position(|known| known == name && is_built_in(registry, name));
    all.sort_by_cached_key(|it| (it.declaration.stage, it.vehicle, usual_place(&it.entry.name).unwrap_or(usize::MAX)));
    Ok((all, neighbours))
}

fn is_built_in(registry: &Registry, name: &str) -> bool {
    registry.find(name).is_some_and(|known| known.is_built_in)
}

fn declare(component: &mut Configured, scenario: &Scenario, phase: usize, awake: &[Erased]) -> Result<(), InputError> {
    let Some(settings) = component.periods[phase].and(component.settings[phase].as_ref()) else { return Ok(()) };
    let Code::Registered(known) = component.code else {
        Ports { declaration: &mut component.declaration, phase, refusal: None }.declare_all(unerased(settings));
        component.ports[phase] = Some(Arc::new(()));
        return Ok(());
    };
    // The setup borrows the component, so the declaration is lent out meanwhile.
    let emptied = Declaration::without_ports(known.stage, known.reads_truth);
    let mut declaration = std::mem::replace(&mut component.declaration, emptied);
    let setup = component.setup(scenario, phase, awake);
    let (mission, mut taker) =
        (&scenario.missions[component.vehicle], Ports { declaration: &mut declaration, phase, refusal: None });
    let ports = (known.declare)(settings, &setup, &mut taker).map_err(|flaw| {
        let entries = &mission.phases[phase].components;
        entries.iter().find(|entry| entry.name == component.entry.name).unwrap_or(&component.entry).error(flaw)
    })?;
    if let Some(flaw) = taker.refusal {
        return Err(scenario.error(&mission.path_of(&flaw.path), flaw.cause));
    }
    (component.declaration, component.ports[phase]) = (declaration, Some(ports));
    Ok(())
}

struct Reader<'a> {
    scenario: &'a Scenario,
    registry: &'a Registry,
    /// It is asked for only once a type is found missing.
    described: Option<Descriptions>,
}

impl Reader<'_> {
    fn read(&mut self, vehicle: usize, mission: &Mission) -> Result<Vec<Configured>, InputError> {
        let (mut all, mut places) = (Vec::new(), BTreeMap::new());
        let of_phases = mission.phases.iter().enumerate();
        let of_phases =
            of_phases.flat_map(|(index, phase)| phase.components.iter().map(move |entry| (Some(index), entry)));
        for (phase, entry) in mission.components.iter().map(|entry| (None, entry)).chain(of_phases) {
            let place = *places.entry(&entry.name).or_insert(all.len());
            if place == all.len() {
                all.push(self.begin(vehicle, mission, entry)?);
            }
            let component: &mut Configured = &mut all[place];
            let first = &component.entry;
            for (key, is_same) in [("type", entry.type_name == first.type_name), ("remap", entry.remap == first.remap)]
            {
                if !is_same {
                    return Err(entry.error(Flaw::new(key, "cannot differ from one phase to another")));
                }
            }
            let settings = match component.code {
                Code::Registered(known) => Some((known.read)(&entry.keys)),
                Code::Python => self.registry.interpreter().map(|python| Ok(Arc::new(python.read(&entry.keys)?) as _)),
                Code::Absent => None,
            };
            let settings = settings.transpose().map_err(|error| entry.within(error))?;
            match phase {
                Some(phase) => (component.periods[phase], component.settings[phase]) = (entry.period, settings),
                None => component.base_settings = settings,
            }
        }
        Ok(all)
    }

    fn begin(&mut self, vehicle: usize, mission: &Mission, entry: &ComponentEntry) -> Result<Configured, InputError> {
        let bare = |stage, reads_truth| Description {
            declaration: Declaration::without_ports(stage, reads_truth),
            parameters: Vec::new(),
        };
        let python = self.registry.interpreter().filter(|_| python_class(&entry.type_name).is_some());
        let (code, Description { declaration, parameters }) = match (self.registry.find(&entry.type_name), python) {
            (Some(known @ ComponentType { stage, reads_truth, .. }), _) => {
                (Code::Registered(known), bare(stage, reads_truth))
            }
            (None, Some(python)) => {
                let script = python.read(&entry.keys).map_err(|error| entry.within(error))?;
                (Code::Python, bare(script.stage, script.reads_truth))
            }
            (None, None) => (Code::Absent, self.description(mission, entry)?),
        };
        let phases = mission.phases.len();
        Ok(Configured {
            vehicle,
            entry: entry.clone(),
            code,
            declaration,
            periods: vec![None; phases],
            settings: vec![None; phases],
            ports: vec![None; phases],
            base_settings: None,
            described_parameters: parameters,
        })
    }

    /// What the other program, or else the stored scenario, says of a component whose type is not registered here.
    fn description(&mut self, mission: &Mission, entry: &ComponentEntry) -> Result<Description, InputError> {
        if self.described.is_none() {
            self.described = Some(match (&self.registry.other_program, &self.scenario.stored_ports) {
                (Some(program), _) => program.describe(self.scenario)?,
                (None, Some(stored)) => {
                    let declared: BTreeMap<String, Declaration> =
                        stored.read().map_err(|error| error.under("ports"))?;
                    let bare = |(name, declaration)| (name, Description { declaration, parameters: Vec::new() });
                    Descriptions(declared.into_iter().map(bare).collect())
                }
                (None, None) => Descriptions::default(),
            });
        }
        let found = self.described.as_mut().and_then(|all| all.0.remove(&format!("{}{}", mission.prefix, entry.name)));
        found.ok_or_else(|| unknown_type(entry, self.registry))
    }
}

pub(crate) fn unknown_type(entry: &ComponentEntry, registry: &Registry) -> InputError {
    let ComponentEntry { name, type_name, keys, parent, .. } = entry;
    if python_class(type_name).is_some() {
        let cause = "is a Python class, which a program with Rust types of its own cannot run: use `astrobed` itself";
        return entry.error(Flaw::new("type", cause));
    }
    if type_name.ends_with(".py") {
        return entry.error(Flaw::new("type", format!("needs the class too: write `{type_name}:Class`")));
    }
    if keys.get("type").is_some() {
        let advice = nearest(type_name, registry.names());
        let way_out = "A lab's own type runs in the program that registers it";
        return entry
            .error(Flaw::new("type", format!("`{type_name}` is no type that this program has; {advice}. {way_out}")));
    }
    let advice = nearest(name, ["period"].into_iter().chain(registry.names()).chain([RECORDER]));
    InputError::new(
        &keys.origin,
        parent,
        format!("unknown key `{name}`; {advice}. A component of any other name needs `type`"),
    )
}
