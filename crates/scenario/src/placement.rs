//! Puts a scenario's vehicles and their targets in one world, at one epoch.

use astrobed_document::{Flaw, ensure};
use astrobed_sim::plant::Motion;

use crate::date::Date;
use crate::environment::CentralBody;
use crate::file::MissionFile;

/// Turns each start into a position and a velocity. A flaw comes with the index of its vehicle.
pub(crate) fn place(names: &[&str], files: &mut [&mut MissionFile]) -> Result<(), (usize, Flaw)> {
    let epoch = shared_epoch(names, files)?;
    for (index, file) in files.iter_mut().enumerate() {
        file.environment.set_epoch(epoch);
        file.start.take_orbit_file(&file.environment).map_err(|flaw| (index, flaw))?;
    }
    let orbits: Vec<_> = files
        .iter()
        .map(|file| file.start.from_target.is_none().then(|| file.start.motion(file.environment.central_body)))
        .collect();
    for (index, file) in files.iter_mut().enumerate() {
        let followed = file.target.as_ref().and_then(|target| target.vehicle.as_deref());
        let followed = names.iter().position(|name| Some(*name) == followed).map(|other| orbits[other]);
        place_from_target(file, followed).map_err(|flaw| (index, flaw))?;
    }
    Ok(())
}

fn shared_epoch(names: &[&str], files: &[&mut MissionFile]) -> Result<Option<Date>, (usize, Flaw)> {
    let mut epochs =
        files.iter().enumerate().filter_map(|(index, file)| Some((index, file.epoch.or(file.start.own_epoch())?)));
    let Some((first, epoch)) = epochs.next() else { return Ok(None) };
    epochs.find(|(_, other)| *other != epoch).map_or(Ok(Some(epoch)), |(odd, other)| {
        let (other, first, epoch) = (other.0, names[first], epoch.0);
        let cause = format!("is {other}, and that of {first} is {epoch}: give one `epoch` beside `vehicles`");
        Err((odd, Flaw::new("epoch", cause)))
    })
}

/// `followed` is there if the target is another vehicle. It holds that one's start, unless that too is from a target.
fn place_from_target(file: &mut MissionFile, followed: Option<Option<Motion>>) -> Result<(), Flaw> {
    const KEY: &str = "start.from_target";
    let MissionFile { start, target, environment, vehicle, .. } = file;
    let Some(offset) = start.from_target else {
        return target.as_ref().map_or(Ok(()), |target| target.check_placed().map_err(|flaw| flaw.under("target")));
    };
    let target = target.as_mut().ok_or_else(|| Flaw::new(KEY, "needs a `target`"))?;
    ensure!(environment.central_body != CentralBody::None, KEY, "needs environment.central_body");
    let own = start.motion(environment.central_body);
    let Some(followed) = followed else {
        start.check(environment, vehicle)?;
        start.place_from(&own, offset)?;
        return target.place(&own, &start.motion(environment.central_body)).map_err(|flaw| flaw.under("target"));
    };
    let followed = followed.ok_or_else(|| Flaw::new(KEY, "needs a target.vehicle that has an orbit of its own"))?;
    let is_at = |other: Motion| (own.position, own.velocity) == (other.position, other.velocity);
    ensure!(is_at(followed) || is_at(Motion::default()), KEY, "takes the orbit of target.vehicle: give no other");
    start.place_from(&followed, offset)
}
