//! Moving between the states of safety.

use astrobed_gnc::mocap::Blindness;
use astrobed_sim::plant::Motion;
use astrobed_testbed::time::{Nanos, SECOND};

use super::{Bridge, Feedback, Target};
use crate::brake::CYCLE;
use crate::safety::{Breach, Request, Response, Rule, State};

/// Seven missed answers.
pub(super) const FEEDBACK_TIMEOUT: Nanos = 150 * SECOND / 1000;

fn unseen(body: &str, blindness: Blindness) -> Breach {
    match blindness {
        Blindness::Silent => Rule::MocapStale.broken(format!("no fresh pose of the {body} comes")),
        Blindness::Settling => Rule::MocapStale.broken(format!("poses of the {body} have only just begun")),
        Blindness::Frozen => Rule::MocapFrozen.broken(format!("the {body}'s pose repeats")),
        Blindness::Jumping => Rule::MocapJumping.broken(format!("the {body}'s pose has jumped")),
    }
}

impl Bridge {
    /// Does as an operator asks, or says why not.
    pub fn request(&mut self, now: Nanos, request: Request) -> Result<(), String> {
        match (request, self.state) {
            (Request::Stop, _) => self.trip(now, Rule::Stop.broken("the emergency stop was called")),
            (Request::Disarm, _) => self.trip(now, Rule::Disarm.broken("an operator disarmed it")),
            (Request::Reset, State::Stopped) => self.state = State::Disarmed,
            (Request::Reset, _) | (Request::Arm, State::Armed) => {}
            (Request::Arm, _) => {
                self.check_armable(now)?;
                (self.state, self.breach, self.agreed, self.next_packet) = (State::Armed, None, now, now);
            }
        }
        Ok(())
    }

    pub fn check_armable(&self, now: Nanos) -> Result<(), String> {
        match self.state {
            State::Stopped => return Err(format!("the emergency stop holds until {}", Request::Reset.service())),
            State::Braking { .. } => return Err("it is still braking".to_owned()),
            _ if self.is_over => return Err("the run is over".to_owned()),
            _ => {}
        }
        let checked = self.check_senses(now).and_then(|motion| {
            self.check_control(now, &motion)?;
            self.limits.check_at_rest(&motion)
        });
        checked.map_err(|breach| breach.to_string())
    }

    /// As the node leaves, which is no breach.
    pub fn disarm(&mut self, now: Nanos) {
        self.shut(now, if self.state.is_live() { State::Disarmed } else { self.state });
    }

    pub fn refuse_command(&mut self, now: Nanos, cause: &str) {
        self.trip(now, Rule::BadCommand.broken(cause));
    }

    /// At the run's end, brings the vehicle to rest, or it would coast into a wall.
    pub fn finish(&mut self, now: Nanos) {
        self.is_over = true;
        if self.state == State::Armed {
            self.begin_braking(now);
        }
    }

    pub(super) fn guard(&mut self, now: Nanos) {
        if !self.state.is_live() {
            return;
        }
        match (self.check_senses(now), self.state) {
            (Err(breach), _) => self.trip(now, breach),
            (Ok(_), State::Braking { until }) if now >= until => {
                self.trip(now, Rule::BrakeFailed.broken("the vehicle is still moving"));
            }
            (Ok(motion), State::Braking { .. }) if now >= self.next_brake => {
                match self.brake.command(&motion, &self.wheel_speeds) {
                    Some(command) => {
                        self.drive.command_valves(now, &command.duties, CYCLE);
                        self.drive.command_wheels(&command.wheel_torques);
                        (self.next_brake, self.next_packet) = (now + CYCLE, now);
                    }
                    None => self.shut(now, State::Disarmed),
                }
            }
            (Ok(motion), State::Armed) => {
                self.check_control(now, &motion).unwrap_or_else(|breach| self.trip(now, breach))
            }
            _ => {}
        }
    }

    /// What even braking needs.
    fn check_senses(&self, now: Nanos) -> Result<Motion, Breach> {
        let blind = |blindness| unseen("vehicle", blindness);
        self.limits.check_level(&self.vehicle.measured(now).map_err(blind)?)?;
        let is_heard = self.heard.is_some_and(|heard| now - heard <= FEEDBACK_TIMEOUT);
        match self.feedback {
            Feedback::Receiver(_) => {
                let silent =
                    || "it does not answer in time; check the link, and its counts of valves and wheels".to_owned();
                Rule::Receiver.require(is_heard, silent)?;
                Rule::Receiver
                    .require(now - self.agreed <= FEEDBACK_TIMEOUT, || "it has disarmed itself".to_owned())?;
            }
            Feedback::WheelTopic => Rule::WheelsStale.require(is_heard, || "no wheel speeds come".to_owned())?,
            Feedback::None => {}
        }
        self.vehicle.motion(now, 0).map_err(blind)
    }

    /// What a controller needs to stay in charge.
    fn check_control(&self, now: Nanos, motion: &Motion) -> Result<(), Breach> {
        if let Target::Tracked(target) = &self.target {
            target.measured(now).map_err(|blindness| unseen("target", blindness))?;
        }
        self.commands.check(now)?;
        self.limits.check(motion, &self.brake)
    }

    /// The first breach is the one remembered, but a stop outranks it.
    fn trip(&mut self, now: Nanos, breach: Breach) {
        match (breach.rule.response(), self.state) {
            (Response::Latch, _) => self.shut(now, State::Stopped),
            (_, State::Disarmed | State::Stopped) => return,
            // Braking does not use commands.
            (_, State::Braking { .. }) if breach.rule == Rule::BadCommand => return,
            (Response::Shut, _) => self.shut(now, State::Disarmed),
            (Response::Brake, _) => self.begin_braking(now),
        }
        if self.breach.is_none() || breach.rule == Rule::Stop {
            self.breach = Some(breach);
        }
    }

    fn begin_braking(&mut self, now: Nanos) {
        let allowed = self.vehicle.motion(now, 0).map_or(0, |motion| self.brake.time_allowed(&motion));
        self.shut(now, State::Braking { until: now + allowed });
        self.next_brake = now;
    }

    fn shut(&mut self, now: Nanos, state: State) {
        self.drive.shut(now);
        (self.state, self.next_packet) = (state, now);
    }
}
