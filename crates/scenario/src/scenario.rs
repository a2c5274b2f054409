//! A scenario as a whole: its vehicles, its checks, and the text that holds them.

use std::sync::Arc;

use astrobed_document::{InputError, Node, Value, nearest};
use astrobed_gnc::time::Nanos;
use indexmap::IndexMap;

use crate::checks::{Check, CheckEntry};
use crate::components::{NAME_RULE, is_name};
use crate::dispersion::{Dispersions, Draws, derived_seed};
use crate::draft::Draft;
use crate::file::{MissionFile, SharedFile};
use crate::load::FORMAT_VERSION;
use crate::mission::Mission;
use crate::orbit_files::read_orbits;
use crate::overlay::{PORTS, TEMPLATE, VEHICLES, overlaid};
use crate::path_file::read_paths;
use crate::placement::place;
use crate::python_type::{anchor_files, python_class};
use crate::resolve::{self, Place};
use crate::vehicle::Vehicle;

/// A bag holds the whole scenario, which must stay within what can be read back.
const MOST_VEHICLES: usize = 500;

/// Everything that decides a run.
#[derive(Debug, Clone)]
pub struct Scenario {
    pub name: String,
    pub description: String,
    pub seed: u64,
    pub duration: Nanos,
    /// There is one for each vehicle, in the file's order.
    pub missions: Vec<Arc<Mission>>,
    pub checks: Vec<Check>,
    /// Warnings about values that can be, but were likely meant otherwise.
    pub doubts: Vec<String>,
    /// What a stored scenario says of the ports of components whose types another program registered.
    pub stored_ports: Option<Node>,
    dispersions: Dispersions,
    tree: Node,
}

impl Scenario {
    /// Reads and checks a file or shipped name.
    pub fn load(reference: &str) -> Result<Self, InputError> {
        Self::new(Draft::load(reference)?)
    }

    /// Checks all but the components' own settings and their wiring, which need a registry.
    pub fn new(Draft { mut tree }: Draft) -> Result<Self, InputError> {
        tree.take(TEMPLATE);
        anchor_files(&mut tree);
        read_paths(&mut tree)?;
        read_orbits(&mut tree)?;
        let stored_ports = tree.take(PORTS);
        let checked = if tree.get(VEHICLES).is_some() { Self::of_several(tree) } else { Self::of_one(tree) };
        Ok(Self { stored_ports, ..checked? })
    }

    fn of_one(tree: Node) -> Result<Self, InputError> {
        if tree.get("target.vehicle").is_some() {
            return Err(tree.error("target.vehicle", "needs `vehicles`, of which it names one"));
        }
        let mut file: MissionFile = tree.read()?;
        place(&[""], &mut [&mut file]).map_err(|(_, flaw)| tree.locate(flaw))?;
        let duration = file.duration.ok_or_else(|| tree.error("duration", "is missing"))?.0;
        let mission = resolve::mission(&tree, &file, Place { name: None, seed: file.seed, duration, is_alone: true })?;
        let MissionFile { name, description, seed, checks, dispersions, .. } = file;
        let mut scenario = Self::begin(name, description, seed, vec![Arc::new(mission)], tree);
        scenario.add_checks(&checks, Some(0))?;
        scenario.dispersions.add(dispersions, "", "");
        Ok(scenario)
    }

    fn of_several(mut tree: Node) -> Result<Self, InputError> {
        // Its text reads back with the vehicles last, so a key that a flag has added must not follow them.
        if let Some(vehicles) = tree.take(VEHICLES) {
            *tree.place(VEHICLES, &vehicles.origin)? = vehicles.clone();
        }
        let shared: SharedFile = tree.read_beside(&[VEHICLES])?;
        let entries: Vec<_> = tree.get(VEHICLES).into_iter().flat_map(Node::entries).collect();
        if !(1..=MOST_VEHICLES).contains(&entries.len()) {
            return Err(tree.error(
                VEHICLES,
                format!("must name from 1 to {MOST_VEHICLES} vehicles, and names {}", entries.len()),
            ));
        }
        tree.check_size()?;
        let read = |&(name, keys): &(&str, &Node)| read_vehicle(name, keys, &entries);
        let mut files = entries.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let names: Vec<_> = entries.iter().map(|(name, _)| *name).collect();
        place(&names, &mut files.iter_mut().map(|(_, file)| file).collect::<Vec<_>>())
            .map_err(|(vehicle, flaw)| tree.locate(flaw.under(names[vehicle]).under(VEHICLES)))?;
        let longest = files.iter().filter_map(|(_, file)| Some(file.duration?.0)).max();
        let duration = shared.duration.map(|duration| duration.0).or(longest);
        let duration = duration.ok_or_else(|| tree.error("duration", "is missing"))?;
        let mut missions = Vec::new();
        for ((name, _), (keys, file)) in entries.iter().zip(&files) {
            let seed = derived_seed(shared.seed, &format!("vehicle/{name}/{}", file.seed));
            let place = Place { name: Some((*name).to_owned()), seed, duration, is_alone: entries.len() == 1 };
            missions.push(Arc::new(resolve::mission(keys, file, place)?));
        }
        let mut scenario = Self::begin(shared.name, shared.description, shared.seed, missions, tree);
        scenario.check_one_world()?;
        for (vehicle, (_, file)) in files.into_iter().enumerate() {
            scenario.add_checks(&file.checks, Some(vehicle))?;
            let own = scenario.missions[vehicle].path_of("");
            scenario.dispersions.add(file.dispersions, &own, &own);
        }
        scenario.add_checks(&shared.checks, None)?;
        scenario.dispersions.add(shared.dispersions, "", "vehicles.*.");
        Ok(scenario)
    }

    fn begin(name: String, description: String, seed: u64, missions: Vec<Arc<Mission>>, tree: Node) -> Self {
        let doubt = |mission: &Arc<Mission>| {
            Some(format!("{}: {}", mission.path_of("start"), mission.start.doubt(&mission.environment)?))
        };
        Self {
            name,
            description,
            seed,
            duration: missions[0].duration,
            doubts: missions.iter().filter_map(doubt).collect(),
            missions,
            checks: Vec::new(),
            stored_ports: None,
            dispersions: Dispersions::default(),
            tree,
        }
    }

    /// The vehicles' positions can be compared only if they count from the same origin.
    fn check_one_world(&self) -> Result<(), InputError> {
        let (first, body) = (&self.missions[0].name, self.missions[0].environment.central_body);
        let oblateness = self.missions[0].environment.oblateness;
        if let Some(odd) = self.missions.iter().find(|mission| mission.environment.oblateness != oblateness) {
            let cause = format!("differs from that of {first}: all vehicles need the same");
            return Err(self.error(&odd.path_of("environment.oblateness"), cause));
        }
        self.missions.iter().find(|mission| mission.environment.central_body != body).map_or(Ok(()), |odd| {
            let cause = format!(
                "is {}, and that of {first} is {}: all vehicles need the same",
                odd.environment.central_body.name(),
                body.name()
            );
            Err(self.error(&odd.path_of("environment.central_body"), cause))
        })
    }

    /// Without an `owner`, the checks stand beside `vehicles`, and one that concerns a single vehicle applies to each.
    fn add_checks(&mut self, entries: &IndexMap<String, CheckEntry>, owner: Option<usize>) -> Result<(), InputError> {
        for (name, entry) in entries {
            let key = format!("checks.{name}");
            let path = owner.map_or(key.clone(), |vehicle| self.missions[vehicle].path_of(&key));
            let vehicles = match owner {
                None if entry.is_of_whole_scenario(&self.missions) => vec![None],
                None => (0..self.missions.len()).map(Some).collect(),
                Some(_) => vec![owner],
            };
            for vehicle in vehicles {
                let check = entry.resolve(name, &path, vehicle, &self.missions);
                let check = check.map_err(|flaw| self.tree.locate(flaw.under(&path)))?;
                self.doubts.extend(entry.doubt(&path, &self.missions[check.vehicle]));
                // A shared check replaces a vehicle's own of the same name.
                self.checks.retain(|earlier| owner.is_some() || earlier.name != check.name);
                self.checks.push(check);
            }
        }
        Ok(())
    }

    /// The mission of a scenario with one vehicle, for what cannot take several.
    pub fn only_mission(&self, purpose: &str) -> Result<&Arc<Mission>, InputError> {
        match &self.missions[..] {
            [only] if only.prefix.is_empty() => Ok(only),
            _ => Err(self.error(VEHICLES, format!("cannot go with {purpose}, which takes one `vehicle`"))),
        }
    }

    /// An error about the value at a path from the root, with its file and line.
    pub fn error(&self, path: &str, cause: impl Into<String>) -> InputError {
        self.tree.error(path, cause)
    }

    /// Whether a value is written at a path from the root.
    pub fn has(&self, path: &str) -> bool {
        self.tree.get(path).is_some()
    }

    pub fn draft(&self) -> Draft {
        Draft { tree: self.tree.clone() }.with_ports(self.stored_ports.clone())
    }

    /// The scenario as one file that needs no other.
    pub fn text(&self) -> String {
        format!("version: {FORMAT_VERSION}\n{}", self.tree.to_yaml())
    }

    /// The values of that file.
    pub fn values(&self) -> serde_json::Value {
        self.tree.read().unwrap_or_default()
    }

    /// Whether any component's type is a class in a Python file.
    pub fn needs_python(&self) -> bool {
        let phases = self.missions.iter().flat_map(|mission| mission.phases.iter());
        phases.flat_map(|phase| &phase.components).any(|entry| python_class(&entry.type_name).is_some())
    }

    pub fn has_dispersions(&self) -> bool {
        !self.dispersions.is_empty()
    }

    /// One run of a campaign, with a seed of its own and no dispersions left. `schema` gives the values' units.
    ///
    /// The flight software goes on believing in the undispersed vehicle and target.
    pub fn dispersed(&self, run: u64, schema: &serde_json::Value) -> Result<(Draft, Draws), InputError> {
        let (mut tree, origin) = (self.tree.clone(), self.tree.origin.clone());
        let seed = derived_seed(self.seed, &format!("run/{run}"));
        tree.place("seed", &origin)?.value = Value::Scalar(seed.to_string());
        for mission in &self.missions {
            for key in ["vehicle"].into_iter().chain(mission.target.is_some().then_some("target")) {
                let believed = mission.path_of(&format!("believed_{key}"));
                *tree.place(&believed, &origin)? = overlaid(&self.tree, &mission.path_of(key), &believed);
            }
            tree.get_mut(&mission.path()).and_then(|keys| keys.take("dispersions"));
        }
        tree.take("dispersions");
        let draws = self.dispersions.draw(&mut tree, &self.tree, seed, schema)?;
        Ok((Draft { tree }.with_units_spelt_out(schema).with_ports(self.stored_ports.clone()), draws))
    }
}

/// One of `vehicles`, with what its target takes from another of them filled in.
fn read_vehicle(name: &str, keys: &Node, all: &[(&str, &Node)]) -> Result<(Node, MissionFile), InputError> {
    let within = |error: InputError| error.under(name).under(VEHICLES);
    if !is_name(name) {
        return Err(within(keys.error("", format!("is no name for a vehicle: {NAME_RULE}"))));
    }
    if keys.get(VEHICLES).is_some() {
        return Err(within(keys.error(VEHICLES, "cannot be inside one of the vehicles")));
    }
    let mut keys = keys.clone();
    if let Some(wanted) = keys.get("target.vehicle").and_then(Node::text) {
        let others = || all.iter().filter(|(other, _)| *other != name);
        let Some((other, its_keys)) = others().find(|(other, _)| *other == wanted) else {
            let advice = nearest(wanted, others().map(|(other, _)| *other));
            return Err(within(keys.error("target.vehicle", format!("is none of the other vehicles; {advice}"))));
        };
        let inertia = believed_inertia(its_keys).map_err(|error| error.under(other).under(VEHICLES))?;
        for (key, value) in [("target.inertia", inertia.as_str()), ("target.position", "[0, 0, 0]")] {
            if keys.get(key).is_none() {
                *keys.place(key, &its_keys.origin)? = Node::parse_argument(value, &its_keys.origin.to_string())?;
            }
        }
    }
    let file: MissionFile = keys.read().map_err(within)?;
    Ok((keys, file))
}

/// The inertia that a vehicle is believed to have, as YAML.
fn believed_inertia(keys: &Node) -> Result<String, InputError> {
    keys.get("vehicle").ok_or_else(|| keys.error("vehicle", "is missing"))?;
    let believed = overlaid(keys, "vehicle", "believed_vehicle");
    let vehicle: Vehicle = believed.read().map_err(|error| error.under("vehicle"))?;
    Ok(format!("{:?}", <[[f64; 3]; 3]>::from(vehicle.configuration().inertia())))
}
