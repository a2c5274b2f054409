//! What a process that holds Python gives the runtime, which links none: classes as types of component.

use std::io;
use std::path::Path;

use astrobed_document::{InputError, Node};
use astrobed_messages::{Kind, Layout};

use crate::component::DynComponent;
use crate::parameters::Parameter;
use crate::ports::Stage;
use crate::setup::{Erased, Setup};

/// The arguments by which a Python runs astrobed's command line. `-P` keeps the working folder off its path.
pub const PYTHON_ARGUMENTS: [&str; 3] = ["-P", "-m", "astrobed"];

/// The Python that this process runs in.
pub trait Interpreter: Send + Sync {
    /// Its executable.
    fn program(&self) -> &Path;

    /// Loads the class that a component's keys name, and reads the other keys as its settings.
    fn read(&self, keys: &Node) -> Result<Script, InputError>;

    /// Runs `work` in a copy of this process, which then ends with the status that it gives. Gives the copy's id.
    ///
    /// Python's threads take turns, so only processes can use several cores.
    fn fork(&self, work: &(dyn Fn() -> u8 + Sync)) -> io::Result<i32>;
}

/// A class with one phase's settings.
pub struct Script {
    pub stage: Stage,
    pub reads_truth: bool,
    /// A hash of its source, by which a campaign knows that its earlier runs were of another.
    pub digest: String,
    pub inputs: Vec<(String, Kind)>,
    pub optional_inputs: Vec<(String, Kind)>,
    pub outputs: Vec<(String, Kind)>,
    pub parameters: Vec<Parameter>,
    /// The class and the settings, as the interpreter holds them.
    pub recipe: Erased,
    pub build: Build,
}

/// Makes an instance. It is given the layout of each output's vehicle.
type Build = fn(&Script, &Setup, Vec<Layout>) -> Result<Box<dyn DynComponent>, String>;
