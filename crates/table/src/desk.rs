//! An operator's way to an `air_bearing` node on the same computer. It needs no ROS, so a stop takes a millisecond.
//!
//! A call is one datagram with a request's word. The node answers that it has heard, and then with the outcome.

use std::io::{self, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::{Duration, SystemTime};

use crate::safety::Request;
use crate::sharing::MOST_VEHICLES;

/// A node looks every few milliseconds.
const TO_BE_HEARD: Duration = Duration::from_millis(400);
/// More than a valve check of the most valves and its braking take.
pub const TO_BE_ANSWERED: Duration = Duration::from_secs(150);
const HEARD: &[u8] = b"?";

/// What a node says of a request: a report, or why it refused.
pub type Outcome = Result<String, String>;

/// The name lasts as long as the node, and is seen only in its network namespace.
/// Each vehicle of a run has a `place` of its own in the run's namespace, so that a stop needs no other to pass it on.
fn address(domain: u32, namespace: &str, place: usize) -> io::Result<SocketAddr> {
    let place = if place == 0 { String::new() } else { format!("/{place}") };
    let namespace = crc32fast::hash(namespace.trim_matches('/').as_bytes());
    SocketAddr::from_abstract_name(format!("astrobed/desk/{domain}/{namespace:08x}{place}"))
}

/// The ROS domain that the environment names.
pub fn chosen_domain() -> Option<u32> {
    std::env::var("ROS_DOMAIN_ID").ok()?.trim().parse().ok()
}

/// Prints a report for the operator, or gives the words of a refusal.
pub fn tell(request: Request, outcome: Outcome) -> Result<(), String> {
    let verb = if request == Request::Check { "did not pass" } else { "was refused" };
    let report = outcome.map_err(|cause| format!("{} {verb}: {cause}", request.service()))?;
    // The request has been done, whether or not anyone reads of it.
    let _ = report.lines().try_for_each(|line| writeln!(io::stdout(), "{line}"));
    Ok(())
}

/// The node's end.
pub struct Desk(UnixDatagram);

pub struct Caller(SocketAddr);

impl Desk {
    pub fn open(namespace: &str, place: usize) -> Result<Self, String> {
        let bind = || {
            let socket = UnixDatagram::bind_addr(&address(chosen_domain().unwrap_or(0), namespace, place)?)?;
            socket.set_nonblocking(true).map(|()| Self(socket))
        };
        bind().map_err(|cause: io::Error| format!("is another air_bearing running in this namespace? {cause}"))
    }

    pub fn next_call(&self) -> Option<(Request, Caller)> {
        let mut word = [0; 16];
        loop {
            let (length, caller) = self.0.recv_from(&mut word).ok()?;
            let Some(request) = str::from_utf8(&word[..length]).ok().and_then(Request::named) else { continue };
            // A node that was held up must not arm for an operator who has given up and walked over.
            if self.0.send_to_addr(HEARD, &caller).is_ok() || request.makes_safe() {
                return Some((request, Caller(caller)));
            }
        }
    }

    pub fn answer(&self, Caller(caller): &Caller, outcome: &Outcome) {
        let text = outcome.as_ref().map_or_else(|refusal| format!("-{refusal}"), |report| format!("+{report}"));
        // It fails only if the caller has left.
        let _ = self.0.send_to_addr(text.as_bytes(), caller);
    }
}

/// The operator's end.
pub struct Line(UnixDatagram);

impl Line {
    /// One to each node of this computer that is there.
    pub fn all_to(domains: impl Iterator<Item = u32>, namespace: &str) -> io::Result<Vec<Self>> {
        let nanos = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
        let open = |count: usize| {
            let own = format!("astrobed/caller/{}/{count}/{nanos}", std::process::id());
            let socket = UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(own)?)?;
            socket.set_write_timeout(Some(TO_BE_HEARD)).and(socket.set_read_timeout(Some(TO_BE_HEARD))).map(|()| socket)
        };
        let (mut lines, mut socket) = (Vec::new(), open(0)?);
        for (domain, place) in domains.flat_map(|domain| (0..MOST_VEHICLES).map(move |place| (domain, place))) {
            if socket.connect_addr(&address(domain, namespace, place)?).is_ok() {
                lines.push(Self(std::mem::replace(&mut socket, open(lines.len() + 1)?)));
            }
        }
        Ok(lines)
    }

    pub fn ask(&self, request: Request) {
        // A call that is lost is not heard.
        let _ = self.0.send(request.word().as_bytes());
    }

    pub fn was_heard(&self) -> bool {
        self.0.recv(&mut [0; 1]).is_ok()
    }

    /// Waits for it, until the node leaves or `gives_up` says so.
    pub fn outcome(&self, mut gives_up: impl FnMut() -> bool) -> Option<Outcome> {
        let mut buffer = vec![0; 1 << 16];
        for _ in 0..TO_BE_ANSWERED.as_millis() / TO_BE_HEARD.as_millis() {
            if let Ok(length) = self.0.recv(&mut buffer) {
                let text = String::from_utf8_lossy(buffer.get(1..length)?).into_owned();
                return Some(if buffer[0] == b'+' { Ok(text) } else { Err(text) });
            }
            // An empty datagram is no call, but fails once the node has gone.
            if gives_up() || self.0.send(&[]).is_err() {
                break;
            }
        }
        None
    }
}
