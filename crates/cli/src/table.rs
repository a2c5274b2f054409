//! `astrobed table`: an operator's word to a running `air_bearing` node.

use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::Context;
use astrobed_launch::program_folder;
use clap::Args;

#[derive(Args)]
pub struct Arguments {
    /// `stop` is the emergency stop, and holds until `reset`
    #[arg(value_parser = ["arm", "disarm", "stop", "reset"])]
    request: String,
    /// That of the nodes
    #[arg(long, default_value = "/")]
    namespace: String,
}

pub fn run(Arguments { request, namespace }: &Arguments) -> anyhow::Result<u8> {
    let operator = program_folder("astrobed")?.join("table_operator");
    let namespace = format!("__ns:=/{}", namespace.trim_matches('/'));
    let error = Command::new(&operator).args([request, "--ros-args", "-r", &namespace]).exec();
    Err(error).with_context(|| format!("cannot start {}", operator.display()))
}
