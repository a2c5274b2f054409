use std::sync::Arc;

use astrobed_sim::plant::Motion;
use astrobed_table::packet::Kind;
use astrobed_table::safety::{Request, State};
use astrobed_table::{Bridge, Emulator, PoseType, Truth};
use astrobed_testbed::components::{Role, Step, Stepper};
use astrobed_testbed::participant::Pacing;
use astrobed_testbed::results::{Judge, Summary};
use astrobed_testbed::scenario::Draft;
use astrobed_testbed::schedule::Schedule;
use astrobed_testbed::time::{Nanos, SECOND, seconds};
use astrobed_testbed::topics::{Bus, Odometry};

pub const BURN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/burn.yaml");
const STEP: Nanos = SECOND / 500;

pub fn draft(reference: &str, changes: &[&str]) -> Draft {
    let mut draft = Draft::load(reference).unwrap();
    changes.iter().for_each(|change| draft.set(change, "test").unwrap());
    draft
}

pub struct Rig {
    pub bridge: Bridge,
    pub emulator: Emulator,
    pub bus: Bus,
    pub now: Nanos,
    pub has_controller: bool,
    /// What happens to each packet on its way.
    pub wire: fn(&mut Vec<u8>),
    /// Since arming, with its time in seconds.
    pub history: Vec<(f64, Truth)>,
    steppers: Vec<Stepper>,
    schedule: Schedule,
    judge: Judge,
    started: Option<Nanos>,
    last_stamp: Nanos,
    start: Motion,
}

impl Rig {
    /// After a second of standing disarmed.
    pub fn new(reference: &str, changes: &[&str]) -> Self {
        let scenario = Arc::new(draft(reference, changes).check().unwrap());
        let mut rig = Self {
            bridge: Bridge::new(&scenario).unwrap(),
            emulator: Emulator::new(&scenario).unwrap(),
            bus: Bus::default(),
            now: 0,
            has_controller: true,
            wire: |_| {},
            history: Vec::new(),
            steppers: Role::ALL[1..].iter().filter_map(|&role| Stepper::new(role, &scenario)).collect(),
            schedule: Schedule::new(&scenario),
            judge: Judge::new(&scenario),
            started: None,
            last_stamp: 0,
            start: scenario.start.motion(scenario.environment.central_body),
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

    pub fn rule(&self) -> &'static str {
        self.bridge.breach().map_or("", |breach| breach.rule.name())
    }

    /// The last time that a valve was open or a wheel driven.
    pub fn last_action(&self) -> f64 {
        self.history.iter().rfind(|(_, truth)| truth.open_valves != 0 || truth.wheel_torque != 0.0).unwrap().0
    }

    /// Runs to the end, with no rule broken.
    #[track_caller]
    pub fn finish(mut self) -> Summary {
        while self.step() {}
        assert_eq!(self.bridge.breach(), None);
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
        while let Some(shot) = self.emulator.shot(now) {
            self.bridge.see(now, shot.body, PoseType::PoseStamped, &shot.message(now)).unwrap();
        }
        let goes_on = self.started.is_none_or(|started| self.schedule.upcoming() > now - started || self.tick());
        if let Some(output) = self.bridge.update(now) {
            let mut bytes = output.packet.encode(Kind::Command);
            (self.wire)(&mut bytes);
            self.emulator.hear(now, &bytes).iter().for_each(|answer| self.bridge.hear(now, answer));
        }
        if self.started.is_some() {
            self.history.push((self.time(), self.emulator.take_truth()));
        }
        goes_on
    }

    fn tick(&mut self) -> bool {
        let Some(tick) = self.schedule.advance(&mut self.bus) else {
            self.bridge.finish(self.now);
            return false;
        };
        let elapsed = seconds(tick.now - std::mem::replace(&mut self.last_stamp, tick.now));
        let step = Step { tick: &tick, now: tick.now, elapsed, pacing: Pacing::RealTime };
        self.bridge.step(self.now, 0, step, &mut self.bus);
        for stepper in &mut self.steppers {
            if tick.is_due(stepper.role) && (self.has_controller || stepper.role != Role::Controller) {
                stepper.step(&tick, &mut self.bus).unwrap();
            }
        }
        self.bridge.take_commands(self.now, &self.bus);
        // On the true motion, which no node of a real table could know.
        let mut judged = self.bus.clone();
        *judged.odometry.publish(tick.now) =
            Odometry::of(&self.history.last().map(|(_, truth)| truth.motion).unwrap_or(self.start));
        self.judge.observe(&tick, &judged);
        true
    }
}
