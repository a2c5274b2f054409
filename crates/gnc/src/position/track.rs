//! A smooth motion through timed poses: straight lines between them, averaged over a sliding window of time.
//!
//! The average is never faster than the lines, never leaves their convex hull, and spreads each change of velocity evenly
//! over the window. From rest to rest along one line, that is the usual trapezoid of speed.

use nalgebra::{Quaternion, SVector, UnitQuaternion, Vector3};

use crate::attitude::{Reference, rotation_angle};

/// A longer turn is cut into steps of this angle, over which a quaternion's chord is as good as its arc.
const LONGEST_TURN: f64 = 10_f64.to_radians();

/// A position, then a quaternion.
type Coordinates = SVector<f64, 7>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub acceleration: Vector3<f64>,
    pub turn: Reference,
}

#[derive(Clone, Debug, PartialEq)]
struct Knot {
    time: f64,
    value: Coordinates,
    /// Of the value, from the first knot.
    integral: Coordinates,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    knots: Vec<Knot>,
    pub(super) window: f64,
}

impl Track {
    /// There must be a pose. One whose time does not rise is passed over. Each turn is the short way round.
    pub(super) fn new(poses: impl IntoIterator<Item = (f64, Vector3<f64>, UnitQuaternion<f64>)>, window: f64) -> Self {
        let mut track = Self { knots: Vec::new(), window };
        let mut last = None::<(f64, Vector3<f64>, UnitQuaternion<f64>)>;
        for (time, position, attitude) in poses {
            let (then, from, turned) = last.unwrap_or((time, position, attitude));
            let steps = (rotation_angle(&turned, &attitude) / LONGEST_TURN) as u32 + 1;
            let turn = (attitude * turned.inverse()).scaled_axis();
            for share in (1..=steps).map(|step| f64::from(step) / f64::from(steps)) {
                let attitude = UnitQuaternion::from_scaled_axis(turn * share) * turned;
                track.push(then + (time - then) * share, &from.lerp(&position, share), &attitude);
            }
            last = Some((time, position, attitude));
        }
        track
    }

    fn push(&mut self, time: f64, position: &Vector3<f64>, attitude: &UnitQuaternion<f64>) {
        let last = self.knots.last();
        let sign = last.map_or(1.0, |last| last.value.fixed_rows::<4>(3).dot(&attitude.coords).signum());
        let value = Coordinates::from_iterator(position.iter().chain(&(attitude.coords * sign)).copied());
        let grown = |last: &Knot| last.integral + (last.value + value) * (0.5 * (time - last.time));
        if last.is_none_or(|last| time > last.time) {
            self.knots.push(Knot { time, value, integral: last.map_or_else(Coordinates::zeros, grown) });
        }
    }

    /// It is at rest before this time, and after [`Self::end`].
    pub fn start(&self) -> f64 {
        self.knots[0].time - 0.5 * self.window
    }

    pub fn end(&self) -> f64 {
        self.knots[self.knots.len() - 1].time + 0.5 * self.window
    }

    /// The lines' integral, value and slope.
    fn lines_at(&self, time: f64) -> [Coordinates; 3] {
        let after = self.knots.partition_point(|knot| knot.time <= time);
        let knot = &self.knots[after.saturating_sub(1)];
        let next = self.knots.get(after).filter(|_| after > 0);
        let slope = next.map_or_else(Coordinates::zeros, |next| (next.value - knot.value) / (next.time - knot.time));
        let since = time - knot.time;
        [knot.integral + (knot.value + slope * (0.5 * since)) * since, knot.value + slope * since, slope]
    }

    pub fn at(&self, time: f64) -> Motion {
        let [ahead, behind] = [0.5, -0.5].map(|side| self.lines_at(time + side * self.window));
        let [mut value, slope, bend] = [0, 1, 2].map(|order| (ahead[order] - behind[order]) / self.window);
        if time >= self.end() {
            value = ahead[1];
        }
        let [position, velocity, acceleration] = [value, slope, bend].map(|all| all.fixed_rows::<3>(0).into_owned());
        let [now, rate, change] = [value, slope, bend].map(|all| Quaternion::from(all.fixed_rows::<4>(3).into_owned()));
        let angular = |derivative: Quaternion<f64>| (derivative * now.conjugate()).imag() * (2.0 / now.norm_squared());
        let turn = Reference {
            attitude: UnitQuaternion::new_normalize(now),
            rate: angular(rate),
            acceleration: angular(change),
        };
        Motion { position, velocity, acceleration, turn }
    }

    /// Times and motions, densely enough to show the peaks: its acceleration changes only at a knot's window's edges.
    pub(super) fn samples(&self) -> impl Iterator<Item = (f64, Motion)> {
        const EVEN_SAMPLES: u32 = 400;
        let (start, end) = (self.start(), self.end());
        let even =
            (0..=EVEN_SAMPLES).map(move |index| start + (end - start) * f64::from(index) / f64::from(EVEN_SAMPLES));
        let sides = [-0.499, -0.25, 0.0, 0.25, 0.501];
        let at_knots = self.knots.iter().flat_map(move |knot| sides.map(|side| knot.time + side * self.window));
        even.chain(at_knots).map(|time| (time, self.at(time)))
    }
}
