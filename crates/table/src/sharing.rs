//! What several vehicles need in order to share a table.

use astrobed_scenario::table::Hardware;
use astrobed_scenario::{Mission, Scenario};

/// A stop looks for the bridge of each.
pub(crate) const MOST_VEHICLES: usize = 8;

/// Refuses vehicles that nothing would keep apart, or of which one would obey or be taken for another.
pub fn check_sharing(scenario: &Scenario) -> Result<(), String> {
    let missions = &scenario.missions;
    if missions.len() > MOST_VEHICLES {
        return Err(scenario.error("vehicles", format!("must be at most {MOST_VEHICLES} on a table")).to_string());
    }
    let on_floor = missions.iter().filter(|mission| mission.environment.is_flat_floor()).count();
    let mut taken = Vec::new();
    for mission in missions {
        let (table, _) = crate::table_of(mission)?;
        let refusal = |key: &str, cause: &str| Err(scenario.error(&mission.path_of(key), cause).to_string());
        if on_floor > 1 && mission.environment.is_flat_floor() && table.min_separation.is_none() {
            return refusal("table.min_separation", "is missing, and vehicles that share a floor need it");
        }
        for link in table.hardware.iter().flat_map(|hardware| links(mission, hardware)) {
            if let Some((_, owner)) = taken.iter().find(|(other, _)| *other == link) {
                let cause = format!("is that of {owner} too, and each vehicle needs its own");
                return refusal(&format!("table.hardware.{}", link.0), &cause);
            }
            taken.push((link, &mission.name));
        }
    }
    Ok(())
}

/// Each has its key, and words that tell it from any other.
fn links(mission: &Mission, hardware: &Hardware) -> impl Iterator<Item = (&'static str, String)> {
    let (poses, body) = (mission.topic(&hardware.mocap_topic), &hardware.mocap_body);
    let links = [
        (if body.is_some() { "mocap_body" } else { "mocap_topic" }, Some(format!("{poses} {body:?}"))),
        ("imu_topic", hardware.imu_topic.as_ref().map(|topic| mission.topic(topic))),
        ("wheel_topic", hardware.wheel_topic.as_ref().map(|topic| mission.topic(topic))),
        ("serial.device", hardware.serial.as_ref().map(|serial| serial.device.clone())),
        ("udp", hardware.udp.map(|address| address.to_string())),
    ];
    links.into_iter().filter_map(|(key, words)| Some((key, words?)))
}
