//! A fit in a vehicle's own terms, and what it cannot tell.

use astrobed_gnc::attitude::wrap_angle;
use astrobed_gnc::identification::{Estimate, Fit, POSITION_SIGMA, ThrusterFit, fit};
use astrobed_scenario::vehicle::Thruster;
use astrobed_sim::plant::STANDARD_GRAVITY;
use serde::Serialize;

use crate::recording::{PoseSource, Recording};

/// A thrust or an inertia that is known less well than this share of it is not told.
const COARSEST_SHARE: f64 = 0.1;
/// The same for the centre of mass (m), the delay (s), the floor's tilt (rad), and the drag as a share of the motion
/// that is lost in a second.
const COARSEST_CENTER: f64 = 0.01;
const COARSEST_DELAY: f64 = 0.02;
const COARSEST_TILT: f64 = 2e-4;
const COARSEST_DRAG: f64 = 0.02;
/// A plant's steps and a receiver's polling shift every pulse by about this much, which no fit can see (s).
const TIMING_SIGMA: f64 = 5e-4;
/// A thrust that is known less well than this share deserves a longer flight.
const GOOD_SHARE: f64 = 0.015;
/// A thruster is dead if it gives less than this share of its believed thrust, or nothing that stands out of the noise.
const DEAD_SHARE: f64 = 0.02;
/// In standard deviations, what stands out of the noise.
const SIGNIFICANT: f64 = 4.0;
/// Two thrusters whose errors are correlated more than this have not been told apart.
const CONFUSED: f64 = 0.9;
/// No nozzle is mounted this far from its drawing (rad), and no vehicle weighs this many times more or less than its file.
const WRONG_DIRECTION: f64 = 20_f64.to_radians();
const WRONG_MASS: f64 = 2.0;

/// A value in SI units, and its standard deviation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Figure {
    pub value: f64,
    pub sigma: f64,
}

/// Each figure is `None` if the flight cannot tell it.
#[derive(Debug, Clone, Serialize)]
pub struct ThrusterFindings {
    /// The time for which it fired, as at full throttle.
    pub open_time: f64,
    /// It is 0 for a dead thruster.
    pub thrust: Option<Figure>,
    /// The angle of its force about z, from the body's x axis.
    pub direction: Option<Figure>,
    /// How far its line of force passes to the left of its believed position.
    pub offset: Option<Figure>,
}

/// Each figure is `None` if the flight cannot tell it.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Findings {
    pub mass: f64,
    pub duration: f64,
    pub thrusters: Vec<ThrusterFindings>,
    /// About z through the centre of mass, without the wheels' spin inertia.
    pub inertia: Option<Figure>,
    /// Along x and y, in body axes.
    pub center_of_mass: Option<[Figure; 2]>,
    pub valve_delay: Option<Figure>,
    /// About x and y, as a scenario's `environment.bearing` has it.
    pub floor_tilt: Option<[Figure; 2]>,
    /// In N s/m.
    pub drag: Option<Figure>,
    /// In N m s.
    pub turn_drag: Option<Figure>,
    /// What the flight cannot tell, and what looks wrong.
    pub notes: Vec<String>,
}

impl Figure {
    fn scaled(Estimate { value, sigma }: Estimate, factor: f64) -> Self {
        Self { value: value * factor, sigma: sigma * factor.abs() }
    }

    fn if_within(self, coarsest: f64) -> Option<Self> {
        (self.sigma <= coarsest).then_some(self)
    }
}

fn both([first, second]: [Figure; 2], coarsest: f64) -> Option<[Figure; 2]> {
    Some([first.if_within(coarsest)?, second.if_within(coarsest)?])
}

impl Findings {
    pub fn of(recording: &Recording) -> Self {
        let Recording { flight, believed, mass, .. } = recording;
        let untold = |index| ThrusterFindings {
            open_time: flight.open_time(index),
            thrust: None,
            direction: None,
            offset: None,
        };
        let thrusters = (0..believed.thrusters.len()).map(untold).collect();
        let mut findings = Self { mass: *mass, duration: flight.duration(), thrusters, ..Self::default() };
        findings.note_circumstances(recording);
        match fit(flight, &believed.planar()) {
            Some(fit) => findings.take(&fit, recording),
            None => {
                findings.notes.push(format!("The bag is too short: its {} poses fit no vehicle.", flight.poses.len()))
            }
        }
        findings
    }

    /// Whether any thruster's force is told, without which a vehicle file would say nothing new.
    pub fn tells_any_thrust(&self) -> bool {
        self.thrusters.iter().any(|thruster| thruster.thrust.is_some())
    }

    fn note_circumstances(&mut self, recording: &Recording) {
        let believed = recording.believed.hub.mass.0;
        if !(1.0 / WRONG_MASS..WRONG_MASS).contains(&(self.mass / believed)) {
            self.notes.push(format!(
                "The mass is far from the believed {believed} kg. Every force and inertia scales with it."
            ));
        }
        if let Some(time) = recording.cut_short_at {
            self.notes.push(format!("The table took control at {time:.1} s, and what came after is left out."));
        }
        if recording.source == PoseSource::Filter {
            self.notes.push(
                "The bag has no camera frames with stamps that keep time, so the table's filtered poses stand in. They \
                 lean towards the believed vehicle, and cannot tell the valve delay."
                    .to_owned(),
            );
        }
    }

    fn take(&mut self, fit: &Fit, recording: &Recording) {
        let whole = Figure::scaled(fit.inertia_per_mass, self.mass);
        let inertia = Figure { value: whole.value - recording.believed.upright_spin_inertia(), ..whole };
        self.inertia = inertia.if_within(COARSEST_SHARE * inertia.value);
        self.center_of_mass = both(fit.center_of_mass.map(|axis| Figure::scaled(axis, 1.0)), COARSEST_CENTER);
        let delay = Figure { value: fit.valve_delay.value, sigma: libm::hypot(fit.valve_delay.sigma, TIMING_SIGMA) };
        self.valve_delay = delay.if_within(COARSEST_DELAY).filter(|_| recording.source != PoseSource::Filter);
        let tilt =
            [Figure::scaled(fit.pull[1], -1.0 / STANDARD_GRAVITY), Figure::scaled(fit.pull[0], 1.0 / STANDARD_GRAVITY)];
        self.floor_tilt = both(tilt, COARSEST_TILT);
        self.drag = Figure::scaled(fit.drag, self.mass).if_within(COARSEST_DRAG * self.mass);
        self.turn_drag =
            self.inertia.and(Figure::scaled(fit.turn_drag, whole.value).if_within(COARSEST_DRAG * whole.value));

        let strongest = recording.believed.planar().strongest() * self.mass;
        for (index, (found, believed)) in fit.thrusters.iter().zip(&recording.believed.thrusters).enumerate() {
            let expected = believed.thrust.0 * self.mass / recording.believed.hub.mass.0;
            let note = self.take_thruster(index, found, believed, if expected > 0.0 { expected } else { strongest });
            self.notes.extend(note.map(|note| format!("Thruster {index} {note}.")));
        }
        self.note_gaps();
    }

    /// Gives what is to be said of it, if anything. `expected` is the scale of its thrust.
    fn take_thruster(
        &mut self,
        index: usize,
        found: &ThrusterFit,
        believed: &Thruster,
        expected: f64,
    ) -> Option<String> {
        let (along_floor, is_placed) =
            (believed.direction.0.xy(), self.inertia.is_some() && self.center_of_mass.is_some());
        let findings = &mut self.thrusters[index];
        if findings.open_time == 0.0 {
            return Some("never fired".to_owned());
        }
        if along_floor.norm() < COARSEST_SHARE {
            return Some("pushes against the floor, which hides its force".to_owned());
        }
        let thrust = Figure::scaled(found.acceleration, self.mass / along_floor.norm());
        // What is unknown of its force may lie across it as well as along it.
        if thrust.sigma.max(found.direction.sigma * thrust.value) > COARSEST_SHARE * expected.max(thrust.value) {
            return Some(match found.most_alike.filter(|(_, correlation)| *correlation > CONFUSED) {
                Some((other, _)) => {
                    format!("cannot be told from thruster {other}: each must also fire without the other")
                }
                None => format!("fired for only {:.2} s, which is too little to tell its force", findings.open_time),
            });
        }
        if thrust.value < (DEAD_SHARE * expected).max(SIGNIFICANT * thrust.sigma) {
            findings.thrust = Some(Figure { value: 0.0, ..thrust });
            return Some(format!(
                "is dead: in {:.2} s it did nothing. Check its valve and its wire",
                findings.open_time
            ));
        }
        let (direction, offset) = (Figure::scaled(found.direction, 1.0), Figure::scaled(found.offset, 1.0));
        (findings.thrust, findings.direction, findings.offset) =
            (Some(thrust), Some(direction), is_placed.then_some(offset));
        let turn = wrap_angle(direction.value - libm::atan2(along_floor.y, along_floor.x)).abs();
        if turn > WRONG_DIRECTION.max(SIGNIFICANT * direction.sigma) {
            return Some(format!(
                "pushes {:.0} deg from where it should. Check the wiring and the marker's yaw",
                turn.to_degrees()
            ));
        }
        let is_astray = is_placed && offset.value.abs() > SIGNIFICANT * POSITION_SIGMA.max(offset.sigma);
        is_astray.then(|| {
            format!("acts {:.0} mm to the side of its position. Check that, and the wiring", 1e3 * offset.value.abs())
        })
    }

    fn note_gaps(&mut self) {
        let figures = [
            ("the inertia", self.inertia.is_some()),
            ("the centre of mass", self.center_of_mass.is_some()),
            ("the valve delay", self.valve_delay.is_some()),
            ("the floor's tilt", self.floor_tilt.is_some()),
            ("the drag", self.drag.is_some() && self.turn_drag.is_some()),
        ];
        let untold: Vec<_> = figures.into_iter().filter(|(_, is_told)| !is_told).map(|(name, _)| name).collect();
        if !untold.is_empty() {
            self.notes.push(format!(
                "A flight of {:.1} s like this one is too short or too plain to tell {}.",
                self.duration,
                untold.join(", ")
            ));
        }
        let live = self.thrusters.iter().filter_map(|thruster| thruster.thrust).filter(|thrust| thrust.value > 0.0);
        let coarsest = live.map(|thrust| thrust.sigma / thrust.value).fold(0.0, f64::max);
        if coarsest > GOOD_SHARE {
            self.notes
                .push(format!("A thrust is known only to {:.1} %. A longer flight would do better.", 100.0 * coarsest));
        }
    }
}
