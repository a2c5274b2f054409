//! A bag to one offline HTML page.

mod campaign_page;
mod charts;
mod comparison_page;
mod conclusion;
mod floor;
mod overlay;
pub mod page;
mod pose_page;
mod recording;
mod run_page;
mod scene;
mod topic_plots;

use std::path::Path;

use astrobed_results::RecordedRun;
use astrobed_runtime::{Registry, Stop};

pub use campaign_page::write_campaign;
pub use comparison_page::{Attempt, comparison_html};
pub use conclusion::{close_bag, conclude, exit_status, write_report};

/// The report of one bag, or of the first laid over the second.
///
/// With `topics`, or of a bag that is not ours, it shows the poses on them, or else on every topic that has some.
pub fn page_of(bag: &Path, other: Option<&Path>, topics: &[String], registry: &Registry) -> Result<page::Page, Stop> {
    let page = |bag: &Path, run: &Option<RecordedRun>| match run {
        Some(run) => run_page::page(bag, run, &mut || false),
        None => pose_page::page(bag, topics),
    };
    let run_of = |bag| if topics.is_empty() { RecordedRun::read(bag, registry) } else { Ok(None) };
    let run = run_of(bag)?;
    let Some(other) = other else { return page(bag, &run) };
    let runs = match (run, run_of(other)?) {
        (Some(first), Some(second)) => [Some(first), Some(second)],
        _ => [None, None],
    };
    let pages = [page(bag, &runs[0])?, page(other, &runs[1])?];
    let changes =
        runs[0].as_ref().zip(runs[1].as_ref()).map(|(a, b)| overlay::changes(&a.graph.scenario, &b.graph.scenario));
    overlay::page([bag, other], pages, changes).map_err(|error| Stop::Fault(format!("a temporary file: {error}")))
}
