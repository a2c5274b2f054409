//! The page of any tool's bag that holds poses or odometry. Times are seconds from the bag's start.

mod source;
mod trace;

use std::path::Path;

use astrobed_bag::{Ending, InTimeOrder, Inventory};
use astrobed_testbed::Stop;
use astrobed_testbed::scenario::units::Unit;
use astrobed_testbed::time::seconds;
use nalgebra::UnitQuaternion;
use source::Source;
use trace::{COLUMNS, Trace};

use crate::page::{Page, Playback, Pose, Sample, Shape, Solid, Table, Verdict};

/// From above and in front, as indoors.
const LIGHT: [f64; 3] = [0.48, 0.36, 0.8];

pub fn page(bag: &Path, topics: &[String]) -> Result<Page, Stop> {
    let inventory = Inventory::take(bag)?;
    let refuse = |cause: String| Stop::Fault(format!("{}: {cause}", bag.display()));
    let mut traces: Vec<_> = Source::choose(&inventory, topics).map_err(refuse)?.into_iter().map(Trace::new).collect();
    let (start, mut playback) = (inventory.span.unwrap_or_default().0, unknown_body());
    let mut records = InTimeOrder::open(bag, &inventory)?;
    while let Some(record) = records.next_record()? {
        let time = seconds(record.stamp.saturating_sub(start));
        for (place, trace) in traces.iter_mut().enumerate().filter(|(_, trace)| trace.source.channel == record.index) {
            match trace.source.read(record.data) {
                Some(Some(reading)) => {
                    if place == 0 {
                        let hub = Pose { position: [0.0; 3], attitude: reading.pose.rotation.coords.into() };
                        playback
                            .samples
                            .push(time, Sample { frames: vec![hub], target: None, reference: None, sun: LIGHT });
                    }
                    trace.add(time, reading);
                }
                Some(None) => trace.rejected += 1,
                None => {}
            }
        }
    }
    if let Some(empty) = traces.iter().find(|trace| trace.poses == 0 && (trace.rejected == 0 || traces.len() == 1)) {
        return Err(refuse(format!("{} holds no valid pose", empty.source.name)));
    }
    let rows = traces.iter().map(Trace::row).collect();
    let facts = [
        ("Duration", Unit::si("s").show(seconds(inventory.duration()))),
        ("Messages", inventory.messages().to_string()),
    ];
    let remark = if inventory.ending == Ending::Whole { "Nothing is judged" } else { "The bag is cut short" };
    Ok(Page {
        title: bag.file_name().unwrap_or(bag.as_os_str()).to_string_lossy().into_owned(),
        description: format!("The playback shows the attitude of {}, on a box of no true size.", traces[0].source.name),
        verdict: Verdict::Neutral("Poses", remark.to_owned()),
        warnings: Vec::new(),
        facts: facts.map(|(name, value)| (name.to_owned(), value)).into(),
        checks: Vec::new(),
        tables: vec![Table { title: "Topics".to_owned(), columns: COLUMNS.map(str::to_owned).into(), rows }],
        routes: traces.iter().map(|trace| trace.route.clone()).collect(),
        phases: Vec::new(),
        plots: traces.into_iter().flat_map(Trace::plots).collect(),
        playback,
        scenario: String::new(),
    })
}

fn unknown_body() -> Playback {
    let (shape, attitude) = (Shape::Box { size: [1.0, 0.7, 0.4] }, UnitQuaternion::identity().coords.into());
    Playback {
        solids: vec![Solid { frame: 0, shape, center: [0.0; 3], attitude, color: "#b9c0cc".to_owned() }],
        is_indoors: true,
        ..Playback::default()
    }
}
