//! Errors of a three-axis measurement. A σ is the standard deviation of each component, at any sampling rate.

use nalgebra::Vector3;

use crate::random::Stream;

/// A first-order Gauss-Markov process: an error that wanders, and forgets over `time_constant`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GaussMarkov {
    pub sigma: f64,
    pub time_constant: f64,
    /// Clamps each component of the output, not the process behind it. It may be infinite.
    pub bound: f64,
}

/// The sum of white noise, a constant bias and a drift.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ErrorModel {
    pub white_sigma: f64,
    pub bias: Vector3<f64>,
    pub drift: Option<GaussMarkov>,
}

/// Draws the errors of one measurement.
#[derive(Clone, Debug)]
pub struct ErrorSource {
    model: ErrorModel,
    exact: bool,
    white_stream: Stream,
    drift_stream: Stream,
    /// The drift in units of its σ, once it has begun.
    unit_drift: Option<Vector3<f64>>,
}

impl ErrorSource {
    pub fn new(model: &ErrorModel, seed: u64, source: &str) -> Self {
        let mut errors = Self {
            model: ErrorModel::default(),
            exact: true,
            white_stream: Stream::new(seed, &format!("{source}/white")),
            drift_stream: Stream::new(seed, &format!("{source}/drift")),
            unit_drift: None,
        };
        errors.set_model(model);
        errors
    }

    /// Changes the model from the next sample on. A drift under way carries on, scaled to its new σ.
    pub fn set_model(&mut self, model: &ErrorModel) {
        self.model = ErrorModel { drift: model.drift.filter(|drift| drift.sigma > 0.0), ..*model };
        self.exact = self.model == ErrorModel::default();
        self.unit_drift = self.model.drift.and(self.unit_drift);
    }

    /// The error `elapsed` seconds after the last sample, or `None` if the model has no error at all.
    #[inline]
    pub fn sample(&mut self, elapsed: f64) -> Option<Vector3<f64>> {
        (!self.exact).then(|| self.draw(elapsed))
    }

    fn draw(&mut self, elapsed: f64) -> Vector3<f64> {
        let mut error = self.model.bias;
        if self.model.white_sigma > 0.0 {
            error += self.model.white_sigma * normal_vector(&mut self.white_stream);
        }
        if let Some(drift) = self.model.drift {
            let fresh = normal_vector(&mut self.drift_stream);
            let unit_drift = self.unit_drift.map_or(fresh, |last| {
                let forgotten = if elapsed > 0.0 { -libm::expm1(-elapsed / drift.time_constant) } else { 0.0 };
                (1.0 - forgotten) * last + (forgotten * (2.0 - forgotten)).sqrt() * fresh
            });
            self.unit_drift = Some(unit_drift);
            error += unit_drift.map(|unit| (drift.sigma * unit).clamp(-drift.bound, drift.bound));
        }
        error
    }
}

pub fn normal_vector(stream: &mut Stream) -> Vector3<f64> {
    Vector3::new(stream.normal(), stream.normal(), stream.normal())
}
