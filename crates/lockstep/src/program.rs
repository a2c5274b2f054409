//! A lab's own program as a node's child process. The node has ROS, and the program has the component's type.
//!
//! They talk in lines of JSON over a socket that is the child's standard input, so that what a component prints still
//! reaches the terminal. Messages cross as CDR, which keeps their bytes.

mod client;
mod protocol;
mod server;

pub use client::{PYTHON_VARIABLE, Program, RemoteComponent};
pub use protocol::SERVE_COMMAND;
pub use server::serve;
