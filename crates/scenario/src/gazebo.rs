//! How Gazebo runs a scenario.

use astrobed_document::units::PositiveSpan;
use schemars::JsonSchema;
use serde::Deserialize;

/// What only `--plant gazebo` and `export sdf` read.
#[derive(Debug, Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Gazebo {
    /// The engine's longest step. Without it, a fifth of the plant's period, or less for a fast motion.
    pub step: Option<PositiveSpan>,
}
