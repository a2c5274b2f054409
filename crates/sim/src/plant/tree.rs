//! The links' motion, in terms of momenta, as seen from a frame that moves with the centre of mass and does not turn.
//!
//! A joint's momentum is that of its whole branch about its axis. Its slope needs no Coriolis terms, and the rates
//! come back from the momenta by eliminating the joints from the leaves inwards, as in the articulated-body algorithm.

use std::iter::successors;

use nalgebra::{Vector2, Vector3};

use super::configuration::Configuration;
use super::lanes::{Real, gather};
use super::placed_link::PlacedLink;
use super::runge_kutta::{Instant, Stage};
use super::spatial::{ArticulatedInertia, Inertia, Spatial};
use super::surroundings::Light;
use super::symmetric::Symmetric;
use super::vehicle::Link;

#[derive(Clone, Debug)]
pub(super) struct Tree<T: Real = f64> {
    joints: Vec<Joint<T>>,
}

#[derive(Clone, Debug, Default)]
struct Joint<T: Real = f64> {
    stiffness: T,
    damping: T,
    momentum: T,
    /// The angle and momentum at the start of the step, and the sums of their slopes since.
    start: Vector2<T>,
    slopes: Vector2<T>,
    /// The link's.
    velocity: Spatial<T>,
    /// The link's own, until those of the links beyond it are added.
    branch_momentum: Spatial<T>,
    branch_load: Spatial<T>,
    /// The branch's momentum at a unit joint rate, with the joints beyond it free. Once the joint is eliminated,
    /// this is divided by the inertia about the axis: it is then the rate lost to each unit of the parent's velocity.
    response: Spatial<T>,
    /// The momentum that the joints beyond it do not account for. Once divided likewise, the rate on a still parent.
    remainder: T,
}

gather!(Tree: joints);
gather!(Joint: stiffness, damping, momentum, start, slopes, velocity, branch_momentum, branch_load, response, remainder);

impl Tree {
    /// Also gives the hub's velocity, and the angular momentum of all but the wheels' spin.
    pub fn new(
        links: &[Link],
        configuration: &Configuration,
        hub_rate: &Vector3<f64>,
        rates: &[f64],
    ) -> (Self, Spatial, Vector3<f64>) {
        // The momenta with the links locked, plus what each joint's rate adds.
        let placed = &configuration.links;
        let swings = placed.iter().zip(rates).map(|(link, &rate)| link.branch_inertia.momentum(&link.axis) * rate);
        let swing = swings.fold(Spatial::default(), |sum, swing| sum + swing);
        let mut hub_velocity = Spatial::turning(*hub_rate, &configuration.center);
        hub_velocity.linear -= swing.linear * configuration.inverse_mass;
        let momentum = configuration.total.momentum(&hub_velocity) + swing;

        let mut joints: Vec<Joint> = Vec::with_capacity(links.len());
        for ((&Link { stiffness, damping, .. }, link), &rate) in links.iter().zip(placed).zip(rates) {
            let velocity = link.parent.map_or(hub_velocity, |parent| joints[parent].velocity) + link.axis * rate;
            joints.push(Joint { stiffness, damping, velocity, ..Joint::default() });
        }
        for (index, link) in placed.iter().enumerate() {
            let momentum = link.inertia.momentum(&joints[index].velocity);
            for carrier in successors(Some(index), |&inner| placed[inner].parent) {
                joints[carrier].momentum += placed[carrier].axis.dot(&momentum);
            }
        }
        (Self { joints }, hub_velocity, momentum.angular)
    }
}

impl<T: Real> Tree<T> {
    /// Works out each link's load, for `advance`, and gives their sum.
    #[inline(always)]
    pub fn load(&mut self, links: &[PlacedLink<T>], thrusts: &[T], light: Option<&Light<T>>) -> Spatial<T> {
        let mut sum = Spatial::default();
        for (joint, link) in self.joints.iter_mut().zip(links) {
            let load = link.load(Some(thrusts), light);
            sum += load;
            joint.branch_load = load;
            joint.branch_momentum = link.inertia.momentum(&joint.velocity);
        }
        sum
    }

    /// Takes the angles and momenta through a stage. `acceleration` is that of the centre of mass, gravity apart.
    #[inline(always)]
    pub fn advance(
        &mut self,
        stage: &Stage<T>,
        links: &[PlacedLink<T>],
        acceleration: &Vector3<T>,
        motor_torques: &[T],
        angles: &mut [T],
        rates: &[T],
    ) {
        for (index, link) in links.iter().enumerate().rev() {
            let (joint, angle, rate) = (&mut self.joints[index], &mut angles[index], rates[index]);
            let Joint { branch_load, branch_momentum, .. } = *joint;
            let torque = motor_torques[index] - joint.stiffness * *angle - joint.damping * rate
                + link.axis.dot(&(branch_load - link.branch_inertia.load_for(acceleration)))
                + joint.velocity.sweep(&link.axis).dot(&branch_momentum);
            if let Instant::Start = stage.instant {
                joint.start = Vector2::new(*angle, joint.momentum);
            }
            [*angle, joint.momentum] = (joint.start + stage.gain(&mut joint.slopes, Vector2::new(rate, torque))).into();
            if let Some(parent) = link.parent {
                self.joints[parent].branch_load += branch_load;
                self.joints[parent].branch_momentum += branch_momentum;
            }
        }
    }

    /// Finds the joints' `rates` and the hub's velocity from the momenta.
    ///
    /// `angular_momentum` is that of the hub, the links, and the `held_inertia` of wheels that turn with the hub.
    #[inline(always)]
    pub fn solve(
        &mut self,
        configuration: &Configuration<T>,
        held_inertia: &Symmetric<T>,
        angular_momentum: &Vector3<T>,
        rates: &mut [T],
    ) -> Spatial<T> {
        let links = &configuration.links[..];
        let joints = &mut self.joints[..links.len()];
        for (joint, link) in joints.iter_mut().zip(links) {
            joint.response = link.branch_inertia.momentum(&link.axis);
            joint.remainder = joint.momentum;
        }
        let rotational = configuration.total.rotational + *held_inertia;
        let mut inertia = ArticulatedInertia::locked(&Inertia { rotational, ..configuration.total });
        let mut momentum = Spatial { angular: *angular_momentum, linear: Vector3::zeros() };
        for (index, link) in links.iter().enumerate().rev() {
            let Joint { response, remainder, .. } = joints[index];
            let mobility = T::one() / link.axis.dot(&response);
            let (recoil, free_rate) = (response * mobility, remainder * mobility);
            (joints[index].response, joints[index].remainder) = (recoil, free_rate);
            for ancestor in successors(link.parent, |&inner| links[inner].parent) {
                let (joint, coupling) = (&mut joints[ancestor], links[ancestor].axis.dot(&response));
                joint.response = joint.response - recoil * coupling;
                joint.remainder -= free_rate * coupling;
            }
            inertia.release(&response, &recoil);
            momentum = momentum - response * free_rate;
        }
        let hub_velocity = inertia.velocity(&momentum);
        for (index, (link, rate)) in links.iter().zip(rates).enumerate() {
            let carried = link.parent.map_or(hub_velocity, |parent| joints[parent].velocity);
            let joint = &mut joints[index];
            *rate = joint.remainder - joint.response.dot(&carried);
            joint.velocity = carried + link.axis * *rate;
        }
        hub_velocity
    }
}
