use astrobed_gnc::time::{Nanos, seconds};
use astrobed_results::Judge;
use astrobed_runtime::Simulation;
use astrobed_table::packet::Kind;
use astrobed_table::safety::{Request, State};
use astrobed_table::{Bridge, Emulator, PoseType, Report, Truth};

use crate::rig::{STEP, checked, judge_truly};

/// One vehicle, with its own link.
pub struct Flyer {
    pub bridge: Bridge,
    emulator: Emulator,
    pub truth: Truth,
    /// Its bridge does nothing, as if its process had died.
    pub is_dead: bool,
    /// Its reports are lost.
    pub is_unheard: bool,
}

/// Several vehicles on one table. A report takes one step to arrive.
pub struct PairRig {
    pub flyers: Vec<Flyer>,
    simulation: Simulation,
    pub judge: Judge,
    pub now: Nanos,
    started: Option<Nanos>,
    reports: Vec<(usize, Report)>,
    /// The least true distance between the first two.
    pub closest: f64,
}

impl PairRig {
    /// After three seconds of standing disarmed.
    pub fn new(reference: &str, changes: &[&str]) -> Self {
        let graph = checked(reference, changes).unwrap();
        let flyers = graph.scenario.missions.iter().enumerate().map(|(index, mission)| {
            let (bridge, mut emulator) = (Bridge::new(&graph, index).unwrap(), Emulator::new(mission).unwrap());
            Flyer { truth: emulator.take_truth(), bridge, emulator, is_dead: false, is_unheard: false }
        });
        let (simulation, (now, started, reports)) = (Simulation::of(&graph).unwrap(), Default::default());
        let judge = Judge::new(&simulation);
        let mut rig =
            Self { flyers: flyers.collect(), simulation, judge, now, started, reports, closest: f64::INFINITY };
        rig.run(3.0);
        rig
    }

    pub fn armed(reference: &str, changes: &[&str]) -> Self {
        let mut rig = Self::new(reference, changes);
        rig.request(0, Request::Arm).unwrap();
        rig
    }

    /// It takes a twentieth of a second, in which the others hear of it.
    pub fn request(&mut self, vehicle: usize, request: Request) -> Result<(), String> {
        let outcome = self.flyers[vehicle].bridge.request(self.now, request);
        self.run(0.05);
        outcome
    }

    pub fn states(&self) -> Vec<State> {
        self.flyers.iter().map(|flyer| flyer.bridge.state()).collect()
    }

    /// Each vehicle's first breach.
    pub fn causes(&self) -> Vec<String> {
        self.flyers.iter().map(|it| it.bridge.breaches().first().map(ToString::to_string).unwrap_or_default()).collect()
    }

    pub fn run(&mut self, duration: f64) {
        let end = seconds(self.now) + duration;
        while seconds(self.now) < end {
            self.step();
        }
    }

    pub fn run_while_live(&mut self) {
        while self.flyers.iter().any(|flyer| flyer.truth.armed) {
            self.step();
        }
    }

    fn step(&mut self) {
        self.now += STEP;
        let (now, reports) = (self.now, std::mem::take(&mut self.reports));
        for Flyer { bridge, emulator, .. } in self.flyers.iter_mut().filter(|flyer| !flyer.is_dead) {
            std::iter::from_fn(|| emulator.imu_message(now, 0)).for_each(|cdr| bridge.sense(now, &cdr).unwrap());
            for shot in std::iter::from_fn(|| emulator.shot(now)) {
                bridge.see(now, shot.body, PoseType::PoseStamped, &shot.message(now)).unwrap();
            }
            for (sender, report) in &reports {
                bridge.hear_partner(now, *sender, report.clone());
            }
        }
        self.started = self.started.or(self.states().iter().all(|&state| state == State::Armed).then_some(now));
        let schedule = self.simulation.schedule();
        if self.started.is_some_and(|started| schedule.is_over() || schedule.upcoming() <= now - started) {
            self.tick();
        }
        for (index, Flyer { bridge, emulator, truth, is_dead, is_unheard }) in self.flyers.iter_mut().enumerate() {
            let output = (!*is_dead).then(|| bridge.update(now)).flatten();
            self.reports.extend((output.is_some() && !*is_unheard).then(|| (index, bridge.report(now, None))));
            let bytes = output.map(|output| output.packet.encode(Kind::Command)).unwrap_or_default();
            emulator.hear(now, &bytes).iter().for_each(|answer| bridge.hear(now, answer));
            *truth = emulator.take_truth();
        }
        let distance = (self.flyers[0].truth.motion.position - self.flyers[1].truth.motion.position).norm();
        self.closest = self.closest.min(distance);
    }

    fn tick(&mut self) {
        let (graph, simulation, now) = (self.simulation.graph().clone(), &mut self.simulation, self.now);
        if !simulation.advance() {
            return self.flyers.iter_mut().for_each(|flyer| flyer.bridge.finish(now));
        }
        for component in graph.components() {
            match simulation.schedule().is_due(component) {
                true if graph.is_plant(component) => {
                    self.flyers[graph[component].vehicle].bridge.step(now, 0, &mut simulation.begin_step(component));
                }
                true => simulation.step_component(component).unwrap(),
                false => {}
            }
        }
        for (index, flyer) in self.flyers.iter_mut().enumerate() {
            flyer.bridge.take_commands(now, simulation.bus().vehicle(index));
        }
        judge_truly(&mut self.judge, simulation, &Vec::from_iter(self.flyers.iter().map(|flyer| flyer.truth.motion)));
    }
}
