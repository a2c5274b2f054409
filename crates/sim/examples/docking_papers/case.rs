//! The thesis' case. It gives the tumble's rate and cone but neither of its phases, so each figure is a range.

use std::f64::consts::TAU;

use astrobed_gnc::docking::{Axisymmetric, KeepOut, Problem, Target, Tumble};
use nalgebra::{UnitQuaternion, Vector3};

use crate::table::list;

/// Eq. 4.38.
pub const MODEL: Axisymmetric = Axisymmetric { axial: 17_000.0, transverse: 127_000.0 };
/// Of 100 kg at a specific impulse of 50 s. Eq. 4.20.
pub const KG_PER_DELTA_V: f64 = 100.0 / (9.81 * 50.0);
pub const HOVER_RADIUS: f64 = 7.0;
const PHASES: u32 = 3;

/// 6°/s, with the long axis 70° from the momentum, which is along x. The chaser stands 50 m off, across the momentum.
pub fn problems() -> Vec<Problem> {
    let target = Target {
        inertia: MODEL.inertia(),
        keep_out: KeepOut::Sphere { radius: HOVER_RADIUS },
        docking_point: Vector3::z(),
        hover_point: HOVER_RADIUS * Vector3::z(),
    };
    let turn = |axis, angle| UnitQuaternion::from_axis_angle(&axis, angle);
    let phase = |index: u32| TAU * f64::from(index) / f64::from(PHASES);
    let problem = |index: u32| {
        // The other half turn of spin gives like cases, with the docking axis reversed.
        let (precession, spin) = (phase(index / PHASES), 0.5 * phase(index % PHASES));
        let attitude = turn(Vector3::x_axis(), precession)
            * turn(Vector3::y_axis(), 70_f64.to_radians())
            * turn(Vector3::x_axis(), spin);
        let rate = (attitude.inverse() * Vector3::x()).component_div(&target.inertia.diagonal());
        let tumble = Tumble { attitude, rate: rate.normalize() * 6_f64.to_radians() };
        // Waits reach 200 s in Fig. 4.8, and flights 180 s in section 4.4.2.
        Problem {
            latest_arrival: 380.0,
            ..Problem::new(target, tumble, 100.0, 15.0, 50.0 * Vector3::y(), Vector3::zeros())
        }
    };
    (0..PHASES * PHASES).map(problem).collect()
}

/// A figure over the phases.
pub struct Spread {
    pub least: f64,
    pub median: f64,
    pub most: f64,
    count: usize,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let (count, at) = (values.len(), |index: usize| values.get(index).copied().unwrap_or(f64::NAN));
        Self { least: at(0), median: at(count / 2), most: at(count.saturating_sub(1)), count }
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.least..=self.most).contains(&value)
    }

    pub fn show(&self, decimals: usize) -> String {
        let [least, median, most] = [self.least, self.median, self.most].map(|value| list([value], decimals));
        let solved =
            if self.count < (PHASES * PHASES) as usize { format!(", {} solved", self.count) } else { String::new() };
        format!("{median} ({least} to {most}{solved})")
    }
}
