//! The published figures on slews, each beside ours and beside the default method's, as Markdown tables.
//!
//! It exits with 1 if a row that should agree does not.

mod fields;
mod flight;
mod grids;
mod planners;
mod polynomials;
#[path = "../shared/claims.rs"]
mod table;

use std::process::ExitCode;

use astrobed_gnc::slew::{Measures, Method, Problem, plan};

/// The heading of the tables' fourth column.
const ASIDE: &str = "default method";

/// A cell on what the default method makes of a problem.
fn by_default(problem: &Problem, show: impl Fn(&Measures) -> String) -> String {
    plan(problem, Method::default()).map_or_else(|refusal| format!("refused: {refusal}"), |plan| show(&plan.measures))
}

fn main() -> ExitCode {
    let tables = [
        polynomials::durations,
        polynomials::flexible_panels,
        polynomials::coordinates,
        grids::curves,
        planners::scores,
        grids::effort,
        grids::wheels,
        fields::scenarios,
    ];
    let mut agreed = true;
    for table in tables.map(|make| make()) {
        println!("{table}");
        agreed &= table.has_no_new_disagreement();
    }
    if agreed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
