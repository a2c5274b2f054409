//! The `astrobed` command, with the built-in components.

fn main() -> std::process::ExitCode {
    astrobed::main(astrobed::registry())
}
