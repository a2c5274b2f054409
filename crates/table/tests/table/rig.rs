use std::sync::Arc;

use astrobed_bag::msg::{Imu, PoseStamped};
use astrobed_bag::{Message, decode, encode};
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::Odometry;
use astrobed_results::{Judge, Summary};
use astrobed_runtime::{Graph, Simulation};
use astrobed_scenario::Draft;
use astrobed_sim::plant::Motion;
use astrobed_table::packet::{Kind, Packet};
use astrobed_table::safety::{Request, State};
use astrobed_table::{Bridge, Emulator, PoseType, Truth};

pub const BURN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/burn.yaml");
pub const STEP: Nanos = SECOND / 500;

pub fn checked(reference: &str, changes: &[&str]) -> Result<Arc<Graph>, String> {
    let mut draft = Draft::load(reference).unwrap();
    changes.iter().for_each(|change| draft.set(change, "test").unwrap());
    Graph::of_draft(draft, &astrobed_components::registry()).map_err(|error| error.to_string())
}

fn altered<M: Message>(mut cdr: Vec<u8>, alter: impl FnOnce(&mut M)) -> Vec<u8> {
    let mut message = decode(&cdr).unwrap();
    alter(&mut message);
    encode(&message, &mut cdr);
    cdr
}

/// Shows the judge each vehicle's true motion, which no node of a real table could know.
pub fn judge_truly(judge: &mut Judge, simulation: &mut Simulation, truths: &[Motion]) {
    let (graph, mut seen) = (simulation.graph().clone(), Vec::new());
    for (mission, truth) in graph.scenario.missions.iter().zip(truths) {
        let (name, mut cdr) = (mission.topic("truth/odometry"), Vec::new());
        let topic = graph.topic(&name).unwrap();
        simulation.bus().encode(topic, &mut cdr);
        simulation.write(&name, &Odometry::of(truth)).unwrap();
        seen.push((topic, cdr));
    }
    judge.observe(simulation);
    seen.iter().for_each(|(topic, cdr)| simulation.bus_mut().decode(*topic, cdr).unwrap());
}

/// How the table differs from what the bridge and the controller are told.
#[derive(Debug, Clone, Default)]
pub struct Build {
    /// To the scenario, as the emulator has it.
    pub changes: Vec<String>,
    /// Pairs of valves whose wires are crossed.
    pub crossed: Vec<(usize, usize)>,
    /// A valve that stays open from its first pulse, while the receiver is armed.
    pub stuck: Option<usize>,
    /// Of the cameras' positions.
    pub scale: Option<f64>,
    pub has_reversed_wheels: bool,
}

impl Build {
    pub fn with(changes: &[&str]) -> Self {
        Self { changes: changes.iter().map(|&change| change.to_owned()).collect(), ..Self::default() }
    }

    pub fn marker_yaw(degrees: f64) -> Self {
        let (sin, cos) = libm::sincos(0.5 * degrees.to_radians());
        Self::with(&[&format!("table.mocap.marker.attitude=[0, 0, {sin}, {cos}]")])
    }

    /// Each of eight thrusters'.
    pub fn thrusts(thrust: impl Fn(usize) -> f64) -> Self {
        let changes = (0..8).map(|index| format!("vehicle.thrusters.{index}.thrust={}", thrust(index).max(1e-9)));
        Self { changes: changes.collect(), ..Self::default() }
    }
}

pub struct Rig {
    pub bridge: Bridge,
    pub emulator: Emulator,
    pub simulation: Simulation,
    pub now: Nanos,
    pub has_controller: bool,
    /// What happens to each packet on its way.
    pub wire: fn(&mut Vec<u8>),
    /// What happens to each message of the cameras, and of the IMU, given the seconds since arming.
    pub cameras: fn(f64, &mut PoseStamped),
    pub imu: fn(f64, &mut Imu),
    /// Since arming, with its time in seconds.
    pub history: Vec<(f64, Truth)>,
    /// The bridge does nothing until then, as if its process had no processor.
    pub held_until: Nanos,
    build: Build,
    is_jammed: bool,
    judge: Judge,
    started: Option<Nanos>,
    start: Motion,
}

impl Rig {
    /// After a second of standing disarmed.
    pub fn new(reference: &str, changes: &[&str]) -> Self {
        Self::built(reference, changes, &Build::default())
    }

    pub fn built(reference: &str, changes: &[&str], build: &Build) -> Self {
        let graph = checked(reference, changes).unwrap();
        let (simulation, mission) = (Simulation::of(&graph).unwrap(), &graph.scenario.missions[0]);
        let truly: Vec<_> = changes.iter().copied().chain(build.changes.iter().map(String::as_str)).collect();
        let mut rig = Self {
            bridge: Bridge::new(&graph, 0).unwrap(),
            emulator: Emulator::new(&checked(reference, &truly).unwrap().scenario.missions[0]).unwrap(),
            now: 0,
            has_controller: true,
            wire: |_| {},
            cameras: |_, _| {},
            imu: |_, _| {},
            history: Vec::new(),
            held_until: 0,
            build: build.clone(),
            is_jammed: false,
            judge: Judge::new(&simulation),
            simulation,
            started: None,
            start: mission.start.motion(mission.environment.central_body),
        };
        rig.run(1.0);
        rig
    }

    pub fn armed(reference: &str, changes: &[&str]) -> Self {
        let mut rig = Self::new(reference, changes);
        rig.request(Request::Arm).unwrap();
        rig
    }

    pub fn request(&mut self, request: Request) -> Result<(), String> {
        self.bridge.request(self.now, request)?;
        self.started = self.started.or((self.bridge.state() == State::Armed).then_some(self.now));
        Ok(())
    }

    pub fn time(&self) -> f64 {
        seconds(self.now - self.started.unwrap_or(self.now))
    }

    pub fn truth(&self) -> &Truth {
        &self.history.last().unwrap().1
    }

    /// Those that were broken, in order.
    pub fn rules(&self) -> String {
        self.bridge.breaches().iter().map(|breach| breach.rule.name()).collect::<Vec<_>>().join(", ")
    }

    pub fn causes(&self) -> String {
        self.bridge.breaches().iter().map(ToString::to_string).collect::<Vec<_>>().join("; then ")
    }

    /// The true top speed, and the largest x or y, while the receiver was armed.
    pub fn extremes(&self) -> (f64, f64) {
        let motions = self.history.iter().filter(|(_, truth)| truth.armed).map(|(_, truth)| truth.motion);
        motions.fold((0.0, 0.0), |(speed, far), motion| {
            (motion.velocity.norm().max(speed), motion.position.amax().max(far))
        })
    }

    pub fn run_while_live(&mut self) {
        while self.bridge.state().is_live() {
            self.step();
        }
        self.run(0.1);
    }

    /// The last time that a valve was open or a wheel driven.
    pub fn last_action(&self) -> f64 {
        self.history.iter().rfind(|(_, truth)| truth.open_valves != 0 || truth.wheel_torque != 0.0).unwrap().0
    }

    /// Runs to the end, with no rule broken.
    #[track_caller]
    pub fn finish(mut self) -> Summary {
        while self.step() {}
        assert_eq!(self.causes(), "");
        self.judge.summary(&Ok(()), None)
    }

    pub fn run(&mut self, duration: f64) {
        for _ in 0..(duration / seconds(STEP)).round() as u64 {
            self.step();
        }
    }

    /// Gives whether the run goes on.
    pub fn step(&mut self) -> bool {
        self.now += STEP;
        let now = self.now;
        if now < self.held_until {
            self.emulator.hear(now, &[]);
            self.history.push((self.time(), self.emulator.take_truth()));
            return true;
        }
        let time = self.time();
        while let Some(message) = self.emulator.imu_message(now, 0) {
            self.bridge.sense(now, &altered(message, |reading| (self.imu)(time, reading))).ok();
        }
        while let Some(shot) = self.emulator.shot(now) {
            let message = altered(shot.message(now), |seen: &mut PoseStamped| {
                let (scale, position) = (self.build.scale.unwrap_or(1.0), &mut seen.pose.position);
                (position.x, position.y, position.z) = (scale * position.x, scale * position.y, scale * position.z);
                (self.cameras)(time, seen);
            });
            self.bridge.see(now, shot.body, PoseType::PoseStamped, &message).unwrap();
        }
        let goes_on = self.started.is_none_or(|started| self.is_early(now - started) || self.tick());
        if let Some(output) = self.bridge.update(now) {
            let mut bytes = self.as_wired(output.packet).encode(Kind::Command);
            (self.wire)(&mut bytes);
            self.emulator.hear(now, &bytes).iter().for_each(|answer| self.bridge.hear(now, answer));
        }
        if self.started.is_some() {
            self.history.push((self.time(), self.emulator.take_truth()));
        }
        goes_on
    }

    fn as_wired(&mut self, mut packet: Packet) -> Packet {
        self.build.crossed.iter().for_each(|&(one, other)| packet.open_for.swap(one, other));
        if let Some(valve) = self.build.stuck {
            self.is_jammed = packet.armed && (self.is_jammed || packet.open_for[valve] > 0.0);
            packet.open_for[valve] = f64::from(self.is_jammed);
        }
        packet.wheels.iter_mut().filter(|_| self.build.has_reversed_wheels).for_each(|torque| *torque = -*torque);
        packet
    }

    fn is_early(&self, time: Nanos) -> bool {
        !self.simulation.schedule().is_over() && self.simulation.schedule().upcoming() > time
    }

    fn tick(&mut self) -> bool {
        let (graph, simulation) = (self.simulation.graph().clone(), &mut self.simulation);
        if !simulation.advance() {
            self.bridge.finish(self.now);
            return false;
        }
        self.bridge.step(self.now, 0, &mut simulation.begin_step(graph.plant(0)));
        for component in graph.components().filter(|&component| !graph.is_plant(component)) {
            if simulation.schedule().is_due(component) && (self.has_controller || graph[component].name != "controller")
            {
                simulation.step_component(component).unwrap();
            }
        }
        simulation.as_plant_receives(0, |bus| self.bridge.take_commands(self.now, bus));
        simulation.bus().vehicle(0).phase().into_iter().for_each(|next| self.emulator.announce(next));
        let truth = self.history.last().map_or(self.start, |(_, truth)| truth.motion);
        judge_truly(&mut self.judge, simulation, &[truth]);
        true
    }
}
