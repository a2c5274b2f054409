//! The page of any tool's bag that holds poses or odometry. Times are seconds from the bag's start.

mod frames;
mod source;
mod speed;
mod trace;

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use astrobed_bag::{BagError, Ending, InTimeOrder, Inventory};
use astrobed_document::units::Unit;
use astrobed_gnc::time::seconds;
use astrobed_runtime::Stop;
use frames::{Frames, holds_transforms, links};
use nalgebra::UnitQuaternion;
use source::{Frame, Reading, Source, pose_topics};
use trace::{COLUMNS, Trace};

use crate::page::{Page, Playback, Shape, Solid, Table, Verdict};

/// A frame is located this many seconds after its update, by when the other links of that instant have come too.
const LINKS_AWAITED: f64 = 1.0;

pub fn page(bag: &Path, topics: &[String]) -> Result<Page, Stop> {
    let inventory = Inventory::take(bag)?;
    let refuse = |cause: String| Stop::Fault(format!("{}: {cause}", bag.display()));
    let needs_frames = match topics {
        [] => pose_topics(&inventory).next().is_none(),
        _ => topics.iter().any(|topic| topic.contains(':')),
    };
    let frames = if needs_frames { Frames::survey(bag, &inventory)? } else { Frames::default() };
    let sources = Source::choose(&inventory, &frames, topics).map_err(refuse)?;
    let mut traces: Vec<_> = sources.into_iter().map(Trace::new).collect();
    follow(bag, &inventory, frames, &mut traces)?;
    let is_shown = |trace: &Trace| trace.poses > 0 || (trace.rejected > 0 && traces.len() > 1);
    if let Some(empty) = traces.iter().find(|trace| !is_shown(trace)) {
        return Err(refuse(format!("{} holds no valid pose", empty.source.name)));
    }
    let rows = traces.iter().map(Trace::row).collect();
    let facts = [
        ("Duration", Unit::si("s").show(seconds(inventory.duration()))),
        ("Messages", inventory.messages().to_string()),
        ("Top speed", Unit::si("m/s").show(traces.iter().map(|trace| trace.top_speed).fold(0.0, f64::max))),
    ];
    let remark = if inventory.ending == Ending::Whole { "Nothing is judged" } else { "The bag is cut short" };
    let playback = Playback { samples: std::mem::take(&mut traces[0].attitudes), ..unknown_body() };
    Ok(Page {
        title: bag.file_name().unwrap_or(bag.as_os_str()).to_string_lossy().into_owned(),
        description: description(&traces),
        verdict: Verdict::Neutral("Poses", remark.to_owned()),
        warnings: inventory.warnings(),
        facts: facts.map(|(name, value)| (name.to_owned(), value)).into(),
        tables: vec![Table { title: "Topics".to_owned(), columns: COLUMNS.map(str::to_owned).into(), rows }],
        routes: traces.iter().map(|trace| trace.route.clone()).collect(),
        plots: traces.into_iter().flat_map(Trace::plots).collect(),
        playback,
        ..Page::default()
    })
}

/// Gives each trace its poses.
fn follow(bag: &Path, inventory: &Inventory, mut frames: Frames, traces: &mut [Trace]) -> Result<(), BagError> {
    let (mut of_channel, mut of_driver) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (place, Trace { source, .. }) in traces.iter().enumerate() {
        match &source.frame {
            Some(frame) => of_driver.entry(frame.driver.clone()).or_default().push(place),
            None => of_channel.entry(source.channel).or_default().push(place),
        }
    }
    let is_wanted =
        |index| of_channel.contains_key(&index) || (!of_driver.is_empty() && holds_transforms(inventory, index));
    let mut records = InTimeOrder::of_channels(bag, inventory, is_wanted)?;
    let (start, mut updates) = (inventory.span.unwrap_or_default().0, VecDeque::<(f64, usize, Reading)>::new());
    loop {
        let record = records.next_record()?;
        // It is negative for what was recorded before the clock was set.
        let time = record.map_or(f64::INFINITY, |record| seconds(record.stamp.saturating_sub(start)));
        let due = updates.partition_point(|(then, ..)| then + LINKS_AWAITED < time);
        for (then, place, driven) in updates.drain(..due) {
            if let Some(Frame { name, within, driver }) = &traces[place].source.frame {
                let reading = frames.locate(name, within.as_deref(), driver, &driven);
                traces[place].add(then, reading);
            }
        }
        let Some(record) = record else { break };
        for &place in of_channel.get(&record.index).into_iter().flatten() {
            match traces[place].source.read(record.data) {
                Some(reading) => traces[place].add(time, reading),
                None => traces[place].rejected += 1,
            }
        }
        for (child, reading) in holds_transforms(inventory, record.index).then(|| links(&record)).into_iter().flatten()
        {
            for &place in of_driver.get(&child).into_iter().flatten() {
                traces[place].rejected += u64::from(reading.is_none());
                updates.extend(reading.clone().map(|reading| (time, place, reading)));
            }
            reading.into_iter().for_each(|reading| frames.update(&child, reading));
        }
    }
    traces.iter_mut().for_each(Trace::finish);
    Ok(())
}

fn description(traces: &[Trace]) -> String {
    let mut text = format!("The playback shows the attitude of {}, on a box of no true size.", traces[0].source.name);
    for trace in traces.iter().filter(|trace| trace.longest_baseline > 0.0) {
        let (name, baseline) = (&trace.source.name, Unit::si("s").show(trace.longest_baseline));
        text += &format!(" {name} is stamped unevenly, so its speeds are taken over about {baseline}.");
    }
    text
}

fn unknown_body() -> Playback {
    let (shape, attitude) = (Shape::Box { size: [1.0, 0.7, 0.4] }, UnitQuaternion::identity().coords.into());
    Playback {
        solids: vec![Solid { frame: 0, shape, center: [0.0; 3], attitude, color: "#b9c0cc".to_owned() }],
        is_indoors: true,
        ..Playback::default()
    }
}
