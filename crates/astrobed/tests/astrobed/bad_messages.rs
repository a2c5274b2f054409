//! Every number of every topic, spoilt in turn.

use std::collections::BTreeMap;

use astrobed_bag::{Definition, Leaf};
use astrobed_messages::{Kind, Topic};
use astrobed_runtime::Bus;

use crate::support::*;

/// Each with the path of its field.
fn spoilt_copies(topic: Topic, sound: &[u8]) -> Vec<(String, Vec<u8>)> {
    let (definition, mut copies) = (Definition::parse(&topic.kind().message_type()).unwrap(), Vec::new());
    for place in (4..sound.len() - 7).step_by(8) {
        let with = |from: usize, values: &[f64]| {
            let bytes: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
            [&sound[..from], &bytes, &sound[from + bytes.len()..]].concat()
        };
        let mut field = None;
        let walked = definition.walk(&with(place, &[f64::NAN]), &mut |path, value| {
            if matches!(value, Leaf::Double(value) if value.is_nan()) {
                field = Some(path.to_owned());
            }
        });
        let Some(field) = field.filter(|_| walked.is_ok()) else { continue };
        copies.extend([f64::NAN, f64::NEG_INFINITY].map(|bad| (format!("{field} = {bad}"), with(place, &[bad]))));
        if field.ends_with(".w") {
            copies.push((format!("{field}: no length"), with(place - 24, &[0.0; 4])));
        }
        // The array's length is in one of the two words before it.
        let is_fixed = field.ends_with("[0]") && !field.contains("covariance") && topic.kind() != Kind::Numbers;
        for length in [place - 4, place - 8].into_iter().filter(|_| is_fixed) {
            let mut longer = [&sound[..place + 8], &sound[place..]].concat();
            longer[length] += 1;
            if definition.walk(&longer, &mut |_, _| {}).is_ok() {
                copies.push((format!("{field}: one too many"), longer));
            }
        }
    }
    copies
}

#[test]
fn a_nan_a_zero_quaternion_or_a_wrong_length_is_never_passed_on() {
    let (mut refusals, mut passed_on) = (BTreeMap::new(), Vec::new());
    for name in [
        "cruise",
        "cruise_askew",
        "slew",
        "envisat",
        crate::contact::LATCH,
        "detumble",
        "cubesat",
        crate::faults::FAULTS,
    ] {
        let scenario = scenario(name, &["duration=100"]);
        let mut last = BTreeMap::new();
        watch_run(&scenario, |simulation| {
            each_message(simulation, |name, cdr| drop(last.insert(Topic::named(name).unwrap(), cdr.to_vec())))
        });
        for (topic, sound) in last {
            let index = scenario.standard(0, topic).unwrap();
            let refused = refusals.entry(topic.name()).or_insert(0);
            for (fault, spoilt) in spoilt_copies(topic, &sound) {
                let (mut bus, mut kept) = (Bus::new(&scenario), Vec::new());
                bus.decode(index, &sound).unwrap();
                *refused += usize::from(bus.decode(index, &spoilt).is_err());
                bus.encode(index, &mut kept);
                passed_on.extend((kept != sound).then(|| format!("{} {fault}", topic.name())));
            }
        }
    }
    assert_eq!(passed_on, [""; 0]);
    assert_eq!(refusals.len(), Topic::COUNT - Topic::FROM_OUTSIDE.len());
    // It alone has no number that could be spoilt.
    assert_eq!(refusals.iter().filter(|(_, count)| **count == 0).collect::<Vec<_>>(), [(&"sequencer/phase", &0)]);
}
