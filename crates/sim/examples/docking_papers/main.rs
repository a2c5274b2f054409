//! The figures of Caubet's chapter 4, each beside ours and beside the default method's, as Markdown tables.
//!
//! It exits with 1 if a row that should agree does not.

mod case;
mod fuel;
mod sampling;
#[path = "../shared/claims.rs"]
mod table;

use std::process::ExitCode;

/// The heading of the tables' fourth column.
const ASIDE: &str = "default method";

fn main() -> ExitCode {
    let mut agreed = true;
    for make in [fuel::approaches, fuel::descents, sampling::errors] {
        let table = make();
        println!("{table}");
        agreed &= table.has_no_new_disagreement();
    }
    if agreed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
