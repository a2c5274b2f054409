//! The shipped files are compiled in, so a change to them must rebuild the crate.

fn main() {
    println!("cargo::rerun-if-changed=../../config/scenarios");
    println!("cargo::rerun-if-changed=../../config/vehicles");
    println!("cargo::rerun-if-changed=../../config/problems");
}
