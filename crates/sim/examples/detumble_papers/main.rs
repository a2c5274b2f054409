//! The figures of Caubet's chapter 5, each beside ours, as Markdown tables.
//!
//! It exits with 1 if a row that should agree does not.

#[path = "../shared/claims.rs"]
mod claims;
mod flight;
mod module;
mod simulations;

use std::process::ExitCode;

const ASIDE: &str = "detail";

fn main() -> ExitCode {
    let mut agreed = true;
    for make in [module::sized, simulations::table_5_1, simulations::gravity_gradient] {
        let table = make();
        println!("{table}");
        agreed &= table.has_no_new_disagreement();
    }
    if agreed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
