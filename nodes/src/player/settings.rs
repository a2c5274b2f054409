//! The player's ROS parameters.

use std::path::PathBuf;

use anyhow::{Context, bail, ensure};
use astrobed_document::nearest;

use crate::arguments::Given;
use crate::declarations::Declarations;

const RATES: std::ops::RangeInclusive<f64> = 1e-6..=1e9;

pub struct Settings {
    pub bag: PathBuf,
    pub rate: f64,
    pub start: f64,
    pub loops: bool,
    pub topics: Vec<String>,
    pub exclude: Vec<String>,
    pub wait_for: Vec<String>,
}

impl Settings {
    pub fn read(given: Vec<Given>) -> anyhow::Result<Self> {
        let mut all = Declarations::new(given);
        let settings = Self {
            bag: all
                .optional("bag", "", "A bag's folder, or one file.")?
                .context("the parameter bag must be set")?
                .into(),
            rate: all.take("rate", 1.0, "How many times as fast as it was recorded.")?,
            start: all.take("start", 0.0, "Seconds into the bag.")?,
            loops: all.take("loop", false, "Whether to go back to the start at the end.")?,
            topics: all.take("topics", Vec::new(), "The only topics to play. Empty plays all.")?,
            exclude: all.take("exclude", Vec::new(), "Topics to leave out.")?,
            wait_for: all.take("wait_for", Vec::new(), "Topics that must have a publisher before the play begins.")?,
        };
        all.take("use_sim_time", false, "Has no effect, since the player gives the clock.")?;
        if let Some(Given { name, .. }) = all.given.iter().find(|given| !given.is_shared) {
            bail!("unknown parameter `{name}`; {}", nearest(name, all.listed.iter().map(|known| known.name.as_str())));
        }
        ensure!(RATES.contains(&settings.rate), "rate is {}, and must be in {RATES:?}", settings.rate);
        Ok(settings)
    }
}
