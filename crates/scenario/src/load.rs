//! Finding scenario and vehicle files, and following `extends` until one tree holds everything.

use std::path::{Path, PathBuf};

use astrobed_document::{InputError, Node, Origin, Value, nearest, read_text};

use crate::overlay::{TEMPLATE, VEHICLES, WHOLE_SCENARIO_KEYS, forget_replaced, is_for_each_vehicle};
use crate::shipped::{self, Shelf};
use crate::vehicle::Vehicle;

/// The version of scenario and vehicle files that this release reads and writes.
pub const FORMAT_VERSION: u64 = 1;
const LONGEST_CHAIN: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Scenario,
    Vehicle,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Scenario => "scenario",
            Self::Vehicle => "vehicle",
        }
    }

    pub fn shelf(self) -> Shelf {
        match self {
            Self::Scenario => shipped::SCENARIOS,
            Self::Vehicle => shipped::VEHICLES,
        }
    }

    /// What a file or shipped name is, judged by its keys or by what it extends.
    pub fn of(reference: &str) -> Self {
        let is_vehicle = || {
            let tree = load(Self::Vehicle, reference, Some(Path::new("")), None, &mut Vec::new());
            tree.is_ok_and(|tree| tree.get("hub").is_some() || tree.get("wheels").is_some())
        };
        let mentions_hub = || read_text(Path::new(reference)).is_ok_and(|text| text.contains("\nhub:"));
        if is_vehicle() || mentions_hub() { Self::Vehicle } else { Self::Scenario }
    }
}

/// A file's text, its name in errors, and the folder from which its own references count.
struct Found {
    text: String,
    source: String,
    folder: Option<PathBuf>,
    identity: PathBuf,
}

impl Found {
    fn file(path: &Path) -> Result<Self, InputError> {
        Ok(Self {
            text: read_text(path)?,
            source: path.display().to_string(),
            folder: path.parent().map(Path::to_owned),
            identity: path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        })
    }
}

/// A bare word is a shipped name if there is one, and anything else a path from `folder`.
fn find(kind: Kind, reference: &str, folder: Option<&Path>) -> Result<Option<Found>, InputError> {
    let name = format!("{reference}.yaml");
    if !reference.contains(['/', '.']) {
        // A checkout's own files come before the copies compiled in, so that editing one needs no build.
        let checkout = std::env::var_os("ASTROBED_CONFIG_DIR").map(PathBuf::from);
        let edited = checkout.map(|config| config.join(kind.shelf().folder).join(&name));
        if let Some(path) = edited.filter(|path| path.is_file()) {
            return Found::file(&path).map(Some);
        }
        if let Some(text) = kind.shelf().text(reference) {
            let source = format!("{}/{name}", kind.shelf().folder);
            return Ok(Some(Found { text: text.to_owned(), identity: (&source).into(), source, folder: None }));
        }
    }
    let paths = folder.into_iter().flat_map(|folder| [folder.join(reference), folder.join(&name)]);
    paths.into_iter().find(|path| path.exists() && !path.is_dir()).map(|path| Found::file(&path)).transpose()
}

/// Reads a file or shipped name, with all that it extends merged in.
pub(crate) fn tree(kind: Kind, reference: &str) -> Result<Node, InputError> {
    load(kind, reference, Some(Path::new("")), None, &mut Vec::new())
}

/// Checks a vehicle file or shipped name.
pub fn load_vehicle(reference: &str) -> Result<Vehicle, InputError> {
    checked_vehicle(&tree(Kind::Vehicle, reference)?)
}

/// Checks a vehicle's text, which can refer to shipped names only.
pub fn parse_vehicle(text: &str, source: &str) -> Result<Vehicle, InputError> {
    checked_vehicle(&resolve(Kind::Vehicle, Node::parse(text, source)?, None, &mut Vec::new())?)
}

fn checked_vehicle(tree: &Node) -> Result<Vehicle, InputError> {
    let vehicle: Vehicle = tree.read()?;
    vehicle.check().map_err(|flaw| tree.locate(flaw))?;
    Ok(vehicle)
}

/// Reads a scenario's text as [`tree`] reads a file. Without a `folder`, it can refer to shipped names only.
pub(crate) fn tree_of_text(text: &str, source: &str, folder: Option<&Path>) -> Result<Node, InputError> {
    resolve(Kind::Scenario, Node::parse(text, source)?, folder, &mut Vec::new())
}

fn load(
    kind: Kind,
    reference: &str,
    folder: Option<&Path>,
    asked_at: Option<(&Origin, &str)>,
    chain: &mut Vec<PathBuf>,
) -> Result<Node, InputError> {
    let refuse = |cause: String| match asked_at {
        Some((origin, key)) => InputError::new(origin, key, format!("`{reference}` {cause}")),
        None => InputError::about(reference, cause),
    };
    let found = find(kind, reference, folder)?.ok_or_else(|| {
        refuse(format!("is neither a file nor a shipped {}; {}", kind.noun(), nearest(reference, kind.shelf().names())))
    })?;
    if chain.contains(&found.identity) {
        return Err(refuse("closes a cycle of `extends`".to_owned()));
    }
    if chain.len() >= LONGEST_CHAIN {
        return Err(refuse(format!("makes a chain of over {LONGEST_CHAIN} files")));
    }
    let mut tree = Node::parse(&found.text, &found.source)?;
    if kind == Kind::Scenario && matches!(tree.value, Value::Map(_)) && tree.get("name").is_none() {
        let stem = Path::new(&found.source).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let origin = tree.origin.clone();
        tree.place("name", &origin)?.value = Value::Scalar(stem);
    }
    chain.push(found.identity);
    let resolved = resolve(kind, tree, found.folder.as_deref(), chain);
    chain.pop();
    resolved
}

fn resolve(kind: Kind, mut tree: Node, folder: Option<&Path>, chain: &mut Vec<PathBuf>) -> Result<Node, InputError> {
    check_version(kind, &mut tree)?;
    let mut base = base_of(kind, &mut tree, folder, chain)?;
    match kind {
        Kind::Vehicle => base.merge(tree),
        Kind::Scenario => change_scenario(&mut base, tree, folder, chain)?,
    }
    Ok(base)
}

/// Lays one vehicle's keys over those that it had.
fn change_mission(
    base: &mut Node,
    mut changes: Node,
    folder: Option<&Path>,
    chain: &mut Vec<PathBuf>,
) -> Result<(), InputError> {
    let vehicle = changes.get("vehicle").cloned();
    if let Some(vehicle) = &vehicle {
        // An empty change holds the key's place, so that a scenario's text reads back in the same order.
        changes.place("vehicle", &vehicle.origin)?.value = Value::Map(Default::default());
    }
    forget_replaced(base, &changes);
    base.merge(changes);
    vehicle.map_or(Ok(()), |vehicle| change_vehicle(base, vehicle, folder, chain))
}

/// Lays a file's keys over those of the scenario that it extends.
///
/// Each of `vehicles` starts from what it extends, then takes the keys that stand beside `vehicles`, and then its own.
pub(crate) fn change_scenario(
    base: &mut Node,
    mut changes: Node,
    folder: Option<&Path>,
    chain: &mut Vec<PathBuf>,
) -> Result<(), InputError> {
    if base.get(VEHICLES).is_none() && changes.get(VEHICLES).is_none() {
        return change_mission(base, changes, folder, chain);
    }
    let (written, shared) = (changes.take(VEHICLES), take_shared(&mut changes));
    let mut template = base.take(TEMPLATE).unwrap_or_else(|| take_shared(base));
    change_mission(&mut template, shared.clone(), folder, chain)?;
    base.merge(changes);
    let origin = written.as_ref().unwrap_or(base).origin.clone();
    let vehicles = base.place(VEHICLES, &origin)?;
    if matches!(vehicles.value, Value::Null) {
        vehicles.value = Value::Map(Default::default());
    }
    let written = written.map_or(Value::Map(Default::default()), |written| written.value);
    let (Value::Map(vehicles), Value::Map(written)) = (&mut vehicles.value, written) else {
        return Err(InputError::new(&origin, VEHICLES, "must map each vehicle's name to its keys"));
    };
    vehicles.values_mut().try_for_each(|keys| change_mission(keys, shared.clone(), folder, chain))?;
    for (name, own) in written {
        if matches!(own.value, Value::Null) {
            vehicles.shift_remove(&name);
            continue;
        }
        let changed = one_of_several(vehicles.get(&name), [&template, &shared], own, folder, chain);
        vehicles.insert(name.clone(), changed.map_err(|error| error.under(&name).under(VEHICLES))?);
    }
    base.place(TEMPLATE, &origin).map(|place| *place = template)
}

fn one_of_several(
    earlier: Option<&Node>,
    [template, shared]: [&Node; 2],
    mut own: Node,
    folder: Option<&Path>,
    chain: &mut Vec<PathBuf>,
) -> Result<Node, InputError> {
    if !matches!(own.value, Value::Map(_)) {
        return Err(own.error("", "must be keys and values, such as `{extends: wheels_only}`"));
    }
    let mut keys = earlier.unwrap_or(template).clone();
    if own.get("extends").is_some() {
        keys = base_of(Kind::Scenario, &mut own, folder, chain)?;
        keys.take("name");
        change_mission(&mut keys, shared.clone(), folder, chain)?;
    }
    // A key that is unset for all must not take a place ahead of its own, or its text would read back in another order.
    if let Value::Map(entries) = &mut keys.value {
        entries.retain(|key, node| !matches!(node.value, Value::Null) || !WHOLE_SCENARIO_KEYS.contains(&key.as_str()));
    }
    change_mission(&mut keys, own, folder, chain)?;
    Ok(keys)
}

/// Takes out of a scenario the keys that each of its vehicles is to have.
fn take_shared(scenario: &mut Node) -> Node {
    let mut shared = Node { value: Value::Map(Default::default()), origin: scenario.origin.clone() };
    if let (Value::Map(all), Value::Map(taken)) = (&mut scenario.value, &mut shared.value) {
        taken.extend(all.clone().into_iter().filter(|(key, value)| is_for_each_vehicle(key, value)));
        all.retain(|key, _| WHOLE_SCENARIO_KEYS.contains(&key.as_str()));
    }
    shared
}

fn check_version(kind: Kind, tree: &mut Node) -> Result<(), InputError> {
    if !matches!(tree.value, Value::Map(_)) {
        return Err(tree.error("", format!("is not a {}: it has no `key: value` lines", kind.noun())));
    }
    let missing = tree.error("version", format!("is missing: begin the file with `version: {FORMAT_VERSION}`"));
    let node = tree.take("version").ok_or(missing)?;
    match node.read::<u64>().map_err(|error| error.under("version"))? {
        FORMAT_VERSION => Ok(()),
        other => Err(InputError::new(
            &node.origin,
            "version",
            format!("is {other}, and this release reads {FORMAT_VERSION}"),
        )),
    }
}

/// Takes `extends` out of the tree, and loads what it names.
fn base_of(kind: Kind, tree: &mut Node, folder: Option<&Path>, chain: &mut Vec<PathBuf>) -> Result<Node, InputError> {
    let Some(base) = tree.take("extends") else {
        return Ok(Node { value: Value::Map(Default::default()), origin: tree.origin.clone() });
    };
    let reference: String = base.read().map_err(|error| error.under("extends"))?;
    load(kind, &reference, folder, Some((&base.origin, "extends")), chain)
}

/// A name, a path or keys with `extends` replace the scenario's vehicle. Other keys change it.
pub(crate) fn change_vehicle(
    scenario: &mut Node,
    mut change: Node,
    folder: Option<&Path>,
    chain: &mut Vec<PathBuf>,
) -> Result<(), InputError> {
    let vehicle = scenario.place("vehicle", &change.origin)?;
    if let Some(reference) = change.text() {
        *vehicle = load(Kind::Vehicle, reference, folder, Some((&change.origin, "vehicle")), chain)?;
        return Ok(());
    }
    if change.get("extends").is_some() {
        *vehicle = base_of(Kind::Vehicle, &mut change, folder, chain)?;
    }
    vehicle.merge(change);
    Ok(())
}
