//! `attitude_reference`: where the body and the solar arrays should point.

use std::f64::consts::{FRAC_PI_2, PI};

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::attitude::Reference;
use astrobed_gnc::momentum::SunlightDumping;
use astrobed_gnc::pointing::{PointingAxes, Priority, SunPointing, hill_reference};
use astrobed_gnc::time::{SECOND, seconds};
use astrobed_messages::{self as messages, CenterOfMass, NavigationState, PlatformReference, Topic};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::{Beliefs, CentralBody, Environment, GroundTarget, Guidance};
use nalgebra::{Unit, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::array_reference::{self, ArrayReference};
use crate::axis_pointing::{AxisPointing, Pass, Standing};
use crate::sunlight_dumping::Dumper;
use astrobed_document::geometry::{Attitude, Direction};
use astrobed_document::units::{PositiveSpan, Separation, SpeedLimit};

/// Proposes where the body and the solar arrays should point.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// What decides the attitude.
    mode: Mode,
    /// For `inertial`, the goal. For `hill`, the body's attitude in the Hill frame.
    #[serde(default)]
    attitude: Attitude,
    /// The body axis that `nadir` and `ground_target` aim. For `inertial` and `hill`, the one that `pointing_error` judges.
    axis: Option<Direction>,
    /// The body axis that is turned to the Sun, such as the normal of fixed panels.
    sun_axis: Option<Direction>,
    /// A body axis to keep nearest the orbit's normal, or inertial z when facing the Sun. Without it, the body does not roll.
    second_axis: Option<Direction>,
    /// For `ground_target`, the place.
    ground_target: Option<GroundTarget>,
    /// How far below its `min_elevation` a ground target is already followed, so that the turn is over when it rises.
    #[serde(default = "ten_degrees")]
    lead: Separation,
    /// What `ground_target` points at for the rest of the orbit.
    #[serde(default)]
    between_passes: BetweenPasses,
    /// Where the thrust should point, in inertial axes. The power modes and `triad` need it.
    thrust_direction: Option<Direction>,
    /// For `bounded_power`, the most that sunlight may be off the arrays' best normal. For `sunlight_dumping`, off any array's.
    max_incidence: Option<Separation>,
    /// For `bounded_power` and `sunlight_dumping`, the least angle from the cold face's normal to the Sun.
    #[serde(default = "right_angle")]
    keep_out: Separation,
    /// How fast the reference may roll about the thrust when its optimum jumps, or turn in `sunlight_dumping`.
    #[serde(default = "tenth_of_a_degree_a_second")]
    max_roll_rate: SpeedLimit,
    /// For `sunlight_dumping`, the time constant with which the last of the momentum dies away.
    #[serde(default = "two_hours")]
    dumping_time: PositiveSpan,
    /// Where the solar arrays should point.
    #[serde(default)]
    arrays: array_reference::Settings,
}

fn right_angle() -> Separation {
    Separation(FRAC_PI_2)
}

fn two_hours() -> PositiveSpan {
    PositiveSpan(7200 * SECOND)
}

fn ten_degrees() -> Separation {
    Separation(PI / 18.0)
}

fn tenth_of_a_degree_a_second() -> SpeedLimit {
    SpeedLimit(PI / 1800.0)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Mode {
    /// A fixed attitude.
    Inertial,
    /// Turning with the orbit: x away from the central body, z along the orbit's normal.
    Hill,
    /// `axis` at the central body's centre.
    Nadir,
    /// `sun_axis` at the Sun.
    Sun,
    /// `axis` at a place on the Earth, whenever that is in view.
    GroundTarget,
    /// Thrust on target, then the most power, then the cold face in shade.
    MaximumPower,
    /// Thrust on target, then incidence within `max_incidence`, then the cold face past `keep_out`.
    BoundedPower,
    /// Full power, then the thrust as near its target as that allows.
    PowerFirst,
    /// The TRIAD baseline, which ignores shade.
    Triad,
    /// In a coast, the body and the arrays turn so that sunlight unloads the wheels. It takes the place of `arrays`.
    SunlightDumping,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum BetweenPasses {
    /// `axis` at the Earth's centre.
    #[default]
    Nadir,
    /// `sun_axis` at the Sun.
    Sun,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Goal {
    Axis(AxisPointing),
    Inertial(UnitQuaternion<f64>),
    Hill(UnitQuaternion<f64>),
    Thrust { direction: Unit<Vector3<f64>>, priority: Priority, max_roll_rate: f64 },
    Dumping,
}

fn missing(key: &str) -> Flaw {
    Flaw::new(key, "is missing, and this mode needs it")
}

impl Settings {
    /// An axis that is to be aimed, which `second_axis` must be able to roll the body about.
    fn aimed(&self, key: &str, axis: Option<Direction>) -> Result<Unit<Vector3<f64>>, Flaw> {
        const LEAST_SINE: f64 = 0.01;
        let axis = axis.ok_or_else(|| missing(key))?.0;
        let is_apart = self.second_axis.is_none_or(|second| second.0.cross(&axis).norm() > LEAST_SINE);
        ensure!(is_apart, "second_axis", "is along `{key}`, so it cannot decide the roll about that");
        Ok(axis)
    }

    fn axis_pointing(&self) -> Result<AxisPointing, Flaw> {
        let pass = || {
            let target = self.ground_target.ok_or_else(|| missing("ground_target"))?;
            let from_elevation = target.min_elevation.0 - self.lead.0;
            Ok(Pass { axis: self.aimed("axis", self.axis)?, site: target.site(), from_elevation })
        };
        let standing = match (self.mode, self.between_passes) {
            (Mode::Sun, _) | (Mode::GroundTarget, BetweenPasses::Sun) => {
                Standing::Sun(self.aimed("sun_axis", self.sun_axis)?)
            }
            _ => Standing::Nadir(self.aimed("axis", self.axis)?),
        };
        let pass = (self.mode == Mode::GroundTarget).then(pass).transpose()?;
        Ok(AxisPointing { standing, pass, second_axis: self.second_axis.map(|axis| axis.0) })
    }

    fn goal(&self) -> Result<Goal, Flaw> {
        let priority = match self.mode {
            Mode::Inertial => return Ok(Goal::Inertial(self.attitude.0)),
            Mode::Hill => return Ok(Goal::Hill(self.attitude.0)),
            Mode::Nadir | Mode::Sun | Mode::GroundTarget => return self.axis_pointing().map(Goal::Axis),
            Mode::SunlightDumping => return Ok(Goal::Dumping),
            Mode::MaximumPower => Priority::MaximumPower,
            Mode::PowerFirst => Priority::PowerFirst,
            Mode::Triad => Priority::Triad,
            Mode::BoundedPower => Priority::BoundedPower {
                max_incidence: self.max_incidence.ok_or_else(|| missing("max_incidence"))?.0,
                keep_out: self.keep_out.0,
            },
        };
        let direction = self.thrust_direction.ok_or_else(|| missing("thrust_direction"))?.0;
        Ok(Goal::Thrust { direction, priority, max_roll_rate: self.max_roll_rate.0 })
    }

    fn dumping(&self, believed: &Beliefs) -> Result<Option<SunlightDumping>, Flaw> {
        let vehicle = &believed.vehicle;
        if self.mode != Mode::SunlightDumping {
            return Ok(None);
        }
        let is_fitted = !vehicle.arrays.is_empty() && !vehicle.wheels.is_empty();
        ensure!(is_fitted, "mode", "sunlight_dumping needs a vehicle with arrays and wheels");
        Ok(Some(SunlightDumping {
            arrays: vehicle.arrays.iter().map(|array| array.drive()).collect(),
            max_incidence: self.max_incidence.ok_or_else(|| missing("max_incidence"))?.0,
            shaded: (vehicle.axes.shaded.0, self.keep_out.0),
            time_constant: self.dumping_time.into(),
            max_rate: self.max_roll_rate.0,
        }))
    }

    pub(crate) fn check(&self, believed: &Beliefs) -> Result<(), Flaw> {
        let in_orbit = believed.environment.central_body != CentralBody::None;
        ensure!(self.mode != Mode::Hill || in_orbit, "mode", "hill needs environment.central_body");
        ensure!(self.mode != Mode::Nadir || in_orbit, "mode", "nadir needs environment.central_body");
        ensure!(
            self.mode != Mode::GroundTarget || believed.environment.earth_attitude(0.0).is_some(),
            "mode",
            "ground_target needs an `epoch`, and the Earth as environment.central_body"
        );
        self.arrays.check().map_err(|flaw| flaw.under("arrays"))?;
        self.dumping(believed)?;
        self.goal().map(drop)
    }
}

#[derive(Clone, Copy)]
pub struct PointingPorts {
    navigation: Input<NavigationState>,
    platform: Input<PlatformReference>,
    center_of_mass: Input<CenterOfMass>,
    pointing: Output<Reference>,
    arrays: Output<messages::ArrayReference>,
}

#[derive(Clone)]
pub struct AttitudeReference {
    environment: Environment,
    axes: PointingAxes,
    goal: Goal,
    sun_pointing: SunPointing,
    arrays: Option<ArrayReference>,
    dumper: Option<Box<Dumper>>,
    in_charge: bool,
    /// The reference that an aimed axis goes on from. Without one, it sets out from the body's attitude.
    last: Option<UnitQuaternion<f64>>,
}

impl Component for AttitudeReference {
    const TYPE: &'static str = "attitude_reference";
    const STAGE: Stage = Stage::Guidance;
    type Settings = Settings;
    type Ports = PointingPorts;

    fn check(settings: &Settings, setup: &Setup) -> Result<(), Flaw> {
        settings.check(setup.believed)
    }

    fn ports(_: &Settings, setup: &Setup, ports: &mut Ports) -> PointingPorts {
        PointingPorts {
            navigation: ports.input(Topic::Navigation),
            platform: ports.optional_input(Topic::Platform),
            center_of_mass: ports.optional_input(Topic::CenterOfMass),
            pointing: ports.output(Topic::Pointing),
            arrays: ports.output_if(!setup.believed.vehicle.arrays.is_empty(), Topic::Arrays),
        }
    }

    fn new(_: &Settings, setup: &Setup) -> Self {
        Self {
            environment: setup.believed.environment.clone(),
            axes: setup.believed.vehicle.pointing_axes(),
            goal: Goal::Inertial(UnitQuaternion::identity()),
            sun_pointing: SunPointing::new(f64::INFINITY),
            arrays: ArrayReference::new(setup.believed),
            dumper: None,
            in_charge: false,
            last: None,
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        let Ok(goal) = settings.goal() else { return };
        self.in_charge = setup.timeline[setup.phase].guidance == Guidance::AttitudeReference;
        if let Some(arrays) = &mut self.arrays {
            arrays.settings = settings.arrays.clone();
        }
        if let Goal::Thrust { max_roll_rate, .. } = goal
            && goal != self.goal
        {
            self.sun_pointing = SunPointing::new(max_roll_rate);
        }
        let law = settings.dumping(setup.believed).ok().flatten();
        if law.as_ref() != self.dumper.as_ref().map(|dumper| &dumper.law) {
            self.dumper = law.map(|law| Box::new(Dumper::new(setup.believed, law)));
        }
        self.goal = goal;
    }

    fn step(&mut self, ports: &PointingPorts, step: &mut Step) -> Result<(), String> {
        let Some(state) = step.get(ports.navigation) else { return Ok(()) };
        let elapsed = step.elapsed;
        self.axes.thrust = step.get(ports.platform).map_or(self.axes.thrust, |platform| platform.thrust_direction);
        let reference = match self.goal {
            Goal::Axis(pointing) => {
                let last = self.last.filter(|_| elapsed > 0.0).unwrap_or(state.attitude);
                let reference = pointing.reference(&self.environment, state, seconds(step.now), &last);
                reference.ok_or("the vehicle is at the very place that it should point at")?
            }
            Goal::Dumping => {
                let Some(dumper) = &mut self.dumper else { return Ok(()) };
                // Under other guidance the vehicle goes elsewhere, and the arrays face the Sun.
                if elapsed == 0.0 || !self.in_charge {
                    dumper.reset();
                }
                if self.in_charge {
                    let reference = dumper.reference(step.now, state, step.publish(ports.arrays));
                    (*step.publish(ports.pointing), self.last) = (reference, Some(reference.attitude));
                    return Ok(());
                }
                Reference::at_rest(state.attitude)
            }
            Goal::Inertial(attitude) => Reference::at_rest(attitude),
            Goal::Hill(offset) => {
                let frame = hill_reference(&state.position, &state.velocity)
                    .ok_or("there is no Hill frame while the motion is purely radial")?;
                Reference { attitude: frame.attitude * offset, ..frame }
            }
            Goal::Thrust { direction, priority, .. } => {
                if elapsed == 0.0 {
                    self.sun_pointing.reset();
                }
                let sun = state.attitude * state.sun_direction;
                let sun_rate = self.environment.sun_direction_rate(&state.position, &state.velocity, seconds(step.now));
                self.sun_pointing.reference(&self.axes, priority, &direction, &sun, &sun_rate, elapsed)
            }
        };
        *step.publish(ports.pointing) = reference;
        self.last = self.in_charge.then_some(reference.attitude);

        if let Some(arrays) = &mut self.arrays {
            arrays.center_of_mass =
                step.get(ports.center_of_mass).map_or(arrays.center_of_mass, |found| found.estimate.position);
            // The arrays make for where the Sun will be once the body has turned, if it is turning to this reference.
            let to_goal =
                if self.in_charge { reference.attitude.inverse() * state.attitude } else { UnitQuaternion::identity() };
            arrays.update(&(to_goal * state.sun_direction), state, elapsed, step.publish(ports.arrays));
        }
        Ok(())
    }
}
