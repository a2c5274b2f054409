//! What the sequencer asks of the planners, and what they answer.

use astrobed_bag::msg::{self, Time};
use astrobed_gnc::slew::State;

use crate::ros;
use crate::topic::Topic;
use crate::wire::*;
use astrobed_gnc::time::Nanos;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Goal {
    /// Changes with each new goal.
    pub id: u64,
    pub task: Option<Task>,
    pub cancelled: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Task {
    /// Without a duration, in the shortest time.
    Slew {
        goal: State,
        duration: Option<f64>,
    },
    Dock,
}

/// What an action asks of the sequencer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Request {
    Begin(Task),
    Cancel,
}

impl Task {
    /// Where its planner reports.
    pub fn status_topic(&self) -> Topic {
        match self {
            Self::Slew { .. } => Topic::SlewStatus,
            Self::Dock => Topic::DockingStatus,
        }
    }

    /// From a message's fields, or what is wrong with them.
    pub fn slew(attitude: msg::Quaternion, rate: msg::Vector3, duration: f64) -> Result<Self, String> {
        let goal = State { attitude: attitude_in("attitude", attitude)?, rate: vector_in("rate", rate)? };
        if finite("duration", [duration])?[0] < 0.0 {
            return Err("duration is negative".to_owned());
        }
        Ok(Self::Slew { goal, duration: (duration > 0.0).then_some(duration) })
    }
}

/// The message's constants.
const NONE: u8 = 0;
const SLEW: u8 = 1;
const DOCK: u8 = 2;

impl Signal for Goal {
    type Message = ros::Goal;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        let (task, goal, duration) = match self.task {
            None => (NONE, State::default(), None),
            Some(Task::Slew { goal, duration }) => (SLEW, goal, duration),
            Some(Task::Dock) => (DOCK, State::default(), None),
        };
        Self::Message {
            header: header(old.header, stamp, INERTIAL_FRAME),
            id: self.id,
            task,
            cancelled: self.cancelled,
            attitude: attitude_out(&goal.attitude),
            rate: vector_out(&goal.rate),
            duration: duration.unwrap_or_default(),
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        let task = match message.task {
            NONE => None,
            SLEW => Some(Task::slew(message.attitude, message.rate, message.duration)?),
            DOCK => Some(Task::Dock),
            _ => return Err("task is none of its constants".to_owned()),
        };
        Ok(Self { id: message.id, task, cancelled: message.cancelled })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        let Some(Task::Slew { goal, duration }) = self.task else { return true };
        are_finite_vectors(&[goal.rate])
            && is_unit_length(goal.attitude.norm())
            && duration.is_none_or(|duration| duration > 0.0 && are_finite(&[&[duration]]))
    }
}

impl Request {
    /// As the step log has it.
    pub fn to_message(self, layout: &Layout) -> ros::Goal {
        let goal = match self {
            Self::Begin(task) => Goal { task: Some(task), ..Goal::default() },
            Self::Cancel => Goal { cancelled: true, ..Goal::default() },
        };
        goal.to_message(0, layout)
    }

    pub fn from_message(message: ros::Goal, layout: &Layout) -> Result<Self, String> {
        Ok(Goal::from_message(message, layout)?.task.map_or(Self::Cancel, Self::Begin))
    }
}

/// How far a goal has got. The variants are in the order of the message's constants.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Progress {
    #[default]
    Idle,
    Planning,
    Moving,
    /// Making safe, after a cancel or a failure.
    Stopping,
    Done,
    Cancelled,
    Failed,
}

impl Progress {
    pub const ALL: [Self; 7] =
        [Self::Idle, Self::Planning, Self::Moving, Self::Stopping, Self::Done, Self::Cancelled, Self::Failed];
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct GuidanceStatus {
    pub goal_id: u64,
    pub progress: Progress,
    /// When the motion being played took effect.
    pub plan_start: Nanos,
    /// Seconds left of that motion.
    pub remaining: f64,
    /// Only docking has one, from the start of its approach until its retreat has ended.
    pub stage: Option<DockingStage>,
    /// Why it failed, or empty.
    pub reason: String,
}

impl GuidanceStatus {
    /// Does what `clone_from` does, but without allocating the reason anew.
    pub fn copy_from(&mut self, other: &Self) {
        let mut reason = std::mem::take(&mut self.reason);
        reason.clone_from(&other.reason);
        *self = Self { stage: other.stage.clone(), reason, ..*other };
    }

    pub fn interlock(&self) -> Interlock {
        match (&self.stage, self.progress) {
            (None, _) | (_, Progress::Cancelled | Progress::Failed) => Interlock::Open,
            (Some(_), _) => Interlock::NearTarget,
        }
    }
}

/// Whether a new goal may take over from the present one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Interlock {
    #[default]
    Open,
    /// Only docking guidance may steer until a retreat has ended, because no other knows of the target.
    NearTarget,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum DockingStage {
    Approach,
    Hover,
    Descent,
    Docked,
    Retreat,
    /// A lab's own guidance may name its stages as it likes.
    Other(String),
}

impl DockingStage {
    /// Our own stages, in the order in which they come.
    pub const OURS: [Self; 5] = [Self::Approach, Self::Hover, Self::Descent, Self::Docked, Self::Retreat];

    pub fn name(&self) -> &str {
        match self {
            Self::Approach => "approach",
            Self::Hover => "hover",
            Self::Descent => "descent",
            Self::Docked => "docked",
            Self::Retreat => "retreat",
            Self::Other(name) => name,
        }
    }

    pub fn named(name: String) -> Option<Self> {
        (!name.is_empty())
            .then(|| Self::OURS.into_iter().find(|stage| stage.name() == name).unwrap_or(Self::Other(name)))
    }
}

impl Signal for GuidanceStatus {
    type Message = ros::GuidanceStatus;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(old.header, stamp, ""),
            goal_id: self.goal_id,
            progress: self.progress as u8,
            plan_start: Time::from_nanos(self.plan_start),
            remaining: self.remaining,
            stage: renamed(old.stage, self.stage.as_ref().map_or("", DockingStage::name)),
            reason: renamed(old.reason, self.reason.as_str()),
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        let progress = Progress::ALL.get(usize::from(message.progress));
        Ok(Self {
            goal_id: message.goal_id,
            progress: *progress.ok_or("progress is none of its constants")?,
            plan_start: message.plan_start.nanos(),
            remaining: finite("remaining", [message.remaining])?[0],
            stage: DockingStage::named(message.stage),
            reason: message.reason,
        })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite(&[&[self.remaining]]) && !matches!(self.stage, Some(DockingStage::Other(_)))
    }
}
