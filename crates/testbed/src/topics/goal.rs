//! What the sequencer asks of the planners, and what they answer.

use astrobed_bag::msg::{self, Time};
use astrobed_gnc::slew::State;

use super::wire::*;
use super::{Bus, Topic, messages};
use crate::components::Request;
use crate::time::Nanos;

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

impl Bus {
    /// What the goal's planner says of it, once it has heard of it.
    pub fn status_of(&self, goal: &Goal) -> Option<&GuidanceStatus> {
        let status = match goal.task? {
            Task::Slew { .. } => &self.slew_status,
            Task::Dock => &self.docking_status,
        };
        status.get().filter(|status| status.goal_id == goal.id)
    }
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
    type Message = messages::Goal;

    fn to_message(&self, stamp: Nanos, _: &Layout) -> Self::Message {
        let (task, goal, duration) = match self.task {
            None => (NONE, State::default(), None),
            Some(Task::Slew { goal, duration }) => (SLEW, goal, duration),
            Some(Task::Dock) => (DOCK, State::default(), None),
        };
        Self::Message {
            header: header(stamp, INERTIAL_FRAME),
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
}

impl Request {
    /// As the step log has it.
    pub(crate) fn to_message(self, layout: &Layout) -> messages::Goal {
        let goal = match self {
            Self::Begin(task) => Goal { task: Some(task), ..Goal::default() },
            Self::Cancel => Goal { cancelled: true, ..Goal::default() },
        };
        goal.to_message(0, layout)
    }

    pub(crate) fn from_message(message: messages::Goal, layout: &Layout) -> Result<Self, String> {
        Ok(Goal::from_message(message, layout)?.task.map_or(Self::Cancel, Self::Begin))
    }
}

/// In the order of the message's constants.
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

#[derive(Debug, Clone, Default, PartialEq)]
pub struct GuidanceStatus {
    pub goal_id: u64,
    pub progress: Progress,
    /// When the motion being played took effect.
    pub plan_start: Nanos,
    /// Seconds left of that motion.
    pub remaining: f64,
    /// Of docking, or empty.
    pub stage: String,
    /// Why it failed, or empty.
    pub reason: String,
}

impl GuidanceStatus {
    /// As `clone_from`, whose derived form would allocate the texts anew.
    pub fn copy_from(&mut self, other: &Self) {
        let [mut stage, mut reason] = [&mut self.stage, &mut self.reason].map(std::mem::take);
        stage.clone_from(&other.stage);
        reason.clone_from(&other.reason);
        *self = Self { stage, reason, ..*other };
    }
}

impl Signal for GuidanceStatus {
    type Message = messages::GuidanceStatus;

    fn to_message(&self, stamp: Nanos, _: &Layout) -> Self::Message {
        Self::Message {
            header: header(stamp, ""),
            goal_id: self.goal_id,
            progress: self.progress as u8,
            plan_start: Time::from_nanos(self.plan_start),
            remaining: self.remaining,
            stage: self.stage.clone(),
            reason: self.reason.clone(),
        }
    }

    fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
        use Progress::*;
        let progress = [Idle, Planning, Moving, Stopping, Done, Cancelled, Failed].get(usize::from(message.progress));
        Ok(Self {
            goal_id: message.goal_id,
            progress: *progress.ok_or("progress is none of its constants")?,
            plan_start: message.plan_start.nanos(),
            remaining: finite("remaining", [message.remaining])?[0],
            stage: message.stage,
            reason: message.reason,
        })
    }
}
