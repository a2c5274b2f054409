//! What a scenario may hold and Gazebo's stock systems cannot.

use anyhow::ensure;
use astrobed_scenario::Mission;

pub fn refuse(Mission { name, vehicle, environment, .. }: &Mission) -> anyhow::Result<()> {
    let is_sunlit = environment.surroundings().sunlight.is_some() && !vehicle.plant().facets.is_empty();
    let unmodelled = [
        (environment.bearing.is_some(), "environment.bearing: the vehicle floats free"),
        (environment.gravity_gradient, "environment.gravity_gradient: gravity puts no torque on the vehicle"),
        (environment.geomagnetic_field.is_some(), "environment.geomagnetic_field: the world has no magnetic torques"),
        (is_sunlit, "environment.solar_flux: sunlight would press on the vehicle's surfaces; set it to 0"),
        (
            vehicle.tank.is_some(),
            "vehicle.tank: a link's mass cannot change; set it to null, and add its mass to the hub",
        ),
    ];
    let found: Vec<_> = unmodelled.into_iter().filter(|(is_there, _)| *is_there).map(|(_, why)| why).collect();
    ensure!(found.is_empty(), "Gazebo cannot model all of the scenario `{name}`:\n  {}", found.join("\n  "));
    Ok(())
}
