//! What breaks during a run, and when.

use std::fmt::{self, Display};

use astrobed_document::units::{Fraction, PositiveSpan, PositiveTorque, Quantity, Span, Unit};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_sim::random::Stream;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::dispersion::derived_seed;
use crate::timeline::{Phase, find_phase};
use crate::vehicle::Vehicle;

/// Something that breaks. Give one of `wheel`, `thruster`, `sensor` and `topic`, and `at` or `phase`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Fault")]
pub(crate) struct FaultEntry {
    /// When it begins, from the start of the run or of `phase`.
    at: Option<Span>,
    /// The phase in which it begins, at that phase's end at the latest.
    phase: Option<String>,
    /// How long it lasts, to the end of `phase` at most. Without it, for good.
    duration: Option<PositiveSpan>,
    /// The chance that it comes at all, which the run's seed decides. Without it, 1.
    chance: Option<Fraction>,
    /// A wheel's index from 0, or `any` for one that the run's seed picks.
    #[schemars(with = "Option<PickEntry>")]
    wheel: Option<Pick>,
    /// A thruster's index from 0, as in `command/throttles`, or `any`.
    #[schemars(with = "Option<PickEntry>")]
    thruster: Option<Pick>,
    /// The name of a component that measures, such as `gyro` or `navigation`.
    sensor: Option<String>,
    /// A topic, as this vehicle's components get it.
    topic: Option<String>,
    /// How it breaks.
    kind: KindEntry,
    /// For `weak`, the share of its command that it still gives. For `dropped`, the share that is lost, and without it all.
    share: Option<Fraction>,
    /// For `dragging`, the dry friction that is added.
    friction: Option<PositiveTorque>,
    /// For `biased`, what is added to each of the sensor's readings. For an attitude, a rotation vector in body axes.
    bias: Option<Vec<Quantity>>,
    /// For `late`.
    delay: Option<PositiveSpan>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "FaultKind")]
enum KindEntry {
    /// A wheel seizes, and gives its momentum to the hub.
    Stuck,
    /// A wheel or a thruster gives only a `share` of its command.
    Weak,
    /// A wheel has more `friction`.
    Dragging,
    /// A thruster gives full thrust.
    StuckOpen,
    /// A thruster gives none.
    StuckShut,
    /// A sensor repeats one reading, with fresh stamps.
    Frozen,
    /// A sensor reads with a `bias`.
    Biased,
    /// Nothing of a sensor arrives.
    Silent,
    /// A topic's messages arrive after a `delay`.
    Late,
    /// A `share` of a topic's messages never arrives.
    Dropped,
}

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "it only tells editors what `Pick` reads")]
enum PickEntry {
    Index(usize),
    Any(String),
}

/// Without an index, any.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
struct Pick(Option<usize>);

impl TryFrom<String> for Pick {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match text.trim() {
            "any" => Ok(Self(None)),
            index => index.parse().map(|index| Self(Some(index))).map_err(|_| "must be an index from 0, or `any`"),
        }
    }
}

impl Pick {
    fn among(self, count: usize, key: &str, seed: u64) -> Result<usize, Flaw> {
        ensure!(count > 0, key, "cannot fail: the vehicle has none");
        let index = self.0.unwrap_or_else(|| (Stream::new(seed, key).uniform() * count as f64) as usize % count);
        ensure!(index < count, key, "is {index}, and the vehicle's are numbered from 0 to {}", count - 1);
        Ok(index)
    }
}

#[derive(Debug, Clone)]
pub struct Fault {
    pub part: Part,
    pub defect: Defect,
    /// For whatever is random about it.
    pub seed: u64,
    /// One that chance has spared is still checked, and keeps its place in the list.
    is_drawn: bool,
    phase: Option<usize>,
    at: Nanos,
    duration: Option<Nanos>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Wheel(usize),
    Thruster(usize),
    Sensor(String),
    Topic(String),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Defect {
    Stuck,
    Weak(f64),
    Dragging(f64),
    StuckOpen,
    StuckShut,
    Frozen,
    Biased(Vec<Quantity>),
    Silent,
    Late(Nanos),
    Dropped(f64),
}

impl FaultEntry {
    /// A flaw's path is from the entry.
    fn resolve(&self, vehicle: &Vehicle, phases: &[Phase], seed: u64) -> Result<Fault, Flaw> {
        ensure!(self.at.is_some() || self.phase.is_some(), "at", "is missing: a fault needs `at` or `phase`");
        let phase = self.phase.as_ref().map(|name| find_phase(name, phases).map_err(|cause| Flaw::new("phase", cause)));
        Ok(Fault {
            part: self.part(vehicle, seed)?,
            defect: self.defect()?,
            seed,
            is_drawn: self.chance.is_none_or(|chance| Stream::new(seed, "chance").uniform() < chance.0),
            phase: phase.transpose()?,
            at: self.at.unwrap_or_default().0,
            duration: self.duration.map(|duration| duration.0),
        })
    }

    fn part(&self, vehicle: &Vehicle, seed: u64) -> Result<Part, Flaw> {
        use KindEntry::*;
        let (part, kinds, words): (_, &[_], _) = match (self.wheel, self.thruster, &self.sensor, &self.topic) {
            (Some(pick), None, None, None) => (
                Part::Wheel(pick.among(vehicle.wheels.len(), "wheel", seed)?),
                &[Stuck, Weak, Dragging],
                "stuck, weak or dragging for a wheel",
            ),
            (None, Some(pick), None, None) => (
                Part::Thruster(pick.among(vehicle.thruster_count(), "thruster", seed)?),
                &[StuckOpen, StuckShut, Weak],
                "stuck_open, stuck_shut or weak for a thruster",
            ),
            (None, None, Some(name), None) => {
                (Part::Sensor(name.clone()), &[Frozen, Biased, Silent], "frozen, biased or silent for a sensor")
            }
            (None, None, None, Some(name)) => {
                (Part::Topic(name.clone()), &[Late, Dropped], "late or dropped for a topic")
            }
            _ => return Err(Flaw::new("", "needs exactly one of `wheel`, `thruster`, `sensor` and `topic`")),
        };
        ensure!(kinds.contains(&self.kind), "kind", "must be {words}");
        Ok(part)
    }

    fn defect(&self) -> Result<Defect, Flaw> {
        let missing = |key| Flaw::new(key, "is missing, and this kind of fault needs it");
        let (defect, used) = match self.kind {
            KindEntry::Stuck => (Defect::Stuck, ""),
            KindEntry::Weak => (Defect::Weak(self.share.ok_or(missing("share"))?.0), "share"),
            KindEntry::Dragging => (Defect::Dragging(self.friction.ok_or(missing("friction"))?.0), "friction"),
            KindEntry::StuckOpen => (Defect::StuckOpen, ""),
            KindEntry::StuckShut => (Defect::StuckShut, ""),
            KindEntry::Frozen => (Defect::Frozen, ""),
            KindEntry::Biased => (Defect::Biased(self.bias.clone().ok_or(missing("bias"))?), "bias"),
            KindEntry::Silent => (Defect::Silent, ""),
            KindEntry::Late => (Defect::Late(self.delay.ok_or(missing("delay"))?.0), "delay"),
            KindEntry::Dropped => (Defect::Dropped(self.share.map_or(1.0, Into::into)), "share"),
        };
        let given = [
            ("share", self.share.is_some()),
            ("friction", self.friction.is_some()),
            ("bias", self.bias.is_some()),
            ("delay", self.delay.is_some()),
        ];
        for (key, is_given) in given {
            ensure!(!is_given || key == used, key, "has no meaning for this kind of fault");
        }
        Ok(defect)
    }
}

/// A flaw's path is from the vehicle's keys.
pub(crate) fn faults(
    entries: &[FaultEntry],
    vehicle: &Vehicle,
    phases: &[Phase],
    seed: u64,
) -> Result<Vec<Fault>, Flaw> {
    let resolve = |(index, entry): (usize, &FaultEntry)| {
        let path = format!("faults.{index}");
        entry.resolve(vehicle, phases, derived_seed(seed, &path)).map_err(|flaw| flaw.under(&path))
    };
    entries.iter().enumerate().map(resolve).collect()
}

impl Fault {
    /// At a stamp within the phase of this index and start. It needs no memory, so a node that joins late agrees.
    #[inline]
    pub fn is_active(&self, now: Nanos, (phase, phase_start): (usize, Nanos)) -> bool {
        let time = match self.phase {
            _ if !self.is_drawn => return false,
            None => now,
            Some(own) if own == phase => now - phase_start,
            Some(own) => return own < phase && self.duration.is_none(),
        };
        time >= self.at && self.duration.is_none_or(|duration| time < self.at + duration)
    }

    /// Whether chance lets it come in this run.
    pub fn is_drawn(&self) -> bool {
        self.is_drawn
    }

    pub fn is_of_actuator(&self) -> bool {
        matches!(self.part, Part::Wheel(_) | Part::Thruster(_))
    }
}

impl Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Wheel(index) => write!(out, "wheel {index}"),
            Self::Thruster(index) => write!(out, "thruster {index}"),
            Self::Sensor(name) | Self::Topic(name) => out.write_str(name),
        }
    }
}

impl Display for Defect {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let percent = |share: &f64| Unit::si("%").show(100.0 * share);
        match self {
            Self::Stuck => out.write_str("stuck"),
            Self::Weak(share) => write!(out, "weak, at {}", percent(share)),
            Self::Dragging(friction) => write!(out, "dragging, with {}", Unit::si("N m").show(*friction)),
            Self::StuckOpen => out.write_str("stuck open"),
            Self::StuckShut => out.write_str("stuck shut"),
            Self::Frozen => out.write_str("frozen"),
            Self::Biased(_) => out.write_str("biased"),
            Self::Silent => out.write_str("silent"),
            Self::Late(delay) => write!(out, "late by {} s", seconds(*delay)),
            Self::Dropped(share) => write!(out, "dropped, {}", percent(share)),
        }
    }
}
