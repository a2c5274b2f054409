//! The page's styles, scripts and data, packed so that one file holds them all.

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Map, json};

use super::Page;

macro_rules! assets {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../assets/", $name)))),*]
    };
}

const STYLES: &[(&str, &str)] = assets!("campaign.css", "page.css", "playback.css", "plots.css");
const MODULES: &[(&str, &str)] = assets!(
    "camera.js",
    "dom.js",
    "encounter.js",
    "figure.js",
    "floor.js",
    "format.js",
    "keyboard.js",
    "labels.js",
    "legend.js",
    "main.js",
    "occlusion.js",
    "packing.js",
    "painter.js",
    "playback.js",
    "plots.js",
    "recording.js",
    "runs.js",
    "samples.js",
    "saving.js",
    "scene.js",
    "solids.js",
    "sphere.js",
    "timeline.js",
    "transport.js",
    "vector.js"
);

pub(super) fn styles() -> String {
    STYLES.iter().map(|(_, style)| *style).collect()
}

/// Lets the scripts import each other by file name although they are inside the page.
pub(super) fn import_map() -> String {
    let imports: Map<_, _> = MODULES
        .iter()
        .map(|&(name, source)| {
            let named = format!("{source}//# sourceURL={name}");
            (name.to_owned(), format!("data:text/javascript;base64,{}", BASE64_STANDARD.encode(named)).into())
        })
        .collect();
    json!({ "imports": imports }).to_string()
}

/// plotly.js, gzipped, in base 64.
pub(super) fn plotly() -> String {
    BASE64_STANDARD.encode(include_bytes!(concat!(env!("OUT_DIR"), "/plotly.js.gz")))
}

/// What the scripts draw, as gzipped JSON in base 64, where no text of a user's can end the element that holds it.
pub(super) fn data(page: &Page) -> String {
    let Page { phases, events, plots, playback, floor, .. } = page;
    let data =
        json!({ "phases": phases, "events": events, "plots": plots, "playback": playback, "floor": floor }).to_string();
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    let packed = encoder.write_all(data.as_bytes()).and_then(|()| encoder.finish());
    BASE64_STANDARD.encode(packed.expect("writing to memory does not fail"))
}
