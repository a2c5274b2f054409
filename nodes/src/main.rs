//! One program serves every node that needs no Gazebo, and takes its job from the name that it is started by.

fn main() -> std::process::ExitCode {
    astrobed_nodes::run_by_name()
}
