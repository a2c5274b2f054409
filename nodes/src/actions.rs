//! The sequencer's actions. A goal joins the run between two steps, and is recorded on `sequencer/goal`.

use std::time::Duration;

use astrobed_bag::msg;
use astrobed_lockstep::StepLogger;
use astrobed_messages::{DockingStage, Goal, Progress, Request, Task};
use astrobed_runtime::{Simulation, Stop};
use futures::{FutureExt, Stream, StreamExt};
use r2r::astrobed_msgs::action::{Dock, Slew};
use r2r::astrobed_msgs::msg::GuidanceStatus as StatusMessage;
use r2r::{
    ActionServerCancelRequest, ActionServerGoal, ActionServerGoalRequest, Node, WrappedActionTypeSupport,
    WrappedTypesupport,
};

use crate::every::Every;
use crate::wire::fault;

const FEEDBACK_PERIOD: Duration = Duration::from_millis(100);

/// An action whose goal is a task for a planner.
pub trait Action: WrappedActionTypeSupport + 'static {
    const NAME: &'static str;

    fn task(goal: &Self::Goal) -> Result<Task, String>;
    fn feedback(status: StatusMessage) -> Self::Feedback;
    fn result(reason: String) -> Self::Result;
}

impl Action for Slew::Action {
    const NAME: &'static str = "slew";

    fn task(Slew::Goal { attitude: q, rate, duration }: &Slew::Goal) -> Result<Task, String> {
        let attitude = msg::Quaternion { x: q.x, y: q.y, z: q.z, w: q.w };
        Task::slew(attitude, msg::Vector3 { x: rate.x, y: rate.y, z: rate.z }, *duration)
    }

    fn feedback(status: StatusMessage) -> Slew::Feedback {
        Slew::Feedback { status }
    }

    fn result(reason: String) -> Slew::Result {
        Slew::Result { reason }
    }
}

impl Action for Dock::Action {
    const NAME: &'static str = "dock";

    fn task(_: &Dock::Goal) -> Result<Task, String> {
        Ok(Task::Dock)
    }

    fn feedback(status: StatusMessage) -> Dock::Feedback {
        Dock::Feedback { status }
    }

    fn result(reason: String) -> Dock::Result {
        Dock::Result { reason }
    }
}

type Requests<T> = Box<dyn Stream<Item = T> + Unpin>;

struct Active<A: Action> {
    id: u64,
    handle: ActionServerGoal<A>,
    cancels: Requests<ActionServerCancelRequest>,
    /// That of the last feedback. In lock-step a whole stage may pass within one period.
    stage: Option<DockingStage>,
}

pub struct Server<A: Action> {
    requests: Requests<ActionServerGoalRequest<A>>,
    active: Option<Active<A>>,
    feedbacks: Every,
    vehicle: usize,
}

impl<A: Action> Server<A> {
    pub fn new(node: &mut Node, vehicle: usize) -> Result<Self, Stop> {
        let requests = Box::new(node.create_action_server::<A>(A::NAME).map_err(fault)?);
        Ok(Self { requests, active: None, feedbacks: Every::new(FEEDBACK_PERIOD), vehicle })
    }

    /// Passes on new goals and cancels, after a step. A client that has gone away is no fault of the run's.
    pub fn serve(&mut self, sequencer: &mut StepLogger, simulation: &mut Simulation) {
        let served = self.follow(sequencer, simulation).and_then(|()| self.admit(sequencer, simulation));
        if let Err(error) = served {
            tracing::warn!("the action {} could not answer: {error}", A::NAME);
        }
    }

    /// Ends the goal under way, if there is one.
    pub fn abort(&mut self, reason: &str) -> r2r::Result<()> {
        self.active.take().map_or(Ok(()), |mut active| active.handle.abort(A::result(reason.to_owned())))
    }

    /// A bad goal is accepted and then aborted, because a rejection cannot carry its reason.
    fn admit(&mut self, sequencer: &mut StepLogger, simulation: &mut Simulation) -> r2r::Result<()> {
        while let Some(request) = self.requests.next().now_or_never().flatten() {
            let begun = A::task(&request.goal).and_then(|task| sequencer.request(simulation, Request::Begin(task)));
            let (mut handle, cancels) = request.accept()?;
            match begun {
                Ok(id) => {
                    self.abort("a new goal took over")?;
                    self.active = Some(Active { id, handle, cancels: Box::new(cancels), stage: None });
                }
                Err(reason) => handle.abort(A::result(reason))?,
            }
        }
        Ok(())
    }

    fn follow(&mut self, sequencer: &mut StepLogger, simulation: &mut Simulation) -> r2r::Result<()> {
        let (Some(active), Some(&goal)) = (&mut self.active, simulation.bus().vehicle(self.vehicle).goal()) else {
            return Ok(());
        };
        if goal.id != active.id {
            return self.abort("a new goal or the timeline's next phase took over");
        }
        while let Some(cancel) = active.cancels.next().now_or_never().flatten() {
            if sequencer.request(simulation, Request::Cancel).is_ok() { cancel.accept() } else { cancel.reject() }
        }
        let Some(status) = simulation.bus().vehicle(self.vehicle).status_of(&goal) else { return Ok(()) };
        let (handle, result) = (&mut active.handle, || A::result(status.reason.clone()));
        let ended = match status.progress {
            Progress::Done => handle.succeed(result()),
            Progress::Cancelled => handle.cancel(result()),
            Progress::Failed => handle.abort(result()),
            _ if self.feedbacks.is_due() || status.stage != active.stage => {
                active.stage.clone_from(&status.stage);
                return handle.publish_feedback(A::feedback(status_message(&goal, simulation, self.vehicle)?));
            }
            _ => return Ok(()),
        };
        self.active = None;
        ended
    }
}

/// It goes by way of CDR, so that the message is still converted in one place.
fn status_message(goal: &Goal, simulation: &Simulation, vehicle: usize) -> r2r::Result<StatusMessage> {
    let mut cdr = Vec::new();
    let topic = goal.task.and_then(|task| simulation.graph().standard(vehicle, task.status_topic()));
    topic.into_iter().for_each(|topic| simulation.bus().encode(topic, &mut cdr));
    StatusMessage::from_serialized_bytes(&cdr)
}
