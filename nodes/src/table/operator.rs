//! The operator's services, and a program that calls one from another computer where there is no `ros2` command.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::Context;
use astrobed_results::qualified;
use astrobed_runtime::Stop;
use astrobed_table::desk::{self, Desk, Outcome};
use astrobed_table::safety::Request;
use futures::{FutureExt, Stream, StreamExt};
use r2r::std_srvs::srv::Trigger;
use r2r::{Node, QosProfile, ServiceRequest};

use crate::background::Background;
use crate::link::RosLink;
use crate::wire::fault;

const LONGEST_WAIT: Duration = Duration::from_secs(10);
const SPIN: Duration = Duration::from_millis(5);

type Calls = Box<dyn Stream<Item = ServiceRequest<Trigger::Service>> + Unpin>;

enum Caller {
    Ros(ServiceRequest<Trigger::Service>),
    /// With its desk's index.
    Local(usize, desk::Caller),
}

/// Whose namespace an operator has called in.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Vehicle,
    /// That of a run with several vehicles.
    Run,
}

pub struct Services {
    calls: Vec<(Request, Reach, Calls)>,
    desks: Vec<(Reach, Desk)>,
    /// Whoever asked for the valve check that is under way.
    checker: Option<Caller>,
    /// Once an operator has taken a hand, nothing is armed for them.
    pub were_called: bool,
}

impl Services {
    pub fn new(link: &mut RosLink, vehicle: usize) -> Result<Self, Stop> {
        let own = link.node.namespace().map_err(fault)?;
        let of_run = (own != link.namespace).then(|| (Reach::Run, link.namespace.clone(), vehicle));
        let (mut calls, mut desks) = (Vec::new(), Vec::new());
        for (reach, namespace, place) in [(Reach::Vehicle, own, 0)].into_iter().chain(of_run) {
            desks.push((reach, Desk::open(&namespace, place).map_err(Stop::Fault)?));
            // A service has one server, so the first vehicle speaks for the run.
            for request in Request::ALL.into_iter().filter(|_| place == 0) {
                let name = qualified(&namespace, request.service());
                let offered = link.node.create_service::<Trigger::Service>(&name, QosProfile::services_default());
                calls.push((request, reach, Box::new(offered.map_err(fault)?) as Calls));
            }
        }
        Ok(Self { calls, desks, checker: None, were_called: false })
    }

    pub fn answer(&mut self, mut act: impl FnMut(Request) -> Result<(), String>) {
        let mut waiting = Vec::new();
        for (index, (reach, desk)) in self.desks.iter().enumerate() {
            let calls = std::iter::from_fn(|| desk.next_call());
            waiting.extend(calls.map(|(request, caller)| (request, *reach, Caller::Local(index, caller))));
        }
        for (request, reach, calls) in &mut self.calls {
            let calls = std::iter::from_fn(|| calls.next().now_or_never().flatten());
            waiting.extend(calls.map(|call| (*request, *reach, Caller::Ros(call))));
        }
        waiting.sort_by_key(|(request, ..)| Request::ALL.iter().position(|known| known == request));
        for (request, reach, caller) in waiting {
            self.were_called |= request != Request::Arm;
            let outcome = match (request, reach) {
                (Request::Check, Reach::Run) => Err("it takes one vehicle at a time: give its --namespace".to_owned()),
                _ => act(request),
            };
            match outcome {
                Ok(()) if request == Request::Check => self.checker = Some(caller),
                outcome => self.reply(caller, outcome.map(|()| String::new())),
            }
        }
    }

    /// Call it whenever no valve check is under way.
    pub fn conclude_check(&mut self, outcome: impl FnOnce() -> Outcome) {
        if let Some(caller) = self.checker.take() {
            let outcome = outcome();
            tracing::info!("air_bearing: the valve check says:\n{}", outcome.as_ref().unwrap_or_else(|report| report));
            self.reply(caller, outcome);
        }
    }

    fn reply(&self, caller: Caller, outcome: Outcome) {
        match caller {
            Caller::Local(desk, caller) => self.desks[desk].1.answer(&caller, &outcome),
            Caller::Ros(call) => {
                let response =
                    Trigger::Response { success: outcome.is_ok(), message: outcome.unwrap_or_else(|refusal| refusal) };
                if let Err(error) = call.respond(response) {
                    tracing::warn!("an operator's call went unanswered: {error}");
                }
            }
        }
    }
}

/// Calls the service that the program's first argument names.
pub fn run(mut node: Node, background: &Background) -> anyhow::Result<u8> {
    let word = std::env::args().nth(1).unwrap_or_default();
    let request = Request::named(&word).context("give one of arm, check, disarm, stop and reset")?;
    let is_interrupted = || background.interrupted.load(Ordering::Relaxed);
    let Some(outcome) = call(&mut node, request, is_interrupted)? else {
        if request == Request::Check {
            call(&mut node, Request::Disarm, || false)?;
        }
        return Ok(astrobed_report::exit_status(&Stop::Interrupted));
    };
    desk::tell(request, outcome).map_err(Stop::Fault)?;
    Ok(0)
}

/// `None` if it gave up.
fn call(node: &mut Node, request: Request, gives_up: impl Fn() -> bool) -> anyhow::Result<Option<Outcome>> {
    let service = request.service();
    let client = node.create_client::<Trigger::Service>(service, QosProfile::services_default())?;
    let (available, stall_timer) = (Node::is_available(&client)?, std::cell::Cell::new(LONGEST_WAIT));
    let mut call = Box::pin(async {
        available.await?;
        if request == Request::Check {
            stall_timer.set(desk::TO_BE_ANSWERED);
        }
        client.request(&Trigger::Request::default())?.await
    });
    let began = Instant::now();
    while began.elapsed() < stall_timer.get() {
        node.spin_once(SPIN);
        if let Some(response) = call.as_mut().now_or_never() {
            let Trigger::Response { success, message } = response.context("the call failed")?;
            return Ok(Some(if success { Ok(message) } else { Err(message) }));
        }
        if gives_up() {
            return Ok(None);
        }
    }
    Err(Stop::Fault(format!("no air_bearing node answered {service} in {:?}", stall_timer.get())).into())
}
