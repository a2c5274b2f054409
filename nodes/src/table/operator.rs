//! The operator's services, and a program that calls one where there is no `ros2` command.

use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use astrobed_table::safety::Request;
use astrobed_testbed::Stop;
use futures::{FutureExt, Stream, StreamExt};
use r2r::std_srvs::srv::Trigger;
use r2r::{Node, QosProfile, ServiceRequest};

use crate::wire::fault;

const LONGEST_WAIT: Duration = Duration::from_secs(10);
const SPIN: Duration = Duration::from_millis(5);

type Calls = Box<dyn Stream<Item = ServiceRequest<Trigger::Service>> + Unpin>;

pub struct Services {
    calls: Vec<(Request, Calls)>,
    /// Once an operator has taken a hand, nothing is armed for them.
    pub were_called: bool,
}

impl Services {
    pub fn new(node: &mut Node) -> Result<Self, Stop> {
        let mut offer = |request: Request| {
            let calls = node.create_service::<Trigger::Service>(request.service(), QosProfile::services_default());
            Ok((request, Box::new(calls.map_err(fault)?) as Calls))
        };
        Request::ALL
            .into_iter()
            .map(&mut offer)
            .collect::<Result<_, _>>()
            .map(|calls| Self { calls, were_called: false })
    }

    pub fn answer(&mut self, mut act: impl FnMut(Request) -> Result<(), String>) {
        for (request, calls) in &mut self.calls {
            while let Some(call) = calls.next().now_or_never().flatten() {
                let outcome = act(*request);
                self.were_called |= *request != Request::Arm;
                let response =
                    Trigger::Response { success: outcome.is_ok(), message: outcome.err().unwrap_or_default() };
                if let Err(error) = call.respond(response) {
                    tracing::warn!("a call of {} went unanswered: {error}", request.service());
                }
            }
        }
    }
}

/// Calls the service that the program's first argument names.
pub fn run(mut node: Node) -> anyhow::Result<u8> {
    let service = format!("table/{}", std::env::args().nth(1).unwrap_or_default());
    if Request::ALL.iter().all(|request| request.service() != service) {
        bail!("give one of arm, disarm, stop and reset");
    }
    let client = node.create_client::<Trigger::Service>(&service, QosProfile::services_default())?;
    let available = Node::is_available(&client)?;
    let mut call = Box::pin(async {
        available.await?;
        client.request(&Trigger::Request::default())?.await
    });
    let began = Instant::now();
    while began.elapsed() < LONGEST_WAIT {
        node.spin_once(SPIN);
        if let Some(response) = call.as_mut().now_or_never() {
            let Trigger::Response { success, message } = response.context("the call failed")?;
            return if success { Ok(0) } else { Err(Stop::Fault(format!("{service} was refused: {message}")).into()) };
        }
    }
    Err(Stop::Fault(format!("no air_bearing node answered {service} in {LONGEST_WAIT:?}")).into())
}
