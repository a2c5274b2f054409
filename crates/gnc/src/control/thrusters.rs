//! Sharing a force and a torque among one-way thrusters.

use nalgebra::{Unit, Vector3, Vector6};

/// What a unit of force and of torque is worth, in units of fuel. Either outweighs any fuel, and torque outweighs force.
const FORCE_WORTH: f64 = 1e3;
const TORQUE_WORTH: f64 = 1e6;
/// Entries are scaled to about one, so anything smaller is rounding.
const ROUNDING: f64 = 1e-9;
/// A stronger thruster is counted in units of this much, or the others would be lost in the rounding.
const MOST_OVER_MEDIAN: f64 = 1e3;
/// Far more than a solution takes. Stopping early would cost some of the demand, but not its direction.
const MAX_PIVOTS_PER_COLUMN: usize = 20;

/// In body axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ThrusterModel {
    /// From the centre of mass.
    pub position: Vector3<f64>,
    /// Of the force on the vehicle.
    pub direction: Unit<Vector3<f64>>,
    pub max_thrust: f64,
}

impl ThrusterModel {
    /// Its force, and its torque about the centre of mass, at full throttle.
    pub fn load(&self) -> [Vector3<f64>; 2] {
        [self.direction.scale(self.max_thrust), self.position.cross(&self.direction) * self.max_thrust]
    }
}

/// Finds the throttles of least fuel. When limits bind, the torque comes first, and each keeps its direction.
///
/// This is a linear programme, solved by the simplex method with bounds. Its unknowns are the throttles and the sizes
/// of the force and the torque delivered, and its six equations say that those agree. All zero is a feasible start.
#[derive(Clone, Debug)]
pub struct ThrusterAllocator {
    thrusters: Vec<Column>,
    /// The thrust in whose units a stronger thruster is counted.
    most: f64,
    force_scale: f64,
    torque_scale: f64,
    tableau: Vec<Column>,
}

#[derive(Clone, Copy, Debug)]
struct Column {
    entries: Vector6<f64>,
    cost: f64,
    upper: f64,
    value: f64,
}

pub(super) fn stacked(force: &Vector3<f64>, torque: &Vector3<f64>) -> Vector6<f64> {
    Vector6::from_iterator(force.iter().chain(torque).copied())
}

impl ThrusterAllocator {
    pub fn new(thrusters: &[ThrusterModel]) -> Self {
        let mut thrusts: Vec<_> = thrusters.iter().map(|thruster| thruster.max_thrust).collect();
        thrusts.sort_by(f64::total_cmp);
        let most = MOST_OVER_MEDIAN * thrusts.get(thrusts.len().saturating_sub(1) / 2).unwrap_or(&0.0);
        let mut allocator = Self {
            thrusters: Vec::new(),
            most,
            force_scale: 0.0,
            torque_scale: 0.0,
            tableau: Vec::with_capacity(thrusters.len() + 2),
        };
        allocator.relocate(thrusters);
        allocator
    }

    /// Takes the same thrusters at other positions, as when the centre of mass moves, and allocates no memory.
    pub fn relocate(&mut self, thrusters: &[ThrusterModel]) {
        let most = self.most;
        let unit =
            |thruster: &ThrusterModel| if most > 0.0 { thruster.max_thrust.min(most) } else { thruster.max_thrust };
        let force_scale = thrusters.iter().map(unit).fold(f64::MIN_POSITIVE, f64::max);
        let torques = thrusters.iter().map(|thruster| unit(thruster) * thruster.position.norm());
        let torque_scale = torques.fold(f64::MIN_POSITIVE, f64::max);
        let column = |thruster: &ThrusterModel| {
            let force = thruster.direction.scale(unit(thruster));
            let entries = stacked(&(force / force_scale), &(thruster.position.cross(&force) / torque_scale));
            let upper = (thruster.max_thrust / unit(thruster)).max(1.0);
            Column { entries, cost: unit(thruster) / force_scale, upper, value: 0.0 }
        };
        self.thrusters.clear();
        self.thrusters.extend(thrusters.iter().map(column));
        (self.force_scale, self.torque_scale) = (force_scale, torque_scale);
    }

    /// Fills `throttles`, each from 0 to 1, for a force and a torque about the centre of mass, in body axes.
    pub fn allocate(&mut self, force: &Vector3<f64>, torque: &Vector3<f64>, throttles: &mut [f64]) {
        let demand = |wanted: Vector6<f64>, scale: f64, worth: f64| {
            let entries = -wanted.try_normalize(0.0).unwrap_or_default();
            Column { entries, cost: -worth, upper: wanted.norm() / scale, value: 0.0 }
        };
        self.tableau.clone_from(&self.thrusters);
        self.tableau.push(demand(stacked(force, &Vector3::zeros()), self.force_scale, FORCE_WORTH));
        self.tableau.push(demand(stacked(&Vector3::zeros(), torque), self.torque_scale, TORQUE_WORTH));
        let mut basis = [None; 6];
        for _ in 0..MAX_PIVOTS_PER_COLUMN * self.tableau.len() {
            if !self.improve(&mut basis) {
                break;
            }
        }
        for (throttle, column) in throttles.iter_mut().zip(&self.tableau) {
            *throttle = (column.value / column.upper).clamp(0.0, 1.0);
        }
    }

    /// Moves one unknown as far as it pays. A row with no basic unknown yet must stay at zero.
    fn improve(&mut self, basis: &mut [Option<usize>; 6]) -> bool {
        // The lowest index first, here and below, is Bland's rule against cycling.
        let pays = |column: &Column| {
            (column.cost < -ROUNDING && column.value < column.upper) || (column.cost > ROUNDING && column.value > 0.0)
        };
        let Some(entering) = self.tableau.iter().position(pays) else { return false };
        let pivot = self.tableau[entering];
        let sense = -pivot.cost.signum();
        let room = |row: usize| {
            let slope = -sense * pivot.entries[row];
            let space = basis[row].map_or(0.0, |basic| {
                let Column { upper, value, .. } = self.tableau[basic];
                if slope > 0.0 { upper - value } else { value }
            });
            (slope.abs() > ROUNDING).then(|| (space.max(0.0) / slope.abs(), row))
        };
        let blocking = (0..6).filter_map(room).min_by(|a, b| a.0.total_cmp(&b.0).then(basis[a.1].cmp(&basis[b.1])));
        let blocking = blocking.filter(|&(distance, _)| distance < pivot.upper);
        let step = sense * blocking.map_or(pivot.upper, |(distance, _)| distance);
        self.tableau[entering].value += step;
        for (row, basic) in basis.iter().enumerate() {
            basic.iter().for_each(|&basic| self.tableau[basic].value -= step * pivot.entries[row]);
        }
        let Some((_, row)) = blocking else { return true };
        if let Some(leaving) = basis[row].replace(entering) {
            let leaving = &mut self.tableau[leaving];
            leaving.value = if sense * pivot.entries[row] < 0.0 { leaving.upper } else { 0.0 };
        }
        for column in &mut self.tableau {
            let factor = column.entries[row] / pivot.entries[row];
            column.entries -= pivot.entries * factor;
            column.entries[row] = factor;
            column.cost -= pivot.cost * factor;
        }
        true
    }
}
