//! What an operator can ask of the bridge, and when it refuses.

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_sim::plant::Motion;

use super::{Bridge, Target};
use crate::brake::CYCLE;
use crate::partners::{FloorMotion, Report};
use crate::safety::{Breach, Request, Rule, State};
use crate::valve_check::{Findings, Progress, ValveCheck};

impl Bridge {
    /// Does as an operator asks, or says why not. The other vehicles will do the same, but for a valve check.
    pub fn request(&mut self, now: Nanos, request: Request) -> Result<(), String> {
        self.obey(now, request)?;
        if request != Request::Check {
            self.order = Some((self.order.map_or(0, |(count, _)| count) + 1, request));
        }
        Ok(())
    }

    /// What the other vehicles' bridges must hear, with each packet. `unlinked` is an obstacle that only the caller knows of.
    pub fn report(&self, now: Nanos, unlinked: Option<String>) -> Report {
        let obstacle = || unlinked.or_else(|| self.check_fit(now).err());
        Report {
            state: self.state,
            breach: self.breaches.first().map(Breach::to_string),
            obstacle: (self.state != State::Armed).then(obstacle).flatten(),
            order: self.order,
            motion: self.vehicle.motion(now, 0).ok().map(FloorMotion::of),
        }
    }

    /// Takes the report of the scenario's vehicle of this index, and gives a request that came with it.
    pub fn hear_partner(&mut self, now: Nanos, vehicle: usize, report: Report) -> Option<Request> {
        let request = self.partners.hear(now, vehicle, report)?;
        // If it cannot be armed after all, its next report says why, and the others brake.
        self.obey(now, request).ok().map(|()| request)
    }

    fn obey(&mut self, now: Nanos, request: Request) -> Result<(), String> {
        match (request, self.state) {
            (Request::Stop, _) => self.trip(now, Rule::Stop.broken("the emergency stop was called")),
            (Request::Disarm, _) => self.trip(now, Rule::Disarm.broken("an operator disarmed it")),
            (Request::Reset, State::Stopped | State::Disarmed) => (self.state, self.doubt) = (State::Disarmed, None),
            (Request::Reset, _) | (Request::Arm, State::Armed) => {}
            (Request::Arm, _) => {
                self.check_armable(now)?;
                self.go_live(now, State::Armed);
                self.partners.note_arming(now);
            }
            (Request::Check, _) => {
                if self.drive.responses.is_empty() {
                    return Err("the vehicle has no valves".to_owned());
                }
                let motion = self.check_ready(now)?;
                self.check_room(now, &motion).map_err(|breach| breach.to_string())?;
                let ((table, _), vehicle) = (crate::table_of(&self.mission)?, &self.mission.believed.vehicle);
                self.check = Some(ValveCheck::new(seconds(now), table, vehicle, self.drive.responses.clone()));
                self.findings = None;
                self.go_live(now, State::Checking);
            }
        }
        Ok(())
    }

    pub fn check_armable(&self, now: Nanos) -> Result<(), String> {
        self.check_fit(now).and_then(|()| self.partners.check_ready(now))
    }

    /// Whether it could be armed, if the other vehicles can.
    fn check_fit(&self, now: Nanos) -> Result<(), String> {
        if let (State::Disarmed, Some(doubt)) = (self.state, &self.doubt) {
            let (check, reset) = (Request::Check.service(), Request::Reset.service());
            return Err(format!("{doubt}. Mend that, and then pass {check} or call {reset}"));
        }
        let motion = self.check_ready(now)?;
        let target = if let Target::Tracked(target) = &self.target { target.check_plausible() } else { Ok(()) };
        let control = target.and_then(|()| self.check_control(now, &motion));
        control.and_then(|()| self.vehicle.check_imu(now).map(drop)).map_err(|breach| breach.to_string())
    }

    /// Of the latest valve check, if it came to its end.
    pub fn findings(&self) -> Option<&Findings> {
        self.findings.as_ref()
    }

    /// What both arming and a valve check need.
    fn check_ready(&self, now: Nanos) -> Result<Motion, String> {
        let refusal = match self.state {
            State::Stopped => format!("the emergency stop holds until {}", Request::Reset.service()),
            State::Braking => "it is still braking".to_owned(),
            State::Checking => "its valves are being checked".to_owned(),
            State::Armed => "it is armed".to_owned(),
            State::Disarmed if self.is_over => "the run is over".to_owned(),
            State::Disarmed => return self.check_standing(now).map_err(|breach| breach.to_string()),
        };
        Err(refusal)
    }

    fn check_standing(&self, now: Nanos) -> Result<Motion, Breach> {
        // First, because poses in a wrong unit never let the filter settle.
        self.vehicle.check_plausible()?;
        let motion = self.check_senses(now)?;
        self.limits.check(&motion)?;
        self.limits.check_at_rest(&motion).map(|()| motion)
    }

    /// What a valve check needs of the other vehicles.
    fn check_room(&self, now: Nanos, motion: &Motion) -> Result<(), Breach> {
        self.partners.check_idle(now).and_then(|()| self.partners.check_apart(now, motion, Some(&self.brake)))
    }

    fn go_live(&mut self, now: Nanos, state: State) {
        (self.state, self.agreed, self.next_packet) = (state, now, now);
        self.breaches.clear();
        self.start_comparing(now);
    }

    fn start_comparing(&mut self, now: Nanos) {
        self.trail.restart(seconds(now));
        self.agreement.restart();
    }

    pub(super) fn check_valves(&mut self, now: Nanos, motion: &Motion) -> Result<(), Breach> {
        self.limits.check_ahead(motion, &Default::default(), &self.brake)?;
        self.check_room(now, motion)?;
        let Some(check) = &mut self.check else { return Ok(()) };
        match check.advance(seconds(now), &self.trail, motion) {
            Progress::Wait => {}
            Progress::Fire(duties) => {
                self.drive.command_valves(now, &duties, CYCLE);
                self.next_packet = now;
            }
            Progress::Done(findings) => {
                if let Some(fault) = &self.findings.insert(findings).fault {
                    return Err(Rule::ValveCheck.broken(fault));
                }
                self.doubt = None;
                self.start_comparing(now);
                self.begin_braking(now);
            }
        }
        Ok(())
    }
}
