//! A node's parameters from its command line. ROS never sees them, since it refuses lists such as `[0, 0.5, 1]`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Context;
use astrobed_document::{Node, Section};

const FILE_FLAG: &str = "--params-file";
const VALUE_FLAGS: [&str; 2] = ["-p", "--param"];
const ADDED_BY_ROS: [&str; 3] = ["qos_overrides", "start_type_description_service", "diagnostic_updater"];

pub struct Given {
    pub name: String,
    pub value: Node,
    /// Whether it was given to many nodes at once, not all of which need know it.
    pub is_shared: bool,
}

fn is_parameter_flag(argument: &OsString) -> bool {
    argument == FILE_FLAG || VALUE_FLAGS.iter().any(|flag| argument == flag)
}

/// r2r hands ROS the process's own arguments. So the program starts again, with the parameters before `--ros-args`.
/// Each is joined to its flag there, or ROS would take it for an old form of remapping.
pub fn hide_from_ros() -> anyhow::Result<()> {
    let (mut arguments, mut is_for_ros) = (std::env::args_os(), false);
    let program = arguments.next().unwrap_or_default();
    let (mut hidden, mut others) = (Vec::new(), Vec::new());
    while let Some(argument) = arguments.next() {
        if is_for_ros && is_parameter_flag(&argument) {
            let value = arguments.next().with_context(|| format!("{} needs a value", argument.display()))?;
            hidden.push([argument, value].join(OsStr::new("=")));
        } else {
            is_for_ros = (is_for_ros || argument == "--ros-args") && argument != "--";
            others.push(argument);
        }
    }
    if hidden.is_empty() {
        return Ok(());
    }
    Err(Command::new(std::env::current_exe()?).arg0(program).args(hidden).args(others).exec().into())
}

enum Source {
    File(PathBuf),
    Rule(String),
}

fn sources() -> impl Iterator<Item = Source> {
    std::env::args_os().skip(1).filter_map(|argument| {
        let value_of = |flag: &str| argument.as_bytes().strip_prefix(flag.as_bytes())?.strip_prefix(b"=");
        let file = value_of(FILE_FLAG).map(|path| Source::File(OsStr::from_bytes(path).into()));
        let rule = || VALUE_FLAGS.into_iter().find_map(value_of).map(String::from_utf8_lossy);
        file.or_else(|| rule().map(|rule| Source::Rule(rule.into_owned())))
    })
}

/// Whether `lockstep` is false for any node, since this one's name is not known until ROS has started.
/// What cannot be read is left for [`parameters`] to refuse.
pub fn ask_for_real_time() -> bool {
    let asks = |name: &str, value: &Node| name == "lockstep" && matches!(value.read(), Ok(false));
    sources().any(|source| match source {
        Source::File(path) => {
            let sections = Section::read_all(&path).unwrap_or_default();
            sections.iter().flat_map(|section| &section.values).any(|(name, value)| asks(name, value))
        }
        Source::Rule(rule) => {
            let addressee = rule.split(':').next().unwrap_or_default();
            matches!(from_rule(&rule, addressee), Ok(Some(Given { name, value, .. })) if asks(&name, &value))
        }
    })
}

/// Those for the node of this full name. Of two with one name, the later counts.
pub fn parameters(node: &str) -> anyhow::Result<Vec<Given>> {
    let mut given = Vec::new();
    for source in sources() {
        match source {
            Source::File(path) => given.extend(from_file(&path, node)?),
            Source::Rule(rule) => given.extend(from_rule(&rule, node)?),
        }
    }
    given.retain(|given| !is_added_by_ros(given, node));
    Ok(given)
}

/// What rclcpp and rclpy declare for every node, so that `ros2 param dump` and shared files hold it. It has no effect.
fn is_added_by_ros(Given { name, value, .. }: &Given, node: &str) -> bool {
    let group = name.split('.').next().unwrap_or_default();
    if group == "qos_overrides" && !name.starts_with("qos_overrides./parameter_events.") {
        tracing::warn!("{}: {node} keeps its own QoS, and ignores {name}", value.origin);
    }
    ADDED_BY_ROS.contains(&group)
}

fn from_file(path: &Path, node: &str) -> anyhow::Result<Vec<Given>> {
    let mut given = Vec::new();
    for section in Section::read_all(path)? {
        if section.is_for(node) {
            let is_shared = section.node_name().is_none();
            given.extend(section.values.into_iter().map(|(name, value)| Given { name, value, is_shared }));
        } else if section.resembles(node) {
            let named = section.node_name().unwrap_or_default();
            tracing::warn!("{}: the parameters of `{named}` do not apply to {node}", path.display());
        }
    }
    Ok(given)
}

/// `NAME:=VALUE`, or `NODE:NAME:=VALUE`.
fn from_rule(rule: &str, node: &str) -> anyhow::Result<Option<Given>> {
    let (name, text) = rule.split_once(":=").with_context(|| format!("expected -p NAME:=VALUE, found `{rule}`"))?;
    let name = match name.split_once(':') {
        Some((other, _)) if node.rsplit('/').next() != Some(other) => return Ok(None),
        Some((_, name)) => name,
        None => name,
    };
    let value = Node::parse_argument(text, "ROS parameter").map_err(|error| error.under(name))?;
    Ok(Some(Given { name: name.to_owned(), value, is_shared: false }))
}
