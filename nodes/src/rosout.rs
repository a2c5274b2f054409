//! Logs, on standard error and on `/rosout`.

use std::fmt::Debug;
use std::io::stderr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use r2r::builtin_interfaces::msg::Time;
use r2r::rcl_interfaces::msg::Log;
use r2r::{Node, Publisher};
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

/// The levels of `rcl_interfaces/msg/Log`.
const INFO: u8 = 20;
const WARN: u8 = 30;
const ERROR: u8 = 40;

/// With the logger's name.
static OUTLET: Mutex<Option<(Publisher<Log>, String)>> = Mutex::new(None);

struct Rosout;

impl<S: Subscriber> Layer<S> for Rosout {
    fn on_event(&self, event: &Event, _: Context<S>) {
        let mut text = String::new();
        event.record(&mut |_: &Field, value: &dyn Debug| text += &format!("{value:?}"));
        let level = match *event.metadata().level() {
            Level::ERROR => ERROR,
            Level::WARN => WARN,
            _ => INFO,
        };
        send(level, text);
    }
}

pub fn start_logging() {
    // It would report a closed pipe to that pipe, and panic.
    tracing_subscriber::fmt()
        .log_internal_errors(false)
        .with_writer(stderr)
        .without_time()
        .with_target(false)
        .finish()
        .with(Rosout)
        .init();
}

pub fn connect(node: &mut Node) -> r2r::Result<()> {
    // That of rcl.
    let qos = crate::wire::latched(1000).lifespan(Duration::from_secs(10));
    let outlet = (node.create_publisher("/rosout", qos)?, node.logger().to_owned());
    *OUTLET.lock().unwrap_or_else(PoisonError::into_inner) = Some(outlet);
    Ok(())
}

/// For what the terminal shows in another form, or need not show.
pub fn note(is_good: bool, text: String) {
    send(if is_good { INFO } else { ERROR }, text);
}

fn send(level: u8, msg: String) {
    if let Some((outlet, name)) = &*OUTLET.lock().unwrap_or_else(PoisonError::into_inner) {
        // There is nowhere left to report this failure.
        let _ = outlet.publish(&Log { stamp: wall_time(), level, name: name.clone(), msg, ..Log::default() });
    }
}

pub fn wall_time() -> Time {
    r2r::Clock::to_builtin_time(&SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
}
