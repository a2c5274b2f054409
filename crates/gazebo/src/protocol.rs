//! What a run and the plug-in say to each other: lines of JSON on a local socket, one each way for each plant's step.
//!
//! A run first joins the world, and keeps that connection for as long as it lasts. Each vehicle then has its own.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::time::{Duration, Instant};

use astrobed_gnc::time::Nanos;
use astrobed_sim::plant::Motion;
use nalgebra::{Quaternion, UnitQuaternion};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The longest that either side blocks before it looks round. The plug-in says that it lives as often.
pub const PULSE: Duration = Duration::from_millis(200);
/// For so long a reader stays awake, since waking a processor takes as long as a few of the engine's steps.
const ALERT: Duration = Duration::from_micros(600);

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// `scenario` is its text, and `vehicles` are those that will attach.
    Join {
        version: String,
        scenario: String,
        vehicles: Vec<usize>,
    },
    Attach {
        vehicle: usize,
    },
    Advance(Box<Command>),
}

/// What a vehicle is given for its next step.
#[derive(Default, Serialize, Deserialize)]
pub struct Command {
    pub span: Nanos,
    pub joint_torques: Vec<f64>,
    pub throttles: Vec<f64>,
    /// On the hub, through the centre of mass, in body axes.
    pub force: [f64; 3],
    /// The dry friction that faults add to each wheel.
    pub wheel_frictions: Vec<f64>,
    /// A couple on the hub, in body axes.
    pub torque: [f64; 3],
    /// The flux and the position of a Sun that moves.
    pub sunlight: Option<(f64, [f64; 3])>,
    /// Where a window should show the vehicle's simulated target.
    pub target: Option<PlainMotion>,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// It has the engine's step.
    Joined(Nanos),
    State(Box<State>),
    Working,
    Failed(String),
}

#[derive(Default, Serialize, Deserialize)]
pub struct State {
    pub motion: PlainMotion,
    pub joint_angles: Vec<f64>,
    pub joint_rates: Vec<f64>,
    /// The motors' means over the step.
    pub joint_torques: Vec<f64>,
    pub thrusts: Vec<f64>,
    pub propellant: f64,
    /// Each is sent once.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct PlainMotion([f64; 3], [f64; 3], [f64; 4], [f64; 3]);

impl From<Motion> for PlainMotion {
    fn from(Motion { position, velocity, attitude, rate }: Motion) -> Self {
        Self(position.into(), velocity.into(), attitude.coords.into(), rate.into())
    }
}

impl From<PlainMotion> for Motion {
    fn from(PlainMotion(position, velocity, attitude, rate): PlainMotion) -> Self {
        let attitude = UnitQuaternion::new_unchecked(Quaternion::from(attitude));
        Self { position: position.into(), velocity: velocity.into(), attitude, rate: rate.into() }
    }
}

/// The partition of Gazebo's traffic that this process is in.
pub fn own_partition() -> String {
    std::env::var("GZ_PARTITION").unwrap_or_default()
}

/// An abstract socket's name ends with its server, and is seen only in that server's network namespace.
fn address(partition: &str) -> io::Result<SocketAddr> {
    let user = rustix::process::getuid().as_raw();
    SocketAddr::from_abstract_name(format!("astrobed/gazebo/{user}/{:.32x}", Sha256::digest(partition)))
}

/// It never blocks.
pub fn listen(partition: &str) -> io::Result<UnixListener> {
    let listener = UnixListener::bind_addr(&address(partition)?)?;
    listener.set_nonblocking(true).map(|()| listener)
}

pub struct Channel {
    stream: BufReader<UnixStream>,
    heard: Vec<u8>,
    said: Vec<u8>,
}

impl Channel {
    pub fn connect(partition: &str) -> io::Result<Self> {
        UnixStream::connect_addr(&address(partition)?).and_then(Self::new)
    }

    pub fn new(stream: UnixStream) -> io::Result<Self> {
        stream.set_read_timeout(Some(PULSE))?;
        // A peer that has stopped reading must not hold a long message up for ever.
        stream.set_write_timeout(Some(25 * PULSE))?;
        Ok(Self { stream: BufReader::new(stream), heard: Vec::new(), said: Vec::new() })
    }

    pub fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        self.said.clear();
        serde_json::to_writer(&mut self.said, message)?;
        self.said.push(b'\n');
        self.stream.get_mut().write_all(&self.said)
    }

    /// Gives `None` if no whole message has come within a [`PULSE`], and an error once the peer has gone.
    pub fn receive<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        let began = Instant::now();
        while !self.has_input() && began.elapsed() < ALERT {
            std::thread::yield_now();
        }
        match self.stream.read_until(b'\n', &mut self.heard) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            Err(error) => Err(error),
            Ok(_) if self.heard.last() != Some(&b'\n') => Err(ErrorKind::UnexpectedEof.into()),
            Ok(_) => {
                let message = serde_json::from_slice(&self.heard);
                self.heard.clear();
                Ok(Some(message?))
            }
        }
    }

    /// Whether reading would not have to wait.
    pub fn has_input(&self) -> bool {
        !(self.stream.buffer().is_empty() && self.events(PollFlags::IN).is_empty())
    }

    /// Whether the peer has closed its end.
    pub fn is_closed(&self) -> bool {
        self.events(PollFlags::empty()).contains(PollFlags::HUP)
    }

    fn events(&self, wanted: PollFlags) -> PollFlags {
        let mut asked = [PollFd::new(self.stream.get_ref(), wanted)];
        poll(&mut asked, Some(&Timespec::default())).map_or(PollFlags::empty(), |_| asked[0].revents())
    }
}
