//! One run in the world: bringing its vehicles to their start, and then keeping the engine in step with their commands.

use std::time::Instant;

use anyhow::{Context, bail, ensure};
use astrobed_gazebo::protocol::{Channel, Command, PULSE, Reply, Request};
use astrobed_gazebo::site;
use astrobed_gazebo::world::steps_in;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_scenario::{Draft, Scenario};

use crate::engine::Engine;
use crate::flight::Flight;
use crate::linkage::{Linkage, Models};

pub enum Progress {
    /// The engine may go on.
    Done,
    /// Some vehicle's commands have not come yet.
    Waiting,
    /// Every vehicle has left.
    Over,
}

/// The engine takes up what it is asked at its next update, so each stage lasts at least one.
enum Stage {
    Pausing,
    Probing,
    Placing,
    Gathering,
    Resuming(Instant),
    Flying,
}

/// A vehicle's connection, and where it is in its present command.
#[derive(Default)]
struct Seat {
    channel: Option<Channel>,
    has_attached: bool,
    /// Whether it waits for a state.
    is_owed: bool,
    steps_left: Nanos,
}

pub struct Plan {
    flights: Vec<Flight>,
    step: Nanos,
}

pub struct Run {
    /// The run lasts while this is open.
    hold: Channel,
    plan: Plan,
    seats: Vec<Seat>,
    stage: Stage,
    steps_taken: Nanos,
}

impl Run {
    /// Finds each vehicle's model, and refuses a world in which the scenario cannot run.
    pub fn plan(engine: &Engine, scenario: &str, vehicles: &[usize]) -> anyhow::Result<Plan> {
        let scenario = Scenario::new(Draft::parse(scenario, "the scenario")?)?;
        let (step, mut flights) = ((engine.step() * SECOND as f64).round() as Nanos, Vec::new());
        ensure!(step > 0, "Gazebo's world has no step: give it a <max_step_size>");
        let models: Models = engine.models().map(|model| (engine.name(model), model)).collect();
        for site in site::sites(&scenario.missions) {
            for &vehicle in site.vehicles.iter().filter(|vehicle| vehicles.contains(vehicle)) {
                let mission = &scenario.missions[vehicle];
                if let Some(phase) = mission.phases.iter().find(|phase| steps_in(phase.plant_period, step).is_none()) {
                    bail!(
                        "Gazebo's <max_step_size> of {} s does not divide components.dynamics.period, {} s: change either",
                        seconds(step),
                        seconds(phase.plant_period)
                    );
                }
                flights.push(Flight::new(engine, vehicle, mission, &site, Linkage::find(engine, &models, mission)?));
            }
        }
        Ok(Plan { flights, step })
    }

    pub fn new(plan: Plan, hold: Channel) -> Self {
        let seats = plan.flights.iter().map(|_| Seat::default()).collect();
        Self { hold, plan, seats, stage: Stage::Pausing, steps_taken: 0 }
    }

    pub fn is_flying(&self) -> bool {
        matches!(self.stage, Stage::Flying)
    }

    /// Answers with the vehicle's starting state.
    pub fn attach(&mut self, vehicle: usize, mut channel: Channel) {
        let mut places = self.plan.flights.iter_mut().zip(&mut self.seats);
        match places.find(|(flight, seat)| flight.vehicle == vehicle && !seat.has_attached) {
            Some((flight, seat)) if matches!(self.stage, Stage::Gathering) => {
                // A vehicle that has gone is noticed when its commands are due.
                let _ = channel.send(&Reply::State(flight.state().into()));
                (seat.channel, seat.has_attached) = (Some(channel), true);
            }
            _ => drop(channel.send(&Reply::Failed("a simulated plant cannot join a run under way".to_owned()))),
        }
    }

    /// Tells those who wait that the engine lives. Gives whether the run does.
    pub fn pulse(&mut self) -> bool {
        // A command lies unread while an earlier vehicle's is awaited.
        let waits = |seat: &&mut Seat| seat.is_owed || seat.channel.as_ref().is_some_and(Channel::has_input);
        for seat in self.seats.iter_mut().filter(waits) {
            seat.say(&Reply::Working);
        }
        !self.hold.is_closed()
    }

    pub fn update(&mut self, engine: &Engine, is_paused: bool, step: Nanos) -> anyhow::Result<Progress> {
        let flights = &mut self.plan.flights;
        if !is_paused && !matches!(self.stage, Stage::Resuming(_) | Stage::Flying) {
            engine.pause();
        }
        self.stage = match self.stage {
            Stage::Pausing => {
                flights.iter_mut().for_each(|flight| flight.placement.probe(engine));
                Stage::Probing
            }
            Stage::Probing => {
                flights.iter_mut().try_for_each(|flight| flight.placement.place(engine))?;
                Stage::Placing
            }
            Stage::Placing => {
                flights.iter_mut().try_for_each(|flight| flight.begin(engine))?;
                self.hold.send(&Reply::Joined(self.plan.step))?;
                Stage::Gathering
            }
            Stage::Gathering if self.seats.iter().all(|seat| seat.has_attached) => {
                engine.resume();
                Stage::Resuming(Instant::now())
            }
            Stage::Gathering => Stage::Gathering,
            Stage::Resuming(since) if is_paused && since.elapsed() < 10 * PULSE => Stage::Resuming(since),
            Stage::Resuming(_) | Stage::Flying => {
                self.stage = Stage::Flying;
                ensure!(!is_paused, "Gazebo was paused during the run");
                ensure!((step - self.plan.step).abs() <= 1, "Gazebo's step or its time was changed during the run");
                return self.fly(engine, step);
            }
        };
        Ok(Progress::Done)
    }

    /// It takes up where it left off, if the last call was left waiting.
    fn fly(&mut self, engine: &Engine, step: Nanos) -> anyhow::Result<Progress> {
        let (flights, time) = (&mut self.plan.flights, seconds(self.steps_taken * self.plan.step));
        for (flight, seat) in flights.iter_mut().zip(&mut self.seats) {
            flight.observe(engine, time)?;
            if seat.is_owed && seat.steps_left == 0 {
                seat.is_owed = false;
                seat.say(&Reply::State(flight.state().into()));
            }
        }
        for (flight, seat) in flights.iter_mut().zip(&mut self.seats).filter(|(_, seat)| seat.steps_left == 0) {
            let Some(channel) = &mut seat.channel else { continue };
            match channel.receive() {
                Ok(None) => return Ok(Progress::Waiting),
                Ok(Some(Request::Advance(command))) => {
                    seat.steps_left =
                        steps_in(command.span, step).context("a plant's step is no whole number of Gazebo's")?;
                    seat.is_owed = true;
                    flight.command(engine, *command);
                }
                _ => {
                    seat.channel = None;
                    flight.command(engine, Command::default());
                }
            }
        }
        if self.seats.iter().all(|seat| seat.channel.is_none()) {
            return Ok(Progress::Over);
        }
        for (flight, seat) in flights.iter_mut().zip(&mut self.seats) {
            flight.apply(engine, seconds(step));
            seat.steps_left = (seat.steps_left - 1).max(0);
        }
        self.steps_taken += 1;
        Ok(Progress::Done)
    }

    /// No load outlasts a step, so the world is left with none.
    pub fn end(self, engine: &Engine, cause: &str) {
        engine.pause();
        self.plan.flights.iter().for_each(|flight| flight.placement.release(engine));
        self.abandon(cause);
    }

    /// Tells whoever still listens why the run has ended.
    pub fn abandon(mut self, cause: &str) {
        let failure = Reply::Failed(cause.to_owned());
        self.seats.iter_mut().for_each(|seat| seat.say(&failure));
        // A run that has gone needs no answer.
        let _ = self.hold.send(&failure);
    }
}

impl Seat {
    /// A vehicle that has gone is noticed when its commands are due.
    fn say(&mut self, reply: &Reply) {
        self.channel.iter_mut().for_each(|channel| drop(channel.send(reply)));
    }
}
