//! Sharing a torque among reaction wheels.

use nalgebra::{Matrix3, Unit, Vector3};

use super::WheelModel;

/// A wheel's torque towards its speed limit fades over this last fraction of it, so that the others have taken over
/// by the time its drive cuts out.
const SPEED_MARGIN: f64 = 0.02;
/// An axis this near (rad) to the others' plane or line adds no direction: files give axes to a few digits only.
const COPLANAR: f64 = 1e-4;
/// The fraction of a torque that may lie outside the wheels' span by rounding.
const ROUNDING: f64 = 1e-9;
/// A slope this small beside the multiplier's own is rounding. Followed, it would free and stop one wheel for ever.
const FLAT: f64 = 1e-12;
/// Far more than a solution takes. Stopping early would cost some of the torque, but not its direction.
const MAX_EVENTS_PER_WHEEL: usize = 8;

/// Finds the least-norm motor torques for a torque on the hub (Calaon 2024, eq. 2.42), within the wheels' limits.
///
/// When limits bind it gives the largest torque in the same direction that the wheels can.
#[derive(Clone, Debug)]
pub struct WheelAllocator {
    shares: Vec<Share>,
    span: Span,
}

impl WheelAllocator {
    pub fn new(wheels: &[WheelModel]) -> Self {
        let share = |&wheel| Share { wheel, low: 0.0, high: 0.0, demand: 0.0, stop: None };
        let shares: Vec<_> = wheels.iter().map(share).collect();
        Self { span: Span::of_free_wheels(&shares), shares }
    }

    /// Asks no more of a wheel, unless the others cannot turn the hub about every axis that they could with it.
    pub fn retire(&mut self, wheel: usize) {
        // A wheel without an axis has no part in any torque.
        let axis = std::mem::replace(&mut self.shares[wheel].wheel.axis, Unit::new_unchecked(Vector3::zeros()));
        self.shares.iter_mut().for_each(|share| share.stop = None);
        match Span::of_free_wheels(&self.shares) {
            span if span.rank == self.span.rank => self.span = span,
            _ => self.shares[wheel].wheel.axis = axis,
        }
    }

    /// Fills `motor_torques`, which act on the wheels, and returns the fraction of `torque` (body axes) that their
    /// limits allow. Below 1, they are saturated.
    ///
    /// Wheels that do not span space are asked only for the part of the torque in their plane or line.
    #[inline]
    pub fn allocate(&mut self, torque: &Vector3<f64>, wheel_speeds: &[f64], motor_torques: &mut [f64]) -> f64 {
        let wanted = if self.span.rank == 3 { -torque } else { self.span.projector * -torque };
        let multiplier = self.span.inverse * wanted;
        let mut within_limits = true;
        for (share, &speed) in self.shares.iter_mut().zip(wheel_speeds) {
            share.low = -torque_limit(&share.wheel, -speed);
            share.high = torque_limit(&share.wheel, speed);
            share.demand = share.wheel.axis.dot(&multiplier);
            within_limits &= (share.low..=share.high).contains(&share.demand);
        }
        let scale = if within_limits { 1.0 } else { self.grow(&wanted) };
        for (motor_torque, share) in motor_torques.iter_mut().zip(&self.shares) {
            *motor_torque = share.demand.max(share.low).min(share.high);
        }
        scale
    }

    /// Adds to an allocation what it has room for of the part of `wanted` that puts no torque on the hub.
    ///
    /// `wanted` gives a wheel's motor torque from its index and its model. Only a spare wheel leaves such a part.
    pub fn add_null_motion(&self, wanted: impl Fn(usize, &WheelModel) -> f64, motor_torques: &mut [f64]) {
        let shares = || self.shares.iter().enumerate().filter(|(_, share)| *share.wheel.axis != Vector3::zeros());
        let on_hub: Vector3<f64> = shares().map(|(i, share)| *share.wheel.axis * wanted(i, &share.wheel)).sum();
        let multiplier = self.span.inverse * on_hub;
        let parts = || shares().map(|(i, it)| (i, it, wanted(i, &it.wheel) - it.wheel.axis.dot(&multiplier)));
        let room = parts().map(|(i, it, part)| (if part > 0.0 { it.high } else { it.low } - motor_torques[i]) / part);
        let scale = room.map(f64::abs).fold(1.0, f64::min);
        parts().for_each(|(i, _, part)| motor_torques[i] += scale * part);
    }

    /// Grows the torque from nothing towards `wanted`, and returns the fraction reached.
    ///
    /// The least-norm torques are clamp(axis · λ) for a Lagrange multiplier λ, which moves in a straight line between
    /// the events at which a wheel meets or leaves a stop.
    fn grow(&mut self, wanted: &Vector3<f64>) -> f64 {
        for share in &mut self.shares {
            (share.demand, share.stop) = (0.0, None);
        }
        let (mut scale, mut span) = (0.0, self.span);
        for _ in 0..MAX_EVENTS_PER_WHEEL * self.shares.len() {
            // If the free wheels cannot push the right way, λ moves across them until it frees another.
            let blocked = (wanted - span.projector * wanted).try_normalize(ROUNDING * wanted.norm());
            let direction = blocked.unwrap_or_else(|| span.inverse * wanted);
            let flat = if blocked.is_some() { COPLANAR } else { FLAT * direction.norm() };
            let slope = |share: &Share| match share.wheel.axis.dot(&direction) {
                slope if slope.abs() <= flat || (blocked.is_some() && share.stop.is_none()) => 0.0,
                slope => slope,
            };
            let events = self.shares.iter().enumerate().filter_map(|(i, share)| Some((i, share.event(slope(share))?)));
            let next = events.min_by(|(_, a), (_, b)| a.distance.total_cmp(&b.distance));
            let next = next.filter(|(_, event)| blocked.is_some() || event.distance < 1.0 - scale);
            if next.is_none() && blocked.is_some() {
                break;
            }
            let distance = next.map_or(1.0 - scale, |(_, event)| event.distance);
            for share in &mut self.shares {
                share.demand += distance * slope(share);
            }
            let Some((index, event)) = next else {
                return 1.0;
            };
            if blocked.is_none() {
                scale += distance;
            }
            self.shares[index].stop = event.stop;
            span = Span::of_free_wheels(&self.shares);
        }
        scale
    }
}

/// The most positive torque that a wheel at `speed` may be given.
#[inline]
fn torque_limit(wheel: &WheelModel, speed: f64) -> f64 {
    if speed <= (1.0 - SPEED_MARGIN) * wheel.max_speed {
        wheel.max_torque
    } else if speed < wheel.max_speed && wheel.max_torque.is_finite() {
        wheel.max_torque * (wheel.max_speed - speed) / (SPEED_MARGIN * wheel.max_speed)
    } else {
        0.0
    }
}

/// One wheel's part in the allocation under way.
#[derive(Clone, Debug)]
struct Share {
    wheel: WheelModel,
    low: f64,
    high: f64,
    /// The torque before it is clamped between `low` and `high`.
    demand: f64,
    stop: Option<Stop>,
}

#[derive(Clone, Copy, Debug)]
enum Stop {
    Low,
    High,
}

/// How far ahead a wheel meets or leaves a stop, and where it is afterwards.
#[derive(Clone, Copy)]
struct Event {
    distance: f64,
    stop: Option<Stop>,
}

impl Share {
    fn event(&self, slope: f64) -> Option<Event> {
        let (bound, stop) = match self.stop {
            None if slope > 0.0 => (self.high, Some(Stop::High)),
            None if slope < 0.0 => (self.low, Some(Stop::Low)),
            Some(Stop::High) if slope < 0.0 => (self.high, None),
            Some(Stop::Low) if slope > 0.0 => (self.low, None),
            _ => return None,
        };
        let distance = (bound - self.demand) / slope;
        Some(Event { distance: if distance > 0.0 { distance } else { 0.0 }, stop })
    }
}

/// The torques that a set of wheels can make.
#[derive(Clone, Copy, Debug)]
struct Span {
    rank: usize,
    projector: Matrix3<f64>,
    /// The pseudo-inverse of Σ axis axisᵀ.
    inverse: Matrix3<f64>,
}

impl Span {
    fn of_free_wheels(shares: &[Share]) -> Self {
        let (mut rank, mut projector, mut gram) = (0, Matrix3::zeros(), Matrix3::zeros());
        for axis in shares.iter().filter(|share| share.stop.is_none()).map(|share| *share.wheel.axis) {
            gram += axis * axis.transpose();
            if let Some(new_direction) = (axis - projector * axis).try_normalize(COPLANAR) {
                projector += new_direction * new_direction.transpose();
                rank += 1;
            }
        }
        // Filling the null space with ones makes the matrix invertible, and leaves the rest alone.
        let inverse = (gram + Matrix3::identity() - projector).try_inverse().unwrap_or_default() * projector;
        Self { rank, projector, inverse }
    }
}
