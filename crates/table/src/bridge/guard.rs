//! Moving between the states of safety.

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_sim::plant::Motion;

use super::{Bridge, Feedback, Target};
use crate::safety::{Breach, Response, Rule, State};

/// Seven missed answers.
pub(super) const FEEDBACK_TIMEOUT: Nanos = 150 * SECOND / 1000;
/// A time-out that comes this soon after a stall of our own may be its doing.
const AFTER_A_STALL: Nanos = SECOND / 2;

impl Bridge {
    /// As the node leaves, which is no breach.
    pub fn disarm(&mut self, now: Nanos) {
        self.shut(now, if self.state.is_live() { State::Disarmed } else { self.state });
    }

    pub fn refuse_command(&mut self, now: Nanos, cause: &str) {
        self.trip(now, Rule::BadCommand.broken(cause));
    }

    pub fn suspend(&mut self, now: Nanos) {
        self.trip(now, Rule::Suspended.broken("the launch was suspended"));
    }

    /// At the run's end, brings the vehicle to rest, or it would coast into a wall.
    pub fn finish(&mut self, now: Nanos) {
        self.is_over = true;
        if matches!(self.state, State::Armed | State::Checking) {
            self.begin_braking(now);
        }
    }

    pub(super) fn guard(&mut self, now: Nanos) {
        if self.state.is_live() {
            self.keep_rules(now).unwrap_or_else(|breach| self.trip(now, breach));
        }
    }

    fn keep_rules(&mut self, now: Nanos) -> Result<(), Breach> {
        let motion = self.check_senses(now)?;
        if self.state == State::Checking {
            return self.check_valves(now, &motion);
        }
        self.agreement.check(seconds(now), &self.trail)?;
        if self.state == State::Braking {
            return self.keep_braking(now, &motion);
        }
        self.check_control(now, &motion).and_then(|()| self.partners.check_armed(now))
    }

    fn keep_braking(&mut self, now: Nanos, motion: &Motion) -> Result<(), Breach> {
        self.brake.check_progress(now, motion, &mut self.braking)?;
        let silence = self.commands.check(now).err().filter(|_| !self.is_over);
        let others = [silence, self.limits.check(motion).err(), self.partners.check_apart(now, motion, None).err()];
        others.into_iter().flatten().for_each(|breach| self.note(now, breach));
        if now < self.next_brake {
            return Ok(());
        }
        match self.brake.command(motion, &self.wheel_speeds) {
            Some(command) => {
                self.drive.command_valves(now, &command.duties, self.brake.cycle);
                self.drive.command_wheels(&command.wheel_torques);
                (self.next_brake, self.next_packet) = (now + self.brake.cycle, now);
            }
            None => self.shut(now, State::Disarmed),
        }
        Ok(())
    }

    /// What even braking needs.
    pub(super) fn check_senses(&self, now: Nanos) -> Result<Motion, Breach> {
        self.limits.check_level(&self.vehicle.measured(now)?)?;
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
        self.vehicle.motion(now, 0).map_err(|blindness| self.vehicle.unseen(now, blindness))
    }

    /// What a controller needs to stay in charge.
    pub(super) fn check_control(&self, now: Nanos, motion: &Motion) -> Result<(), Breach> {
        if let Target::Tracked(target) = &self.target {
            target.measured(now)?;
        }
        self.commands.check(now)?;
        let thrust = self.drive.effort(self.drive.command.duties.iter().copied(), motion, &self.wheel_speeds);
        self.limits.check_ahead(motion, &thrust.acceleration(), &self.brake)?;
        self.partners.check_apart(now, motion, Some(&self.brake))
    }

    pub(super) fn trip(&mut self, now: Nanos, breach: Breach) {
        match (breach.rule.response(), self.state) {
            (Response::Latch, _) => self.shut(now, State::Stopped),
            (_, State::Disarmed | State::Stopped) => return,
            // Neither uses commands.
            (_, State::Checking) if breach.rule == Rule::BadCommand => return,
            (_, State::Braking) if breach.rule == Rule::BadCommand => {}
            (Response::Brake, State::Braking) => {}
            // Valves that are still being checked cannot be trusted to brake.
            (Response::Shut, _) | (Response::Brake, State::Checking) => self.shut(now, State::Disarmed),
            (Response::Brake, State::Armed) => self.begin_braking(now),
        }
        self.note(now, breach);
    }

    /// Each rule is named once.
    fn note(&mut self, now: Nanos, mut breach: Breach) {
        if self.breaches.iter().any(|known| known.rule == breach.rule) {
            return;
        }
        if let Some((_, length)) = self.held_up.filter(|(ended, _)| now - ended < AFTER_A_STALL) {
            breach.cause += &format!("; air_bearing itself had been held up for {:.3} s", seconds(length));
        }
        if matches!(breach.rule, Rule::MotionMismatch | Rule::BrakeFailed | Rule::ValveCheck) {
            self.doubt = Some(breach.clone());
        }
        self.breaches.push(breach);
    }

    pub(super) fn begin_braking(&mut self, now: Nanos) {
        self.braking = self.brake.begin(now, &self.vehicle.motion(now, 0).unwrap_or_default());
        self.shut(now, State::Braking);
        self.next_brake = now;
    }

    fn shut(&mut self, now: Nanos, state: State) {
        self.drive.shut(now);
        (self.state, self.check, self.next_packet) = (state, None, now);
    }
}
