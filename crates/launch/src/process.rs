//! A node, ready to start.

use std::fmt::Display;
use std::path::PathBuf;

/// A node, ready to start.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Process {
    pub node: String,
    pub program: PathBuf,
    pub arguments: Vec<String>,
    /// Whether its end is the launch's.
    pub is_vital: bool,
}

impl Process {
    /// A vital node that no launch file describes.
    pub fn new(program: PathBuf, namespace: &str, node: &str) -> Self {
        let (name, namespace) = (format!("__node:={node}"), format!("__ns:=/{}", namespace.trim_matches('/')));
        let arguments = ["--ros-args", "-r", &name, "-r", &namespace].map(str::to_owned).into();
        Self { node: node.to_owned(), program, arguments, is_vital: true }
    }

    /// Adds parameters, each with its value as YAML.
    #[must_use]
    pub fn with(mut self, parameters: impl IntoIterator<Item = (impl Display, impl Display)>) -> Self {
        self.arguments
            .extend(parameters.into_iter().flat_map(|(name, value)| ["-p".to_owned(), format!("{name}:={value}")]));
        self
    }
}
