//! Several runs in one thread, a tick of each at a time, so that their plants can be stepped at once.

use astrobed_components::Dynamics;
use astrobed_runtime::{Simulation, Stop};
use astrobed_sim::plant::{LANES, Plant, PlantBatch};

/// Runs each of at most [`LANES`] simulations with the same results as alone. `observe` is told which it is shown.
pub(crate) fn run(
    simulations: &mut [Simulation],
    mut observe: impl FnMut(usize, &Simulation) -> Result<(), Stop>,
) -> Vec<Result<(), Stop>> {
    let plants: Option<Vec<_>> = simulations.iter().map(only_plant).collect();
    let Some(mut batch) = plants.and_then(|plants| PlantBatch::new(&plants)) else {
        let alone =
            |(lane, simulation): (usize, &mut Simulation)| simulation.run(|simulation| observe(lane, simulation));
        return simulations.iter_mut().enumerate().map(alone).collect();
    };
    let mut endings = vec![Ok(()); simulations.len()];
    loop {
        let stepped = step_plants(simulations, &endings, &mut batch);
        if stepped.iter().all(Option::is_none) {
            return endings;
        }
        for (lane, (simulation, outcome)) in simulations.iter_mut().zip(stepped).enumerate() {
            let (Some(outcome), plant) = (outcome, simulation.graph().plant(0)) else { continue };
            endings[lane] = (outcome.map_err(|cause| simulation.fault(plant, &cause)))
                .and_then(|()| simulation.step_after(plant))
                .and_then(|()| observe(lane, simulation));
        }
    }
}

/// The plant of a run that has one vehicle, if it is ours and can be stepped in a batch.
fn only_plant(simulation: &Simulation) -> Option<&Plant> {
    let graph = simulation.graph();
    simulation.component::<Dynamics>(graph.plant(0)).filter(|_| graph.scenario.missions.len() == 1)?.plant_for_batch()
}

/// Begins the next tick of each run that goes on, and gives how its plant's step went.
#[inline(always)]
fn step_plants(
    simulations: &mut [Simulation],
    endings: &[Result<(), Stop>],
    batch: &mut PlantBatch,
) -> [Option<Result<(), String>>; LANES] {
    let mut steps: [_; LANES] = Default::default();
    for ((step, simulation), ending) in steps.iter_mut().zip(simulations).zip(endings) {
        if ending.is_ok() && simulation.advance() {
            *step = simulation.begin_typed_step::<Dynamics>(simulation.graph().plant(0));
        }
    }
    // At their first tick, all only publish.
    if steps.iter().flatten().any(|(_, _, step)| step.elapsed > 0.0) {
        let mut commanded = steps.each_mut().map(|begun| {
            let (dynamics, ports, step) = begun.as_mut()?;
            let (plant, inputs) = dynamics.commanded(ports, step);
            Some((plant, inputs, step.elapsed))
        });
        batch.step(&mut commanded);
    }
    steps.each_mut().map(|begun| begun.as_mut().map(|(dynamics, ports, step)| dynamics.publish(ports, step)))
}
