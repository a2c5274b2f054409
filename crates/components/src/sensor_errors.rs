//! How a scenario describes the errors of a measurement.

use astrobed_sim::noise::{ErrorModel, GaussMarkov};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::geometry::Vector;
use astrobed_document::units::PositiveSpan;

/// The errors of each of three components.
#[derive(Debug, Clone, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(inline)]
pub struct Errors<Size: Default, Signed: Default> {
    /// The standard deviation of white noise, at any period.
    sigma: Size,
    /// A constant error.
    bias: Vector<Signed>,
    /// A first-order Gauss-Markov error.
    drift: Option<Drift<Size>>,
}

#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
struct Drift<Size> {
    /// The standard deviation, at any period.
    sigma: Size,
    /// How long the error takes to forget its past.
    time_constant: PositiveSpan,
    /// The most that it reaches.
    bound: Option<Size>,
}

impl<Size: Default + Copy + Into<f64>, Signed: Default + Copy + Into<f64>> Errors<Size, Signed> {
    pub fn model(&self) -> ErrorModel {
        let drift = self.drift.as_ref().map(|drift| GaussMarkov {
            sigma: drift.sigma.into(),
            time_constant: drift.time_constant.into(),
            bound: drift.bound.map_or(f64::INFINITY, Into::into),
        });
        ErrorModel { white_sigma: self.sigma.into(), bias: self.bias.get(), drift }
    }
}
