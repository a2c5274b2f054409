//! Finding the centre of mass from the torque that thrust makes about it. All vectors are in body axes.

mod momentum_balance;
mod steady_state;

use nalgebra::{Matrix3, Unit, Vector3};

pub use momentum_balance::{BalanceSample, BalanceTuning, MomentumBalance, Push};
pub use steady_state::{SteadyState, TorqueMeasurement};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    /// From the body origin.
    pub position: Vector3<f64>,
    pub covariance: Matrix3<f64>,
}

impl Estimate {
    /// The principal directions along which the variance is still above `variance`, the worst first.
    ///
    /// One thrust direction shows nothing of the position along it.
    pub fn unseen_directions(&self, variance: f64, out: &mut Vec<Unit<Vector3<f64>>>) {
        out.clear();
        if self.covariance.trace() <= variance {
            return;
        }
        let principal = self.covariance.symmetric_eigen();
        let mut order = [0, 1, 2];
        order.sort_unstable_by(|&a, &b| principal.eigenvalues[b].total_cmp(&principal.eigenvalues[a]));
        out.extend(order.into_iter().filter(|&axis| principal.eigenvalues[axis] > variance).map(|axis| {
            let direction = principal.eigenvectors.column(axis).into_owned();
            Unit::new_normalize(direction * direction[direction.iamax()].signum())
        }));
    }
}
