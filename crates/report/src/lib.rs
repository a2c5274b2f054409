//! A bag to one offline HTML page.

mod campaign_page;
mod charts;
mod comparison_page;
mod conclusion;
mod overlay;
pub mod page;
mod pose_page;
mod recording;
mod run_page;
mod scene;

use std::path::Path;

use astrobed_testbed::Stop;
use astrobed_testbed::results::{Preamble, write_new};

pub use campaign_page::write_campaign;
pub use comparison_page::{Attempt, comparison_html};
pub use conclusion::{conclude, exit_status};

/// The report of one bag, or of the first laid over the second.
///
/// With `topics`, or of a bag that is not ours, it shows the poses on them, or else on every topic that has some.
pub fn html(bag: &Path, other: Option<&Path>, topics: &[String]) -> Result<String, Stop> {
    let page = |bag: &Path, run: &Option<Preamble>| match run {
        Some(run) => run_page::page(bag, run, &mut || false),
        None => pose_page::page(bag, topics),
    };
    let run_of = |bag| if topics.is_empty() { Preamble::read(bag) } else { Ok(None) };
    let run = run_of(bag)?;
    let Some(other) = other else { return Ok(page(bag, &run)?.html()) };
    let runs = match (run, run_of(other)?) {
        (Some(first), Some(second)) => [Some(first), Some(second)],
        _ => [None, None],
    };
    let pages = [page(bag, &runs[0])?, page(other, &runs[1])?];
    let changes = runs[0].as_ref().zip(runs[1].as_ref()).map(|(a, b)| overlay::changes(&a.scenario, &b.scenario));
    Ok(overlay::page([bag, other], pages, changes).html())
}

/// Writes a run's report to a file that does not exist yet. It gives up once `give_up` says so.
fn write(bag: &Path, file: &Path, give_up: &mut dyn FnMut() -> bool) -> Result<(), Stop> {
    let html = run_page::page(bag, &Preamble::require(bag)?, give_up)?.html();
    write_new(file, &html).map_err(|error| Stop::Fault(format!("{}: {error}", file.display())))
}
