//! Shards from several folders, gathered into one campaign.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::shard::Shard;
use crate::store::{Assignment, Store};
use astrobed_document::InputError;

const MOST_NAMED: usize = 20;

/// Gives the campaign and its number of runs. Unless every shard is there once and whole, it writes nothing.
pub fn merge(folders: &[PathBuf], out: &Path) -> Result<(Store, u64), InputError> {
    let stores = folders.iter().map(|folder| Store::existing(folder)).collect::<Result<Vec<_>, _>>()?;
    let mut parts = Vec::new();
    for store in &stores {
        stores[0].refuse_unless_like(store)?;
        parts.extend(store.assignments()?.into_iter().map(|assignment| (store, assignment)));
    }
    let refuse = |cause: String| InputError::about("the shards cannot be merged", cause);
    let runs = parts.iter().map(|(_, assignment)| assignment.runs).max();
    let runs = runs.ok_or_else(|| refuse("none of them has begun".to_owned()))?;
    let mut faults = faults(&parts, runs);
    let named: Vec<_> = faults.by_ref().take(MOST_NAMED).collect();
    if !named.is_empty() {
        let more = if faults.next().is_some() { "\n  and more" } else { "" };
        return Err(refuse(format!("\n  {}{more}", named.join("\n  "))));
    }
    let merged = stores[0].open_like(out)?;
    let gather = || {
        for (store, Assignment { shard, .. }) in &parts {
            shard.runs(runs).try_for_each(|run| merged.adopt(store, run))?;
        }
        merged.assign(Shard::WHOLE, runs)
    };
    gather().map_err(|stop| refuse(stop.to_string()))?;
    Ok((merged, runs))
}

fn faults<'a>(parts: &'a [(&Store, Assignment)], runs: u64) -> impl Iterator<Item = String> + 'a {
    let (first_store, Assignment { shard: first, .. }) = parts[0];
    let (mut holders, mut strangers) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for &(store, Assignment { shard, .. }) in parts {
        if shard.count == first.count {
            holders.entry(shard.index).or_default().push(store);
        } else {
            let (there, here) = (store.path().display(), first_store.path().display());
            strangers.push(format!("shard {shard} in {there} is of another split than shard {first} in {here}"));
        }
    }
    // A shard past the last run has nothing to give.
    strangers.into_iter().chain((0..first.count.min(runs)).filter_map(move |index| {
        let shard = Shard { index, count: first.count };
        match holders.get(&index).map_or(&[][..], Vec::as_slice) {
            [] => Some(format!("shard {shard} is missing")),
            [store] => {
                let (lacking, folder) = (shard.runs(runs).find(|&run| !store.has(run))?, store.path().display());
                Some(format!("shard {shard} in {folder} is unfinished: it lacks run {lacking}"))
            }
            several => {
                let folders: Vec<_> = several.iter().map(|store| store.path().display().to_string()).collect();
                Some(format!("shard {shard} is doubled, in {}", folders.join(" and ")))
            }
        }
    }))
}
