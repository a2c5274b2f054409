//! From one vehicle's keys to its mission, with every check that concerns more than one of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use astrobed_document::{Flaw, InputError, Node, ensure};
use astrobed_gnc::time::{Nanos, SECOND};
use astrobed_messages::Layout;

use crate::aim::Aim;
use crate::components::{Entries, PLANT, POSITION_GUIDANCE, TARGET_RELAY};
use crate::course::{course, given_slew, task};
use crate::faults::faults;
use crate::file::MissionFile;
use crate::mission::{Beliefs, Mission};
use crate::overlay::overlaid;
use crate::route::route;
use crate::site::Site;
use crate::target::Target;
use crate::timeline::{Guidance, Phase, PhaseEntry, find_phase};
use crate::vehicle::Vehicle;

/// What the scenario as a whole decides for one of its vehicles.
pub(crate) struct Place {
    /// Its name under `vehicles`, if the scenario has that key.
    pub name: Option<String>,
    pub seed: u64,
    pub duration: Nanos,
    /// A vehicle among others stays in its last phase until the run ends, because they may still need it.
    pub is_alone: bool,
}

/// The checks and dispersions are left in `file`.
pub(crate) fn mission(tree: &Node, file: &MissionFile, place: Place) -> Result<Mission, InputError> {
    let path = place.name.as_ref().map_or(String::new(), |name| format!("vehicles.{name}"));
    let within = |error: InputError| error.under(&path);
    let mut believed = beliefs(tree, file).map_err(within)?;
    let phases = phases(tree, file, &believed.site, &path, place.is_alone)?;
    if let Some(name) = file.target.as_ref().and_then(|target| target.appears_in.as_ref()) {
        let found = find_phase(name, &phases);
        believed.target_phase = found.map_err(|cause| within(tree.error("target.appears_in", cause)))?;
    }
    if let Some(table) = &file.table {
        let checked = table.check(&file.environment, &file.vehicle, file.target.as_ref());
        checked.map_err(|flaw| within(tree.locate(flaw.under("table"))))?;
    }
    let Entries { list: components, recorded_topics, .. } = entries(tree, file, &path, "components", false)?;
    Ok(Mission {
        prefix: place.name.as_ref().map_or(String::new(), |name| format!("{name}/")),
        name: place.name.unwrap_or_else(|| file.name.clone()),
        seed: place.seed,
        duration: place.duration,
        vehicle: file.vehicle.clone(),
        environment: file.environment.clone(),
        start: file.start.clone(),
        cones: believed.cones.clone(),
        table: file.table.clone(),
        gazebo: file.gazebo,
        target: file.target.clone(),
        believed: Arc::new(believed),
        components,
        recorded_topics,
        faults: faults(&file.faults, &file.vehicle, &phases, place.seed).map_err(|flaw| within(tree.locate(flaw)))?,
        staleness_limit: file.staleness_limit.map_or(SECOND / 5, |limit| limit.0),
        layout: Layout {
            joints: file.vehicle.joint_names(),
            wheel_count: file.vehicle.wheels.len(),
            array_count: file.vehicle.arrays.len(),
            thruster_count: file.vehicle.thruster_count(),
            phases: phases.iter().map(|phase| phase.name.clone()).collect(),
        },
        phases: phases.into(),
    })
}

/// It checks the truth too, which the beliefs are changes to.
fn beliefs(tree: &Node, file: &MissionFile) -> Result<Beliefs, InputError> {
    file.vehicle.check().map_err(|flaw| tree.locate(flaw.under("vehicle")))?;
    let vehicle = match file.believed_vehicle {
        Some(_) => believed_vehicle(tree, &file.vehicle)?,
        None => file.vehicle.clone(),
    };
    if file.believed_target.is_some() && file.target.is_none() {
        return Err(tree.error("believed_target", "needs a target"));
    }
    file.cones.check().map_err(|flaw| tree.locate(flaw))?;
    file.start.check(&file.environment, &file.vehicle).map_err(|flaw| tree.locate(flaw))?;
    let mut believed = Beliefs {
        center_of_mass: file
            .believed_center_of_mass
            .map_or_else(|| vehicle.configuration().center_of_mass(), |center| center.get()),
        vehicle,
        target: file.target.as_ref().map(|target| believed_target(tree, target)).transpose()?,
        target_phase: 0,
        environment: file.environment.as_believed(),
        cones: file.cones.clone(),
        site: Site::new(file).map_err(|flaw| tree.locate(flaw))?,
        takes_dipole: file.environment.geomagnetic_field.is_some() && file.vehicle.magnetorquers.rods().count() > 0,
    };
    fit_to_bearing(file, &mut believed).map_err(|flaw| tree.locate(flaw))?;
    Ok(believed)
}

fn believed_vehicle(tree: &Node, truth: &Vehicle) -> Result<Vehicle, InputError> {
    let believed: Vehicle =
        overlaid(tree, "vehicle", "believed_vehicle").read().map_err(|error| error.under("believed_vehicle"))?;
    believed.check().map_err(|flaw| tree.locate(flaw.under("believed_vehicle")))?;
    if believed.joint_names() != truth.joint_names() || believed.thruster_count() != truth.thruster_count() {
        return Err(tree.error("believed_vehicle", "must have the true vehicle's joints and thrusters"));
    }
    Ok(believed)
}

fn believed_target(tree: &Node, truth: &Target) -> Result<Target, InputError> {
    truth.check().map_err(|flaw| tree.locate(flaw.under("target")))?;
    let believed: Target =
        overlaid(tree, "target", "believed_target").read().map_err(|error| error.under("believed_target"))?;
    believed.check().map_err(|flaw| tree.locate(flaw.under("believed_target")))?;
    Ok(believed)
}

/// Makes a cone of a spherical bearing's limit, and refuses a target that the bearing keeps out of reach.
fn fit_to_bearing(file: &MissionFile, believed: &mut Beliefs) -> Result<(), Flaw> {
    if let Some(max_tilt) = file.environment.max_tilt() {
        ensure!(file.target.is_none(), "target", "cannot be reached from a spherical bearing");
        believed.cones.limit_tilt(max_tilt);
    }
    let targets = file.target.as_ref().zip(believed.target.as_ref());
    if let Some((true_target, believed_target)) = targets.filter(|_| file.environment.is_flat_floor()) {
        true_target.check_on_floor().map_err(|flaw| flaw.under("target"))?;
        believed_target.check_on_floor().map_err(|flaw| flaw.under("believed_target"))?;
        for (key, vehicle) in [("vehicle", &file.vehicle), ("believed_vehicle", &believed.vehicle)] {
            ensure!(vehicle.axes.docking.0.z == 0.0, format!("{key}.axes.docking"), "must have z = 0 on a flat floor");
        }
    }
    Ok(())
}

/// The components, with the changes that are under `key`. `path` is that of the vehicle's keys.
fn entries(tree: &Node, file: &MissionFile, path: &str, key: &str, goes: bool) -> Result<Entries, InputError> {
    let follows_vehicle = file.target.as_ref().is_some_and(|target| target.vehicle.is_some());
    let needed = follows_vehicle.then_some(TARGET_RELAY).into_iter().chain(goes.then_some(POSITION_GUIDANCE));
    Entries::read(&overlaid(tree, "components", key), &Flaw::new(key, "").under(path).path, needed)
}

fn phases(tree: &Node, file: &MissionFile, site: &Site, path: &str, is_alone: bool) -> Result<Vec<Phase>, InputError> {
    let whole_run = [PhaseEntry { name: "run".to_owned(), ..PhaseEntry::default() }];
    let written = if file.timeline.is_empty() { &whole_run[..] } else { &file.timeline };
    let (mut phases, mut names, longest_step) = (Vec::new(), BTreeSet::new(), file.vehicle.longest_step());
    for (index, entry) in written.iter().enumerate() {
        let own_path = format!("timeline.{index}");
        let key = if entry.components.is_some() { format!("{own_path}.components") } else { "components".to_owned() };
        let Entries { plant_period, record_period, list, .. } =
            entries(tree, file, path, &key, entry.guidance == Guidance::Goto)?;
        let own_topics = format!("{own_path}.components.recorder.topics");
        if tree.get(&own_topics).is_some() {
            return Err(tree.error(&own_topics, "holds for the whole run, so a phase cannot change it").under(path));
        }
        if let Some(plant) = list.iter().find(|entry| entry.name == PLANT)
            && astrobed_gnc::time::seconds(plant_period) > longest_step
        {
            let cause = format!("must be at most {longest_step:.3e} s for the vehicle's hinge springs");
            return Err(plant.error(Flaw::new("period", cause)));
        }
        if !names.insert(&entry.name) {
            return Err(tree.error(&format!("{own_path}.name"), "is an earlier phase's too").under(path));
        }
        let locate = |flaw: Flaw| tree.locate(flaw.under(&own_path)).under(path);
        let given_slew = given_slew(entry).map_err(locate)?;
        let mut phase = Phase {
            name: entry.name.clone(),
            guidance: entry.guidance,
            task: task(entry, given_slew.as_deref()).map_err(locate)?,
            given_slew,
            course: course(entry, &file.environment, site).map_err(locate)?,
            route: route(entry, &file.environment).map_err(locate)?,
            has_one_goal: entry.goal.is_some(),
            duration: entry.duration.map(|duration| duration.0),
            until: entry.until,
            plant_period,
            record_period,
            thrust_direction: list.iter().find_map(|entry| entry.keys.get("thrust_direction")?.read().ok()),
            aim: (list.iter().filter(|_| entry.guidance == Guidance::AttitudeReference))
                .filter(|it| it.type_name == "attitude_reference" && it.period.is_some())
                .find_map(|it| Aim::read(&it.keys)),
            components: list,
        };
        let is_last = index + 1 == written.len();
        phase.check(is_last).map_err(locate)?;
        if is_last && !is_alone {
            (phase.duration, phase.until) = (None, None);
        }
        phases.push(phase);
    }
    Ok(phases)
}
