//! Several runs in one thread, a tick of each at a time, so that their plants can be stepped at once.

use std::array;
use std::sync::Arc;

use astrobed_sim::plant::{LANES, PlantBatch};

use crate::components::{Dynamics, Role, Step, Stepper};
use crate::scenario::Scenario;
use crate::schedule::{Schedule, Tick};
use crate::topics::Bus;
use crate::{Stop, in_process};

struct Member {
    dynamics: Stepper<Dynamics>,
    others: Vec<Stepper>,
    schedule: Schedule,
    bus: Bus,
    ending: Result<(), Stop>,
}

impl Member {
    fn new(scenario: &Arc<Scenario>) -> Self {
        let others = Role::ALL.into_iter().filter(|&role| role != Role::Dynamics);
        Self {
            dynamics: Stepper::with(Role::Dynamics, scenario, Box::new(Dynamics::new(scenario))),
            others: others.filter_map(|role| Stepper::new(role, scenario)).collect(),
            schedule: Schedule::new(scenario),
            bus: Bus::default(),
            ending: Ok(()),
        }
    }

    /// Once the convoy has stepped its plant.
    #[inline(always)]
    fn finish_tick(&mut self, step: Step) -> Result<(), Stop> {
        let Self { dynamics, others, bus, .. } = self;
        dynamics.component.publish(step, bus).map_err(|cause| dynamics.fault(step.tick, &cause))?;
        others.iter_mut().filter(|other| step.tick.is_due(other.role)).try_for_each(|other| other.step(step.tick, bus))
    }
}

/// As [`in_process::run`] on each of at most [`LANES`] scenarios, with the same results. `observe` is told which.
pub(super) fn run(
    scenarios: &[Arc<Scenario>],
    mut observe: impl FnMut(usize, &Tick, &Bus) -> Result<(), Stop>,
) -> Vec<Result<(), Stop>> {
    let mut members: Vec<_> = scenarios.iter().map(Member::new).collect();
    let plants: Option<Vec<_>> = members.iter().map(|member| member.dynamics.component.plant_for_convoy()).collect();
    let Some(mut convoy) = plants.and_then(|plants| PlantBatch::new(&plants)) else {
        let alone = |(lane, scenario)| in_process::run(scenario, |tick, bus| observe(lane, tick, bus));
        return scenarios.iter().enumerate().map(alone).collect();
    };
    loop {
        let mut ticks = [None; LANES];
        for (tick, member) in ticks.iter_mut().zip(&mut members).filter(|(_, member)| member.ending.is_ok()) {
            *tick = member.schedule.advance(&mut member.bus);
        }
        if ticks.iter().all(Option::is_none) {
            return members.into_iter().map(|member| member.ending).collect();
        }
        let steps: [_; LANES] =
            array::from_fn(|lane| ticks[lane].as_ref().map(|tick| members[lane].dynamics.begin(tick)));
        // At their first tick, all only publish.
        if steps.iter().flatten().any(|step| step.elapsed > 0.0) {
            let mut commanded: [_; LANES] = Default::default();
            for ((place, Member { dynamics, bus, .. }), step) in commanded.iter_mut().zip(&mut members).zip(&steps) {
                if let Some(step) = step {
                    let (plant, inputs) = dynamics.component.commanded(*step, bus);
                    *place = Some((plant, inputs, step.elapsed));
                }
            }
            convoy.step(&mut commanded);
        }
        for (lane, (member, step)) in members.iter_mut().zip(&steps).enumerate() {
            if let Some(step) = step {
                member.ending = member.finish_tick(*step).and_then(|()| observe(lane, step.tick, &member.bus));
            }
        }
    }
}
